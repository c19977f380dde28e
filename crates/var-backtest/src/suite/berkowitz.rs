//! Tests of the normal scores of the returns, which are independent and standard normal when the
//! forecast distributions are right.

use var_numerics::Random;
use var_numerics::roots::bracketed_minimum;
use var_numerics::special::{normal_cdf, normal_quantile};

use super::{chi_squared, require_days, tail_probabilities};
use crate::null::{Independent, monte_carlo_setter};
use crate::{Backtest, Forecasts, Inapplicable, MonteCarlo, Outcome};

monte_carlo_setter!(Berkowitz, BerkowitzTail);

/// How near to 1 a transform can be told from it. The same limit at 0 keeps the tails alike.
const RESOLUTION: f64 = f64::EPSILON / 2.0;

/// Each day's score, negative for a loss.
fn scores(forecasts: &Forecasts) -> Result<Vec<f64>, Inapplicable> {
    let score = |u: f64| normal_quantile(u.clamp(RESOLUTION, 1.0 - RESOLUTION));
    Ok(tail_probabilities(forecasts)?
        .into_iter()
        .map(score)
        .collect())
}

fn no_spread() -> Inapplicable {
    Inapplicable::Other("the transforms vary too little to be fitted".into())
}

/// Berkowitz's likelihood-ratio test of the whole forecast distribution: the normal scores of the
/// returns against a Gaussian AR(1), given the first.
///
/// Details: the AR(1)'s `intercept`, `autocorrelation` and `standard_deviation`, which should be 0,
/// 0 and 1. A transform of 0 or 1 has the score ±8.2.
#[derive(Debug, Clone, Copy, Default)]
pub struct Berkowitz {
    monte_carlo: MonteCarlo,
}

impl Backtest for Berkowitz {
    fn name(&self) -> String {
        "berkowitz".into()
    }

    fn run(&self, forecasts: &Forecasts) -> Result<Outcome, Inapplicable> {
        require_days(forecasts, 5)?;
        let scores = scores(forecasts)?;
        let (observed, [intercept, slope, deviation]) =
            autoregression(scores.iter().copied()).ok_or_else(no_spread)?;
        let outcome = chi_squared(observed, 3)
            .with_detail("intercept", intercept)
            .with_detail("autocorrelation", slope)
            .with_detail("standard_deviation", deviation);
        let simulate = |random: &mut Random| {
            autoregression(scores.iter().map(|_| random.normal())).map_or(f64::NAN, |fit| fit.0)
        };
        self.monte_carlo
            .complete(outcome, observed, simulate)
            .checked()
    }
}

/// The likelihood ratio, and the intercept, slope and standard deviation.
fn autoregression(mut scores: impl ExactSizeIterator<Item = f64>) -> Option<(f64, [f64; 3])> {
    let mut x = scores.next()?;
    let count = scores.len() as f64;
    let mut sums = [0.0; 5];
    for y in scores {
        let terms = [x, y, x * x, y * y, x * y];
        sums = std::array::from_fn(|i| sums[i] + terms[i]);
        x = y;
    }
    let [x, y, xx, yy, xy] = sums.map(|sum| sum / count);
    let slope = (xy - x * y) / (xx - x * x);
    let variance = yy - y * y - slope * (xy - x * y);
    let ratio = (count * (yy - 1.0 - variance.ln())).max(0.0);
    let varies = xx - x * x > 1e-10 * xx && variance > 1e-10 * yy;
    varies.then(|| (ratio, [y - slope * x, slope, variance.sqrt()]))
}

/// Berkowitz's test of the forecast tail: a normal law is fitted to the scores beyond the VaR, with
/// the rest known only not to be, and compared with the standard one.
///
/// Details, if any score is in the tail: that law's `mean` and `standard_deviation`.
#[derive(Debug, Clone, Copy, Default)]
pub struct BerkowitzTail {
    monte_carlo: MonteCarlo,
}

impl Backtest for BerkowitzTail {
    fn name(&self) -> String {
        "berkowitz_tail".into()
    }

    fn run(&self, forecasts: &Forecasts) -> Result<Outcome, Inapplicable> {
        require_days(forecasts, 5)?;
        let p = forecasts.level().probability();
        let censored = Censored {
            days: forecasts.days() as f64,
            cutoff: normal_quantile(p),
        };
        let (observed, law) = censored.fit(scores(forecasts)?.into_iter());
        let mut outcome = chi_squared(observed, 2);
        if let Some([mean, deviation]) = law {
            if deviation < 1e-6 {
                return Err(no_spread());
            }
            outcome = outcome
                .with_detail("mean", mean)
                .with_detail("standard_deviation", deviation);
        }
        let mut null = Independent::like(forecasts);
        let simulate = |random: &mut Random| {
            let count = null.draw(random).len();
            censored
                .fit((0..count).map(|_| normal_quantile(p * random.uniform())))
                .0
        };
        self.monte_carlo
            .complete(outcome, observed, simulate)
            .checked()
    }
}

struct Censored {
    days: f64,
    cutoff: f64,
}

impl Censored {
    /// The likelihood ratio, and the mean and standard deviation.
    fn fit(&self, scores: impl Iterator<Item = f64>) -> (f64, Option<[f64; 2]>) {
        let depths = scores
            .map(|score| self.cutoff - score)
            .filter(|&depth| depth > 0.0);
        let [count, sum, squares] =
            depths.fold([0.0; 3], |[n, s, q], d| [n + 1.0, s + d, q + d * d]);
        // The mean lies `height` standard deviations above the cutoff; `precision` is one over
        // the standard deviation.
        let likelihood = |height: f64, precision: f64| {
            let spread =
                precision * (precision * squares + 2.0 * height * sum) + count * height * height;
            let rest = if count < self.days {
                normal_cdf(height).ln()
            } else {
                0.0
            };
            count * precision.ln() - spread / 2.0 + (self.days - count) * rest
        };
        let null = likelihood(-self.cutoff, 1.0);
        if count == 0.0 {
            return (-2.0 * null, None);
        }
        let best_precision = |height: f64| {
            let linear = height * sum;
            ((linear * linear + 4.0 * count * squares).sqrt() - linear) / (2.0 * squares)
        };
        let height = if count < self.days {
            let profile = |height| -likelihood(height, best_precision(height));
            bracketed_minimum(profile, -30.0, 10.0).map_or(f64::NAN, |least| least.at)
        } else {
            // Nothing is censored, so the sample's own mean and variance fit best.
            -sum / (count * squares - sum * sum).max(1e-16 * sum * sum).sqrt()
        };
        let precision = best_precision(height);
        let ratio = 2.0 * (likelihood(height, precision) - null).abs();
        (
            ratio,
            Some([self.cutoff + height / precision, 1.0 / precision]),
        )
    }
}
