//! How far the figures of simulated outcomes would move with another seed.

use var_returns::{Level, Tail};

use super::{Sample, worst_losses};
use crate::distribution::{mean_and_deviation, mean_of};
use crate::horizon::BLOCK;

/// With fewer blocks, their spread says too little. The paths are then taken to be independent,
/// which overstates the error of those that were dealt evenly.
const FEWEST_BLOCKS: usize = 5;

impl Sample {
    /// The standard errors of VaR and expected shortfall, for the outcomes of paths in their own
    /// order, of which at least two are in the tail.
    pub(crate) fn standard_errors(&self, level: Level, tail: Tail) -> Option<(f64, f64)> {
        let size = self.values.len();
        let (count, rank) = (level.tail_count(size), level.tail_rank(size));
        // For independent paths, the number beyond the true quantile is binomial.
        let binomial = (count * (1.0 - level.probability())).sqrt();
        let reach = ((2.0 * binomial).ceil() as usize).min(rank.checked_sub(1)?);
        let losses = worst_losses(&self.values, tail, rank + reach);
        let spread = losses[rank - 1 - reach] - losses.get(rank - 1 + reach)?;

        let var = losses[rank - 1];
        let block = if size / BLOCK < FEWEST_BLOCKS {
            1
        } else {
            BLOCK
        };
        let passes = self.error_of_sum(block, |value| f64::from(tail.loss(value) >= var));
        let excesses = self.error_of_sum(block, |value| (tail.loss(value) - var).max(0.0));
        (reach > 0).then(|| (spread * passes / (2 * reach) as f64, excesses / count))
    }

    /// The standard error of the sum of `term`, if runs of `block` values are independent.
    fn error_of_sum(&self, block: usize, term: impl Fn(f64) -> f64) -> f64 {
        let blocks = self.values.chunks_exact(block);
        let sum = |values: &[f64]| block as f64 * mean_of(values, &term);
        let sums: Vec<f64> = blocks.map(sum).collect();
        let (blocks, in_all) = (sums.len() as f64, self.values.len() as f64 / block as f64);
        mean_and_deviation(&sums).1 * (in_all * blocks / (blocks - 1.0)).sqrt()
    }
}
