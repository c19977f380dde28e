//! How far VaR and expected shortfall may be off, since their model was estimated.

mod afresh;
mod spread;

use var_garch::{Cascade, Fit, VolatilityModel};
use var_numerics::Random;
use var_returns::{Level, Series, Tail};

use self::afresh::Afresh;
use self::spread::{Unbounded, bounds, has_still_member};
use crate::horizon::BLOCK;
use crate::{FittedRisk, Forecast, RiskError, RiskForecaster, RiskModel, Window, parallel};

/// They give the width to about 11%, for less than a track record's 50 refits cost.
const REFITS: usize = 40;

/// A 90% interval leaves out a tenth, so no more than that may fail.
const FEWEST_REFITS: usize = REFITS - REFITS / 10;

/// Redrawing cannot find a loss that the sample lacks, so a VaR that is read from a sample needs
/// this many of its outcomes beyond the level. Their mean leans on the worst, and needs more.
const FEWEST_BEYOND: f64 = 5.0;
const FEWEST_FOR_SHORTFALL: f64 = 10.0;

/// Refits meet the same draws, so few paths tell them apart: this many, or enough for this tail.
const PATHS: usize = 2 * BLOCK;
const PATHS_BEYOND: f64 = 10.0;

/// Bounds that hold a figure's true value nine times in ten, as far as estimation is to blame.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Interval {
    /// The lower bound.
    pub low: f64,
    /// The upper bound.
    pub high: f64,
}

impl Interval {
    /// How often it is meant to hold the true value.
    pub const CONFIDENCE: f64 = 0.9;

    /// Whether `value` is within the bounds.
    pub fn contains(&self, value: f64) -> bool {
        (self.low..=self.high).contains(&value)
    }
}

/// The intervals of a VaR and its expected shortfall, in their unit.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct RiskInterval {
    /// That of the VaR.
    pub var: Interval,
    /// That of the expected shortfall, unless the fit or over a tenth of its refits have none, or it
    /// is the mean of under ten outcomes of a sample.
    pub es: Option<Interval>,
}

/// A bootstrap of a fitted model: the fits that other histories would have given, each standing at
/// today's close. They give an [`Interval`] for any of its figures.
///
/// It allows for the error in the estimates and in a tail that is taken from the data, and for
/// disagreement among the members of a combination. It does not allow for a wrong model.
///
/// ```
/// use var_garch::{Garch, Model};
/// use var_quantile::{Auto, FittedRisk, History};
/// use var_returns::{Level, Tail};
///
/// let past = Model::new(Garch::new(1, 1)).forecaster(&[0.05, 0.1, 0.85], 1.0)?.simulate(1000, 1)?;
/// let history = History::new(past.returns())?;
/// let level = Level::confidence(0.99)?;
///
/// let fitted = FittedRisk::new(&Auto::default(), &history.whole())?;
/// let refits = fitted.refits(&Auto::default(), &history.whole())?;
/// let interval = refits.interval(level, Tail::Left, 1)?;
/// assert!(interval.var.contains(fitted.risk(level, Tail::Left)?.var()));
/// assert!(interval.var.high < 1.5 * interval.var.low);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Refits {
    own: FittedRisk,
    others: Vec<FittedRisk>,
    /// Whether the others have been left at the end of their own histories.
    is_orderless: bool,
    /// Whether they have taken in the real days as updates, which undoes a refit of `hs`.
    is_updated: bool,
}

impl FittedRisk {
    /// The refits behind its intervals, given the `model` and the `window` that it was fitted with.
    /// They depend on its seed, and not on the number of threads.
    ///
    /// A model whose forecaster cannot be [redrawn](RiskForecaster::redrawn) is estimated anew on
    /// blocks of the window's days, and then takes in the real ones. That costs 40 fits and 40
    /// windows of updates.
    ///
    /// # Errors
    ///
    /// [`RiskError::NoInterval`] if it has another model or window, or has been updated since, or
    /// over a tenth of the refits fail.
    pub fn refits(&self, model: &dyn RiskModel, window: &Window<'_>) -> Result<Refits, RiskError> {
        self.refits_until(model, window, &|| false)
    }

