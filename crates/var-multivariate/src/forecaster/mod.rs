//! The state of a fitted model, and what follows from it.
//!
//! Every model has the same form. Each of its *series* is an asset or a factor; the first few have
//! a volatility model and the rest a constant scale. Divided by those, the series have a covariance
//! that follows a recursion, or they are uncorrelated. Factors are then mixed into assets.

mod forecast;
#[cfg(feature = "serde")]
mod saved;
mod simulate;
mod window;

use std::sync::Arc;

use ndarray::{Array1, Array2, ArrayView1, ArrayView2};
use var_garch::{Forecaster, ModelError};
use var_returns::Series;

pub use self::forecast::{CovarianceForecast, PortfolioForecast};
#[cfg(feature = "serde")]
pub use self::saved::SavedCovariance;
pub use self::simulate::JointSimulation;
pub(crate) use self::window::Window;
use crate::factor::{Loadings, Tails};
use crate::kernel::{Moments, correlation};
use crate::law::Elliptical;
use crate::{CovarianceError, CovarianceModel};

/// A standardised return beyond this would overflow the recursion.
const GREATEST_SHOCK: f64 = 1e100;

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
    pub(crate) form: Arc<Form>,
    pub(crate) margins: Vec<Forecaster>,
    pub(crate) moments: Option<Moments>,
    pub(crate) window: Option<Window>,
    pub(crate) days_seen: usize,
}

/// What updates leave as it is.
#[derive(Debug)]
pub(crate) struct Form {
    pub(crate) model: Arc<CovarianceModel>,
    pub(crate) is_converged: bool,
    pub(crate) assets: Vec<String>,
    pub(crate) loadings: Option<Loadings>,
    /// The scale of each series that has no volatility model.
    pub(crate) scales: Vec<f64>,
    /// The recursion's and the joint law's parameters, as their shape lays them out.
    pub(crate) point: Vec<f64>,
    pub(crate) law: Elliptical,
    /// If the series are independent, the tails of each; these then take the place of the law.
    pub(crate) tails: Vec<Tails>,
    /// The series in an order that the data decide. Simulation follows it, so that the same seed
    /// gives the same paths whatever the order of the columns.
    pub(crate) order: Vec<usize>,
}

impl Form {
    /// The form with no series yet.
    pub(crate) fn new(model: Arc<CovarianceModel>, assets: Vec<String>) -> Self {
        Self {
            model,
            is_converged: true,
            assets,
            loadings: None,
            scales: Vec::new(),
            point: Vec::new(),
            law: Elliptical::default(),
            tails: Vec::new(),
            order: Vec::new(),
        }
    }

    /// A portfolio's weight on each series.
    pub(crate) fn exposures(&self, weights: &[f64]) -> Result<Array1<f64>, CovarianceError> {
        CovarianceError::check_length("weights", weights.len(), self.assets.len())?;
        CovarianceError::check_finite("a weight", weights)?;
        let weights = ArrayView1::from(weights);
        Ok(self.loadings.as_ref().map_or_else(
            || weights.to_owned(),
            |loadings| weights.dot(&loadings.mixing),
        ))
    }

    /// The assets' values, given those of the series.
    fn mix(&self, series: Array1<f64>) -> Array1<f64> {
        match &self.loadings {
            Some(loadings) => loadings.mixing.dot(&series),
            None => series,
        }
    }

    /// The assets' covariance, given that of the series.
    pub(crate) fn mix_covariance(&self, series: Array2<f64>) -> Array2<f64> {
        let Some(Loadings { mixing, .. }) = &self.loadings else {
            return series;
        };
        let assets = (mixing * &series.diag()).dot(&mixing.t());
        (&assets + &assets.t()) * 0.5
    }

    fn margin_error(&self, index: usize, cause: ModelError) -> CovarianceError {
        let series = match self.loadings {
            Some(_) => factor_name(index),
            None => self.assets[index].clone(),
        };
        CovarianceError::Margin {
            series,
            cause: Box::new(cause),
        }
    }
}

pub(crate) fn factor_name(index: usize) -> String {
    format!("factor {}", index + 1)
}

impl CovarianceForecaster {
    /// The specification that was fitted.
    pub fn model(&self) -> &CovarianceModel {
        &self.form.model
    }

