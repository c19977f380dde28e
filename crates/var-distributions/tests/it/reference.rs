//! Values from an independent implementation and from published studies.

use serde_json::Value;
use var_distributions::{HyperbolicParameters, Law, named};

use crate::support::{assert_close, law, plain};

fn assert_matches(law: &Law, case: &Value) {
    let check = |key: &str, compute: &dyn Fn(f64) -> f64| {
        for (at, expected) in case[key].as_object().unwrap() {
            let (found, expected) = (compute(at.parse().unwrap()), expected.as_f64().unwrap());
            // A median of 0 is given with rounding error; small probabilities are not.
            let floor = if key == "quantile" { 1e-4 } else { 0.0 };
            assert_close(
                found,
                expected,
                1e-8,
                floor,
                &format!("{key}({at}) of {law}"),
            );
        }
    };
    check("density", &|z| law.density(z));
    check("cdf", &|z| law.cdf(z));
    check("quantile", &|p| law.quantile(p).unwrap());
    check("mean_below_quantile", &|p| law.lower_tail(p).unwrap().mean);
}

#[test]
fn formulas_and_numerical_defaults_match_the_reference_file() {
    let path = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../../testdata/distributions.json"
    );
    let cases: Vec<Value> = serde_json::from_str(&std::fs::read_to_string(path).unwrap()).unwrap();
    assert_eq!(cases.len(), 19);
    for case in &cases {
        let family = named(case["law"].as_str().unwrap()).unwrap();
        let value = |p: &var_numerics::Parameter| case["parameters"][p.name()].as_f64().unwrap();
        let shape: Vec<_> = family.parameters().iter().map(value).collect();
        let law = Law::shared(family, &shape).unwrap();
        assert_matches(&law, case);
        assert_matches(&plain(&law), case);
    }
}

#[test]
fn iorgulescus_hyperbolic_quantiles_hold() {
    let nig = HyperbolicParameters::nig(0.72873077, -0.0394378, 0.67966102, 0.03683542);
    let gh = HyperbolicParameters::gh(0.24382855, -0.03873113, 0.96331143, 0.03825432, -1.29956291);
    for (fitted, expected) in [(nig.unwrap(), -2.85831), (gh.unwrap(), -2.89864)] {
        let quantile = fitted.law().quantile(0.01).unwrap();
        let found = fitted.mean() + fitted.standard_deviation() * quantile;
        assert_close(found, expected, 2e-6, 0.0, "quantile");
    }
}

#[test]
fn jores_t_quantiles_and_the_normal_shortfall_hold() {
    let quantile = |name, shape| law(name, shape).quantile(0.01).unwrap();
    assert_close(quantile("t", &[4.0]), -2.649492, 2e-7, 0.0, "t");
    assert_close(
        quantile("skewt", &[4.0, 0.8]),
        -3.049092,
        2e-7,
        0.0,
        "skewt",
    );
    let shortfall = -Law::normal().lower_tail(0.05).unwrap().mean;
    assert_close(shortfall, 2.0627, 1e-5, 0.0, "shortfall");
}

#[test]
fn hyperbolic_parameters_convert_both_ways() {
    let (alpha, beta, delta, mu) = (2.0, -0.7, 1.5, 0.3);
    let nig = HyperbolicParameters::nig(alpha, beta, delta, mu).unwrap();
    let gamma = f64::sqrt(alpha * alpha - beta * beta);
    assert_close(nig.mean(), mu + delta * beta / gamma, 1e-13, 0.0, "mean");
    let deviation = alpha * (delta / gamma.powi(3)).sqrt();
    assert_close(nig.standard_deviation(), deviation, 1e-13, 0.0, "deviation");

    let gh = HyperbolicParameters::gh(alpha, beta, delta, mu, 2.5).unwrap();
    let back =
        HyperbolicParameters::from_law(gh.law(), gh.mean(), gh.standard_deviation()).unwrap();
    let found = [
        back.alpha(),
        back.beta(),
        back.delta(),
        back.mu(),
        back.lambda(),
    ];
    for (found, expected) in found.into_iter().zip([alpha, beta, delta, mu, 2.5]) {
        assert_close(found, expected, 1e-13, 0.0, "round trip");
    }

    let message = HyperbolicParameters::nig(1.0, -1.0, 1.0, 0.0)
        .unwrap_err()
        .to_string();
    assert_eq!(
        message,
        "beta must be smaller in size than alpha, but is -1"
    );
    assert!(HyperbolicParameters::from_law(&law("skewt", &[5.0, 1.0]), 0.0, 1.0).is_err());
}
