//! The vector kernels against plain sums and differences of the density.

use var_distributions::{Derivatives, Law};

use crate::support::*;

/// The log-likelihood, then slope, curvature, scores, cross derivatives and Hessian.
fn differentiate(law: &Law, z: &[f64], weights: Option<&[f64]>) -> (f64, [Vec<f64>; 5]) {
    let (n, k) = (z.len(), law.shape().len());
    let mut buffers = [n, n, k * n, k * n, k * k].map(|len| vec![f64::NAN; len]);
    let [slope, curvature, scores, cross, hessian] = &mut buffers;
    let mut out = Derivatives::new(slope, curvature, scores, cross, hessian);
    let value = law
        .distribution()
        .differentiate(law.shape(), z, weights, &mut out);
    (value, buffers)
}

/// The mode of a law that is symmetric or skewed by `xi`; the median of any other.
fn kink(law: &Law) -> f64 {
    let below = law.parameter("xi").map_or(0.5, |xi| 1.0 / (1.0 + xi * xi));
    law.quantile(below).unwrap()
}

fn assert_matches_differences(law: &Law, n: usize, tolerances: [f64; 5]) {
    // Next to a kink it is the differences that are wrong.
    let (mut z, kink) = (draws(law, 2 * n + 9, 5), kink(law));
    z.retain(|z| (z - kink).abs() > 0.05);
    z.truncate(n);
    let ramp: Vec<_> = (0..n).map(|t| 1.0 + t as f64 / 10.0).collect();
    for weights in [None, Some(&ramp[..])] {
        let (value, exact) = differentiate(law, &z, weights);
        let (expected, differenced) = differentiate(&plain(law), &z, weights);
        let alone = law.distribution().log_likelihood(law.shape(), &z, weights);
        assert_close(value, expected, 1e-12, 1.0, &law.to_string());
        assert_close(alone, expected, 1e-12, 1.0, &law.to_string());
        for part in 0..5 {
            let size = differenced[part]
                .iter()
                .fold(0.1_f64, |most, x| most.max(x.abs()));
            for (&found, &expected) in exact[part].iter().zip(&differenced[part]) {
                assert_close(
                    found,
                    expected,
                    tolerances[part],
                    size,
                    &format!("part {part} of {law}"),
                );
            }
        }
    }
}

#[test]
fn exact_derivatives_match_differences_at_every_length() {
    for law in typical_laws() {
        for n in [0, 1, 7, 8, 9, 43, 301] {
            assert_matches_differences(&law, n, [1e-8, 1e-3, 1e-9, 1e-3, 1e-3]);
        }
    }
}

#[test]
fn a_long_window_gives_what_its_short_parts_do() {
    for law in many_laws() {
        let mut z = draws(&law, 200, 9);
        for outlier in [1.0, -30.0, 1e9] {
            z[150] = outlier;
            let (whole, [slope, _, scores, ..]) = differentiate(&law, &z, None);
            let mut sum = 0.0;
            for (t, &z) in z.iter().enumerate() {
                let (value, [own_slope, _, own_scores, ..]) = differentiate(&law, &[z], None);
                sum += value;
                assert_close(slope[t], own_slope[0], 1e-9, 1.0, &law.to_string());
                for (j, &score) in own_scores.iter().enumerate() {
                    assert_close(scores[j * 200 + t], score, 1e-9, 1.0, &law.to_string());
                }
            }
            assert_close(whole, sum, 1e-12, 100.0, &law.to_string());
        }
    }
}

#[test]
fn differences_stay_accurate_on_a_bound() {
    for law in [
        law("t", &[2.1]),
        law("skewt", &[100.0, 5.0]),
        law("nig", &[0.2, 0.01]),
    ] {
        assert_matches_differences(&law, 20, [1e-7, 1e-3, 1e-8, 1e-2, 1e-2]);
    }
}

#[test]
fn derivatives_are_finite_at_zero_at_the_kink_and_far_out() {
    for law in many_laws() {
        let z = [0.0, -0.0, 1e-300, kink(&law), -1e6, 1e6];
        for law in [plain(&law), law] {
            let (value, parts) = differentiate(&law, &z, None);
            assert!(value.is_finite(), "{law}");
            assert!(
                parts.iter().flatten().all(|x| x.is_finite()),
                "{law}: {parts:?}"
            );
        }
    }
}

#[test]
fn moments_are_smooth_enough_to_difference() {
    for law in typical_laws().iter().skip(1) {
        for power in [0.3, 1.0, 2.0, 3.1] {
            let slope = |step: f64| {
                let [up, down] = [step, -step].map(|step| {
                    let shape: Vec<_> = law.shape().iter().map(|x| x + step).collect();
                    law.distribution().partial_moments(&shape, power).below
                });
                (up - down) / (2.0 * step)
            };
            assert_close(
                slope(1e-5),
                slope(2e-5),
                1e-8,
                1.0,
                &format!("{power} of {law}"),
            );
        }
    }
}
