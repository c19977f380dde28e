use var_returns::statistics::{
    SignBias, TestResult, arch_lm, jarque_bera, ljung_box, ljung_box_of_squares, sign_bias,
};

use super::Fit;
use crate::ModelError;

/// Tests of whether the standardised residuals `z` look like independent draws.
/// A small p-value points to something that the model has missed.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Diagnostics {
    /// Autocorrelation of `z`: a missing term in the mean.
    pub ljung_box: TestResult,
    /// Autocorrelation of `z²`: a missing term in the variance.
    pub ljung_box_of_squares: TestResult,
    /// Engle's test for the same.
    pub arch_lm: TestResult,
    /// Engle and Ng's tests for a missing asymmetry.
    pub sign_bias: SignBias,
    /// Departure from the normal law, which is expected under any other.
    pub jarque_bera: TestResult,
}

impl Fit {
    /// Tests the standardised residuals, over `lags` days where that applies.
    ///
    /// # Errors
    /// If there are too few returns for that many lags, or a test is undefined on them.
    pub fn diagnostics(&self, lags: usize) -> Result<Diagnostics, ModelError> {
        let z = self.standardised_residuals();
        Ok(Diagnostics {
            ljung_box: ljung_box(z, lags)?,
            ljung_box_of_squares: ljung_box_of_squares(z, lags)?,
            arch_lm: arch_lm(z, lags)?,
            sign_bias: sign_bias(self.residuals(), z)?,
            jarque_bera: jarque_bera(z)?,
        })
    }
}
