//! Each model finds the parameters of its own simulation.

use ndarray::{Array2, ArrayView2, Axis, array};
use var_garch::{Garch, Model};
use var_multivariate::*;

use crate::support::*;

const DAYS: usize = 12_000;

#[test]
fn correlation_parameters() {
    let (dcc, t) = (Dcc::new(1, 1), JointLaw::StudentT);
    let models: [CovarianceModel; 8] = [
        dcc.clone().into(),
        dcc.clone().errors(t).into(),
        dcc.composite().into(),
        Dcc::new(1, 2).into(),
        Dcc::corrected(1, 1).into(),
        Dcc::asymmetric(1, 1).into(),
        Ccc::default().errors(t).into(),
        SampleCovariance::default().errors(t).into(),
    ];
    for model in models {
        let truth = model.fit(&four_rates(1500)).unwrap();
        let fit = model.fit(&simulated(&truth, DAYS, 1)).unwrap();
        assert!(fit.converged() && !fit.estimates().is_empty(), "{fit}");
        for (estimate, (_, true_value)) in fit.estimates().iter().zip(truth.parameters()) {
            let allowed = estimate.robust_se.map_or(0.01, |error| 4.0 * error);
            assert!(
                (estimate.value - true_value).abs() < allowed,
                "{truth}\n{fit}"
            );
        }
    }
}

#[test]
fn a_constant_correlation() {
    let truth = Ccc::default().fit(&four_rates(1500)).unwrap();
    let fit = Ccc::default().fit(&simulated(&truth, DAYS, 2)).unwrap();
    assert_close(
        &fit.forecaster().next_correlation(),
        &truth.forecaster().next_correlation(),
        0.03,
        "ccc",
    );

    let p_values = (0..60).map(|seed| {
        let fit = Ccc::default().fit(&simulated(&truth, 500, seed)).unwrap();
        fit.constancy_test(5).unwrap().p_value
    });
    assert!(p_values.filter(|&p| p < 0.05).count() <= 8);
}

/// Each true column is parallel to an estimated one, to within this cosine.
fn assert_same_directions(found: ArrayView2<'_, f64>, truth: ArrayView2<'_, f64>, cosine: f64) {
    let unit = |matrix: ArrayView2<'_, f64>| &matrix / &matrix.pow2().sum_axis(Axis(0)).sqrt();
    let cosines = unit(truth).t().dot(&unit(found)).abs();
    assert!(
        cosines
            .rows()
            .into_iter()
            .all(|row| row.iter().any(|&c| c > cosine)),
        "{found}\nis not\n{truth}"
    );
}

#[test]
fn a_known_mixing_matrix() {
    let mixing = array![[1.0, 0.5, -0.3], [0.4, -1.2, 0.6], [0.8, 0.1, 0.9]];
    let garch = [[0.05, 0.15, 0.8], [0.03, 0.12, 0.85], [0.1, 0.25, 0.65]];
    let mut factors = Array2::zeros((3, 3 * DAYS));
    for (index, mut row) in factors.rows_mut().into_iter().enumerate() {
        let process = Model::from(Garch::new(1, 1))
            .forecaster(&garch[index], 1.0)
            .unwrap();
        row.assign(&ndarray::aview1(
            process.simulate(3 * DAYS, index as u64).unwrap().returns(),
        ));
    }
    let fit = GoGarch::default().fit(mixing.dot(&factors).t()).unwrap();
    assert!(fit.converged());
    assert_same_directions(fit.forecaster().mixing().unwrap(), mixing.view(), 0.99);
    for [_, alpha, _] in garch {
        assert!(
            fit.margins()
                .iter()
                .any(|margin| (margin.parameters()[1] - alpha).abs() < 0.015),
            "{fit}"
        );
    }
}

#[test]
fn the_factors_of_their_own_simulations() {
    for model in [
        CovarianceModel::from(OGarch::default()),
        GoGarch::default().into(),
    ] {
        let truth = model.fit(&four_rates(1500)).unwrap();
        let fit = model.fit(&simulated(&truth, 4 * DAYS, 3)).unwrap();
        assert_same_directions(
            fit.forecaster().mixing().unwrap(),
            truth.forecaster().mixing().unwrap(),
            0.97,
        );
        for true_alpha in truth.margins().iter().map(|margin| margin.parameters()[1]) {
            let is_near =
                |margin: &var_garch::Fit| (margin.parameters()[1] - true_alpha).abs() < 0.02;
            assert!(fit.margins().iter().any(is_near), "{truth}\n{fit}");
        }
    }
}
