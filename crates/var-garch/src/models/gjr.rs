use std::iter::once;

use var_numerics::Parameter;

use super::order::{ANY, NON_NEGATIVE, Order, lag_parameters, total};
use super::{
    Garch, fall_square, keep_falls, positive_intercept, project, reverting_level, run_first_order,
};
use crate::sweep::{Slopes, Sweep};
use crate::volatility::run_in_steps;
use crate::{Constraints, Context, Presample, Related, VolatilityModel};

/// The threshold model of Glosten, Jagannathan and Runkle, at any order:
/// `h' = omega + (alpha + gamma 1[e<0]) e² + beta h`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Gjr(pub(super) Order);

impl Gjr {
    /// The model with `p` lags of the shock and `q` of the variance.
    pub const fn new(p: usize, q: usize) -> Self {
        Self(Order {
            shocks: p,
            levels: q,
        })
    }

    #[inline(never)]
    fn advance(&self, parameters: &[f64], state: &mut [f64], square: f64, fall: f64) {
        let [alpha, gamma, beta] = self.0.blocks(parameters);
        self.0.advance(state, parameters[0], beta, |lag| {
            alpha[lag] * square + gamma[lag] * fall
        });
    }
}

impl Default for Gjr {
    fn default() -> Self {
        Self(Order::FIRST)
    }
}

impl VolatilityModel for Gjr {
    fn name(&self) -> String {
        self.0.name("gjr")
    }

    fn check(&self) -> Result<(), String> {
        self.0.check()
    }

    fn parameters(&self) -> Vec<Parameter> {
        once(positive_intercept(0.03))
            .chain(lag_parameters("alpha", self.0.shocks, NON_NEGATIVE, 0.08))
            .chain(lag_parameters("gamma", self.0.shocks, ANY, 0.0))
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
        let [alpha, gamma, beta] = self.0.blocks(parameters);
        let (variance, fall) = (presample.variance(), presample.mean_of(fall_square));
        self.0
            .initial_sums(presample, variance, parameters[0], beta, |lag| {
                alpha[lag] * variance + gamma[lag] * fall
            })
    }

    #[inline(always)]
    fn step(&self, parameters: &[f64], state: &mut [f64], shock: f64, _: &Context) {
        let (square, fall) = (shock * shock, fall_square(shock));
        match (parameters, state) {
            (&[omega, alpha, gamma, beta], [variance]) => {
                *variance = omega + (alpha * square + gamma * fall) + beta * *variance;
            }
            (_, state) => self.advance(parameters, state, square, fall),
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
            (&[omega, alpha, gamma, beta], [variance]) => {
                run_first_order(beta, variance, shocks, variances, |e| {
                    omega + (alpha * (e * e) + gamma * fall_square(e))
                })
            }
            (_, state) => run_in_steps(self, parameters, state, shocks, context, variances),
        }
    }

    fn starts(&self) -> Vec<Vec<f64>> {
        let leaning = |lean: f64| {
            move |(news, beta): (Vec<f64>, Vec<f64>)| {
                let times = |factor: f64| news.iter().map(|weight| factor * weight).collect();
                [
                    vec![1.0 - total(&news) - total(&beta)],
                    times(1.0 - lean),
                    times(2.0 * lean),
                    beta,
                ]
                .concat()
            }
        };
        // Both one-sided forms follow, so that `x` and `-x` are searched alike.
        let one_sided =
            [1.0, -1.0].map(|lean| self.0.guesses().into_iter().take(5).map(leaning(lean)));
        self.0
            .guesses()
            .into_iter()
            .map(leaning(0.0))
            .chain(one_sided.into_iter().flatten())
            .collect()
    }

    fn persistence(&self, parameters: &[f64], context: &Context) -> Option<f64> {
        let [alpha, gamma, beta] = self.0.blocks(parameters);
        Some(total(alpha) + total(gamma) * context.partial_moments(2.0).below + total(beta))
    }

    fn constraints(&self, parameters: &[f64], context: &Context, constraints: &mut Constraints) {
        let [alpha, gamma, _] = self.0.blocks(parameters);
        for (alpha, gamma) in alpha.iter().zip(gamma) {
            constraints.require("alpha + gamma >= 0", alpha + gamma);
        }
        constraints.cap_persistence(self.persistence(parameters, context).unwrap_or(f64::NAN));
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
        let falls = context.partial_moments(2.0).below;
        Some(project(state, days, |state| {
            self.advance(parameters, state, state[0], falls * state[0])
        }))
    }

    fn nested(&self) -> Vec<Related> {
        let lags = self.0.shocks;
        let symmetric = Related::new(Garch(self.0), move |p| {
            [&p[..=lags], &vec![0.0; lags], &p[lags + 1..]].concat()
        });
        once(symmetric).chain(self.0.shorter(2, Self)).collect()
    }

    fn longest_lag(&self) -> usize {
        self.0.longest()
    }

    fn sweep(&self, parameters: &[f64], _: &Context, sweep: &mut Sweep<'_>) -> Option<Slopes> {
        let [alpha, gamma, beta] = self.0.blocks(parameters);
        let [falls, fall_slope, ..] = sweep.scratch;
        let (squares, recurrence) = (sweep.squares, &mut *sweep.recurrence);
        keep_falls(falls, squares, sweep.shocks);
        recurrence.set_constant(beta);
        let news = || squares.lags(alpha).chain(falls.lags(gamma));
        recurrence.solve(sweep.variances, parameters[0], news(), squares.before());
        for (slope, squares) in sweep.mean_slopes.iter_mut().zip(sweep.square_slopes) {
            keep_falls(fall_slope, squares, sweep.shocks);
            recurrence.solve(
                slope,
                0.0,
                squares.lags(alpha).chain(fall_slope.lags(gamma)),
                squares.before(),
            );
        }
        if let [omega, others @ ..] = sweep.slopes {
            recurrence.solve(omega, 1.0, [], 0.0);
            for (slope, (_, input)) in others
                .iter_mut()
                .zip(news().chain(sweep.variances.lags(beta)))
            {
                recurrence.solve(slope, 0.0, [(1.0, input)], 0.0);
            }
        }
        Some(Slopes::OfVariance)
    }
}
