use var_numerics::roots::newton_root;

use super::{chi_squared, pattern};
use crate::null::{Shuffled, monte_carlo_setter};
use crate::{Backtest, Forecasts, Inapplicable, MonteCarlo, Outcome};

/// Evenly spaced exceptions would send the shape to infinity.
const MAX_SHAPE: f64 = 10.0;

/// Christoffersen and Pelletier's test that the spells between exceptions have no memory: a Weibull
/// law against the exponential.
///
/// The spells before the first exception and after the last count as cut short. The Monte Carlo
/// p-value shuffles the days. Detail: the Weibull `shape`, at most 10, which is below 1 when
/// exceptions cluster.
#[derive(Debug, Clone, Copy, Default)]
pub struct WeibullDuration {
    monte_carlo: MonteCarlo,
}

monte_carlo_setter!(WeibullDuration);

impl Backtest for WeibullDuration {
    fn name(&self) -> String {
        "duration".into()
    }

    fn run(&self, forecasts: &Forecasts) -> Result<Outcome, Inapplicable> {
        forecasts.require_separate_periods()?;
        let (hits, days) = (pattern(forecasts, 3)?, forecasts.days());
        let (observed, shape) = fit(&hits, days);
        let outcome = chi_squared(observed, 1).with_detail("shape", shape);
        let mut null = Shuffled::new(days, hits.len());
        self.monte_carlo
            .complete(outcome, observed, |random| fit(null.draw(random), days).0)
            .checked()
    }
}

/// The likelihood ratio and the shape, with the Weibull scale profiled out.
fn fit(hits: &[usize], days: usize) -> (f64, f64) {
    let whole = hits.windows(2).map(|pair| pair[1] - pair[0]);
    let mut logs: Vec<f64> = whole.map(|spell| (spell as f64).ln()).collect();
    let count = logs.len() as f64;
    let mean_log = logs.iter().sum::<f64>() / count;
    let before = if hits[0] == 0 { 0 } else { hits[0] + 1 };
    let after = days - 1 - hits[hits.len() - 1];
    let cut_short = [before, after].into_iter().filter(|&spell| spell > 0);
    logs.extend(cut_short.map(|spell| (spell as f64).ln()));
    let longest = logs.iter().copied().fold(0.0, f64::max);

    // With spells in units of the longest, no power overflows.
    let moments = |shape: f64| {
        logs.iter().fold([0.0; 3], |[total, first, second], log| {
            let x = log - longest;
            let power = (shape * x).exp();
            [total + power, first + power * x, second + power * x * x]
        })
    };
    let likelihood =
        |shape: f64| count * (shape.ln() - moments(shape)[0].ln() + shape * (mean_log - longest));
    let descent = |ln_shape: f64| {
        let shape = ln_shape.exp();
        let [total, first, second] = moments(shape);
        let (mean, variance) = (first / total, second / total - (first / total).powi(2));
        (
            mean + longest - mean_log - 1.0 / shape,
            shape * variance + 1.0 / shape,
        )
    };
    let shape = if descent(MAX_SHAPE.ln()).0 <= 0.0 {
        MAX_SHAPE
    } else {
        newton_root(descent, 0.0).map_or(f64::NAN, f64::exp)
    };
    (2.0 * (likelihood(shape) - likelihood(1.0)).abs(), shape)
}
