//! The search ends on the highest maximum, from nothing and from the window before.

use ndarray::{Array1, Array2, Axis};
use var_garch::Ewma;
use var_multivariate::*;
use var_numerics::Random;
use var_numerics::dense::Cholesky;
use var_returns::ReturnPanel;

use crate::support::*;

#[test]
fn no_point_of_a_grid_is_higher() {
    for case in 0..40 {
        let names = [
            &RATES.names()[case % 9],
            &RATES.names()[(case + 1 + case / 9) % 9],
        ];
        let panel = RATES
            .select(names)
            .unwrap()
            .slice(150 * case..150 * case + 500)
            .unwrap();
        assert_no_grid_point_is_higher(&Dcc::new(1, 1).fit(&panel).unwrap());
    }
}

#[test]
fn nor_in_a_window_with_the_end_of_a_peg() {
    let dcc = Dcc::new(1, 1).margins(Ewma::default());
    for other in ["USD", "GBP", "JPY"] {
        let pair = RATES.select([other, "CHF"]).unwrap();
        for start in (3610..4100).step_by(70) {
            assert_no_grid_point_is_higher(
                &dcc.fit(&pair.slice(start..start + 500).unwrap()).unwrap(),
            );
        }
    }
}

#[test]
fn a_narrow_maximum_at_the_cap_is_found_beside_a_wild_day() {
    let dates = RATES.dates().unwrap();
    let place = |date: &str| dates.partition_point(|it| *it <= date.parse().unwrap());
    let pair = RATES.select(["USD", "CHF"]).unwrap();
    let year = pair
        .slice(place("2014-06-02")..place("2015-06-01"))
        .unwrap();
    let fit = Dcc::new(1, 1).fit(&year).unwrap();
    // A broad maximum at b = 0.52 is lower than this point.
    let at_cap = fit.log_likelihood_at(&[0.298, 0.7018]).unwrap();
    assert!(fit.log_likelihood().unwrap() > at_cap, "{at_cap}\n{fit}");
}

fn assert_no_grid_point_is_higher(fit: &CovarianceFit) {
    let found = fit.log_likelihood().unwrap();
    for b in (0..20).map(|k| 1.0 - 0.7_f64.powi(k)) {
        let near_the_edge = [0.95 * (1.0 - b), 0.8 * (1.0 - b)];
        let shocks = (0..16).map(|k| 0.4 * 0.7_f64.powi(k)).chain(near_the_edge);
        for a in shocks.filter(|a| a + b < 0.9999) {
            assert!(
                fit.log_likelihood_at(&[a, b]).unwrap() < found + 0.01,
                "a = {a}, b = {b} beats\n{fit}"
            );
        }
    }
}

#[test]
fn larger_models_are_never_less_likely() {
    for start in (0..6000).step_by(1200) {
        let panel = RATES
            .select(["USD", "GBP", "NOK"])
            .unwrap()
            .slice(start..start + 600)
            .unwrap();
        let value = |model: Dcc| model.fit(&panel).unwrap().log_likelihood().unwrap();
        let constant = Ccc::default()
            .fit(&panel)
            .unwrap()
            .log_likelihood()
            .unwrap();
        let [none, first, shocks, memory, both] =
            [(1, 0), (1, 1), (2, 1), (1, 2), (2, 2)].map(|(p, q)| value(Dcc::new(p, q)));
        let asymmetric = value(Dcc::asymmetric(1, 1));
        let nested = [
            (constant, none),
            (none, first),
            (first, shocks),
            (first, memory),
            (shocks, both),
            (memory, both),
            (first, asymmetric),
        ];
        assert!(
            nested.iter().all(|(small, large)| *large > small - 1e-6),
            "{nested:?}"
        );
    }
}

#[test]
fn the_order_of_least_aic_is_chosen() {
    let panel = four_rates(1000);
    let aic = |(p, q)| Dcc::new(p, q).fit(&panel).unwrap().aic().unwrap();
    let least = [(1, 1), (1, 2), (2, 1), (2, 2)]
        .map(aic)
        .into_iter()
        .fold(f64::MAX, f64::min);
    assert_eq!(
        Dcc::new(2, 2).select_order(&panel).unwrap().aic(),
        Some(least)
    );
}

#[test]
fn an_optimum_with_no_dynamics_says_so() {
    // Each day's product has the other sign from the last, so any weight on it does harm.
    let mut random = Random::seeded(1);
    let mut values = Array2::from_shape_simple_fn((600, 2), || random.normal().abs());
    values
        .axis_iter_mut(Axis(0))
        .step_by(2)
        .for_each(|mut day| day[0] *= -1.0);
    let fit = Dcc::new(1, 1).fit(&values).unwrap();
    assert!(fit.converged());
    for estimate in fit.estimates() {
        assert!(
            estimate.value == 0.0 && estimate.is_on_bound && estimate.robust_se.is_none(),
            "{fit}"
        );
    }
}

