use super::{pattern, require_days};
use crate::error::count_within;
use crate::null::{Shuffled, monte_carlo_setter};
use crate::{Backtest, BacktestError, Forecasts, Inapplicable, MonteCarlo, Outcome};

/// Burns's permutation test: is the highest rate of exceptions in any window, of 200 forecasts by
/// default, higher than shuffling the days gives?
///
/// It finds long spells of understated risk that tests of a few lags miss. The statistic is that
/// rate, and the name carries the window: `hit_rate_200`. Detail: `last_day`, the index at which
/// the first such window ends.
#[derive(Debug, Clone, Copy)]
pub struct HitRatePermutation {
    window: usize,
    monte_carlo: MonteCarlo,
}

monte_carlo_setter!(HitRatePermutation);

impl Default for HitRatePermutation {
    fn default() -> Self {
        Self {
            window: 200,
            monte_carlo: MonteCarlo::default(),
        }
    }
}

impl HitRatePermutation {
    /// The test for windows of `window` forecasts.
    ///
    /// # Errors
    ///
    /// If `window` is below 2 or above a million.
    pub fn new(window: usize) -> Result<Self, BacktestError> {
        Ok(Self {
            window: count_within("the window of the hit rate", window, 2, 1_000_000)?,
            ..Self::default()
        })
    }

    /// The most `hits` in one window, and the day on which that is first reached.
    fn busiest(&self, hits: &[usize]) -> (usize, usize) {
        let (mut most, mut last_day) = (0, 0);
        for (i, &day) in hits.iter().enumerate() {
            if day - hits[i - most] < self.window {
                (most, last_day) = (most + 1, day);
            }
        }
        (most, last_day.max(self.window - 1))
    }
}

impl Backtest for HitRatePermutation {
    fn name(&self) -> String {
        format!("hit_rate_{}", self.window)
    }

    fn run(&self, forecasts: &Forecasts) -> Result<Outcome, Inapplicable> {
        require_days(forecasts, self.window + 1)?;
        let hits = pattern(forecasts, 2)?;
        let (most, last_day) = self.busiest(&hits);
        let outcome = Outcome::new()
            .with_statistic(most as f64 / self.window as f64)
            .with_detail("last_day", last_day);
        let mut null = Shuffled::new(forecasts.days(), hits.len());
        let simulate = |random: &mut _| self.busiest(null.draw(random)).0 as f64;
        Ok(self.monte_carlo.complete(outcome, most as f64, simulate))
    }
}
