use var_numerics::quadrature::integrate;

use super::Side;

/// Where the adaptive rule starts, in `u = asinh(distance)`.
const PANELS: [f64; 10] = [0.0, 0.5, 1.0, 1.5, 2.0, 3.0, 5.0, 10.0, 24.0, END];
/// A distance of 1e27.
const END: f64 = 64.0;
/// A density that stops at less than this has underflowed, and not met the end of its support.
const LN_NEGLIGIBLE: f64 = -100.0;

/// A log density about which nothing is known: it may have kinks, jumps or power-law tails.
pub(crate) struct Density<'a>(pub(crate) &'a dyn Fn(f64) -> f64);

impl Density<'_> {
    /// The integral of `exp(ln_weight(z)) f(z)` on `side` of `from`; infinite if it diverges.
    pub(crate) fn beyond(&self, side: Side, from: f64, ln_weight: &dyn Fn(f64) -> f64) -> f64 {
        if from.is_infinite() {
            return 0.0;
        }
        let scale = 1.0 + 0.01 * from.abs();
        let z_at = |u: f64| from + side.sign() * scale * u.sinh();
        let ln_weighted = |u: f64| self.ln_at(z_at(u)) + ln_weight(z_at(u));
        let integrand = |u: f64| {
            let distance = u.sinh();
            let z = from + side.sign() * scale * distance;
            (self.ln_at(z) + ln_weight(z)).exp() * scale * (1.0 + distance * distance).sqrt()
        };
        // A formula that underflows gives no density at all far out, which would hide a divergence,
        // so the tail is judged at the furthest point where there still is one.
        let far = furthest(|u| self.ln_at(z_at(u)).is_finite());
        let mut remainder = 0.0;
        if far > 2.0 && self.ln_at(z_at(far)) < LN_NEGLIGIBLE {
            // Far out a heavy tail is a power of z, which is exponential in u.
            let decay = ln_weighted(far - 1.0) - ln_weighted(far) - 1.0;
            if decay < 1e-9 {
                return f64::INFINITY;
            }
            remainder = if far == END {
                integrand(far) / decay
            } else {
                0.0
            };
        }
        let integral = integrate(integrand, &PANELS);
        if integral.error > 1e-6 * integral.value + 1e-14 {
            return f64::NAN;
        }
        integral.value + remainder
    }

    /// The probability on `side` of `z`.
    pub(crate) fn probability(&self, side: Side, z: f64) -> f64 {
        side.probability(Side::of(z), self.beyond(Side::of(z), z, &|_| 0.0))
    }

    pub(crate) fn partial_mean(&self, z: f64) -> f64 {
        self.beyond(Side::of(z), z, &|z| z.abs().ln())
    }

    /// `E[|z|^power]` on `side` of 0.
    pub(crate) fn moment(&self, side: Side, power: f64) -> f64 {
        self.beyond(side, 0.0, &|z| power * z.abs().max(f64::MIN_POSITIVE).ln())
    }

    /// The log density, taking for 0 a pole and the NaN of a formula that has overflowed, such as
    /// `∞ / ∞`. A law of variance 1 has little left beyond 100.
    pub(crate) fn ln_at(&self, z: f64) -> f64 {
        let value = self.0(z);
        if value == f64::INFINITY || (value.is_nan() && z.abs() > 100.0) {
            return f64::NEG_INFINITY;
        }
        value
    }
}

/// About the greatest `u` up to [`END`] at which `holds` does.
fn furthest(holds: impl Fn(f64) -> bool) -> f64 {
    if holds(END) {
        return END;
    }
    (1..=10).fold(0.0, |u, halvings| {
        let further = u + END * 0.5_f64.powi(halvings);
        if holds(further) { further } else { u }
    })
}
