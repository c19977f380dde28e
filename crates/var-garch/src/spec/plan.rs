use std::ops::Range;

use var_numerics::{Parameter, Scale};

use super::mean::MeanTerms;
use super::{Control, Model, Weights};
use crate::inputs::{Reading, Role, Source};
use crate::limits::MAX_PARAMETERS;
use crate::volatility::PERSISTENCE_CAP;
use crate::{Constraints, Context, ModelError, StartRule};

/// A checked model, with its parameters laid out in one vector.
#[derive(Debug)]
pub(crate) struct Plan {
    pub(crate) model: Model,
    /// Bounds and first guesses are for returns of variance 1, but see `in_data_unit`.
    pub(crate) parameters: Vec<Parameter>,
    /// Marks the parameters that change with the unit and have the user's bounds, in that unit.
    pub(crate) in_data_unit: Vec<bool>,
    /// The user's starting values, in the unit of the returns.
    pub(crate) given_starts: Vec<(usize, f64)>,
    pub(crate) mean: Range<usize>,
    pub(crate) volatility: Range<usize>,
    pub(crate) regression: Range<usize>,
    pub(crate) shape: Range<usize>,
    pub(crate) intercept: Option<usize>,
    /// Whether the intercept may be negative, which marks a model of the log variance.
    pub(crate) is_logarithmic: bool,
    /// The mean's regressors, then the intercept's, then the volatility model's own inputs.
    pub(crate) sources: Vec<Source>,
    /// Whether the volatility model adds a term of its own to the likelihood.
    pub(crate) has_term: bool,
}

impl Plan {
    pub(crate) fn new(model: Model) -> Result<Self, ModelError> {
        let plan = Self::lay_out(model.clone()).map_err(|reason| ModelError::Specification {
            model: model.name(),
            reason,
        })?;
        model.law.verify()?;
        Ok(plan)
    }

    fn lay_out(model: Model) -> Result<Self, String> {
        let options = &model.options;
        model.volatility.check()?;
        options.mean.check()?;
        options.variance_regressors.check()?;
        options.weights.as_ref().map_or(Ok(()), Weights::check)?;
        if !(options.persistence_cap > 0.0 && options.persistence_cap.is_finite()) {
            return Err(format!(
                "its cap on persistence is {}",
                options.persistence_cap
            ));
        }
        if let StartRule::Given(variance) = options.start_rule
            && !(variance > 0.0 && variance.is_finite())
        {
            return Err(format!("its pre-sample variance is {variance}"));
        }

        let mut parameters = options.mean.parameters();
        let mut append = |more: Vec<Parameter>| {
            let first = parameters.len();
            parameters.extend(more);
            first..parameters.len()
        };
        let own = model.volatility.parameters();
        let omega = own.iter().position(|p| p.name() == "omega");
        let is_logarithmic = omega.is_none_or(|at| own[at].lower() < 0.0);
        let (least, reading) = match is_logarithmic {
            true => (f64::NEG_INFINITY, Reading::LogVariance),
            false => (0.0, Reading::Variance),
        };
        let own_source = |(name, reading)| Source {
            name,
            role: Role::Own,
            reading,
            rows: [].into(),
        };
        let sources = (options
            .mean
            .regressors
            .sources(Role::Mean, Reading::AsGiven))
        .chain(
            options
                .variance_regressors
                .sources(Role::Intercept, reading),
        )
        .chain(model.volatility.inputs().into_iter().map(own_source))
        .collect();
        let of_law = apart_from(&own, model.law.parameters());
        let volatility = append(own);
        let coefficient = |name: &str| Parameter::new(name.to_owned(), least, f64::INFINITY);
        let regression = append(
            options
                .variance_regressors
                .names()
                .map(coefficient)
                .collect(),
        );
        let shape = append(of_law);
        if omega.is_none() && (options.variance_targeting || !regression.is_empty()) {
            return Err(
                "variance targeting and variance regressors need an intercept called omega".into(),
            );
        }
        let mut plan = Self {
            in_data_unit: vec![false; parameters.len()],
            given_starts: Vec::new(),
            mean: 0..volatility.start,
            intercept: omega.map(|at| volatility.start + at),
            is_logarithmic,
            sources,
            has_term: false,
            model,
            parameters,
            volatility,
            regression,
            shape,
        };
        plan.check_parameters()?;
        if !plan.model.options.controls.is_empty() {
            plan.apply_controls()?;
            plan.check_parameters()?;
        }
        plan.check_targeting()?;
        plan.check_cap()?;
        plan.has_term = plan.probe_term();
        Ok(plan)
    }

