//! Is the number of exceptions right?

use std::ops::RangeInclusive;

use var_numerics::special::{beta_quantile, chi_squared_survival};
use var_returns::Level;

use super::chi_squared;
use crate::error::{count_within, fraction};
use crate::null::{Counts, as_extreme};
use crate::{Backtest, BacktestError, Detail, Forecasts, Inapplicable, Outcome};

/// The number of exceptions over the number expected. Above 1, risk is understated.
///
/// It has no p-value and applies to overlapping periods too. Details: `exceptions`, `expected`.
#[derive(Debug, Clone, Copy, Default)]
pub struct ViolationRatio;

impl Backtest for ViolationRatio {
    fn name(&self) -> String {
        "violation_ratio".into()
    }

    fn run(&self, forecasts: &Forecasts) -> Result<Outcome, Inapplicable> {
        let (exceptions, expected) = (forecasts.exceptions(), forecasts.expected_exceptions());
        Outcome::new()
            .with_statistic(exceptions as f64 / expected)
            .with_detail("exceptions", exceptions)
            .with_detail("expected", expected)
            .checked()
    }
}

/// The exact two-sided binomial test of the number of exceptions, which is its statistic.
///
/// The p-value is the probability of all counts no likelier than the observed one. Details: `rate`,
/// its 95% Clopper-Pearson `interval`, and the one-sided `too_many_p_value`.
#[derive(Debug, Clone, Copy, Default)]
pub struct Binomial;

impl Binomial {
    /// The Clopper-Pearson interval that holds the true rate of exceptions with probability
    /// `coverage` or more.
    ///
    /// # Errors
    ///
    /// If the periods overlap, or `coverage` is not between 0 and 1.
    pub fn interval(
        forecasts: &Forecasts,
        coverage: f64,
    ) -> Result<RangeInclusive<f64>, BacktestError> {
        forecasts.require_separate_periods()?;
        let (lower, upper) = clopper_pearson(forecasts, fraction("the coverage", coverage)?);
        Ok(lower..=upper)
    }
}

fn clopper_pearson(forecasts: &Forecasts, coverage: f64) -> (f64, f64) {
    let hits = forecasts.exceptions();
    let misses = forecasts.days() - hits;
    let least = |these: usize, others: usize| match these {
        0 => 0.0,
        _ => beta_quantile((1.0 - coverage) / 2.0, these as f64, others as f64 + 1.0),
    };
    (least(hits, misses), 1.0 - least(misses, hits))
}

impl Backtest for Binomial {
    fn name(&self) -> String {
        "binomial".into()
    }

    fn run(&self, forecasts: &Forecasts) -> Result<Outcome, Inapplicable> {
        forecasts.require_separate_periods()?;
        let (counts, hits) = (Counts::of(forecasts), forecasts.exceptions());
        let observed = -counts.ln_mass(hits);
        let likelier = counts.ordinary(|count| as_extreme(-counts.ln_mass(count), observed));
        let (lower, upper) = clopper_pearson(forecasts, 0.95);
        Outcome::new()
            .with_statistic(hits as f64)
            .with_exact_p_value(counts.outside(&likelier))
            .with_detail("rate", hits as f64 / counts.days as f64)
            .with_detail("interval", Detail::Interval { lower, upper })
            .with_detail("too_many_p_value", counts.at_least(hits))
            .checked()
    }
}

/// Kupiec's likelihood-ratio test of the number of exceptions, against too many or too few.
///
/// The exact p-value is from the binomial distribution. Detail: the counts that are `acceptable`
/// to the asymptotic test at 5%.
///
/// ```
/// use var_backtest::Kupiec;
/// use var_returns::Level;
///
/// assert_eq!(Kupiec::acceptable(1000, Level::confidence(0.99)?, 0.05)?, 5..=16);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Copy, Default)]
pub struct Kupiec;

impl Kupiec {
    /// The numbers of exceptions in `days` days that the asymptotic test does not reject at
    /// `significance`. The range is empty if it rejects them all.
    ///
    /// # Errors
    ///
    /// If `days` is 0 or over a billion, or `significance` is not between 0 and 1.
    pub fn acceptable(
        days: usize,
        level: Level,
        significance: f64,
    ) -> Result<RangeInclusive<usize>, BacktestError> {
        let counts = Counts {
            days: count_within("the number of days", days, 1, 1_000_000_000)?,
            probability: level.probability(),
        };
        Ok(acceptable(
            counts,
            fraction("the significance", significance)?,
        ))
    }
}

fn acceptable(counts: Counts, significance: f64) -> RangeInclusive<usize> {
    let p_value = |count| chi_squared_survival(counts.likelihood_ratio(count), 1.0);
    let range = counts.ordinary(|count| p_value(count) <= significance);
    range.start..=range.end - 1
}

impl Backtest for Kupiec {
    fn name(&self) -> String {
        "kupiec".into()
    }

    fn run(&self, forecasts: &Forecasts) -> Result<Outcome, Inapplicable> {
        forecasts.require_separate_periods()?;
        let counts = Counts::of(forecasts);
        let observed = counts.likelihood_ratio(forecasts.exceptions());
        let closer = counts.ordinary(|count| as_extreme(counts.likelihood_ratio(count), observed));
        let (least, most) = acceptable(counts, 0.05).into_inner();
        let (lower, upper) = (least as f64, most as f64);
        chi_squared(observed, 1)
            .with_exact_p_value(counts.outside(&closer))
            .with_detail("acceptable", Detail::Interval { lower, upper })
            .checked()
    }
}
