//! The recursion that the linear models share, a day at a time.

use super::order::Order;
use super::project;
use crate::Presample;
use crate::sweep::Linear;

impl Linear<'_> {
    fn order(&self) -> Order {
        Order::new(self.alpha.len(), self.beta.len())
    }

    /// The effect after `lag + 1` days of a shock with this square, and this much of it from a fall.
    #[inline(always)]
    fn news(&self, lag: usize, square: f64, fall: f64) -> f64 {
        let symmetric = self.alpha[lag] * square;
        (self.gamma.get(lag)).map_or(symmetric, |gamma| symmetric + gamma * fall)
    }

    #[inline(never)]
    fn advance(&self, sums: &mut [f64], square: f64, fall: f64) {
        (self.order()).advance(sums, self.omega, self.beta, |lag| {
            self.news(lag, square, fall)
        });
    }

    pub(super) fn initial_state(&self, presample: &Presample<'_>) -> Vec<f64> {
        let (variance, is_symmetric) = (presample.variance(), self.gamma.is_empty());
        let fall = if is_symmetric {
            0.0
        } else {
            presample.mean_of(fall_square)
        };
        let mut sums = vec![0.0; self.order().longest()];
        for _ in 0..sums.len() {
            sums[0] = variance;
            self.advance(&mut sums, variance, fall);
        }
        sums[0] = presample.first_variance().unwrap_or(sums[0]);
        sums
    }

    #[inline(always)]
    pub(super) fn step(&self, state: &mut [f64], shock: f64) {
        let (square, fall) = (shock * shock, fall_square(shock));
        match (self.beta, state) {
            ([beta], [variance]) => {
                *variance = self.omega + self.news(0, square, fall) + beta * *variance
            }
            (_, sums) => self.advance(sums, square, fall),
        }
    }

    pub(super) fn step_paths(&self, states: &mut [f64], shocks: &[f64]) {
        let (omega, width) = (self.omega, (states.len() / shocks.len().max(1)).max(1));
        if let (&[alpha], &[beta], 1) = (self.alpha, self.beta, width) {
            let gamma = self.gamma.first().copied().unwrap_or(0.0);
            return var_numerics::vectorise!(_ => for (h, &e) in states.iter_mut().zip(shocks) {
                *h = omega + (alpha * (e * e) + gamma * fall_square(e)) + beta * *h;
            });
        }
        let paths = states.chunks_exact_mut(width).zip(shocks);
        paths.for_each(|(state, &shock)| self.step(state, shock));
    }

    pub(super) fn run(&self, state: &mut [f64], shocks: &[f64], variances: &mut [f64]) {
        let omega = self.omega;
        match (self.alpha, self.gamma, self.beta, state) {
            (&[alpha], [], &[beta], [h]) => {
                run_first_order(beta, h, shocks, variances, |e| omega + alpha * (e * e))
            }
            (&[alpha], &[gamma], &[beta], [h]) => {
                run_first_order(beta, h, shocks, variances, |e| {
                    omega + (alpha * (e * e) + gamma * fall_square(e))
                });
            }
            (.., state) => {
                for (&shock, variance) in shocks.iter().zip(variances) {
                    *variance = state[0];
                    self.step(state, shock);
                }
            }
        }
    }

    /// `falls` is the share of the law's variance that lies below zero.
    pub(super) fn expected_variances(&self, state: &[f64], falls: f64, days: usize) -> Vec<f64> {
        project(state, days, |sums| {
            self.advance(sums, sums[0], falls * sums[0])
        })
    }
}

/// The square of a negative shock, and 0 for any other.
#[inline]
fn fall_square(shock: f64) -> f64 {
    if shock < 0.0 { shock * shock } else { 0.0 }
}

/// Runs `h' = news(e) + beta h` over a window. Four days at a time share one wait for a result.
#[inline]
fn run_first_order(
    beta: f64,
    state: &mut f64,
    shocks: &[f64],
    variances: &mut [f64],
    news: impl Fn(f64) -> f64,
) {
    let (blocks, rest) = shocks.as_chunks::<4>();
    let (variance_blocks, variance_rest) = variances.as_chunks_mut::<4>();
    let squared = beta * beta;
    let mut variance = *state;
    for (shocks, out) in blocks.iter().zip(variance_blocks) {
        let [first, second, third, fourth] = std::array::from_fn(|day| news(shocks[day]));
        let early = second + beta * first;
        let late = fourth + beta * third;
        let middle = early + squared * variance;
        *out = [
            variance,
            first + beta * variance,
            middle,
            third + beta * middle,
        ];
        variance = (late + squared * early) + (squared * squared) * variance;
    }
    for (&shock, out) in rest.iter().zip(variance_rest) {
        *out = variance;
        variance = news(shock) + beta * variance;
    }
    *state = variance;
}

/// Inside `impl VolatilityModel`, writes every method that follows from the model's coefficients.
macro_rules! from_linear {
    ($free:expr, |$model:ident, $p:ident| $linear:expr) => {
        fn initial_state(
            &self,
            $p: &[f64],
            presample: &crate::Presample<'_>,
            _: &Context,
        ) -> Vec<f64> {
            let $model = self;
            $linear.initial_state(presample)
        }

        fn step(&self, $p: &[f64], state: &mut [f64], shock: f64, _: &Context) {
            let $model = self;
            $linear.step(state, shock)
        }

        fn step_paths(&self, $p: &[f64], states: &mut [f64], shocks: &[f64], _: &Context) {
            let $model = self;
            $linear.step_paths(states, shocks)
        }

        fn run(&self, $p: &[f64], state: &mut [f64], shocks: &[f64], _: &Context, out: &mut [f64]) {
            let $model = self;
            $linear.run(state, shocks, out)
        }

        fn expected_variances(
            &self,
            $p: &[f64],
            state: &[f64],
            law: &Context,
            days: usize,
        ) -> Option<Vec<f64>> {
            let $model = self;
            let falls = if $linear.gamma.is_empty() {
                0.0
            } else {
                law.partial_moments(2.0).below
            };
            Some($linear.expected_variances(state, falls, days))
        }

        fn sweeps_every_setting(&self) -> bool {
            true
        }

        fn sweep(
            &self,
            $p: &[f64],
            _: &Context,
            sweep: &mut crate::sweep::Sweep<'_>,
        ) -> Option<crate::sweep::Slopes> {
            let $model = self;
            $linear.sweep($free, sweep)
        }
    };
}
pub(super) use from_linear;
