//! A risk model that has been fitted, and what can be asked of it.

mod inputs;
mod inside;
mod term_structure;

use std::sync::Arc;

use ndarray::{Array2, ArrayView1, Axis};
use var_returns::{Level, Risk, Series, Tail, Unit};

pub use self::term_structure::{TermPoint, TermStructure};
use crate::exposure::Exposure;
use crate::history::valuation::{Basis, simple_unit};
use crate::horizon::{check_horizon, check_paths, check_stored};
use crate::model::simulation::batches;
use crate::precedent::Precedent;
use crate::screen::Screen;
use crate::{
    Ahead, Attribution, Caveat, Caveats, Forecast, Memory, RiskError, RiskForecaster, RiskModel,
    Window,
};

/// A simulated figure rests on at least this many paths beyond its level, where that can be afforded.
const FEWEST_IN_TAIL: f64 = 20.0;

/// A fitted risk model that takes each new return, as a live risk service would.
///
/// A clone is cheap, and independent: the two share their state only until one is updated.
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
#[derive(Debug, Clone)]
pub struct FittedRisk {
    name: String,
    pub(crate) forecaster: Arc<dyn RiskForecaster>,
    pub(crate) weights: Vec<f64>,
    pub(crate) position: usize,
    pub(crate) seed: u64,
    /// What is held, as a multiple of `weights`.
    pub(crate) leverage: f64,
    /// The unit of the returns, if they are simple ones, which compound.
    pub(crate) simple: Option<Unit>,
    pub(crate) book: Option<Arc<Exposure>>,
    pub(crate) precedent: Arc<Precedent>,
    pub(crate) screen: Arc<Screen>,
}

impl FittedRisk {
    /// Fits `model` to a window of a series or of a portfolio. A model of the portfolio's own
    /// return sees the history that the weights held after the window would have had.
    ///
    /// # Errors
    ///
    /// If the window cannot be fitted.
    pub fn new(model: &dyn RiskModel, window: &Window<'_>) -> Result<Self, RiskError> {
        let forecaster = window.estimate_for_today(model, &mut Memory::default())?;
        let (weights, position) = (window.next_weights(), window.positions().end);
        let todays = window.history().todays_returns(window.positions());
        let fitted = Self::from_parts(model.name(), forecaster, weights, position);
        let names = window.asset_names().unwrap_or_default();
        Ok(Self {
            screen: Arc::new(Screen::new(window.assets(), names, window.convention())),
            simple: simple_unit(window.convention()),
            book: window.history().exposure(position).cloned(),
            ..fitted.after(todays.as_deref().unwrap_or(window.values()))
        })
    }

    /// The same model's fit to another book, whose own returns are `returns`.
    pub(crate) fn with_forecaster(
        &self,
        forecaster: Box<dyn RiskForecaster>,
        book: &Arc<Exposure>,
        returns: &[f64],
    ) -> Self {
        let fitted = Self::from_parts(self.name.clone(), forecaster, &book.weights, self.position);
        let book = Some(Arc::clone(book));
        Self {
            book,
            ..fitted.seed(self.seed).after(returns)
        }
    }

    pub(crate) fn from_parts(
        name: String,
        forecaster: impl Into<Arc<dyn RiskForecaster>>,
        weights: &[f64],
        position: usize,
    ) -> Self {
        Self {
            name,
            forecaster: forecaster.into(),
            weights: weights.to_vec(),
            position,
            seed: 0,
            leverage: 1.0,
            simple: None,
            book: None,
            precedent: Arc::default(),
            screen: Arc::new(Screen::blank(weights.len())),
        }
    }

    /// Goes on from the days that `screen` has seen, and holds its forecasts against them.
    pub(crate) fn screened_by(self, screen: Arc<Screen>) -> Self {
        let returns = screen.earned_by(&self.weights);
        Self { screen, ..self }.after(&returns)
    }

