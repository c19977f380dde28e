use std::fmt;
use std::sync::Arc;

use var_garch::Model;

use super::CovarianceEstimator;

/// Any covariance model. Each [`CovarianceEstimator`] converts into it, so that a list can hold several.
///
/// ```
/// use var_multivariate::{CovarianceModel, Dcc, OGarch};
///
/// let models: [CovarianceModel; 2] = [Dcc::new(2, 1).into(), OGarch::default().components(3).into()];
/// assert_eq!(models.map(|model| model.name()), ["dcc(p=2)", "ogarch(k=3)"]);
/// ```
#[derive(Debug, Clone)]
pub struct CovarianceModel(Arc<dyn CovarianceEstimator>);

impl CovarianceModel {
    /// The name shown in results, such as `dcc(gjr, p=2)-t`.
    pub fn name(&self) -> String {
        self.0.name()
    }

    /// The specification inside.
    pub fn estimator(&self) -> &dyn CovarianceEstimator {
        &*self.0
    }

    /// The one model that all margins share, or one for each asset. The sample covariance and
    /// multivariate EWMA have none.
    pub fn margin_models(&self) -> &[Model] {
        self.0.margin_models()
    }

    /// The same model, with each of its [`margin_models`](Self::margin_models) changed in turn.
    #[must_use]
    pub fn map_margins(self, mut change: impl FnMut(Model) -> Model) -> Self {
        self.0.map_margins(&mut change).unwrap_or(self)
    }

    /// Whether `other` gives the same fit on every panel.
    pub fn same_as(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.0.same_as(&*other.0)
    }

    /// Whether its usual multi-day forecast is the one-day forecast times `√h`, as for the sample
    /// covariance and multivariate EWMA.
    pub fn scales_with_root_time(&self) -> bool {
        self.0.scales_with_root_time()
    }
}

impl<M: CovarianceEstimator> From<M> for CovarianceModel {
    fn from(estimator: M) -> Self {
        Self(Arc::new(estimator))
    }
}

impl From<&Self> for CovarianceModel {
    fn from(model: &Self) -> Self {
        model.clone()
    }
}

impl fmt::Display for CovarianceModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name())
    }
}
