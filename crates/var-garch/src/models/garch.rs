use std::iter::once;

use var_numerics::Parameter;

use super::order::{NON_NEGATIVE, Order, lag_parameters, total};
use super::{positive_intercept, project, reverting_level, run_first_order};
use crate::sweep::{Slopes, Sweep};
use crate::volatility::run_in_steps;
use crate::{Context, Presample, Related, VolatilityModel};

/// Bollerslev's GARCH: `h' = omega + alpha e² + beta h`, at any order.
///
/// ```
/// use var_garch::{Garch, Model};
///
/// let forecaster = Model::new(Garch::new(1, 1)).forecaster(&[0.1, 0.1, 0.8], 4.0)?;
/// assert!((forecaster.forecast(3)?.variances()[2] - 3.43).abs() < 1e-12);
/// # Ok::<(), var_garch::ModelError>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Garch(pub(super) Order);

impl Garch {
    /// The model with `p` lags of the shock and `q` of the variance.
    pub const fn new(p: usize, q: usize) -> Self {
        Self(Order {
            shocks: p,
            levels: q,
        })
    }

    /// Engle's ARCH: `p` lags of the shock and none of the variance.
    pub const fn arch(p: usize) -> Self {
        Self::new(p, 0)
    }

    #[inline(never)]
    fn advance(&self, parameters: &[f64], state: &mut [f64], square: f64) {
        let (alpha, beta) = parameters[1..].split_at(self.0.shocks);
        self.0
            .advance(state, parameters[0], beta, |lag| alpha[lag] * square);
    }

    /// The variances and the slopes for the mean, which the restricted forms of GARCH share.
    pub(super) fn sweep_variances(omega: f64, alpha: &[f64], beta: &[f64], sweep: &mut Sweep<'_>) {
        sweep.recurrence.set_constant(beta);
        sweep.recurrence.solve(
            sweep.variances,
            omega,
            sweep.squares.lags(alpha),
            sweep.squares.before(),
        );
        for (slope, squares) in sweep.mean_slopes.iter_mut().zip(sweep.square_slopes) {
            sweep
                .recurrence
                .solve(slope, 0.0, squares.lags(alpha), squares.before());
        }
    }
}

impl Default for Garch {
    fn default() -> Self {
        Self(Order::FIRST)
    }
}

impl VolatilityModel for Garch {
    fn name(&self) -> String {
        match self.0 {
            Order { shocks, levels: 0 } => format!("arch({shocks})"),
            order => order.name("garch"),
        }
    }

    fn check(&self) -> Result<(), String> {
        self.0.check()
    }

    fn parameters(&self) -> Vec<Parameter> {
        once(positive_intercept(0.03))
            .chain(lag_parameters("alpha", self.0.shocks, NON_NEGATIVE, 0.08))
            .chain(lag_parameters("beta", self.0.levels, NON_NEGATIVE, 0.89))
            .collect()
    }

    fn rescale(&self, parameters: &mut [f64], factor: f64) {
        parameters[0] *= factor * factor;
    }

    fn initial_state(
        &self,
        parameters: &[f64],
        presample: &Presample<'_>,
        _: &Context,
    ) -> Vec<f64> {
        let (alpha, beta) = parameters[1..].split_at(self.0.shocks);
        let variance = presample.variance();
        self.0
            .initial_sums(presample, variance, parameters[0], beta, |lag| {
                alpha[lag] * variance
            })
    }

    #[inline(always)]
    fn step(&self, parameters: &[f64], state: &mut [f64], shock: f64, _: &Context) {
        match (parameters, state) {
            (&[omega, alpha, beta], [variance]) => {
                *variance = omega + alpha * (shock * shock) + beta * *variance
            }
            (_, state) => self.advance(parameters, state, shock * shock),
        }
    }

    fn run(
        &self,
        parameters: &[f64],
        state: &mut [f64],
        shocks: &[f64],
        context: &Context,
        variances: &mut [f64],
    ) {
        match (parameters, state) {
            (&[omega, alpha, beta], [variance]) => {
                run_first_order(beta, variance, shocks, variances, |e| {
                    omega + alpha * (e * e)
                })
            }
            (_, state) => run_in_steps(self, parameters, state, shocks, context, variances),
        }
    }

    fn starts(&self) -> Vec<Vec<f64>> {
        let start = |(alpha, beta): (Vec<f64>, Vec<f64>)| {
            [vec![1.0 - total(&alpha) - total(&beta)], alpha, beta].concat()
        };
        self.0.guesses().into_iter().map(start).collect()
    }

    fn persistence(&self, parameters: &[f64], _: &Context) -> Option<f64> {
        Some(total(&parameters[1..]))
    }

    fn long_run_variance(&self, parameters: &[f64], context: &Context) -> Option<f64> {
        reverting_level(parameters[0], self.persistence(parameters, context)?)
    }

    fn expected_variances(
        &self,
        parameters: &[f64],
        state: &[f64],
        _: &Context,
        days: usize,
    ) -> Option<Vec<f64>> {
        Some(project(state, days, |state| {
            self.advance(parameters, state, state[0])
        }))
    }

    fn nested(&self) -> Vec<Related> {
        self.0.shorter(1, Self)
    }

    fn longest_lag(&self) -> usize {
        self.0.longest()
    }

    fn sweep(&self, parameters: &[f64], _: &Context, sweep: &mut Sweep<'_>) -> Option<Slopes> {
        let (alpha, beta) = parameters[1..].split_at(self.0.shocks);
        Self::sweep_variances(parameters[0], alpha, beta, sweep);
        if let [omega, others @ ..] = sweep.slopes {
            sweep.recurrence.solve(omega, 1.0, [], 0.0);
            for (slope, (_, input)) in others
                .iter_mut()
                .zip(sweep.squares.lags(alpha).chain(sweep.variances.lags(beta)))
            {
                sweep.recurrence.solve(slope, 0.0, [(1.0, input)], 0.0);
            }
        }
        Some(Slopes::OfVariance)
    }
}
