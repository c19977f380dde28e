use std::collections::VecDeque;
use std::sync::Arc;

use super::{Sample, SampleQuantile};
use crate::RiskError;

/// The latest returns, kept both in time order and sorted, so that a day costs one short shift.
#[derive(Debug, Clone)]
pub(crate) struct SlidingSample {
    history: VecDeque<f64>,
    sample: Arc<Sample>,
    pub(crate) grows: bool,
    pub(crate) decay: Option<f64>,
}

/// The `returns` in rising order, each weighing `decay` times the one after it in time.
fn weighted_by_age(returns: &[f64], grows: bool, decay: f64) -> Result<Sample, RiskError> {
    // The sort is stable, so equal returns stay oldest first.
    let mut order: Vec<usize> = (0..returns.len()).collect();
    order.sort_by(|&a, &b| (returns[a] + 0.0).total_cmp(&(returns[b] + 0.0)));
    let in_order = |values: &[f64]| order.iter().map(|&at| values[at]).collect::<Vec<_>>();
    let by_age = decaying(decay, returns.len());
    let mut sorted = weighted_or_not(in_order(returns), Some(in_order(&by_age)))?;
    // Summed by age, the total is the same to the bit wherever the window started.
    sorted.total_weight = match grows {
        true => returns.iter().fold(0.0, |total, _| grown(total, decay)),
        false => by_age.iter().sum(),
    };
    sorted.ascending = true;
    Ok(sorted)
}

impl SlidingSample {
    /// With a `decay`, each return weighs that much of the one after it.
    pub(crate) fn new(
        returns: &[f64],
        grows: bool,
        rule: SampleQuantile,
        decay: Option<f64>,
    ) -> Result<Self, RiskError> {
        let sample = match decay {
            Some(decay) => weighted_by_age(returns, grows, decay)?,
            // One figure needs only the worst few, so equal weights wait for an update to be sorted.
            None => Sample::new(returns)?,
        };
        Ok(Self {
            history: returns.to_vec().into(),
            sample: Arc::new(sample.rule(rule)),
            grows,
            decay,
        })
    }

    pub(crate) fn push(&mut self, value: f64) {
        let sample = Arc::make_mut(&mut self.sample);
        if !sample.ascending {
            sample
                .values
                .sort_by(|a, b| (a + 0.0).total_cmp(&(b + 0.0)));
            sample.ascending = true;
        }
        let place = sample.values.partition_point(|&v| v <= value);
        self.history.push_back(value);
        let dropped = (!self.grows).then(|| self.history.pop_front()).flatten();
        let dropped = dropped.map(|oldest| sample.values.partition_point(|&v| v < oldest));
        exchange(&mut sample.values, dropped, place, value);
        if let (Some(weights), Some(decay)) = (&mut sample.weights, self.decay) {
            weights.iter_mut().for_each(|w| *w = aged(*w, decay));
            exchange(weights, dropped, place, 1.0);
        }
        if self.grows {
            sample.total_weight = grown(sample.total_weight, self.decay.unwrap_or(1.0));
        }
    }

    pub(crate) fn whole(&self) -> Arc<Sample> {
        Arc::clone(&self.sample)
    }

    /// The returns, oldest first.
    pub(crate) fn history(&self) -> Vec<f64> {
        let (older, newer) = self.history.as_slices();
        [older, newer].concat()
    }

    /// Weights for `size` values in time order, if they are not equal.
    pub(crate) fn weights(&self, size: usize) -> Option<Vec<f64>> {
        self.decay.map(|decay| decaying(decay, size))
    }

    /// The sample of `sums` in time order, each weighted by its last day.
    pub(crate) fn of_sums(&self, sums: Vec<f64>) -> Result<Sample, RiskError> {
        let weights = self.weights(sums.len());
        Ok(weighted_or_not(sums, weights)?.rule(self.sample.rule))
    }
}

fn weighted_or_not(values: Vec<f64>, weights: Option<Vec<f64>>) -> Result<Sample, RiskError> {
    match weights {
        Some(weights) => Sample::weighted(values, weights),
        None => Sample::new(values),
    }
}

/// Puts `item` before position `place`, and takes out the item that was at `dropped`.
fn exchange(items: &mut Vec<f64>, dropped: Option<usize>, place: usize, item: f64) {
    match dropped {
        None => items.insert(place, item),
        Some(dropped) if dropped < place => {
            items.copy_within(dropped + 1..place, dropped);
            items[place - 1] = item;
        }
        Some(dropped) => {
            items.copy_within(place..dropped, place + 1);
            items[place] = item;
        }
    }
}

/// The total weight of a sample that has gained a day.
fn grown(total: f64, decay: f64) -> f64 {
    total * decay + 1.0
}

/// A weight one day older. It drops to 0 before it gets subnormal, where arithmetic is slow.
fn aged(weight: f64, decay: f64) -> f64 {
    if weight < 1e-200 { 0.0 } else { weight * decay }
}

fn decaying(decay: f64, size: usize) -> Vec<f64> {
    let newest_first = std::iter::successors(Some(1.0), |&weight| Some(aged(weight, decay)));
    let mut weights: Vec<f64> = newest_first.take(size).collect();
    weights.reverse();
    weights
}

/// The sum of each run of `horizon` consecutive values, for `horizon` of at least 1.
pub(crate) fn overlapping_sums(values: &[f64], horizon: usize) -> Result<Vec<f64>, RiskError> {
    RiskError::check_enough("a sum over the horizon", horizon, values.len())?;
    // Each run is the end of one block and the start of the next. Unlike a running total, this
    // never subtracts, so a huge value leaves no trace once it is out of the run.
    let mut sums = values.to_vec();
    for block in sums.chunks_mut(horizon) {
        for at in (1..block.len()).rev() {
            block[at - 1] += block[at];
        }
    }
    sums.truncate(values.len() - horizon + 1);
    let next_blocks = values[horizon..].chunks(horizon);
    for (block, next) in sums.chunks_mut(horizon).zip(next_blocks) {
        let mut start = 0.0;
        for (sum, value) in block[1..].iter_mut().zip(next) {
            start += value;
            *sum += start;
        }
    }
    Ok(sums)
}
