//! Roots and minima of functions of one variable.

/// The point between `lower` and `upper` where `f` changes sign, to rounding.
///
/// `None` if the ends are not finite, `f` has the same sign at both, or `f` gives NaN.
///
/// ```
/// use var_numerics::roots::bracketed_root;
///
/// let root = bracketed_root(|x| x * x - 2.0, 0.0, 2.0).unwrap();
/// assert!((root - 2.0_f64.sqrt()).abs() < 1e-15);
/// ```
pub fn bracketed_root(mut f: impl FnMut(f64) -> f64, lower: f64, upper: f64) -> Option<f64> {
    // Chandrupatla's method: `a` is the newest point, `b` has the other sign, `c` was just dropped.
    let (mut a, mut b) = (lower, upper);
    let (mut fa, mut fb) = (f(a), f(b));
    if fa == 0.0 || fb == 0.0 {
        return Some(if fa == 0.0 { a } else { b });
    }
    if !(b - a).is_finite() || fa.signum() * fb.signum() != -1.0 {
        return None;
    }
    let mut share = 0.5;
    // Enough for bisection to cross the whole range of f64 twice.
    for _ in 0..4400 {
        let x = a + share * (b - a);
        let fx = f(x);
        if fx.is_nan() {
            return None;
        }
        let (mut c, mut fc) = (a, fa);
        if (fx < 0.0) != (fa < 0.0) {
            (c, fc, b, fb) = (b, fb, a, fa);
        }
        (a, fa) = (x, fx);
        let best = if fa.abs() < fb.abs() { a } else { b };
        let margin = (f64::EPSILON * a.abs().max(b.abs()) + f64::MIN_POSITIVE) / (b - a).abs();
        if fx == 0.0 || margin > 0.5 {
            return Some(best);
        }
        let (along, rise) = ((a - b) / (c - b), (fa - fb) / (fc - fb));
        share = if rise * rise < along && (1.0 - rise).powi(2) < 1.0 - along {
            fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
        } else {
            0.5
        };
        share = share.max(margin).min(1.0 - margin);
    }
    None
}

/// The root of an increasing function on the whole line, by Newton steps kept in a bracket.
///
/// `f` gives the value, which may be infinite, and the slope. The root should be of order 1, as a
/// logarithm is: it is found to about `1e-15 (1 + |root|)`. `None` if there is none or the value is
/// NaN.
pub fn newton_root(mut f: impl FnMut(f64) -> (f64, f64), guess: f64) -> Option<f64> {
    let (mut lower, mut upper) = (f64::NEG_INFINITY, f64::INFINITY);
    let (mut x, mut reach, mut last_step) = (guess, 1.0, f64::INFINITY);
    for _ in 0..300 {
        let (value, slope) = f(x);
        match value.partial_cmp(&0.0)? {
            std::cmp::Ordering::Less => lower = x,
            std::cmp::Ordering::Equal => return Some(x),
            std::cmp::Ordering::Greater => upper = x,
        }
        let step = -value / slope;
        // The error after a step is about its square.
        if value.abs() < 1e-8 && step.abs() < 1e-8 && slope.is_finite() {
            return Some(x + step);
        }
        let width = upper - lower;
        if width <= 4.0 * f64::EPSILON * (1.0 + x.abs()) {
            return Some(x);
        }
        let limit = if width.is_finite() {
            0.7 * last_step
        } else {
            reach
        };
        let next = if step.abs() <= limit && lower < x + step && x + step < upper {
            x + step
        } else if width.is_finite() {
            lower + 0.5 * width
        } else {
            x - reach.copysign(value)
        };
        (last_step, reach) = ((next - x).abs(), 2.0 * reach);
        x = next;
    }
    None
}

/// Where a function is least, and its value there.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Minimum {
    /// The argument.
    pub at: f64,
    /// The function's value.
    pub value: f64,
}

/// A local minimum of `f` between `lower` and `upper`, ends included, by Brent's method.
///
/// The position is good to about 1e-8 of its size, which is all that values of `f` can tell. NaN
/// counts as infinity. `None` if the range is reversed or not finite, or no finite value was met.
///
/// ```
/// use var_numerics::roots::bracketed_minimum;
///
/// let least = bracketed_minimum(|x| x.exp() - 2.0 * x, 0.0, 3.0).unwrap();
/// assert!((least.at - 2.0_f64.ln()).abs() < 1e-7);
/// ```
pub fn bracketed_minimum(mut f: impl FnMut(f64) -> f64, lower: f64, upper: f64) -> Option<Minimum> {
    const GOLDEN: f64 = 0.381_966_011_250_105_1;
    if !(upper - lower).is_finite() || upper < lower {
        return None;
    }
    let mut probe = |at: f64| Minimum {
        at,
        value: f(at).min(f64::INFINITY),
    };
    let (mut a, mut b) = (lower, upper);
    let mut best = probe(a + GOLDEN * (b - a));
    let (mut second, mut third) = (best, best);
    let (mut step, mut earlier_step) = (0.0_f64, 0.0_f64);
    for _ in 0..500 {
        let x = best.at;
        let tolerance = 1e-8 * x.abs() + 1e-12 * (upper - lower);
        if (x - a).max(b - x) <= 2.0 * tolerance {
            break;
        }
        let r = (x - second.at) * (best.value - third.value);
        let q = (x - third.at) * (best.value - second.value);
        let parabolic = ((x - second.at) * r - (x - third.at) * q) / (2.0 * (q - r));
        let inside = a + tolerance < x + parabolic && x + parabolic < b - tolerance;
        if inside && earlier_step.abs() > tolerance && parabolic.abs() < 0.5 * earlier_step.abs() {
            (earlier_step, step) = (step, parabolic);
        } else {
            earlier_step = if x - a < b - x { b - x } else { a - x };
            step = GOLDEN * earlier_step;
        }
        let trial = probe(x + step.abs().max(tolerance).copysign(step));
        if trial.value <= best.value {
            *(if trial.at < x { &mut b } else { &mut a }) = x;
            (third, second, best) = (second, best, trial);
            continue;
        }
        *(if trial.at < x { &mut a } else { &mut b }) = trial.at;
        if trial.value <= second.value || second.at == x {
            (third, second) = (second, trial);
        } else if trial.value <= third.value || third.at == x || third.at == second.at {
            third = trial;
        }
    }
    [best, probe(lower), probe(upper)]
        .into_iter()
        .min_by(|one, other| one.value.total_cmp(&other.value))
        .filter(|least| least.value.is_finite())
}
