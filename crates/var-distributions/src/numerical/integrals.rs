use var_numerics::quadrature::integrate;

use super::Side;

/// Where the adaptive rule starts, in `u = asinh(distance)`. The last is a distance of 1e27.
const PANELS: [f64; 10] = [0.0, 0.5, 1.0, 1.5, 2.0, 3.0, 5.0, 10.0, 24.0, 64.0];

/// A log density about which nothing is known: it may have kinks, jumps or power-law tails.
pub(crate) struct Density<'a>(pub(crate) &'a dyn Fn(f64) -> f64);

impl Density<'_> {
    /// The integral of `exp(ln_weight(z)) f(z)` on `side` of `from`; infinite if it diverges.
    pub(crate) fn beyond(&self, side: Side, from: f64, ln_weight: &dyn Fn(f64) -> f64) -> f64 {
        if from.is_infinite() {
            return 0.0;
        }
        let scale = 1.0 + 0.01 * from.abs();
        let ln_integrand = |u: f64| {
            let growth = u.exp();
            let z = from + side.sign() * scale * 0.5 * (growth - 1.0 / growth);
            (self.ln_at(z) + ln_weight(z), 0.5 * (growth + 1.0 / growth))
        };
        let integrand = |u: f64| {
            let (ln_value, stretch) = ln_integrand(u);
            ln_value.exp() * stretch * scale
        };
        // A formula that overflows gives no density at all far out, which would hide a divergence,
        // so the tail is judged at the furthest point where there still is one.
        let ends = PANELS[6..].iter().rev();
        let far = ends.copied().find(|&u| ln_integrand(u).0.is_finite());
        let mut remainder = 0.0;
        if let Some(far) = far {
            // Far out a tail is a power of z, which is exponential in u.
            let decay = ln_integrand(far - 1.0).0 - ln_integrand(far).0 - 1.0;
            if decay < 1e-9 && far >= 10.0 {
                return f64::INFINITY;
            }
            if far == PANELS[PANELS.len() - 1] {
                remainder = integrand(far) / decay;
            }
        }
        let integral = integrate(integrand, &PANELS);
        if integral.error > 1e-6 * integral.value + f64::MIN_POSITIVE && integral.error > 1e-14 {
            return f64::NAN;
        }
        integral.value + remainder
    }

    /// The probability on `side` of `z`.
    pub(crate) fn probability(&self, side: Side, z: f64) -> f64 {
        let outer = self.beyond(Side::of(z), z, &|_| 0.0);
        if side == Side::of(z) {
            outer
        } else {
            1.0 - outer
        }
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
