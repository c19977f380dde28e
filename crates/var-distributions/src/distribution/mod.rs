//! The trait of every law, and what its methods make of a log density alone.

mod differences;
mod scorer;
mod shape;
mod table;
mod verify;

use std::any::Any;
use std::fmt::Debug;
use std::sync::Arc;

use var_numerics::{Parameter, Random};

pub use self::scorer::{Scorer, Scores};
pub(crate) use self::shape::{check_shape, describe, starting_shape};
use crate::numerical::{self, Density, Side};
use crate::{LawError, PartialMoments};

/// A family of laws with mean 0 and variance 1, for the standardised return `z`.
///
/// A name, the parameters and the log density are enough. Everything else is computed from the
/// density, and can be overridden where a formula is known. `shape` holds one value for each of
/// [`parameters`](Self::parameters), in order. The methods do not check it: [`Law`](crate::Law)
/// does.
///
/// ```
/// use std::f64::consts::SQRT_2;
/// use var_distributions::{ErrorDistribution, Law};
/// use var_numerics::Parameter;
///
/// #[derive(Debug)]
/// struct Laplace;
///
/// impl ErrorDistribution for Laplace {
///     fn name(&self) -> String {
///         "laplace".into()
///     }
///     fn parameters(&self) -> Vec<Parameter> {
///         Vec::new()
///     }
///     fn ln_density(&self, _shape: &[f64], z: f64) -> f64 {
///         -SQRT_2 * z.abs() - SQRT_2.ln()
///     }
/// }
///
/// Laplace.verify()?;
/// let quantile = Law::new(Laplace, &[])?.quantile(0.01)?;
/// assert!((quantile - 0.02_f64.ln() / SQRT_2).abs() < 1e-10);
/// # Ok::<(), var_distributions::LawError>(())
/// ```
pub trait ErrorDistribution: Any + Debug + Send + Sync {
    /// The name as it appears in a model's name, such as `t`, `t(5)` or `skewt`.
    fn name(&self) -> String;

    /// The parameters with the ranges in which they are estimated, fixed ones included.
    fn parameters(&self) -> Vec<Parameter>;

    /// The logarithm of the density at `z`; minus infinity outside the support.
    fn ln_density(&self, shape: &[f64], z: f64) -> f64;

    /// Whether the law exists at `shape`. By default, whether each value is in its range.
    fn admits(&self, shape: &[f64]) -> bool {
        let parameters = self.parameters();
        parameters.len() == shape.len() && parameters.iter().zip(shape).all(|(p, &x)| p.admits(x))
    }

    /// Checks that the law exists at its starting values, and that there and at a few other shapes
    /// its density integrates to 1 with mean 0 and variance 1. Estimation calls this first.
    ///
    /// # Errors
    ///
    /// [`LawError::Inadmissible`] or [`LawError::NotStandardised`].
    fn verify(&self) -> Result<(), LawError> {
        verify::verify(self)
    }

    /// The probability of a value at most `z`.
    fn cdf(&self, shape: &[f64], z: f64) -> f64 {
        Density(&|z| self.ln_density(shape, z)).probability(Side::Below, z)
    }

    /// The probability of a value above `z`, accurate where it is small.
    fn survival(&self, shape: &[f64], z: f64) -> f64 {
        Density(&|z| self.ln_density(shape, z)).probability(Side::Above, z)
    }

    /// The value with probability `p` below it, for `p` strictly between 0 and 1.
    fn quantile(&self, shape: &[f64], p: f64) -> f64 {
        let probability = |side, z| tail_probability(self, shape, side, z);
        numerical::invert(probability, |z| self.ln_density(shape, z), Side::Below, p)
    }

    /// The value with probability `p` above it, for `p` strictly between 0 and 1.
    fn upper_quantile(&self, shape: &[f64], p: f64) -> f64 {
        let probability = |side, z| tail_probability(self, shape, side, z);
        numerical::invert(probability, |z| self.ln_density(shape, z), Side::Above, p)
    }

    /// `E[Z; Z > z]`, the integral of `x f(x)` above `z`.
    ///
    /// As the mean is 0, this is also `-E[Z; Z < z]`, so it gives the mean of either tail.
    fn partial_mean(&self, shape: &[f64], z: f64) -> f64 {
        Density(&|z| self.ln_density(shape, z)).partial_mean(z)
    }

    /// `E[|z|^power; z < 0]` and `E[|z|^power; z > 0]` for `power ≥ 0`; infinite where they diverge.
    fn partial_moments(&self, shape: &[f64], power: f64) -> PartialMoments {
        let moment = |side| Density(&|z| self.ln_density(shape, z)).moment(side, power);
        PartialMoments::new(moment(Side::Below), moment(Side::Above))
    }

    /// `E[exp(below |z|); z < 0] + E[exp(above z); z > 0]`; infinite where it diverges.
    fn exponential_moment(&self, shape: &[f64], below: f64, above: f64) -> f64 {
        let density = Density(&|z| self.ln_density(shape, z));
        density.beyond(Side::Below, 0.0, &|z| -below * z)
            + density.beyond(Side::Above, 0.0, &|z| above * z)
    }

