use std::sync::Arc;

use var_returns::Series;

use crate::blocks::in_blocks;
use crate::distribution::sample::{SlidingSample, overlapping_sums};
use crate::model::simulation::Simulating;
use crate::names::with_arguments;
use crate::shocks::Shocks;
use crate::{
    Ahead, Attribution, Caveats, Day, Forecast, HorizonMethod, Memory, Resampler, RiskError,
    RiskForecaster, RiskModel, SampleQuantile, Window,
};
#[cfg(feature = "serde")]
use crate::{SavedState, Specification};

/// Historical simulation (`hs`): the empirical quantile of the latest returns.
///
/// It has nothing to estimate, so it always sees the latest window, whatever the refit interval.
///
/// ```
/// use var_quantile::{Historical, RiskModel, SampleQuantile};
///
/// let model = Historical::last(500).rule(SampleQuantile::Linear);
/// assert_eq!(model.name(), "hs(500, quantile=linear)");
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Historical {
    last: Option<usize>,
    rule: SampleQuantile,
    horizon: HorizonMethod,
}

impl Default for Historical {
    /// Uses the whole window.
    fn default() -> Self {
        Self {
            last: None,
            rule: SampleQuantile::default(),
            horizon: HorizonMethod::Overlapping,
        }
    }
}

impl Historical {
    /// Uses only the last `count` returns of the window, which must have that many.
    pub fn last(count: usize) -> Self {
        Self {
            last: Some(count),
            ..Self::default()
        }
    }

    /// Reads VaR from the sample by this rule.
    #[must_use]
    pub fn rule(self, rule: SampleQuantile) -> Self {
        Self { rule, ..self }
    }

    /// Reaches beyond one day by `method`. Variance is constant here, so summing it is `√h`
    /// scaling, and paths are independent draws from the window.
    #[must_use]
    pub fn horizon_method(self, method: HorizonMethod) -> Self {
        Self {
            horizon: method,
            ..self
        }
    }

    fn named(&self, base: &str) -> String {
        let last = self.last.map(|count| count.to_string());
        let horizon = self.horizon.argument(Self::default().horizon);
        with_arguments(base, [last, self.rule.argument(), horizon])
    }

    fn start(
        &self,
        returns: &[f64],
        is_expanding: bool,
        decay: Option<f64>,
    ) -> Result<Box<dyn RiskForecaster>, RiskError> {
        decay.map(AgeWeighted::new).transpose()?;
        self.horizon.check()?;
        let count = self.last.unwrap_or(returns.len());
        RiskError::check_enough("historical simulation", count, returns.len())?;
        RiskError::check_enough("historical simulation", 1, count)?;
        let grows = is_expanding && self.last.is_none();
        let latest = &returns[returns.len() - count..];
        Ok(Box::new(HistoricalForecaster {
            sample: SlidingSample::new(latest, grows, self.rule, decay)?,
            model: *self,
            starts: None,
        }))
    }
}

impl RiskModel for Historical {
    fn name(&self) -> String {
        self.named("hs")
    }

    fn estimate(
        &self,
        window: &Window<'_>,
        _: &mut Memory,
    ) -> Result<Box<dyn RiskForecaster>, RiskError> {
        self.start(window.values(), window.is_expanding(), None)
    }

    #[cfg(feature = "serde")]
    fn restore(&self, state: &SavedState) -> Result<Box<dyn RiskForecaster>, RiskError> {
        let (returns, grows): (Vec<f64>, bool) = state.read()?;
        self.start(&returns, grows, None)
    }

    fn needs_refits(&self) -> bool {
        false
    }

    #[cfg(feature = "serde")]
    fn specified(&self) -> Specification {
        Specification::Historical(*self)
    }
}

/// Age-weighted historical simulation (`agehs`): each return weighs `decay` times the next one.
///
/// VaR is the first loss, from the worst inwards, at which the weight passed reaches the tail
/// probability. Like [`Historical`], it always sees the latest window.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct AgeWeighted {
    decay: f64,
    unweighted: Historical,
}

impl AgeWeighted {
    /// The model with this decay, such as 0.98.
    ///
    /// # Errors
    ///
    /// Unless `decay` is above 0 and at most 1.
    pub fn new(decay: f64) -> Result<Self, RiskError> {
        if !(decay > 0.0 && decay <= 1.0) {
            let range = "above 0 and at most 1";
            return Err(RiskError::setting("the decay", decay, range));
        }
        let unweighted = Historical::default();
        Ok(Self { decay, unweighted })
    }

    /// As [`Historical::horizon_method`]. An overlapping sum has the weight of its last day.
    #[must_use]
    pub fn horizon_method(self, method: HorizonMethod) -> Self {
        Self {
            unweighted: self.unweighted.horizon_method(method),
            ..self
        }
    }
}

impl RiskModel for AgeWeighted {
    fn name(&self) -> String {
        self.unweighted.named(&format!("agehs({})", self.decay))
    }

    fn estimate(
        &self,
        window: &Window<'_>,
        _: &mut Memory,
    ) -> Result<Box<dyn RiskForecaster>, RiskError> {
        (self.unweighted).start(window.values(), window.is_expanding(), Some(self.decay))
    }

    #[cfg(feature = "serde")]
    fn restore(&self, state: &SavedState) -> Result<Box<dyn RiskForecaster>, RiskError> {
        let (returns, grows): (Vec<f64>, bool) = state.read()?;
        self.unweighted.start(&returns, grows, Some(self.decay))
    }

    fn needs_refits(&self) -> bool {
        false
    }

    #[cfg(feature = "serde")]
    fn specified(&self) -> Specification {
        Specification::AgeWeighted(*self)
    }
}

