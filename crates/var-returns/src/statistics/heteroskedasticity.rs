//! Tests of whether past values predict the size of the next.

use var_numerics::regression::LeastSquares;
use var_numerics::special::student_t_cdf;

use super::limits::check_regression_size;
use super::sample::{deviations, normalised, regress, squares, t_ratio};
use super::test_result::TestResult;
use crate::table::{at_least, same_length};
use crate::{ReturnsError, Series};

/// Engle's test that the last `lags` squared values do not predict the next: `(n - lags) R²`.
///
/// The values are squared as they are, so subtract the mean first if it is not negligible.
///
/// # Errors
///
/// If `lags` is 0 or past a limit of this module, the series has fewer than `2 lags + 2` values or
/// is not finite, or its squares are constant.
pub fn arch_lm(series: &(impl Series + ?Sized), lags: usize) -> Result<TestResult, ReturnsError> {
    let values = series.finite_values()?;
    at_least("lags", lags, 1)?;
    check_regression_size(values.len(), lags)?;
    at_least("values", values.len(), 2 * lags + 2)?;
    let squares = squares(values);
    let lagged = (1..=lags).map(|lag| &squares[lags - lag..squares.len() - lag]);
    Ok(lagrange_multiplier(lagged.collect(), &squares[lags..], "the ARCH-LM test")?.0)
}

/// The results of [`sign_bias`]. The first three are two-sided t tests.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct SignBias {
    /// Whether the sign of a shock matters.
    pub sign: TestResult,
    /// Whether the size of a negative shock matters.
    pub negative_size: TestResult,
    /// Whether the size of a positive shock matters.
    pub positive_size: TestResult,
    /// All three at once, as `(n - 1) R²`.
    pub joint: TestResult,
}

/// Engle and Ng's tests for asymmetry that a volatility model has missed.
///
/// One regression explains each day's squared `standardised` residual by the previous day's `shocks`
/// (the residuals before standardising): whether it was negative, its size if negative, and its size
/// if positive. To test raw returns, pass them as both.
///
/// # Errors
///
/// If the lengths differ or are below 6, a value is not finite, or the shocks do not take several
/// values of each sign.
pub fn sign_bias(
    shocks: &(impl Series + ?Sized),
    standardised: &(impl Series + ?Sized),
) -> Result<SignBias, ReturnsError> {
    let statistic = "the sign bias test";
    let (shocks, standardised) = (shocks.finite_values()?, standardised.finite_values()?);
    same_length("standardised residuals", standardised.len(), shocks.len())?;
    at_least("values", shocks.len(), 6)?;

    let (previous, _) = normalised(&shocks[..shocks.len() - 1]);
    let term = |of: fn(f64) -> f64| previous.iter().copied().map(of).collect::<Vec<_>>();
    let negative = term(|shock| f64::from(shock < 0.0));
    let (falls, rises) = (term(|shock| shock.min(0.0)), term(|shock| shock.max(0.0)));
    let response = squares(&standardised[1..]);
    let (joint, fit) = lagrange_multiplier(vec![&negative, &falls, &rises], &response, statistic)?;

    let degrees = response.len() - fit.rank();
    let t_test = |regressor| {
        let reason = "the shocks take too few values of each sign";
        let t = t_ratio(&fit, regressor).ok_or(ReturnsError::Undefined { statistic, reason })?;
        Ok::<_, ReturnsError>(TestResult {
            statistic: t,
            degrees_of_freedom: Some(degrees),
            p_value: 2.0 * student_t_cdf(-t.abs(), degrees as f64),
        })
    };
    Ok(SignBias {
        sign: t_test(1)?,
        negative_size: t_test(2)?,
        positive_size: t_test(3)?,
        joint,
    })
}

/// The `n R²` test of a regression on an intercept and `regressors`, in that order.
fn lagrange_multiplier(
    regressors: Vec<&[f64]>,
    response: &[f64],
    statistic: &'static str,
) -> Result<(TestResult, LeastSquares), ReturnsError> {
    let intercept = vec![1.0; response.len()];
    let design = [vec![intercept.as_slice()], regressors].concat();
    let fit = regress(&design, &deviations(response, statistic)?, statistic)?;
    if fit.rank() == 1 {
        let reason = "the earlier values are constant";
        return Err(ReturnsError::Undefined { statistic, reason });
    }
    let explained: f64 = fit.added_sums_of_squares()[1..].iter().sum();
    let r_squared = explained / (explained + fit.residual_sum_of_squares());
    let test = TestResult::chi_squared(response.len() as f64 * r_squared, fit.rank() - 1);
    Ok((test, fit))
}
