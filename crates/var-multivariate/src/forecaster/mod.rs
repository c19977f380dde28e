//! The state of any fitted model, behind checks of what goes in and what comes out.

mod forecast;
mod recent;
#[cfg(feature = "serde")]
mod saved;
mod simulate;

use std::sync::Arc;

use ndarray::{Array1, Array2, ArrayView1, ArrayView2};
use var_garch::Forecaster;
use var_returns::Series;

use self::recent::Recent;
use crate::matrix::correlation;
use crate::{CovarianceError, CovarianceEstimate, CovarianceModel, CovarianceState, PanelView};

/// A fitted covariance model at one moment. Its parameters are held while it takes each new day.
///
/// ```
/// use ndarray::array;
/// use var_multivariate::MultivariateEwma;
///
/// let fit = MultivariateEwma::new(0.5).fit(&array![[1.0, 1.0], [-1.0, 1.0], [1.0, -1.0]])?;
/// let mut forecaster = fit.forecaster().clone();
/// forecaster.update(&[3.0, 0.0])?;
/// assert!((forecaster.next_covariance()[[0, 0]] - 5.0).abs() < 1e-12);
/// # Ok::<(), var_multivariate::CovarianceError>(())
/// ```
#[derive(Debug, Clone)]
pub struct CovarianceForecaster {
    model: CovarianceModel,
    assets: Arc<[String]>,
    is_converged: bool,
    days_seen: usize,
    recent: Recent,
    state: Box<dyn CovarianceState>,
}

impl CovarianceForecaster {
    pub(crate) fn new(
        model: CovarianceModel,
        window: PanelView<'_>,
        estimate: &dyn CovarianceEstimate,
    ) -> Result<Self, CovarianceError> {
        let forecaster = Self {
            model,
            assets: window.names().into(),
            is_converged: estimate.stop().is_converged(),
            days_seen: window.values().nrows(),
            recent: Recent::of(window.values()),
            state: estimate.state(),
        };
        forecaster.checked()
    }

    fn checked(self) -> Result<Self, CovarianceError> {
        let (covariance, assets) = (self.next_covariance(), self.assets.len());
        CovarianceError::check_length("rows of the covariance", covariance.nrows(), assets)?;
        CovarianceError::check_length("columns of the covariance", covariance.ncols(), assets)?;
        CovarianceError::check_length("means", self.next_means().len(), assets)?;
        CovarianceError::check_finite("the next covariance", &covariance)?;
        Ok(self)
    }

    /// The specification that was fitted.
    pub fn model(&self) -> &CovarianceModel {
        &self.model
    }

    /// Whether every search behind its parameters converged.
    pub fn converged(&self) -> bool {
        self.is_converged
    }

    /// The days of the sample, and those taken since.
    pub fn days_seen(&self) -> usize {
        self.days_seen
    }

    /// The assets' names, in the order of the columns.
    pub fn assets(&self) -> &[String] {
        &self.assets
    }

    /// The forecaster of each asset, or of each modelled factor. Moving averages have none.
    pub fn margins(&self) -> &[Forecaster] {
        self.state.margins()
    }

    /// A factor model's assets × factors matrix: the returns are this times the factors, which have
    /// a mean square of 1. The modelled factors come first.
    pub fn mixing(&self) -> Option<ArrayView2<'_, f64>> {
        self.state.mixing()
    }

    /// Makes a sample covariance keep its oldest day as each new one comes. Other models ignore this.
    #[must_use]
    pub fn expanding(mut self) -> Self {
        self.state.expand();
        self
    }

    /// Takes in a new day's return on each asset, at a cost that does not grow with the sample.
    ///
    /// # Errors
    ///
    /// If there is not one finite return an asset, or one is too large to absorb. The state is then
    /// as it was.
    pub fn update(&mut self, returns: &[f64]) -> Result<(), CovarianceError> {
        self.update_inputs(returns, &[])
    }

    /// The same with that day's `inputs`, for margins that read any. An asset's own is named as
    /// `AXP.range` is.
    ///
    /// # Errors
    ///
    /// As [`update`](Self::update), or if a margin lacks an input.
    pub fn update_inputs(
        &mut self,
        returns: &[f64],
        inputs: &[(&str, f64)],
    ) -> Result<(), CovarianceError> {
        CovarianceError::check_length("returns", returns.len(), self.assets().len())?;
        let returns = ArrayView1::from(returns.finite_values()?);
        self.state.update_inputs(returns, inputs)?;
        self.recent.push(returns);
        self.days_seen = self.days_seen.saturating_add(1);
        Ok(())
    }

    /// Each asset's mean on the next day.
    pub fn next_means(&self) -> Array1<f64> {
        self.state
            .means()
            .unwrap_or_else(|| Array1::zeros(self.assets.len()))
    }

    /// The assets' covariance on the next day.
    pub fn next_covariance(&self) -> Array2<f64> {
        self.state.covariance()
    }

    /// The assets' correlation on the next day.
    pub fn next_correlation(&self) -> Array2<f64> {
        correlation(&self.next_covariance())
    }

    /// `weights`, once there is known to be a finite one for each asset.
    pub(crate) fn weights<'a>(
        &self,
        weights: &'a [f64],
    ) -> Result<ArrayView1<'a, f64>, CovarianceError> {
        CovarianceError::check_length("weights", weights.len(), self.assets.len())?;
        CovarianceError::check_finite("a weight", weights)?;
        Ok(weights.into())
    }
}
