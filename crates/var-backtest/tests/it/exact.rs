//! Exact and Monte Carlo p-values against a count of every possible sample.

use approx::assert_relative_eq;
use var_backtest::*;

use crate::fixtures::with_hits;

const DAYS: usize = 11;
const P: f64 = 0.2;

fn sample(bits: usize) -> Forecasts {
    with_hits(DAYS, P, |day| bits >> day & 1 == 1)
}

fn probability(bits: usize) -> f64 {
    let hits = bits.count_ones() as i32;
    P.powi(hits) * (1.0 - P).powi(DAYS as i32 - hits)
}

/// Checks the p-value of every `step`-th sample. `shuffled` tests hold the count of hits fixed.
fn check(test: &dyn Backtest, size: impl Fn(usize) -> Option<f64>, shuffled: bool, step: usize) {
    let sizes: Vec<Option<f64>> = (0..1 << DAYS).map(size).collect();
    let mut checked = 0;
    for (bits, size) in sizes.iter().enumerate().step_by(step) {
        let Some(size) = size else { continue };
        let peers = (0..1_usize << DAYS)
            .filter(|other| !shuffled || other.count_ones() == bits.count_ones());
        let extreme = peers
            .clone()
            .filter(|&other| sizes[other].unwrap() >= size - 1e-9);
        let expected = extreme.map(probability).sum::<f64>() / peers.map(probability).sum::<f64>();
        let outcome = test.run(&sample(bits)).unwrap();
        let noise = |count: usize| {
            let count = count as f64;
            4.5 * (expected * (1.0 - expected).abs() / count).sqrt() + 3.0 / count
        };
        let epsilon = outcome.replications().map_or(0.0, noise);
        assert_relative_eq!(
            outcome.exact_p_value().unwrap(),
            expected,
            epsilon = epsilon,
            max_relative = 1e-10
        );
        checked += 1;
    }
    assert!(checked > 10);
}

fn statistic(test: &dyn Backtest) -> impl Fn(usize) -> Option<f64> {
    move |bits| test.run(&sample(bits)).ok()?.statistic()
}

#[test]
fn exact_p_values_are_exact() {
    for test in [
        &Kupiec as &dyn Backtest,
        &ConditionalCoverage,
        &FirstFailure,
    ] {
        check(test, statistic(test), false, 1);
    }
    check(&Independence, statistic(&Independence), true, 1);
    check(&Runs, |bits| Some(-statistic(&Runs)(bits)?), true, 1);
    let orders =
        |bits: usize| (0..bits.count_ones()).map(|k| f64::from(DAYS as u32 - k) / f64::from(k + 1));
    check(
        &Binomial,
        |bits| Some(-(probability(bits) * orders(bits).product::<f64>()).ln()),
        false,
        1,
    );
}

#[test]
fn simulated_p_values_are_near_the_exact_ones() {
    let (few, many) = (MonteCarlo::new(19).unwrap(), MonteCarlo::new(4999).unwrap());
    let test = LjungBox::new(3).unwrap();
    check(
        &test.monte_carlo(many),
        statistic(&test.monte_carlo(few)),
        true,
        37,
    );
    let test = HitRatePermutation::new(4).unwrap();
    check(
        &test.monte_carlo(many),
        statistic(&test.monte_carlo(few)),
        true,
        37,
    );
    let test = WeibullDuration::default();
    check(
        &test.monte_carlo(many),
        statistic(&test.monte_carlo(few)),
        true,
        97,
    );
    let test = DynamicQuantile::new([Regressor::Lags(2)]).unwrap();
    check(
        &test.clone().monte_carlo(many),
        statistic(&test.monte_carlo(few)),
        false,
        37,
    );
}

#[test]
fn the_sparse_ljung_box_is_the_plain_one() {
    for bits in (1..1 << DAYS)
        .step_by(7)
        .filter(|&bits| bits != (1 << DAYS) - 1)
    {
        let hits: Vec<f64> = sample(bits).hits().map(f64::from).collect();
        let lags = 1 + bits % 9;
        let test = LjungBox::new(lags)
            .unwrap()
            .monte_carlo(MonteCarlo::new(19).unwrap());
        let plain = var_returns::statistics::ljung_box(&hits, lags).unwrap();
        assert_relative_eq!(
            statistic(&test)(bits).unwrap(),
            plain.statistic,
            epsilon = 1e-10
        );
    }
}

#[test]
fn the_seed_decides_a_simulated_p_value() {
    let forecasts = crate::fixtures::flat("fair", 1.0);
    let p_value = |seed| {
        let test = LjungBox::default().monte_carlo(MonteCarlo::default().seed(seed));
        test.run(&forecasts).unwrap().exact_p_value()
    };
    assert_eq!(p_value(1), p_value(1));
    assert_ne!(p_value(1), p_value(2));
}

#[test]
fn bands_are_binomial_quantiles() {
    // scipy.stats.binom.interval(0.95, days, p)
    let forecasts = with_hits(1000, 0.05, |day| day % 20 == 0);
    let points = forecasts.cumulative_exceptions(0.95).unwrap();
    assert_eq!((points[999].observed, points[999].expected), (50.0, 50.0));
    assert_eq!(
        (points[99].band, points[999].band),
        (Some((1.0, 10.0)), Some((37.0, 64.0)))
    );
    let rates = forecasts.rolling_hit_rate(100, 0.95).unwrap();
    assert_eq!((rates.len(), rates[0].day), (901, 99));
    assert!(
        rates
            .iter()
            .all(|point| point.observed == 0.05 && point.band == Some((0.01, 0.1)))
    );
    assert!(forecasts.rolling_hit_rate(1001, 0.95).is_err());
    assert!(forecasts.cumulative_exceptions(95.0).is_err());
}
