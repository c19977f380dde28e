use var_garch::{Fit, Forecaster};
use var_multivariate::{CovarianceFit, CovarianceForecaster};

use crate::RegimeFit;

/// What a fitted scale model is made of.
#[doc(hidden)]
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum ScaleState<'a> {
    /// A volatility model of one series.
    Volatility {
        /// Its estimates and residuals.
        fit: &'a Fit,
        /// Its state after the latest update.
        forecaster: &'a Forecaster,
    },
    /// A covariance model of the assets.
    Joint(JointState<'a>),
    /// Two regimes of a volatility model, after the latest update.
    Regimes(&'a RegimeFit),
}

/// A fitted covariance model, with the portfolio whose residuals the quantile methods see.
#[doc(hidden)]
#[derive(Debug, Clone, Copy)]
pub struct JointState<'a> {
    /// A state that was restored may have lost its sample.
    pub(crate) fit: Option<&'a CovarianceFit>,
    pub(crate) forecaster: &'a CovarianceForecaster,
    pub(crate) weights: &'a [f64],
}

impl<'a> ScaleState<'a> {
    pub(crate) fn joint(self) -> Option<JointState<'a>> {
        match self {
            Self::Joint(joint) => Some(joint),
            Self::Volatility { .. } | Self::Regimes(_) => None,
        }
    }
}
