//! What is left of the returns that a live CAViaR model no longer keeps.

use super::regression::Vector;
use super::{Caviar, Recursion};

/// Their news is averaged at this many rates of decay, from the slowest that a fit can have and two
/// to each doubling. At any faster one, the returns that are kept leave no trace of them.
const RATES: usize = 20;
const SLOWEST: f64 = 1e-4;

/// The recursion is linear in the news, so it needs only their discounted mean at its own
/// persistence. That is read off between the two nearest that were kept.
#[derive(Debug, Clone, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Faded {
    days: u64,
    means: [Vector; RATES],
}

/// The sum of the weights of so many `days`, when the latest has 1.
fn total_weight(rate: f64, days: u64) -> f64 {
    (1.0 - (1.0 - rate).powf(days as f64)) / rate
}

impl Faded {
    pub(super) fn is_empty(&self) -> bool {
        self.days == 0
    }

    pub(super) fn push(&mut self, kind: Caviar, value: f64) {
        self.days = self.days.saturating_add(1);
        for (nth, means) in self.means.iter_mut().enumerate() {
            let rate = SLOWEST * (0.5 * nth as f64).exp2();
            let weight = total_weight(rate, self.days);
            for (mean, news) in means.iter_mut().zip(kind.news(value)) {
                *mean += (news - *mean) / weight;
            }
        }
    }

    /// The `state` after these days, of a recursion that runs on returns divided by `unit`.
    pub(super) fn advance(&self, recursion: &Recursion, unit: f64, state: f64) -> f64 {
        if self.is_empty() {
            return state;
        }
        let rate = 1.0 - recursion.persistence;
        let place = (2.0 * (rate / SLOWEST).log2()).clamp(0.0, (RATES - 1) as f64);
        let below = (place as usize).min(RATES - 2);
        let mean = |term: usize| {
            let [slower, faster] = [below, below + 1].map(|nth| self.means[nth][term]);
            (slower + (place - below as f64) * (faster - slower)) / recursion.kind.state(unit)
        };
        let [constant, first, second] = recursion.coefficients;
        let news = constant + first * mean(1) + second * mean(2);
        let kept = recursion.persistence.powf(self.days as f64);
        kept * state + total_weight(rate, self.days) * news
    }
}

#[cfg(test)]
mod tests {
    use var_numerics::Random;

    use super::super::KEPT_LATER;
    use super::*;

    #[test]
    fn a_recursion_ends_where_it_would_have_with_every_return() {
        let mut random = Random::seeded(1);
        let size = |day: i32| 0.01 * (f64::from(day) / 400.0).sin().exp();
        let returns = Vec::from_iter((0..6000).map(|day| size(day) * random.normal()));
        let (old, kept) = returns.split_at(returns.len() - KEPT_LATER);
        let unit = 0.008;
        for kind in [Caviar::AsymmetricSlope, Caviar::IndirectGarch] {
            let mut faded = Faded::default();
            old.iter().for_each(|&value| faded.push(kind, value));
            for (persistence, tolerance) in [
                (0.0, 0.0),
                (0.9, 1e-14),
                (0.98, 1e-6),
                (0.9975, 2e-3),
                (0.9993, 2e-3),
                (0.9999, 1e-9),
            ] {
                let recursion = Recursion {
                    kind,
                    persistence,
                    coefficients: [0.1, 1.0, 2.0].map(|it| it * (1.0 - persistence)),
                };
                let step = |state, value: &f64| recursion.step(state, value / unit);
                let plain = returns.iter().fold(3.0, step);
                let found = kept.iter().fold(faded.advance(&recursion, unit, 3.0), step);
                let error = (found / plain - 1.0).abs();
                assert!(error <= tolerance, "{kind:?} at {persistence}: {error}");
            }
        }
    }
}
