use approx::assert_relative_eq;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use var_returns::statistics::{
    DickeyFuller, Summary, Trend, arch_lm, autocorrelations, jarque_bera, ljung_box,
    ljung_box_of_squares, sign_bias,
};
use var_returns::{Returns, ReturnsError};

use crate::{assert_says, usd};

fn percent_returns() -> Returns {
    usd().log_returns().unwrap().in_percent().unwrap()
}

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert_relative_eq!(found, expected, epsilon = 0.0, max_relative = 1e-8);
}

#[test]
fn reference_statistics_hold_in_any_unit() -> Result<(), ReturnsError> {
    let reference = include_str!("../../../../testdata/series.json");
    let reference: serde_json::Value = serde_json::from_str(reference).unwrap();
    for unit in [1.0, 1e-200, 1e200] {
        let x = Returns::new(percent_returns().values().iter().map(|r| r * unit))?;
        let summary = Summary::of(&x)?;
        for (name, found) in [
            ("observations", summary.observations as f64),
            ("mean", summary.mean / unit),
            ("standard_deviation", summary.standard_deviation / unit),
            ("skewness", summary.skewness.unwrap()),
            ("excess_kurtosis", summary.excess_kurtosis.unwrap()),
            ("jarque_bera", jarque_bera(&x)?.statistic),
            ("ljung_box_12", ljung_box(&x, 12)?.statistic),
            (
                "ljung_box_12_of_squares",
                ljung_box_of_squares(&x, 12)?.statistic,
            ),
            ("arch_lm_12_not_demeaned", arch_lm(&x, 12)?.statistic),
            (
                "adf_constant_5_lags",
                DickeyFuller::new().lags(5).test(&x)?.test.statistic,
            ),
        ] {
            assert_close(found, reference[name].as_f64().unwrap());
        }
    }
    Ok(())
}

#[test]
fn tests_agree_with_statsmodels() -> Result<(), ReturnsError> {
    let x = percent_returns();
    assert_close(autocorrelations(&x, 3)?[1], -0.01868127769691934);
    assert_close(ljung_box(&x, 12)?.p_value, 0.0010671007174557468);
    assert_close(arch_lm(&x.slice(..300)?, 3)?.p_value, 0.877318616615738);

    let bias = sign_bias(&x, &x)?;
    assert_close(bias.sign.p_value, 0.004765444200722161);
    assert_close(bias.negative_size.statistic, -4.9223487788494245);
    assert_close(bias.positive_size.statistic, 11.559861410061666);
    assert_close(bias.joint.statistic, 154.79909888844367);
    Ok(())
}

#[test]
fn dickey_fuller_agrees_with_statsmodels() {
    let prices = usd();
    let logs: Vec<f64> = prices.values().iter().map(|price| price.ln()).collect();
    let (early, rising) = (&prices.values()[..300], &prices.values()[500..1500]);
    for (trend, series, p_value, lags) in [
        (Trend::None, early, 0.04542519972884871, 0),
        (Trend::None, rising, 0.9864767808229084, 0),
        (Trend::Constant, &logs, 0.3632172654205748, 12),
        (Trend::Constant, rising, 0.9523184248258837, 0),
        (Trend::Linear, &logs, 0.6872375298125215, 12),
        (Trend::Linear, early, 0.17438617293476516, 0),
    ] {
        let outcome = DickeyFuller::new().trend(trend).test(series).unwrap();
        assert_eq!(outcome.lags, lags);
        assert_close(outcome.test.p_value, p_value);
    }
}

#[test]
fn what_cannot_be_tested_says_why() {
    let constant = [0.1; 50];
    assert_eq!(Summary::of(&constant).unwrap().skewness, None);
    assert_says(jarque_bera(&constant), "constant");
    assert_says(ljung_box(&constant, 5), "constant");
    assert_says(arch_lm(&constant, 5), "constant");
    assert_says(DickeyFuller::new().test(&constant), "constant");
    assert_says(sign_bias(usd().values(), usd().values()), "each sign");
    assert_says(ljung_box(&[1.0, 2.0], 2), "at least 3");
    assert_says(ljung_box(&constant, 0), "too few lags");
    assert_says(arch_lm(&constant, usize::MAX), "too many lags");
    assert_says(ljung_box(&[1.0, f64::NAN, 2.0], 1), "position 1");
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn extreme_series_give_a_probability_or_an_error(
        x in prop::collection::vec(prop_oneof![prop::num::f64::NORMAL, Just(0.0), Just(f64::MAX), -1.0..1.0], 0..40),
        lags in 0..6_usize,
    ) {
        let unit_root = DickeyFuller::new().trend(Trend::Linear).test(&x).map(|outcome| outcome.test);
        let bias = sign_bias(&x, &x).map(|bias| bias.sign);
        for test in [jarque_bera(&x), ljung_box(&x, lags), arch_lm(&x, lags), unit_root, bias].into_iter().flatten() {
            prop_assert!(test.statistic.is_finite() && (0.0..=1.0).contains(&test.p_value));
        }
    }
}
