use super::gamma::{ASYMPTOTIC, ln_gamma, stirling_remainder};
use super::{is_positive, reciprocal_fraction};
use crate::roots::newton_root;

/// The logarithm of the beta function, for positive arguments.
pub fn ln_beta(a: f64, b: f64) -> f64 {
    if !is_positive(a) || !is_positive(b) {
        return f64::NAN;
    }
    let (small, large, sum) = (a.min(b), a.max(b), a + b);
    if large < ASYMPTOTIC {
        return ln_gamma(a) + ln_gamma(b) - ln_gamma(sum);
    }
    ln_gamma(small) - (large - 0.5) * (small / large).ln_1p() - small * (sum.ln() - 1.0)
        + (stirling_remainder(large) - stirling_remainder(sum))
}

/// The probabilities below and above `x`, given `y = 1 - x` and `kernel = xᵃ yᵇ / B(a, b)`.
pub(super) fn tails(x: f64, y: f64, a: f64, b: f64, kernel: f64) -> (f64, f64) {
    let nearer_tail = |x: f64, a: f64, b: f64| {
        let fraction = reciprocal_fraction(1.0, |n| {
            let (m, top) = (f64::from(n / 2), a + f64::from(n));
            let factor = if n % 2 == 0 {
                m * (b - m)
            } else {
                -(a + m) * (a + b + m)
            };
            (factor * x / ((top - 1.0) * top), 1.0)
        });
        (kernel * fraction / a).clamp(0.0, 1.0)
    };
    if x * (b + 1.0) < y * (a + 1.0) {
        let below = nearer_tail(x, a, b);
        (below, 1.0 - below)
    } else {
        let above = nearer_tail(y, b, a);
        (1.0 - above, above)
    }
}

/// The regularised incomplete beta function: the cdf of a beta variable.
///
/// At least `k` successes in `n` trials of probability `p` have probability
/// `beta_cdf(p, k, n - k + 1)`.
pub fn beta_cdf(x: f64, a: f64, b: f64) -> f64 {
    if x.is_nan() || !is_positive(a) || !is_positive(b) {
        return f64::NAN;
    }
    let x = x.clamp(0.0, 1.0);
    let kernel = (a * x.ln() + b * (-x).ln_1p() - ln_beta(a, b)).exp();
    tails(x, 1.0 - x, a, b, kernel).0
}

/// The inverse of [`beta_cdf`].
pub fn beta_quantile(p: f64, a: f64, b: f64) -> f64 {
    if !(0.0..=1.0).contains(&p) || !is_positive(a) || !is_positive(b) {
        return f64::NAN;
    }
    if p == 0.0 || p == 1.0 {
        return p;
    }
    let ln_norm = ln_beta(a, b);
    let ln_logistic = |u: f64| u.min(0.0) - (-u.abs()).exp().ln_1p();
    let gap = |log_odds: f64| {
        let (ln_x, ln_y) = (ln_logistic(log_odds), ln_logistic(-log_odds));
        let kernel = (a * ln_x + b * ln_y - ln_norm).exp();
        let (below, above) = tails(ln_x.exp(), ln_y.exp(), a, b, kernel);
        if p < 0.5 {
            ((below / p).ln(), kernel / below)
        } else {
            (((1.0 - p) / above).ln(), kernel / above)
        }
    };
    newton_root(gap, (a / b).ln()).map_or(f64::NAN, |log_odds| ln_logistic(log_odds).exp())
}
