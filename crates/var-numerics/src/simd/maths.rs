//! Elementary functions of vectors, good to a few units in the last place.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

use fearless_simd::u64x8;

use super::{Lanes, Native, Simd, prelude::*, splat};

const MANTISSA_BITS: u32 = 52;
const MANTISSA_MASK: u64 = (1 << MANTISSA_BITS) - 1;
const EXPONENT_BIAS: f64 = 1023.0;
/// Adding this to a small whole number leaves that number in the low bits of the sum.
const TWO_TO_52: f64 = (1_u64 << MANTISSA_BITS) as f64;

/// `x = mantissa · 2^exponent` with the mantissa in [√½, √2), for a positive normal `x`.
#[inline(always)]
fn decompose<S: Simd>(x: Lanes<S>) -> (Lanes<S>, Lanes<S>) {
    let shifted = x.to_bits() + (1.0_f64.to_bits() - FRAC_1_SQRT_2.to_bits());
    let mantissa = Lanes::from_bits((shifted & MANTISSA_MASK) + FRAC_1_SQRT_2.to_bits());
    let biased = Lanes::from_bits((shifted >> MANTISSA_BITS) | TWO_TO_52.to_bits());
    (mantissa, biased - (TWO_TO_52 + EXPONENT_BIAS))
}

/// The polynomial with these coefficients, lowest first, summed as a tree (Estrin's scheme) so that
/// a recursion waits less for it.
#[inline(always)]
fn polynomial<S: Simd, const PAIRS: usize>(x: Lanes<S>, pairs: [[f64; 2]; PAIRS]) -> Lanes<S> {
    const { assert!(PAIRS > 4 && PAIRS < 8) };
    let square = x * x;
    let fourth = square * square;
    let low = line(x, pairs[1]).mul_add(square, line(x, pairs[0]));
    let middle = line(x, pairs[3]).mul_add(square, line(x, pairs[2]));
    let mut high = line(x, pairs[PAIRS - 1]);
    for at in (4..PAIRS - 1).rev() {
        high = high.mul_add(square, line(x, pairs[at]));
    }
    high.mul_add(fourth * fourth, middle.mul_add(fourth, low))
}

#[inline(always)]
fn line<S: Simd>(x: Lanes<S>, [constant, slope]: [f64; 2]) -> Lanes<S> {
    x.mul_add(slope, constant)
}

/// Whether `S` is SSE2, on which eight lanes take four times the code. Few processors still need it,
/// so its kernels call the long functions in place of holding copies, which shortens every build.
pub const fn is_outdated<S: Simd>() -> bool {
    cfg!(target_arch = "x86_64") && size_of::<Native<S>>() < size_of::<[f64; 4]>()
}

/// Makes `$name` a function that is inlined, except on [outdated](is_outdated) processors.
macro_rules! inlined {
    ($(#[$docs:meta])* $name:ident = $body:ident) => {
        $(#[$docs])*
        #[inline(always)]
        pub fn $name<S: Simd>(x: Lanes<S>) -> Lanes<S> {
            #[inline(never)]
            fn called<S: Simd>(x: Lanes<S>) -> Lanes<S> {
                $body(x)
            }
            if const { is_outdated::<S>() } { called(x) } else { $body(x) }
        }
    };
}

inlined! {
    /// The natural logarithm. Subnormal numbers count as zero.
    ln = logarithm
}

inlined! {
    /// The exponential, taken as 0 below -708 and infinite above 709.
    exp = exponential
}

#[inline(always)]
fn logarithm<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    const TWICE_ATANH: [[f64; 2]; 5] = [
        [2.0, 2.0 / 3.0],
        [2.0 / 5.0, 2.0 / 7.0],
        [2.0 / 9.0, 2.0 / 11.0],
        [2.0 / 13.0, 2.0 / 15.0],
        [2.0 / 17.0, 2.0 / 19.0],
    ];
    let (mantissa, exponent) = decompose(x);
    let ratio = (mantissa - 1.0) / (mantissa + 1.0);
    let ordinary = exponent.mul_add(LN_2, ratio * polynomial(ratio * ratio, TWICE_ATANH));
    let small = x
        .simd_ge(0.0)
        .select(splat(x.simd, f64::NEG_INFINITY), splat(x.simd, f64::NAN));
    x.simd_ge(f64::MIN_POSITIVE)
        .select(x.simd_le(f64::MAX).select(ordinary, x), small)
}

/// `ln(1 + x)`, accurate for small `x`, for a finite `x` above -1.
#[inline(always)]
pub fn ln_1p<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    let sum = x + 1.0;
    ln(sum) + (x - (sum - 1.0)) / sum
}

