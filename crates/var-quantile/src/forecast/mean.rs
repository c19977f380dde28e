//! The distribution whose quantiles are a weighted mean of those of others.

use std::sync::Arc;

use var_numerics::special::{normal_cdf, normal_quantile};
use var_returns::{Level, Risk, Tail};

use super::Member;
use super::growth::Revaluation;
use crate::distribution::checked_risk;
use crate::{Caveats, Forecast, RiskDistribution, RiskError};

/// Probabilities are sought as normal scores, in which quantiles are nearly straight lines. This is
/// the greatest score, and the step at which the search ends.
const REACH: f64 = 8.0;
const TOLERANCE: f64 = 1e-6;

#[derive(Debug)]
pub(crate) struct QuantileMean {
    pub(crate) members: Vec<Member>,
    pub(crate) widening: Widening,
}

/// What each member's own forecast has been multiplied by.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Widening {
    pub(crate) for_hedges: f64,
    pub(crate) for_window: f64,
}

impl Widening {
    const NONE: Self = Self {
        for_hedges: 1.0,
        for_window: 1.0,
    };
}

impl QuantileMean {
    /// The forecast that gives the members which have one their weights, scaled to add up to 1.
    pub(crate) fn forecast(members: Vec<Member>) -> Forecast {
        Self::of_members(members, Widening::NONE)
    }

    /// The same, with every member's forecast multiplied by `widening`.
    pub(crate) fn widened(mut members: Vec<Member>, widening: Widening) -> Forecast {
        let forecasts = members.iter_mut().flat_map(|one| &mut one.forecast);
        forecasts.for_each(|forecast| forecast.multiply(widening.for_hedges * widening.for_window));
        Self::of_members(members, widening)
    }

    fn of_members(mut members: Vec<Member>, widening: Widening) -> Forecast {
        let left_out = members.iter_mut().filter(|one| one.forecast.is_err());
        left_out.for_each(|one| one.weight = 0.0);
        let total: f64 = members.iter().map(|one| one.weight).sum();
        members.iter_mut().for_each(|one| one.weight /= total);
        let mean = Self { members, widening };
        let moments = mean.of(Forecast::mean).zip(mean.of(Forecast::scale));
        Forecast::combined(Arc::new(mean), moments)
    }

    /// The members are revalued one by one, so that the result is the mean of their results.
    pub(crate) fn revalued(&self, by: Revaluation) -> Forecast {
        let revalued = |one: &Member| Member {
            name: Arc::clone(&one.name),
            weight: one.weight,
            forecast: one.forecast.clone().map(|it| it.revalued(by)),
        };
        Self::of_members(self.members.iter().map(revalued).collect(), self.widening)
    }

    fn used(&self) -> impl Iterator<Item = (f64, &Forecast)> {
        let members = self.members.iter();
        members.filter_map(|one| Some((one.weight, one.forecast.as_ref().ok()?)))
    }

    /// The weighted mean of a figure, if every member has it.
    fn of(&self, figure: impl Fn(&Forecast) -> Option<f64>) -> Option<f64> {
        let terms = self.used().map(|(w, one)| Some(w * figure(one)?));
        terms.sum()
    }

    /// The members may share their random numbers, so their errors are added as if they moved together.
    pub(crate) fn simulation_errors(&self, level: Level, tail: Tail) -> Option<(f64, Option<f64>)> {
        let mut simulated = self
            .used()
            .filter(|(_, one)| one.paths().is_some())
            .peekable();
        simulated.peek()?;
        simulated.try_fold((0.0, Some(0.0)), |sum, (weight, one)| {
            let (var, es) = one.simulation_errors(level, tail)?;
            let es = sum.1.zip(es).map(|(sum, es)| sum + weight * es);
            Some((sum.0 + weight * var, es))
        })
    }

    pub(crate) fn paths(&self) -> Option<usize> {
        self.used()
            .filter_map(|(_, one)| one.paths())
            .reduce(|a, b| a + b)
    }

    fn quantile(&self, score: f64) -> Option<f64> {
        let tail = if score < 0.0 { Tail::Left } else { Tail::Right };
        let level = Level::tail_probability(normal_cdf(-score.abs())).ok()?;
        Some(tail.loss(self.loss_at(level, tail)?))
    }
}

impl RiskDistribution for QuantileMean {
    fn risk(&self, level: Level, tail: Tail) -> Result<Risk, RiskError> {
        let (mut var, mut es) = (0.0, Some(0.0));
        for (weight, forecast) in self.used() {
            let risk = forecast.risk(level, tail)?;
            var += weight * risk.var();
            es = es.zip(risk.es()).map(|(sum, es)| sum + weight * es);
        }
        checked_risk(var, es)
    }

    fn loss_at(&self, level: Level, tail: Tail) -> Option<f64> {
        self.of(|one| one.loss_at(level, tail))
    }

    /// It lies between the least and the greatest of the members' probabilities.
    fn cdf(&self, x: f64) -> Option<f64> {
        let mut all = self.used().map(|(_, one)| one.cdf(x));
        let widen = |(least, most): (f64, f64), p: Option<f64>| Some((least.min(p?), most.max(p?)));
        let (least, most) = all.try_fold((1.0, 0.0), widen)?;
        if least == most {
            return Some(least);
        }
        let score = |p| normal_quantile(p).clamp(-REACH, REACH);
        let gap = |score| Some(self.quantile(score)? - x);
        crossing(gap, score(least), score(most)).map(normal_cdf)
    }

    fn caveats(&self) -> Caveats {
        let each = self.used().map(|(_, one)| one.caveats());
        each.fold(Caveats::default(), |all, one| all | one)
    }
}

/// Where `rising` passes 0, or the nearer end, by the Illinois method. A sample's quantiles jump, so
/// a search to full precision would be a long bisection.
fn crossing(rising: impl Fn(f64) -> Option<f64>, lower: f64, upper: f64) -> Option<f64> {
    let (mut old, mut new) = ((lower, rising(lower)?), (upper, rising(upper)?));
    if old.1 >= 0.0 || new.1 <= 0.0 {
        return Some(if old.1 >= 0.0 { lower } else { upper });
    }
    for _ in 0..100 {
        let at = new.0 - new.1 * (new.0 - old.0) / (new.1 - old.1);
        if (at - new.0).abs() < TOLERANCE {
            return Some(at);
        }
        let value = rising(at)?;
        old = match (value < 0.0) == (new.1 < 0.0) {
            true => (old.0, 0.5 * old.1),
            false => new,
        };
        new = (at, value);
    }
    Some(new.0)
}
