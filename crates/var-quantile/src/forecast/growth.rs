//! How returns build up over several periods, and forecasts that are carried into money.

use std::sync::Arc;

use var_numerics::simd::{Lanes, Simd, exp, ln_1p, load, prelude::*};
use var_numerics::vectorise_lean;
use var_returns::{Level, Risk, Tail};

use crate::distribution::checked_risk;
use crate::{Caveats, Forecast, RiskDistribution, RiskError};

/// The three-point Gauss-Laguerre rule, as (node, weight), for means over a tail.
const TAIL_RULE: [(f64, f64); 3] = [
    (0.415_774_556_783_479, 0.711_093_009_929_173),
    (2.294_280_360_279_042, 0.278_517_733_569_241),
    (6.289_945_082_937_479, 0.010_389_256_501_586),
];

/// Stands in for any greater result, so that an exploded path still ranks as an extreme.
const GREATEST: f64 = 1e300;

/// The link between the profit on some positions and a quantity that adds up over time.
///
/// For long positions that quantity is their log return, and for short ones its mirror image. With
/// both, the curvature is the net value's share of the gross, so it is linear for a neutral book.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct Growth {
    gross: f64,
    net_share: f64,
}

impl Growth {
    /// For positions with these `weights`, in a unit that writes 100% as `whole`.
    pub(crate) fn of(weights: &[f64], whole: f64) -> Self {
        let gross: f64 = weights.iter().map(|weight| weight.abs()).sum();
        let net_share = weights.iter().sum::<f64>() / gross;
        match net_share.abs() > 1e-12 {
            true => Self {
                gross: whole * gross,
                net_share,
            },
            false => Self::default(),
        }
    }

    pub(crate) fn is_linear(self) -> bool {
        self.net_share == 0.0
    }

    pub(crate) fn log_of(self, profit: f64) -> f64 {
        self.oriented(profit, |bend, profit| match profit {
            _ if profit > -1.0 => (bend * profit).ln_1p() / bend,
            // A path that loses all has no logarithm, and stays as near to that as can be.
            _ if bend == 1.0 => f64::EPSILON.ln(),
            // Only the shorts can lose more than the gross value, and nothing bounds them.
            _ => (-bend).ln_1p() / bend + (profit + 1.0) / (1.0 - bend),
        })
    }

    /// Adds the [`log_of`](Self::log_of) each of `profits` to its total.
    pub(crate) fn add_logs(self, profits: &[f64], totals: &mut [f64]) {
        if self.is_linear() {
            return vectorise_lean!(_ => for (total, profit) in totals.iter_mut().zip(profits) {
                *total += profit;
            });
        }
        let one_by_one = |profits: &[f64], totals: &mut [f64]| {
            for (total, &profit) in totals.iter_mut().zip(profits) {
                *total += self.log_of(profit);
            }
        };
        let bend = self.net_share.abs();
        let rate = self.net_share / self.gross;
        let (profit_rows, last_profits) = profits.as_chunks();
        let (total_rows, last_totals) = totals.as_chunks_mut();
        vectorise_lean!(simd => for (totals, profits) in total_rows.iter_mut().zip(profit_rows) {
            let bent = load(simd, profits) * rate;
            if (bent.simd_gt(-bend) & bent.simd_lt(f64::MAX)).all_true() {
                *totals = ln_1p(bent).mul_add(rate.recip(), load(simd, totals)).to_array();
            } else {
                one_by_one(profits, totals);
            }
        });
        one_by_one(last_profits, last_totals);
    }

    pub(crate) fn profit_of(self, log: f64) -> f64 {
        self.oriented(log, |bend, log| match (bend * log).exp_m1() / bend {
            profit if profit >= -1.0 => profit,
            _ => (log - (-bend).ln_1p() / bend) * (1.0 - bend) - 1.0,
        })
    }

