use var_numerics::special::normal_cdf;

use super::{Losses, memory, overlap};
use crate::error::count_within;
use crate::scorecard::{same_target, title};
use crate::{BacktestError, Forecasts, Inapplicable, Loss, Outcome};

/// The two-sided Diebold-Mariano test that two sets of forecasts have the same expected loss.
///
/// The statistic is positive when the first has the larger loss. Its variance is Newey and West's,
/// by default with one lag fewer than the cube root of the number of days, rounded up, or than twice
/// the horizon of overlapping periods if that is more. Details: `mean_difference` and `lags`.
///
/// ```
/// use var_backtest::{DieboldMariano, Forecasts, Loss};
/// use var_returns::{Level, Tail};
///
/// let returns: Vec<f64> = (0..500).map(|day| f64::from(day).sin()).collect();
/// let level = Level::confidence(0.95)?;
/// let low = Forecasts::new("low", &returns, &[0.5; 500], level, Tail::Left)?;
/// let right = Forecasts::new("right", &returns, &[0.99; 500], level, Tail::Left)?;
/// let outcome = DieboldMariano::default().compare(&low, &right, Loss::Quantile)?;
/// assert!(outcome.rejects(0.05) && outcome.statistic() > Some(0.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Copy, Default)]
pub struct DieboldMariano {
    lags: Option<usize>,
}

impl DieboldMariano {
    /// The test with `lags` lags in the variance.
    pub fn with_lags(lags: usize) -> Self {
        Self { lags: Some(lags) }
    }

    /// Tests two sets of forecasts on the [days they share](Forecasts::on_common_days).
    ///
    /// # Errors
    ///
    /// If they differ in level, horizon, tail or returns, or lack what `loss` needs, and as
    /// [`test`](Self::test).
    pub fn compare(
        self,
        first: &Forecasts,
        second: &Forecasts,
        loss: Loss,
    ) -> Result<Outcome, BacktestError> {
        if !same_target(first, second) {
            let (first, second) = (title(first), title(second));
            return Err(BacktestError::DifferentMeasures { first, second });
        }
        let common = Forecasts::on_common_days(&[first, second])?;
        self.run(
            &loss.daily(&common[0])?,
            &loss.daily(&common[1])?,
            overlap(first),
        )
    }

    /// Tests two series of daily losses of any kind.
    ///
    /// # Errors
    ///
    /// If they differ in length, are not finite, have fewer than 10 days or twice the lags, or
    /// differ by the same amount every day, which leaves no variance to test with.
    pub fn test(self, first: &[f64], second: &[f64]) -> Result<Outcome, BacktestError> {
        self.run(first, second, 0)
    }

    pub(crate) fn run(
        self,
        first: &[f64],
        second: &[f64],
        overlap: usize,
    ) -> Result<Outcome, BacktestError> {
        let (both, unit) = Losses::of_all(&[first, second])?;
        let (a, b, days) = (&both[0], &both[1], first.len());
        let lags = self.lags.unwrap_or(memory(days, overlap) - 1);
        count_within("the number of lags", lags, 0, days / 2)?;

        // Bartlett's weights are those of the squared sums over every window of `lags + 1` days.
        let deviation = |day: usize| {
            if day < days {
                a.deviations[day] - b.deviations[day]
            } else {
                0.0
            }
        };
        let (mut window, mut squares) = (0.0, 0.0);
        for day in 0..days + lags {
            window += deviation(day) - day.checked_sub(lags + 1).map_or(0.0, deviation);
            squares += window * window;
        }
        let error = (squares / (lags + 1) as f64).sqrt() / days as f64;
        let statistic = match a.excess(b) {
            0.0 => 0.0,
            excess if error > a.noise(b) => excess / error,
            _ => {
                let fault = "the losses differ by the same amount every day";
                return Err(Inapplicable::Other(fault.into()).into());
            }
        };
        let outcome = Outcome::new()
            .with_statistic(statistic)
            .with_p_value(2.0 * normal_cdf(-statistic.abs()))
            .with_detail("mean_difference", a.excess(b) * unit)
            .with_detail("lags", lags);
        Ok(outcome.checked()?)
    }
}
