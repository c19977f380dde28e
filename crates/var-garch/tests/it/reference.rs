//! Published and independently computed fits.

use approx::assert_relative_eq;
use serde_json::Value;
use var_garch::{Estimate, Mean};

use crate::data::{currency, in_repository, market, model};

#[test]
fn exchange_rate_fits_match_an_independent_implementation() {
    let cases: Vec<Value> =
        serde_json::from_slice(&std::fs::read(in_repository("testdata/fits.json")).unwrap())
            .unwrap();
    assert_eq!(cases.len(), 11);
    for case in cases {
        let number = |key: &str| case[key].as_f64().unwrap();
        let (returns, model) = (
            currency(case["column"].as_str().unwrap()),
            model(case["model"].as_str().unwrap()),
        );
        let names = model.parameter_names().unwrap();
        let parameters: Vec<f64> = names
            .iter()
            .map(|name| case["parameters"][name].as_f64().unwrap())
            .collect();
        let given = model.filter(&parameters, &returns).unwrap();
        assert_relative_eq!(
            given.log_likelihood(),
            number("log_likelihood"),
            max_relative = 1e-9
        );
        assert_relative_eq!(
            given.variances()[0],
            number("first_variance"),
            max_relative = 1e-9
        );
        assert_relative_eq!(
            *given.variances().last().unwrap(),
            number("last_variance"),
            max_relative = 1e-9
        );
        assert_relative_eq!(
            given.next_variance(),
            number("next_variance"),
            max_relative = 1e-9
        );
        let fit = model.fit(&returns).unwrap();
        assert!(
            fit.converged() && fit.log_likelihood() > number("log_likelihood") - 1e-4,
            "{fit}"
        );
    }
}

fn assert_digits(
    estimates: &[Estimate],
    read: fn(&Estimate) -> Option<f64>,
    published: &[f64],
    digits: i32,
) {
    assert_eq!(estimates.len(), published.len());
    for (estimate, published) in estimates.iter().zip(published) {
        let found = read(estimate).unwrap();
        assert!(
            (found / published - 1.0).abs() < 0.1_f64.powi(digits),
            "{}: {found} against {published}",
            estimate.name
        );
    }
}

#[test]
#[ignore = "needs the market data in VAR_CORE_DATA"]
fn garch_matches_fiorentini_calzolari_and_panattoni() {
    let fit = model("garch")
        .mean(Mean::constant())
        .fit(&market("dmbp.csv", "return"))
        .unwrap();
    assert!((fit.log_likelihood() + 1106.607881).abs() < 1e-6);
    let estimates = fit.estimates();
    assert_digits(
        &estimates,
        |e| Some(e.value),
        &[-0.00619041, 0.0107613, 0.153134, 0.805974],
        5,
    );
    assert_digits(
        &estimates,
        |e| e.hessian_se,
        &[0.00846212, 0.00285271, 0.0265228, 0.0335527],
        4,
    );
    assert_digits(
        &estimates,
        |e| e.outer_product_se,
        &[0.00843359, 0.00132298, 0.0139737, 0.0165604],
        4,
    );
    assert_digits(
        &estimates,
        |e| e.robust_se,
        &[0.00918935, 0.00649319, 0.0535317, 0.0724614],
        4,
    );
}

#[test]
#[ignore = "needs the market data in VAR_CORE_DATA"]
fn aparch_matches_laurent() {
    let fit = model("aparch")
        .mean(Mean::constant())
        .fit(&market("nikkei.csv", "return"))
        .unwrap();

    assert!((fit.log_likelihood() + 6549.457516).abs() < 1e-5);
    let estimates = fit.estimates();
    assert_digits(
        &estimates,
        |e| Some(e.value),
        &[0.04016, 0.04028, 0.15189, 0.46892, 0.84713, 1.33403],
        4,
    );
    assert_digits(
        &estimates,
        |e| e.hessian_se,
        &[0.01408, 0.00558, 0.01188, 0.04969, 0.01096, 0.13814],
        2,
    );
}
