//! Statistics and tests of one series: raw returns, or a fit's standardised residuals.
//!
//! No test depends on the unit of the data.
//!
//! ```
//! use var_returns::statistics::{Summary, ljung_box};
//!
//! let seesaw: Vec<f64> = (0..100).map(|day| if day % 2 == 0 { 1.0 } else { -1.0 }).collect();
//! assert_eq!(Summary::of(&seesaw)?.skewness, Some(0.0));
//! assert!(ljung_box(&seesaw, 5)?.p_value < 0.001);
//! # Ok::<(), var_returns::ReturnsError>(())
//! ```

mod autocorrelation;
mod heteroskedasticity;
mod summary;
mod unit_root;

use std::fmt;

use var_numerics::regression::LeastSquares;
use var_numerics::special::chi_squared_survival;

use crate::ReturnsError;

pub use autocorrelation::{autocorrelations, ljung_box, ljung_box_of_squares};
pub use heteroskedasticity::{SignBias, arch_lm, sign_bias};
pub use summary::{Summary, jarque_bera};
pub use unit_root::{DickeyFuller, Trend, UnitRoot};

/// The most lags in [`autocorrelations`] and the Ljung-Box tests.
pub const MAX_LAGS: usize = 10_000;

/// The most lags in the tests that run a regression: [`arch_lm`] and [`DickeyFuller`].
pub const MAX_REGRESSION_LAGS: usize = 250;

/// The most values times lags in the tests that run a regression.
pub const MAX_REGRESSION_SIZE: usize = 40_000_000;

/// The result of a hypothesis test.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct TestResult {
    /// The test statistic.
    pub statistic: f64,
    /// The degrees of freedom of its distribution, if that has any.
    pub degrees_of_freedom: Option<usize>,
    /// The probability of a statistic at least this extreme, were the hypothesis true.
    pub p_value: f64,
}

impl TestResult {
    /// The result for a statistic that is chi-squared under the hypothesis.
    pub fn chi_squared(statistic: f64, degrees_of_freedom: usize) -> Self {
        let p_value = match degrees_of_freedom {
            0 => 1.0,
            _ => chi_squared_survival(statistic.max(0.0), degrees_of_freedom as f64),
        };
        Self {
            statistic,
            degrees_of_freedom: Some(degrees_of_freedom),
            p_value,
        }
    }
}

impl fmt::Display for TestResult {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.4} (", self.statistic)?;
        if let Some(degrees) = self.degrees_of_freedom {
            write!(f, "df {degrees}, ")?;
        }
        write!(f, "p {:.4})", self.p_value)
    }
}

fn at_most(what: &'static str, found: usize, limit: usize) -> Result<(), ReturnsError> {
    if found > limit {
        return Err(ReturnsError::TooMany { what, found, limit });
    }
    Ok(())
}

fn check_regression_size(values: usize, lags: usize) -> Result<(), ReturnsError> {
    at_most("lags", lags, MAX_REGRESSION_LAGS)?;
    let size = values.saturating_mul(lags);
    at_most("values times lags", size, MAX_REGRESSION_SIZE)
}

/// Finite `values` over their largest magnitude, so that no power overflows, and that magnitude.
fn normalised(values: &[f64]) -> (Vec<f64>, f64) {
    let largest = values.iter().fold(0.0, |m: f64, value| m.max(value.abs()));
    let scale = if largest > 0.0 { largest } else { 1.0 };
    (values.iter().map(|value| value / scale).collect(), scale)
}

fn squares(values: &[f64]) -> Vec<f64> {
    normalised(values).0.iter().map(|x| x * x).collect()
}

/// Subtracts the mean from normalised values, and returns it. A constant series ends as exact zeros,
/// because each of its normalised values is 1, -1 or 0.
fn centre(values: &mut [f64]) -> f64 {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    values.iter_mut().for_each(|value| *value -= mean);
    mean
}

/// Deviations from the mean, in a unit of their own.
fn deviations(values: &[f64], statistic: &'static str) -> Result<Vec<f64>, ReturnsError> {
    let (mut values, _) = normalised(values);
    centre(&mut values);
    if values.iter().all(|&value| value == 0.0) {
        let reason = "the values it examines are constant";
        return Err(ReturnsError::Undefined { statistic, reason });
    }
    Ok(values)
}

fn regress(
    regressors: &[&[f64]],
    response: &[f64],
    statistic: &'static str,
) -> Result<LeastSquares, ReturnsError> {
    let reason = "its regression overflows";
    LeastSquares::fit(regressors, response)
        .map_err(|_| ReturnsError::Undefined { statistic, reason })
}

/// The coefficient of one regressor over its standard error, unless the fit is exact.
fn t_ratio(fit: &LeastSquares, regressor: usize) -> Option<f64> {
    let exact = fit.residual_sum_of_squares() <= 1e-24 * fit.fitted_sum_of_squares();
    let ratio = fit.coefficients()[regressor]? / fit.standard_errors()[regressor]?;
    (!exact && ratio.is_finite()).then_some(ratio)
}
