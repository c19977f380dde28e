//! The trait that every volatility model implements, and what the engine hands to it.

mod constraints;
mod context;

use std::any::Any;
use std::fmt::Debug;
use std::sync::Arc;

pub use constraints::Constraints;
pub(crate) use constraints::{PERSISTENCE_CAP, largest_reflection};
pub use context::Context;
use var_numerics::Parameter;

use crate::sweep::{Slopes, Sweep};
use crate::{Presample, Reading};

/// A recursion that turns yesterday's state and shock into today's variance.
///
/// The short and fast way to write one is a [`Step`](crate::step::Step). Without that,
/// four methods are enough for fitting, standard errors, forecasts, simulation, updating and
/// backtests. The first number of the state is always the variance of the coming day. A parameter
/// called `omega` is taken for the intercept, which variance regressors shift from day to day.
///
/// ```
/// use var_garch::{Context, Model, Parameter, VolatilityModel};
///
/// /// Volatility, not variance, follows the size of the shocks.
/// #[derive(Debug)]
/// struct TaylorSchwert;
///
/// impl VolatilityModel for TaylorSchwert {
///     fn name(&self) -> String {
///         "taylor".into()
///     }
///
///     fn parameters(&self) -> Vec<Parameter> {
///         vec![
///             Parameter::new("omega", 1e-9, f64::INFINITY).starting_at(0.04),
///             Parameter::new("alpha", 0.0, 1.0).starting_at(0.08),
///             Parameter::new("beta", 0.0, 1.0).starting_at(0.9),
///         ]
///     }
///
///     fn rescale(&self, parameters: &mut [f64], factor: f64) {
///         parameters[0] *= factor;
///     }
///
///     fn step(&self, p: &[f64], state: &mut [f64], shock: f64, _: &Context) {
///         state[0] = (p[0] + p[1] * shock.abs() + p[2] * state[0].sqrt()).powi(2);
///     }
/// }
///
/// let model = Model::new(TaylorSchwert);
/// let returns = model.forecaster(&[0.05, 0.1, 0.87], 1.0)?.simulate(3000, 1)?;
/// assert!(model.fit(returns.returns())?.converged());
/// # Ok::<(), var_garch::ModelError>(())
/// ```
pub trait VolatilityModel: Any + Debug + Send + Sync {
    /// The name shown in tables, such as `garch(2,1)`.
    fn name(&self) -> String;

    /// The parameters, with the bounds and first guesses that suit returns of variance 1.
    fn parameters(&self) -> Vec<Parameter>;

    /// Turns the parameters of some returns into those of the same returns times `factor`.
    fn rescale(&self, parameters: &mut [f64], factor: f64);

    /// Moves the state on by one day whose return less its mean was `shock`.
    fn step(&self, parameters: &[f64], state: &mut [f64], shock: f64, context: &Context);

    /// The state on the first day.
    ///
    /// The default state is the variance alone: the mean result of a step from the pre-sample
    /// variance, with a shock of one standard deviation up and one down.
    fn initial_state(
        &self,
        parameters: &[f64],
        presample: &Presample<'_>,
        context: &Context,
    ) -> Vec<f64> {
        let variance = presample.variance();
        let after = |shock: f64| {
            let mut state = [variance];
            self.step_with(parameters, &mut state, shock, presample.inputs(), context);
            state[0]
        };
        let stepped = || 0.5 * (after(variance.sqrt()) + after(-variance.sqrt()));
        vec![presample.first_variance().unwrap_or_else(stepped)]
    }

    /// The [`Inputs`](crate::Inputs) that the step itself reads, by name, and how.
    fn inputs(&self) -> Vec<(String, Reading)> {
        Vec::new()
    }

    /// Like [`step`](Self::step), with the value of each of the model's [`inputs`](Self::inputs):
    /// that of the day that ends if it is observed, and of the next if it is scheduled.
    fn step_with(
        &self,
        parameters: &[f64],
        state: &mut [f64],
        shock: f64,
        _inputs: &[f64],
        context: &Context,
    ) {
        self.step(parameters, state, shock, context);
    }

    /// What a day adds to the log-likelihood beside its return, given the state that it met. A
    /// model has such a term on every day or on none, which is tried once on a state of ones.
    fn likelihood_term(
        &self,
        _parameters: &[f64],
        _state: &[f64],
        _shock: f64,
        _inputs: &[f64],
        _context: &Context,
    ) -> Option<f64> {
        None
    }

    /// Adapts one of the [`starts`](Self::starts) to inputs that have these means, as the model
    /// reads them beside returns of variance 1.
    fn suit_start(&self, _start: &mut [f64], _input_means: &[f64]) {}

    /// A simulated value of input number `index`, from the day's variance and shock and a standard
    /// normal `surprise`. Without an equation here, a regression on the sample stands in.
    fn draw_input(
        &self,
        _parameters: &[f64],
        _index: usize,
        _variance: f64,
        _shock: f64,
        _surprise: f64,
    ) -> Option<f64> {
        None
    }

    /// Says what is wrong with the model's own settings, such as its order.
    ///
    /// # Errors
    /// The reason, if they cannot be used. No other method but `name` is called then.
    fn check(&self) -> Result<(), String> {
        Ok(())
    }

