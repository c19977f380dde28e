//! The risk of a book with options, by revaluing it on filtered moves of its factors.

mod filters;

use std::sync::Arc;

use ndarray::{Array2, Axis};
use var_returns::{Level, Tail};

use self::filters::FactorFilters;
use crate::distribution::usual_level;
use crate::horizon::{USUAL_PATHS, check_stored};
use crate::model::simulation::{Simulating, batches};
use crate::{
    Ahead, Attribution, Caveat, Caveats, Day, Forecast, HorizonMethod, RiskError, RiskForecaster,
    Sample, ScaleState, Window,
};

const ALONE: &str = "a revaluation of the book, with each factor filtered by its own volatility";
const SCALED: &str =
    "over several periods a revaluation on filtered factors, scaled to its own forecast for one";

/// Widths are taken at this tail probability, and the factors' moves stretched no further than this.
const WIDTH: f64 = 0.025;
const MOST_STRETCH: f64 = 4.0;

/// Among this many days, a sound 99% VaR is all but sure to be passed.
const FEWEST_DAYS: usize = 500;

#[derive(Debug)]
pub(crate) struct Revaluing {
    filters: FactorFilters,
    /// The model of the book's own return that has the say over one period, if there is one.
    own: Option<Box<dyn RiskForecaster>>,
}

impl Revaluing {
    pub(crate) fn alone(window: &Window<'_>) -> Result<Box<dyn RiskForecaster>, RiskError> {
        let filters = FactorFilters::fit(window)?;
        Ok(Box::new(Self { filters, own: None }))
    }

    /// An option's daily profits do not add up to its profit over several, so `own` cannot go on.
    pub(crate) fn beyond_one_period(
        own: Box<dyn RiskForecaster>,
        window: &Window<'_>,
    ) -> Result<Box<dyn RiskForecaster>, RiskError> {
        let filters = FactorFilters::fit(window)?;
        let own = Some(own);
        Ok(Box::new(Self { filters, own }))
    }

    fn on_filtered_days(&self, ahead: &Ahead<'_>) -> Result<Forecast, RiskError> {
        let outcomes = ahead.outcomes(self.filters.days().view(), 1)?;
        Ok(Forecast::direct(Arc::new(Sample::new(outcomes)?)))
    }

    /// A model of one series does not know that an option cannot lose more than it is worth.
    fn checked(&self, own: Forecast, ahead: &Ahead<'_>) -> Result<Forecast, RiskError> {
        if !ahead.is_precise() {
            return Ok(own);
        }
        let outcomes = ahead.outcomes(self.filters.days().view(), 1)?;
        let tail = ahead.losing_tail();
        let worst = outcomes.iter().map(|&it| tail.loss(it)).fold(0.0, f64::max);
        let is_beyond =
            own.loss_at(usual_level(), tail) > Some(worst) && outcomes.len() >= FEWEST_DAYS;
        Ok(own.with_caveats(Caveats::when(is_beyond, Caveat::Excessive)))
    }

    /// How much wider the model's own forecast for one period is than that of the filters.
    fn stretch(&self, ahead: &Ahead<'_>) -> Result<f64, RiskError> {
        let Some(own) = &self.own else { return Ok(1.0) };
        let level = Level::tail_probability(WIDTH)?;
        let width = |forecast: Forecast| {
            let [left, right] = [Tail::Left, Tail::Right].map(|tail| forecast.risk(level, tail));
            Ok::<_, RiskError>(left?.var() + right?.var())
        };
        let ratio = width(own.forecast(1, ahead)?)? / width(self.on_filtered_days(ahead)?)?;
        Ok(if ratio.is_nan() {
            1.0
        } else {
            ratio.clamp(MOST_STRETCH.recip(), MOST_STRETCH)
        })
    }

    fn sums_by_factor(
        &self,
        horizons: &[usize],
        paths: usize,
        ahead: &Ahead<'_>,
    ) -> Result<Vec<Array2<f64>>, RiskError> {
        check_stored(paths, horizons[horizons.len() - 1])?;
        let stretch = self.stretch(ahead)?;
        let sums = self.filters.sums(horizons, paths, ahead)?;
        Ok(sums.into_iter().map(|it| it * stretch).collect())
    }
}

