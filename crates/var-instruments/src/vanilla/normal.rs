//! The normal distribution in vector lanes.

use var_numerics::simd::{Lanes, Simd, exp, prelude::*, splat};

use crate::lanes::{at_most, only};

/// A minimax fit of `Φ(-x) exp(x²/2)` on [0, 40], highest power first. It leaves `Φ` within 2e-15,
/// and a far tail within 3e-8 of its size.
const NUMERATOR: [f64; 7] = [
    0.000_112_231_164_838_974_07,
    0.002_075_746_875_665_048,
    0.017_790_490_930_409_384,
    0.089_820_128_250_814_53,
    0.282_721_713_389_547_55,
    0.533_284_921_008_770_9,
    0.5,
];
const DENOMINATOR: [f64; 8] = [
    0.000_281_321_540_165_941_07,
    0.005_203_147_941_631_609_5,
    0.044_874_749_387_872_83,
    0.230_362_282_693_867_88,
    0.752_539_412_841_808_4,
    1.553_062_809_099_613_3,
    1.864_454_402_820_698,
    1.0,
];
const FITTED_TO: f64 = 40.0;

/// `Φ(x)`.
#[inline(always)]
pub(super) fn cdf<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    bell(x).mul_add(tail_over_bell(x), only(x.simd_gt(0.0), splat(x.simd, 1.0)))
}

/// `exp(-x²/2)`.
#[inline(always)]
pub(super) fn bell<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    exp(x * x * -0.5)
}

/// `Φ(x) / bell(x)` where `x` is 0 or less, and `(Φ(x) - 1) / bell(x)` above.
#[inline(always)]
pub(super) fn tail_over_bell<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    let distance = at_most(x.abs(), FITTED_TO);
    let tail = polynomial(distance, &NUMERATOR) / polynomial(distance, &DENOMINATOR);
    x.simd_gt(0.0).select(-tail, tail)
}

#[inline(always)]
fn polynomial<S: Simd, const TERMS: usize>(x: Lanes<S>, terms: &[f64; TERMS]) -> Lanes<S> {
    let mut sum = splat(x.simd, terms[0]);
    for &term in &terms[1..] {
        sum = sum.mul_add(x, term);
    }
    sum
}

#[cfg(test)]
mod tests {
    use var_numerics::special::normal_cdf;
    use var_numerics::vectorise;

    use super::*;

    #[test]
    fn the_fit_matches_the_error_function() {
        for step in -3700..3700 {
            let x = f64::from(step) / 100.0;
            let error = (vectorise!(simd => cdf(splat(simd, x))[0]) - normal_cdf(x)).abs();
            assert!(
                error < 2e-15 && error < 3e-8 * normal_cdf(x),
                "{x}: {error}"
            );
        }
    }
}