    fn check_parameters(&self) -> Result<(), String> {
        if self.parameters.len() > MAX_PARAMETERS {
            return Err(format!(
                "it has {} parameters, above the limit of {MAX_PARAMETERS}",
                self.parameters.len()
            ));
        }
        for (at, p) in self.parameters.iter().enumerate() {
            if self.position(p.name()) != Some(at) {
                return Err(format!("two of its parameters are called {}", p.name()));
            }
            if !p.admits(p.start()) {
                return Err(format!(
                    "{} cannot be {} with bounds {} and {}",
                    p.name(),
                    p.start(),
                    p.lower(),
                    p.upper()
                ));
            }
        }
        let shape = &self.first_guess()[self.shape.clone()];
        if !self.model.law.admits(shape) {
            return Err(format!("its law is not defined at {shape:?}"));
        }
        Ok(())
    }

    fn apply_controls(&mut self) -> Result<(), String> {
        let probe: Vec<f64> = self.parameters.iter().map(|p| p.start() + 0.01).collect();
        let mut rescaled = probe.clone();
        self.rescale(&mut rescaled, 2.0);
        for (name, control) in &self.model.options.controls {
            let Some(at) = self.position(name) else {
                let names: Vec<_> = self.parameters.iter().map(Parameter::name).collect();
                return Err(format!(
                    "it has no parameter called {name}, only: {}",
                    names.join(", ")
                ));
            };
            match *control {
                Control::Start(value) if value.is_finite() => self.given_starts.push((at, value)),
                Control::Start(value) => return Err(format!("{name} cannot start at {value}")),
                #[cfg(feature = "serde")]
                Control::Source(_) => return Err(format!("{name} has a misplaced saved state")),
                Control::Within(lower, upper) => {
                    let bounded = self.parameters[at].clone();
                    let bounded = bounded.within(
                        lower.unwrap_or(f64::NEG_INFINITY),
                        upper.unwrap_or(f64::INFINITY),
                    );
                    self.in_data_unit[at] = probe[at] != rescaled[at];
                    self.parameters[at] = if self.in_data_unit[at] {
                        bounded.searched_on(Scale::Linear)
                    } else {
                        bounded
                    };
                }
            }
        }
        Ok(())
    }

    fn check_targeting(&self) -> Result<(), String> {
        let Some(at) = self.targeted() else {
            return Ok(());
        };
        if self.in_data_unit[at] {
            return Err("omega cannot be both restricted and set by variance targeting".into());
        }
        let guess = self.first_guess();
        match self.model.volatility.intercept_for(
            &guess[self.volatility.clone()],
            1.0,
            &self.context(&guess),
        ) {
            Some(_) => Ok(()),
            None => Err("variance targeting needs a long-run variance".into()),
        }
    }

    /// A cap that the user sets must either be imposed or be met anyway.
    fn check_cap(&self) -> Result<(), String> {
        let cap = self.model.options.persistence_cap;
        if cap == PERSISTENCE_CAP {
            return Ok(());
        }
        let (guess, volatility) = (self.first_guess(), &self.model.volatility);
        let (own, context) = (&guess[self.volatility.clone()], self.context(&guess));
        let mut constraints = Constraints::new(cap);
        volatility.constraints(own, &context, &mut constraints);
        match volatility.persistence(own, &context) {
            _ if constraints.caps_persistence() => Ok(()),
            Some(1.0) if cap >= 1.0 => Ok(()),
            Some(fixed) => Err(format!(
                "its persistence of {fixed} is not one that can be held to {cap}"
            )),
            None => Err(format!("it has no persistence to hold to {cap}")),
        }
    }

    fn probe_term(&self) -> bool {
        let (guess, model) = (self.first_guess(), &self.model.volatility);
        let (own, context) = (&guess[self.volatility.clone()], self.context(&guess));
        let inputs = vec![1.0; self.sources.len() - self.first_own_source()];
        let state = [1.0; MAX_PARAMETERS];
        model
            .likelihood_term(own, &state, 1.0, &inputs, &context)
            .is_some()
    }

    pub(crate) fn intercept_sources(&self) -> Range<usize> {
        let first = self.model.options.mean.regressors.len();
        first..first + self.regression.len()
    }

    pub(crate) fn first_own_source(&self) -> usize {
        self.intercept_sources().end
    }

    pub(crate) fn position(&self, name: &str) -> Option<usize> {
        self.parameters.iter().position(|p| p.name() == name)
    }

    /// The intercept's position, if variance targeting sets it.
    pub(crate) fn targeted(&self) -> Option<usize> {
        self.intercept
            .filter(|_| self.model.options.variance_targeting)
    }

