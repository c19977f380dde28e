//! Each model finds its own parameters in its own simulation.

use var_garch::{Mean, Model};

use crate::data::{model, weekly};

const DAYS: usize = 8000;

fn assert_recovered(model: &Model, truth: &[f64]) {
    let history = model
        .forecaster(truth, 1.0)
        .unwrap()
        .simulate(DAYS, 11)
        .unwrap();
    let fit = model.fit(history.returns()).unwrap();
    assert!(fit.converged(), "{fit}");
    for (estimate, truth) in fit.estimates().iter().zip(truth) {
        let error = estimate.hessian_se.unwrap_or_else(|| panic!("{fit}"));
        assert!(
            (estimate.value - truth).abs() < 4.0 * error,
            "{} is {truth}\n{fit}",
            estimate.name
        );
    }
}

#[test]
fn volatility_models() {
    let cases: [(&str, &[f64]); 14] = [
        ("arch(3)", &[0.4, 0.3, 0.2, 0.1]),
        ("garch", &[0.05, 0.1, 0.85]),
        ("garch(2,1)", &[0.05, 0.08, 0.1, 0.77]),
        ("garch(1,2)", &[0.05, 0.2, 0.3, 0.45]),
        ("gjr", &[0.05, 0.04, 0.12, 0.85]),
        ("gjr(2,2)", &[0.05, 0.08, 0.08, 0.15, 0.1, 0.2, 0.45]),
        ("egarch", &[0.01, 0.2, -0.08, 0.95]),
        ("egarch(2,1)", &[0.01, 0.1, 0.15, -0.1, 0.05, 0.95]),
        ("aparch", &[0.04, 0.1, 0.4, 0.87, 1.3]),
        ("aparch(2,1)", &[0.04, 0.1, 0.1, 0.5, -0.3, 0.76, 1.3]),
        ("igarch", &[0.01, 0.08]),
        ("ngarch", &[0.04, 0.08, 0.7, 0.84]),
        ("component", &[0.005, 0.993, 0.03, 0.1, 0.6, 0.08]),
        ("ewma(estimated)", &[0.985]),
    ];
    cases
        .into_iter()
        .for_each(|(name, truth)| assert_recovered(&model(name), truth));
}

#[test]
fn laws() {
    let cases: [(&str, &[f64]); 7] = [
        ("t", &[6.0]),
        ("skewt", &[6.0, 0.85]),
        ("ged", &[1.4]),
        ("skewged", &[1.4, 0.85]),
        ("jsu", &[0.3, 1.8]),
        ("nig", &[-0.15, 1.5]),
        ("gh", &[-0.15, 0.8, -1.0]),
    ];
    for (law, shape) in cases {
        assert_recovered(
            &model(&format!("gjr-{law}")),
            &[&[0.05, 0.04, 0.12, 0.85], shape].concat(),
        );
    }
}

#[test]
fn means_and_regressors() {
    let cases: [(Mean, &[f64]); 5] = [
        (Mean::constant(), &[0.1]),
        (Mean::ar(2), &[0.1, 0.3, -0.2]),
        (Mean::arma(1, 1), &[0.1, 0.6, -0.3]),
        (Mean::in_mean(), &[-0.1, 0.3]),
        (
            Mean::constant().with_regressors(weekly("weekly", DAYS + 1)),
            &[0.1, -0.4],
        ),
    ];
    for (mean, truth) in cases {
        assert_recovered(
            &model("garch").mean(mean.clone()),
            &[truth, &[0.05, 0.1, 0.85]].concat(),
        );
        assert_recovered(
            &model("egarch").mean(mean),
            &[truth, &[0.01, 0.2, -0.08, 0.95]].concat(),
        );
    }
    let weekly = weekly("weekly", DAYS + 1);
    assert_recovered(
        &model("garch").variance_regressors(weekly.clone()),
        &[0.2, 0.15, 0.5, 0.8],
    );
    assert_recovered(
        &model("egarch").variance_regressors(weekly),
        &[0.05, 0.2, -0.08, 0.9, -0.3],
    );
}
