//! Optima where a shock is exactly zero.
//!
//! EGARCH, APARCH with a low power and the peaked laws have a kink or a cusp at a shock of zero, so
//! with an estimated mean the optimum may have no gradient. The likelihood stays smooth in the
//! other parameters, and the two groups are searched in turn.

use var_numerics::optimise::{Minimiser, Minimum, Objective};

use super::problem::Problem;
use crate::Stop;

const ROUNDS: usize = 30;
const NEGLIGIBLE_GAIN: f64 = 1e-5;

/// Carries on from a search that came to a halt.
pub(super) fn settle(
    problem: &mut Problem,
    minimiser: &mut Minimiser,
    mut minimum: Minimum,
) -> (Minimum, Stop) {
    let (mut x, mut stop) = (minimum.point().to_vec(), Stop::IterationLimit);
    for round in 0..ROUNDS {
        let gain = probe_mean(problem, &mut x, minimum.value());
        if round > 0 && gain < NEGLIGIBLE_GAIN {
            stop = Stop::ConvergedAtKink;
            break;
        }
        problem
            .plan
            .mean
            .clone()
            .for_each(|at| minimiser.set_bounds(at, x[at], x[at]));
        minimum = minimiser.minimise(problem, &x);
        x.copy_from_slice(minimum.point());
        if !minimum.stop().is_converged() {
            stop = minimum.stop();
            break;
        }
    }
    for at in problem.plan.mean.clone() {
        let (lower, upper) = problem.space.bounds(at);
        minimiser.set_bounds(at, lower, upper);
    }
    (minimum, stop)
}

/// Moves each of the mean's coordinates by ever smaller steps while that helps; returns the gain.
fn probe_mean(problem: &mut Problem, x: &mut [f64], first_value: f64) -> f64 {
    let (mut value, mut slack) = (first_value, vec![0.0; problem.constraint_count()]);
    let standard_error = 1.0 / (problem.pass.information.layout().days as f64).sqrt();
    for step in (0..7).map(|level| 0.5 * standard_error * 0.15_f64.powi(level)) {
        for (at, direction) in problem
            .plan
            .mean
            .clone()
            .flat_map(|at| [(at, step), (at, -step)])
        {
            let (lower, upper) = problem.space.bounds(at);
            for _ in 0..8 {
                let before = x[at];
                x[at] = (before + direction).max(lower).min(upper);
                problem.slack(x, &mut slack);
                let trial = if slack.iter().all(|&room| room >= 0.0) {
                    problem.value(x)
                } else {
                    f64::NAN
                };
                if trial.is_nan() || trial >= value {
                    x[at] = before;
                    break;
                }
                value = trial;
            }
        }
    }
    first_value - value
}
