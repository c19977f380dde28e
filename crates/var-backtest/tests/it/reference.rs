//! Values from other implementations.

use approx::assert_relative_eq;
use serde_json::Value;
use var_backtest::*;
use var_returns::Tail;

use crate::fixtures::{dollar, level, normal, with_hits};

fn statistic(test: &dyn Backtest, forecasts: &Forecasts) -> f64 {
    test.run(forecasts).unwrap().statistic().unwrap()
}

#[track_caller]
fn close(found: f64, expected: f64) {
    assert_relative_eq!(found, expected, max_relative = 1e-8);
}

#[test]
fn the_reference_file_holds() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../testdata/backtests.json");
    let cases: Vec<Value> = serde_json::from_str(&std::fs::read_to_string(path).unwrap()).unwrap();
    assert_eq!(cases.len(), 2);
    for case in cases {
        let number = |path: &str| case.pointer(&format!("/{path}")).unwrap().as_f64().unwrap();
        let ewma = dollar(0.94, number("tail_probability"));
        let detail = |test: &dyn Backtest, key: &str| test.run(&ewma).unwrap().number(key).unwrap();
        let interval = Binomial::interval(&ewma, 0.95).unwrap();
        let ljung_box = |lags| statistic(&LjungBox::new(lags).unwrap(), &ewma);
        let found = [
            ("forecasts", ewma.days() as f64),
            ("exceptions", ewma.exceptions() as f64),
            ("runs", detail(&Runs, "runs")),
            ("transitions/00", detail(&Independence, "n00")),
            ("transitions/01", detail(&Independence, "n01")),
            ("transitions/10", detail(&Independence, "n10")),
            ("transitions/11", detail(&Independence, "n11")),
            ("mean_var", ewma.mean_var()),
            ("mean_es", ewma.mean_es().unwrap()),
            ("kupiec", statistic(&Kupiec, &ewma)),
            ("independence", statistic(&Independence, &ewma)),
            (
                "conditional_coverage",
                statistic(&ConditionalCoverage, &ewma),
            ),
            ("exact_interval_95/0", *interval.start()),
            ("exact_interval_95/1", *interval.end()),
            ("ljung_box_5_15_50/0", ljung_box(5)),
            ("ljung_box_5_15_50/1", ljung_box(15)),
            ("ljung_box_5_15_50/2", ljung_box(50)),
            (
                "dynamic_quantile_intercept_var_4_lags",
                statistic(&DynamicQuantile::default(), &ewma),
            ),
            ("acerbi_szekely_z1", statistic(&AcerbiSzekely::z1(), &ewma)),
            ("acerbi_szekely_z2", statistic(&AcerbiSzekely::z2(), &ewma)),
            (
                "du_escanciano_unconditional",
                statistic(&DuEscanciano::default(), &ewma),
            ),
            ("mean_quantile_loss", Loss::Quantile.mean(&ewma).unwrap()),
        ];
        for (key, value) in found {
            assert!((value / number(key) - 1.0).abs() < 1e-8, "{key}: {value}");
        }
    }
}

#[test]
fn the_duration_test_matches_rugarch() {
    for (p, shape, ratio) in [(0.01, 1.04226, 0.29655), (0.05, 1.06248, 1.86447)] {
        let outcome = WeibullDuration::default().run(&dollar(0.94, p)).unwrap();
        assert_relative_eq!(outcome.number("shape").unwrap(), shape, epsilon = 1e-5);
        assert_relative_eq!(outcome.statistic().unwrap(), ratio, epsilon = 1e-5);
    }
}

#[test]
fn the_other_tests_match_scipy_and_statsmodels() {
    let ewma = dollar(0.94, 0.01);
    let run = |test: &dyn Backtest| test.run(&ewma).unwrap();
    close(run(&Binomial).p_value().unwrap(), 6.400176595554577e-8);
    close(statistic(&ViolationRatio, &ewma), 105.0 / 59.12);
    close(statistic(&FirstFailure, &ewma), 0.09043146552724401);
    close(
        statistic(&TimeBetweenFailures::default(), &ewma),
        146.46467774257678 + 29.222716510214013,
    );
    close(statistic(&HitRatePermutation::default(), &ewma), 0.05);
    close(statistic(&ShortfallRatio, &ewma), 1.1167894641212355);
    close(statistic(&McNeilFrey::default(), &ewma), 4.088820751624832);
    close(
        run(&McNeilFrey::default()).p_value().unwrap(),
        4.2812223233976825e-5,
    );
    close(
        statistic(&DuEscancianoConditional::default(), &ewma),
        4.836435855916301,
    );
    close(
        statistic(&BerkowitzTail::default(), &ewma),
        140.7770971820496,
    );
    // The transform of a gain of 6.5 standard deviations has few digits left.
    assert_relative_eq!(
        statistic(&Berkowitz::default(), &ewma),
        26.28291206395079,
        epsilon = 1e-5
    );
    close(Loss::FisslerZiegel.mean(&ewma).unwrap(), 0.6197312118378641);
    close(Loss::Lopez.mean(&ewma).unwrap(), 0.022054877748205626);
}

