//! Special functions and the distributions of test statistics.
//!
//! The point or probability comes first, then the distribution's parameters. Nothing here panics:
//! an argument outside a function's domain gives NaN. Small tail probabilities keep their relative
//! accuracy.

mod bessel;
mod beta;
mod gamma;
mod normal;
mod student;

use std::array::from_fn;
use std::f64::consts::FRAC_PI_2;

pub use bessel::{LnBesselK, ln_scaled_bessel_k};
pub use beta::{beta_cdf, beta_quantile, ln_beta};
pub use gamma::{
    chi_squared_survival, digamma, gamma_cdf, gamma_survival, gamma_upper_quantile, ln_gamma,
    trigamma,
};
pub use normal::{normal_cdf, normal_pdf, normal_quantile};
pub use student::{student_t_cdf, student_t_quantile};

/// The first `N` Chebyshev polynomials, each at the `N` nodes. The second row is the nodes.
#[doc(hidden)]
pub fn chebyshev_basis<const N: usize>() -> [[f64; N]; N] {
    // Reducing the angle in whole numbers keeps the high degrees accurate.
    let quarter_steps = |k: usize, j: usize| (k * (2 * j + 1) % (4 * N)) as f64;
    from_fn(|k| from_fn(|j| (FRAC_PI_2 * quarter_steps(k, j) / N as f64).cos()))
}

/// Series and continued fractions take about the square root of their largest parameter in terms.
const MOST_TERMS: u32 = 1_000_000;

/// `1 / (first + a₁ / (b₁ + a₂ / (b₂ + …)))` by Lentz's method, where `term(n)` is `(aₙ, bₙ)`.
fn reciprocal_fraction(first: f64, term: impl Fn(u32) -> (f64, f64)) -> f64 {
    let nonzero = |x: f64| if x == 0.0 { 1e-300 } else { x };
    let mut value = nonzero(first);
    let (mut numerators, mut denominators) = (value, f64::INFINITY);
    for n in 1..MOST_TERMS {
        let (a, b) = term(n);
        numerators = nonzero(b + a / numerators);
        denominators = nonzero(b + a / denominators);
        let factor = numerators / denominators;
        value *= factor;
        if (factor - 1.0).abs() <= f64::EPSILON || factor.is_nan() {
            return 1.0 / value;
        }
    }
    f64::NAN
}

fn is_positive(x: f64) -> bool {
    x > 0.0 && x.is_finite()
}
