//! Numbers made elsewhere, and the mistakes made in handing them over.

use var_backtest::*;
use var_returns::{Date, Level, Returns, Tail};

use crate::fixtures::{dollar, flat, level, with_hits};

#[track_caller]
fn refused<T: std::fmt::Debug>(result: Result<T, BacktestError>, message: &str) {
    let error = result.unwrap_err().to_string();
    assert!(error.contains(message), "{error}");
}

#[test]
fn bad_series_are_refused_with_their_place() {
    let new = |returns: &[f64], var: &[f64]| {
        Forecasts::new("desk", returns, var, level(0.01), Tail::Left)
    };
    refused(new(&[], &[]), "`desk` has no forecasts");
    refused(new(&[1.0, 2.0], &[1.0]), "2 returns but 1 VaR forecasts");
    refused(new(&[1.0, f64::NAN], &[1.0, 1.0]), "NaN at position 1");
    refused(new(&[1.0], &[f64::INFINITY]), "inf at position 0");

    let dates = [Date::constant(2020, 3, 2), Date::constant(2020, 3, 3)];
    let desk = || new(&[1.0, 2.0], &[1.0, 1.0]).unwrap();
    refused(
        desk().with_dates(dates).unwrap().with_es([2.0, f64::NAN]),
        "position 1 (2020-03-03)",
    );
    refused(desk().with_dates([dates[1], dates[0]]), "oldest first");
    refused(desk().with_es(std::iter::repeat(2.0)), "2 returns but");
    refused(desk().with_transforms([0.5, 50.0]), "from 0 to 1");
    refused(desk().with_scales([1.0, -1.0]), "-1.0 at position 1");
    refused(desk().with_horizon(0), "at least 1 day");
    refused(desk().between(dates[0], None), "has no dates");
    refused(desk().slice(2..), "no forecasts");
}

#[test]
fn a_dated_var_must_have_the_dates_of_the_returns() {
    let from =
        |first: i8| Returns::dated([0, 1].map(|n| (Date::constant(2020, 3, first + n), 1.0)));
    let (returns, earlier) = (from(3).unwrap(), from(2).unwrap());
    let (level, tail) = (level(0.01), Tail::Left);
    refused(
        Forecasts::new("desk", &returns, &earlier, level, tail),
        "the return of 2020-03-03 with the VaR dated 2020-03-02",
    );
    assert!(Forecasts::new("desk", &returns, &returns, level, tail).is_ok());
    let undated = Forecasts::new("desk", &[1.0, 2.0], &earlier, level, tail).unwrap();
    assert_eq!(undated.dates(), earlier.dates());
}

#[test]
fn bad_settings_are_refused() {
    assert!(Level::confidence(0.01).is_err() && Level::confidence(99.0).is_err());
    refused(MonteCarlo::new(usize::MAX), "from 19 to 1000000");
    refused(Comparison::new([]), "no forecasts to compare");
    refused(LjungBox::new(0), "from 1 to 1000");
    refused(DynamicQuantile::new([Regressor::Lags(usize::MAX)]), "lags");
    refused(
        DynamicQuantile::new(std::iter::repeat(Regressor::Var)),
        "regressors",
    );
    refused(
        Criteria::default().significance(5.0).compare([]),
        "between 0 and 1",
    );
    refused(Criteria::default().confidence(0.1).compare([]), "as in 0.9");
    refused(
        ConfidenceSet::default().p_values(&[vec![1.0; 20], vec![1.0; 19]]),
        "19 losses",
    );
    refused(
        ConfidenceSet::default().block(0).p_values(&[[1.0; 20]]),
        "block length",
    );
    refused(
        DieboldMariano::default().test(&[1.0; 20], &[2.0; 20]),
        "same amount every day",
    );
    refused(
        DieboldMariano::with_lags(usize::MAX).test(&[1.0; 20], &[1.0; 20]),
        "lags",
    );
    let (a, b) = (dollar(0.94, 0.01), dollar(0.94, 0.05));
    refused(
        DieboldMariano::default().compare(&a, &b, Loss::Quantile),
        "against 95% 1-day VaR",
    );
}

#[test]
fn likely_mistakes_are_named() {
    let good = dollar(0.94, 0.01);
    let (returns, var) = (good.returns(), good.var());
    let warnings = |returns: &[f64], var: &[f64], p| {
        Forecasts::new("desk", returns, var, level(p), Tail::Left)
            .unwrap()
            .warnings()
    };
    let times = |factor: f64| var.iter().map(|var| var * factor).collect::<Vec<_>>();
    assert_eq!(
        warnings(returns, &times(-1.0), 0.01),
        [Warning::NegativeVar]
    );
    assert_eq!(
        warnings(returns, &times(100.0), 0.01),
        [Warning::UnitMismatch]
    );
    assert_eq!(
        warnings(returns, &times(0.01), 0.01),
        [Warning::UnitMismatch]
    );
    assert_eq!(
        warnings(&times(40.0), var, 0.01)[0],
        Warning::OneSidedReturns
    );
    assert_eq!(
        warnings(&returns[..1000], &var[1..1001], 0.01),
        [Warning::LookAhead]
    );
    assert_eq!(
        warnings(&returns[..100], &var[..100], 0.01),
        [Warning::ShortSample]
    );
    let mislabelled = warnings(returns, dollar(0.94, 0.05).var(), 0.01);
    assert_eq!(mislabelled, [Warning::OtherLevel { confidence: 0.95 }]);
    let swapped = good.clone().with_es(times(0.8)).unwrap();
    assert_eq!(swapped.warnings(), [Warning::EsBelowVar { days: 5912 }]);
    assert!(
        Scorecard::new([&swapped], &[])
            .to_string()
            .contains("Warning: the ES is below")
    );
}