    /// Applies `map` to `value` as a share of the gross, on the side where the book is net long.
    fn oriented(self, value: f64, map: impl Fn(f64, f64) -> f64) -> f64 {
        if self.is_linear() {
            return value;
        }
        let unit = self.gross.copysign(self.net_share);
        unit * map(self.net_share.abs(), value / unit)
    }
}

/// From a model's own quantity to the result: `factor` times its profit. A negative factor swaps the tails.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Revaluation {
    pub(crate) growth: Growth,
    pub(crate) factor: f64,
    /// What is added for certain, as by the passing of time.
    shift: f64,
}

impl Revaluation {
    pub(crate) fn new(growth: Growth, factor: f64) -> Self {
        let shift = 0.0;
        Self {
            growth,
            factor,
            shift,
        }
    }

    pub(crate) fn plus(self, shift: f64) -> Self {
        Self { shift, ..self }
    }

    pub(crate) fn changes_nothing(self) -> bool {
        self.growth.is_linear() && self.factor == 1.0 && self.shift == 0.0
    }

    pub(crate) fn value_of(self, log: f64) -> f64 {
        (self.factor * self.growth.profit_of(log)).clamp(-GREATEST, GREATEST) + self.shift
    }

    /// Replaces each of `logs` by the [`value_of`](Self::value_of) it.
    pub(crate) fn revalue(self, logs: &mut [f64]) {
        let one_by_one = |logs: &mut [f64]| logs.iter_mut().for_each(|it| *it = self.value_of(*it));
        if self.growth.is_linear() {
            return one_by_one(logs);
        }
        let bend = self.growth.net_share.abs();
        let rate = self.growth.net_share / self.growth.gross;
        let (rows, last) = logs.as_chunks_mut();
        vectorise_lean!(simd => for row in rows {
            let bent = exp_m1(load(simd, row) * rate);
            let values = bent * (self.factor / rate);
            if (bent.simd_ge(-bend) & values.abs().simd_lt(GREATEST)).all_true() {
                *row = (values + self.shift).to_array();
            } else {
                one_by_one(row);
            }
        });
        one_by_one(last);
    }

    pub(crate) fn log_of(self, value: f64) -> f64 {
        match self.factor {
            0.0 => 0.0,
            factor => self.growth.log_of((value - self.shift) / factor),
        }
    }

    pub(crate) fn distribution(self, inner: Forecast) -> Arc<dyn RiskDistribution> {
        Arc::new(Revalued { inner, by: self })
    }

    pub(crate) fn inner_tail(self, tail: Tail) -> Tail {
        match (tail, self.factor < 0.0) {
            (tail, false) => tail,
            (Tail::Left, true) => Tail::Right,
            (Tail::Right, true) => Tail::Left,
        }
    }

    /// The loss in `tail` when the model's quantity loses `loss` on the matching side.
    fn loss(self, loss: f64, tail: Tail) -> f64 {
        tail.loss(self.value_of(self.inner_tail(tail).loss(loss)))
    }
}

/// `exp(x) - 1`, by its series where the subtraction would lose digits.
#[inline(always)]
fn exp_m1<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    let mut series = x.mul_add(1.0 / 8.0, 1.0);
    for order in [7.0, 6.0, 5.0, 4.0, 3.0, 2.0] {
        series = (x * (1.0 / order)).mul_add(series, 1.0);
    }
    x.abs().simd_lt(0.05).select(x * series, exp(x) - 1.0)
}

#[derive(Debug)]
struct Revalued {
    inner: Forecast,
    by: Revaluation,
}

impl Revalued {
    /// How far the tail's mean loss lies from the loss at the tail's mean. The exact figure is
    /// infinite for a short position under a t law, so the rule stops at a 540th of the tail.
    fn convexity(&self, level: Level, tail: Tail) -> Option<f64> {
        let (mut mean, mut mean_loss) = (0.0, 0.0);
        for (node, weight) in TAIL_RULE {
            let further = Level::tail_probability(level.probability() * (-node).exp()).ok()?;
            let loss = self.inner.loss_at(further, self.by.inner_tail(tail))?;
            mean += weight * loss;
            mean_loss += weight * self.by.loss(loss, tail);
        }
        Some(mean_loss - self.by.loss(mean, tail))
    }
}

