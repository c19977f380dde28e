//! Faults put into sound series are found, and their repair gives the sound series back.

use approx::assert_relative_eq;
use jiff::ToSpan;
use var_numerics::Random;
use var_returns::FindingKind::*;
use var_returns::{
    Bars, Date, Finding, FindingKind, Period, PricePanel, Prices, Remedy, Repair, Returns, Series,
};

use crate::{day, usd};

type Days = Vec<(Date, f64)>;

/// A stock on weekdays, with clustered volatility and heavy tails.
fn stock(seed: u64, days: usize) -> Days {
    let (mut random, mut variance, mut price) = (Random::seeded(seed), 2e-4_f64, 80.0);
    let weekdays = day("2015-01-05")
        .series(1.day())
        .filter(|it| (it.weekday() as u8) < 6);
    let next = |date| {
        let shock = variance.sqrt() * random.normal() * (0.3 * random.normal()).exp() * 0.91;
        variance = 6e-6 + 0.07 * shock * shock + 0.9 * variance;
        price *= shock.exp();
        (date, price)
    };
    weekdays.take(days).map(next).collect()
}

fn prices(days: &Days) -> Prices {
    Prices::dated(days.iter().copied()).unwrap().with_name("x")
}

fn scaled(days: &Days, rows: std::ops::Range<usize>, factor: f64) -> Days {
    let mut days = days.clone();
    days[rows].iter_mut().for_each(|day| day.1 *= factor);
    days
}

fn found(findings: Vec<Finding>) -> Vec<(FindingKind, Date)> {
    findings
        .iter()
        .map(|it| (it.kind(), it.date().unwrap()))
        .collect()
}

#[track_caller]
fn assert_same(found: &[f64], expected: &[f64]) {
    assert_eq!(found.len(), expected.len());
    for (found, expected) in found.iter().zip(expected) {
        assert_relative_eq!(found, expected, epsilon = 1e-11);
    }
}

/// Both the prices and their returns show the fault, and after `repair` have the `sound` returns.
#[track_caller]
fn assert_mended(damaged: &Days, fault: (FindingKind, Date), repair: Repair, sound: &[f64]) {
    let damaged = prices(damaged);
    let returns = damaged.log_returns().unwrap();
    assert_eq!(found(damaged.findings()), [fault]);
    assert_eq!(found(returns.findings()), [fault]);
    let finding = &damaged.findings()[0];
    assert_eq!(
        (finding.column(), finding.remedy()),
        (Some("x"), Some(&Remedy::Repair(repair)))
    );
    assert!(finding.message().starts_with(&format!("`x`, {}", fault.1)));
    for repairs in [&[repair], Repair::ALL] {
        assert_same(
            damaged
                .repaired(repairs)
                .unwrap()
                .log_returns()
                .unwrap()
                .values(),
            sound,
        );
        assert_same(returns.repaired(repairs).unwrap().values(), sound);
    }
}

fn returns_of(days: &Days) -> Vec<f64> {
    prices(days).log_returns().unwrap().values().to_vec()
}

#[test]
fn splits_and_changes_of_unit_are_scaled_away() {
    let sound = stock(1, 300);
    for (factor, kind) in [
        (0.5, Split),
        (1.0 / 1.5, Split),
        (1.0 / 7.0, Split),
        (10.0, Split),
        (0.01, UnitChange),
        (1e3, UnitChange),
    ] {
        for at in [2, 140, 299] {
            let damaged = scaled(&sound, 0..at, 1.0 / factor);
            assert_mended(
                &damaged,
                (kind, sound[at].0),
                Repair::Splits,
                &returns_of(&sound),
            );
        }
    }
}

#[test]
fn an_odd_ratio_leaves_no_false_move_behind() {
    let sound = stock(1, 300);
    let expected = returns_of(&sound);
    for ratio in [3.5, 9.0, 11.0, 16.0, 28.0, 1.0 / 35.0, 1.0 / 200.0] {
        let damaged = prices(&scaled(&sound, 0..140, ratio));
        assert_eq!(
            found(damaged.findings()),
            [(Split, sound[140].0)],
            "{ratio}"
        );
        let repaired = damaged.repaired(&[Repair::Splits]).unwrap();
        let mut returns = repaired.log_returns().unwrap().values().to_vec();
        assert!((returns[139] - expected[139]).abs() < 0.04, "{ratio}");
        returns[139] = expected[139];
        assert_same(&returns, &expected);
    }
}

