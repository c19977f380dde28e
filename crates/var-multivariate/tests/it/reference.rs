//! Fits against independent implementations.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use serde_json::Value;
use var_garch::Ewma;
use var_multivariate::{Ccc, Dcc, JointLaw};
use var_returns::{Date, ReturnPanel};

use crate::support::*;

fn check_cases(file: &str, panel: &ReturnPanel, count: usize) {
    let text = std::fs::read_to_string(in_repository("testdata/dcc.json")).unwrap();
    let mut cases: Vec<Value> = serde_json::from_str(&text).unwrap();
    cases.retain(|case| case["file"] == file);
    assert_eq!(cases.len(), count);
    for case in cases {
        let number = |key: &str| case[key].as_f64().unwrap();
        let date = |key: &str| case[key].as_str().unwrap().parse::<Date>().unwrap();
        let columns = case["columns"]
            .as_array()
            .unwrap()
            .iter()
            .map(|name| name.as_str().unwrap());
        let panel = panel
            .select(columns)
            .unwrap()
            .between(date("first"), date("last"))
            .unwrap();

        let fit = Dcc::new(1, 1).fit(&panel).unwrap();
        assert!(fit.converged());
        assert_eq!(fit.observations() as f64, number("observations"));
        assert_abs_diff_eq!(fit.parameter("a").unwrap(), number("a"), epsilon = 1e-5);
        assert_abs_diff_eq!(fit.parameter("b").unwrap(), number("b"), epsilon = 1e-4);
        assert_abs_diff_eq!(
            fit.log_likelihood().unwrap(),
            number("log_likelihood"),
            epsilon = 0.01
        );
        let constant = Ccc::default()
            .fit(&panel)
            .unwrap()
            .log_likelihood()
            .unwrap();
        assert_abs_diff_eq!(constant, number("ccc_log_likelihood"), epsilon = 0.01);

        let correlation = fit.forecaster().next_correlation()[[0, 1]];
        assert_abs_diff_eq!(
            correlation,
            number("next_correlation_of_first_two"),
            epsilon = 1e-4
        );
        let weights = vec![1.0 / panel.assets() as f64; panel.assets()];
        let variance = fit.forecaster().portfolio(&weights, 1).unwrap().variance;
        assert_relative_eq!(
            variance,
            number("next_equal_weight_variance"),
            max_relative = 1e-4
        );
    }
}

#[test]
fn dcc_and_ccc_of_exchange_rates() {
    check_cases("ecb_eur_fx.csv", &RATES, 1);
}

#[test]
#[ignore = "needs the market data in VAR_CORE_DATA"]
fn dcc_and_ccc_of_stocks() {
    check_cases("dji30ret.csv", &dow(), 2);
}

// The values below come from a plain NumPy implementation, maximised by Nelder-Mead.

#[test]
fn every_variant() {
    let (dcc, t) = (Dcc::new(1, 1), JointLaw::StudentT);
    let cases: [(Dcc, &[f64], f64); 6] = [
        (dcc.clone(), &[0.02552337, 0.89501961], -1610.1625995),
        (
            Dcc::corrected(1, 1),
            &[0.02436178, 0.88891699],
            -1610.0076864,
        ),
        (
            Dcc::asymmetric(1, 1),
            &[0.02417688, 0.00596601, 0.89453352],
            -1610.0414543,
        ),
        (
            dcc.clone().errors(t),
            &[0.02754578, 0.91774253, 6.50457194],
            -1455.8584609,
        ),
        (
            dcc.clone().composite(),
            &[0.02587753, 0.89302874],
            -1686.3125509,
        ),
        (
            dcc.composite().errors(t),
            &[0.02790757, 0.90854749, 6.41880901],
            -1557.6748214,
        ),
    ];
    for (model, parameters, log_likelihood) in cases {
        let fit = model
            .margins(Ewma::default())
            .fit(&four_rates(800))
            .unwrap();
        assert!(
            fit.converged() && fit.parameters().len() == parameters.len(),
            "{fit}"
        );
        for ((_, found), expected) in fit.parameters().iter().zip(parameters) {
            assert_relative_eq!(found, expected, max_relative = 1e-4);
        }
        assert_abs_diff_eq!(
            fit.log_likelihood().unwrap(),
            log_likelihood,
            epsilon = 1e-6
        );
        assert_abs_diff_eq!(
            fit.log_likelihood_at(parameters).unwrap(),
            log_likelihood,
            epsilon = 1e-6
        );
    }
}

#[test]
fn standard_errors_and_the_test_of_constancy() {
    let fit = Dcc::new(1, 1)
        .margins(Ewma::default())
        .fit(&four_rates(800))
        .unwrap();
    let expected = [
        [0.00648558, 0.00439878, 0.00956412],
        [0.03702835, 0.02700064, 0.05105392],
    ];
    for (estimate, expected) in fit.estimates().iter().zip(expected) {
        let errors = [
            estimate.hessian_se,
            estimate.outer_product_se,
            estimate.robust_se,
        ];
        for (found, expected) in errors.into_iter().zip(expected) {
            assert_relative_eq!(found.unwrap(), expected, max_relative = 2e-3);
        }
    }
    let test = fit.constancy_test(5).unwrap();
    assert_relative_eq!(test.statistic, 16.97723110108111, max_relative = 1e-9);
    assert_relative_eq!(test.p_value, 0.009367288649753275, max_relative = 1e-7);
}
