//! What one model forecast over a run of days.

use std::sync::Arc;

use var_quantile::{Caveats, Forecast, RiskError};
use var_returns::{Level, Risk, Tail};

use super::plan::Plan;
use crate::Forecasts;

pub(super) type Cause = Arc<str>;

#[derive(Default)]
pub(super) struct Record {
    /// One for each horizon, shortest first.
    pub(super) by_horizon: Vec<Periods>,
    /// The days for which no fit could be had, and why.
    pub(super) failures: Vec<(usize, Cause)>,
}

#[derive(Default)]
pub(super) struct Periods {
    pub(super) periods: Vec<Period>,
    /// For each period, one for each target.
    pub(super) figures: Vec<Result<Figure, Cause>>,
}

#[derive(Default)]
pub(super) struct Period {
    pub(super) day: usize,
    pub(super) realised: Option<f64>,
    pub(super) transform: Option<f64>,
    pub(super) scale: Option<f64>,
    pub(super) caveats: Caveats,
}

pub(super) struct Figure {
    pub(super) risk: Risk,
    pub(super) tail_draw: Option<f64>,
}

impl Record {
    pub(super) fn new(plan: &Plan<'_>) -> Self {
        let by_horizon = plan.horizons.iter().map(|_| Periods::default());
        Self {
            by_horizon: by_horizon.collect(),
            failures: Vec::new(),
        }
    }

    pub(super) fn push(
        &mut self,
        plan: &Plan<'_>,
        day: usize,
        horizon: usize,
        forecast: Result<Forecast, Cause>,
    ) {
        let Ok(at) = plan.rising_horizons.binary_search(&horizon) else {
            return;
        };
        let Periods { periods, figures } = &mut self.by_horizon[at];
        let mut period = Period {
            day,
            realised: plan.realised(day, horizon),
            ..Period::default()
        };
        match forecast {
            Ok(forecast) => {
                period.transform = period.realised.and_then(|value| forecast.cdf(value));
                period.scale = forecast.scale().filter(is_testable);
                period.caveats = forecast.caveats();
                let draw = period.transform.and(plan.tail_draw(day, horizon));
                let figure = |&(level, tail)| Figure::new(&forecast, level, tail, draw);
                let all = plan.targets.iter().map(figure);
                figures.extend(all.map(|figure| figure.map_err(cause)));
            }
            Err(cause) => figures.extend(plan.targets.iter().map(|_| Err(cause.clone()))),
        }
        periods.push(period);
    }
}

impl Figure {
    fn new(
        forecast: &Forecast,
        level: Level,
        tail: Tail,
        draw: Option<usize>,
    ) -> Result<Self, RiskError> {
        let risk = forecast.risk(level, tail)?;
        if !is_testable(&risk.var()) || !risk.es().iter().all(is_testable) {
            return Err(RiskError::Overflow("the square of the forecast"));
        }
        let probability = draw.map(|draw| Forecasts::tail_draw_probability(draw, level));
        let beyond = probability.and_then(|p| Level::tail_probability(p).ok());
        let tail_draw = beyond.and_then(|beyond| forecast.loss_at(beyond, tail));
        Ok(Self {
            risk,
            tail_draw: tail_draw.filter(is_testable),
        })
    }
}

fn is_testable(value: &f64) -> bool {
    value.abs() <= Forecasts::MAX_VALUE
}

pub(super) fn cause(error: RiskError) -> Cause {
    error.to_string().into()
}
