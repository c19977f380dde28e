use super::spliced::Spliced;
use super::{QuantileMethod, ResidualFit};
use crate::pareto::{check_share, exceedances};
use crate::{RiskError, Sample};

/// The extreme-value method (`/evt`): a [`ParetoTail`](crate::ParetoTail) fitted to the worst standardised residuals,
/// by default the worst 5%.
///
/// A level inside the threshold gets the empirical quantile, and its expected shortfall joins the
/// empirical part to the Pareto tail.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Evt {
    share: f64,
}

impl Evt {
    /// Fits each tail to this share of the residuals.
    ///
    /// # Errors
    ///
    /// Unless `share` is above 0 and at most 0.5.
    pub fn worst(share: f64) -> Result<Self, RiskError> {
        check_share(share).map(|_| Self { share })
    }
}

impl Default for Evt {
    fn default() -> Self {
        Self { share: 0.05 }
    }
}

impl QuantileMethod for Evt {
    fn name(&self) -> String {
        match *self == Self::default() {
            true => "evt".into(),
            false => format!("evt({})", self.share),
        }
    }

    fn fit(&self, residuals: &[f64]) -> Result<ResidualFit, RiskError> {
        let count = exceedances(residuals.len(), self.share)?;
        Ok(ResidualFit::new(Spliced::new(
            Sample::new(residuals)?,
            count,
        )))
    }
}
