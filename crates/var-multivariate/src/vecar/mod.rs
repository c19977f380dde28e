//! A vector autoregression as the mean of any covariance model.

mod ridge;
mod state;

use ndarray::{Array2, ArrayView1, ArrayView2};
use var_garch::{Fit, Model};
use var_numerics::optimise::Stop;

use self::state::{Lags, VecarState};
use crate::open::of_type;
use crate::{
    CovarianceError, CovarianceEstimate, CovarianceEstimator, CovarianceFit, CovarianceModel,
    CovarianceState, JointEstimate, MAX_ASSETS, MAX_ORDER, Memory, PanelView, PortfolioHistory,
};
#[cfg(feature = "serde")]
use crate::{SavedCovariance, saved::require};

/// A vector autoregression as the mean of a covariance model (`vecar(1)+dcc`): each asset's return
/// depends on the last days' returns of all, as when markets close at different hours.
///
/// The covariance model is fitted to its residuals. Each asset's coefficients are a ridge regression
/// whose penalty the data set, so they fall to 0 where the lags foretell nothing. There is no constant.
///
/// ```
/// use ndarray::Array2;
/// use var_multivariate::{Ccc, Vecar};
///
/// // The second market follows half of the first one's move a day later.
/// let mut random = var_numerics::Random::seeded(1);
/// let mut returns = Array2::from_shape_simple_fn((1000, 2), || random.normal());
/// (1..1000).for_each(|day| returns[[day, 1]] += 0.5 * returns[[day - 1, 0]]);
///
/// let model = Vecar::new(1, Ccc::default());
/// let ten_days = model.fit(&returns)?.forecaster().forecast(10)?.covariance_of_sum;
/// assert!((ten_days[[0, 1]] - 4.5).abs() < 1.5);
/// assert_eq!(model.name(), "vecar(1)+ccc");
/// assert!(Vecar::new(0, Ccc::default()).fit(&returns).is_err());
/// # Ok::<(), var_multivariate::CovarianceError>(())
/// ```
#[derive(Debug, Clone)]
pub struct Vecar {
    lags: usize,
    inner: CovarianceModel,
}

impl Vecar {
    /// The mean with this many `lags`, from 1 to [`MAX_ORDER`], under the covariance `model`.
    pub fn new(lags: usize, model: impl Into<CovarianceModel>) -> Self {
        Self {
            lags,
            inner: model.into(),
        }
    }

    /// The number of lags.
    pub fn lags(&self) -> usize {
        self.lags
    }

    /// The model of the residuals.
    pub fn inner(&self) -> &CovarianceModel {
        &self.inner
    }

    /// The coefficients on `returns`, as assets × (lags × assets): a row gives that asset's mean from
    /// the returns of the day before, then those of the day before that, and so on.
    ///
    /// # Errors
    ///
    /// If the lags are out of range or explosive, or the panel is unusable.
    pub fn coefficients<'a>(
        &self,
        returns: impl Into<PanelView<'a>>,
    ) -> Result<Array2<f64>, CovarianceError> {
        let returns = returns.into();
        returns.check()?;
        self.check(returns.values().ncols())?;
        let coefficients = ridge::coefficients(returns, self.lags)?;
        Lags::at_rest(coefficients.clone()).check_decay()?;
        Ok(coefficients)
    }

    /// The coefficients that `saved` begins with, and the lagged returns that follow them.
    #[cfg(feature = "serde")]
    fn restore_lags(&self, saved: &SavedCovariance) -> Result<Lags, CovarianceError> {
        let assets = saved.assets().len();
        let width = self.lags * assets;
        require(
            saved.numbers().len() == (assets + 1) * width,
            "its mean has the wrong size",
        )?;
        let (cells, past) = saved.numbers().split_at(assets * width);
        let mut lags = Lags::at_rest(Array2::from_shape_fn((assets, width), |(i, j)| {
            cells[i * width + j]
        }));
        lags.check_decay()?;
        lags.past.column_mut(0).assign(&ArrayView1::from(past));
        Ok(lags)
    }
}

impl CovarianceEstimator for Vecar {
    fn name(&self) -> String {
        format!("vecar({})+{}", self.lags, self.inner)
    }

    fn check(&self, assets: usize) -> Result<(), CovarianceError> {
        let most = MAX_ORDER.min(MAX_ASSETS / assets.max(1));
        CovarianceError::check_size("the number of lags in the mean", self.lags, 1..=most)?;
        self.inner.estimator().check(assets)
    }

