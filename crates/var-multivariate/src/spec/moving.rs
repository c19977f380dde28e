use super::{CovarianceModel, Family, Margins};
use crate::JointLaw;
use crate::estimate::Shape;
use crate::kernel::Kind;

pub(super) const USUAL_DECAY: f64 = 0.94;

/// The mean of the outer products of the window's returns (`cov`), taken about zero. Each update
/// moves the window on. A portfolio's variance is that of `ma` on its own return.
///
/// ```
/// use ndarray::array;
/// use var_multivariate::SampleCovariance;
///
/// let fit = SampleCovariance::default().fit(&array![[1.0, 2.0], [-1.0, 0.0], [2.0, -1.0]])?;
/// assert!((fit.forecaster().next_covariance()[[0, 0]] - 2.0).abs() < 1e-14);
/// # Ok::<(), var_multivariate::CovarianceError>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct SampleCovariance {
    law: JointLaw,
}

impl SampleCovariance {
    /// Sets the joint law, which is normal by default.
    #[must_use]
    pub fn errors(self, law: JointLaw) -> Self {
        Self { law }
    }
}

/// RiskMetrics' exponentially weighted covariance (`mewma`): `H' = decay H + (1 - decay) r rᵀ`, from
/// the sample covariance. A portfolio's variance is that of `ewma` on its own return.
///
/// ```
/// use var_multivariate::MultivariateEwma;
///
/// assert_eq!(MultivariateEwma::default().name(), "mewma");
/// assert_eq!(MultivariateEwma::new(0.97).name(), "mewma(0.97)");
/// ```
#[derive(Debug, Clone)]
pub struct MultivariateEwma {
    decay: f64,
    law: JointLaw,
}

impl MultivariateEwma {
    /// The average with this decay, between 0 and 1. The default is 0.94.
    pub fn new(decay: f64) -> Self {
        Self {
            decay,
            law: JointLaw::Normal,
        }
    }

    /// Sets the joint law, which is normal by default.
    #[must_use]
    pub fn errors(self, law: JointLaw) -> Self {
        Self { law, ..self }
    }
}

impl Default for MultivariateEwma {
    fn default() -> Self {
        Self::new(USUAL_DECAY)
    }
}

impl From<SampleCovariance> for CovarianceModel {
    fn from(model: SampleCovariance) -> Self {
        moving(None, model.law)
    }
}

impl From<MultivariateEwma> for CovarianceModel {
    fn from(model: MultivariateEwma) -> Self {
        moving(Some(model.decay), model.law)
    }
}

fn moving(decay: Option<f64>, law: JointLaw) -> CovarianceModel {
    let lags = usize::from(decay.is_some());
    let shape = Shape {
        kind: Kind::Covariance,
        law,
        ..Shape::new(lags, lags)
    };
    CovarianceModel {
        family: Family::Moving { shape, decay },
        margins: Margins::default(),
    }
}
