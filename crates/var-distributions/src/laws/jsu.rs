use var_numerics::simd::{Lanes, Simd, inverse_sqrt, ln, prelude::*, splat};
use var_numerics::special::{normal_cdf, normal_quantile};
use var_numerics::{Random, Scale};

use super::family;
use super::normal::LN_ROOT_TAU;
use crate::kernel::{Decay, Frame, Jet, Kernel, Local, Member};
use crate::numerical::Side;

family! {
    /// Johnson's SU law, standardised, named `jsu`: before that, `gamma + delta asinh(y)` is normal.
    ///
    /// `gamma` is estimated between -10 and 10, and leans left when positive. `delta` is estimated
    /// between 0.5 and 20; the smaller it is, the heavier the tails.
    Jsu("jsu", Johnson, 2) {
        gamma: Parameter::new("gamma", -10.0, 10.0),
        delta: Parameter::new("delta", 0.5, 20.0).starting_at(2.0).searched_on(Scale::Reciprocal);
        exists if (0.25..=1e4).contains(&delta) && gamma.abs() <= 100.0 * delta;
    }
}

/// `g(y) = -(gamma + delta asinh y)² / 2 - ln(1 + y²) / 2`.
struct Johnson<const K: usize> {
    gamma: f64,
    delta: f64,
    frame: Frame<K>,
}

impl<const K: usize> Kernel<K> for Johnson<K> {
    fn new(shape: &[f64]) -> Self {
        let (gamma, delta) = (Jet::parameter(shape, 0), Jet::parameter(shape, 1));
        let spread = (delta * delta).recip();
        let mean = -(spread * 0.5).exp() * (gamma / delta).sinh();
        let variance = spread.exp_m1() * (spread.exp() * 0.5 + mean * mean + 0.5);
        Self {
            gamma: gamma.value,
            delta: delta.value,
            frame: Frame::new(mean, variance, delta.ln() - LN_ROOT_TAU),
        }
    }

    #[inline(always)]
    fn frame(&self) -> Frame<K> {
        self.frame
    }

    #[inline(always)]
    fn local<S: Simd>(&self, y: Lanes<S>) -> Local<S> {
        let square = y.mul_add(y, 1.0);
        let inverse = inverse_sqrt(square);
        let asinh = ln(square.mul_add(inverse, y.abs())).copysign(y);
        let normal = asinh.mul_add(self.delta, self.gamma);
        let tanh = y * inverse;
        let pull = normal.mul_add(self.delta, tanh);
        let bend = pull * tanh - inverse.mul_add(inverse, self.delta * self.delta);
        let value = -0.5 * normal.mul_add(normal, ln(square));
        let mut g = Local::new(value, -pull * inverse, bend * inverse * inverse);
        (g.scores[0], g.scores[1]) = (-normal, -normal * asinh);
        g.cross[0] = -self.delta * inverse;
        g.cross[1] = -asinh.mul_add(self.delta, normal) * inverse;
        g.hessian[0][0] = splat(y.simd, -1.0);
        (g.hessian[1][0], g.hessian[1][1]) = (-asinh, -asinh * asinh);
        g
    }
}

impl Johnson<0> {
    fn normal_at(&self, z: f64) -> f64 {
        self.gamma + self.delta * self.frame.to_y(z).asinh()
    }

    fn z_at(&self, normal: f64) -> f64 {
        self.frame.to_z(((normal - self.gamma) / self.delta).sinh())
    }
}

impl Member for Johnson<0> {
    fn decay(&self, _: Side) -> Decay {
        Decay::Exponential(0.0)
    }

    fn sample(&self, random: &mut Random, out: &mut [f64]) {
        out.fill_with(|| self.z_at(random.normal()));
    }

    fn probability(&self, side: Side, z: f64) -> f64 {
        normal_cdf(-side.sign() * self.normal_at(z))
    }

    fn quantile(&self, side: Side, p: f64) -> f64 {
        self.z_at(-side.sign() * normal_quantile(p))
    }

    fn partial_mean(&self, z: f64) -> f64 {
        // In the lesser tail, sinh is the difference of two truncated lognormal variables.
        let (normal, tilt) = (self.normal_at(z), 1.0 / self.delta);
        let sign = Side::of(normal).sign();
        let lognormal = |direction: f64| {
            (tilt * (0.5 * tilt - direction * self.gamma)).exp()
                * normal_cdf(sign * (direction * tilt - normal))
        };
        let sum = 0.5 * (lognormal(1.0) - lognormal(-1.0));
        let centred = sum - self.frame.shift.value * normal_cdf(-normal.abs());
        sign * centred / self.frame.scale.value
    }
}
