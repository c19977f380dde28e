use std::ops::Range;

use var_numerics::special::{beta_cdf, ln_beta};

use crate::Forecasts;

/// The binomial distribution of the number of exceptions.
#[derive(Clone, Copy)]
pub(crate) struct Counts {
    pub days: usize,
    pub probability: f64,
}

impl Counts {
    pub(crate) fn of(forecasts: &Forecasts) -> Self {
        Self {
            days: forecasts.days(),
            probability: forecasts.level().probability(),
        }
    }

    pub(crate) fn mean(self) -> f64 {
        self.days as f64 * self.probability
    }

    pub(crate) fn ln_mass(self, count: usize) -> f64 {
        let (hits, misses) = (count as f64, (self.days - count) as f64);
        let ln_choose = -(hits + misses + 1.0).ln() - ln_beta(hits + 1.0, misses + 1.0);
        ln_choose + hits * self.probability.ln() + misses * (-self.probability).ln_1p()
    }

    /// The probability of fewer than `count` exceptions.
    pub(crate) fn below(self, count: usize) -> f64 {
        match count {
            0 => 0.0,
            _ if count > self.days => 1.0,
            _ => beta_cdf(
                1.0 - self.probability,
                (self.days - count + 1) as f64,
                count as f64,
            ),
        }
    }

    /// The probability of `count` exceptions or more.
    pub(crate) fn at_least(self, count: usize) -> f64 {
        match count {
            0 => 1.0,
            _ if count > self.days => 0.0,
            _ => beta_cdf(
                self.probability,
                count as f64,
                (self.days - count + 1) as f64,
            ),
        }
    }

    /// The probability of a count outside `range`.
    pub(crate) fn outside(self, range: &Range<usize>) -> f64 {
        if range.is_empty() {
            return 1.0;
        }
        (self.below(range.start) + self.at_least(range.end)).min(1.0)
    }

    /// The counts that are not `extreme`, given that counts only get more extreme on moving away
    /// from the two on either side of the mean.
    pub(crate) fn ordinary(self, extreme: impl Fn(usize) -> bool) -> Range<usize> {
        let above_mean = self.mean() as usize + 1;
        let start = first_where(0..above_mean, |count| !extreme(count));
        start..first_where(above_mean..self.days + 1, extreme)
    }

    /// Kupiec's likelihood ratio for `count` exceptions.
    pub(crate) fn likelihood_ratio(self, count: usize) -> f64 {
        let misses = deviance(self.days - count, self.days as f64 - self.mean());
        (deviance(count, self.mean()) + misses).max(0.0)
    }
}

/// A cell's share of a likelihood ratio, with `0 ln 0 = 0`.
pub(crate) fn deviance(observed: usize, expected: f64) -> f64 {
    match observed as f64 {
        0.0 => 0.0,
        observed => 2.0 * observed * (observed / expected).ln(),
    }
}

/// The first value in `range` from which `holds` is true, or the end of the range.
pub(crate) fn first_where(mut range: Range<usize>, holds: impl Fn(usize) -> bool) -> usize {
    while !range.is_empty() {
        let middle = range.start + range.len() / 2;
        if holds(middle) {
            range.end = middle;
        } else {
            range.start = middle + 1;
        }
    }
    range.end
}