    /// Holds its forecasts against these past `returns`.
    pub(crate) fn after(self, returns: &[f64]) -> Self {
        let precedent = Arc::new(Precedent::new(returns));
        Self { precedent, ..self }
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

    /// The distribution of the sum of the next `horizon` returns, with its caveats. Returns that
    /// are known to be simple ones are compounded.
    ///
    /// # Errors
    ///
    /// If `horizon` is 0 or past [`MAX_HORIZON`](crate::MAX_HORIZON), or the model cannot reach it.
    pub fn forecast(&self, horizon: usize) -> Result<Forecast, RiskError> {
        let ahead = &self.ahead();
        check_horizon(horizon)?;
        let forecast = self.forecaster.forecast(horizon, &ahead.precise())?;
        Ok(self.finished(forecast, horizon, ahead))
    }

    /// The `usual` forecast for `horizon`, or one on more paths if too few of its own lie beyond `level`.
    #[doc(hidden)]
    pub fn reaching(
        &self,
        usual: Forecast,
        level: Level,
        horizon: usize,
    ) -> Result<Forecast, RiskError> {
        let least_paths = (FEWEST_IN_TAIL / level.probability()).round() as usize;
        if usual.fewest_paths().is_none_or(|own| own >= least_paths) {
            return Ok(usual);
        }
        let mut ahead = self.ahead().precise();
        ahead.least_paths = least_paths;
        let forecast = self.forecaster.forecast(horizon, &ahead)?;
        Ok(self.finished(forecast, horizon, &ahead))
    }

    /// The [`forecast`](Self::forecast) on just `paths` paths, if the model simulates. For a
    /// volatility model that takes as many as it needs, whole thousands are the first of those.
    ///
    /// Fits of one model with the same seed and number of days meet the same probabilities on each
    /// path, so the difference between two that are nearly equal has little noise. The exception is
    /// the very number of paths that a model was given, which is its full forecast.
    pub(crate) fn forecast_on(&self, horizon: usize, paths: usize) -> Result<Forecast, RiskError> {
        check_horizon(horizon)?;
        check_paths(paths)?;
        let mut ahead = self.ahead().precise();
        ahead.paths = Some(paths);
        let forecast = self.forecaster.forecast(horizon, &ahead)?;
        Ok(self.finished(forecast, horizon, &ahead))
    }

    pub(crate) fn each_forecast(
        &self,
        horizons: &[usize],
        each: &mut dyn FnMut(usize, Result<Forecast, RiskError>),
    ) {
        let ahead = self.ahead().precise();
        let mut finish = |horizon, forecast: Result<Forecast, _>| {
            each(
                horizon,
                forecast.map(|it| self.finished(it, horizon, &ahead)),
            );
        };
        self.forecaster.forecast_each(horizons, &ahead, &mut finish);
    }

    fn finished(&self, forecast: Forecast, horizon: usize, ahead: &Ahead<'_>) -> Forecast {
        let doubts = Caveats::when(self.screen.has_doubts(), Caveat::SuspectReturn);
        let forecast = forecast.with_caveats(doubts);
        // Single days are no precedent for what options and bonds do over several.
        let forecast = match horizon > 1 && ahead.always_revalues() && self.forecaster.revalues() {
            true => forecast,
            false => forecast.held_against(&self.precedent, horizon),
        };
        ahead.revalue(forecast, horizon)
    }

    /// A model that simulates takes the first `paths` of its forecast's, or its usual number.
    pub(crate) fn attribution(
        &self,
        horizon: usize,
        paths: Option<usize>,
    ) -> Result<Option<Attribution>, RiskError> {
        check_horizon(horizon)?;
        let mut ahead = self.ahead().precise();
        ahead.paths = paths;
        self.forecaster.attribution(horizon, &ahead)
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
        TermStructure::new(self, levels, tail, horizon)
    }

    /// Simulated daily returns, a row for each of `paths` and a column for each day of `horizon`.
    /// With as many as [`Forecast::paths`] gives, these are the ones behind that forecast.
    ///
    /// # Errors
    ///
    /// If the model has no paths, a size is 0 or past its limit, or a path overflows.
    pub fn paths(&self, horizon: usize, paths: usize) -> Result<Array2<f64>, RiskError> {
        check_horizon(horizon)?;
        check_paths(paths)?;
        check_stored(paths, horizon)?;
        let mut table = Array2::from_elem((paths, horizon), f64::NAN);
        let mut rest = table.view_mut();
        for (paths, ahead) in batches(paths, &self.ahead().precise()) {
            let mut batch;
            (batch, rest) = rest.split_at(Axis(0), paths);
            let mut days = batch.columns_mut().into_iter();
            let mut store = |returns: &[f64]| {
                if let Some(mut day) = days.next().filter(|_| returns.len() == paths) {
                    day.assign(&ArrayView1::from(returns));
                }
            };
            self.forecaster
                .simulate(horizon, paths, &ahead, &mut store)?;
        }
        table *= self.leverage;
        match table.iter().all(|value| value.is_finite()) {
            true => Ok(table),
            false => Err(RiskError::Overflow("a simulated return")),
        }
    }

    /// Takes in a new return of a single series. One that looks wrong is taken too, and the
    /// forecasts then carry [`Caveat::SuspectReturn`].
    ///
    /// # Errors
    ///
    /// If it is not finite or too large to absorb, or the model was fitted to several assets. An
    /// update that fails changes nothing.
    pub fn update(&mut self, value: f64) -> Result<(), RiskError> {
        self.update_assets(&[value])
    }

    /// Takes in a new day's return on each asset.
    ///
    /// # Errors
    ///
    /// As for [`update`](Self::update), or if there is not one an asset.
    pub fn update_assets(&mut self, returns: &[f64]) -> Result<(), RiskError> {
        self.update_assets_with(returns, &[])
    }

    /// Changes the weights held from now on, and the forecasts with them. A covariance model takes
    /// any; a model of the portfolio's own return takes only a multiple of those it was fitted to.
    ///
    /// # Errors
    ///
    /// [`RiskError::OtherWeights`] if the model cannot follow them, or if there is not one finite
    /// weight an asset.
    pub fn set_weights(&mut self, weights: &[f64]) -> Result<(), RiskError> {
        RiskError::check_length(
            "weights",
            self.weights.len(),
            weights.finite_values()?.len(),
        )?;
        if self.book.is_some() {
            return Err(RiskError::FitOfBook);
        }
        if self.follows(weights) {
            if weights != self.weights {
                // What other weights earned says nothing of these.
                self.precedent = Arc::new(Precedent::new(&self.screen.earned_by(weights)));
            }
            self.weights.copy_from_slice(weights);
            self.leverage = 1.0;
        } else {
            self.leverage = multiple(weights, &self.weights).ok_or(RiskError::OtherWeights)?;
        }
        Ok(())
    }

    /// A forecaster that does not say is tried: twice the weights must give twice the VaR.
    fn follows(&self, weights: &[f64]) -> bool {
        if let Some(declared) = self.forecaster.takes_any_weights() {
            return declared;
        }
        let is_flat = weights.iter().all(|&weight| weight == 0.0);
        let var = |times: f64| {
            let probe = weights
                .iter()
                .map(|&weight| times * if is_flat { 1.0 } else { weight });
            let probe: Vec<f64> = probe.collect();
            let forecast = self
                .forecaster
                .forecast(1, &Ahead::new(&probe, self.seed, self.position));
            let risk = forecast
                .ok()?
                .risk(Level::confidence(0.95).ok()?, Tail::Left);
            Some(risk.ok()?.var())
        };
        var(1.0)
            .zip(var(2.0))
            .is_some_and(|(once, twice)| (twice - 2.0 * once).abs() <= 1e-3 * once.abs())
    }

    fn ahead(&self) -> Ahead<'_> {
        let basis = self
            .book
            .as_deref()
            .map(Basis::Book)
            .or(self.simple.map(Basis::Simple));
        let mut ahead = Ahead::new(&self.weights, self.seed, self.position);
        ahead.leverage = self.leverage;
        ahead.on(basis.unwrap_or_default())
    }
}

