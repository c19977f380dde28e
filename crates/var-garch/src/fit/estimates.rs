//! The estimates with their sampling error.

use ndarray::Array2;

use super::Fit;
use crate::estimate::{ActiveBound, Inference, Window, bounds_and_held};

/// One parameter of a fit.
///
/// A standard error is absent where there is none: for a parameter that is fixed, on a bound, in
/// a binding constraint or without effect, and for all of them if the fit is not a strict optimum.
/// The others are then conditional on those parameters' values.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Estimate {
    /// The parameter's name.
    pub name: String,
    /// Its value.
    pub value: f64,
    /// The standard error from the Hessian.
    pub hessian_se: Option<f64>,
    /// The standard error from the outer product of the daily gradients.
    pub outer_product_se: Option<f64>,
    /// The sandwich standard error, which stays valid if the law is wrong.
    pub robust_se: Option<f64>,
}

/// A way to estimate the covariance of the estimates.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Covariance {
    /// The inverse of minus the Hessian.
    Hessian,
    /// The inverse of the outer product of the daily gradients.
    OuterProduct,
    /// The sandwich of Bollerslev and Wooldridge. It alone allows for weights.
    Robust,
}

impl Fit {
    /// The fit's own sample.
    pub(super) fn window(&self) -> Window<'_> {
        Window {
            returns: &self.returns,
            first_row: self.first_row,
            scale: self.fitted().scale,
            columns: self.columns.clone(),
        }
    }

    pub(super) fn inference(&self) -> &Inference {
        self.inference.get_or_init(|| {
            let fitted = self.fitted();
            let is_optimum = self.stop().is_some_and(|stop| stop.is_converged());
            Box::new(if is_optimum {
                Inference::new(&fitted.plan, &fitted.parameters, &self.window())
            } else {
                Inference::default()
            })
        })
    }

    /// Every parameter with its standard errors.
    pub fn estimates(&self) -> Vec<Estimate> {
        let inference = self.inference();
        let estimate = |(at, parameter): (usize, &crate::Parameter)| {
            let error = |matrix: &Option<Vec<f64>>| {
                let place = inference.free.iter().position(|&free| free == at)?;
                Some(matrix.as_ref()?[place * (inference.free.len() + 1)].sqrt())
                    .filter(|error| *error > 0.0)
            };
            Estimate {
                name: parameter.name().into(),
                value: self.parameters()[at],
                hessian_se: error(&inference.hessian),
                outer_product_se: error(&inference.outer_product),
                robust_se: error(&inference.robust),
            }
        };
        self.fitted()
            .plan
            .parameters
            .iter()
            .enumerate()
            .map(estimate)
            .collect()
    }

    /// The names of the parameters that have a standard error, and their covariance matrix.
    pub fn covariance(&self, kind: Covariance) -> Option<(Vec<&str>, Array2<f64>)> {
        let inference = self.inference();
        let matrix = match kind {
            Covariance::Hessian => &inference.hessian,
            Covariance::OuterProduct => &inference.outer_product,
            Covariance::Robust => &inference.robust,
        };
        let names: Vec<_> = inference
            .free
            .iter()
            .map(|&at| self.fitted().plan.parameters[at].name())
            .collect();
        let matrix = Array2::from_shape_vec((names.len(), names.len()), matrix.clone()?).ok()?;
        Some((names, matrix))
    }

    /// The bounds and constraints that the estimates lie on. Such a fit is still a valid optimum.
    pub fn active_bounds(&self) -> Vec<ActiveBound> {
        let fitted = self.fitted();
        self.outcome.map_or_else(Vec::new, |_| {
            bounds_and_held(&fitted.plan, &fitted.parameters, fitted.scale).0
        })
    }
}