#[test]
fn burnss_regression_matches_statsmodels() {
    let outcome = DynamicQuantile::burns().run(&dollar(0.94, 0.01)).unwrap();
    close(outcome.statistic().unwrap(), 72.76390266319191);
    assert_eq!(outcome.number("degrees_of_freedom"), Some(8.0));
    let Some(Detail::Coefficients(found)) = outcome.detail("coefficients") else {
        panic!("no coefficients in {outcome}");
    };
    let value = |name: &str| found.iter().find(|one| one.name == name).unwrap().value;
    close(value("intercept"), 0.023633669843001266);
    close(value("var"), -0.012811031073360103);
    close(value("from_2020-01-01"), -0.0016428524872258497);
    close(value("lag_3"), 0.04029759775144664);
    close(value("mean_of_last_50"), 0.03084071384165191);
}

#[test]
fn the_ranking_matches_statsmodels_and_arch() {
    let models = [0.8, 0.9, 0.94, 0.97, 0.99, 0.998].map(|decay| dollar(decay, 0.01));
    let outcome = DieboldMariano::default().compare(&models[2], &models[3], Loss::Quantile);
    close(outcome.unwrap().statistic().unwrap(), 0.7419378599755021);

    let losses = models.map(|model| Loss::Quantile.daily(&model).unwrap());
    let set = ConfidenceSet::default().monte_carlo(MonteCarlo::new(9999).unwrap());
    let arch = [0.0, 0.0559, 0.454, 1.0, 0.05915, 0.0559];
    for (found, expected) in set.p_values(&losses).unwrap().into_iter().zip(arch) {
        let error = (expected * (1.0 - expected) * (1.0 / 1e4 + 1.0 / 2e4_f64)).sqrt();
        assert_relative_eq!(found, expected, epsilon = 4.0 * error + 5e-4);
    }
}

#[test]
fn lees_kupiec_statistics_and_kupiecs_ranges_hold() {
    for (count, expected) in [(59, 12.664), (52, 6.4695), (38, 0.13018)] {
        let found = statistic(&Kupiec, &with_hits(3583, 0.01, |day| day < count));
        assert_relative_eq!(found, expected, max_relative = 5e-5);
    }
    for (days, p, range) in [
        (510, 0.01, 2..=10),
        (1000, 0.01, 5..=16),
        (1000, 0.05, 38..=64),
    ] {
        assert_eq!(Kupiec::acceptable(days, level(p), 0.05).unwrap(), range);
    }
}

#[test]
fn the_traffic_light_follows_basel() {
    let plus = [
        0.0, 0.0, 0.0, 0.0, 0.0, 0.4, 0.5, 0.65, 0.75, 0.85, 1.0, 1.0,
    ];
    for (count, plus) in plus.into_iter().enumerate() {
        // The first 50 days are too old to count.
        let forecasts = with_hits(300, 0.01, |day| day < 50 + count);
        let outcome = TrafficLight::default().run(&forecasts).unwrap();
        let zone = match count {
            0..=4 => Zone::Green,
            5..=9 => Zone::Yellow,
            _ => Zone::Red,
        };
        assert_eq!(
            (outcome.zone(), outcome.number("plus_factor")),
            (Some(zone), Some(plus))
        );
        close(
            outcome.number("capital_charge").unwrap(),
            (3.0 + plus) * 10_f64.sqrt(),
        );
    }
    let other_level = TrafficLight::default()
        .run(&with_hits(250, 0.05, |day| day < 10))
        .unwrap();
    assert_eq!(
        (other_level.zone(), other_level.detail("plus_factor")),
        (Some(Zone::Green), None)
    );
}

#[test]
fn no_test_depends_on_the_unit_or_the_side() {
    let left = dollar(0.94, 0.05).slice(..600).unwrap();
    let scaled = |values: &[f64], by: f64| values.iter().map(|x| x * by).collect::<Vec<_>>();
    let (returns, scales) = (
        scaled(left.returns(), -1e6),
        scaled(left.scales().unwrap(), 1e6),
    );
    let right = normal("mirror", &returns, &scales, 0.05, Tail::Right);
    for test in all_tests() {
        let (a, b) = (test.run(&left).unwrap(), test.run(&right).unwrap());
        assert_relative_eq!(
            a.statistic().unwrap(),
            b.statistic().unwrap(),
            max_relative = 1e-6
        );
        assert_eq!(a.best_p_value(), b.best_p_value(), "{}", test.name());
    }
}
