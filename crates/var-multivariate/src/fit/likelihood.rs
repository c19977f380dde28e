//! A fit's likelihood, and the criteria built on it.

use std::f64::consts::PI;

use var_garch::Fit;

use super::{CovarianceFit, Dependence};
use crate::CovarianceError;
use crate::estimate::Likelihood;
use crate::kernel::Kind;

impl CovarianceFit {
    /// The joint log-likelihood of the returns, constants included. There is none if their
    /// covariance is singular.
    ///
    /// A composite fit gives the sum over pairs, scaled so that each asset counts once; compare it
    /// only with other composite fits. A factor model takes each modelled factor under its own law.
    pub fn log_likelihood(&self) -> Option<f64> {
        *self.0.log_likelihood.get_or_init(|| {
            let days = self.observations() as f64;
            let value = match &self.0.dependence {
                Dependence::Recursive(likelihood) => {
                    self.joint_value(likelihood, &self.form().point)
                }
                Dependence::Mixed {
                    log_determinant, ..
                } => {
                    let left_out = -0.5 * self.form().scales.len() as f64 * (1.0 + (2.0 * PI).ln());
                    let modelled: f64 = self.margins().iter().map(Fit::log_likelihood).sum();
                    modelled + days * (left_out - (*log_determinant)?)
                }
            };
            value.is_finite().then_some(value)
        })
    }

    /// The log-likelihood with `values` in place of the [`parameters`](Self::parameters), and the
    /// margins as they are, as for a profile or a likelihood-ratio test.
    ///
    /// # Errors
    ///
    /// If there is not one value a parameter, they break a bound or the cap on persistence, or the
    /// covariance is singular.
    pub fn log_likelihood_at(&self, values: &[f64]) -> Result<f64, CovarianceError> {
        CovarianceError::check_length("parameters", values.len(), self.parameters().len())?;
        let value = match self.likelihood() {
            None => self.log_likelihood(),
            Some(likelihood) => {
                let (shape, mut point) = (likelihood.shape, self.form().point.clone());
                for (index, &value) in shape.estimated().zip(values) {
                    point[index] = shape.natural(index, value);
                }
                shape.admit(&point, likelihood.negative_cost)?;
                Some(self.joint_value(likelihood, &point))
            }
        };
        value
            .filter(|value| value.is_finite())
            .ok_or(CovarianceError::NotFinite("the log-likelihood"))
    }

    /// How many numbers were estimated: the margins' parameters, the joint ones, and the free entries
    /// of the target or mixing matrix.
    pub fn parameter_count(&self) -> usize {
        let pairs = |count: usize| count * count.saturating_sub(1) / 2;
        let assets = self.form().assets.len();
        let matrix = match &self.0.dependence {
            Dependence::Recursive(likelihood) if likelihood.shape.kind == Kind::Covariance => {
                pairs(assets + 1)
            }
            Dependence::Recursive(_) => pairs(assets),
            Dependence::Mixed { rotated, .. } => {
                pairs(assets) + pairs(*rotated) + self.form().scales.len()
            }
        };
        matrix
            + self.parameters().len()
            + self
                .margins()
                .iter()
                .map(Fit::free_parameters)
                .sum::<usize>()
    }

    /// Akaike's criterion, `2 k - 2 ln L`: less is better.
    pub fn aic(&self) -> Option<f64> {
        self.penalised(2.0)
    }

    /// Schwarz's criterion, `k ln n - 2 ln L` for `n` days: less is better.
    pub fn bic(&self) -> Option<f64> {
        self.penalised((self.observations() as f64).ln())
    }

    fn penalised(&self, penalty: f64) -> Option<f64> {
        Some(penalty * self.parameter_count() as f64 - 2.0 * self.log_likelihood()?)
    }

    fn joint_value(&self, likelihood: &Likelihood, point: &[f64]) -> f64 {
        -likelihood.clone().loss(point) - self.0.log_scales.get_or_init(|| self.scales().ln().sum())
    }
}
