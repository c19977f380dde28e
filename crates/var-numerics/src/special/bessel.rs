use crate::simd::{Lanes, Simd, exp, inverse_sqrt, ln, prelude::*, splat};

/// `L = ln(eˣ Kᵥ(x))` and its derivatives, where `K` is the modified Bessel function of the second
/// kind and `v` its order.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct LnBesselK<S: Simd> {
    /// `L`.
    pub value: Lanes<S>,
    /// `∂L/∂x` and `∂L/∂v`.
    pub gradient: [Lanes<S>; 2],
    /// `∂²L/∂x²`, `∂²L/∂x∂v` and `∂²L/∂v²`.
    pub hessian: [Lanes<S>; 3],
}

/// The logarithm of the exponentially scaled Bessel function `K`, to about 1e-14, for eight
/// arguments of at least 1e-7 and orders up to 25 in size.
///
/// `eˣ Kᵥ(x) = ½ ∫ exp(v t - x (cosh t - 1)) dt` over the whole line. The integrand is entire and
/// dies doubly exponentially, so the trapezoid rule needs only some twenty nodes, and the
/// derivatives of `L` are the cumulants of `t` and `cosh t` under it.
#[inline(always)]
pub fn ln_scaled_bessel_k<S: Simd>(x: Lanes<S>, order: Lanes<S>) -> LnBesselK<S> {
    const MOST_NODES: usize = 400;
    let (zero, one) = (splat(x.simd, 0.0), splat(x.simd, 1.0));
    // The peak is about 1/√(x + |v|) wide.
    let step = 0.76 * inverse_sqrt(x + order.abs() + 9.0);
    // 2 (cosh(step) - 1), which turns each cosh t into the next without cancellation.
    let mut bend = one;
    for divisor in [132.0, 90.0, 56.0, 30.0, 12.0] {
        bend = (step * step * (1.0 / divisor)).mul_add(bend, one);
    }
    bend *= step * step;
    let growth = exp(order * step);
    let decay = one / growth;

    let (mut t, mut excess, mut rise) = (zero, zero, 0.5 * bend);
    let (mut up, mut down) = (one, one);
    let mut total = one;
    let [mut sum_c, mut sum_t, mut sum_cc, mut sum_ct, mut sum_tt] = [zero; 5];
    for _ in 0..MOST_NODES {
        t += step;
        excess += rise;
        rise += bend.mul_add(excess, bend);
        (up, down) = (up * growth, down * decay);
        // The nodes at t and -t together.
        let fall = x * excess;
        let envelope = exp(-fall);
        let (even, odd) = (envelope * (up + down), envelope * (up - down) * t);
        total += even;
        sum_c = even.mul_add(excess, sum_c);
        sum_t += odd;
        sum_cc = (even * excess).mul_add(excess, sum_cc);
        sum_ct = odd.mul_add(excess, sum_ct);
        sum_tt = (even * t).mul_add(t, sum_tt);
        // Judging by the exponent, and not the term, lets the branch resolve before `exp` does.
        if !fall.simd_lt(order.abs().mul_add(t, 31.0)).any_true() {
            break;
        }
    }
    let share = one / total;
    let (mean_c, mean_t) = (sum_c * share, sum_t * share);
    LnBesselK {
        value: ln(0.5 * step * total),
        gradient: [-mean_c, mean_t],
        hessian: [
            sum_cc * share - mean_c * mean_c,
            mean_c * mean_t - sum_ct * share,
            sum_tt * share - mean_t * mean_t,
        ],
    }
}
