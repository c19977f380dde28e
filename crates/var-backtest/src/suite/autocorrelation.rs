use super::{chi_squared, pattern, require_days};
use crate::error::count_within;
use crate::null::{Shuffled, monte_carlo_setter};
use crate::{Backtest, BacktestError, Forecasts, Inapplicable, MonteCarlo, Outcome};

/// The Ljung-Box test for autocorrelation in the exceptions, at 5 lags by default.
///
/// Its name carries the lags: `ljung_box_5`. The Monte Carlo p-value shuffles the days.
#[derive(Debug, Clone, Copy)]
pub struct LjungBox {
    lags: usize,
    monte_carlo: MonteCarlo,
}

monte_carlo_setter!(LjungBox);

impl Default for LjungBox {
    fn default() -> Self {
        Self {
            lags: 5,
            monte_carlo: MonteCarlo::default(),
        }
    }
}

impl LjungBox {
    /// The most lags that a test can look back.
    pub const MAX_LAGS: usize = 1000;

    /// The test of lags 1 to `lags`.
    ///
    /// # Errors
    ///
    /// If `lags` is 0 or above [`MAX_LAGS`](Self::MAX_LAGS).
    pub fn new(lags: usize) -> Result<Self, BacktestError> {
        Ok(Self {
            lags: checked_lags(lags)?,
            ..Self::default()
        })
    }
}

pub(super) fn checked_lags(lags: usize) -> Result<usize, BacktestError> {
    count_within("the number of lags", lags, 1, LjungBox::MAX_LAGS)
}

impl Backtest for LjungBox {
    fn name(&self) -> String {
        format!("ljung_box_{}", self.lags)
    }

    fn run(&self, forecasts: &Forecasts) -> Result<Outcome, Inapplicable> {
        require_days(forecasts, self.lags + 2)?;
        let (hits, days) = (pattern(forecasts, 1)?, forecasts.days());
        let (n, ones) = (days as f64, vec![1.0; hits.len()]);
        let mut sums = vec![0.0; self.lags + 1];
        let mut statistic = |hits: &[usize]| {
            lagged_products(days, hits, &ones, hits.len() as f64 / n, &mut sums);
            let term = |lag: usize| (sums[lag] / sums[0]).powi(2) / (n - lag as f64);
            n * (n + 2.0) * (1..=self.lags).map(term).sum::<f64>()
        };
        let observed = statistic(&hits);
        let mut null = Shuffled::new(days, hits.len());
        let outcome = chi_squared(observed, self.lags);
        self.monte_carlo
            .complete(outcome, observed, |random| statistic(null.draw(random)))
            .checked()
    }
}

/// Sets `sums[lag]` to `Σ (x[t] - centre) (x[t - lag] - centre)`, for the series of `days` values
/// that is 0 except for `values` on the days `hits`.
pub(super) fn lagged_products(
    days: usize,
    hits: &[usize],
    values: &[f64],
    centre: f64,
    sums: &mut [f64],
) {
    let lags = sums.len();
    sums.fill(0.0);
    let (mut total, mut squares) = (0.0, 0.0);
    for (i, (&day, &value)) in hits.iter().zip(values).enumerate() {
        total += value;
        squares += value * value;
        let later = hits[i + 1..].iter().zip(&values[i + 1..]);
        for (other_day, other) in later.take_while(|&(other_day, _)| other_day - day < lags) {
            sums[other_day - day] += value * other;
        }
        // Near either end of the sample a day has no partner at the longer lags.
        for room in [day, days - 1 - day] {
            for sum in sums.iter_mut().skip(room + 1) {
                *sum += centre * value;
            }
        }
    }
    sums[0] = squares;
    for (lag, sum) in sums.iter_mut().enumerate() {
        *sum += centre * (centre * (days - lag) as f64 - 2.0 * total);
    }
}
