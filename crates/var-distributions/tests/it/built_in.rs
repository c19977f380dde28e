//! Every built-in law, over the whole of its ranges.

use var_distributions::*;

use crate::support::*;

const TAILS: [f64; 8] = [1e-10, 1e-6, 1e-3, 0.01, 0.05, 0.3, 0.5, 0.9];

fn extreme_hyperbolic_laws() -> Vec<Law> {
    vec![
        law("nig", &[0.0, 1e6]),
        law("nig", &[0.3, 1e-5]),
        law("nig", &[-0.9999, 3.0]),
        law("gh", &[0.999, 1e4, -20.0]),
        law("gh", &[-0.5, 1e-6, 20.0]),
        law("gh", &[0.5, 1e-6, -2.5]),
    ]
}

#[test]
fn densities_are_standardised() {
    for law in many_laws().iter().chain(&extreme_hyperbolic_laws()) {
        let twin = Plain(law.distribution().clone());
        let [mass, first, second] = [0.0, 1.0, 2.0].map(|k| twin.partial_moments(law.shape(), k));
        for found in [mass.total(), first.above / first.below, second.total()] {
            assert_close(found, 1.0, 1e-8, 0.0, &law.to_string());
        }
    }
}

#[test]
fn the_cdf_inverts_the_quantile_in_both_tails() {
    for law in many_laws().iter().chain(&extreme_hyperbolic_laws()) {
        let what = law.to_string();
        for p in TAILS {
            let (lower, upper) = (law.lower_tail(p).unwrap(), law.upper_tail(p).unwrap());
            assert_close(law.cdf(lower.quantile), p, 1e-9, 0.0, &what);
            assert_close(law.survival(upper.quantile), p, 1e-9, 0.0, &what);
            assert_close(
                law.cdf(law.quantile(1.0 - p).unwrap()),
                1.0 - p,
                1e-9,
                0.0,
                &what,
            );
            assert!(
                lower.mean < lower.quantile && upper.mean > upper.quantile,
                "{what}"
            );
        }
    }
}

#[test]
fn the_cdf_inverts_the_quantile_around_the_kink() {
    for law in [law("skewt", &[4.0, 0.8]), law("skewged", &[0.8, 0.8])] {
        for offset in [-1e-3, -1e-9, -1e-15, 0.0, 1e-15, 1e-9, 1e-3] {
            let p = 1.0 / (1.0 + 0.8 * 0.8) + offset;
            assert_close(law.cdf(law.quantile(p).unwrap()), p, 1e-14, 0.0, "kink");
        }
    }
}

#[test]
fn tails_match_adaptive_integration() {
    for law in many_laws().iter().chain(&extreme_hyperbolic_laws()) {
        let (own, shape) = (law.distribution(), law.shape());
        let twin = Plain(own.clone());
        for p in TAILS {
            let what = format!("{law} at {p}");
            let (low, high) = (law.quantile(p).unwrap(), law.upper_quantile(p).unwrap());
            assert_close(twin.cdf(shape, low), p, 1e-9, 0.0, &what);
            assert_close(twin.survival(shape, high), p, 1e-9, 0.0, &what);
            let expected = twin.partial_mean(shape, low);
            assert_close(own.partial_mean(shape, low), expected, 1e-9, 0.0, &what);
        }
    }
}

#[test]
fn moments_match_adaptive_integration() {
    for law in many_laws() {
        let twin = plain(&law);
        for power in [0.0, 0.1, 0.5, 1.0, 1.334, 2.0, 2.09, 3.0, 4.0, 12.0] {
            let (own, expected) = (law.partial_moments(power), twin.partial_moments(power));
            let what = format!("power {power} of {law}");
            assert_close(own.below, expected.below, 1e-11, 0.01, &what);
            assert_close(own.above, expected.above, 1e-11, 0.01, &what);
        }
        if law.name().ends_with("ged") && law.shape()[0] < 1.0 {
            // Just below 1 the divergence begins further out than any quadrature looks.
            assert_eq!(law.exponential_moment(0.01, 0.0), f64::INFINITY);
            continue;
        }
        for (below, above) in [(0.25, 0.05), (-0.1, -0.3), (0.0, 0.0), (-50.0, 0.1)] {
            let [own, expected] = [&law, &twin].map(|law| law.exponential_moment(below, above));
            assert_close(
                own,
                expected,
                1e-10,
                0.0,
                &format!("{below}, {above} of {law}"),
            );
        }
    }
}

#[test]
fn skewness_and_kurtosis_match_their_formulas_or_are_absent() {
    let moments = |law: Law| (law.skewness(), law.excess_kurtosis());
    assert_eq!(moments(Law::normal()), (Some(0.0), Some(0.0)));
    assert_eq!(moments(law("t", &[4.0])), (Some(0.0), None));
    assert_eq!(moments(law("skewt", &[3.0, 0.9])), (None, None));
    let (rho, zeta) = (-0.4, 1.5_f64);
    let nig = law("nig", &[rho, zeta]);
    for (found, expected) in [
        (law("t", &[10.0]).excess_kurtosis(), 1.0),
        (
            law("skewt", &[4.000001, 1.0]).excess_kurtosis(),
            6.0 / (4.000001 - 4.0),
        ),
        (law("ged", &[1.0]).excess_kurtosis(), 3.0),
        (nig.skewness(), 3.0 * rho / zeta.sqrt()),
        (nig.excess_kurtosis(), 3.0 * (1.0 + 4.0 * rho * rho) / zeta),
    ] {
        assert_close(found.unwrap(), expected, 1e-11, 0.0, "moment");
    }
}

