//! The values that shocks are dealt from.

use var_distributions::Law;
use var_numerics::{Random, vectorise_lean};

use super::ranks::{Ranks, Spread};
use crate::Resampler;
use crate::distribution::mean_and_deviation;

#[derive(Clone, Copy)]
pub(super) enum Source<'a> {
    /// These values, which are equally likely.
    Values(&'a [f64]),
    Weighted(&'a [f64], &'a Resampler),
    /// This standardised law, moved to the spread.
    Law(&'a Law, Spread),
}

impl<'a> Source<'a> {
    /// `values` has one value for each position of `resampler`, and at least one.
    pub(super) fn resampled(values: &'a [f64], resampler: &'a Resampler) -> Self {
        match resampler.is_weighted() {
            true => Self::Weighted(values, resampler),
            false => Self::Values(values),
        }
    }
}

/// Values in rising order: a source's own if they are equally likely, and else fresh draws from it.
pub(super) struct Pool<'a> {
    source: Source<'a>,
    pub(super) spread: Spread,
    values: Vec<f64>,
    ranks: Ranks,
}

impl<'a> Pool<'a> {
    pub(super) fn new(source: Source<'a>) -> Self {
        let spread = match source {
            Source::Values(values) | Source::Weighted(values, _) => {
                let (mean, deviation) = mean_and_deviation(values);
                Spread { mean, deviation }
            }
            Source::Law(_, spread) => spread,
        };
        let mut pool = Self {
            source,
            spread,
            values: Vec::new(),
            ranks: Ranks::default(),
        };
        if let Source::Values(values) = source {
            pool.ranks.sort(values, spread, &mut pool.values);
        }
        pool
    }

    /// Finishes the rough sort, so that a small change in the values is a small one at each place.
    pub(super) fn exactly_sorted(mut self) -> Self {
        self.values.sort_unstable_by(f64::total_cmp);
        self
    }

    /// Takes as many fresh draws as `scratch` holds, if it is a pool of draws.
    pub(super) fn refill(&mut self, random: &mut Random, scratch: &mut [f64]) {
        match self.source {
            Source::Values(_) => return,
            Source::Weighted(values, resampler) => resampler.fill(values, random, scratch),
            Source::Law(law, spread) => {
                law.sample(random, scratch);
                spread.stretch(scratch);
            }
        }
        self.ranks.sort(scratch, self.spread, &mut self.values);
    }

    /// Writes the source's quantile at each of `points`. Fresh draws stand in for a source that has
    /// neither values nor a table.
    pub(super) fn quantiles(&mut self, points: &[u32], random: &mut Random, shocks: &mut [f64]) {
        if let Source::Law(law, spread) = self.source
            && let Some(table) = law.quantile_table()
        {
            table.fill(points, shocks);
            return spread.stretch(shocks);
        }
        self.refill(random, shocks);
        self.fill(points, shocks);
    }

    /// Writes the value that lies `point / 2³²` of the way along, for each of `points`.
    pub(super) fn fill(&self, points: &[u32], shocks: &mut [f64]) {
        vectorise_lean!(_ => look_up(&self.values, points, shocks));
    }
}

#[inline(always)]
fn look_up(values: &[f64], points: &[u32], shocks: &mut [f64]) {
    let Some(last) = values.len().checked_sub(1) else {
        return;
    };
    let size = u64::from(values.len() as u32);
    for (shock, &point) in shocks.iter_mut().zip(points) {
        // The bound never acts, but spares the loop a branch.
        *shock = values[last.min(((u64::from(point) * size) >> 32) as usize)];
    }
}
