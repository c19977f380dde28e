//! VaR and expected shortfall read from a sample.

mod errors;
mod resampler;
mod rule;
mod selection;
mod sliding;

pub use resampler::Resampler;
pub use rule::SampleQuantile;
pub(crate) use selection::worst_losses;
pub(crate) use sliding::{SlidingSample, overlapping_sums};

use std::sync::OnceLock;

use var_returns::{Level, Risk, Tail};

use crate::distribution::checked_risk;
use crate::error::check_finite;
use crate::{RiskDistribution, RiskError};

/// Relative differences below this come from writing probabilities and weights in binary.
pub(crate) const ROUNDING: f64 = 1e-11;

/// The empirical distribution of some returns, equally weighted or not.
///
/// VaR is the `⌈n p⌉`-th worst value unless another [`SampleQuantile`] is chosen. Expected shortfall
/// is the mean of the worst `n p` values, the last one counted in part. With weights, shares of the
/// total weight take the place of counts.
///
/// ```
/// use var_quantile::{RiskDistribution, Sample};
/// use var_returns::{Level, Tail};
///
/// let sample = Sample::new((1..=1000).map(|i| -f64::from(i)).collect::<Vec<_>>())?;
/// let risk = sample.risk(Level::confidence(0.99)?, Tail::Left)?;
/// assert_eq!((risk.var(), risk.es()), (991.0, Some(995.5)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Sample {
    values: Vec<f64>,
    weights: Option<Vec<f64>>,
    total_weight: f64,
    ascending: bool,
    rule: SampleQuantile,
    /// The values in rising order, once a quantile far from the ends has been asked for.
    in_order: OnceLock<Vec<f64>>,
}

impl Sample {
    /// The sample of `values`, equally weighted.
    ///
    /// # Errors
    ///
    /// If a value is not finite.
    pub fn new(values: impl Into<Vec<f64>>) -> Result<Self, RiskError> {
        let values = values.into();
        check_finite(&values)?;
        Ok(Self {
            total_weight: values.len() as f64,
            values,
            weights: None,
            ascending: false,
            rule: SampleQuantile::default(),
            in_order: OnceLock::new(),
        })
    }

    /// The sample in which each value counts in proportion to its weight.
    ///
    /// # Errors
    ///
    /// If the lengths differ, a number is not finite, a weight is negative or none is positive.
    pub fn weighted(
        values: impl Into<Vec<f64>>,
        weights: impl Into<Vec<f64>>,
    ) -> Result<Self, RiskError> {
        let (sample, weights) = (Self::new(values)?, weights.into());
        RiskError::check_length("weights", sample.values.len(), weights.len())?;
        Ok(Self {
            total_weight: check_weights(&weights)?,
            weights: Some(weights),
            ..sample
        })
    }

    /// Chooses how VaR is read from equally weighted values. Weighted ones are never interpolated.
    #[must_use]
    pub fn rule(self, rule: SampleQuantile) -> Self {
        Self { rule, ..self }
    }

    pub(crate) fn values(&self) -> &[f64] {
        &self.values
    }

    pub(crate) fn weights(&self) -> Option<&[f64]> {
        self.weights.as_deref()
    }

    /// The sample once `change` has applied a monotone function to the values, which must stay finite.
    pub(crate) fn mapped(&self, change: impl FnOnce(&mut [f64])) -> Self {
        let mut mapped = self.clone();
        change(&mut mapped.values);
        mapped.in_order.take();
        mapped.ascending &= mapped.values.is_sorted();
        mapped
    }

    fn equal_risk(&self, level: Level, tail: Tail) -> (f64, f64) {
        let size = self.values.len();
        let (count, rank) = (level.tail_count(size), self.rule.rank(size, level));
        let selected;
        let nth_worst: &dyn Fn(usize) -> f64 = if self.ascending {
            &|n| tail.loss(self.values[self.nth_position(n, tail)])
        } else {
            selected = worst_losses(&self.values, tail, rank.ceil() as usize);
            &|n| selected[n]
        };
        let (outer, inner) = (
            nth_worst(rank as usize - 1),
            nth_worst(rank.ceil() as usize - 1),
        );
        let var = inner + (outer - inner) * (rank.ceil() - rank);
        let last = nth_worst(count.ceil() as usize - 1);
        let excess: f64 = (0..count as usize).map(|n| nth_worst(n) - last).sum();
        (var, last + excess / count)
    }

