//! A volatility model as one step, written once for any kind of number.
//!
//! The engine runs a [`Step`] on plain numbers to filter, in vector lanes to simulate, and on dual
//! numbers in lanes to estimate. Derivatives are then exact under every mean, input and start rule.
//! [`from_step!`](crate::from_step) writes the methods of [`VolatilityModel`](crate::VolatilityModel)
//! that follow from it.
//!
//! ```
//! use var_garch::step::{Day, Real, Step};
//! use var_garch::{Model, Parameter, VolatilityModel, from_step};
//!
//! /// Engle's asymmetric GARCH: a fall counts for more than a rise of the same size.
//! #[derive(Debug)]
//! struct Shifted;
//!
//! impl Step<4> for Shifted {
//!     #[inline(always)]
//!     fn next<R: Real>(&self, [omega, alpha, shift, beta]: [R; 4], [h]: [R; 1], day: &impl Day<R>) -> [R; 1] {
//!         [omega + alpha * (day.shock() - shift).square() + beta * h]
//!     }
//! }
//!
//! impl VolatilityModel for Shifted {
//!     from_step!();
//!
//!     fn name(&self) -> String {
//!         "shifted".into()
//!     }
//!
//!     fn parameters(&self) -> Vec<Parameter> {
//!         let share = |name| Parameter::new(name, 1e-9, 1.0);
//!         vec![share("omega"), share("alpha"), Parameter::unbounded("shift"), share("beta")]
//!     }
//!
//!     fn rescale(&self, parameters: &mut [f64], factor: f64) {
//!         parameters[0] *= factor * factor;
//!         parameters[2] *= factor;
//!     }
//! }
//!
//! let model = Model::new(Shifted);
//! let returns = model.forecaster(&[0.03, 0.08, 0.5, 0.87], 1.0)?.simulate(4000, 1)?;
//! let shift = model.fit(returns.returns())?.parameter("shift").unwrap();
//! assert!((shift - 0.5).abs() < 0.2);
//! # Ok::<(), var_garch::ModelError>(())
//! ```

mod engine;
mod form;
mod nodes;
mod paths;
#[doc(hidden)]
pub mod plain;
mod real;

#[doc(hidden)]
pub use engine::sweep;
pub use form::Form;
pub(crate) use paths::column;
pub use real::Real;

use crate::StartRule;

/// A recursion with `P` parameters and a state of `S` numbers, of which the first is its level:
/// the coming day's variance, in the [`FORM`](Self::FORM) that the model chooses.
///
/// Mark each generic method `#[inline(always)]`, and any function that it calls. Without that it
/// is not compiled for the processor's vector instructions, and runs many times slower.
pub trait Step<const P: usize, const S: usize = 1> {
    /// What the level is.
    const FORM: Form = Form::Variance;

    /// Whether [`next`](Self::next) is linear in the state, with coefficients that depend on the
    /// parameters alone. Saying so saves time. A false claim is found out, and costs time.
    const IS_LINEAR: bool = false;

    /// Whether the first days, one for each lag, keep the pre-sample level under every start rule.
    const HOLDS_START: bool = false;

    /// Whether there is a [`term`](Self::term). Unless this says so, it is differenced, slowly.
    const HAS_TERM: bool = false;

    /// Tomorrow's state, from today's and from what happened today. If variance regressors are
    /// to be fast, the intercept `omega` must be the first parameter.
    fn next<R: Real>(&self, parameters: [R; P], state: [R; S], day: &impl Day<R>) -> [R; S];

    /// What the day adds to the log-likelihood beside its return, as a measurement equation does.
    #[inline(always)]
    fn term<R: Real>(&self, _parameters: [R; P], _state: [R; S], _day: &impl Day<R>) -> Option<R> {
        None
    }

    /// The step from the pre-sample `state` into the sample, where the model has a convention.
    ///
    /// Otherwise it is the mean of `next` over a rise, a fall and a flat day. Under the default
    /// rule those have the sample's mean size and mean square on each side of zero.
    #[inline(always)]
    fn first<R: Real>(
        &self,
        _parameters: [R; P],
        _state: [R; S],
        _rule: StartRule,
    ) -> Option<[R; S]> {
        None
    }