    /// The same, but the refits fail once `is_stopped` says so.
    ///
    /// # Errors
    ///
    /// As [`Self::refits`].
    #[doc(hidden)]
    pub fn refits_until(
        &self,
        model: &dyn RiskModel,
        window: &Window<'_>,
        is_stopped: &(dyn Fn() -> bool + Sync),
    ) -> Result<Refits, RiskError> {
        let positions = window.positions();
        let is_own = model.name() == self.name()
            && positions.end == self.position
            && window.next_weights().len() == self.weights.len();
        if !is_own {
            return Err(none("the fit is not of this model and window"));
        }
        let days = positions.len();
        if self.is_redrawable(days) {
            let redrawn = |days: &[usize]| {
                let forecaster = self.forecaster.redrawn(days);
                forecaster.unwrap_or(Err(RiskError::State("it can be redrawn only at times")))
            };
            return self.refits_by(days, redrawn, is_stopped);
        }
        let todays = match &self.book {
            Some(exposure) => Some(exposure.returns(positions, 1)),
            None => window.history().todays_returns(positions),
        };
        let returns = todays.as_deref().unwrap_or(window.values());
        let afresh = Afresh::new(self, model, window, returns);
        let is_orderless = afresh.is_orderless();
        let redrawn = |days: &[usize]| afresh.redrawn(days, !is_orderless);
        Ok(Refits {
            is_orderless,
            is_updated: !is_orderless,
            ..self.refits_by(days, redrawn, is_stopped)?
        })
    }

    /// Whether it can be [redrawn](RiskForecaster::redrawn), which makes its refits cheap. Its
    /// window has this many `days`.
    #[doc(hidden)]
    pub fn is_redrawable(&self, days: usize) -> bool {
        self.forecaster.redrawn(&Vec::from_iter(0..days)).is_some()
    }

    fn refits_by(
        &self,
        days: usize,
        redrawn: impl Fn(&[usize]) -> Result<Box<dyn RiskForecaster>, RiskError> + Sync,
        is_stopped: &(dyn Fn() -> bool + Sync),
    ) -> Result<Refits, RiskError> {
        let refit = |&nth: &u64| {
            if is_stopped() {
                return Err(RiskError::State("the work was stopped"));
            }
            // The streams of paths count up from 0, so these count down.
            let mut random = Random::stream(self.seed, !nth);
            let drawn = Vec::from_iter((0..days).map(|_| random.index(days)));
            Ok(self.standing_in(redrawn(&drawn)?))
        };
        let all = parallel::map(&Vec::from_iter(0..REFITS as u64), refit);
        Ok(Refits {
            own: self.clone(),
            others: enough_of(all)?,
            is_orderless: false,
            is_updated: false,
        })
    }

    /// The same holdings, day and seed under another forecaster.
    fn standing_in(&self, forecaster: Box<dyn RiskForecaster>) -> Self {
        let mut other = self.clone();
        other.forecaster = forecaster.into();
        other
    }
}

impl Refits {
    /// The intervals of the VaR and expected shortfall over the next `horizon` periods.
    ///
    /// # Errors
    ///
    /// If the fit has no such figure, or [`RiskError::NoInterval`] if the model estimates nothing,
    /// reads the figure from under five outcomes beyond `level`, or too many refits lack it.
    pub fn interval(
        &self,
        level: Level,
        tail: Tail,
        horizon: usize,
    ) -> Result<RiskInterval, RiskError> {
        let usual = self.own.forecast(horizon)?;
        let forecast = self.own.reaching(usual, level, horizon)?;
        self.interval_of(&forecast, level, tail, horizon)
    }

