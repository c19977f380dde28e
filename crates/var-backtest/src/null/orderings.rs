use var_numerics::special::ln_gamma;

use super::deviance;
use crate::Forecasts;

/// How often each kind of day follows each kind: `[yesterday][today]`, 1 being an exception.
#[derive(Clone, Copy, Default)]
pub(crate) struct Transitions(pub [[usize; 2]; 2]);

impl Transitions {
    pub(crate) fn of(forecasts: &Forecasts) -> Self {
        let mut counts = [[0; 2]; 2];
        for (yesterday, today) in forecasts.hits().zip(forecasts.hits().skip(1)) {
            counts[usize::from(yesterday)][usize::from(today)] += 1;
        }
        Self(counts)
    }

    /// The number of unbroken stretches of either kind of day.
    pub(crate) fn runs(self) -> usize {
        1 + self.0[0][1] + self.0[1][0]
    }

    /// Christoffersen's likelihood ratio of a Markov chain against independence.
    pub(crate) fn likelihood_ratio(self) -> f64 {
        let n = self.0;
        let total = n.as_flattened().iter().sum::<usize>() as f64;
        let cell = |i: usize, j: usize| {
            let (row, column) = ((n[i][0] + n[i][1]) as f64, (n[0][j] + n[1][j]) as f64);
            deviance(n[i][j], row * column / total)
        };
        // Summed so that a sequence and its reverse tie to the last bit.
        ((cell(0, 0) + cell(1, 1)) + (cell(0, 1) + cell(1, 0))).max(0.0)
    }
}

/// The exact distribution of [`Transitions`] when every order of the exceptions is equally likely.
///
/// The number of streaks of exceptions and the kinds of the first and last day fix all four counts,
/// so a few hundred cases stand for all the orders.
pub(crate) struct Orderings {
    days: usize,
    ln_factorials: Vec<f64>,
}

/// Cases this much less likely than the sum so far are left out.
const NEGLIGIBLE: f64 = 1e-14;

impl Orderings {
    pub(crate) fn new(days: usize) -> Self {
        let ln_factorials = (0..=days).map(|n| ln_gamma(n as f64 + 1.0)).collect();
        Self {
            days,
            ln_factorials,
        }
    }

    fn ln_choose(&self, n: usize, k: usize) -> f64 {
        self.ln_factorials[n] - self.ln_factorials[k] - self.ln_factorials[n - k]
    }

    /// The probability that `hits` exceptions fall in an `extreme` order.
    pub(crate) fn probability(&self, hits: usize, extreme: impl Fn(Transitions) -> bool) -> f64 {
        self.add_probability(0.0, hits, 0.0, extreme).min(1.0)
    }

    /// `sum` plus that probability times `exp(ln_weight)`.
    pub(crate) fn add_probability(
        &self,
        mut sum: f64,
        hits: usize,
        ln_weight: f64,
        extreme: impl Fn(Transitions) -> bool,
    ) -> f64 {
        let misses = self.days - hits;
        if hits == 0 || misses == 0 {
            let only = [[misses.saturating_sub(1), 0], [0, hits.saturating_sub(1)]];
            return sum
                + if extreme(Transitions(only)) {
                    ln_weight.exp()
                } else {
                    0.0
                };
        }
        let ln_each = ln_weight - self.ln_choose(self.days, hits);
        let mut add_streaks = |streaks: usize| {
            let ln_splits = ln_each + self.ln_choose(hits - 1, streaks - 1);
            let mut mass = 0.0;
            for (first, last) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                let gaps = streaks + 1 - first - last;
                if (1..=misses).contains(&gaps) {
                    let case = (ln_splits + self.ln_choose(misses - 1, gaps - 1)).exp();
                    let counts = [
                        [misses - gaps, streaks - first],
                        [streaks - last, hits - streaks],
                    ];
                    sum += if extreme(Transitions(counts)) {
                        case
                    } else {
                        0.0
                    };
                    mass += case;
                }
            }
            mass > NEGLIGIBLE * sum
        };
        let most = hits.min(misses + 1);
        let likeliest = (hits as f64 * (misses + 1) as f64 / self.days as f64).round() as usize;
        let likeliest = likeliest.clamp(1, most);
        (1..=likeliest).rev().all(&mut add_streaks);
        (likeliest + 1..=most).all(&mut add_streaks);
        sum
    }
}