#[test]
fn a_price_that_flips_between_pence_and_pounds_is_put_right() {
    let sound = stock(10, 300);
    for seed in 0..20 {
        let (mut random, mut damaged) = (Random::seeded(seed), sound.clone());
        for (row, day) in damaged.iter_mut().enumerate().take(280).skip(100) {
            let flips = if seed == 0 { row % 2 } else { random.index(2) };
            day.1 *= [1.0, 100.0][flips];
        }
        let repaired = prices(&damaged).repaired(&[Repair::Spikes, Repair::Splits]);
        assert_same(repaired.unwrap().values(), prices(&sound).values());
    }
}

#[test]
fn a_volume_is_no_asset_whatever_it_is_called() {
    let (mut random, mut level) = (Random::seeded(11), 0.0);
    let mut volumes = stock(11, 300);
    for day in &mut volumes {
        level = 0.9 * level + 0.08 * random.normal();
        day.1 = (2e6 * (level + 0.2 * random.normal()).exp()).round();
    }
    let alone = prices(&volumes).findings();
    assert_eq!(found(alone.clone()), [(NotAnAsset, volumes[0].0)]);
    assert_eq!(alone[0].remedy(), None);
    let panel = PricePanel::align([prices(&stock(12, 300)).with_name("y"), prices(&volumes)]);
    let findings = panel.unwrap().findings();
    assert_eq!(findings[0].remedy(), Some(&Remedy::Exclude("x".into())));

    // A coin that moves as much in a day wanders off.
    for seed in 0..40 {
        let wild = |(date, price): (Date, f64)| (date, 1e5 * (price / 80.0).powi(8));
        let coin: Days = stock(seed, 300).into_iter().map(wild).collect();
        assert!(
            found(prices(&coin).findings())
                .iter()
                .all(|it| it.0 != NotAnAsset)
        );
    }
}

#[test]
fn the_figures_of_one_asset_are_not_four_assets() {
    let fine = prices(&stock(13, 500));
    let weeks = Bars::new(&fine, Period::Week).unwrap();
    let named = [
        (weeks.close, "a"),
        (weeks.high, "b"),
        (weeks.open, "c"),
        (weeks.low, "d"),
    ];
    let panel = PricePanel::align(named.map(|(one, name)| one.with_name(name))).unwrap();
    let findings = panel.findings();
    assert_eq!(findings.len(), 1);
    assert_eq!(findings[0].remedy(), Some(&Remedy::PriceColumn("a".into())));

    let stocks = (0..8).map(|seed| prices(&stock(seed, 100)).with_name(seed.to_string()));
    assert_eq!(PricePanel::align(stocks).unwrap().findings(), []);
}

#[test]
fn a_panel_loses_its_filled_holidays_and_not_each_quiet_day() {
    let holidays = ["2015-04-03", "2015-12-25", "2016-01-01", "2016-03-25"].map(day);
    let one = |seed: u64| {
        let mut days = stock(seed, 400);
        for row in 1..days.len() {
            if holidays.contains(&days[row].0) || row % 50 == seed as usize {
                days[row].1 = days[row - 1].1;
            }
        }
        prices(&days).with_name(seed.to_string())
    };
    let panel = PricePanel::align((0..20).map(one)).unwrap();
    assert_eq!(found(panel.findings()), [(FilledHolidays, holidays[0])]);
    let repaired = panel.repaired(&[Repair::Filled]).unwrap();
    let mut expected = panel.dates().unwrap().to_vec();
    expected.retain(|date| !holidays.contains(date));
    assert_eq!(repaired.dates().unwrap(), expected);
}

#[test]
fn a_misplaced_point_is_put_right_and_another_spike_is_dropped() {
    let sound = stock(2, 300);
    for (rows, factor) in [(100..101, 10.0), (100..103, 0.01), (298..299, 0.1)] {
        let fault = (Spike, sound[rows.start].0);
        assert_mended(
            &scaled(&sound, rows, factor),
            fault,
            Repair::Spikes,
            &returns_of(&sound),
        );
    }
    let damaged = prices(&scaled(&sound, 50..51, 1.4));
    assert_eq!(found(damaged.findings()), [(Spike, sound[50].0)]);
    let mut without = sound.clone();
    without.remove(50);
    assert_eq!(
        damaged.repaired(&[Repair::Spikes]).unwrap(),
        prices(&without)
    );
}

#[test]
fn a_stale_run_goes_with_the_move_that_catches_up() {
    let sound = stock(3, 300);
    for rows in [100..108, 100..160, 270..300] {
        let mut damaged = sound.clone();
        damaged[rows.clone()]
            .iter_mut()
            .for_each(|day| day.1 = sound[rows.start - 1].1);
        let mut expected = returns_of(&sound);
        expected.drain(rows.start - 1..rows.end.min(299));
        assert_mended(
            &damaged,
            (Stale, sound[rows.start].0),
            Repair::Stale,
            &expected,
        );
    }
}