    /// The same for a caller who has the fit's `forecast` already.
    ///
    /// # Errors
    ///
    /// As [`Self::interval`].
    #[doc(hidden)]
    pub fn interval_of(
        &self,
        forecast: &Forecast,
        level: Level,
        tail: Tail,
        horizon: usize,
    ) -> Result<RiskInterval, RiskError> {
        forecast.risk(level, tail)?;
        if self.is_orderless && forecast.recipe.is_some() {
            return Err(none("this model's refits do not have today's volatilities"));
        }
        if self.has_fixed_decays(forecast) {
            return Err(none(
                "its decays are fixed, so refits would show only a part of its error",
            ));
        }
        let beyond = self.outcomes_beyond(forecast, level, horizon);
        if let Some(count) = beyond.filter(|&count| count < FEWEST_BEYOND) {
            return Err(none(format!(
                "its sample is worth {count:.1} separate losses beyond the level, and it takes \
                 {FEWEST_BEYOND}"
            )));
        }
        let needed = (PATHS_BEYOND / level.probability()).round() as usize;
        let wanted = needed.max(PATHS).div_ceil(BLOCK).saturating_mul(BLOCK);
        let paths = forecast.fewest_paths().map(|all| all.min(wanted));
        let forecast_of = |other: &FittedRisk| {
            let forecast = match paths {
                Some(paths) => other.forecast_on(horizon, paths)?,
                None => other.forecast(horizon)?,
            };
            forecast.risk(level, tail).map(|_| forecast)
        };
        let others = enough_of(parallel::map(&self.others, forecast_of))?;

        let var = |it: &Forecast| Some(it.risk(level, tail).ok()?.var());
        let es = |it: &Forecast| it.risk(level, tail).ok()?.es();
        if self.is_updated && has_still_member(forecast, &others, &var) {
            return Err(none(
                "the refits do not show the error of one of its members",
            ));
        }
        let var = bounds(forecast, &others, FEWEST_REFITS, &var).map_err(|why| match why {
            Unbounded::Still => none("all its refits give the same figure"),
            Unbounded::Lacking => none("the refits differ too widely"),
        })?;
        let es = bounds(forecast, &others, FEWEST_REFITS, &es).ok();
        let es = es.filter(|_| beyond.is_none_or(|count| count >= FEWEST_FOR_SHORTFALL));
        Ok(RiskInterval { var, es })
    }

    /// Whether it is `ewma` or `cascade`, or `auto` with only that left.
    fn has_fixed_decays(&self, forecast: &Forecast) -> bool {
        let is_fixed = |fit: &Fit| {
            let volatility = fit.model().volatility();
            let is_window = volatility.averages_whole_window();
            !is_window
                && (volatility.parameters().is_empty() || volatility.name() == Cascade.name())
        };
        let members = forecast.members();
        let is_alone =
            members.len() > 1 && members.iter().filter(|it| it.forecast().is_ok()).count() == 1;
        is_alone || self.own.volatility_fit().is_some_and(is_fixed)
    }

    /// How many separate outcomes lie beyond `level`, if the figures are read from a sample of the past.
    fn outcomes_beyond(&self, forecast: &Forecast, level: Level, horizon: usize) -> Option<f64> {
        let outcomes = forecast.effective_outcomes();
        let mut count = outcomes.filter(|_| forecast.paths().is_none())?;
        // Scaling one period's sample keeps its size. Any other is of runs, which overlap.
        let of_one_period = || self.own.forecast(1).ok()?.effective_outcomes();
        if horizon > 1 && of_one_period() != outcomes {
            count = (count + horizon as f64 - 1.0) / horizon as f64;
        }
        Some((10.0 * count * level.probability()).round() / 10.0)
    }
}

fn none(reason: impl Into<String>) -> RiskError {
    RiskError::NoInterval(reason.into())
}

/// What the refits gave, unless too many failed.
fn enough_of<T>(all: Vec<Result<T, RiskError>>) -> Result<Vec<T>, RiskError> {
    let cause = all.iter().find_map(|it| it.as_ref().err()).cloned();
    let kept = Vec::from_iter(all.into_iter().flatten());
    match cause.filter(|_| kept.len() < FEWEST_REFITS) {
        Some(cause) => {
            let failed = REFITS - kept.len();
            Err(none(format!("{failed} of {REFITS} refits failed: {cause}")))
        }
        None => Ok(kept),
    }
}
