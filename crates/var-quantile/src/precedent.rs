//! Whether past returns give any ground for a figure.

use var_returns::{Level, Risk, Tail};

use crate::distribution::{mean_of, usual_level};
use crate::{Caveat, Caveats};

/// A daily VaR of this many times the largest move so far comes from a model that has run away.
const EXPLOSIVE: f64 = 10.0;

/// A VaR is implausible if even this multiple of it was passed too often of late.
const IMPLAUSIBLE: f64 = 3.0;

/// Each run of latest days, with the fewest losses in it that count as evidence. The year keeps one
/// crash from deciding, and the month keeps a storm that has passed from doing so.
const SPANS: [(usize, usize); 2] = [(MONTH, 1), (YEAR, 3)];
pub(crate) const MONTH: usize = 20;
pub(crate) const YEAR: usize = 250;

/// The tails of markets fall off with about the cube of a move. A right 99% VaR is then passed 8
/// times over once in 200 years, and 30 times over, on either side, once in 5000. So either
/// multiple turns up in its span for under one right figure in 2000.
const BREAK_IN_MONTH: f64 = 8.0;
const BREAK_IN_YEAR: f64 = 30.0;

/// A model that took the year's largest move for its standard deviation would have a 99% VaR of
/// under 2.7 times that move, with any t law.
const EXCESSIVE: f64 = 3.0;

/// Nearer the median, a sound VaR is close to 0 and no multiple of it says anything.
const WIDEST_TAIL: f64 = 0.1;

impl Caveats {
    /// [`Caveat::Explosive`] or [`Caveat::Implausible`], if the `past` returns, oldest first, give
    /// no ground for this `var` over `horizon` days. A study asks this of each test day. A figure
    /// for the coming period, which no test has judged, is held to more.
    ///
    /// ```
    /// use var_quantile::{Caveat, Caveats};
    /// use var_returns::{Level, Tail};
    ///
    /// let (past, level) = ([1.0, -1.0].repeat(50), Level::confidence(0.99)?);
    /// let on = |var| Caveats::on_var(var, level, Tail::Left, 1, &past);
    /// assert!(on(2.3).is_empty());
    /// assert!(on(0.2).contains(Caveat::Implausible) && on(50.0).contains(Caveat::Explosive));
    /// # Ok::<(), var_returns::ReturnsError>(())
    /// ```
    pub fn on_var(var: f64, level: Level, tail: Tail, horizon: usize, past: &[f64]) -> Self {
        let daily = var / (horizon as f64).sqrt();
        let gives_ground = |value: &f64| EXPLOSIVE * value.abs() >= daily.abs();
        let is_explosive = !past.is_empty() && !past.iter().rev().any(gives_ground);

        let bar = IMPLAUSIBLE * daily.max(0.0);
        let passed_too_often = |&(days, fewest): &(usize, usize)| {
            let latest = &past[past.len().saturating_sub(days)..];
            let passes = latest.iter().filter(|&&r| tail.loss(r) > bar).count();
            passes >= fewest && passes as f64 > level.probability() * latest.len() as f64
        };
        let is_implausible =
            level.probability() <= WIDEST_TAIL && SPANS.iter().all(passed_too_often);
        Self::when(is_explosive, Caveat::Explosive)
            | Self::when(is_implausible, Caveat::Implausible)
    }
}

/// As much of the past as [`Caveats::on_var`] reads: the last year, after the largest earlier move.
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Precedent(Vec<f64>);

impl Precedent {
    pub(crate) fn new(returns: &[f64]) -> Self {
        let (earlier, year) = returns.split_at(returns.len().saturating_sub(YEAR));
        let largest = earlier.iter().map(|value| value.abs()).reduce(f64::max);
        Self([largest.as_slice(), year].concat())
    }

    pub(crate) fn push(&mut self, value: f64) {
        self.0.push(value);
        if self.0.len() > YEAR + 1 {
            self.0[0] = self.0.remove(1).abs().max(self.0[0].abs());
        }
    }

    /// The returns of the last `days`, which are a year at most.
    pub(crate) fn latest(&self, days: usize) -> &[f64] {
        &self.0[self.0.len().saturating_sub(days)..]
    }

    /// The doubts on a `var` for the coming period. A few days are no ground for any.
    pub(crate) fn caveats(&self, var: f64, level: Level, tail: Tail, horizon: usize) -> Caveats {
        if self.0.len() < MONTH {
            return Caveats::default();
        }
        let caveats = Caveats::on_var(var, level, tail, horizon, &self.0);
        if level.probability() > WIDEST_TAIL || caveats.contains(Caveat::Explosive) {
            return caveats;
        }
        let daily = var / (horizon as f64).sqrt();
        // The VaR at 99% that goes with it, by the same cube.
        let to_usual = (level.probability() / usual_level().probability()).cbrt();
        // Beyond 99% that is too low for a thin tail, and a steady gain shrinks a VaR but no move.
        let mean = mean_of(self.latest(YEAR), |value| value);
        let drift = (-tail.loss(mean)).max(0.0) * (horizon as f64).sqrt();
        let width = to_usual.max(1.0) * (daily + drift).max(1e-9 * mean.abs());
        let is_broken = self.had_a_break(width, mean, tail);
        caveats
            | Caveats::when(is_broken, Caveat::Implausible)
            | Caveats::when(self.is_dwarfed_by(to_usual * daily), Caveat::Excessive)
    }

    /// Whether one move is enough to contradict a daily 99% VaR that lies `width` from the `mean`.
    fn had_a_break(&self, width: f64, mean: f64, tail: Tail) -> bool {
        let is_break = |&value: &f64| tail.loss(value) > BREAK_IN_MONTH * width;
        let is_great_break = |&value: &f64| (value - mean).abs() > BREAK_IN_YEAR * width;
        self.latest(MONTH).iter().any(is_break) || self.latest(YEAR).iter().any(is_great_break)
    }

    /// Whether a daily 99% `var` is far above every recent move.
    fn is_dwarfed_by(&self, var: f64) -> bool {
        var > EXCESSIVE * largest(self.latest(YEAR))
            || var > EXPLOSIVE * largest(self.latest(MONTH))
    }

    /// Whether the expected shortfall is explosive. `size_of` carries a return into its unit.
    ///
    /// A Pareto tail whose mean is ten times its threshold barely has a mean. A break that has
    /// happened gives such a ratio too, but is its own ground.
    pub(crate) fn rules_out_shortfall(
        &self,
        risk: Risk,
        horizon: usize,
        size_of: impl Fn(f64) -> f64,
    ) -> bool {
        let largest = largest(&self.0);
        let seen = size_of(largest).max(size_of(-largest)) * (horizon as f64).sqrt();
        let is_beyond = |es: f64| es > EXPLOSIVE * risk.var().max(seen);
        self.0.len() >= MONTH && risk.es().is_some_and(is_beyond)
    }
}

fn largest(returns: &[f64]) -> f64 {
    returns.iter().map(|value| value.abs()).fold(0.0, f64::max)
}