impl RiskDistribution for Revalued {
    fn risk(&self, level: Level, tail: Tail) -> Result<Risk, RiskError> {
        let inner = self.inner.risk(level, self.by.inner_tail(tail))?;
        let var = self.by.loss(inner.var(), tail);
        let shortfall = |es| {
            let at_mean = self.by.loss(es, tail);
            // A model without a whole distribution would be fitted anew for each point.
            let is_curved = !self.by.growth.is_linear() && self.inner.cdf(0.0).is_some();
            let convexity = is_curved.then(|| self.convexity(level, tail)).flatten();
            convexity.map_or(at_mean, |convexity| (at_mean + convexity).max(var))
        };
        checked_risk(var, inner.es().map(shortfall))
    }

    fn cdf(&self, x: f64) -> Option<f64> {
        let below = self.inner.cdf(self.by.log_of(x))?;
        Some(if self.by.factor < 0.0 {
            1.0 - below
        } else {
            below
        })
    }

    fn loss_at(&self, level: Level, tail: Tail) -> Option<f64> {
        let loss = self.inner.loss_at(level, self.by.inner_tail(tail))?;
        Some(self.by.loss(loss, tail))
    }

    fn caveats(&self) -> Caveats {
        self.inner.caveats()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn logs_are_added_in_lanes_as_they_are_one_by_one() {
        let mut profits = Vec::from_iter((0..43).map(|at| 60.0 * f64::from(at).sin()));
        profits[9] = -900.0;
        profits[20] = 900.0;
        for short in [0.0, -0.2, -1.0, -3.0] {
            let growth = Growth::of(&[1.0, short], 100.0);
            let mut totals = vec![1.0; profits.len()];
            growth.add_logs(&profits, &mut totals);
            for (total, &profit) in totals.into_iter().zip(&profits) {
                let plain = 1.0 + growth.log_of(profit);
                assert!((total - plain).abs() < 1e-11, "{short}: {total} {plain}");
            }
        }
    }

    #[test]
    fn values_are_found_in_lanes_as_they_are_one_by_one() {
        let size = |at: i32| 0.7_f64.powi(at) * 60.0 * f64::from(at).sin();
        let mut logs = Vec::from_iter((0..51).map(size));
        logs[20] = -900.0;
        logs[30] = f64::MAX;
        for short in [0.0, -0.2, -1.0, -1.0 + 1e-10, -3.0] {
            let by = Revaluation::new(Growth::of(&[1.0, short], 100.0), -7.0).plus(1e-6);
            let mut values = logs.clone();
            by.revalue(&mut values);
            for (value, &log) in values.into_iter().zip(&logs) {
                approx::assert_relative_eq!(value, by.value_of(log), max_relative = 1e-13);
            }
        }
    }

    #[test]
    fn the_link_rises_and_turns_back_for_any_mix() {
        for short in [0.0, -1e-9, -0.2, -1.0, -3.0, -1e9] {
            let growth = Growth::of(&[1.0, short], 100.0);
            let gross = 100.0 * (1.0 - short);
            let profits = [-0.999, -0.3, 0.0, 1e-9, 0.5, 0.999].map(|share| share * gross);
            let beyond = [-40.0, 40.0].map(|share| share * gross);
            let beyond = beyond
                .into_iter()
                .filter(|_| (-3.0..=-0.2).contains(&short));
            assert!(profits.map(|profit| growth.log_of(profit)).is_sorted());
            for profit in profits.into_iter().chain(beyond) {
                let back = growth.profit_of(growth.log_of(profit));
                assert!(
                    (back - profit).abs() <= 1e-9 * profit.abs(),
                    "{short} {profit}"
                );
            }
        }
    }
}