/// Rolls a window a day at a time, and compares every `stride`-th fit with a cold one.
fn assert_rolling_is_cold(model: &Dcc, panel: &ReturnPanel, window: usize, stride: usize) {
    let (mut tracker, values) = (model.tracker(), panel.values());
    let mut shortfalls = Vec::new();
    for (day, window) in values.axis_windows(Axis(0), window).into_iter().enumerate() {
        let warm = tracker.refit(window).unwrap();
        assert!(warm.converged(), "{warm}");
        if day % stride == 0 {
            shortfalls.push(
                model.fit(window).unwrap().log_likelihood().unwrap()
                    - warm.log_likelihood().unwrap(),
            );
        }
    }
    let misses: Vec<_> = shortfalls.iter().filter(|gap| gap.abs() > 0.01).collect();
    assert!(
        200 * misses.len() <= shortfalls.len(),
        "{model}: {misses:?} of {}",
        shortfalls.len()
    );
}

#[test]
fn rolling_fits_reach_the_cold_ones() {
    // These years hold the day on which the franc left its peg.
    let panel = RATES
        .select(["USD", "CHF", "SEK"])
        .unwrap()
        .slice(3400..4700)
        .unwrap();
    let dcc = Dcc::new(1, 1).margins(Ewma::default());
    assert_rolling_is_cold(&dcc, &panel, 500, 1);
    assert_rolling_is_cold(
        &dcc.errors(JointLaw::StudentT),
        &panel.slice(..700).unwrap(),
        500,
        3,
    );
    assert_rolling_is_cold(
        &Dcc::asymmetric(1, 1).margins(Ewma::default()),
        &four_rates(700),
        500,
        3,
    );
}

#[test]
fn a_tracker_takes_unrelated_windows_and_errors() {
    let (model, panel) = (Dcc::new(1, 1), four_rates(500));
    let mut tracker = model.tracker();
    tracker.refit(&RATES.slice(..400).unwrap()).unwrap();
    tracker.refit(&four_rates(3)).unwrap_err();
    assert_eq!(
        tracker.refit(&panel).unwrap().parameters(),
        model.fit(&panel).unwrap().parameters()
    );
}

#[test]
#[ignore = "needs the market data in VAR_CORE_DATA"]
fn rolling_fits_of_thirty_stocks_reach_the_cold_ones() {
    assert_rolling_is_cold(
        &Dcc::new(1, 1).margins(Ewma::default()),
        &dow().slice(..1300).unwrap(),
        1000,
        7,
    );
}

#[test]
#[ignore = "needs the market data in VAR_CORE_DATA"]
fn a_hundred_and_fifty_stocks() {
    let panel = percent_returns(market_file("panel150.csv"));
    let [full, composite] =
        [Dcc::new(1, 1), Dcc::new(1, 1).composite()].map(|model| model.fit(&panel).unwrap());
    assert!(full.converged() && composite.converged());
    // The joint likelihood is known to shrink `a` in large panels.
    assert!(Some(0.0) < full.parameter("a") && full.parameter("a") < composite.parameter("a"));
}

#[test]
#[ignore = "slow: it scans the pairs of 200 assets"]
fn a_wide_composite_fit_is_at_the_top_of_the_whole_likelihood() {
    let (mut random, mut pull) = (Random::seeded(1), 1.0_f64);
    let mut returns = Array2::zeros((300, 200));
    for mut day in returns.rows_mut() {
        let common = pull.sqrt() * random.normal();
        pull = 0.03 + 0.12 * common * common + 0.85 * pull;
        day.map_inplace(|x| *x = common + random.normal());
    }
    let fit = Dcc::new(1, 1)
        .margins(Ewma::new(0.98))
        .composite()
        .fit(&returns)
        .unwrap();
    let [a, b] = ["a", "b"].map(|name| fit.parameter(name).unwrap());
    let near = [[1.02 * a, b], [0.98 * a, b], [a, b + 0.002], [a, b - 0.002]];
    for point in near
        .into_iter()
        .chain([[0.05, 0.5], [0.02, 0.9], [0.005, 0.99], [0.0, 0.0]])
    {
        assert!(
            fit.converged() && fit.log_likelihood_at(&point).ok() < fit.log_likelihood(),
            "{point:?}"
        );
    }
}

/// Five series whose correlations follow a DCC with `a + b` at 0.99, and so wander to nearly ±1.
fn wandering(seed: u64) -> Array2<f64> {
    let mut random = Random::seeded(seed);
    let target = Array2::<f64>::eye(5);
    let mut matrix = target.clone();
    let mut returns = Array2::zeros((500, 5));
    for mut day in returns.rows_mut() {
        let root = Cholesky::semidefinite(matrix.view()).unwrap();
        let draws = Array1::from_shape_simple_fn(5, || random.normal());
        day.assign(&(root.dot(&draws) / matrix.diag().sqrt()));
        let column = day.view().insert_axis(Axis(1));
        matrix = 0.01 * &target + 0.3 * column.dot(&column.t()) + 0.69 * matrix;
    }
    returns
}

#[test]
fn a_top_at_the_cap_on_persistence_is_not_lost() {
    for seed in 0..12 {
        let fit = Dcc::corrected(1, 1).fit(&wandering(seed)).unwrap();
        let inside = fit.log_likelihood_at(&[0.2, 0.7]).unwrap();
        assert!(fit.log_likelihood().unwrap() > inside, "{seed}: {fit}");
    }
}
