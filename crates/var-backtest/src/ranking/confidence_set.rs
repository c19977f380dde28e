use super::{Losses, memory};
use crate::error::count_within;
use crate::null::monte_carlo_setter;
use crate::{BacktestError, MonteCarlo};

/// Hansen, Lunde and Nason's model confidence set: the models whose losses cannot be told from the
/// least.
///
/// It uses their range statistic and a circular block bootstrap. Blocks are by default as long as
/// the cube root of the number of days, rounded up.
///
/// ```
/// use var_backtest::ConfidenceSet;
///
/// let losses = |mean: f64, speed: f64| -> Vec<f64> {
///     (0..300).map(|day| mean + (speed * f64::from(day)).sin()).collect()
/// };
/// let p = ConfidenceSet::default().p_values(&[losses(1.0, 0.3), losses(1.01, 0.4), losses(2.0, 0.5)])?;
/// // The 90% set holds the models with a p-value above 0.1.
/// assert!(p[0] > 0.1 && p[1] > 0.1 && p[2] < 0.1);
/// # Ok::<(), var_backtest::BacktestError>(())
/// ```
#[derive(Debug, Clone, Copy, Default)]
pub struct ConfidenceSet {
    block: Option<usize>,
    monte_carlo: MonteCarlo,
}

monte_carlo_setter!(ConfidenceSet);

impl ConfidenceSet {
    /// The most models in one set.
    pub const MAX_MODELS: usize = 1000;
    /// The most that the number of models times the number of replications can be.
    pub const MAX_DRAWS: usize = 50_000_000;

    /// Sets the length of the bootstrap's blocks, in days.
    #[must_use]
    pub fn block(mut self, days: usize) -> Self {
        self.block = Some(days);
        self
    }

    /// The p-value of each model, from its daily losses of any kind. A model is in the set of
    /// confidence `c` if its p-value is above `1 - c`. The best has 1, as have its exact copies.
    ///
    /// # Errors
    ///
    /// If the series differ in length, are not finite or have fewer than 10 days; if a block is empty
    /// or longer than half of them; if there is no model, or the limits are passed.
    pub fn p_values(self, losses: &[impl AsRef<[f64]>]) -> Result<Vec<f64>, BacktestError> {
        self.run(&losses.iter().map(AsRef::as_ref).collect::<Vec<_>>(), 0)
    }

    pub(crate) fn run(self, losses: &[&[f64]], overlap: usize) -> Result<Vec<f64>, BacktestError> {
        let models = count_within("the number of models", losses.len(), 1, Self::MAX_MODELS)?;
        let replications = self.monte_carlo.replications();
        count_within(
            "models times replications",
            models * replications,
            1,
            Self::MAX_DRAWS,
        )?;
        let days = losses[0].len();
        let (losses, _) = Losses::of_all(losses)?;
        let block = self.block.unwrap_or(memory(days, overlap));
        let block = count_within("the block length", block, 1, days / 2)?;
        if models == 1 {
            return Ok(vec![1.0]);
        }
        let draws = self.bootstrap(&losses, block);

        let gaps = |i: usize, j: usize| draws[i].iter().zip(&draws[j]).map(|(a, b)| a - b);
        let error = |i: usize, j: usize| {
            let variance = gaps(i, j).map(|gap| gap * gap).sum::<f64>() / replications as f64;
            variance.sqrt().max(losses[i].noise(&losses[j]))
        };
        let errors: Vec<Vec<f64>> = (0..models)
            .map(|i| (0..models).map(|j| error(i, j)).collect())
            .collect();
        let order = eliminations(models, |i, j| losses[i].excess(&losses[j]) / errors[i][j]);

        // Putting models back, best first, makes each step's simulated range an update of the last.
        let mut p_values = vec![1.0; models];
        let mut ranges = vec![0.0; replications];
        for (step, &(model, observed)) in order.iter().enumerate().rev() {
            for &(better, _) in &order[step + 1..] {
                let precision = 1.0 / errors[model][better];
                for (range, gap) in ranges.iter_mut().zip(gaps(model, better)) {
                    *range = f64::max(*range, gap.abs() * precision);
                }
            }
            p_values[model] = self.monte_carlo.rank(observed, ranges.iter().copied());
        }
        let mut highest = 0.0;
        for (model, _) in order {
            highest = p_values[model].max(highest);
            p_values[model] = highest;
        }
        Ok(p_values)
    }

    /// For each model, how far its mean loss strays in each resample.
    fn bootstrap(self, losses: &[Losses], block: usize) -> Vec<Vec<f64>> {
        let (models, days) = (losses.len(), losses[0].deviations.len());
        // Running sums round the circle, a row a day, make any block one subtraction of rows.
        let mut sums = vec![0.0; models];
        for day in 0..days + block {
            for (model, one) in losses.iter().enumerate() {
                sums.push(sums[day * models + model] + one.deviations[day % days]);
            }
        }
        let row = |day: usize| &sums[day * models..][..models];
        let mut random = self.monte_carlo.random();
        let mut draws = vec![Vec::new(); models];
        for _ in 0..self.monte_carlo.replications() {
            let mut totals = vec![0.0; models];
            for filled in (0..days).step_by(block) {
                let start = random.index(days);
                let end = start + block.min(days - filled);
                for ((total, to), from) in totals.iter_mut().zip(row(end)).zip(row(start)) {
                    *total += to - from;
                }
            }
            for (draws, total) in draws.iter_mut().zip(totals) {
                draws.push(total / days as f64);
            }
        }
        draws
    }
}

/// The models, worst first, each with its largest t ratio against those that follow.
fn eliminations(models: usize, t_ratio: impl Fn(usize, usize) -> f64) -> Vec<(usize, f64)> {
    let mut left: Vec<usize> = (0..models).collect();
    let mut order = Vec::new();
    loop {
        let largest = |&i: &usize| left.iter().map(|&j| t_ratio(i, j)).fold(0.0, f64::max);
        let worst = left
            .iter()
            .map(largest)
            .enumerate()
            .max_by(|a, b| a.1.total_cmp(&b.1));
        let Some((index, ratio)) = worst else {
            return order;
        };
        order.push((left.remove(index), ratio));
    }
}
