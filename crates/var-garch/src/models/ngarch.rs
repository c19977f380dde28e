use var_numerics::simd::{Row, Simd, load, prelude::*, splat};
use var_numerics::{Parameter, vectorise};

use super::{GUESSES, Garch, positive_intercept, project, reverting_level};
use crate::sweep::{Column, Slopes, Sweep};
use crate::{Context, Presample, Related, VolatilityModel};

/// The nonlinear asymmetric GARCH of Engle and Ng: `h' = omega + alpha (e - gamma √h)² + beta h`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct Ngarch;

impl Ngarch {
    /// The model of order (1,1).
    pub const fn new() -> Self {
        Self
    }
}

impl VolatilityModel for Ngarch {
    fn name(&self) -> String {
        "ngarch".into()
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![
            positive_intercept(0.03),
            Parameter::new("alpha", 0.0, f64::INFINITY).starting_at(0.08),
            Parameter::new("gamma", -10.0, 10.0),
            Parameter::new("beta", 0.0, f64::INFINITY).starting_at(0.89),
        ]
    }

    fn rescale(&self, parameters: &mut [f64], factor: f64) {
        parameters[0] *= factor * factor;
    }

    fn initial_state(&self, p: &[f64], presample: &Presample<'_>, _: &Context) -> Vec<f64> {
        let variance = presample.variance();
        let shift = p[2] * variance.sqrt();
        let stepped =
            || p[0] + p[1] * presample.mean_of(|shock| (shock - shift).powi(2)) + p[3] * variance;
        vec![presample.first_variance().unwrap_or_else(stepped)]
    }

    #[inline]
    fn step(&self, p: &[f64], state: &mut [f64], shock: f64, _: &Context) {
        state[0] = p[0] + p[1] * (shock - p[2] * state[0].sqrt()).powi(2) + p[3] * state[0];
    }

    fn starts(&self) -> Vec<Vec<f64>> {
        let start = |gamma: f64, (news, kept): (f64, f64)| {
            vec![1.0 - kept, news / (1.0 + gamma * gamma), gamma, kept - news]
        };
        let leaning = [2.0, -2.0, 8.0, -8.0].into_iter().flat_map(|gamma| {
            [(0.08, 0.97), (0.2, 0.998), (0.1, 0.15), (0.12, 0.75)]
                .into_iter()
                .map(move |guess| start(gamma, guess))
        });
        GUESSES
            .into_iter()
            .map(|guess| start(0.0, guess))
            .chain(leaning)
            .collect()
    }

    fn persistence(&self, p: &[f64], _: &Context) -> Option<f64> {
        Some(p[1] * (1.0 + p[2] * p[2]) + p[3])
    }

    fn long_run_variance(&self, parameters: &[f64], context: &Context) -> Option<f64> {
        reverting_level(parameters[0], self.persistence(parameters, context)?)
    }

    fn expected_variances(
        &self,
        parameters: &[f64],
        state: &[f64],
        context: &Context,
        days: usize,
    ) -> Option<Vec<f64>> {
        let persistence = self.persistence(parameters, context)?;
        Some(project(state, days, |state| {
            state[0] = parameters[0] + persistence * state[0]
        }))
    }

    fn nested(&self) -> Vec<Related> {
        vec![Related::new(Garch::default(), |p| {
            vec![p[0], p[1], 0.0, p[2]]
        })]
    }

    fn sweep(&self, parameters: &[f64], _: &Context, sweep: &mut Sweep<'_>) -> Option<Slopes> {
        let p @ [omega, alpha, gamma, beta] = *parameters.first_chunk()?;
        let [gaps, roots, input, ..] = sweep.scratch;
        let (shocks, variance) = (sweep.shocks, sweep.squares.before());
        let root = variance.sqrt();
        // Before the sample, (e - gamma √h) and its square are their means over the window.
        gaps.assign(-gamma * root, [(1.0, shocks.rows())]);
        gaps.link_to_mean();
        let gap_before = gaps.before();
        let square_before = variance - gamma * root * (2.0 * gap_before + gamma * root);
        let first = omega + alpha * square_before + beta * variance;
        sweep.variances.shoot(
            variance,
            |levels| vectorise!(simd => run(simd, p, first, shocks, levels)),
        );
        let [for_omega, for_alpha, for_gamma, for_beta] = sweep.slopes else {
            return Some(Slopes::OfVariance);
        };

        let variances = &*sweep.variances;
        roots.map(variances.rows(), variances.rows(), |variance, _| {
            variance.sqrt()
        });
        roots.link(root);
        gaps.map(shocks.rows(), roots.rows(), |shock, root| {
            shock - gamma * root
        });
        gaps.link(gap_before);
        let recurrence = &mut *sweep.recurrence;
        recurrence.set_varying(1, |_, feedback| {
            feedback.map(gaps.lagged(1), roots.lagged(1), |gap, root| {
                beta - alpha * gamma * gap / root
            });
        });
        recurrence.solve(for_omega, 1.0, [], 0.0);
        input.map(gaps.rows(), gaps.rows(), |gap, _| gap * gap);
        input.link(square_before);
        recurrence.solve(for_alpha, 0.0, input.lags(&[1.0]), 0.0);
        for_gamma.map(gaps.lagged(1), roots.lagged(1), |gap, root| {
            -2.0 * alpha * gap * root
        });
        recurrence.solve_in_place(for_gamma, 0.0);
        recurrence.solve(for_beta, 0.0, variances.lags(&[1.0]), 0.0);
        for ((slope, shocks), squares) in sweep
            .mean_slopes
            .iter_mut()
            .zip(sweep.shock_slopes)
            .zip(sweep.square_slopes)
        {
            input.assign(0.0, [(1.0, shocks.rows())]);
            input.link_to_mean();
            let before = squares.before() - 2.0 * gamma * root * input.before();
            input.update(gaps.rows(), |shock_slope, gap| 2.0 * gap * shock_slope);
            input.link(before);
            recurrence.solve(slope, 0.0, input.lags(&[alpha]), squares.before());
        }
        Some(Slopes::OfVariance)
    }
}

/// Runs every stretch from its start, except that the very first day has the variance `first`.
#[inline(always)]
fn run<S: Simd>(
    simd: S,
    [omega, alpha, gamma, beta]: [f64; 4],
    first: f64,
    shocks: &Column,
    levels: &mut Column,
) -> Row {
    let mut variance = load(simd, &levels.lagged(1)[0]);
    let mut sensitivity = splat(simd, 1.0);
    for (at, (row, shock)) in levels
        .rows_mut()
        .iter_mut()
        .zip(shocks.lagged(1))
        .enumerate()
    {
        let root = variance.sqrt();
        let gap = root.mul_add(-gamma, load(simd, shock));
        sensitivity = sensitivity.mul_add((gap / root).mul_add(-alpha * gamma, beta), 1e-150);
        variance = (gap * alpha).mul_add(gap, variance.mul_add(beta, omega));
        if at == 0 {
            variance[0] = first;
        }
        *row = variance.to_array();
    }
    sensitivity.to_array()
}