#[derive(Debug, Clone)]
struct HistoricalForecaster {
    sample: SlidingSample,
    model: Historical,
    /// If it has been redrawn, the days on which its blocks start.
    starts: Option<Arc<[usize]>>,
}

impl HistoricalForecaster {
    /// A book's runs are revalued and do not add up from its days, so they are redrawn whole.
    fn redrawn_forecast(
        &self,
        starts: &[usize],
        horizon: usize,
        ahead: &Ahead<'_>,
    ) -> Result<Forecast, RiskError> {
        let redrawn = |values: Vec<f64>, span| {
            let order = in_blocks(starts, values.len(), span);
            Vec::from_iter(order.into_iter().map(|at| values[at]))
        };
        if horizon > 1 && self.revalues() {
            let runs = redrawn(self.runs(horizon, ahead)?, horizon);
            return Ok(Forecast::direct(Arc::new(self.sample.of_sums(runs)?)));
        }
        let returns = redrawn(self.sample.history(), 1);
        let other = self.model.start(&returns, false, self.sample.decay)?;
        other.forecast(horizon, ahead)
    }

    /// The outcome of each run of `horizon` days in the window.
    fn runs(&self, horizon: usize, ahead: &Ahead<'_>) -> Result<Vec<f64>, RiskError> {
        let mut returns = self.sample.history();
        let growth = ahead.growth(horizon);
        RiskError::check_enough("a sum over the horizon", horizon, returns.len())?;
        if let Some(outcomes) = ahead.past_outcomes(returns.len(), horizon) {
            return Ok(outcomes);
        }
        returns.iter_mut().for_each(|it| *it = growth.log_of(*it));
        overlapping_sums(&returns, horizon)
    }
}

impl RiskForecaster for HistoricalForecaster {
    fn update(&mut self, day: &Day<'_>) -> Result<(), RiskError> {
        self.sample.push(day.value());
        Ok(())
    }

    fn try_clone(&self) -> Option<Box<dyn RiskForecaster>> {
        Some(Box::new(self.clone()))
    }

    fn forecast(&self, horizon: usize, ahead: &Ahead<'_>) -> Result<Forecast, RiskError> {
        if let Some(starts) = &self.starts {
            return self.redrawn_forecast(starts, horizon, ahead);
        }
        match self.model.horizon {
            HorizonMethod::Overlapping if horizon > 1 => {
                let runs = self.sample.of_sums(self.runs(horizon, ahead)?)?;
                Ok(Forecast::direct(Arc::new(runs)))
            }
            HorizonMethod::Simulated(paths) if horizon > 1 => self.simulated(horizon, paths, ahead),
            _ => Ok(Forecast::direct(self.sample.whole()).by_root_time(horizon)),
        }
    }

    fn forecast_each(
        &self,
        horizons: &[usize],
        ahead: &Ahead<'_>,
        each: &mut dyn FnMut(usize, Result<Forecast, RiskError>),
    ) {
        match self.starts {
            Some(_) => (horizons.iter()).for_each(|&h| each(h, self.forecast(h, ahead))),
            None => self.forecast_together(horizons, ahead, each),
        }
    }

    fn redrawn(&self, days: &[usize]) -> Option<Result<Box<dyn RiskForecaster>, RiskError>> {
        let starts = Some(days.into());
        Some(Ok(Box::new(Self {
            starts,
            ..self.clone()
        })))
    }

    fn revalues(&self) -> bool {
        self.model.horizon == HorizonMethod::Overlapping
    }

    fn takes_any_weights(&self) -> Option<bool> {
        Some(false)
    }

    fn attribution(
        &self,
        horizon: usize,
        ahead: &Ahead<'_>,
    ) -> Result<Option<Attribution>, RiskError> {
        let count = self.sample.history().len();
        let days = if self.model.horizon == HorizonMethod::Overlapping {
            horizon
        } else {
            1
        };
        let Some(sums) = ahead.past_sums(count, days) else {
            return Ok(None);
        };
        RiskError::check_enough("a sum over the horizon", days, count)?;
        let returns = sums * ((horizon / days) as f64).sqrt();
        let weights = self.sample.weights(returns.nrows());
        Ok(Some(Attribution::Scenarios { returns, weights }))
    }

    fn simulate(
        &self,
        horizon: usize,
        paths: usize,
        ahead: &Ahead<'_>,
        each_day: &mut dyn FnMut(&[f64]),
    ) -> Result<Caveats, RiskError> {
        let history = self.sample.history();
        let resampler = match self.sample.weights(history.len()) {
            Some(weights) => Resampler::weighted(&weights)?,
            None => Resampler::equal(history.len()),
        };
        let mut shocks = Shocks::resampled(&history, &resampler, &self.drawing(ahead));
        let mut returns = vec![0.0; paths];
        for _ in 0..horizon {
            shocks.fill(&mut returns);
            each_day(&returns);
        }
        Ok(Caveats::default())
    }

    #[cfg(feature = "serde")]
    fn save(&self) -> Result<SavedState, RiskError> {
        SavedState::new(&(self.sample.history(), self.sample.grows))
    }

    #[cfg(feature = "serde")]
    fn specification(&self) -> Option<Specification> {
        let unweighted = self.model;
        Some(match self.sample.decay {
            Some(decay) => Specification::AgeWeighted(AgeWeighted { decay, unweighted }),
            None => Specification::Historical(unweighted),
        })
    }
}

impl Simulating for HistoricalForecaster {
    fn horizon_method(&self) -> HorizonMethod {
        self.model.horizon
    }
}
