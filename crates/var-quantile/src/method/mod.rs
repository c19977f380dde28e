//! From standardised residuals to the distribution of the next one.

mod cornish_fisher;
mod evt;
mod fhs;
mod fitted_law;
mod pooled;
mod spliced;

use std::fmt::Debug;
use std::sync::Arc;

pub use cornish_fisher::{CornishFisher, CornishFisherExpansion};
pub use evt::Evt;
pub use fhs::Fhs;
pub use pooled::Pooled;

use crate::distribution::remembered;
use crate::{Draws, Memory, RiskDistribution, RiskError};

/// A way from a model's standardised residuals to the quantile of the next one.
///
/// ```
/// use var_quantile::{QuantileMethod, ResidualFit, RiskError, Sample};
///
/// /// The empirical quantile of the residuals and their mirror images.
/// #[derive(Debug)]
/// struct Symmetric;
///
/// impl QuantileMethod for Symmetric {
///     fn name(&self) -> String {
///         "symmetric".into()
///     }
///
///     fn fit(&self, residuals: &[f64]) -> Result<ResidualFit, RiskError> {
///         let both: Vec<f64> = residuals.iter().flat_map(|&z| [z, -z]).collect();
///         Ok(ResidualFit::new(Sample::new(both)?))
///     }
/// }
/// # assert!(Symmetric.fit(&[1.0, 2.0])?.distribution().cdf(0.0) == Some(0.5));
/// # Ok::<(), RiskError>(())
/// ```
pub trait QuantileMethod: Debug + Send + Sync {
    /// What follows the `/` in a model's name.
    fn name(&self) -> String;

    /// Fits the method to `residuals`, oldest first.
    ///
    /// # Errors
    ///
    /// If there are too few, or they do not suit the method.
    fn fit(&self, residuals: &[f64]) -> Result<ResidualFit, RiskError>;

    /// [`fit`](Self::fit) in a rolling run, for a method that gains from a warm start. Other
    /// methods on the same volatility model see the same `memory`.
    ///
    /// # Errors
    ///
    /// As [`fit`](Self::fit).
    fn refit(&self, residuals: &[f64], memory: &mut Memory) -> Result<ResidualFit, RiskError> {
        let _ = memory;
        self.fit(residuals)
    }
}

macro_rules! forward_quantile_method {
    ($($pointer:ident),*) => {$(
        impl<M: QuantileMethod + ?Sized> QuantileMethod for $pointer<M> {
            fn name(&self) -> String {
                (**self).name()
            }

            fn fit(&self, residuals: &[f64]) -> Result<ResidualFit, RiskError> {
                (**self).fit(residuals)
            }

            fn refit(&self, residuals: &[f64], memory: &mut Memory) -> Result<ResidualFit, RiskError> {
                (**self).refit(residuals, memory)
            }
        }
    )*};
}

forward_quantile_method!(Box, Arc);

/// What a [`QuantileMethod`] made of the residuals.
#[derive(Debug, Clone)]
pub struct ResidualFit {
    distribution: Arc<dyn RiskDistribution>,
    draws: Option<Draws>,
}

impl ResidualFit {
    /// The next residual has this distribution.
    ///
    /// Multi-day paths resample the residuals, and the method is then fitted to their standardised
    /// sums, unless [`Self::drawing`] says otherwise.
    pub fn new(distribution: impl RiskDistribution + 'static) -> Self {
        Self {
            distribution: remembered(distribution),
            draws: None,
        }
    }

    /// Multi-day paths take these draws, and VaR is read straight from their sums.
    #[must_use]
    pub fn drawing(self, draws: Draws) -> Self {
        Self {
            draws: Some(draws),
            ..self
        }
    }

    /// The distribution of the next standardised residual.
    pub fn distribution(&self) -> &Arc<dyn RiskDistribution> {
        &self.distribution
    }

    pub(crate) fn draws(&self) -> Option<&Draws> {
        self.draws.as_ref()
    }
}