impl RiskForecaster for Revaluing {
    fn update(&mut self, day: &Day<'_>) -> Result<(), RiskError> {
        let mut filters = self.filters.clone();
        filters.update(day)?;
        self.own.iter_mut().try_for_each(|own| own.update(day))?;
        self.filters = filters;
        Ok(())
    }

    fn try_clone(&self) -> Option<Box<dyn RiskForecaster>> {
        let own = match &self.own {
            Some(own) => Some(own.try_clone()?),
            None => None,
        };
        let filters = self.filters.clone();
        Some(Box::new(Self { filters, own }))
    }

    fn forecast(&self, horizon: usize, ahead: &Ahead<'_>) -> Result<Forecast, RiskError> {
        let (mut forecast, recipe) = match (&self.own, horizon) {
            (Some(own), 1) => return self.checked(own.forecast(1, ahead)?, ahead),
            (None, 1) => (self.on_filtered_days(ahead)?, ALONE),
            (None, _) => (self.simulated(horizon, USUAL_PATHS, ahead)?, ALONE),
            (Some(own), _) => {
                let caveats = own.forecast(1, ahead)?.caveats();
                let simulated = self.simulated(horizon, USUAL_PATHS, ahead)?;
                (simulated.with_caveats(caveats), SCALED)
            }
        };
        forecast.recipe = Some(recipe);
        Ok(forecast)
    }

    fn attribution(
        &self,
        horizon: usize,
        ahead: &Ahead<'_>,
    ) -> Result<Option<Attribution>, RiskError> {
        let returns = match (&self.own, horizon) {
            (Some(own), 1) => return own.attribution(1, ahead),
            (None, 1) => self.filters.days(),
            _ => {
                let mut returns = Array2::zeros((0, self.filters.factors()));
                for (paths, ahead) in batches(ahead.paths.unwrap_or(USUAL_PATHS), ahead) {
                    let sums = self.sums_by_factor(&[horizon], paths, &ahead)?;
                    returns
                        .append(Axis(0), sums[0].view())
                        .expect("the factors are the same");
                }
                returns
            }
        };
        let weights = None;
        Ok(Some(Attribution::Scenarios { returns, weights }))
    }

    fn takes_any_weights(&self) -> Option<bool> {
        Some(self.own.is_none())
    }

    fn nudged(&self, returns: &[f64]) -> Option<Result<Box<dyn RiskForecaster>, RiskError>> {
        let filters = self.filters.clone();
        let with = |own| {
            Box::new(Self {
                filters,
                own: Some(own),
            }) as _
        };
        Some(self.own.as_ref()?.nudged(returns)?.map(with))
    }

    fn redrawn(&self, days: &[usize]) -> Option<Result<Box<dyn RiskForecaster>, RiskError>> {
        let own = match &self.own {
            Some(own) => Some(own.redrawn(days)?),
            None => None,
        };
        let with = |filters| {
            let own = own.transpose()?;
            Ok(Box::new(Self { filters, own }) as _)
        };
        Some(self.filters.redrawn(days)?.and_then(with))
    }

    fn revalues(&self) -> bool {
        true
    }

    fn scale_state(&self) -> Option<ScaleState<'_>> {
        self.own.as_ref()?.scale_state()
    }

    fn parameters(&self) -> Vec<(String, f64)> {
        self.own.iter().flat_map(|own| own.parameters()).collect()
    }
}

impl Simulating for Revaluing {
    fn horizon_method(&self) -> HorizonMethod {
        HorizonMethod::SIMULATED
    }

    fn cost_of_a_day(&self, ahead: &Ahead<'_>) -> usize {
        1 + self.filters.factors() + ahead.cost_of_revaluing()
    }

    fn add_batch(
        &self,
        sums: &mut [(usize, &mut Vec<f64>)],
        paths: usize,
        ahead: &Ahead<'_>,
    ) -> Result<Caveats, RiskError> {
        let horizons = Vec::from_iter(sums.iter().map(|(horizon, _)| *horizon));
        let by_factor = self.sums_by_factor(&horizons, paths, ahead)?;
        for ((horizon, sums), moves) in sums.iter_mut().zip(by_factor) {
            sums.extend(ahead.outcomes(moves.view(), *horizon)?);
        }
        Ok(Caveats::default())
    }
}