#[test]
fn the_return_across_a_gap_is_dropped() {
    let sound = stock(4, 300);
    for rows in [100..112, 150..299] {
        let mut damaged = scaled(&sound, rows.end..300, 0.5);
        damaged.drain(rows.clone());
        let mut expected = returns_of(&sound);
        expected.drain(rows.start - 1..rows.end);
        assert_mended(&damaged, (Gap, sound[rows.end].0), Repair::Gaps, &expected);
        let repaired = prices(&damaged).repaired(&[Repair::Gaps]).unwrap();
        assert_eq!(
            repaired.values().last(),
            Some(&damaged[damaged.len() - 1].1)
        );
        assert_eq!(repaired.last_date(), Some(sound[299].0));
    }
}

#[test]
fn filled_weekends_and_holidays_are_dropped() {
    let mut sound = stock(5, 600);
    let is_holiday = |date: Date| {
        matches!((date.month(), date.day()), (1, 1) | (7, 4) | (12, 25))
            || ["2015-04-03", "2016-03-25", "2017-04-14"]
                .map(day)
                .contains(&date)
    };
    sound.retain(|day| !is_holiday(day.0));
    let filled = |fills: &dyn Fn(Date) -> bool| -> Days {
        let all = sound[0]
            .0
            .series(1.day())
            .take_while(|&date| date <= sound[sound.len() - 1].0);
        let latest = |date| sound[sound.partition_point(|day| day.0 <= date) - 1];
        let kept = all.filter(|&date| latest(date).0 == date || fills(date));
        kept.map(|date| (date, latest(date).1)).collect()
    };
    let is_weekend = |date: Date| date.weekday() as u8 > 5;
    let expected = returns_of(&sound);
    assert_mended(
        &filled(&is_weekend),
        (FilledWeekends, day("2015-01-10")),
        Repair::Filled,
        &expected,
    );
    assert_mended(
        &filled(&|it| !is_weekend(it)),
        (FilledHolidays, day("2015-04-03")),
        Repair::Filled,
        &expected,
    );
    assert_eq!(
        prices(&filled(&|_| true))
            .repaired(&[Repair::Filled])
            .unwrap(),
        prices(&sound)
    );
}

#[test]
fn zeros_and_signs_are_told_from_prices_that_truly_reach_zero() {
    let sound = stock(6, 100);
    let remedy = |days: &Days| {
        prices(days)
            .findings()
            .first()
            .and_then(|it| it.remedy().cloned())
    };
    assert_eq!(
        remedy(&scaled(&sound, 40..42, 0.0)),
        Some(Remedy::Missing("0".into()))
    );
    let signed = scaled(&sound, 40..42, -1.0);
    assert_eq!(remedy(&signed), Some(Remedy::Repair(Repair::Signs)));
    assert_eq!(
        prices(&signed).repaired(&[Repair::Signs]).unwrap(),
        prices(&sound)
    );

    let spread: Days = sound
        .iter()
        .map(|&(date, price)| (date, price - sound[50].1))
        .collect();
    let kinds = found(prices(&spread).findings());
    assert!(
        !kinds.iter().any(|it| matches!(it.0, Sign | Placeholder)),
        "{kinds:?}"
    );
}

#[test]
fn plain_returns_are_checked_in_either_unit() {
    let sound = returns_of(&stock(7, 300));
    let kinds =
        |values: &Vec<f64>| -> Vec<_> { values.findings().iter().map(Finding::kind).collect() };
    for whole in [1.0, 100.0] {
        let mut values: Vec<f64> = sound.iter().map(|value| value * whole).collect();
        assert_eq!(kinds(&values), []);
        for (value, kind) in [
            (-0.75 * whole, Split),
            (-1.39 * whole, Split),
            (-999.0, Placeholder),
        ] {
            values[200] = value;
            assert_eq!(kinds(&values), [kind], "{value}");
        }
    }
    let mut mixed: Vec<f64> = sound.iter().map(|value| value * 100.0).collect();
    let percent = mixed.clone();
    mixed[..120].copy_from_slice(&sound[..120]);
    assert_eq!(kinds(&mixed), [UnitChange]);
    let repaired = Returns::new(mixed)
        .unwrap()
        .repaired(&[Repair::Splits])
        .unwrap();
    assert_same(repaired.values(), &percent);
}

