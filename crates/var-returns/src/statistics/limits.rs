//! How much work a test may be asked for.

use crate::ReturnsError;

/// The most lags in [`autocorrelations`](super::autocorrelations) and the Ljung-Box tests.
pub const MAX_LAGS: usize = 10_000;

/// The most lags in the tests that run a regression:
/// [`arch_lm`](super::arch_lm) and [`DickeyFuller`](super::DickeyFuller).
pub const MAX_REGRESSION_LAGS: usize = 250;

/// The most values times lags in the tests that run a regression.
pub const MAX_REGRESSION_SIZE: usize = 40_000_000;

pub(super) fn at_most(what: &'static str, found: usize, limit: usize) -> Result<(), ReturnsError> {
    if found > limit {
        return Err(ReturnsError::TooMany { what, found, limit });
    }
    Ok(())
}

pub(super) fn check_regression_size(values: usize, lags: usize) -> Result<(), ReturnsError> {
    at_most("lags", lags, MAX_REGRESSION_LAGS)?;
    let size = values.saturating_mul(lags);
    at_most("values times lags", size, MAX_REGRESSION_SIZE)
}
