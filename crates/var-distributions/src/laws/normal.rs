use std::f64::consts::{LN_2, PI};

use var_numerics::simd::{Lanes, Simd, splat};
use var_numerics::special::{ln_gamma, normal_cdf, normal_pdf, normal_quantile};
use var_numerics::{Parameter, Random, vectorise};

use crate::kernel::{self, Frame, Jet, Kernel, Local};
use crate::{Derivatives, ErrorDistribution, LawError, PartialMoments};

/// `ln √(2π)`.
pub(super) const LN_ROOT_TAU: f64 = 0.918_938_533_204_672_8;

/// The standard normal law, named `normal`. It has no parameters.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Normal;

impl ErrorDistribution for Normal {
    fn name(&self) -> String {
        "normal".into()
    }

    fn parameters(&self) -> Vec<Parameter> {
        Vec::new()
    }

    fn ln_density(&self, _: &[f64], z: f64) -> f64 {
        -0.5 * z * z - LN_ROOT_TAU
    }

    fn verify(&self) -> Result<(), LawError> {
        Ok(())
    }

    fn cdf(&self, _: &[f64], z: f64) -> f64 {
        normal_cdf(z)
    }

    fn survival(&self, _: &[f64], z: f64) -> f64 {
        normal_cdf(-z)
    }

    fn quantile(&self, _: &[f64], p: f64) -> f64 {
        normal_quantile(p)
    }

    fn upper_quantile(&self, _: &[f64], p: f64) -> f64 {
        -normal_quantile(p)
    }

    fn partial_mean(&self, _: &[f64], z: f64) -> f64 {
        normal_pdf(z)
    }

    fn partial_moments(&self, _: &[f64], power: f64) -> PartialMoments {
        PartialMoments::symmetric(match power {
            1.0 => (2.0 / PI).sqrt(),
            2.0 => 1.0,
            4.0 => 3.0,
            _ => (0.5 * power * LN_2 + ln_gamma(0.5 * (power + 1.0))).exp() / PI.sqrt(),
        })
    }

    fn exponential_moment(&self, _: &[f64], below: f64, above: f64) -> f64 {
        let half = |rate: f64| {
            if rate > -35.0 {
                return (0.5 * rate * rate).exp() * normal_cdf(rate);
            }
            // The product above is ∞ · 0 here; Mills's ratio has a continued fraction.
            let levels = (1..8).rfold(-rate, |inner, k| f64::from(k) / inner - rate);
            normal_pdf(0.0) / levels
        };
        half(below) + half(above)
    }

    fn sample(&self, _: &[f64], random: &mut Random, out: &mut [f64]) {
        out.fill_with(|| random.normal());
    }

    fn is_worth_tabulating(&self) -> bool {
        true
    }

    fn log_likelihood(&self, _: &[f64], z: &[f64], weights: Option<&[f64]>) -> f64 {
        kernel::log_likelihood(self, z, weights)
    }

    fn differentiate(
        &self,
        _: &[f64],
        z: &[f64],
        weights: Option<&[f64]>,
        out: &mut Derivatives<'_>,
    ) -> f64 {
        vectorise!(_ => {
            for ((slope, curvature), z) in out.slope.iter_mut().zip(&mut *out.curvature).zip(z) {
                (*slope, *curvature) = (-z, -1.0);
            }
        });
        kernel::log_likelihood(self, z, weights)
    }
}

impl Kernel<0> for Normal {
    fn new(_: &[f64]) -> Self {
        Self
    }

    #[inline(always)]
    fn frame(&self) -> Frame<0> {
        Frame {
            scale: Jet::constant(1.0),
            shift: Jet::constant(0.0),
            offset: Jet::constant(-LN_ROOT_TAU),
        }
    }

    #[inline(always)]
    fn local<S: Simd>(&self, y: Lanes<S>) -> Local<S> {
        Local::new(-0.5 * y * y, -y, splat(y.simd, -1.0))
    }
}
