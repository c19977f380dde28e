//! Integrals and quantiles of a log density.

mod integrals;

pub(crate) use integrals::Density;

use var_numerics::roots::newton_root;
use var_numerics::special::normal_quantile;

use crate::PartialMoments;

/// One side of a point on the line.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    Below,
    Above,
}

impl Side {
    /// The side of 0 on which `z` lies.
    pub(crate) fn of(z: f64) -> Self {
        if z < 0.0 { Self::Below } else { Self::Above }
    }

    pub(crate) fn sign(self) -> f64 {
        match self {
            Self::Below => -1.0,
            Self::Above => 1.0,
        }
    }

    pub(crate) fn opposite(self) -> Self {
        Self::of(-self.sign())
    }

    /// The probability on this side of a point that has `p` on the side `known`.
    pub(crate) fn probability(self, known: Self, p: f64) -> f64 {
        if self == known { p } else { 1.0 - p }
    }

    /// The tail of probability `p` on this side, or if `p` is above `most` its complement.
    pub(crate) fn lesser_tail(self, p: f64, most: f64) -> (Self, f64) {
        if p > most {
            (self.opposite(), 1.0 - p)
        } else {
            (self, p)
        }
    }

    /// The moment with `near` on this side and `far` on the other.
    pub(crate) fn split(self, near: f64, far: f64) -> PartialMoments {
        match self {
            Self::Below => PartialMoments::new(near, far),
            Self::Above => PartialMoments::new(far, near),
        }
    }
}

/// The point with probability `p` on `side` of it.
pub(crate) fn invert(
    mut probability: impl FnMut(Side, f64) -> f64,
    ln_density: impl Fn(f64) -> f64,
    side: Side,
    p: f64,
) -> f64 {
    let (side, p) = side.lesser_tail(p, 0.5);
    // The logarithm of a tail is nearly straight in asinh z, if the tail is heavy.
    let gap = |u: f64| {
        let z = side.sign() * u.sinh();
        let ln_tail = probability(side, z).ln();
        (p.ln() - ln_tail, (ln_density(z) - ln_tail).exp() * u.cosh())
    };
    newton_root(gap, -normal_quantile(p).asinh()).map_or(f64::NAN, |u| side.sign() * u.sinh())
}
