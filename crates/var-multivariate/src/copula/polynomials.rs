//! A dear function, replaced by polynomials that match it to about ten decimals.

use std::array::from_fn;
use std::sync::LazyLock;

use var_numerics::special::chebyshev_basis;

const TERMS: usize = 16;
const TOLERANCE: f64 = 1e-10;
/// A function that takes more attempts than this is too rough to be worth replacing.
const MOST_ATTEMPTS: usize = 48;
const MOST_SECANTS: usize = 16;

static AT_NODES: LazyLock<[[f64; TERMS]; TERMS]> = LazyLock::new(chebyshev_basis);

/// Chebyshev series on stretches that follow each other.
#[derive(Debug, Clone)]
pub(super) struct Polynomials(Vec<Piece>);

#[derive(Debug, Clone)]
struct Piece {
    from: f64,
    /// Two over its length.
    scale: f64,
    coefficients: [f64; TERMS],
}

impl Polynomials {
    /// Of `function` between the rising `ends`. A stretch is halved until its series has converged.
    pub(super) fn new(ends: &[f64], function: impl Fn(f64) -> f64) -> Option<Self> {
        let mut open = Vec::from_iter(ends.windows(2).rev().map(|it| (it[0], it[1])));
        let mut pieces = Vec::new();
        for _ in 0..MOST_ATTEMPTS {
            let (from, to) = open.pop()?;
            let piece = Piece::new(from, to, &function);
            let last = &piece.coefficients[TERMS - 2..];
            if last.iter().all(|it| it.abs() < TOLERANCE) {
                pieces.push(piece);
            } else {
                let middle = 0.5 * (from + to);
                open.extend([(middle, to), (from, middle)]);
            }
            if open.is_empty() {
                return Some(Self(pieces));
            }
        }
        None
    }

    /// The value at `x`, or at the end that it is beyond.
    #[inline]
    pub(super) fn at(&self, x: f64) -> f64 {
        let passed = self.0[1..].iter().filter(|piece| piece.from <= x).count();
        self.0[passed].at(x)
    }

    /// Where a rising function has `value`, by the secant method from two guesses.
    pub(super) fn inverse(&self, value: f64, [mut before, mut x]: [f64; 2]) -> Option<f64> {
        let mut earlier_gap = self.at(before) - value;
        for _ in 0..MOST_SECANTS {
            let gap = self.at(x) - value;
            if gap.abs() < 0.1 * TOLERANCE {
                return Some(x);
            }
            let next = x - gap * (x - before) / (gap - earlier_gap);
            if !next.is_finite() {
                return None;
            }
            before = x;
            earlier_gap = gap;
            x = next;
        }
        None
    }
}

impl Piece {
    fn new(from: f64, to: f64, function: impl Fn(f64) -> f64) -> Self {
        let values = AT_NODES[1].map(|node| function(from + 0.5 * (node + 1.0) * (to - from)));
        let coefficient = |degree: usize| {
            let terms = AT_NODES[degree].iter().zip(&values);
            let sum: f64 = terms.map(|(polynomial, value)| polynomial * value).sum();
            sum * if degree == 0 { 1.0 } else { 2.0 } / TERMS as f64
        };
        let coefficients = from_fn(coefficient);
        let scale = 2.0 / (to - from);
        Self {
            from,
            scale,
            coefficients,
        }
    }

    /// Clenshaw's recurrence, for the even and the odd degrees side by side.
    #[inline]
    fn at(&self, x: f64) -> f64 {
        let t = ((x - self.from) * self.scale - 1.0).clamp(-1.0, 1.0);
        let double = 4.0 * t * t - 2.0;
        let [mut near, mut far] = [[0.0; 2]; 2];
        for pair in self.coefficients.as_chunks::<2>().0.iter().rev() {
            (near, far) = (from_fn(|k| (pair[k] - far[k]) + double * near[k]), near);
        }
        near[0] - 0.5 * double * far[0] + t * (near[1] - far[1])
    }
}

#[test]
fn polynomials_follow_a_function_across_its_kink() {
    let function = |x: f64| x.asinh() + (x - 0.3).max(0.0).powi(3);
    let found = Polynomials::new(&[-3.0, 0.0, 3.0], function).unwrap();
    for x in (-300..=300).map(|k| 0.01 * f64::from(k)) {
        assert!((found.at(x) - function(x)).abs() < 1e-9, "{x}");
    }
    // Beyond its ends the table is level, so a secant that passes one may give no answer.
    for x in (-290..=290).map(|k| 0.01 * f64::from(k)) {
        let back = found
            .inverse(function(x), [0.9 * x - 0.01, 0.95 * x])
            .unwrap();
        assert!((back - x).abs() < 1e-8, "{x}");
    }
    assert!(Polynomials::new(&[-1.0, 1.0], |x| (1e3 * x).sin().abs()).is_none());
    assert!(Polynomials::new(&[-1.0, 1.0], |_| f64::NAN).is_none());
}
