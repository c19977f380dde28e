use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2, TAU};

/// The standard normal density.
pub fn normal_pdf(x: f64) -> f64 {
    (-0.5 * x * x).exp() / TAU.sqrt()
}

/// The probability that a standard normal variable is at most `x`.
pub fn normal_cdf(x: f64) -> f64 {
    0.5 * libm::erfc(-x * FRAC_1_SQRT_2)
}

/// The inverse of [`normal_cdf`], infinite at 0 and 1.
///
/// ```
/// use var_numerics::special::normal_quantile;
///
/// assert!((normal_quantile(0.975) - 1.959963984540054).abs() < 1e-15);
/// ```
pub fn normal_quantile(p: f64) -> f64 {
    if !(0.0..=1.0).contains(&p) {
        return f64::NAN;
    }
    if p > 0.5 {
        return -normal_quantile(1.0 - p);
    }
    let x = 0.0 - SQRT_2 * statrs::function::erf::erfc_inv(2.0 * p);
    if p < f64::MIN_POSITIVE {
        return x;
    }
    // One Newton step supplies the last digits.
    x - (normal_cdf(x) - p) / normal_pdf(x)
}
