use super::{MOST_TERMS, is_positive, normal_quantile, reciprocal_fraction};
use crate::roots::newton_root;

/// The Bernoulli numbers B₂, B₄, …, which make up the asymptotic series of ln Γ and its derivatives.
const BERNOULLI: [f64; 7] = [
    1.0 / 6.0,
    -1.0 / 30.0,
    1.0 / 42.0,
    -1.0 / 30.0,
    5.0 / 66.0,
    -691.0 / 2730.0,
    7.0 / 6.0,
];

/// From here on the series are exact to rounding.
pub(super) const ASYMPTOTIC: f64 = 10.0;

/// `Σ weight(2k) B₂ₖ / x²ᵏ`.
#[inline]
fn bernoulli_series(x: f64, weight: impl Fn(f64) -> f64) -> f64 {
    let inverse_square = 1.0 / (x * x);
    BERNOULLI.iter().enumerate().rfold(0.0, |sum, (k, b)| {
        (sum + b * weight(2.0 * (k + 1) as f64)) * inverse_square
    })
}

/// What ln Γ exceeds Stirling's formula by, for large `x`.
pub(super) fn stirling_remainder(x: f64) -> f64 {
    x * bernoulli_series(x, |n| 1.0 / (n * (n - 1.0)))
}

/// The logarithm of the absolute value of the gamma function.
pub fn ln_gamma(x: f64) -> f64 {
    libm::lgamma(x)
}

/// The derivative of [`ln_gamma`], for positive `x`.
pub fn digamma(mut x: f64) -> f64 {
    if !is_positive(x) {
        return f64::NAN;
    }
    let mut shift = 0.0;
    while x < ASYMPTOTIC {
        shift += 1.0 / x;
        x += 1.0;
    }
    x.ln() - 0.5 / x - bernoulli_series(x, f64::recip) - shift
}

/// The second derivative of [`ln_gamma`], for positive `x`.
pub fn trigamma(mut x: f64) -> f64 {
    if !is_positive(x) {
        return f64::NAN;
    }
    let mut shift = 0.0;
    while x < ASYMPTOTIC {
        shift += 1.0 / (x * x);
        x += 1.0;
    }
    (1.0 + 0.5 / x + bernoulli_series(x, |_| 1.0)) / x + shift
}

/// `ln(xᵃ e⁻ˣ / Γ(a))`, arranged so that large terms do not cancel.
fn ln_kernel(x: f64, a: f64) -> f64 {
    let excess = (x - a) / a;
    if a < ASYMPTOTIC || excess.abs() > 0.5 {
        return a * x.ln() - x - ln_gamma(a);
    }
    a * (excess.ln_1p() - excess) + 0.5 * (a / std::f64::consts::TAU).ln() - stirling_remainder(a)
}

/// The probabilities below and above `x`.
fn tails(x: f64, a: f64) -> (f64, f64) {
    if x.is_nan() || !is_positive(a) {
        return (f64::NAN, f64::NAN);
    }
    if !is_positive(x) {
        return if x > 0.0 { (1.0, 0.0) } else { (0.0, 1.0) };
    }
    let kernel = ln_kernel(x, a).exp();
    if x >= a + 1.0 {
        let above = kernel
            * reciprocal_fraction(x + 1.0 - a, |n| {
                let n = f64::from(n);
                (n * (a - n), x + 2.0 * n + 1.0 - a)
            });
        return (1.0 - above, above);
    }
    let (mut term, mut sum) = (1.0, 1.0);
    for n in 1..MOST_TERMS {
        term *= x / (a + f64::from(n));
        sum += term;
        if term < 1e-17 * sum {
            let below = (kernel * sum / a).min(1.0);
            return (below, 1.0 - below);
        }
    }
    (f64::NAN, f64::NAN)
}

/// The regularised lower incomplete gamma function: the cdf of a gamma variable of scale 1.
pub fn gamma_cdf(x: f64, shape: f64) -> f64 {
    tails(x, shape).0
}

/// The regularised upper incomplete gamma function, `1 - gamma_cdf(x, shape)`.
pub fn gamma_survival(x: f64, shape: f64) -> f64 {
    tails(x, shape).1
}

/// The value that a gamma variable of scale 1 exceeds with probability `p`.
pub fn gamma_upper_quantile(p: f64, shape: f64) -> f64 {
    if !(0.0..=1.0).contains(&p) || !is_positive(shape) {
        return f64::NAN;
    }
    if p == 0.0 || p == 1.0 {
        return -p.ln();
    }
    // The first term of the series gives a lower bound, Wilson and Hilferty's cube the centre.
    let ln_least = ((-p).ln_1p() + ln_gamma(shape + 1.0)) / shape;
    if ln_least < -40.0 {
        return ln_least.exp();
    }
    let cube_root = 1.0 - 1.0 / (9.0 * shape) - normal_quantile(p) / (9.0 * shape).sqrt();
    let guess = (shape.ln() + 3.0 * cube_root.ln()).max(ln_least);
    let gap = |ln_x: f64| {
        let x = ln_x.exp();
        let ((below, above), kernel) = (tails(x, shape), ln_kernel(x, shape).exp());
        if p < 0.5 {
            ((p / above).ln(), kernel / above)
        } else {
            ((below / (1.0 - p)).ln(), kernel / below)
        }
    };
    newton_root(gap, guess).map_or(f64::NAN, f64::exp)
}

/// The probability that a chi-squared variable exceeds `x`: the p-value of a statistic.
///
/// ```
/// use var_numerics::special::chi_squared_survival;
///
/// assert!((chi_squared_survival(3.841458820694124, 1.0) - 0.05).abs() < 1e-15);
/// ```
pub fn chi_squared_survival(x: f64, degrees_of_freedom: f64) -> f64 {
    gamma_survival(0.5 * x, 0.5 * degrees_of_freedom)
}