#[test]
fn honest_forecasts_draw_no_warning() {
    assert_eq!(flat("fair", 1.0).warnings(), []);
    for decay in [0.8, 0.94, 0.999] {
        let whole = dollar(decay, 0.05);
        assert_eq!(whole.warnings(), []);
        for start in (0..5600).step_by(50) {
            assert_eq!(whole.slice(start..start + 60).unwrap().warnings(), []);
        }
    }
}

#[test]
fn a_loss_equal_to_the_var_is_no_exception() {
    let new = |tail| {
        Forecasts::new(
            "desk",
            &[-1.0, 1.0, -1.5, 1.5],
            &[1.0; 4],
            level(0.01),
            tail,
        )
    };
    assert_eq!(new(Tail::Left).unwrap().exception_days(), [2]);
    assert_eq!(new(Tail::Right).unwrap().exception_days(), [3]);
}

#[test]
fn a_part_keeps_every_series_in_step() {
    let whole = dollar(0.94, 0.01);
    let dates = whole.dates().unwrap();
    let part = whole.between(dates[10], dates[19]).unwrap();
    assert_eq!(part, whole.slice(10..20).unwrap());
    assert_eq!(part.es().unwrap(), &whole.es().unwrap()[10..20]);
    assert_eq!(
        part.transforms().unwrap(),
        &whole.transforms().unwrap()[10..20]
    );
    assert_eq!(part.slice(8..).unwrap().positions().unwrap(), [18, 19]);
}

#[test]
fn undated_forecasts_are_matched_by_position_or_by_their_end() {
    let whole = with_hits(100, 0.05, |day| day % 7 == 0);
    let gappy = whole.select(|day| day % 10 != 0).unwrap();
    let common = Forecasts::on_common_days(&[&whole, &gappy]).unwrap();
    assert_eq!(common, [gappy.clone(), gappy]);
    let later = with_hits(70, 0.05, |day| (day + 30) % 7 == 0);
    assert_eq!(
        Forecasts::on_common_days(&[&whole, &later]).unwrap()[0].days(),
        70
    );
    let other = with_hits(100, 0.05, |day| day % 8 == 0);
    refused(
        Forecasts::on_common_days(&[&whole, &other]),
        "differ at position 7",
    );
}

#[test]
fn rows_that_must_overlap_are_told_by_their_dates_or_their_returns() {
    let mut random = var_numerics::Random::seeded(3);
    let steps = Vec::from_iter((0..310).map(|_| random.normal()));
    let sums = Vec::from_iter(steps.windows(10).map(|ten| ten.iter().sum::<f64>()));
    let ten_days = |returns: &[f64]| {
        let var = vec![7.4; returns.len()];
        let forecasts = Forecasts::new("desk", returns, &var, level(0.01), Tail::Left);
        forecasts.unwrap().with_horizon(10).unwrap()
    };
    let every = |days: u64| {
        let step = std::time::Duration::from_secs(86_400 * days);
        let dates = std::iter::successors(Some(Date::constant(2001, 1, 1)), |it| Some(*it + step));
        ten_days(&steps)
            .with_dates(Vec::from_iter(dates.take(310)))
            .unwrap()
    };
    let overlaps = |forecasts: Forecasts| forecasts.warnings().contains(&Warning::Overlap);
    assert!(overlaps(ten_days(&sums)) && overlaps(every(1)) && overlaps(every(7)));
    assert!(!overlaps(ten_days(&steps)) && !overlaps(every(14)));
    assert!(!overlaps(ten_days(&sums).with_overlap(true)));
}

#[test]
fn losses_given_as_profits_are_told_by_their_name_or_their_tail() {
    let warnings = |name: &str, mean: f64, tail| {
        let mut random = var_numerics::Random::seeded(3);
        let values = Returns::new((0..500).map(|_| mean + random.normal())).unwrap();
        let forecasts = Forecasts::new(
            "desk",
            &values.with_name(name),
            &[2.4; 500],
            level(0.01),
            tail,
        );
        forecasts.unwrap().warnings()
    };
    for name in ["loss", "DailyLosses", "Tagesverlust (EUR)"] {
        assert_eq!(warnings(name, 0.0, Tail::Left), [Warning::NamedAsLosses]);
        assert_eq!(warnings(name, 0.0, Tail::Right), []);
    }
    for name in ["pnl", "Gain/Loss", "ProfitAndLoss", "Colossus"] {
        assert_eq!(warnings(name, 0.0, Tail::Left), []);
    }
    assert_eq!(warnings("x", 1.0, Tail::Left), [Warning::OtherTail]);
}
