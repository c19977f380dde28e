use std::sync::Arc;

use var_numerics::simd::{Lanes, Simd, exp, ln, prelude::*};
use var_numerics::special::{gamma_survival, gamma_upper_quantile, ln_gamma};
use var_numerics::{Parameter, Random, Scale};

use super::skewed::{Skewed, xi_exists, xi_range};
use super::symmetric::Symmetric;
use super::{Normal, family};
use crate::kernel::{Decay, Frame, Jet, Kernel, Local};

family! {
    /// The generalised error distribution, named `ged`.
    ///
    /// The exponent `nu` is estimated between 0.3 and 20: 1 is the Laplace law and 2 the normal.
    Ged("ged", PowerExponential, 1) {
        nu: nu_range();
        exists if nu_exists(nu);

        fn nested(&self) -> Option<Arc<dyn ErrorDistribution>> {
            self.fixed.is_none().then(|| Arc::new(Normal) as _)
        }

        fn embed(&self, _: &[f64]) -> Vec<f64> {
            self.fixed.unwrap_or([2.0]).into()
        }
    }
}

family! {
    /// Fernández and Steel's skewing of [`Ged`], standardised, named `skewged`.
    ///
    /// `xi` is estimated between 0.2 and 5, and leans left below 1.
    SkewGed("skewged", SkewedPowerExponential, 2) {
        nu: nu_range(), xi: xi_range();
        exists if nu_exists(nu) && xi_exists(xi);

        fn nested(&self) -> Option<Arc<dyn ErrorDistribution>> {
            self.fixed.is_none().then(|| Arc::new(Ged::estimated()) as _)
        }
    }
}

fn nu_range() -> Parameter {
    Parameter::new("nu", 0.3, 20.0)
        .starting_at(1.5)
        .searched_on(Scale::Log)
}

fn nu_exists(nu: f64) -> bool {
    (0.1..=25.0).contains(&nu)
}

type SkewedPowerExponential<const K: usize> = Skewed<PowerExponential<K>, K>;

/// `g(y) = -|y|^nu`, so that `|y|^nu` is a gamma variable of shape `1 / nu`.
struct PowerExponential<const K: usize> {
    nu: Jet<K>,
    /// `ln Γ(1 / nu)`.
    ln_gamma: Jet<K>,
    frame: Frame<K>,
}

impl<const K: usize> PowerExponential<K> {
    /// `E[yᵏ; y > from]`.
    fn tail_moment(&self, k: f64, from: f64) -> f64 {
        let (nu, shape) = (self.nu.value, (k + 1.0) / self.nu.value);
        0.5 * (ln_gamma(shape) - self.ln_gamma.value).exp() * gamma_survival(from.powf(nu), shape)
    }
}

impl<const K: usize> Kernel<K> for PowerExponential<K> {
    fn new(shape: &[f64]) -> Self {
        let nu = Jet::parameter(shape, 0);
        let ln_gamma = nu.recip().ln_gamma();
        let variance = ((nu.recip() * 3.0).ln_gamma() - ln_gamma).exp();
        let frame = Frame::new(Jet::constant(0.0), variance, (nu * 0.5).ln() - ln_gamma);
        Self {
            nu,
            ln_gamma,
            frame,
        }
    }

    #[inline(always)]
    fn frame(&self) -> Frame<K> {
        self.frame
    }

    #[inline(always)]
    fn local<S: Simd>(&self, y: Lanes<S>) -> Local<S> {
        let nu = self.nu.value;
        let ln_size = ln(y.abs() + 1e-300);
        let value = -exp(ln_size * nu);
        // 1 / y, except that it is 0 at the kink, where neither derivative need exist.
        let inverse = y / y.mul_add(y, 1e-30);
        let slope = value * inverse * nu;
        let mut g = Local::new(value, slope, slope * inverse * (nu - 1.0));
        g.scores[0] = value * ln_size;
        g.cross[0] = slope * (ln_size + 1.0 / nu);
        g.hessian[0][0] = g.scores[0] * ln_size;
        g
    }
}

impl<const K: usize> Symmetric<K> for PowerExponential<K> {
    fn mean_size(&self) -> Jet<K> {
        ((self.nu.recip() * 2.0).ln_gamma() - self.ln_gamma).exp()
    }

    fn absolute_moment(&self, power: f64) -> f64 {
        let ln_moment = ln_gamma((power + 1.0) / self.nu.value) - self.ln_gamma.value;
        (ln_moment - power * self.frame.scale.value.ln()).exp()
    }

    fn tail_mass(&self, from: f64) -> f64 {
        0.5 * gamma_survival(from.powf(self.nu.value), 1.0 / self.nu.value)
    }

    fn tail_sum(&self, from: f64) -> f64 {
        self.tail_moment(1.0, from)
    }

    fn tail_squares(&self, from: f64, _: f64, _: f64) -> f64 {
        self.tail_moment(2.0, from)
    }

    fn tail_start(&self, p: f64) -> f64 {
        let shape = 1.0 / self.nu.value;
        gamma_upper_quantile(2.0 * p, shape).powf(shape)
    }

    fn tail_decay(&self) -> Decay {
        Decay::Exponential(match self.nu.value {
            1.0 => 1.0,
            ..1.0 => 0.0,
            _ => f64::INFINITY,
        })
    }

    fn shoulder_sharpness(&self) -> f64 {
        0.6 * self.nu.value
    }

    fn draw(&self, random: &mut Random) -> f64 {
        // The law is a mixture of uniform ones.
        let shape = 1.0 / self.nu.value;
        (2.0 * random.uniform() - 1.0) * random.gamma(1.0 + shape).powf(shape)
    }
}