#[test]
fn mirrored_shapes_give_mirrored_laws() {
    for (name, shape, mirrored) in [
        ("skewt", &[5.0, 0.2][..], &[5.0, 5.0][..]),
        ("skewged", &[1.2, 0.8], &[1.2, 1.25]),
        ("jsu", &[10.0, 4.0], &[-10.0, 4.0]),
        ("gh", &[0.99, 1.0, 2.0], &[-0.99, 1.0, 2.0]),
    ] {
        let lower = law(name, shape).lower_tail(0.01).unwrap();
        let upper = plain(&law(name, mirrored)).upper_tail(0.01).unwrap();
        assert_close(lower.quantile, -upper.quantile, 1e-11, 0.0, name);
        assert_close(lower.mean, -upper.mean, 1e-11, 0.0, name);
    }
}

#[test]
fn a_nested_law_embeds_exactly() {
    let mut nestings = 0;
    for family in typical_laws().iter().map(Law::distribution) {
        let Some(nested) = family.nested() else {
            continue;
        };
        let inner = typical_laws()
            .into_iter()
            .find(|law| law.name() == nested.name())
            .unwrap();
        let outer = Law::shared(family.clone(), &family.embed(inner.shape())).unwrap();
        assert_close(
            outer.ln_density(-1.7),
            inner.ln_density(-1.7),
            1e-14,
            0.0,
            &outer.name(),
        );
        nestings += 1;
    }
    assert_eq!(nestings, 4);
}

#[test]
fn draws_follow_the_law() {
    for law in many_laws().iter().chain(&extreme_hyperbolic_laws()) {
        assert_samples_follow_the_cdf(law);
    }
}

#[test]
fn extreme_arguments_give_limits_or_errors() {
    for law in many_laws() {
        for far in [1e30, 1e160, f64::MAX, f64::INFINITY] {
            assert!(
                law.cdf(-far) < 1e-40 && law.survival(far) < 1e-40,
                "{law} at {far}"
            );
            assert_eq!((law.cdf(far), law.survival(-far)), (1.0, 1.0), "{law}");
            assert!(law.density(far) < 1e-60, "{law} at {far}");
        }
        assert!(
            law.cdf(f64::NAN).is_nan() && law.density(f64::NAN).is_nan(),
            "{law}"
        );
        assert_close(
            law.cdf(law.lower_tail(1e-100).unwrap().quantile),
            1e-100,
            1e-7,
            0.0,
            &law.to_string(),
        );
        for p in [0.0, 1.0, -0.1, 99.0, f64::NAN] {
            assert!(matches!(law.lower_tail(p), Err(LawError::Probability(_))));
        }
    }
}

#[test]
fn every_shape_that_is_admitted_gives_ordered_finite_tails() {
    let edges = [
        -20.0,
        -0.99999,
        0.0,
        1e-6,
        0.01,
        0.1,
        0.25,
        2.0 + 1e-9,
        25.0,
        100.0,
        1e4,
        1e6,
    ];
    for family in typical_laws().iter().map(Law::distribution) {
        let count = family.parameters().len() as u32;
        for case in 0..edges.len().pow(count) {
            let value = |j: u32| edges[case / edges.len().pow(j) % edges.len()];
            let shape: Vec<_> = (0..count).map(value).collect();
            let Ok(law) = Law::shared(family.clone(), &shape) else {
                continue;
            };
            for p in [1e-4, 0.05] {
                let (lower, upper) = (law.lower_tail(p).unwrap(), law.upper_tail(p).unwrap());
                // Cantelli's bound on the tail mean of any standardised law.
                let most = ((1.0 - p) / p).sqrt();
                assert!(
                    -most < lower.mean && lower.quantile < upper.quantile && upper.mean < most,
                    "{law}"
                );
                assert_close(law.cdf(lower.quantile), p, 1e-4, 0.0, &law.to_string());
            }
        }
    }
}

#[test]
fn bad_shapes_are_refused_by_name() {
    let message = |result: Result<Law, LawError>| result.unwrap_err().to_string();
    assert_eq!(
        message(Law::new(StudentT::estimated(), &[2.0])),
        "the law t is not defined at nu = 2; nu is usually between 2.1 and 100"
    );
    assert_eq!(
        message(Law::new(SkewT::estimated(), &[5.0])),
        "the law skewt takes 2 values, but was given 1"
    );
    assert!(message(Law::new(StudentT::fixed(5.0), &[6.0])).ends_with("nu is fixed at 5"));
    assert!(Law::new(Nig::estimated(), &[f64::NAN, 1.0]).is_err());
    assert!(StudentT::fixed(1.5).verify().is_err());
    assert!(Law::new(StudentT::estimated(), &[500.0]).is_ok());
}

#[test]
fn names_round_trip() {
    for name in [
        "normal",
        "t",
        "t(5)",
        "skewt(4.5,0.8)",
        "ged",
        "jsu",
        "gh(-0.1,2,1)",
    ] {
        assert_eq!(named(name).unwrap().name(), name);
    }
    assert_eq!(named(" SkewT( 4, 1 ) ").unwrap().name(), "skewt(4,1)");
    for bad in [
        "",
        "student",
        "t(",
        "t()",
        "t(5))",
        "t(2)",
        "t(nan)",
        "t(5,6)",
        "normal(1)",
    ] {
        assert!(named(bad).is_err(), "{bad}");
    }
}
