//! The sampling error of the estimates.

use std::sync::Arc;

use var_numerics::optimise::{Objective, invert_positive_definite};

use super::Window;
use super::bounds::bounds_and_held;
use super::problem::Problem;
use crate::spec::Plan;
use crate::sums::dot;

/// The covariance of the estimates that have one, in the unit of the returns.
#[derive(Debug, Clone, Default)]
pub(crate) struct Inference {
    /// The positions of those estimates.
    pub(crate) free: Vec<usize>,
    pub(crate) hessian: Option<Vec<f64>>,
    pub(crate) outer_product: Option<Vec<f64>>,
    pub(crate) robust: Option<Vec<f64>>,
}

impl Inference {
    pub(crate) fn new(plan: &Arc<Plan>, parameters: &[f64], window: &Window<'_>) -> Self {
        let (size, held) = (
            parameters.len(),
            bounds_and_held(plan, parameters, window.scale).1,
        );
        let mut problem = Problem::new(plan.clone());
        // The outer product needs each day's gradient.
        problem.pass.is_fused = false;
        problem.load(window);
        let mut x = parameters.to_vec();
        plan.rescale(&mut x, 1.0 / window.scale);
        problem.space.locate(&mut x);
        let (mut gradient, mut information) = (vec![0.0; size], vec![0.0; size * size]);
        if !problem
            .expand(&x, &mut gradient, &mut information)
            .is_finite()
        {
            return Self::default();
        }
        // A parameter that has no effect, such as an asymmetry when shocks have no weight, is left out.
        let free: Vec<usize> = (0..size)
            .filter(|&at| !held[at] && information[at * size + at] > 1e-10)
            .collect();
        let (weights, daily) = problem
            .pass
            .information
            .daily_gradients(&problem.pass.paths);

        let (mut to_parameters, mut to_data, mut hessian) = (Vec::new(), Vec::new(), Vec::new());
        for &at in &free {
            let spread = information[at * size + at].sqrt().recip();
            to_parameters.push(slope(&mut problem, &x, at, 1e-3 * spread, |problem, x| {
                problem.parameters(x).to_vec()
            }));
            to_data.push(slope(&mut problem, &x, at, 1e-3 * spread, |problem, x| {
                let mut parameters = problem.parameters(x).to_vec();
                plan.rescale(&mut parameters, window.scale);
                free.iter().map(|&at| parameters[at]).collect()
            }));
            hessian.push(hessian_row(&mut problem, &x, at, spread));
        }
        // A kink spoils the differences along the mean only, so the mean's own rows come first.
        let entry = |i: usize, j: usize| hessian[i.min(j)][free[i.max(j)]];
        let inverse_hessian = invert_positive_definite(&matrix(free.len(), entry));

        let by_coordinate = |slopes: &Vec<f64>| {
            let day = |slot: usize| {
                daily
                    .iter()
                    .zip(slopes)
                    .map(|(daily, slope)| daily[slot] * slope)
                    .sum()
            };
            (0..weights.len()).map(day).collect::<Vec<f64>>()
        };
        let scores: Vec<_> = to_parameters.iter().map(by_coordinate).collect();
        let outer_product = matrix(free.len(), |i, j| {
            scores[i]
                .iter()
                .zip(&scores[j])
                .zip(&weights)
                .filter(|(_, w)| **w > 0.0)
                .map(|((a, b), w)| a * b / w)
                .sum()
        });
        let variability = matrix(free.len(), |i, j| dot(&scores[i], &scores[j]));
        let jacobian = matrix(free.len(), |i, j| to_data[j][i]);
        let in_data_unit = |covariance: &Vec<f64>| {
            Some(sandwich(&jacobian, covariance)).filter(|c| c.iter().all(|v| v.is_finite()))
        };
        Self {
            hessian: inverse_hessian.as_ref().and_then(in_data_unit),
            outer_product: invert_positive_definite(&outer_product)
                .as_ref()
                .and_then(in_data_unit),
            robust: inverse_hessian
                .map(|inverse| sandwich(&inverse, &variability))
                .as_ref()
                .and_then(in_data_unit),
            free,
        }
    }
}

/// The derivative of `function` by one coordinate, from a difference within its bounds.
fn slope(
    problem: &mut Problem,
    x: &[f64],
    at: usize,
    step: f64,
    mut function: impl FnMut(&mut Problem, &[f64]) -> Vec<f64>,
) -> Vec<f64> {
    let (lower, upper) = problem.space.bounds(at);
    let ends = [(x[at] + step).min(upper), (x[at] - step).max(lower)];
    let [ahead, behind] = ends.map(|end| {
        let mut x = x.to_vec();
        x[at] = end;
        function(problem, &x)
    });
    ahead
        .iter()
        .zip(behind)
        .map(|(ahead, behind)| (ahead - behind) / (ends[0] - ends[1]))
        .collect()
}

/// One row of the Hessian. `spread` is about the standard error of that coordinate.
fn hessian_row(problem: &mut Problem, x: &[f64], at: usize, spread: f64) -> Vec<f64> {
    let gradient = |problem: &mut Problem, x: &[f64]| {
        let mut gradient = vec![f64::NAN; x.len()];
        problem.expand(x, &mut gradient, &mut vec![0.0; x.len() * x.len()]);
        gradient
    };
    let local = slope(problem, x, at, 1e-3 * spread, gradient);
    if !problem.plan.mean.contains(&at) {
        return local;
    }
    // Where a shock of zero is a kink, the curvature that counts is the mean over many kinks.
    let broad = slope(problem, x, at, spread, gradient);
    if (local[at] / broad[at] - 1.0).abs() > 0.1 {
        broad
    } else {
        local
    }
}

fn matrix(size: usize, entry: impl Fn(usize, usize) -> f64) -> Vec<f64> {
    (0..size * size)
        .map(|at| entry(at / size, at % size))
        .collect()
}

/// `outer · inner · outerᵀ` for a symmetric `inner`.
fn sandwich(outer: &[f64], inner: &[f64]) -> Vec<f64> {
    let size = outer.len().isqrt();
    let half = matrix(size, |i, j| {
        dot(&outer[i * size..][..size], &inner[j * size..][..size])
    });
    matrix(size, |i, j| {
        dot(&half[i * size..][..size], &outer[j * size..][..size])
    })
}
