//! Scenarios by position that carry a model's own VaR and expected shortfall.

use ndarray::{Array1, Array2, ArrayView1, Axis};
use var_returns::Tail;

use super::BookRisk;
use super::filtered_days::filtered_days;
use super::measures::Measures;
use super::quantiles::{anchored, quantiles};
use crate::distribution::usual_level;
use crate::exposure::Exposure;
use crate::{Attribution, Forecast, MAX_PATH_VALUES, RiskError};

/// How many scenarios stand for a distribution that is not a sample, unless the book is huge.
const SCENARIOS: usize = 10_000;
const FEWEST_SCENARIOS: usize = 1000;

/// A scenario has its profit when the book's return is this near, in percent.
const NEAR_ENOUGH: f64 = 1e-10;
const ROUNDING: f64 = 1e-7;
const MOST_STEPS: usize = 40;
const LONGEST_STEP: f64 = 100.0;

/// Moves that have the right likeness between the assets, but not yet the model's own profits.
struct Draft {
    /// Scenarios × assets.
    returns: Array2<f64>,
    odds: Option<Vec<f64>>,
    /// Whether they are in standard deviations, and not in percent.
    is_standardised: bool,
}

impl BookRisk {
    /// Each position's profit over its exposure in `horizon` periods, as equally likely scenarios ×
    /// positions. The book's profits on them have the model's own VaR and expected shortfall.
    ///
    /// They are the model's own if it is read from such scenarios, as `hs` is. Otherwise its paths
    /// or the window's filtered days are each moved to the model's profit of the same rank. A model
    /// with no whole distribution, such as `caviar`, is matched at 95%, 97.5%, 99% and the
    /// [announced](Self::at_levels) levels.
    ///
    /// # Errors
    ///
    /// As [`Self::forecast`].
    pub fn scenarios(&self, horizon: usize) -> Result<Array2<f64>, RiskError> {
        let sizes = self.exposure.snapshot.unit_exposures().into_iter();
        let per_size =
            Array1::from_iter(sizes.map(|size| if size == 0.0 { f64::INFINITY } else { size }));
        Ok(self.unit_profits(horizon)? / per_size)
    }

    /// Each position's profit in those [scenarios](Self::scenarios), in money.
    ///
    /// # Errors
    ///
    /// As [`Self::forecast`].
    pub fn profits(&self, horizon: usize) -> Result<Array2<f64>, RiskError> {
        let units = ArrayView1::from(self.exposure.snapshot.units());
        Ok(self.unit_profits(horizon)? * units + 0.0)
    }

    fn unit_profits(&self, horizon: usize) -> Result<Array2<f64>, RiskError> {
        let forecast = self.forecast(horizon)?;
        let exposure = &*self.exposure;
        let days = self.days();
        let returns = exposure.returns(days.clone(), 1);
        // With no risk to carry, the past serves as it was.
        if returns.iter().all(|&it| it == 0.0) {
            RiskError::check_enough("a sum over the horizon", horizon, days.len())?;
            let runs = exposure.runs(days, horizon);
            return Ok(exposure.snapshot.unit_profits(&runs)?);
        }
        let profits = self.matched(self.draft(horizon)?, &forecast, horizon)?;
        match profits.iter().all(|profit| profit.is_finite()) {
            true => Ok(profits),
            false => Err(RiskError::Overflow("a scenario's profit")),
        }
    }

