//! Any fitted covariance model, with the sample that it was fitted to.

mod history;
mod likelihood;
mod resampling;
#[cfg(feature = "serde")]
mod saved;
mod summary;

use std::sync::Arc;

use ndarray::{Array2, ArrayView2};
use var_garch::Fit;
use var_numerics::optimise::Stop;

use crate::{
    ConstancyTest, CovarianceError, CovarianceEstimate, CovarianceForecaster, CovarianceModel,
    JointEstimate, PanelView,
};

/// A covariance model fitted to a panel. It is cheap to clone, and serves any number of portfolios.
///
/// It keeps the residuals but no path of matrices: those are computed when asked for.
///
/// ```
/// use ndarray::Array2;
/// use var_multivariate::Dcc;
///
/// let mut random = var_numerics::Random::seeded(1);
/// let returns = Array2::from_shape_simple_fn((500, 3), || random.normal());
///
/// let fit = Dcc::new(1, 1).fit(&returns)?;
/// assert!(fit.converged() && fit.parameter("a") < Some(0.05));
/// assert_eq!(fit.average_correlations()?.len(), 500);
/// println!("{fit}");
/// # Ok::<(), var_multivariate::CovarianceError>(())
/// ```
#[derive(Debug, Clone)]
pub struct CovarianceFit(Arc<Inner>);

#[derive(Debug)]
struct Inner {
    forecaster: CovarianceForecaster,
    returns: Array2<f64>,
    estimate: Box<dyn CovarianceEstimate>,
}

impl CovarianceFit {
    pub(crate) fn new(
        model: CovarianceModel,
        window: PanelView<'_>,
        estimate: Box<dyn CovarianceEstimate>,
    ) -> Result<Self, CovarianceError> {
        Ok(Self(Arc::new(Inner {
            forecaster: CovarianceForecaster::new(model, window, &*estimate)?,
            returns: window.values().to_owned(),
            estimate,
        })))
    }

    /// The model's name.
    pub fn name(&self) -> String {
        self.forecaster().model().name()
    }

    /// The number of days in the sample.
    pub fn observations(&self) -> usize {
        self.0.returns.nrows()
    }

    /// The state after the last day, from which come forecasts and simulations.
    pub fn forecaster(&self) -> &CovarianceForecaster {
        &self.0.forecaster
    }

    /// The fit of each asset, or of each modelled factor. Moving averages have none.
    pub fn margins(&self) -> &[Fit] {
        self.estimate().margins()
    }

    /// Whether every search converged: each margin's, and that for the joint parameters or factors.
    pub fn converged(&self) -> bool {
        self.stop().is_converged()
    }

    /// Why the first search that did not converge ended, or else why the last one did.
    pub fn stop(&self) -> Stop {
        self.estimate().stop()
    }

    /// The estimated parameters that the assets share, by name: `a`, `g`, `b` (numbered if there are
    /// several lags) and `nu`.
    pub fn parameters(&self) -> Vec<(String, f64)> {
        self.estimate().parameters()
    }

    /// The value of one of the [`parameters`](Self::parameters).
    pub fn parameter(&self, name: &str) -> Option<f64> {
        self.parameters()
            .into_iter()
            .find(|(own, _)| own == name)
            .map(|(_, value)| value)
    }

    /// The [`parameters`](Self::parameters) with their standard errors, computed on each call.
    pub fn estimates(&self) -> Vec<JointEstimate> {
        self.estimate().estimates()
    }

    /// Each asset's or factor's returns less their mean and over their scale, as days × series. They
    /// keep their correlation. A moving average's scale is the root mean square.
    pub fn standardised_residuals(&self) -> Array2<f64> {
        self.estimate().standardised_residuals()
    }

    /// Engle and Sheppard's test of whether the [standardised
    /// residuals](Self::standardised_residuals) have constant correlation. Five lags are usual.
    ///
    /// # Errors
    ///
    /// If there are fewer than two series, they are linearly dependent, or `lags` is 0, above
    /// [`MAX_TEST_LAGS`](crate::MAX_TEST_LAGS) or above a third of the days.
    pub fn constancy_test(&self, lags: usize) -> Result<ConstancyTest, CovarianceError> {
        ConstancyTest::new(
            self.standardised_residuals().view(),
            &self.series_names(),
            lags,
        )
    }

    /// The sample's returns, as days × assets.
    pub fn returns(&self) -> ArrayView2<'_, f64> {
        self.0.returns.view()
    }

    /// The estimate inside, for a model that is built on this one.
    pub fn estimate(&self) -> &dyn CovarianceEstimate {
        &*self.0.estimate
    }

    fn series_names(&self) -> Vec<String> {
        self.estimate()
            .series_names()
            .unwrap_or_else(|| self.forecaster().assets().to_vec())
    }
}
