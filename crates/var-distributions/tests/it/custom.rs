//! Laws that give nothing but a density.

use std::f64::consts::{PI, SQRT_2};

use var_distributions::{ErrorDistribution, Law, LawError};
use var_numerics::Parameter;

use crate::support::*;

#[derive(Debug)]
struct Custom(fn(f64) -> f64);

impl ErrorDistribution for Custom {
    fn name(&self) -> String {
        "custom".into()
    }

    fn parameters(&self) -> Vec<Parameter> {
        Vec::new()
    }

    fn ln_density(&self, _: &[f64], z: f64) -> f64 {
        self.0(z)
    }
}

fn custom(ln_density: fn(f64) -> f64) -> Law {
    Custom(ln_density).verify().unwrap();
    Law::new(Custom(ln_density), &[]).unwrap()
}

/// Written the obvious way, which gives NaN far to the left.
fn logistic(z: f64) -> f64 {
    let rate = PI / 3.0_f64.sqrt();
    (rate * (-rate * z).exp() / (1.0 + (-rate * z).exp()).powi(2)).ln()
}

fn uniform(z: f64) -> f64 {
    (f64::from(z * z < 3.0) / 12.0_f64.sqrt()).ln()
}

fn exponential(z: f64) -> f64 {
    if z < -1.0 {
        f64::NEG_INFINITY
    } else {
        -z - 1.0
    }
}

#[test]
fn quantiles_cope_with_overflow_jumps_and_bounded_support() {
    let root_3 = 3.0_f64.sqrt();
    for p in [1e-6, 0.01, 0.4, 0.5, 0.8, 0.999_f64] {
        for (density, expected) in [
            (
                logistic as fn(f64) -> f64,
                root_3 / PI * (p / (1.0 - p)).ln(),
            ),
            (uniform, root_3 * (2.0 * p - 1.0)),
            (exponential, -(-p).ln_1p() - 1.0),
        ] {
            assert_close(
                custom(density).quantile(p).unwrap(),
                expected,
                1e-10,
                1.0,
                "quantile",
            );
        }
        let tail = custom(exponential).upper_tail(p).unwrap();
        assert_close(tail.mean, -p.ln(), 1e-9, 1.0, "tail mean");
    }
}

#[test]
fn moments_are_infinite_exactly_where_they_diverge() {
    let laplace = custom(|z| -SQRT_2 * z.abs() - SQRT_2.ln());
    let expected = 0.5 + 0.5 * SQRT_2 / (SQRT_2 - 1.4);
    assert_close(
        laplace.exponential_moment(0.0, 1.4),
        expected,
        1e-10,
        0.0,
        "laplace",
    );
    assert_eq!(laplace.exponential_moment(1.42, 0.0), f64::INFINITY);
    assert_eq!(custom(logistic).exponential_moment(1.9, 0.0), f64::INFINITY);
    assert_close(
        custom(logistic).excess_kurtosis().unwrap(),
        1.2,
        1e-11,
        0.0,
        "logistic",
    );
    assert_close(
        custom(exponential).skewness().unwrap(),
        2.0,
        1e-11,
        0.0,
        "exponential",
    );
    assert_eq!(plain(&law("t", &[4.0])).excess_kurtosis(), None);
    assert_eq!(
        plain(&law("t", &[100.0])).exponential_moment(1e-3, 0.0),
        f64::INFINITY
    );
}

#[test]
fn tabulated_draws_follow_the_law() {
    let heavy = [law("skewt", &[2.1, 0.5]), law("skewged", &[0.5, 1.5])];
    for law in heavy
        .iter()
        .map(plain)
        .chain([uniform, exponential, logistic].map(custom))
    {
        assert_samples_follow_the_cdf(&law);
    }
}

#[test]
fn tabulated_draws_are_the_quantiles_of_their_uniforms() {
    let law = law("skewt", &[3.0, 0.7]);
    let mut random = var_numerics::Random::seeded(2);
    for draw in draws(&plain(&law), 100_000, 2) {
        let p = random.uniform();
        assert_close(law.cdf(draw), p, 1e-7 + 1e-4 * p.min(1.0 - p), 1.0, "draw");
    }
}

#[test]
fn a_density_that_is_not_standardised_is_named() {
    let fault = |density: fn(f64) -> f64| match Custom(density).verify() {
        Err(LawError::NotStandardised { quantity, .. }) => quantity,
        other => panic!("{other:?}"),
    };
    assert_eq!(fault(|z| -0.5 * z * z), "total probability");
    assert_eq!(fault(|z| z.ln()), "total probability");
    assert_eq!(fault(|z| exponential(z - 1.0)), "mean");
    assert_eq!(fault(|z| -z.abs() - 2.0_f64.ln()), "variance");
    for law in typical_laws() {
        Plain(law.distribution().clone()).verify().unwrap();
    }
}

#[test]
fn a_mean_that_moves_with_a_parameter_is_caught() {
    #[derive(Debug)]
    struct Drifting;
    impl ErrorDistribution for Drifting {
        fn name(&self) -> String {
            "drifting".into()
        }
        fn parameters(&self) -> Vec<Parameter> {
            vec![Parameter::new("lean", -1.0, 1.0)]
        }
        fn ln_density(&self, shape: &[f64], z: f64) -> f64 {
            logistic(z - shape[0])
        }
    }
    let message = Drifting.verify().unwrap_err().to_string();
    assert!(
        message.starts_with("the density of drifting with lean = 0.25 has mean 0.2"),
        "{message}"
    );
}

#[test]
fn a_density_of_nan_gives_an_error_and_not_a_number() {
    let broken = Law::new(Custom(|_| f64::NAN), &[]).unwrap();
    assert!(matches!(
        broken.lower_tail(0.01),
        Err(LawError::NotComputable { .. })
    ));
}