    /// The fewest returns that the recursion makes sense on, whatever estimation needs.
    fn minimum_observations(&self) -> usize {
        2
    }

    /// Starting points for returns of variance 1, spread over the region where optima lie.
    ///
    /// The first five are always tried, the rest when the likelihood shows signs of several maxima.
    /// A model that gives only one gets a spread of others, found from how its step behaves.
    fn starts(&self) -> Vec<Vec<f64>> {
        vec![self.parameters().iter().map(Parameter::start).collect()]
    }

    /// The share of a change in the recursion's level that is expected to last to the next day.
    fn persistence(&self, _parameters: &[f64], _context: &Context) -> Option<f64> {
        None
    }

    /// States the joint constraints, the same ones in the same order on every call.
    /// The default caps the persistence.
    fn constraints(&self, parameters: &[f64], context: &Context, constraints: &mut Constraints) {
        if let Some(persistence) = self.persistence(parameters, context) {
            constraints.cap_persistence(persistence);
        }
    }

    /// The variance at the level to which the recursion reverts, if it reverts.
    /// Variance targeting needs it, and that it rises with `omega`.
    fn long_run_variance(&self, _parameters: &[f64], _context: &Context) -> Option<f64> {
        None
    }

    /// The `omega` that makes `variance` the long-run variance. The default is right where the
    /// two are proportional.
    fn intercept_for(&self, parameters: &[f64], variance: f64, context: &Context) -> Option<f64> {
        let mut unit = parameters.to_vec();
        unit[self.parameters().iter().position(|p| p.name() == "omega")?] = 1.0;
        Some(variance / self.long_run_variance(&unit, context)?)
    }

    /// The expected variance of each of the coming `days`, infinite where it has no bound.
    /// Without a formula here, forecasts beyond a day are simulated.
    fn expected_variances(
        &self,
        _parameters: &[f64],
        _state: &[f64],
        _context: &Context,
        _days: usize,
    ) -> Option<Vec<f64>> {
        None
    }

    /// Whether multi-day risk is by convention one-day risk times the root of the horizon.
    fn scales_with_root_time(&self) -> bool {
        false
    }

    /// Whether the variance is the mean squared shock of the whole window, so that a rolling study
    /// must lengthen it between refits when the window expands.
    fn averages_whole_window(&self) -> bool {
        false
    }

    /// Simpler models that this one contains. Their optima serve as further starts.
    fn nested(&self) -> Vec<Related> {
        Vec::new()
    }

    /// The same model in parameters that are easier to search, used unless the user has
    /// restricted a parameter that it lacks.
    fn search_form(&self) -> Option<Related> {
        None
    }

    /// The furthest back that [`sweep`](Self::sweep) looks.
    fn longest_lag(&self) -> usize {
        1
    }

    /// Computes a whole window's variances and their exact derivatives at once.
    ///
    /// This is an optional, faster route to what `initial_state` and `step` define under the
    /// default start rule. Without it, derivatives come from differences.
    fn sweep(
        &self,
        _parameters: &[f64],
        _context: &Context,
        _sweep: &mut Sweep<'_>,
    ) -> Option<Slopes> {
        None
    }

    /// Whether the sweep also covers volatility in the mean, regressors and every start rule.
    #[doc(hidden)]
    fn sweeps_every_setting(&self) -> bool {
        false
    }

    /// Steps through `shocks`, noting the variance that each of them met.
    fn run(
        &self,
        parameters: &[f64],
        state: &mut [f64],
        shocks: &[f64],
        context: &Context,
        variances: &mut [f64],
    ) {
        for (&shock, variance) in shocks.iter().zip(variances) {
            *variance = state[0];
            self.step(parameters, state, shock, context);
        }
    }

    /// The part of `state` on which the variances of the coming `days` depend. A model with a long
    /// memory shortens it, so that simulated paths stay small.
    fn state_for<'a>(&self, state: &'a [f64], _days: usize) -> &'a [f64] {
        state
    }

    /// Takes one step on each of many paths, whose states lie end to end.
    fn step_paths(
        &self,
        parameters: &[f64],
        states: &mut [f64],
        shocks: &[f64],
        context: &Context,
    ) {
        let width = (states.len() / shocks.len().max(1)).max(1);
        for (state, &shock) in states.chunks_exact_mut(width).zip(shocks) {
            self.step(parameters, state, shock, context);
        }
    }
}

type Conversion = dyn Fn(&[f64]) -> Vec<f64> + Send + Sync;

/// Another model, with the way from its parameters to those of the model that names it.
#[derive(Clone)]
pub struct Related {
    pub(crate) model: Arc<dyn VolatilityModel>,
    pub(crate) convert: Arc<Conversion>,
}

impl Related {
    /// `convert` must give parameters with the same variances as `model` has with its own.
    pub fn new(
        model: impl VolatilityModel,
        convert: impl Fn(&[f64]) -> Vec<f64> + Send + Sync + 'static,
    ) -> Self {
        Self {
            model: Arc::new(model),
            convert: Arc::new(convert),
        }
    }
}

impl Debug for Related {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Related").field(&self.model).finish()
    }
}
