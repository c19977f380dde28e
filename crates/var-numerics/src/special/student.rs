use super::beta::{ln_beta, tails};
use super::{normal_cdf, normal_quantile};
use crate::roots::newton_root;

/// With more degrees of freedom, the normal law is closer to the t than the beta function gets.
const AS_GOOD_AS_NORMAL: f64 = 1e9;

/// The probability above `√nu · ratio`, and the density of `asinh(ratio)`, for `ratio ≥ 0`.
fn upper_tail(ratio: f64, nu: f64, ln_norm: f64) -> (f64, f64) {
    let square = ratio * ratio;
    let (ln_x, y) = if square < 1e300 {
        (-square.ln_1p(), square / (1.0 + square))
    } else {
        (-2.0 * ratio.ln(), 1.0)
    };
    let kernel = (0.5 * nu * ln_x - ln_norm).exp();
    let (both_sides, _) = tails(1.0 / (1.0 + square), y, 0.5 * nu, 0.5, kernel * y.sqrt());
    (0.5 * both_sides, kernel)
}

/// The cdf of Student's t with `nu` degrees of freedom and scale 1 (not variance 1).
pub fn student_t_cdf(x: f64, nu: f64) -> f64 {
    if nu > AS_GOOD_AS_NORMAL || x.is_nan() {
        return normal_cdf(x);
    }
    let (tail, _) = upper_tail(x.abs() / nu.sqrt(), nu, ln_beta(0.5 * nu, 0.5));
    if x < 0.0 { tail } else { 1.0 - tail }
}

/// The inverse of [`student_t_cdf`], infinite at 0 and 1.
pub fn student_t_quantile(p: f64, nu: f64) -> f64 {
    let (normal, ln_norm) = (normal_quantile(p), ln_beta(0.5 * nu, 0.5));
    if nu > AS_GOOD_AS_NORMAL {
        return normal;
    }
    if ln_norm.is_nan() {
        return f64::NAN;
    }
    if !normal.is_finite() || p == 0.5 {
        return normal;
    }
    // In u = asinh(x / √nu) the log of the tail is nearly straight, and the density is `kernel`.
    // Scaling u by √nu keeps the root of order 1.
    let (tail, root_nu) = (p.min(1.0 - p), nu.sqrt());
    let gap = |scaled: f64| {
        let (above, kernel) = upper_tail((scaled / root_nu).sinh().abs(), nu, ln_norm);
        let above = if scaled < 0.0 { 1.0 - above } else { above };
        ((tail / above).ln(), kernel / (above * root_nu))
    };
    // The Gaver-Kafadar approximation starts the search.
    let at_least_two = nu.max(2.0);
    let exponent = normal * normal * (at_least_two - 1.5) / (at_least_two - 1.0).powi(2);
    let guess = root_nu * exponent.min(700.0).exp_m1().sqrt().asinh();
    let root = refine(guess / root_nu, tail, nu, ln_norm);
    let root = root.or_else(|| Some(newton_root(gap, guess)? / root_nu));
    root.map_or(f64::NAN, |u| (root_nu * u.sinh()).copysign(normal))
}

/// The `asinh(x / √nu)` that has `tail` above it, if `u` is near that. Each step has fourth order,
/// since the higher derivatives of the tail's logarithm follow from the first.
fn refine(mut u: f64, tail: f64, nu: f64, ln_norm: f64) -> Option<f64> {
    for _ in 0..3 {
        if u.is_nan() || u <= 0.0 {
            return None;
        }
        let ratio = u.sinh();
        let (above, kernel) = upper_tail(ratio, nu, ln_norm);
        let hazard = kernel / above;
        let step = (above / tail).ln() / hazard;
        let length = step.abs() * nu.max(1.0).sqrt();
        if length.is_nan() || length >= 0.5 {
            return None;
        }
        let tanh = ratio / ratio.hypot(1.0);
        let second = hazard - nu * tanh;
        let third = second * (second + hazard) - nu * (1.0 - tanh * tanh);
        u += step * (1.0 - step * (0.5 * second - step * (3.0 * second * second - third) / 6.0));
        if length < 1e-4 {
            return Some(u);
        }
    }
    None
}
