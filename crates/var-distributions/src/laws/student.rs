use std::sync::Arc;

use var_numerics::simd::{Lanes, Simd, ln, prelude::*};
use var_numerics::special::{ln_beta, student_t_cdf, student_t_quantile};
use var_numerics::{Parameter, Random, Scale};

use super::family;
use super::skewed::{Skewed, xi_exists, xi_range};
use super::symmetric::Symmetric;
use crate::kernel::{Decay, Frame, Jet, Kernel, Local};

family! {
    /// Student's t scaled to variance 1, named `t`, or `t(5)` with `nu` fixed at 5.
    ///
    /// The degrees of freedom `nu` are estimated between 2.1 and 100. The law exists above 2.
    StudentT("t", Student, 1) {
        nu: nu_range();
        exists if nu_exists(nu);
    }
}

family! {
    /// Fernández and Steel's skewed t, standardised, named `skewt`.
    ///
    /// `nu` is as for [`StudentT`]. `xi` is estimated between 0.2 and 5, and leans left below 1.
    ///
    /// ```
    /// use var_distributions::{Law, SkewT};
    ///
    /// let law = Law::new(SkewT::estimated(), &[4.0, 0.8])?;
    /// assert!((law.quantile(0.01)? + 3.049092).abs() < 1e-6);
    /// # Ok::<(), var_distributions::LawError>(())
    /// ```
    SkewT("skewt", SkewedStudent, 2) {
        nu: nu_range(), xi: xi_range();
        exists if nu_exists(nu) && xi_exists(xi);

        fn nested(&self) -> Option<Arc<dyn ErrorDistribution>> {
            self.fixed.is_none().then(|| Arc::new(StudentT::estimated()) as _)
        }
    }
}

fn nu_range() -> Parameter {
    Parameter::new("nu", 2.1, 100.0)
        .starting_at(8.0)
        .searched_on(Scale::Reciprocal)
}

fn nu_exists(nu: f64) -> bool {
    nu > 2.0 && nu <= 1e6
}

type SkewedStudent<const K: usize> = Skewed<Student<K>, K>;

/// `g(y) = -(nu + 1) ln(1 + y²) / 2`, so that `y √nu` is a plain t variable.
struct Student<const K: usize> {
    nu: Jet<K>,
    ln_norm: Jet<K>,
    frame: Frame<K>,
}

impl<const K: usize> Kernel<K> for Student<K> {
    fn new(shape: &[f64]) -> Self {
        let nu = Jet::parameter(shape, 0);
        let ln_norm = -(nu * 0.5).ln_beta_half();
        let frame = Frame::new(Jet::constant(0.0), (nu - 2.0).recip(), ln_norm);
        Self { nu, ln_norm, frame }
    }

    #[inline(always)]
    fn frame(&self) -> Frame<K> {
        self.frame
    }

    #[inline(always)]
    fn local<S: Simd>(&self, y: Lanes<S>) -> Local<S> {
        let (power, spread) = (self.nu.value + 1.0, y.mul_add(y, 1.0));
        let (by_nu, inverse) = (-0.5 * ln(spread), 1.0 / spread);
        let slope_by_nu = -y * inverse;
        let curvature = inverse * inverse.mul_add(-2.0 * power, power);
        let mut g = Local::new(by_nu * power, slope_by_nu * power, curvature);
        (g.scores[0], g.cross[0]) = (by_nu, slope_by_nu);
        g
    }
}

impl<const K: usize> Symmetric<K> for Student<K> {
    fn mean_size(&self) -> Jet<K> {
        self.ln_norm.exp() * 2.0 / (self.nu - 1.0)
    }

    fn absolute_moment(&self, power: f64) -> f64 {
        let nu = self.nu.value;
        if power >= nu {
            return f64::INFINITY;
        }
        let ln_moment = ln_beta(0.5 * (power + 1.0), 0.5 * (nu - power)) + self.ln_norm.value;
        (ln_moment + 0.5 * power * (nu - 2.0).ln()).exp()
    }

    fn tail_mass(&self, from: f64) -> f64 {
        student_t_cdf(-from * self.nu.value.sqrt(), self.nu.value)
    }

    fn tail_sum(&self, from: f64) -> f64 {
        let power = self.nu.value - 1.0;
        (self.ln_norm.value - 0.5 * power * (from * from).ln_1p()).exp() / power
    }

    fn tail_squares(&self, from: f64, mass: f64, sum: f64) -> f64 {
        (mass + (self.nu.value - 1.0) * from * sum) / (self.nu.value - 2.0)
    }

    fn tail_start(&self, p: f64) -> f64 {
        -student_t_quantile(p, self.nu.value) / self.nu.value.sqrt()
    }

    fn tail_decay(&self) -> Decay {
        Decay::Power(self.nu.value)
    }

    fn draw(&self, random: &mut Random) -> f64 {
        random.normal() / (2.0 * random.gamma(0.5 * self.nu.value)).sqrt()
    }
}
