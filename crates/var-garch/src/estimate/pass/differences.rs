//! The pass for models and settings that have no sweep.

use var_numerics::simd::LANES;

use super::Pass;
use crate::Context;
use crate::recursion::{Filtered, Recursion};
use crate::spec::Plan;
use crate::sweep::{Column, Slopes};

impl Pass {
    /// Runs the plain recursion, and takes slopes from differences of its paths.
    pub(super) fn difference(&mut self, parameters: &[f64], wants_slopes: bool) {
        let (plan, paths) = (&*self.plan, &mut self.paths);
        if self.series.is_empty() {
            self.series = if plan.mean.is_empty() {
                paths.shocks.to_vec()
            } else {
                self.returns.to_vec()
            };
        }
        let run = |parameters: &[f64], context: &Context, out: &mut Filtered| {
            Recursion {
                plan,
                parameters,
                context,
            }
            .filter(&self.series, &self.outside, self.start_rule, out);
        };
        let [mut centre, mut near, mut far] = [(); 3].map(|()| Filtered {
            terms: plan.has_term.then(Vec::new),
            ..Filtered::default()
        });
        run(parameters, &self.context, &mut centre);
        paths.shocks.copy_from(&centre.residuals);
        paths.variances.copy_from(&centre.variances);
        centre
            .terms
            .iter()
            .for_each(|terms| paths.terms.copy_from(terms));
        if wants_slopes && !plan.volatility.is_empty() {
            near.nudge = 1e-8;
            run(parameters, &self.context, &mut near);
            near.nudge = 0.0;
            self.differenced_amplification = amplification(&centre.variances, &near.variances);
        }
        paths.kind = Slopes::OfVariance;
        paths.variance_count = plan.moving_count(self.context.take_consulted());
        paths.shock_count = if plan.model.options.mean.in_mean {
            paths.variance_count
        } else {
            plan.mean.len()
        };

        let mut moved = parameters.to_vec();
        for at in (0..paths.variance_count).filter(|_| wants_slopes) {
            let offsets = difference_offsets(plan, at, parameters[at], self.magnitudes[at]);
            for (offset, out) in offsets.into_iter().zip([&mut near, &mut far]) {
                moved[at] = parameters[at] + offset;
                self.context.reshape(&moved[plan.shape.clone()]);
                run(&moved, &self.context, out);
            }
            moved[at] = parameters[at];
            // The slope at the centre of the parabola through all three paths.
            let [a, b] = offsets;
            let weights = if a == 0.0 {
                [0.0; 2]
            } else {
                [b / (a * (b - a)), -a / (b * (b - a))]
            };
            let write = |slope: &mut Column, near: &mut [f64], far: &[f64], centre: &[f64]| {
                for ((near, far), centre) in near.iter_mut().zip(far).zip(centre) {
                    *near = weights[0] * (*near - centre) + weights[1] * (far - centre);
                }
                slope.copy_from(near);
            };
            write(
                &mut paths.variance_slopes[at],
                &mut near.variances,
                &far.variances,
                &centre.variances,
            );
            if let (Some(near), Some(far), Some(centre)) =
                (&mut near.terms, &far.terms, &centre.terms)
            {
                write(&mut paths.term_slopes[at], near, far, centre);
            }
            if at < paths.shock_count {
                write(
                    &mut paths.shock_slopes[at],
                    &mut near.residuals,
                    &far.residuals,
                    &centre.residuals,
                );
            }
        }
    }
}

/// The most by which the first day's difference between two paths has grown at the end of any
/// eighth of the window, both in itself and beside the variance.
fn amplification(path: &[f64], nudged: &[f64]) -> f64 {
    let (first, stretch) = ((nudged[0] - path[0]).abs(), path.len().div_ceil(LANES));
    let ends = path.iter().zip(nudged).rev().step_by(stretch);
    let grown = ends.map(|(own, other)| (other - own).abs() / first * (path[0] / own).min(1.0));
    // A start that has no effect on the first day leaves only rounding to be measured.
    if first > 1e-11 * path[0] {
        grown.fold(0.0, f64::max)
    } else {
        1.0
    }
}

/// Two small offsets that keep a parameter within its bounds; zeros if it is fixed.
fn difference_offsets(plan: &Plan, at: usize, value: f64, magnitude: f64) -> [f64; 2] {
    let (parameter, step) = (
        &plan.parameters[at],
        1e-6 * value.abs().max(0.02 * magnitude),
    );
    match step {
        // These bounds are in another unit, and say nothing about the room here.
        _ if plan.in_data_unit[at] => [step, 2.0 * step],
        _ if parameter.is_fixed() => [0.0; 2],
        _ if value - step < parameter.lower() => [step, 2.0 * step],
        _ if value + step > parameter.upper() => [-step, -2.0 * step],
        _ => [step, -step],
    }
}