    fn draft(&self, horizon: usize) -> Result<Draft, RiskError> {
        let weights = &self.exposure.weights;
        let target = self.settings.targets.first();
        let levels = [target.map_or(usual_level(), |&(level, _)| level)];
        let measures = Measures::of(self, &levels, &[horizon])?;
        let attribution = measures.horizons().map(|it| it.attribution(self));
        let attribution = attribution.last().transpose()?.flatten();
        let (residuals, betas) = match attribution {
            Some(Attribution::Scenarios { returns, weights }) => {
                RiskError::check_enough("scenarios", 1, returns.nrows())?;
                return Ok(Draft {
                    returns,
                    odds: weights,
                    is_standardised: false,
                });
            }
            // An option's profit cannot be split into a part that goes with the book and a rest.
            _ if self.exposure.has_options => {
                return Ok(Draft {
                    returns: self.exposure.asset_returns(self.days(), 1),
                    odds: None,
                    is_standardised: false,
                });
            }
            Some(Attribution::Moments { betas, .. }) => (None, Some(betas)),
            Some(Attribution::Residuals(residuals)) => (Some(residuals), self.betas(&measures)?),
            None => (None, self.betas(&measures)?),
        };
        let days = self.exposure.asset_returns(self.days(), 1);
        let betas = betas.as_ref().map(|it| it.view());
        Ok(Draft {
            returns: filtered_days(days, weights, residuals.as_deref(), betas),
            odds: None,
            is_standardised: true,
        })
    }

    /// The betas to the book that make each position's loss in the tail its component.
    fn betas(&self, measures: &Measures<'_>) -> Result<Option<Array1<f64>>, RiskError> {
        let weights = ArrayView1::from(&self.exposure.weights);
        let Some(positions) = self.exposure.positions_of_factors() else {
            return Ok(None);
        };
        let slopes = self.slopes(&positions, measures)?;
        let Some(marginals) = slopes.and_then(|mut it| it.pop()) else {
            return Ok(None);
        };
        let prices = ArrayView1::from(self.exposure.snapshot.prices());
        let slopes = (marginals.es.unwrap_or(marginals.var) / prices).select(Axis(0), &positions);
        let whole = slopes.dot(&weights);
        Ok(whole.is_normal().then(|| slopes / whole))
    }

    /// The profit on a unit of each position, in scenarios whose profits are the quantiles of `forecast`.
    fn matched(
        &self,
        draft: Draft,
        forecast: &Forecast,
        horizon: usize,
    ) -> Result<Array2<f64>, RiskError> {
        let exposure = &*self.exposure;
        let weights = ArrayView1::from(&exposure.weights);
        let outcomes = match draft.is_standardised {
            true => draft.returns.dot(&weights).to_vec(),
            false => exposure.outcomes(draft.returns.view(), horizon)?,
        };
        let is_own = draft.odds.is_none() && !draft.is_standardised;
        let count = match forecast.equal_outcomes() {
            Some(count) if is_own && count == outcomes.len() => count,
            _ => {
                let columns = weights.len().max(self.book.names().len());
                let batches = MAX_PATH_VALUES / columns / FEWEST_SCENARIOS;
                SCENARIOS.min(batches.max(1) * FEWEST_SCENARIOS)
            }
        };
        let side = exposure.revaluation.inner_tail(Tail::Left);
        let shape = Vec::from_iter(outcomes.iter().map(|&outcome| -side.loss(outcome)));
        let picks = by_rank(&shape, draft.odds.as_deref(), count);
        let profits = match quantiles(forecast, count) {
            Some(profits) => profits,
            None => {
                let shape = Vec::from_iter(picks.iter().map(|&at| shape[at]));
                let levels = self.settings.targets.iter().map(|&(level, _)| level);
                anchored(forecast, &shape, levels)?
            }
        };
        let revaluation = exposure.revaluation_over(horizon);
        let wanted = Vec::from_iter(profits.iter().map(|&it| revaluation.log_of(it)));

        let middle_range = |of: &dyn Fn(usize) -> f64| of(count / 20) - of(count - 1 - count / 20);
        let stretch =
            middle_range(&|rank| wanted[rank]) / middle_range(&|rank| outcomes[picks[rank]]);
        let stretch = if draft.is_standardised && stretch.is_finite() {
            stretch
        } else {
            1.0
        };
        // The draft's own order is kept, which for `hs` is that of time.
        let mut pairs = Vec::from_iter(picks.into_iter().zip(wanted));
        pairs.sort_by_key(|&(pick, _)| pick);
        let (picks, wanted): (Vec<_>, Vec<_>) = pairs.into_iter().unzip();
        let mut returns = draft.returns.select(Axis(0), &picks) * stretch;
        if !exposure.has_options {
            steer(&mut returns, &wanted, exposure, horizon)?;
        }
        let mut profits = exposure
            .snapshot
            .unit_profits(&exposure.moves_of(returns.view(), horizon))?;
        let wanted = Array1::from_iter(wanted.iter().map(|&it| revaluation.value_of(it)));
        make_up(&mut profits, &wanted, exposure.snapshot.units());
        Ok(profits)
    }
}

