//! The link between a recursion's level and the variance.

use var_numerics::simd::{LANES, exp, ln, load_padded, store_truncated};
use var_numerics::vectorise;

use super::Real;

/// What the first number of a [`Step`](super::Step)'s state is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// The variance.
    Variance,
    /// Its logarithm.
    LogVariance,
    /// The volatility, to the power that the step's parameter with this number gives.
    Power(usize),
}

impl Form {
    /// Where the step's own state begins: after the variance, unless that is the level.
    #[inline(always)]
    pub(super) const fn offset(self) -> usize {
        !matches!(self, Self::Variance) as usize
    }

    /// The power of the volatility, which is 2 unless the form says otherwise.
    #[inline(always)]
    pub(super) fn power<R: Real>(self, parameters: &[R], any: R) -> R {
        match self {
            Self::Power(slot) if slot < parameters.len() => parameters[slot],
            Self::Power(_) => any.constant(f64::NAN),
            _ => any.constant(2.0),
        }
    }

    #[inline(always)]
    pub(super) fn variance<R: Real>(self, level: R, power: R) -> R {
        match self {
            Self::Variance => level,
            Self::LogVariance => level.exp(),
            Self::Power(_) => level.powf(level.constant(2.0) / power),
        }
    }

    #[inline(always)]
    pub(super) fn inverse_volatility<R: Real>(self, level: R, power: R) -> R {
        match self {
            Self::LogVariance => (level * -0.5).exp(),
            _ => level.constant(1.0) / self.variance(level, power).sqrt(),
        }
    }

    /// The level that has this variance, and its derivatives by the variance and by the power.
    pub(super) fn level(self, variance: f64, power: f64) -> [f64; 3] {
        match self {
            Self::Variance => [variance, 1.0, 0.0],
            Self::LogVariance => [variance.ln(), 1.0 / variance, 0.0],
            Self::Power(_) => {
                let level = variance.powf(0.5 * power);
                [
                    level,
                    0.5 * power * level / variance,
                    0.5 * level * variance.ln(),
                ]
            }
        }
    }

    /// Turns levels into variances.
    pub(super) fn convert(self, levels: &mut [f64], power: f64) {
        if self == Self::Variance {
            return;
        }
        vectorise!(simd => for chunk in levels.chunks_mut(LANES) {
            let mut log = load_padded(simd, chunk, 1.0);
            if self != Self::LogVariance {
                log = ln(log) * (2.0 / power);
            }
            store_truncated(exp(log), chunk);
        });
    }
}
