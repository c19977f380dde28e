use super::{QuantileMethod, ResidualFit};
use crate::names::with_arguments;
use crate::{Draws, Resampler, RiskError, Sample, SampleQuantile};

/// Filtered historical simulation (`/fhs`): the empirical quantile of the standardised residuals,
/// which are also what multi-day paths draw from.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Fhs {
    rule: SampleQuantile,
    newest_weight: Option<f64>,
}

impl Fhs {
    /// Reads the one-day VaR by this rule.
    pub fn interpolated(rule: SampleQuantile) -> Self {
        Self {
            rule,
            newest_weight: None,
        }
    }

    /// Weights the residuals by time, rising in a straight line from 1 for the oldest to `newest`.
    ///
    /// # Errors
    ///
    /// Unless `newest` is from 1e-6 to 1e6.
    pub fn time_weighted(newest: f64) -> Result<Self, RiskError> {
        if !(1e-6..=1e6).contains(&newest) {
            let range = "from 1e-6 to 1e6";
            return Err(RiskError::setting("the newest weight", newest, range));
        }
        Ok(Self {
            newest_weight: Some(newest),
            ..Self::default()
        })
    }
}

impl QuantileMethod for Fhs {
    fn name(&self) -> String {
        let weight = self.newest_weight.map(|newest| format!("newest={newest}"));
        with_arguments("fhs", [weight, self.rule.argument()])
    }

    fn fit(&self, residuals: &[f64]) -> Result<ResidualFit, RiskError> {
        let size = residuals.len();
        let (sample, resampler) = match self.newest_weight {
            None => (Sample::new(residuals)?, Resampler::equal(size)),
            Some(newest) => {
                let step = (newest - 1.0) / (size.max(2) - 1) as f64;
                let weights: Vec<f64> = (0..size).map(|day| 1.0 + step * day as f64).collect();
                let resampler = Resampler::weighted(&weights)?;
                (Sample::weighted(residuals, weights)?, resampler)
            }
        };
        Ok(ResidualFit::new(sample.rule(self.rule)).drawing(Draws::Residuals(resampler)))
    }
}
