//! The settings of a model, which a bare volatility model takes too.

use std::sync::Arc;

use var_distributions::ErrorDistribution;
use var_returns::Series;

use crate::spec::Control;
use crate::{Fit, Mean, Model, ModelError, Regressors, StartRule, VolatilityModel, Weights};

/// Defines each setting once, for `Model` and for whatever turns into one.
macro_rules! settings {
    ($($(#[$doc:meta])* fn $name:ident($model:ident $(, $argument:ident: $kind:ty)*) $body:block)*) => {
        impl Model {
            $($(#[$doc])*
            #[must_use]
            pub fn $name(self $(, $argument: $kind)*) -> Self {
                let apply = |#[allow(unused_mut)] mut $model: Self| $body;
                apply(self)
            })*
        }

        /// Lets a bare volatility model be used as a [`Model`]: `Garch::new(1, 1).fit(&returns)`.
        pub trait IntoModel: Into<Model> {
            $($(#[$doc])*
            #[must_use]
            fn $name(self $(, $argument: $kind)*) -> Model {
                Model::$name(self.into() $(, $argument)*)
            })*

            /// Estimates the parameters by maximum likelihood.
            ///
            /// # Errors
            /// See [`Model::fit`].
            fn fit(self, returns: &(impl Series + ?Sized)) -> Result<Fit, ModelError> {
                Model::fit(&self.into(), returns)
            }

            /// Runs the model with given parameters.
            ///
            /// # Errors
            /// See [`Model::filter`].
            fn filter(self, parameters: &[f64], returns: &(impl Series + ?Sized)) -> Result<Fit, ModelError> {
                Model::filter(&self.into(), parameters, returns)
            }
        }
    };
}

settings! {
    /// Sets the law of the standardised shocks.
    fn errors(model, law: impl ErrorDistribution) {
        Model { law: Arc::new(law), ..model }
    }

    /// Sets the conditional mean.
    fn mean(model, mean: Mean) {
        model.options.mean = mean;
        model
    }

    /// Holds a parameter at `value`.
    fn fix(model, name: &str, value: f64) {
        model.control(name, Control::Within(Some(value), Some(value)))
    }

    /// Replaces a parameter's bounds. Either may be infinite.
    fn bound(model, name: &str, lower: f64, upper: f64) {
        let lower = (lower != f64::NEG_INFINITY).then_some(lower);
        model.control(name, Control::Within(lower, (upper != f64::INFINITY).then_some(upper)))
    }

    /// Gives a parameter's value in one more start, which is tried before the model's own.
    fn start_at(model, name: &str, value: f64) {
        model.control(name, Control::Start(value))
    }

    /// Replaces the cap of 0.9999 on persistence.
    fn persistence_at_most(model, cap: f64) {
        model.options.persistence_cap = cap;
        model
    }

    /// Sets how the recursion starts.
    fn start_rule(model, rule: StartRule) {
        model.options.start_rule = rule;
        model
    }

    /// Weights the returns in the likelihood.
    fn weights(model, weights: Weights) {
        model.options.weights = Some(weights);
        model
    }

    /// Sets `omega` so that the long-run variance is the sample's, in place of estimating it.
    fn variance_targeting(model) {
        model.options.variance_targeting = true;
        model
    }

    /// Adds outside variables to the intercept `omega`. Where that must be positive, their
    /// coefficients are at least 0 unless given other bounds.
    fn variance_regressors(model, regressors: Regressors) {
        let inputs = model.options.variance_regressors.input_names();
        model.options.variance_regressors = inputs.fold(regressors, Regressors::with_input);
        model
    }

    /// Adds a multiple of one of the data's [`Inputs`](crate::Inputs) to the intercept, as in `gjr(x=range)`. A
    /// model of the log variance takes the logarithm of an input that is observed.
    fn input(model, name: &str) {
        model.options.variance_regressors = model.options.variance_regressors.with_input(name);
        model
    }
}

impl Model {
    /// Whether the name says all there is to say: no setting beyond it differs from its default.
    pub fn has_default_settings(&self) -> bool {
        let mean = Mean {
            regressors: Regressors::new(),
            ..self.options.mean.clone()
        };
        let plain = Self::from_shared(self.volatility.clone(), self.law.clone()).mean(mean);
        let inputs = self.options.variance_regressors.input_names();
        inputs.fold(plain, Self::input).options == self.options
    }

    fn control(mut self, name: &str, control: Control) -> Self {
        self.options.controls.push((name.into(), control));
        self
    }
}

impl<V: VolatilityModel> IntoModel for V {}
impl IntoModel for Arc<dyn VolatilityModel> {}
impl IntoModel for Box<dyn VolatilityModel> {}
