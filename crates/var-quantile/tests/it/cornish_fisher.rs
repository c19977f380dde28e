use approx::assert_abs_diff_eq;
use var_distributions::Law;
use var_quantile::{
    Caveat, CornishFisher, CornishFisherExpansion, QuantileMethod, RiskDistribution, RiskError,
};
use var_returns::Tail;

use crate::support::{assert_coherent, assert_near, clustered, left, level, pair};

#[test]
fn iorgulescus_quantile() {
    let expansion = CornishFisherExpansion::new(-1.551673862, 15.4562625).unwrap();
    assert_abs_diff_eq!(left(&expansion, 0.99).0, 6.17470, epsilon = 5e-6);
}

#[test]
fn it_matches_four_million_sorted_values_of_the_cubic() {
    for (skewness, kurtosis, confidence, expected, rearranged) in [
        (-0.4, 2.0, 0.99, (3.02784, 3.94207), false),
        (-1.551673862, 15.4562625, 0.99, (6.1747, 10.09019), true),
        (-1.551673862, 15.4562625, 0.75, (0.08472, 1.20518), true),
        (1.5, 3.5, 0.99, (1.19153, 1.19779), true),
        (0.0, -1.0, 0.999, (2.2454, 2.24844), true),
    ] {
        let expansion = CornishFisherExpansion::new(skewness, kurtosis).unwrap();
        assert_near(left(&expansion, confidence), expected, 1e-4);
        assert_eq!(expansion.caveats().contains(Caveat::Rearranged), rearranged);
        let mirror = CornishFisherExpansion::new(-skewness, kurtosis).unwrap();
        assert_near(
            pair(mirror.risk(level(confidence), Tail::Right)),
            expected,
            1e-4,
        );
    }
}

#[test]
fn it_is_monotone_and_inverts_its_cdf_for_any_moments() {
    for skewness in [-6.0, -1.0, 0.0, 0.3, 3.0] {
        for kurtosis in [-2.0, 0.0, 1e-12, 1.0, 8.0, 12.0, 60.0, 900.0] {
            let expansion = CornishFisherExpansion::new(skewness, kurtosis).unwrap();
            assert_coherent(|level, tail| expansion.risk(level, tail), 0.9999);
            let below = expansion.cdf(-left(&expansion, 0.97).0).unwrap();
            assert_abs_diff_eq!(below, 0.03, epsilon = 1e-9);
        }
    }
}

#[test]
fn without_skewness_or_kurtosis_it_is_the_normal() {
    let expansion = CornishFisherExpansion::new(0.0, 0.0).unwrap();
    assert_near(left(&expansion, 0.95), left(&Law::normal(), 0.95), 1e-13);
    assert!(expansion.caveats().is_empty());
}

#[test]
fn the_method_follows_the_residuals_mean_and_scale() {
    let residuals = clustered(500, 2);
    let moved: Vec<f64> = residuals.iter().map(|z| 3.0 * z - 1.0).collect();
    let risk = |values: &[f64]| left(&**CornishFisher.fit(values).unwrap().distribution(), 0.99);
    let (var, es) = risk(&residuals);
    assert_near(risk(&moved), (3.0 * var + 1.0, 3.0 * es + 1.0), 1e-12);
    let constant = CornishFisher.fit(&[0.1; 77]).unwrap_err();
    assert_eq!(constant, RiskError::Constant("residuals"));
}
