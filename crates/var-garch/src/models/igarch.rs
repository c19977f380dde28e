use var_numerics::Parameter;

use super::{Garch, positive_intercept, project};
use crate::sweep::{Slopes, Sweep};
use crate::{Constraints, Context, VolatilityModel};

/// Integrated GARCH, whose shocks never die out: `h' = omega + alpha e² + (1 - alpha) h`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct Igarch;

impl Igarch {
    /// The model of order (1,1).
    pub const fn new() -> Self {
        Self
    }
}

impl VolatilityModel for Igarch {
    fn name(&self) -> String {
        "igarch".into()
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![
            positive_intercept(0.01),
            Parameter::new("alpha", 0.0, 1.0).starting_at(0.08),
        ]
    }

    fn rescale(&self, parameters: &mut [f64], factor: f64) {
        parameters[0] *= factor * factor;
    }

    #[inline]
    fn step(&self, parameters: &[f64], state: &mut [f64], shock: f64, _: &Context) {
        state[0] = parameters[0] + parameters[1] * shock * shock + (1.0 - parameters[1]) * state[0];
    }

    fn starts(&self) -> Vec<Vec<f64>> {
        [
            [0.01, 0.08],
            [1e-6, 0.001],
            [0.3, 0.6],
            [0.0005, 0.02],
            [0.06, 0.25],
            [0.6, 0.95],
        ]
        .map(Vec::from)
        .into()
    }

    fn persistence(&self, _: &[f64], _: &Context) -> Option<f64> {
        Some(1.0)
    }

    fn constraints(&self, _: &[f64], _: &Context, _: &mut Constraints) {}

    fn expected_variances(
        &self,
        parameters: &[f64],
        state: &[f64],
        _: &Context,
        days: usize,
    ) -> Option<Vec<f64>> {
        Some(project(state, days, |state| state[0] += parameters[0]))
    }

    fn sweep(&self, parameters: &[f64], _: &Context, sweep: &mut Sweep<'_>) -> Option<Slopes> {
        Garch::sweep_variances(
            parameters[0],
            &[parameters[1]],
            &[1.0 - parameters[1]],
            sweep,
        );
        if let [omega, alpha] = sweep.slopes {
            sweep.recurrence.solve(omega, 1.0, [], 0.0);
            sweep.recurrence.solve(
                alpha,
                0.0,
                [
                    (1.0, sweep.squares.lagged(1)),
                    (-1.0, sweep.variances.lagged(1)),
                ],
                0.0,
            );
        }
        Some(Slopes::OfVariance)
    }
}
