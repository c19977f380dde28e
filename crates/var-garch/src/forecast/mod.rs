//! Looking ahead from the latest return.

mod moments;
mod paths;

use std::sync::Arc;

pub use moments::Forecast;
pub use paths::{Paths, Simulation};
use var_distributions::Law;
use var_returns::{Convention, Place, ReturnsError};

use crate::recursion::{Effects, Recursion, State};
use crate::spec::Plan;
use crate::{Context, Model, ModelError, Presample, StartRule};

/// A model with a value for each parameter.
#[derive(Debug)]
pub(crate) struct Fitted {
    pub(crate) plan: Arc<Plan>,
    pub(crate) parameters: Vec<f64>,
    pub(crate) context: Context,
    /// The size of the returns that the parameters belong to.
    pub(crate) scale: f64,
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
/// assert!((forecaster.next_variance() - 1.3).abs() < 1e-12);
/// # Ok::<(), var_garch::ModelError>(())
/// ```
#[derive(Debug, Clone)]
pub struct Forecaster {
    pub(crate) fitted: Arc<Fitted>,
    pub(crate) state: State,
    /// The coming day's position in the series, which is its row of the regressors.
    pub(crate) row: usize,
    /// Where an update is tried, so that a failed one changes nothing.
    trial: State,
}

impl Forecaster {
    pub(crate) fn new(fitted: Fitted, state: State, row: usize) -> Self {
        Self {
            fitted: Arc::new(fitted),
            state,
            row,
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
        require_row(&plan, 0)?;
        let fitted = Fitted::new(
            plan,
            parameters.to_vec(),
            variance.sqrt(),
            Convention::default(),
        )?;
        let recursion = fitted.recursion();
        let state = recursion.initial_state(
            &Presample::new(StartRule::FirstVariance, variance, &[]),
            recursion.effects(0),
        );
        check_state(&fitted, &state, 0)?;
        Ok(Self::new(fitted, state, 0))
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

    /// Takes the coming day's return, and moves on to the day after. Regressors come from the
    /// model's next row.
    ///
    /// # Errors
    /// If the return is not finite, the regressors have run out, or the new variance is not
    /// positive and finite. The forecaster is then unchanged.
    pub fn update(&mut self, value: f64) -> Result<(), ModelError> {
        let row = self.row.saturating_add(1);
        require_row(&self.fitted.plan, row)?;
        self.advance(value, self.fitted.recursion().effects(row))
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
        let (plan, parameters) = (&self.fitted.plan, self.parameters());
        let options = &plan.model.options;
        let effects = Effects {
            mean: options
                .mean
                .regressors
                .effect_of(plan.mean_terms(parameters).regression, for_mean)?,
            intercept: options
                .variance_regressors
                .effect_of(&parameters[plan.regression.clone()], for_variance)?,
        };
        self.advance(value, effects)
    }

    fn advance(&mut self, value: f64, next: Effects) -> Result<(), ModelError> {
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
            .advance(&mut self.trial, value, next);
        check_state(&self.fitted, &self.trial, row)?;
        std::mem::swap(&mut self.state, &mut self.trial);
        self.row = row;
        Ok(())
    }
}

fn require_row(plan: &Plan, row: usize) -> Result<(), ModelError> {
    plan.model.options.mean.regressors.require_row(row)?;
    plan.model.options.variance_regressors.require_row(row)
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
