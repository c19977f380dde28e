//! What one model forecast over a run of days.

use std::sync::Arc;

use var_quantile::{Ahead, Caveats, Forecast, RiskError};
use var_returns::{Level, Risk, Tail};

use super::plan::Plan;
use super::row::Provenance;
use crate::Forecasts;

pub(super) type Cause = Arc<str>;

#[derive(Default)]
pub(super) struct Record {
    /// One for each horizon, shortest first.
    pub(super) by_horizon: Vec<Spans>,
    /// The days for which no fit could be had, and why.
    pub(super) failures: Vec<(usize, Cause)>,
    /// The estimates made for some of the days.
    pub(super) parameters: Vec<(usize, Vec<(String, f64)>)>,
}

#[derive(Default)]
pub(super) struct Spans {
    pub(super) spans: Vec<Span>,
    /// For each span, one for each target.
    pub(super) figures: Vec<Result<Figure, Cause>>,
    /// For each target, if the day after the data was forecast.
    pub(super) next: Vec<Provenance>,
}

/// The days that one forecast covers, and what is common to all its levels and tails.
#[derive(Default, Clone, Copy)]
pub(super) struct Span {
    pub(super) day: usize,
    pub(super) realised: Option<f64>,
    pub(super) transform: Option<f64>,
    pub(super) scale: Option<f64>,
    pub(super) caveats: Caveats,
}

#[derive(Clone, Copy)]
pub(super) struct Figure {
    pub(super) risk: Risk,
    pub(super) tail_draw: Option<f64>,
    pub(super) caveats: Caveats,
}

/// One period of one row.
pub(super) type Line = (Span, Result<Figure, Cause>);

impl Record {
    pub(super) fn new(plan: &Plan<'_>) -> Self {
        let by_horizon = plan.horizons.iter().map(|_| Spans::default());
        Self {
            by_horizon: by_horizon.collect(),
            ..Self::default()
        }
    }

    /// Takes a model's `forecast`, which was made with `ahead` and is not yet revalued.
    pub(super) fn push(
        &mut self,
        plan: &Plan<'_>,
        day: usize,
        horizon: usize,
        ahead: &Ahead<'_>,
        forecast: Result<Forecast, Cause>,
    ) {
        let Ok(at) = plan.rising_horizons.binary_search(&horizon) else {
            return;
        };
        let Spans {
            spans,
            figures,
            next,
        } = &mut self.by_horizon[at];
        let mut span = Span {
            day,
            realised: plan.realised(day, horizon),
            ..Span::default()
        };
        match forecast {
            Ok(forecast) => {
                let own = plan.is_of_book().then(|| forecast.clone());
                let next_judged = (day == plan.tomorrow)
                    .then(|| plan.history.judged(forecast.clone(), ahead, horizon));
                let forecast = ahead.revalue(forecast, horizon);
                let transformed = span.realised.filter(|_| plan.rolling.keeps_distributions);
                span.transform = transformed.and_then(|value| forecast.cdf(value));
                span.scale = forecast.scale().filter(is_testable);
                span.caveats = forecast.caveats();
                let draw = span.transform.and(plan.tail_draw(day, day, horizon));
                let figure = |&(level, tail)| {
                    let mut figure = Figure::new(&forecast, level, tail, draw)?;
                    let judged = match &own {
                        Some(own) => own_var(own, ahead, level, tail),
                        None => Some((figure.risk.var(), tail)),
                    };
                    if let Some(next) = &next_judged {
                        figure.caveats = next.caveats_at(level, tail);
                    } else if let Some((var, tail)) = judged {
                        figure.caveats = plan.caveats_on(var, (level, tail), day, horizon);
                    }
                    Ok(figure)
                };
                if day == plan.tomorrow {
                    next.extend(plan.targets.iter().map(|&(level, tail)| Provenance {
                        errors: forecast.simulation_errors(level, tail),
                        account: forecast.account(),
                    }));
                }
                let all = plan.targets.iter().map(figure);
                figures.extend(all.map(|figure| figure.map_err(cause)));
            }
            Err(cause) => figures.extend(plan.targets.iter().map(|_| Err(cause.clone()))),
        }
        spans.push(span);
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
            caveats: Caveats::default(),
        })
    }
}

/// The VaR and tail of a book's `own` return that stand behind its loss in money, unless it is empty.
fn own_var(own: &Forecast, ahead: &Ahead<'_>, level: Level, tail: Tail) -> Option<(f64, Tail)> {
    let gain = Some(ahead.revalue_return(1.0, 1)).filter(|&gain| gain != 0.0)?;
    let tail = if tail.loss(gain) < 0.0 {
        Tail::Left
    } else {
        Tail::Right
    };
    Some((own.risk(level, tail).ok()?.var(), tail))
}

fn is_testable(value: &f64) -> bool {
    value.abs() <= Forecasts::MAX_VALUE
}

pub(super) fn cause(error: RiskError) -> Cause {
    error.to_string().into()
}