#[test]
fn a_panel_names_the_asset_that_cuts_it_short() {
    let named = |name, seed, rows: std::ops::Range<usize>| {
        prices(&stock(seed, 200)[rows].to_vec()).with_name(name)
    };
    let all = [
        named("a", 1, 0..200),
        named("late", 2, 60..200),
        named("gone", 3, 2..150),
    ];
    let panel = PricePanel::align(&all).unwrap();
    let dates = all[0].dates().unwrap();
    assert_eq!(
        found(panel.findings()),
        [(LateStart, dates[60]), (EarlyEnd, dates[149])]
    );
    assert_eq!(
        panel.findings()[1].remedy(),
        Some(&Remedy::Exclude("gone".into()))
    );
    assert_eq!(
        found(panel.slice(10..).unwrap().findings()),
        [(EarlyEnd, dates[149])]
    );
}

#[test]
fn monthly_history_before_daily_is_one_finding() {
    let mut days = stock(8, 900);
    let start = days[600].0;
    days.retain(|day| day.0 >= start || day.0.day() <= 7 && day.0.weekday() as u8 == 1);
    let findings = prices(&days).findings();
    assert_eq!(found(findings.clone()), [(PeriodChange, start)]);
    assert!(findings[0].message().contains("daily from here on, but"));
}

#[test]
fn sound_series_and_real_crashes_have_no_findings() {
    assert_eq!(usd().findings(), []);
    assert_eq!(usd().log_returns().unwrap().findings(), []);
    for seed in 0..60 {
        let sound = stock(seed, 1000);
        let fall = [0.8, 0.75, 0.58][seed as usize % 3];
        assert_eq!(
            prices(&scaled(&sound, 500..1000, fall)).findings(),
            [],
            "seed {seed}"
        );
    }
}

#[test]
fn no_values_make_a_check_or_a_repair_panic() {
    let pool = [
        0.0, 1.0, 1.0, 1.01, 0.99, -1.0, -999.0, 10.0, 1e-300, 1e300, 0.25,
    ];
    let (random, mut findings) = (&mut Random::seeded(9), 0);
    for _ in 0..1500 {
        let (mut date, mut value) = (day("2020-01-01"), 1.0);
        let next = |_| {
            date += [1, 1, 1, 1, 1, 1, 3, 40][random.index(8)].days();
            value = [
                value,
                pool[random.index(pool.len())],
                1.0 + 0.01 * random.normal(),
            ][random.index(5).min(2)];
            (date, value)
        };
        let days: Days = (0..60).map(next).collect();
        let days = days[random.index(60)..].to_vec();
        let (prices, returns) = (prices(&days), Returns::dated(days).unwrap());
        findings += prices.findings().len() + returns.findings().len();
        assert!(
            prices
                .repaired(Repair::ALL)
                .map_or(true, |it| it.len() <= prices.len())
        );
        assert!(
            returns
                .repaired(Repair::ALL)
                .map_or(true, |it| it.len() <= returns.len())
        );
    }
    assert!(findings > 1500);
    assert_eq!([f64::NAN, f64::INFINITY, 0.0].findings(), []);
    assert_eq!(Vec::new().findings(), []);
}

#[test]
fn assets_that_lie_between_two_others_are_no_bars() {
    let (mut random, mut common) = (Random::seeded(5), 0.0);
    let rows = (0..200).map(|day| {
        common += 0.5 * random.normal();
        let angle = f64::from(day) / 15.0;
        let levels = [
            90.0,
            60.0,
            75.0 + 10.0 * angle.sin(),
            75.0 + 10.0 * angle.cos(),
        ];
        levels.map(|level| level + common + 0.5 * random.normal())
    });
    let panel = PricePanel::new(&ndarray::Array2::from(Vec::from_iter(rows))).unwrap();
    assert_eq!(panel.findings(), []);
}

#[test]
fn a_yield_near_zero_has_no_splits_but_can_be_mistyped() {
    for seed in 0..40 {
        let (mut random, mut level) = (Random::seeded(seed), 0.0_f64);
        let mut yields = Vec::from_iter((0..500).map(|_| {
            level = 0.98 * level + 0.03 * random.normal();
            (1e3 * level).round() / 1e3 + 0.0005
        }));
        assert_eq!(Prices::new(&yields).unwrap().findings(), [], "{seed}");

        let highest = (1..499)
            .max_by(|&a, &b| yields[a].total_cmp(&yields[b]))
            .unwrap();
        yields[highest] *= 100.0;
        assert_ne!(Prices::new(&yields).unwrap().findings(), [], "{seed}");
    }
}