/// No move may give a book a certain profit, least of all one with options, so what each scenario
/// still lacks of the `wanted` one is shared among the positions by their betas to the book.
fn make_up(unit_profits: &mut Array2<f64>, wanted: &Array1<f64>, units: &[f64]) {
    let totals = unit_profits.dot(&ArrayView1::from(units));
    let spread = &totals - totals.mean().unwrap_or(0.0);
    let betas = spread.dot(unit_profits) / spread.dot(&spread);
    let rounding = ROUNDING * wanted.std(0.0);
    if betas.iter().all(|beta| beta.is_finite()) {
        for (mut scenario, gap) in unit_profits.rows_mut().into_iter().zip(wanted - totals) {
            if gap.abs() > rounding {
                scenario.scaled_add(gap, &betas);
            }
        }
    }
}

/// Which of `values` lies in the middle of each of `count` slices of equal odds, lowest first.
fn by_rank(values: &[f64], odds: Option<&[f64]>, count: usize) -> Vec<usize> {
    let mut order = Vec::from_iter(0..values.len());
    order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
    let passed = order.iter().scan(0.0, |passed, &at| {
        *passed += odds.map_or(1.0, |odds| odds[at]);
        Some(*passed)
    });
    let passed = Vec::from_iter(passed);
    let slice = passed[passed.len() - 1] / count as f64;
    let pick = |rank: usize| {
        let at = passed.partition_point(|&it| it < (rank as f64 + 0.5) * slice);
        order[at.min(order.len() - 1)]
    };
    (0..count).map(pick).collect()
}

/// Moves each scenario of `returns` until the book's own return in it is the `wanted` one.
///
/// The first step follows the assets' betas, and so keeps their likeness. A hedged book's profit
/// need not rise along those for ever, so the little that is left moves each position its own way.
fn steer(
    returns: &mut Array2<f64>,
    wanted: &[f64],
    exposure: &Exposure,
    horizon: usize,
) -> Result<(), RiskError> {
    let weights = ArrayView1::from(&exposure.weights);
    let linear = returns.dot(&weights);
    let betas = linear.dot(returns) / linear.dot(&linear);
    let sizes = returns.abs().sum_axis(Axis(0));
    let own_ways = sizes * weights.mapv(|weight| if weight == 0.0 { 0.0 } else { weight.signum() });
    let own_ways = &own_ways / own_ways.dot(&weights);

    let outcomes =
        |returns: &Array2<f64>| exposure.outcomes(returns.view(), horizon).map(Array1::from);
    let shift = |returns: &mut Array2<f64>, steps: &Array1<f64>, along: &Array1<f64>| {
        for (mut scenario, &step) in returns.rows_mut().into_iter().zip(steps) {
            scenario.scaled_add(step, along);
        }
    };
    let wanted = ArrayView1::from(wanted);
    let gaps = |reached: &Array1<f64>| {
        (&wanted - reached).mapv_into(|gap| if gap.abs() < NEAR_ENOUGH { 0.0 } else { gap })
    };
    if betas.iter().all(|beta| beta.is_finite()) {
        shift(returns, &gaps(&outcomes(returns)?), &betas);
    }
    let mut reached = outcomes(returns)?;
    let mut slopes = Array1::ones(wanted.len());
    for _ in 0..MOST_STEPS {
        let steps = (gaps(&reached) / &slopes).clamp(-LONGEST_STEP, LONGEST_STEP);
        if steps.iter().all(|&step| step == 0.0) {
            break;
        }
        shift(returns, &steps, &own_ways);
        let before = std::mem::replace(&mut reached, outcomes(returns)?);
        let secants = (&reached - &before) / &steps;
        slopes = secants.mapv_into(|slope| if slope > 0.0 { slope } else { 1.0 });
    }
    Ok(())
}
