//! Autocorrelations and the portmanteau test on them.

use super::limits::{MAX_LAGS, at_most};
use super::sample::{deviations, squares};
use super::test_result::TestResult;
use crate::table::at_least;
use crate::{ReturnsError, Series};

/// The sample autocorrelations at lags 1 to `lags`, about the sample mean.
///
/// # Errors
///
/// If `lags` is 0, above [`MAX_LAGS`] or not below the series' length, or if the series is constant
/// or not finite.
pub fn autocorrelations(
    series: &(impl Series + ?Sized),
    lags: usize,
) -> Result<Vec<f64>, ReturnsError> {
    at_least("lags", lags, 1)?;
    at_most("lags", lags, MAX_LAGS)?;
    let values = series.finite_values()?;
    at_least("values", values.len(), lags + 1)?;
    let x = deviations(values, "autocorrelation")?;
    let products = |lag: usize| x.iter().zip(&x[lag..]).map(|(a, b)| a * b).sum::<f64>();
    let total = products(0);
    Ok((1..=lags).map(|lag| products(lag) / total).collect())
}

/// The Ljung-Box test that the first `lags` autocorrelations are zero, on `lags` degrees of freedom.
///
/// For the residuals of an ARMA mean, pass the statistic to [`TestResult::chi_squared`] with as many
/// degrees fewer as there are ARMA terms.
///
/// # Errors
///
/// As [`autocorrelations`].
pub fn ljung_box(series: &(impl Series + ?Sized), lags: usize) -> Result<TestResult, ReturnsError> {
    let n = series.values().len() as f64;
    let terms = autocorrelations(series, lags)?.into_iter().zip(1..);
    let sum: f64 = terms.map(|(r, lag)| r * r / (n - f64::from(lag))).sum();
    Ok(TestResult::chi_squared(n * (n + 2.0) * sum, lags))
}

/// The Ljung-Box test on the squared values, which detects clustered volatility.
///
/// # Errors
///
/// As [`autocorrelations`], for the squares.
pub fn ljung_box_of_squares(
    series: &(impl Series + ?Sized),
    lags: usize,
) -> Result<TestResult, ReturnsError> {
    ljung_box(&squares(series.finite_values()?), lags)
}
