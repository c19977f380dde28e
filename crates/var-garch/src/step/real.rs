//! The numbers that a step runs on: `f64`, and eight dual numbers at once.

use std::ops::{Add, Div, Mul, Neg, Sub};

use var_numerics::simd::{self, Lanes, Simd, prelude::*, splat};

/// A number in a [`Step`](super::Step). An `f64` may stand to the right of any operator.
///
/// There are no comparisons, as one value may hold eight days: choose with
/// [`if_negative`](Self::if_negative).
pub trait Real:
    Copy
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
    + Div<f64, Output = Self>
    + sealed::Sealed
{
    /// `value`, as the same kind of number as this one.
    fn constant(self, value: f64) -> Self;

    /// `then` if this is below zero, and else `otherwise`.
    fn if_negative(self, then: Self, otherwise: Self) -> Self;

    /// The size.
    fn abs(self) -> Self;

    /// The square root.
    fn sqrt(self) -> Self;

    /// The exponential.
    fn exp(self) -> Self;

    /// The natural logarithm.
    fn ln(self) -> Self;

    /// This number, which is at least zero, to a positive `power`.
    fn powf(self, power: Self) -> Self;

    /// `self * factor + term`, in one instruction where there is one.
    fn mul_add(self, factor: Self, term: Self) -> Self;

    /// The square.
    #[inline(always)]
    fn square(self) -> Self {
        self * self
    }

    /// The number where it is below zero, and else zero.
    #[inline(always)]
    fn negative_part(self) -> Self {
        self.if_negative(self, self.constant(0.0))
    }

    /// The smaller of the two.
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        (self - other).if_negative(self, other)
    }

    /// The larger of the two.
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        (self - other).if_negative(other, self)
    }
}

mod sealed {
    pub trait Sealed {}
}

impl sealed::Sealed for f64 {}

impl Real for f64 {
    #[inline(always)]
    fn constant(self, value: f64) -> f64 {
        value
    }

    #[inline(always)]
    fn if_negative(self, then: f64, otherwise: f64) -> f64 {
        std::hint::select_unpredictable(self < 0.0, then, otherwise)
    }

    #[inline(always)]
    fn abs(self) -> f64 {
        f64::abs(self)
    }

    #[inline(always)]
    fn sqrt(self) -> f64 {
        f64::sqrt(self)
    }

    #[inline(always)]
    fn exp(self) -> f64 {
        f64::exp(self)
    }

    #[inline(always)]
    fn ln(self) -> f64 {
        f64::ln(self)
    }

    #[inline(always)]
    fn powf(self, power: f64) -> f64 {
        // These are the powers of the threshold models, which `auto` runs on every window.
        match power {
            1.0 => self,
            2.0 => self * self,
            _ => f64::powf(self, power),
        }
    }

    #[inline(always)]
    fn mul_add(self, factor: f64, term: f64) -> f64 {
        self * factor + term
    }
}

/// Eight values, and their derivatives in one direction.
///
/// A step is inlined once for each direction. `is_moved` is then known to the compiler, which drops
/// the work on every slope that is zero, and computes the values only once.
#[derive(Clone, Copy)]
pub(super) struct Dual<V: Simd> {
    pub(super) value: Lanes<V>,
    pub(super) slope: Lanes<V>,
    is_moved: bool,
}

impl<V: Simd> Dual<V> {
    #[inline(always)]
    pub(super) fn fixed(value: Lanes<V>) -> Self {
        Self::seeded(value, false)
    }

    /// The number by which the derivative is taken, if `is_moved`.
    #[inline(always)]
    pub(super) fn seeded(value: Lanes<V>, is_moved: bool) -> Self {
        let slope = splat(value.simd, if is_moved { 1.0 } else { 0.0 });
        Self {
            value,
            slope,
            is_moved,
        }
    }

    #[inline(always)]
    pub(super) fn moving(value: Lanes<V>, slope: Lanes<V>) -> Self {
        Self {
            value,
            slope,
            is_moved: true,
        }
    }