    fn estimate(
        &self,
        window: PanelView<'_>,
        warm: &mut Memory,
    ) -> Result<Box<dyn CovarianceEstimate>, CovarianceError> {
        let mut lags = Lags::at_rest(self.coefficients(window)?);
        let residuals = lags.take_window(window.values());
        let tracker = warm.get_or_insert_with(|| self.inner.tracker());
        let inner = tracker.refit(window.with_values(residuals.view()))?;
        Ok(Box::new(VecarFit { lags, inner }))
    }

    fn mean_has_memory(&self) -> bool {
        true
    }

    fn has_rival_fits(&self, assets: usize) -> bool {
        self.inner.estimator().has_rival_fits(assets)
    }

    fn needed_inputs(&self) -> Vec<String> {
        self.inner.estimator().needed_inputs()
    }

    fn same_as(&self, other: &dyn CovarianceEstimator) -> bool {
        of_type::<Self>(other)
            .is_some_and(|other| self.lags == other.lags && self.inner.same_as(&other.inner))
    }

    fn margin_models(&self) -> &[Model] {
        self.inner.margin_models()
    }

    fn map_margins(&self, change: &mut dyn FnMut(Model) -> Model) -> Option<CovarianceModel> {
        Some(Self::new(self.lags, self.inner.clone().map_margins(change)).into())
    }

    #[cfg(feature = "serde")]
    fn restore(
        &self,
        saved: &SavedCovariance,
    ) -> Result<Box<dyn CovarianceState>, CovarianceError> {
        let (lags, inner) = (
            self.restore_lags(saved)?,
            saved.inner()?.restore(&self.inner)?,
        );
        Ok(Box::new(VecarState { lags, inner }))
    }

    #[cfg(feature = "serde")]
    fn restore_estimate(
        &self,
        saved: &SavedCovariance,
        window: PanelView<'_>,
    ) -> Result<Box<dyn CovarianceEstimate>, CovarianceError> {
        let (lags, inner) = (
            self.restore_lags(saved)?,
            saved.inner()?.restore_fit(&self.inner)?,
        );
        require(
            inner.returns().dim() == window.values().dim(),
            "its residuals are of other days",
        )?;
        Ok(Box::new(VecarFit { lags, inner }))
    }
}

/// The lags after the last day, and the fit of their residuals, which speaks for the window.
#[derive(Debug)]
struct VecarFit {
    lags: Lags,
    inner: CovarianceFit,
}

macro_rules! from_inner {
    ($($method:ident($($argument:ident: $kind:ty)?) -> $result:ty;)*) => {$(
        fn $method(&self $(, $argument: $kind)?) -> $result {
            self.inner.estimate().$method($($argument)?)
        }
    )*};
}

impl CovarianceEstimate for VecarFit {
    fn state(&self) -> Box<dyn CovarianceState> {
        Box::new(VecarState {
            lags: self.lags.clone(),
            inner: self.inner.forecaster().clone(),
        })
    }

    /// Each coefficient counts in full unless its whole equation is 0.
    fn parameter_count(&self) -> usize {
        self.inner.parameter_count() + self.lags.coefficients.iter().filter(|&&x| x != 0.0).count()
    }

    #[cfg(feature = "serde")]
    fn save(&self) -> Option<SavedCovariance> {
        Some(
            self.lags
                .saved()
                .holding(self.inner.save_with_sample().ok()?),
        )
    }

    from_inner! {
        each_covariance(visit: &mut dyn FnMut(&Array2<f64>)) -> Result<(), CovarianceError>;
        portfolio_history(weights: ArrayView1<'_, f64>) -> Result<PortfolioHistory, CovarianceError>;
        portfolio_covariances(weights: ArrayView1<'_, f64>) -> Result<Array2<f64>, CovarianceError>;
        shocks() -> Array2<f64>;
        standardised_residuals() -> Array2<f64>;
        innovations() -> ArrayView2<'_, f64>;
        series_names() -> Option<Vec<String>>;
        average_correlations() -> Result<Vec<f64>, CovarianceError>;
        margins() -> &[Fit];
        stop() -> Stop;
        parameters() -> Vec<(String, f64)>;
        estimates() -> Vec<JointEstimate>;
        log_likelihood() -> Option<f64>;
        log_likelihood_at(values: &[f64]) -> Result<Option<f64>, CovarianceError>;
        is_composite() -> bool;
    }
}
