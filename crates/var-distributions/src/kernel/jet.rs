use std::array::from_fn;
use std::ops::{Add, Div, Mul, Neg, Sub};

use var_numerics::special::{digamma, ln_beta, ln_gamma, trigamma};

/// A number with its first and second derivatives in `K` parameters.
///
/// A law's constants are written once, in jets: `K = 0` gives plain values at no extra cost.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Jet<const K: usize> {
    pub(crate) value: f64,
    pub(crate) first: [f64; K],
    pub(crate) second: [[f64; K]; K],
}

impl<const K: usize> Jet<K> {
    pub(crate) fn constant(value: f64) -> Self {
        Self {
            value,
            first: [0.0; K],
            second: [[0.0; K]; K],
        }
    }

    /// The parameter at `index`, or NaN if `shape` is too short.
    pub(crate) fn parameter(shape: &[f64], index: usize) -> Self {
        Self {
            first: from_fn(|i| f64::from(i == index)),
            ..Self::constant(shape.get(index).copied().unwrap_or(f64::NAN))
        }
    }

    /// A function of `self`, given its value and its two derivatives.
    fn map(self, value: f64, derivatives: impl FnOnce() -> (f64, f64)) -> Self {
        if K == 0 {
            return Self::constant(value);
        }
        let (slope, curvature) = derivatives();
        let Self { first, second, .. } = self;
        Self {
            value,
            first: first.map(|d| slope * d),
            second: from_fn(|i| {
                from_fn(|j| slope * second[i][j] + curvature * first[i] * first[j])
            }),
        }
    }

    /// A function of `self` and `other`, given its value, gradient and Hessian.
    pub(crate) fn combine(
        self,
        other: Self,
        value: f64,
        [by_self, by_other]: [f64; 2],
        [self_twice, mixed, other_twice]: [f64; 3],
    ) -> Self {
        let (a, b) = (self.first, other.first);
        let second = |i: usize, j: usize| {
            by_self * self.second[i][j]
                + by_other * other.second[i][j]
                + self_twice * a[i] * a[j]
                + mixed * (a[i] * b[j] + a[j] * b[i])
                + other_twice * b[i] * b[j]
        };
        Self {
            value,
            first: from_fn(|i| by_self * a[i] + by_other * b[i]),
            second: from_fn(|i| from_fn(|j| second(i, j))),
        }
    }

    pub(crate) fn recip(self) -> Self {
        let r = self.value.recip();
        self.map(r, || (-r * r, 2.0 * r * r * r))
    }

    pub(crate) fn sqrt(self) -> Self {
        let root = self.value.sqrt();
        self.map(root, || (0.5 / root, -0.25 / (root * self.value)))
    }

    pub(crate) fn ln(self) -> Self {
        let x = self.value;
        self.map(x.ln(), || (1.0 / x, -1.0 / (x * x)))
    }

    pub(crate) fn exp(self) -> Self {
        let e = self.value.exp();
        self.map(e, || (e, e))
    }

    pub(crate) fn exp_m1(self) -> Self {
        let e = self.value.exp_m1();
        self.map(e, || (e + 1.0, e + 1.0))
    }

    pub(crate) fn sinh(self) -> Self {
        let sinh = self.value.sinh();
        self.map(sinh, || (self.value.cosh(), sinh))
    }

    pub(crate) fn ln_gamma(self) -> Self {
        let x = self.value;
        self.map(ln_gamma(x), || (digamma(x), trigamma(x)))
    }

    /// `ln B(self, 1/2)`.
    pub(crate) fn ln_beta_half(self) -> Self {
        let x = self.value;
        self.map(ln_beta(x, 0.5), || {
            (
                digamma(x) - digamma(x + 0.5),
                trigamma(x) - trigamma(x + 0.5),
            )
        })
    }
}

impl<const K: usize> Add for Jet<K> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            value: self.value + other.value,
            first: from_fn(|i| self.first[i] + other.first[i]),
            second: from_fn(|i| from_fn(|j| self.second[i][j] + other.second[i][j])),
        }
    }
}

impl<const K: usize> Add<f64> for Jet<K> {
    type Output = Self;

    fn add(self, other: f64) -> Self {
        Self {
            value: self.value + other,
            ..self
        }
    }
}

impl<const K: usize> Mul for Jet<K> {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let (a, b) = (self.value, other.value);
        self.combine(other, a * b, [b, a], [0.0, 1.0, 0.0])
    }
}

impl<const K: usize> Mul<f64> for Jet<K> {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self {
            value: factor * self.value,
            first: self.first.map(|d| factor * d),
            second: self.second.map(|row| row.map(|d| factor * d)),
        }
    }
}

impl<const K: usize> Neg for Jet<K> {
    type Output = Self;

    fn neg(self) -> Self {
        self * -1.0
    }
}

impl<const K: usize, T: Neg<Output = T>> Sub<T> for Jet<K>
where
    Self: Add<T, Output = Self>,
{
    type Output = Self;

    fn sub(self, other: T) -> Self {
        self.add(-other)
    }
}

impl<const K: usize> Div for Jet<K> {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        self.mul(other.recip())
    }
}
