//! Are the waits for exceptions as long as the level implies?

use var_numerics::special::chi_squared_survival;

use super::chi_squared;
use crate::null::{Counts, Independent, as_extreme, monte_carlo_setter};
use crate::{Backtest, Forecasts, Inapplicable, MonteCarlo, Outcome};

/// The likelihood ratio of each wait, from 1 day to the whole sample.
fn wait_ratios(counts: Counts) -> Vec<f64> {
    let ratio = |days| Counts { days, ..counts }.likelihood_ratio(1);
    (1..=counts.days).map(ratio).collect()
}

/// Kupiec's test of the time until the first exception. One wait is little evidence, so it is weak.
///
/// With no exception the wait counts as cut short at the end of the sample. The exact p-value is
/// from the geometric distribution. Detail: the `wait`, in which the first day counts as 1.
#[derive(Debug, Clone, Copy, Default)]
pub struct FirstFailure;

impl Backtest for FirstFailure {
    fn name(&self) -> String {
        "first_failure".into()
    }

    fn run(&self, forecasts: &Forecasts) -> Result<Outcome, Inapplicable> {
        forecasts.require_separate_periods()?;
        let counts = Counts::of(forecasts);
        let (ratios, without_any) = (wait_ratios(counts), counts.likelihood_ratio(0));
        let first = forecasts.hits().position(|hit| hit);
        let observed = first.map_or(without_any, |day| ratios[day]);
        let (mut exact, mut none_yet) = (0.0, 1.0);
        for ratio in ratios {
            if as_extreme(ratio, observed) {
                exact += none_yet * counts.probability;
            }
            none_yet *= 1.0 - counts.probability;
        }
        if as_extreme(without_any, observed) {
            exact += none_yet;
        }
        let outcome = chi_squared(observed, 1).with_exact_p_value(exact.min(1.0));
        match first {
            Some(day) => outcome.with_detail("wait", day + 1).checked(),
            None => outcome.checked(),
        }
    }
}

/// Haas's mixed test of the time between failures: the [`FirstFailure`] statistic summed over the
/// wait for each exception, plus [`Kupiec`](crate::Kupiec)'s.
///
/// The asymptotic p-value is too small, and more so the longer the sample. The Monte Carlo one
/// ranks the statistic standardised for its degrees of freedom, which vary between samples.
/// Details: `waits_statistic` and `waits_p_value`, the asymptotic test without Kupiec's term.
#[derive(Debug, Clone, Copy, Default)]
pub struct TimeBetweenFailures {
    monte_carlo: MonteCarlo,
}

monte_carlo_setter!(TimeBetweenFailures);

impl Backtest for TimeBetweenFailures {
    fn name(&self) -> String {
        "time_between_failures".into()
    }

    fn run(&self, forecasts: &Forecasts) -> Result<Outcome, Inapplicable> {
        forecasts.require_separate_periods()?;
        let counts = Counts::of(forecasts);
        let ratios = wait_ratios(counts);
        let waits = |hits: &[usize]| {
            let first = hits.first().map_or(0.0, |&day| ratios[day]);
            hits.windows(2)
                .fold(first, |sum, pair| sum + ratios[pair[1] - pair[0] - 1])
        };
        let mixed = |hits: &[usize]| waits(hits) + counts.likelihood_ratio(hits.len());
        let standardised = |hits: &[usize]| {
            let freedom = (hits.len() + 1) as f64;
            (mixed(hits) - freedom) / freedom.sqrt()
        };
        let hits = forecasts.exception_days();
        let mut outcome = chi_squared(mixed(&hits), hits.len() + 1);
        if !hits.is_empty() {
            let p_value = chi_squared_survival(waits(&hits), hits.len() as f64);
            outcome = outcome
                .with_detail("waits_statistic", waits(&hits))
                .with_detail("waits_p_value", p_value);
        }
        let mut null = Independent::like(forecasts);
        self.monte_carlo
            .complete(outcome, standardised(&hits), |random| {
                standardised(null.draw(random))
            })
            .checked()
    }
}
