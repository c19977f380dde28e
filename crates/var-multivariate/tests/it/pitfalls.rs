//! Awkward panels and settings give the right result or an error that names the cause.

use ndarray::{Array2, Axis, array, aview1};
use proptest::prelude::*;
use var_garch::Garch;
use var_multivariate::*;
use var_numerics::Random;
use var_returns::ReturnPanel;

use crate::support::*;

fn named(values: &Array2<f64>) -> ReturnPanel {
    ReturnPanel::new(values)
        .unwrap()
        .with_names(["USD", "JPY", "GBP", "SEK"])
        .unwrap()
}

#[test]
fn identical_and_opposite_assets() {
    for sign in [1.0, -1.0] {
        let mut values = four_rates(400).values().to_owned();
        let twin = sign * &values.column(1);
        values.column_mut(3).assign(&twin);
        for model in every_model() {
            match model.fit(&named(&values)) {
                Ok(fit) => {
                    let hedge = [0.0, 1.0, 0.0, -sign];
                    assert!(
                        fit.forecaster().portfolio(&hedge, 1).unwrap().variance < 1e-20,
                        "{model}"
                    );
                    assert!(
                        fit.portfolio_history(&hedge)
                            .unwrap()
                            .standardised_residuals
                            .iter()
                            .all(|z| z.is_finite())
                    );
                    let paths = fit
                        .forecaster()
                        .simulate_portfolio(&hedge, &JointSimulation::new(5, 8))
                        .unwrap();
                    assert!(paths.iter().all(|r| r.abs() < 1e-10), "{model}");
                }
                Err(error) => assert!(
                    error.to_string().contains("JPY and SEK"),
                    "{model}: {error}"
                ),
            }
        }
    }
}

#[test]
fn a_column_that_is_a_sum_of_others() {
    let mut values = four_rates(400).values().to_owned();
    let cross = &values.column(0) - &values.column(2);
    values.column_mut(3).assign(&cross);
    let error = OGarch::default().fit(&named(&values)).unwrap_err();
    assert!(error.to_string().contains("USD, GBP, SEK"), "{error}");
    assert_eq!(
        OGarch::default()
            .components(3)
            .fit(&values)
            .unwrap()
            .log_likelihood(),
        None
    );
    assert_eq!(
        MultivariateEwma::default()
            .fit(&values)
            .unwrap()
            .log_likelihood(),
        None
    );
}

#[test]
fn constant_columns_and_missing_values() {
    let names = four_rates(1).names().to_vec();
    for model in every_model() {
        for level in [0.0, 0.1] {
            let mut values = four_rates(400).values().to_owned();
            values.column_mut(2).fill(level);
            assert!(
                model
                    .fit(&named(&values))
                    .unwrap_err()
                    .to_string()
                    .contains("GBP is constant")
            );
            values[[17, 1]] = f64::NAN;
            let error = model
                .fit(PanelView::new(values.view(), Some(&names), None))
                .unwrap_err()
                .to_string();
            assert!(error.contains("17") && error.contains("JPY"), "{error}");
        }
    }
}

#[test]
fn more_assets_than_days() {
    let mut random = Random::seeded(1);
    let values = Array2::from_shape_simple_fn((60, 70), || random.normal());
    for model in every_model() {
        let fit = model.fit(&values);
        if model.name().contains("composite") || model.name().contains("k=") {
            let forecaster = fit.unwrap().forecaster().clone();
            let variance = forecaster.portfolio(&[1.0; 70], 1).unwrap().variance;
            assert!((35.0..140.0).contains(&variance), "{model}: {variance}");
            forecaster.simulate(&JointSimulation::new(3, 8)).unwrap();
        } else {
            assert_eq!(
                fit.unwrap_err(),
                CovarianceError::MoreAssetsThanDays {
                    assets: 70,
                    days: 60
                },
                "{model}"
            );
        }
    }
}

#[test]
fn order_and_unit_of_columns_do_not_matter() {
    let (values, weights) = (
        four_rates(700).values().to_owned(),
        array![0.7, -0.4, 1.1, 0.2],
    );
    let (order, units) = ([2, 0, 3, 1], array![1e-4, 1.0, 100.0, 1e4]);
    let (other_values, other_weights) = (
        values.select(Axis(1), &order) * &units,
        weights.select(Axis(0), &order) / &units,
    );
    for model in every_model() {
        let figures = |values: &Array2<f64>, weights: &[f64]| {
            let fit = model.fit(values).unwrap();
            let (forecaster, simulation) = (fit.forecaster(), JointSimulation::new(5, 4));
            let mut figures = vec![
                forecaster
                    .portfolio_law(weights)
                    .unwrap()
                    .quantile(0.01)
                    .unwrap(),
            ];
            figures.extend(
                [1, 10].map(|days| forecaster.portfolio(weights, days).unwrap().variance.sqrt()),
            );
            figures.extend(forecaster.simulate_portfolio(weights, &simulation).unwrap());
            figures.extend(
                forecaster
                    .simulate_portfolio(weights, &simulation.resampling(&fit))
                    .unwrap(),
            );
            figures
        };
        let (one, other) = (
            figures(&values, &weights.to_vec()),
            figures(&other_values, &other_weights.to_vec()),
        );
        assert_close(&aview1(&other), &aview1(&one), 1e-6, &model.name());
    }
}

