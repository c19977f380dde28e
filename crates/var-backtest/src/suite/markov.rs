//! Does an exception today make one likelier tomorrow?

use var_numerics::special::normal_cdf;

use super::{chi_squared, pattern, require_days};
use crate::null::{Counts, Orderings, Transitions, as_extreme};
use crate::{Backtest, Forecasts, Inapplicable, Outcome};

/// Christoffersen's likelihood-ratio test that exceptions do not depend on the day before.
///
/// The exact p-value is over all orders of the observed exceptions, so the level plays no part.
/// Details: the transition counts `n00`, `n01`, `n10` and `n11`, where 1 is an exception.
#[derive(Debug, Clone, Copy, Default)]
pub struct Independence;

impl Backtest for Independence {
    fn name(&self) -> String {
        "independence".into()
    }

    fn run(&self, forecasts: &Forecasts) -> Result<Outcome, Inapplicable> {
        require_days(forecasts, 2)?;
        let transitions = Transitions::of(forecasts);
        let observed = transitions.likelihood_ratio();
        let extreme = |other: Transitions| as_extreme(other.likelihood_ratio(), observed);
        let exact = Orderings::new(forecasts.days()).probability(forecasts.exceptions(), extreme);
        let [[n00, n01], [n10, n11]] = transitions.0;
        chi_squared(observed, 1)
            .with_exact_p_value(exact)
            .with_detail("n00", n00)
            .with_detail("n01", n01)
            .with_detail("n10", n10)
            .with_detail("n11", n11)
            .checked()
    }
}

/// Christoffersen's joint test of level and independence: the sum of the [`Kupiec`](crate::Kupiec)
/// and [`Independence`] statistics.
///
/// The exact p-value is over all numbers and orders of exceptions.
#[derive(Debug, Clone, Copy, Default)]
pub struct ConditionalCoverage;

impl Backtest for ConditionalCoverage {
    fn name(&self) -> String {
        "conditional_coverage".into()
    }

    fn run(&self, forecasts: &Forecasts) -> Result<Outcome, Inapplicable> {
        require_days(forecasts, 2)?;
        let counts = Counts::of(forecasts);
        let observed = counts.likelihood_ratio(forecasts.exceptions())
            + Transitions::of(forecasts).likelihood_ratio();
        // Outside these counts the level alone is extreme enough, in any order.
        let closer = counts.ordinary(|count| as_extreme(counts.likelihood_ratio(count), observed));
        let orderings = Orderings::new(counts.days);
        let exact = closer.clone().fold(counts.outside(&closer), |sum, count| {
            let level = counts.likelihood_ratio(count);
            let extreme =
                |other: Transitions| as_extreme(level + other.likelihood_ratio(), observed);
            orderings.add_probability(sum, count, counts.ln_mass(count), extreme)
        });
        chi_squared(observed, 2)
            .with_exact_p_value(exact.min(1.0))
            .checked()
    }
}

/// The Wald-Wolfowitz runs test. Clustered exceptions make too few runs.
///
/// The statistic is the number of runs less its mean, over its standard deviation. The p-value is
/// the exact probability of as few runs. Details: `runs`, `expected_runs`, the exact
/// `two_sided_p_value`, and the one-sided `normal_p_value`, which is far too small when exceptions
/// are rare.
#[derive(Debug, Clone, Copy, Default)]
pub struct Runs;

impl Backtest for Runs {
    fn name(&self) -> String {
        "runs".into()
    }

    fn run(&self, forecasts: &Forecasts) -> Result<Outcome, Inapplicable> {
        require_days(forecasts, 3)?;
        let hits = pattern(forecasts, 1)?.len();
        let runs = Transitions::of(forecasts).runs();
        let days = forecasts.days() as f64;
        let changes = 2.0 * hits as f64 * (days - hits as f64) / days;
        let variance = changes * (changes - 1.0) / (days - 1.0);
        let statistic = (runs as f64 - 1.0 - changes) / variance.sqrt();
        let orderings = Orderings::new(forecasts.days());
        let as_few = orderings.probability(hits, |other| other.runs() <= runs);
        let as_many = orderings.probability(hits, |other| other.runs() >= runs);
        Outcome::new()
            .with_statistic(statistic)
            .with_exact_p_value(as_few)
            .with_detail("runs", runs)
            .with_detail("expected_runs", 1.0 + changes)
            .with_detail("two_sided_p_value", (2.0 * as_few.min(as_many)).min(1.0))
            .with_detail("normal_p_value", normal_cdf(statistic))
            .checked()
    }
}