    /// Whether every search behind its parameters converged.
    pub fn converged(&self) -> bool {
        self.form.is_converged
    }

    /// The days of the sample, and those taken since.
    pub fn days_seen(&self) -> usize {
        self.days_seen
    }

    /// The assets' names, in the order of the columns.
    pub fn assets(&self) -> &[String] {
        &self.form.assets
    }

    /// The forecaster of each asset, or of each modelled factor. Moving averages have none.
    pub fn margins(&self) -> &[Forecaster] {
        &self.margins
    }

    /// A factor model's assets × factors matrix: the returns are this times the factors, which have
    /// a mean square of 1. The modelled factors come first.
    pub fn mixing(&self) -> Option<ArrayView2<'_, f64>> {
        Some(self.form.loadings.as_ref()?.mixing.view())
    }

    /// Makes a sample covariance keep its oldest day as each new one comes. Other models ignore this.
    #[must_use]
    pub fn expanding(mut self) -> Self {
        if let Some(window) = &mut self.window {
            window.is_expanding = true;
        }
        self
    }

    /// Takes in a new day's return on each asset, at a cost that does not grow with the sample.
    ///
    /// # Errors
    ///
    /// If there is not one finite return an asset, or one is too large to absorb. The state is then
    /// as it was.
    pub fn update(&mut self, returns: &[f64]) -> Result<(), CovarianceError> {
        CovarianceError::check_length("returns", returns.len(), self.assets().len())?;
        let returns = ArrayView1::from(returns.finite_values()?);
        let series = self
            .form
            .loadings
            .as_ref()
            .map_or_else(|| returns.to_owned(), |l| l.unmixing.dot(&returns));
        let shocks = ((&series - self.next_series_means()) / self.next_scales()).to_vec();
        if !shocks.iter().all(|shock| shock.abs() < GREATEST_SHOCK) {
            return Err(CovarianceError::NotFinite(
                "the square of a standardised return",
            ));
        }
        let mut margins = self.margins.clone();
        for (index, (margin, &value)) in margins.iter_mut().zip(&series).enumerate() {
            margin
                .update(value)
                .map_err(|cause| self.form.margin_error(index, cause))?;
        }
        self.margins = margins;
        self.days_seen = self.days_seen.saturating_add(1);
        match (&mut self.moments, &mut self.window) {
            (Some(moments), Some(window)) => {
                window.update(&shocks, &mut moments.stages[0]);
                moments.recursion.target = Arc::new(moments.stages[0].clone());
            }
            (Some(moments), None) => moments.update(&shocks),
            (None, _) => {}
        }
        Ok(())
    }

    /// Each asset's mean on the next day.
    pub fn next_means(&self) -> Array1<f64> {
        self.form.mix(self.next_series_means())
    }

    /// The assets' covariance on the next day.
    pub fn next_covariance(&self) -> Array2<f64> {
        self.form.mix_covariance(series_covariance(
            self.moments.as_ref(),
            self.next_scales().view(),
        ))
    }

    /// The assets' correlation on the next day.
    pub fn next_correlation(&self) -> Array2<f64> {
        correlation(&self.next_covariance())
    }

    fn next_series_means(&self) -> Array1<f64> {
        let constant = self.form.scales.iter().map(|_| 0.0);
        self.margins
            .iter()
            .map(Forecaster::next_mean)
            .chain(constant)
            .collect()
    }

    fn next_scales(&self) -> Array1<f64> {
        let modelled = self
            .margins
            .iter()
            .map(|margin| margin.next_variance().sqrt());
        modelled.chain(self.form.scales.iter().copied()).collect()
    }
}

/// The covariance of the series on a day when they have these `scales`.
pub(crate) fn series_covariance(
    moments: Option<&Moments>,
    scales: ArrayView1<'_, f64>,
) -> Array2<f64> {
    let mut covariance = moments.map_or_else(|| Array2::eye(scales.len()), Moments::next);
    rescale(&mut covariance, scales);
    covariance
}

fn rescale(covariance: &mut Array2<f64>, scales: ArrayView1<'_, f64>) {
    for (mut row, own) in covariance.rows_mut().into_iter().zip(scales) {
        row.zip_mut_with(&scales, |entry, other| *entry *= own * other);
    }
}
