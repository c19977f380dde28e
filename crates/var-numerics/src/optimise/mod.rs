//! Minimisation of a smooth function of a few variables under bounds and constraints.
//!
//! Each step minimises a quadratic model over the feasible region with an active set, so a minimum
//! on a bound is reached exactly. The model's curvature may be the Hessian or a stand-in such as
//! the information matrix, whose error is then learnt from successive gradients. Tolerances are
//! in the objective's own unit and suit a negative log-likelihood.
//!
//! ```
//! use var_numerics::{Parameter, optimise::minimise_function};
//!
//! let parameters = [Parameter::new("x", 0.0, 2.0), Parameter::unbounded("y")];
//! let minimum = minimise_function(&parameters, |v| (v[0] - 3.0).powi(2) + (v[1] - v[0]).powi(2));
//! assert!(minimum.stop().is_converged());
//! assert_eq!(minimum.point()[0], 2.0);
//! ```

mod cholesky;
mod differences;
mod minimiser;
mod region;
mod secant;
mod step;
#[cfg(test)]
mod tests;

use std::fmt;

pub use cholesky::invert_positive_definite;
pub use differences::minimise_function;
pub use minimiser::Minimiser;

/// A function to minimise. Matrices are square and stored by rows.
pub trait Objective {
    /// The value at `x`, or a non-finite number where there is none.
    fn value(&mut self, x: &[f64]) -> f64;

    /// The value at `x`, with its gradient and its Hessian or a stand-in for that.
    fn expand(&mut self, x: &[f64], gradient: &mut [f64], curvature: &mut [f64]) -> f64;

    /// Whether the curvature is the Hessian itself, and needs no correction.
    fn has_exact_curvature(&self) -> bool {
        false
    }

    /// The number of constraints besides the bounds.
    fn constraint_count(&self) -> usize {
        0
    }

    /// Writes how much room each constraint has at `x`: negative where it is broken.
    fn slack(&mut self, _x: &[f64], _slack: &mut [f64]) {}

    /// Whether to give up this search, which stands at `value` and expects to lower that by
    /// `gain` with a step to `target`. Searches from several starts save most of their work here.
    fn abandon(&mut self, _target: &[f64], _value: f64, _gain: f64) -> bool {
        false
    }
}

/// Why a search ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The optimality conditions hold: no feasible step promises more than the tolerance.
    Converged,
    /// The point lies on a kink, where there is no gradient, and no nearby point is better.
    ConvergedAtKink,
    /// The gradient promises an improvement that no step delivers.
    Stalled,
    /// The search was still improving when it ran out of iterations.
    IterationLimit,
    /// The value keeps falling into a region where the objective is chaotic.
    Chaotic,
    /// The start breaks a constraint that could not be mended, or has no finite value.
    InadmissibleStart,
    /// The objective asked for the search to end.
    Abandoned,
}

impl Stop {
    /// Whether the search ended on a local optimum.
    pub fn is_converged(self) -> bool {
        matches!(self, Self::Converged | Self::ConvergedAtKink)
    }
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Converged => "converged",
            Self::ConvergedAtKink => "converged on a kink",
            Self::Stalled => "stalled before the optimality conditions held",
            Self::IterationLimit => "still improving at the iteration limit",
            Self::Chaotic => "kept improving into a region where the recursion is chaotic",
            Self::InadmissibleStart => "found no admissible starting point",
            Self::Abandoned => "abandoned",
        })
    }
}

/// Where a search ended.
#[derive(Debug, Clone, PartialEq)]
pub struct Minimum {
    point: Vec<f64>,
    value: f64,
    stop: Stop,
    evaluations: usize,
    descent: f64,
    curvature: Vec<f64>,
    correction: Vec<f64>,
}

impl Minimum {
    /// The best point found.
    pub fn point(&self) -> &[f64] {
        &self.point
    }

    /// The best point, for moving it before a [`Minimiser::resume`] in slightly different variables.
    pub fn point_mut(&mut self) -> &mut [f64] {
        &mut self.point
    }

    /// The value there; infinite after an inadmissible start.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// Why the search ended.
    pub fn stop(&self) -> Stop {
        self.stop
    }

    /// How often the objective was evaluated.
    pub fn evaluations(&self) -> usize {
        self.evaluations
    }

    /// How far the value fell from the start.
    pub fn descent(&self) -> f64 {
        self.descent
    }

    /// Half the squared distance to `other` in the metric of the curvature here: the rise in
    /// value that a parabola would give.
    pub fn separation(&self, other: &[f64]) -> f64 {
        let offsets = || self.point.iter().zip(other).map(|(own, other)| other - own);
        let rows = self.curvature.chunks_exact(self.point.len().max(1));
        let along = |row: &[f64]| row.iter().zip(offsets()).map(|(c, d)| c * d).sum::<f64>();
        0.5 * rows
            .zip(offsets())
            .map(|(row, d)| d * along(row))
            .sum::<f64>()
            .abs()
    }
}

#[inline]
fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}
