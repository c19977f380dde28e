//! Looking ahead from the latest return.

mod moments;
mod outside;
mod paths;

use std::sync::Arc;

pub use moments::Forecast;
pub use paths::{Paths, Simulation};
use var_distributions::Law;
use var_returns::{Convention, Place, ReturnsError, Series};

use crate::error::check_length;
use crate::inputs::Outlook;
use crate::recursion::{Recursion, State};
use crate::spec::Plan;
use crate::{Context, Model, ModelError, Presample};

/// A model with a value for each parameter.
#[derive(Debug)]
pub(crate) struct Fitted {
    pub(crate) plan: Arc<Plan>,
    pub(crate) parameters: Vec<f64>,
    pub(crate) context: Context,
    /// The size of the returns that the parameters belong to.
    pub(crate) scale: f64,
    /// One for each of the plan's sources.
    pub(crate) outlooks: Vec<Outlook>,
    law: Law,
    convention: Convention,
}

impl Fitted {
    pub(crate) fn new(
        plan: Arc<Plan>,
        parameters: Vec<f64>,
        scale: f64,
        convention: Convention,
    ) -> Result<Self, ModelError> {
        let law = Law::shared(plan.model.law.clone(), &parameters[plan.shape.clone()])?;
        Ok(Self {
            context: plan.context(&parameters),
            plan,
            parameters,
            scale,
            outlooks: Vec::new(),
            law,
            convention,
        })
    }

    pub(crate) fn recursion(&self) -> Recursion<'_> {
        Recursion {
            plan: &self.plan,
            parameters: &self.parameters,
            context: &self.context,
        }
    }
}

/// A fitted model on the eve of a day, without its sample. It is cheap to clone, and takes each
/// new return at a cost that does not grow with the returns seen.
///
/// ```
/// use var_garch::{Ewma, Model};
///
/// let mut forecaster = Model::new(Ewma::new(0.9)).forecaster(&[], 1.0)?;
/// forecaster.update(2.0)?;
/// assert!(forecaster.update(f64::NAN).is_err()); // which changes nothing
/// assert!((forecaster.next_variance() - 1.3).abs() < 1e-12);
/// # Ok::<(), var_garch::ModelError>(())
/// ```
#[derive(Debug, Clone)]
pub struct Forecaster {
    pub(crate) fitted: Arc<Fitted>,
    pub(crate) state: State,
    /// The coming day's position in the series, which is its row of the regressors.
    pub(crate) row: usize,
    /// What acts on the coming day, for each of the plan's sources.
    pub(crate) outside: Vec<f64>,
    /// For how many days each has been missing.
    pub(crate) stale: Vec<usize>,
    /// Where an update is tried, so that a failed one changes nothing.
    trial: State,
}

impl Forecaster {
    pub(crate) fn new(fitted: Fitted, state: State, row: usize, outside: Vec<f64>) -> Self {
        Self {
            fitted: Arc::new(fitted),
            state,
            row,
            stale: vec![0; outside.len()],
            outside,
            trial: State::default(),
        }
    }

    pub(crate) fn at_rest(
        plan: Arc<Plan>,
        parameters: &[f64],
        variance: f64,
    ) -> Result<Self, ModelError> {
        if !(1e-120..=1e120).contains(&variance) {
            return Err(ModelError::Variance {
                model: plan.model.name(),
                value: variance,
                place: Place::new(0, None, None),
            });
        }
        if plan.model.volatility.averages_whole_window() {
            let reason =
                "without returns it has no window to average over, so give it a length".into();
            return Err(ModelError::Specification {
                model: plan.model.name(),
                reason,
            });
        }
        plan.admit(parameters, variance.sqrt())?;
        let mut fitted = Fitted::new(
            plan,
            parameters.to_vec(),
            variance.sqrt(),
            Convention::default(),
        )?;
        let start = |source: &crate::inputs::Source| match &source.rows[..] {
            [] => (
                source.reading.typical(variance),
                Outlook::assumed(source.reading),
            ),
            [first, later @ ..] => (*first, Outlook::held(later, 1)),
        };
        let outside: Vec<f64>;
        (outside, fitted.outlooks) = fitted.plan.sources.iter().map(start).unzip();
        let presample = Presample::starting_at(variance);
        let state = fitted.recursion().initial_state(presample, &outside);
        check_state(&fitted, &state, 0)?;
        Ok(Self::new(fitted, state, 0, outside))
    }

    /// The specification.
    pub fn model(&self) -> &Model {
        &self.fitted.plan.model
    }

    /// The value of every parameter, in the model's order.
    pub fn parameters(&self) -> &[f64] {
        &self.fitted.parameters
    }

    /// The law of the standardised shocks.
    pub fn law(&self) -> &Law {
        &self.fitted.law
    }

    /// The kind and unit of the returns, as far as they were known.
    pub fn convention(&self) -> Convention {
        self.fitted.convention
    }

    /// The conditional mean of the coming day.
    pub fn next_mean(&self) -> f64 {
        self.fitted.recursion().mean(&self.state)
    }

    /// The variance of the coming day.
    pub fn next_variance(&self) -> f64 {
        self.state.variance()
    }

    /// Takes the coming day's return, and moves on to the day after. Regressors and scheduled
    /// inputs come from their next row.
    ///
    /// # Errors
    /// If the return is not finite, they have run out, an observed input is needed, or the new variance is not
    /// positive and finite. The forecaster is then unchanged.
    pub fn update(&mut self, value: f64) -> Result<(), ModelError> {
        match self.outside.is_empty() {
            true => self.advance(value, &[]),
            false => self.update_inputs(value, &[]),
        }
    }

    /// Like [`update`](Self::update), with the regressors of the mean and of the variance for the
    /// day after given here.
    ///
    /// # Errors
    /// As for `update`, or if the regressors are too few, too many or not finite.
    pub fn update_with(
        &mut self,
        value: f64,
        for_mean: &[f64],
        for_variance: &[f64],
    ) -> Result<(), ModelError> {
        let fitted = self.fitted.clone();
        let sources = fitted.plan.intercept_sources();
        check_length("regressor values", for_mean.len(), sources.start)?;
        check_length("regressor values", for_variance.len(), sources.len())?;
        let values = for_mean
            .finite_values()?
            .iter()
            .chain(for_variance.finite_values()?);
        let names = fitted
            .plan
            .sources
            .iter()
            .map(|source| source.name.as_str());
        self.update_inputs(value, &Vec::from_iter(names.zip(values.copied())))
    }

    fn advance(&mut self, value: f64, next: &[f64]) -> Result<(), ModelError> {
        if !value.is_finite() {
            return Err(ReturnsError::NotFinite {
                value,
                place: Place::new(self.row, None, None),
            }
            .into());
        }
        let row = self.row.saturating_add(1);
        self.trial.volatility.clone_from(&self.state.volatility);
        self.trial.lags.clone_from(&self.state.lags);
        self.trial.effects = self.state.effects;
        self.fitted
            .recursion()
            .advance(&mut self.trial, value, next, &mut Vec::new());
        check_state(&self.fitted, &self.trial, row)?;
        std::mem::swap(&mut self.state, &mut self.trial);
        self.outside.copy_from_slice(next);
        self.row = row;
        Ok(())
    }
}

pub(crate) fn check_state(fitted: &Fitted, state: &State, row: usize) -> Result<(), ModelError> {
    let value = state.variance();
    if value.is_normal() && value > 0.0 && fitted.recursion().mean(state).is_finite() {
        return Ok(());
    }
    Err(ModelError::Variance {
        model: fitted.plan.model.name(),
        value,
        place: Place::new(row, None, None),
    })
}