    pub(crate) fn first_guess(&self) -> Vec<f64> {
        self.parameters.iter().map(Parameter::start).collect()
    }

    /// How many parameters the variances depend on. The law's count only if the recursion read it.
    pub(crate) fn moving_count(&self, has_read_law: bool) -> usize {
        match has_read_law {
            true => self.shape.end,
            false => self.regression.end,
        }
    }

    pub(crate) fn free_count(&self) -> usize {
        self.parameters.iter().filter(|p| !p.is_fixed()).count()
    }

    pub(crate) fn longest_lag(&self) -> usize {
        let mean = &self.model.options.mean;
        self.model
            .volatility
            .longest_lag()
            .max(mean.ar)
            .max(mean.ma)
    }

    pub(crate) fn minimum_observations(&self, is_estimated: bool) -> usize {
        let free = if is_estimated { self.free_count() } else { 0 };
        let to_estimate = if free > 0 { (5 * free).max(10) } else { 2 };
        to_estimate.max(self.model.volatility.minimum_observations())
    }

    pub(crate) fn context(&self, parameters: &[f64]) -> Context {
        Context::new(self.model.law.clone(), &parameters[self.shape.clone()])
    }

    #[inline]
    pub(crate) fn mean_terms<'a>(&self, parameters: &'a [f64]) -> MeanTerms<'a> {
        self.model
            .options
            .mean
            .terms(&parameters[self.mean.clone()])
    }

    /// Turns the parameters of some returns into those of the same returns times `factor`.
    pub(crate) fn rescale(&self, parameters: &mut [f64], factor: f64) {
        let volatility = &self.model.volatility;
        self.model
            .options
            .mean
            .rescale(&mut parameters[self.mean.clone()], factor);
        if let Some(at) = self.intercept.filter(|_| !self.regression.is_empty()) {
            // A regressor's coefficient changes as a shift of the intercept does.
            let [shifted, plain] = [1.0, 0.0].map(|intercept| {
                let mut probe = parameters.to_vec();
                probe[at] = intercept;
                volatility.rescale(&mut probe[self.volatility.clone()], factor);
                probe[at]
            });
            parameters[self.regression.clone()]
                .iter_mut()
                .for_each(|value| *value *= shifted - plain);
        }
        volatility.rescale(&mut parameters[self.volatility.clone()], factor);
    }

    /// Refills `constraints` for parameters that suit returns of variance 1.
    pub(crate) fn constraints(
        &self,
        parameters: &[f64],
        context: &Context,
        constraints: &mut Constraints,
    ) {
        constraints.rooms.clear();
        self.model
            .options
            .mean
            .constraints(&parameters[self.mean.clone()], constraints);
        self.model.volatility.constraints(
            &parameters[self.volatility.clone()],
            context,
            constraints,
        );
    }

    /// The plan of a related model, keeping the controls that have a meaning there.
    pub(crate) fn variant(&self, change: impl FnOnce(&mut Model)) -> Option<Self> {
        let mut model = self.model.clone();
        let mut controls = std::mem::take(&mut model.options.controls);
        change(&mut model);
        let bare = Self::lay_out(model).ok()?;
        controls.retain(|(name, _)| bare.position(name).is_some());
        if controls.is_empty() {
            return Some(bare);
        }
        let mut model = bare.model;
        model.options.controls = controls;
        Self::lay_out(model).ok()
    }
}

impl Model {
    /// The names of all parameters, in order.
    ///
    /// # Errors
    /// If the specification is not valid.
    pub fn parameter_names(&self) -> Result<Vec<String>, ModelError> {
        Ok(Plan::new(self.clone())?
            .parameters
            .iter()
            .map(|p| p.name().to_owned())
            .collect())
    }

    /// The fewest returns that [`fit`](Self::fit) accepts.
    ///
    /// # Errors
    /// If the specification is not valid.
    pub fn minimum_observations(&self) -> Result<usize, ModelError> {
        Ok(Plan::new(self.clone())?.minimum_observations(true))
    }
}

/// The law's parameters, with `law_` before any name that the volatility model has taken, as GJR
/// has Johnson's `gamma`.
fn apart_from(volatility: &[Parameter], law: Vec<Parameter>) -> Vec<Parameter> {
    let distinct = |p: Parameter| match volatility.iter().any(|own| own.name() == p.name()) {
        true => Parameter::new(format!("law_{}", p.name()), p.lower(), p.upper())
            .starting_at(p.start())
            .searched_on(p.scale()),
        false => p,
    };
    law.into_iter().map(distinct).collect()
}