#[inline(always)]
fn exponential<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    const TAYLOR: [[f64; 2]; 7] = {
        let mut pairs = [[1.0; 2]; 7];
        let mut pair = 1;
        while pair < pairs.len() {
            pairs[pair][0] = pairs[pair - 1][1] / (2 * pair) as f64;
            pairs[pair][1] = pairs[pair][0] / (2 * pair + 1) as f64;
            pair += 1;
        }
        pairs
    };
    // ln 2 in two parts, the first short enough for its multiples to be exact.
    const LN_2_HIGH: f64 = 0.693_145_751_953_125;
    const LN_2_LOW: f64 = 1.428_606_820_309_417_3e-6;
    let biased = x.mul_add(LOG2_E, TWO_TO_52 + EXPONENT_BIAS);
    let exponent = biased - (TWO_TO_52 + EXPONENT_BIAS);
    let rest = exponent.mul_add(-LN_2_LOW, exponent.mul_add(-LN_2_HIGH, x));
    let ordinary = polynomial(rest, TAYLOR) * Lanes::from_bits(biased.to_bits() << MANTISSA_BITS);
    let capped = x
        .simd_gt(709.0)
        .select(splat(x.simd, f64::INFINITY), ordinary);
    x.simd_lt(-708.0).select(splat(x.simd, 0.0), capped)
}

/// `1/√x` for a positive normal `x`, in half the time of a root and a division.
#[inline(always)]
pub fn inverse_sqrt<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    // Halving and negating the exponent field is within 3.5%; each round has fourth order.
    let mut root =
        Lanes::from_bits(u64x8::splat(x.simd, 0x5FE6_EB50_C7B5_37A9) - (x.to_bits() >> 1));
    for _ in 0..2 {
        let excess = (x * root).mul_sub(root, 1.0);
        let series = excess.mul_add(-0.3125, 0.375).mul_sub(excess, 0.5);
        root = (root * excess).mul_add(series, root);
    }
    root
}

/// A sum of logarithms, kept as a product so that only the total needs a logarithm.
#[derive(Debug, Clone, Copy)]
pub struct LogSum<S: Simd> {
    product: Lanes<S>,
    exponent: Lanes<S>,
    least: Lanes<S>,
    /// Zero, until an infinite or undefined term turns it into NaN.
    poison: Lanes<S>,
}

impl<S: Simd> LogSum<S> {
    /// An empty sum.
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        let (zero, one) = (splat(simd, 0.0), splat(simd, 1.0));
        Self {
            product: one,
            exponent: zero,
            least: one,
            poison: zero,
        }
    }

    /// Adds `ln x`. Multiplying a few moderate terms together first is faster still.
    #[inline(always)]
    pub fn add(&mut self, x: Lanes<S>) {
        let product = self.product * x;
        self.least = self.least.min(product);
        self.poison = product.mul_add(0.0, self.poison);
        let (mantissa, exponent) = decompose(product);
        self.product = mantissa;
        self.exponent += exponent;
    }

    /// The sum in each lane, or NaN where a term was not a positive, normal number.
    #[inline(always)]
    pub fn lanes(&self) -> Lanes<S> {
        let sum = self.exponent.mul_add(LN_2, ln(self.product)) + self.poison;
        self.least
            .simd_ge(f64::MIN_POSITIVE)
            .select(sum, splat(sum.simd, f64::NAN))
    }

    /// The sum over all lanes, or NaN if a term was not a positive, normal number.
    #[inline(always)]
    pub fn total(&self) -> f64 {
        self.lanes().reduce_sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Random, vectorise};

    fn functions_of(x: f64) -> [f64; 4] {
        vectorise!(simd => {
            let x = splat(simd, x);
            [ln(x)[3], ln_1p(x)[3], exp(x)[3], inverse_sqrt(x)[3]]
        })
    }

    fn log_sum(terms: &[f64]) -> f64 {
        vectorise!(simd => {
            let mut sum = LogSum::new(simd);
            for &term in terms {
                sum.add(splat(simd, term));
            }
            sum.lanes()[0]
        })
    }

    #[test]
    fn functions_match_the_standard_library() {
        let mut random = Random::seeded(1);
        for draw in 0..20_000 {
            let power = random.normal() * [1e-6, 0.3, 5.0, 120.0][draw % 4];
            let x = power.exp();
            let [log, log_1p, _, root] = functions_of(x);
            approx::assert_relative_eq!(log, x.ln(), epsilon = 0.0, max_relative = 1e-15);
            approx::assert_relative_eq!(log_1p, x.ln_1p(), epsilon = 0.0, max_relative = 1e-15);
            approx::assert_relative_eq!(root, 1.0 / x.sqrt(), epsilon = 0.0, max_relative = 1e-15);
            approx::assert_relative_eq!(
                functions_of(power)[2],
                x,
                epsilon = 0.0,
                max_relative = 1e-15
            );
        }
    }

    #[test]
    fn edges_are_not_passed_off_as_numbers() {
        assert_eq!(functions_of(0.0)[0], f64::NEG_INFINITY);
        assert_eq!(functions_of(f64::INFINITY)[0], f64::INFINITY);
        assert!(functions_of(-1.0)[0].is_nan());
        assert!(
            functions_of(f64::NAN)[..3]
                .iter()
                .all(|value| value.is_nan())
        );
        assert_eq!(functions_of(f64::NEG_INFINITY)[2], 0.0);
        assert_eq!(functions_of(800.0)[2], f64::INFINITY);
    }

    #[test]
    fn a_log_sum_survives_products_that_overflow() {
        approx::assert_relative_eq!(
            log_sum(&[1e200; 50]),
            50.0 * 1e200_f64.ln(),
            max_relative = 1e-14
        );
        for bad in [0.0, -2.0, f64::INFINITY, f64::NAN] {
            assert!(log_sum(&[3.0, bad, 3.0]).is_nan());
        }
    }
}