    fn weighted_risk(&self, weights: &[f64], probability: f64, tail: Tail) -> (f64, f64) {
        let (size, target) = (self.values.len(), probability * self.total_weight);
        if self.ascending {
            let worst = (0..size).map(|n| self.nth_position(n, tail));
            let worst = worst.map(|at| (weights[at], tail.loss(self.values[at])));
            return walk_inwards(worst, target).0;
        }
        let mut count = (1.5 * probability * size as f64) as usize + 8;
        loop {
            let worst = selection::worst_with_positions(&self.values, tail, count);
            let worst = worst.into_iter().map(|(at, loss)| (weights[at], loss));
            let (risk, reached) = walk_inwards(worst, target);
            if reached || count >= size {
                return risk;
            }
            count *= 4;
        }
    }

    /// Where the `n`-th worst of ascending values is, counting from 0.
    fn nth_position(&self, n: usize, tail: Tail) -> usize {
        match tail {
            Tail::Left => n,
            Tail::Right => self.values.len() - 1 - n,
        }
    }

    /// The weight of the values below `x`, with half that of those equal to it.
    fn weight_below(&self, x: f64) -> f64 {
        let halves = |value: f64| u32::from(value < x) + u32::from(value <= x);
        let twice = match &self.weights {
            Some(weights) => {
                let pairs = self.values.iter().zip(weights);
                pairs.map(|(&v, w)| f64::from(halves(v)) * w).sum()
            }
            None if self.ascending => {
                let below = self.values.partition_point(|&v| v < x);
                (below + self.values.partition_point(|&v| v <= x)) as f64
            }
            None => {
                let count: u64 = self.values.iter().map(|&v| u64::from(halves(v))).sum();
                count as f64
            }
        };
        0.5 * twice
    }
}

impl RiskDistribution for Sample {
    fn risk(&self, level: Level, tail: Tail) -> Result<Risk, RiskError> {
        let (size, probability) = (self.values.len(), level.probability());
        if level.tail_count(size) < 1.0 {
            return Err(RiskError::SampleTooShort {
                size,
                needed: ((1.0 - ROUNDING) / probability).ceil() as usize,
                level,
            });
        }
        let (var, es) = match &self.weights {
            None => self.equal_risk(level, tail),
            Some(weights) => self.weighted_risk(weights, probability, tail),
        };
        checked_risk(var, Some(es))
    }

    fn loss_at(&self, level: Level, tail: Tail) -> Option<f64> {
        let rank = level.tail_rank(self.values.len()).checked_sub(1)?;
        Some(match &self.weights {
            Some(weights) => self.weighted_risk(weights, level.probability(), tail).0,
            None if self.ascending => tail.loss(self.values[self.nth_position(rank, tail)]),
            None if 16 * rank > self.values.len() || self.in_order.get().is_some() => {
                let in_order = self.in_order.get_or_init(|| {
                    let mut values = self.values.clone();
                    values.sort_unstable_by(f64::total_cmp);
                    values
                });
                tail.loss(in_order[self.nth_position(rank, tail)])
            }
            None => worst_losses(&self.values, tail, rank + 1)[rank],
        })
    }

    fn sample(&self) -> Option<&Sample> {
        Some(self)
    }

    /// The mid-rank of `x` as one more member of the sample, so never 0 or 1.
    fn cdf(&self, x: f64) -> Option<f64> {
        let size = self.values.len() as f64;
        let below = self.weight_below(x) * (size / self.total_weight);
        (size > 0.0).then_some((below + 0.5) / (size + 1.0))
    }
}

/// VaR and ES from (weight, loss) pairs, worst first, and whether their weight reached `target`.
fn walk_inwards(worst: impl Iterator<Item = (f64, f64)>, target: f64) -> ((f64, f64), bool) {
    let (mut passed, mut excess, mut var) = (0.0, 0.0, 0.0);
    for (weight, loss) in worst {
        excess += passed * (var - loss);
        (passed, var) = (passed + weight, loss);
        if passed >= target * (1.0 - ROUNDING) {
            return ((var, var + excess / target), true);
        }
    }
    ((var, var + excess / target), false)
}

/// The sum of `weights`, if they can weight a sample.
fn check_weights(weights: &[f64]) -> Result<f64, RiskError> {
    if let Some(&bad) = weights.iter().find(|w| !(0.0..f64::INFINITY).contains(*w)) {
        return Err(RiskError::setting("a weight", bad, "finite and at least 0"));
    }
    let total: f64 = weights.iter().sum();
    if !total.is_normal() {
        let range = "positive and finite";
        return Err(RiskError::setting("the sum of the weights", total, range));
    }
    Ok(total)
}
