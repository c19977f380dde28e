//! What the kernels share. Each has eight scenarios in its lanes.

use var_numerics::simd::{Lanes, Simd, load, load_padded, prelude::*, splat, store_truncated};

use crate::curve::{Curve, Neighbours};

/// A rate times its years is held within this, so that an exploded rate cannot turn a price of
/// 1e200 into infinity less infinity.
const MOST_GROWTH: f64 = 200.0;

/// The scenarios from number `first` on, or NaN if there are none.
#[inline(always)]
pub(crate) fn read<S: Simd>(simd: S, levels: &[f64], first: usize) -> Lanes<S> {
    let rest = levels.get(first..).unwrap_or_default();
    match (rest.first_chunk(), rest) {
        (Some(row), _) => load(simd, row),
        // Today's market is one scenario, for which padding would cost more than the pricing.
        (None, &[only]) => splat(simd, only),
        (None, _) => load_padded(simd, rest, f64::NAN),
    }
}

/// Writes as many leading lanes as `out` has room for.
#[inline(always)]
pub(crate) fn write<S: Simd>(lanes: Lanes<S>, out: &mut [f64]) {
    match out {
        [only] => *only = lanes[0],
        _ => store_truncated(lanes, out),
    }
}

/// Unlike `max`, this keeps a NaN on every processor.
#[inline(always)]
pub(crate) fn at_least<S: Simd>(x: Lanes<S>, least: impl SimdInto<Lanes<S>, S>) -> Lanes<S> {
    let least = least.simd_into(x.simd);
    x.simd_lt(least).select(least, x)
}

/// Unlike `min`, this keeps a NaN on every processor.
#[inline(always)]
pub(crate) fn at_most<S: Simd>(x: Lanes<S>, most: impl SimdInto<Lanes<S>, S>) -> Lanes<S> {
    let most = most.simd_into(x.simd);
    x.simd_gt(most).select(most, x)
}

#[inline(always)]
pub(crate) fn within<S: Simd>(x: Lanes<S>, least: f64, most: f64) -> Lanes<S> {
    at_most(at_least(x, least), most)
}

/// `x` in the lanes of `mask`, and 0 in the others.
#[inline(always)]
pub(crate) fn only<S: Simd>(mask: Mask<S>, x: Lanes<S>) -> Lanes<S> {
    mask.select(x, splat(x.simd, 0.0))
}

/// A yes or no for each lane.
pub(crate) type Mask<S> = <Lanes<S> as SimdBase<S>>::Mask;

/// The logarithm of what 1 grows to on a curve over some years: the zero rate times the years.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Growth<'a> {
    before: &'a [f64],
    after: &'a [f64],
    weight_before: f64,
    weight_after: f64,
}

impl<'a> Growth<'a> {
    #[inline]
    pub(crate) fn new(curve: Curve<'a>, years: f64) -> Self {
        let Neighbours {
            before,
            after,
            weight,
        } = curve.around(years);
        let per_point = 0.01 * years;
        Self {
            before,
            after,
            weight_before: (1.0 - weight) * per_point,
            weight_after: weight * per_point,
        }
    }

    /// In the scenarios from number `first` on.
    #[inline(always)]
    pub(crate) fn read<S: Simd>(&self, simd: S, first: usize) -> Lanes<S> {
        let later = read(simd, self.after, first) * self.weight_after;
        read(simd, self.before, first).mul_add(self.weight_before, later)
    }

    /// The same, held where its exponential is still far from overflow.
    #[inline(always)]
    pub(crate) fn read_bounded<S: Simd>(&self, simd: S, first: usize) -> Lanes<S> {
        within(self.read(simd, first), -MOST_GROWTH, MOST_GROWTH)
    }
}