/// The number that `base` times gives `weights`, if there is one.
fn multiple(weights: &[f64], base: &[f64]) -> Option<f64> {
    let (weights, base) = (ArrayView1::from(weights), ArrayView1::from(base));
    if weights == base {
        return Some(1.0);
    }
    let times = weights.dot(&base) / base.dot(&base);
    let rest = &weights - &base * times;
    (rest.dot(&rest) <= 1e-20 * weights.dot(&weights)).then_some(times)
}

#[cfg(test)]
mod tests {
    use var_distributions::StudentT;
    use var_garch::{Gjr, IntoModel};

    use super::*;
    use crate::distribution::usual_level;
    use crate::{Auto, Fhs, IntoScaleModel};

    fn history(seed: u64) -> Vec<f64> {
        let model = Gjr::new(1, 1).errors(StudentT::estimated());
        let process = model.forecaster(&[0.03, 0.03, 0.1, 0.89, 6.0], 1.0);
        let days = process.unwrap().simulate(1000, seed);
        days.unwrap().returns().to_vec()
    }

    fn var(forecast: Result<Forecast, RiskError>) -> f64 {
        let risk = forecast.unwrap().risk(usual_level(), Tail::Left);
        risk.unwrap().var()
    }

    #[test]
    fn a_few_paths_are_the_first_of_the_full_forecast() {
        let model = Gjr::new(1, 1).quantile(Fhs::default());
        let fitted = model.fit(&history(1)).unwrap().seed(3);
        let full = fitted.forecast(10).unwrap();
        let all = full.paths().unwrap();
        assert_eq!(var(fitted.forecast_on(10, all)), var(Ok(full)));

        let table = fitted.paths(10, all).unwrap();
        for paths in [2000, 5000, 7000] {
            let few = fitted.forecast_on(10, paths);
            assert_eq!(few.as_ref().unwrap().paths(), Some(paths));
            let mut sums = table.sum_axis(Axis(1)).to_vec();
            sums[..paths].sort_by(f64::total_cmp);
            assert!((var(few) + sums[paths / 100 - 1]).abs() < 1e-12);
        }
        assert!(fitted.forecast_on(10, 0).is_err());
    }

    #[test]
    fn nearly_equal_fits_have_nearly_equal_figures_on_a_few_paths() {
        let [own, other] = [1, 2].map(history);
        let var_with = |share: f64, seed| {
            let returns = Vec::from_iter(own.iter().zip(&other).map(|(a, b)| a + share * b));
            let fitted = Auto::default().fit(&returns).unwrap().seed(seed);
            var(fitted.forecast_on(10, 5000))
        };
        // Other draws would move the figure by about a percent.
        for seed in 0..4 {
            let change = var_with(1e-4, seed) / var_with(0.0, seed) - 1.0;
            assert!(change != 0.0 && change.abs() < 2e-4, "{change}");
        }
    }
}