    /// The state of a model that has long been at `level`.
    fn rest(&self, level: f64) -> [f64; S] {
        [level; S]
    }

    /// Repairs a state that the step has left unusable, when filtering and simulating. Estimates
    /// never rest on a repair.
    #[inline(always)]
    fn mend(&self, _parameters: [f64; P], _state: &mut [f64; S]) {}

    /// The number of lags, for a state of one number. The level is then the sum of `next` over as
    /// many earlier days, each with the parameters that [`place`](Self::place) picks.
    #[inline(always)]
    fn lags(&self) -> usize {
        1
    }

    /// Which of the model's parameters is number `slot` of the step at `lag`, counted from 0. A
    /// slot without one is zero.
    #[inline(always)]
    fn place(&self, _lag: usize, slot: usize) -> Option<usize> {
        Some(slot)
    }
}

/// What a [`Step`] may ask of the day that has just ended. What it does not ask for costs nothing.
pub trait Day<R: Real> {
    /// The return less its conditional mean, `e`.
    fn shock(&self) -> R;

    /// The variance `h` that the day had.
    fn variance(&self) -> R;

    /// `1/√h`.
    fn inverse_volatility(&self) -> R;

    /// The standardised shock, `e/√h`.
    #[inline(always)]
    fn z(&self) -> R {
        self.shock() * self.inverse_volatility()
    }

    /// `|e|` to the power of a [`Form::Power`], and `e²` in the other forms.
    fn powered_size(&self) -> R;

    /// One of the model's [inputs](crate::VolatilityModel::inputs), or NaN if it has no such one.
    fn input(&self, index: usize) -> R;

    /// One of the law's parameters, or NaN if it has no such one.
    fn shape(&self, index: usize) -> R;

    /// The law's `E|z|`.
    fn mean_size(&self) -> R;

    /// The law's `E[z²; z < 0]`, which is a half if it is symmetric.
    fn fall_share(&self) -> R;

    /// The slope of the law's log density at [`z`](Self::z).
    fn score(&self) -> R;
}

/// Inside `impl VolatilityModel`, writes every method that follows from the type's
/// [`Step`](crate::step::Step). The [module](crate::step) has an example.
#[macro_export]
macro_rules! from_step {
    () => {
        fn step(&self, p: &[f64], state: &mut [f64], shock: f64, law: &$crate::Context) {
            $crate::step::plain::step(self, p, state, shock, &[], law);
        }

        fn step_with(
            &self,
            p: &[f64],
            state: &mut [f64],
            shock: f64,
            inputs: &[f64],
            law: &$crate::Context,
        ) {
            $crate::step::plain::step(self, p, state, shock, inputs, law);
        }

        fn step_paths(&self, p: &[f64], states: &mut [f64], shocks: &[f64], law: &$crate::Context) {
            $crate::step::plain::step_paths(self, p, states, shocks, law);
        }

        fn run(
            &self,
            p: &[f64],
            state: &mut [f64],
            shocks: &[f64],
            law: &$crate::Context,
            out: &mut [f64],
        ) {
            $crate::step::plain::run(self, p, state, shocks, law, out);
        }

        fn initial_state(
            &self,
            p: &[f64],
            before: &$crate::Presample<'_>,
            law: &$crate::Context,
        ) -> Vec<f64> {
            $crate::step::plain::initial_state(self, p, before, law)
        }

        fn likelihood_term(
            &self,
            p: &[f64],
            state: &[f64],
            shock: f64,
            inputs: &[f64],
            law: &$crate::Context,
        ) -> Option<f64> {
            $crate::step::plain::term(self, p, state, shock, inputs, law)
        }

        fn longest_lag(&self) -> usize {
            $crate::step::Step::lags(self)
        }

        fn sweeps_every_setting(&self) -> bool {
            true
        }

        fn sweep(
            &self,
            p: &[f64],
            law: &$crate::Context,
            sweep: &mut $crate::sweep::Sweep<'_>,
        ) -> Option<$crate::sweep::Slopes> {
            $crate::step::sweep(self, p, law, sweep)
        }
    };
}