    /// The third moment, if it exists.
    fn skewness(&self, shape: &[f64]) -> Option<f64> {
        let moments = self.partial_moments(shape, 3.0);
        Some(moments.above - moments.below).filter(|x| x.is_finite())
    }

    /// The fourth moment less 3, if it is finite.
    fn excess_kurtosis(&self, shape: &[f64]) -> Option<f64> {
        Some(self.partial_moments(shape, 4.0).total() - 3.0).filter(|x| x.is_finite())
    }

    /// Fills `out` with independent draws.
    ///
    /// By default each call tabulates the inverse cdf, so ask for many draws at a time.
    fn sample(&self, shape: &[f64], random: &mut Random, out: &mut [f64]) {
        table::sample(self, shape, random, out);
    }

    /// A simpler law that this one contains, whose fit makes a good start.
    fn nested(&self) -> Option<Arc<dyn ErrorDistribution>> {
        None
    }

    /// The shape at which this law is the [`nested`](Self::nested) one with `nested_shape`.
    ///
    /// By default the nested values come first and the other parameters keep their starting values.
    fn embed(&self, nested_shape: &[f64]) -> Vec<f64> {
        let value = |(index, parameter): (usize, &Parameter)| match nested_shape.get(index) {
            Some(&value) if !parameter.is_fixed() => value,
            _ => parameter.start(),
        };
        self.parameters().iter().enumerate().map(value).collect()
    }

    /// Writes the [`ln_density`](Self::ln_density) at each of `z` to `out`, which is as long.
    fn ln_densities(&self, shape: &[f64], z: &[f64], out: &mut [f64]) {
        for (out, &z) in out.iter_mut().zip(z) {
            *out = self.ln_density(shape, z);
        }
    }

    /// `Σ w ln f(z)` over a whole window. `weights` is as long as `z`; `None` means all 1.
    fn log_likelihood(&self, shape: &[f64], z: &[f64], weights: Option<&[f64]>) -> f64 {
        let terms = z.iter().map(|&z| self.ln_density(shape, z));
        match weights {
            None => terms.sum(),
            Some(weights) => terms.zip(weights).map(|(term, w)| w * term).sum(),
        }
    }

    /// The [`log_likelihood`](Self::log_likelihood), with the derivatives of `ln f` written to `out`.
    ///
    /// By default they are finite differences that stay within the parameters' ranges, and 0 for a
    /// fixed parameter.
    ///
    /// # Panics
    ///
    /// If a buffer or `weights` is shorter than [`Derivatives`] says.
    fn differentiate(
        &self,
        shape: &[f64],
        z: &[f64],
        weights: Option<&[f64]>,
        out: &mut Derivatives<'_>,
    ) -> f64 {
        differences::differentiate(self, shape, z, weights, out)
    }

    /// Whether a fit should try to sum the log density from a few points, which pays where that is
    /// dear, and is safe where it has no narrow feature that could hide between them.
    #[doc(hidden)]
    fn is_worth_interpolating(&self) -> bool {
        false
    }

    /// Whether a table of its quantiles may stand in for [`sample`](Self::sample).
    #[doc(hidden)]
    fn is_worth_tabulating(&self) -> bool {
        false
    }

    /// A faster way than `differentiate` to the score at a few points at a time.
    #[doc(hidden)]
    fn scorer(&self, _shape: &[f64]) -> Option<crate::Scorer> {
        None
    }
}

fn tail_probability<D: ErrorDistribution + ?Sized>(
    law: &D,
    shape: &[f64],
    side: Side,
    z: f64,
) -> f64 {
    match side {
        Side::Below => law.cdf(shape, z),
        Side::Above => law.survival(shape, z),
    }
}

/// The caller's buffers for the derivatives of `ln f` at `n` points, for a law with `k` parameters.
///
/// Only the Hessian is weighted. Everything is overwritten.
#[derive(Debug)]
#[non_exhaustive]
pub struct Derivatives<'a> {
    /// `∂ ln f / ∂z` at each point: `n` values.
    pub slope: &'a mut [f64],
    /// `∂² ln f / ∂z²` at each point: `n` values.
    pub curvature: &'a mut [f64],
    /// `∂ ln f / ∂shape[j]` at each point, from index `j n`: `k n` values.
    pub scores: &'a mut [f64],
    /// `∂² ln f / ∂z ∂shape[j]` at each point, from index `j n`: `k n` values.
    pub cross: &'a mut [f64],
    /// `Σ w ∂² ln f / ∂shape[i] ∂shape[j]` at index `i k + j`: `k k` values.
    pub hessian: &'a mut [f64],
}

impl<'a> Derivatives<'a> {
    /// Gathers the buffers.
    pub fn new(
        slope: &'a mut [f64],
        curvature: &'a mut [f64],
        scores: &'a mut [f64],
        cross: &'a mut [f64],
        hessian: &'a mut [f64],
    ) -> Self {
        Self {
            slope,
            curvature,
            scores,
            cross,
            hessian,
        }
    }
}
