use ndarray::{Array2, ArrayView1};
use var_returns::{Level, Risk, Series, Tail};

use crate::horizon::{check_horizon, check_paths, check_stored};
use crate::{
    Ahead, Day, Forecast, Memory, RiskError, RiskForecaster, RiskModel, TermStructure, Window,
};

/// A fitted risk model that takes each new return, as a live risk service would.
///
/// ```
/// use var_quantile::{Historical, RiskModel};
/// use var_returns::{Level, Tail};
///
/// let returns: Vec<f64> = (0..100).map(|day| f64::from(day).sin()).collect();
/// let mut fitted = Historical::default().fit(&returns)?;
/// fitted.update(-3.0)?;
/// assert_eq!(fitted.risk(Level::confidence(0.99)?, Tail::Left)?.var(), 3.0);
///
/// let ten_days = fitted.forecast(10)?.risk(Level::confidence(0.95)?, Tail::Left)?;
/// assert!(ten_days.es() >= Some(ten_days.var()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct FittedRisk {
    name: String,
    pub(crate) forecaster: Box<dyn RiskForecaster>,
    pub(crate) weights: Vec<f64>,
    pub(crate) position: usize,
    pub(crate) seed: u64,
}

impl FittedRisk {
    /// Fits `model` to a window of a series or of a portfolio.
    ///
    /// # Errors
    ///
    /// If the window cannot be fitted.
    pub fn new(model: &dyn RiskModel, window: &Window<'_>) -> Result<Self, RiskError> {
        let forecaster = model.estimate(window, &mut Memory::default())?;
        let (weights, position) = (window.next_weights(), window.positions().end);
        Ok(Self::from_parts(
            model.name(),
            forecaster,
            weights,
            position,
        ))
    }

    pub(crate) fn from_parts(
        name: String,
        forecaster: Box<dyn RiskForecaster>,
        weights: &[f64],
        position: usize,
    ) -> Self {
        Self {
            name,
            forecaster,
            weights: weights.to_vec(),
            position,
            seed: 0,
        }
    }

    /// Sets the seed of its simulations, which is 0 by default. Each day has its own draws.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The model's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Tomorrow's VaR and expected shortfall.
    ///
    /// # Errors
    ///
    /// If the model does not reach `level`, or a figure is not finite.
    pub fn risk(&self, level: Level, tail: Tail) -> Result<Risk, RiskError> {
        self.forecast(1)?.risk(level, tail)
    }

    /// The distribution of the sum of the next `horizon` returns, with its caveats.
    ///
    /// # Errors
    ///
    /// If `horizon` is 0 or past [`MAX_HORIZON`](crate::MAX_HORIZON), or the model cannot reach it.
    pub fn forecast(&self, horizon: usize) -> Result<Forecast, RiskError> {
        check_horizon(horizon)?;
        self.forecaster.forecast(horizon, &self.ahead())
    }

    /// VaR and expected shortfall at each level, for each horizon up to `horizon`. A model that
    /// simulates does so once.
    ///
    /// # Errors
    ///
    /// As [`Self::forecast`] and [`Self::risk`].
    pub fn term_structure(
        &self,
        levels: &[Level],
        tail: Tail,
        horizon: usize,
    ) -> Result<TermStructure, RiskError> {
        check_horizon(horizon)?;
        TermStructure::new(&*self.forecaster, &self.ahead(), levels, tail, horizon)
    }

    /// Simulated daily returns, a row for each of `paths` and a column for each day of `horizon`.
    /// With the model's own number of paths, these are the ones behind its multi-day figures.
    ///
    /// # Errors
    ///
    /// If the model has no paths, a size is 0 or past its limit, or a path overflows.
    pub fn paths(&self, horizon: usize, paths: usize) -> Result<Array2<f64>, RiskError> {
        check_horizon(horizon)?;
        check_paths(paths)?;
        check_stored(paths, horizon)?;
        let mut table = Array2::from_elem((paths, horizon), f64::NAN);
        let mut days = table.columns_mut().into_iter();
        let mut store = |returns: &[f64]| {
            if let Some(mut day) = days.next().filter(|_| returns.len() == paths) {
                day.assign(&ArrayView1::from(returns));
            }
        };
        self.forecaster
            .simulate(horizon, paths, &self.ahead(), &mut store)?;
        match table.iter().all(|value| value.is_finite()) {
            true => Ok(table),
            false => Err(RiskError::Overflow("a simulated return")),
        }
    }

    /// Takes in a new return of a single series.
    ///
    /// # Errors
    ///
    /// If it is not finite, or the model was fitted to several assets.
    pub fn update(&mut self, value: f64) -> Result<(), RiskError> {
        self.update_assets(&[value])
    }

    /// Takes in a new day's return on each asset.
    ///
    /// # Errors
    ///
    /// If one is not finite, or there is not one an asset.
    pub fn update_assets(&mut self, returns: &[f64]) -> Result<(), RiskError> {
        self.forecaster.update(&Day::new(returns, &self.weights)?)?;
        self.position += 1;
        Ok(())
    }

    /// Changes the weights held from now on. A covariance model's forecast follows at once; a model
    /// of the portfolio's own return learns of them only through the returns that they earn.
    ///
    /// # Errors
    ///
    /// If one is not finite, or there is not one an asset.
    pub fn set_weights(&mut self, weights: &[f64]) -> Result<(), RiskError> {
        RiskError::check_length("weights", self.weights.len(), weights.len())?;
        self.weights.copy_from_slice(weights.finite_values()?);
        Ok(())
    }

    fn ahead(&self) -> Ahead<'_> {
        Ahead::new(&self.weights, self.seed, self.position)
    }
}