    /// The chain rule, for a result that changes with `argument` at this `rate`.
    #[inline(always)]
    pub(super) fn through(mut self, argument: Self, rate: Lanes<V>) -> Self {
        if argument.is_moved {
            self.slope = match self.is_moved {
                true => argument.slope.mul_add(rate, self.slope),
                false => argument.slope * rate,
            };
            self.is_moved = true;
        }
        self
    }

    /// `value`, with the slope of this number.
    #[inline(always)]
    fn shifted(self, value: Lanes<V>) -> Self {
        Self { value, ..self }
    }
}

impl<V: Simd> sealed::Sealed for Dual<V> {}

impl<V: Simd> Real for Dual<V> {
    #[inline(always)]
    fn constant(self, value: f64) -> Self {
        Self::fixed(splat(self.value.simd, value))
    }

    #[inline(always)]
    fn if_negative(self, then: Self, otherwise: Self) -> Self {
        let is_negative = self.value.simd_lt(0.0);
        let value = is_negative.select(then.value, otherwise.value);
        match then.is_moved || otherwise.is_moved {
            true => Self::moving(value, is_negative.select(then.slope, otherwise.slope)),
            false => Self::fixed(value),
        }
    }

    #[inline(always)]
    fn abs(self) -> Self {
        let sign = splat(self.value.simd, 1.0).copysign(self.value);
        Self::fixed(self.value.abs()).through(self, sign)
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        let root = self.value.sqrt();
        Self::fixed(root).through(self, 0.5 / root)
    }

    #[inline(always)]
    fn exp(self) -> Self {
        let value = simd::exp(self.value);
        Self::fixed(value).through(self, value)
    }

    #[inline(always)]
    fn ln(self) -> Self {
        Self::fixed(simd::ln(self.value)).through(self, 1.0 / self.value)
    }

    #[inline(always)]
    fn powf(self, power: Self) -> Self {
        // At zero the slope is taken just inside, where it is finite.
        let (is_zero, simd) = (self.value.simd_eq(0.0), self.value.simd);
        let base = is_zero.select(splat(simd, 1e-12), self.value);
        let log = simd::ln(base);
        let inside = simd::exp(log * power.value);
        let value = is_zero.select(splat(simd, 0.0), inside);
        Self::fixed(value)
            .through(self, power.value * inside / base)
            .through(power, value * log)
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        term.shifted(self.value.mul_add(factor.value, term.value))
            .through(factor, self.value)
            .through(self, factor.value)
    }
}

impl<V: Simd> Neg for Dual<V> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        match self.is_moved {
            true => Self::moving(-self.value, -self.slope),
            false => Self::fixed(-self.value),
        }
    }
}

/// Defines an operator between two dual numbers, and with an `f64` on the right.
macro_rules! operator {
    ($name:ident, $method:ident, |$left:ident, $right:ident| $result:expr) => {
        impl<V: Simd> $name for Dual<V> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, $right: Self) -> Self {
                let $left = self;
                $result
            }
        }

        impl<V: Simd> $name<f64> for Dual<V> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, right: f64) -> Self {
                self.$method(self.constant(right))
            }
        }
    };
}

operator!(Add, add, |a, b| match (a.is_moved, b.is_moved) {
    (true, true) => Self::moving(a.value + b.value, a.slope + b.slope),
    (true, false) => a.shifted(a.value + b.value),
    (false, _) => b.shifted(a.value + b.value),
});
operator!(Sub, sub, |a, b| (a + -b).shifted(a.value - b.value));
operator!(Mul, mul, |a, b| Self::fixed(a.value * b.value)
    .through(a, b.value)
    .through(b, a.value));
operator!(Div, div, |a, b| {
    let inverse = 1.0 / b.value;
    let ratio = a.value * inverse;
    (Self::fixed(ratio).through(a, inverse)).through(b, -ratio * inverse)
});