#[test]
fn components_that_are_left_out_still_count() {
    let panel = four_rates(700);
    let fit = OGarch::default().components(1).fit(&panel).unwrap();
    let mixing = fit.forecaster().mixing().unwrap();
    // This portfolio has no exposure to the first component.
    let weights = [mixing[[1, 0]], -mixing[[0, 0]], 0.0, 0.0];
    let mean_square = panel.values().dot(&aview1(&weights)).pow2().mean().unwrap();
    approx::assert_relative_eq!(
        fit.forecaster().portfolio(&weights, 1).unwrap().variance,
        mean_square,
        max_relative = 1e-12
    );
}

#[test]
fn bad_settings_and_sizes_are_refused() {
    let panel = four_rates(300);
    let models: [(CovarianceModel, &str); 8] = [
        (Dcc::new(0, 0).into(), "shock lags"),
        (Dcc::new(1, usize::MAX).into(), "correlation lags"),
        (
            Dcc::new(1, 1).errors(JointLaw::FixedT(2.0)).into(),
            "degrees of freedom",
        ),
        (
            Ccc::default()
                .margins_by_asset([Garch::new(1, 1); 3])
                .into(),
            "margins",
        ),
        (Ccc::default().margins(Garch::new(0, 1)).into(), "USD"),
        (MultivariateEwma::new(f64::NAN).into(), "decay"),
        (OGarch::default().components(0).into(), "components"),
        (GoGarch::default().components(5).into(), "components"),
    ];
    for (model, cause) in models {
        let error = model.fit(&panel).unwrap_err().to_string();
        assert!(error.contains(cause), "{model}: {error}");
    }
    assert!(
        Ccc::default()
            .fit(&Array2::ones((2, MAX_ASSETS + 1)))
            .unwrap_err()
            .to_string()
            .contains("2000")
    );

    let wide = Array2::ones((2, MAX_JOINT_ASSETS + 1));
    assert!(
        Dcc::new(1, 1)
            .fit(&wide)
            .unwrap_err()
            .to_string()
            .contains("composite")
    );

    let fit = Dcc::new(1, 1).fit(&panel).unwrap();
    let mut forecaster = fit.forecaster().clone();
    for day in [
        &[0.1; 3][..],
        &[0.1, 0.1, 0.1, f64::NAN],
        &[0.1, 0.1, 0.1, 1e200],
    ] {
        assert!(forecaster.update(day).is_err() && forecaster.portfolio(day, 1).is_err());
    }
    assert_eq!(
        forecaster.next_covariance(),
        fit.forecaster().next_covariance()
    );
    for values in [&[0.1][..], &[-0.1, 0.5], &[0.5, 0.5], &[f64::NAN, 0.5]] {
        assert!(fit.log_likelihood_at(values).is_err());
    }
    for size in [0, usize::MAX] {
        assert!(forecaster.forecast(size).is_err() && fit.constancy_test(size).is_err());
        assert!(forecaster.simulate(&JointSimulation::new(size, 2)).is_err());
    }
    assert!(
        forecaster
            .simulate(&JointSimulation::new(1, 1).resampling_by(&fit, &|_| 300))
            .is_err()
    );
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn extreme_panels_give_finite_results_or_errors(
        seed: u64,
        days in 0_usize..120,
        scale in prop::sample::select(vec![1e-200, 1e-50, 1.0, 1.0, 1e50, 1e200]),
        spike in prop::sample::select(vec![1.0, 1e3, 1e12]),
        zeros in 0.0..0.95,
    ) {
        let mut random = Random::seeded(seed);
        let values = Array2::from_shape_simple_fn((days, 4), || match random.uniform() {
            u if u < zeros => 0.0,
            u => scale * random.normal() * if u > 0.99 { spike } else { 1.0 },
        });
        for fit in every_model().iter().filter_map(|model| model.fit(&values).ok()) {
            let mut forecaster = fit.forecaster().clone();
            let _ = forecaster.update(&[scale * spike, 0.0, -scale, 0.0]);
            prop_assert!(forecaster.next_covariance().iter().all(|x| x.is_finite()), "{fit}");
            prop_assert!(!fit.to_string().contains("NaN"), "{fit}");
            if let Ok(history) = fit.portfolio_history(&[1.0; 4]) {
                prop_assert!(history.standardised_residuals.iter().all(|z| z.is_finite()), "{fit}");
            }
            if let Ok(test) = fit.constancy_test(2) {
                prop_assert!((0.0..=1.0).contains(&test.p_value), "{fit}");
            }
            let _ = forecaster.simulate(&JointSimulation::new(3, 8).resampling(&fit));
        }
    }
}
