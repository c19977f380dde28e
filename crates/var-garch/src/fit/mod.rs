//! A model together with its parameters and the returns that it has seen.

mod diagnostics;
mod estimates;
mod nudged;
mod redrawn;
mod summary;
mod warnings;

use std::sync::{Arc, OnceLock};

pub use diagnostics::Diagnostics;
pub use estimates::{Covariance, Estimate};
use var_distributions::Law;
use var_returns::{Convention, Date, Place, Series};
pub use warnings::FitWarning;
pub(crate) use warnings::refuse_vanishing_variance;

use crate::estimate::{Inference, Outcome, Window};
use crate::forecast::Fitted;
use crate::inputs::{Outlook, Outside, Role};
use crate::recursion::{Filtered, row_of};
use crate::spec::Plan;
use crate::sums::{count_of, dot, mean_of};
use crate::{Forecast, Forecaster, Model, ModelError, Stop};

/// A fitted model: its estimates, its path through the sample and its view of the next day.
///
/// `Display` gives a summary table. Standard errors and other costly figures are computed when
/// first asked for.
#[derive(Debug, Clone)]
pub struct Fit {
    pub(crate) forecaster: Forecaster,
    pub(crate) returns: Vec<f64>,
    pub(crate) first_row: usize,
    pub(crate) columns: Vec<Outside>,
    pub(crate) dates: Option<(Date, Date)>,
    pub(crate) outcome: Option<Outcome>,
    residuals: Vec<f64>,
    variances: Vec<f64>,
    standardised: OnceLock<Vec<f64>>,
    log_likelihood: OnceLock<f64>,
    terms: OnceLock<f64>,
    inference: OnceLock<Box<Inference>>,
    /// The gradient by the free estimates, from which a nudge is measured.
    score: OnceLock<Option<Vec<f64>>>,
}

impl Fit {
    pub(crate) fn filtered(
        plan: Arc<Plan>,
        parameters: &[f64],
        window: Window<'_>,
        series: &dyn Series,
    ) -> Result<Self, ModelError> {
        plan.admit(parameters, window.scale)?;
        Self::new(plan, parameters.to_vec(), window, series, None)
    }

    pub(crate) fn new(
        plan: Arc<Plan>,
        parameters: Vec<f64>,
        window: Window<'_>,
        series: &dyn Series,
        outcome: Option<Outcome>,
    ) -> Result<Self, ModelError> {
        let mut fitted = Fitted::new(plan, parameters, window.scale, series.convention())?;
        let mut filtered = Filtered::default();
        fitted.recursion().filter(
            window.returns,
            &window.columns,
            fitted.plan.model.options.start_rule,
            &mut filtered,
        );
        let Filtered {
            residuals,
            variances,
            state,
            ..
        } = filtered;
        let is_usable = |variance: &f64| (f64::MIN_POSITIVE..=f64::MAX).contains(variance);
        // Counting, which has no early exit, vectorises.
        if !is_usable(&state.variance())
            || count_of(&variances, |variance| !is_usable(&variance)) > 0
        {
            let position = variances
                .iter()
                .position(|variance| !is_usable(variance))
                .unwrap_or(variances.len());
            let date = series
                .dates()
                .and_then(|dates| dates.get(position).copied());
            let value = variances.get(position).copied().unwrap_or(state.variance());
            return Err(ModelError::Variance {
                model: fitted.plan.model.name(),
                value,
                place: Place::new(position, date, series.name()),
            });
        }
        let (plan, row) = (
            &fitted.plan,
            window.first_row.saturating_add(variances.len()),
        );
        for (at, (source, column)) in plan.sources.iter().zip(&window.columns).enumerate() {
            let own = &fitted.parameters[plan.volatility.clone()];
            let index = at.wrapping_sub(plan.first_own_source());
            let has_equation = source.role == Role::Own
                && (plan.model.volatility.draw_input(own, index, 1.0, 0.0, 0.0)).is_some();
            let path = (!has_equation).then_some([&variances[..], &residuals]);
            fitted
                .outlooks
                .push(Outlook::after(column, source.role, row, path));
        }
        let outside = row_of(&window.columns, variances.len());
        let mut forecaster = Forecaster::new(fitted, state, row, outside);
        forecaster.stale = window
            .columns
            .iter()
            .map(|column| column.bridged.1)
            .collect();
        Ok(Self {
            forecaster,
            columns: window.columns,
            returns: window.returns.to_vec(),
            first_row: window.first_row,
            dates: series
                .dates()
                .and_then(|dates| Some((*dates.first()?, *dates.last()?))),
            outcome,
            residuals,
            variances,
            standardised: OnceLock::new(),
            log_likelihood: OnceLock::new(),
            terms: OnceLock::new(),
            inference: OnceLock::new(),
            score: OnceLock::new(),
        })
    }

    pub(crate) fn fitted(&self) -> &Fitted {
        &self.forecaster.fitted
    }

    /// The specification.
    pub fn model(&self) -> &Model {
        self.forecaster.model()
    }

    /// The value of every parameter, in the model's order.
    pub fn parameters(&self) -> &[f64] {
        self.forecaster.parameters()
    }

    /// The value of the parameter called `name`.
    pub fn parameter(&self, name: &str) -> Option<f64> {
        self.fitted()
            .plan
            .position(name)
            .map(|at| self.parameters()[at])
    }

    /// The law of the standardised shocks.
    pub fn law(&self) -> &Law {
        self.forecaster.law()
    }

    /// Why the search ended; nothing if there was nothing to estimate.
    pub fn stop(&self) -> Option<Stop> {
        self.outcome.map(|outcome| outcome.stop)
    }

    /// Whether the optimality conditions hold, or nothing was estimated.
    pub fn converged(&self) -> bool {
        self.stop().is_none_or(Stop::is_converged)
    }

    /// How many passes over the returns the search took, all starts together.
    pub fn evaluations(&self) -> usize {
        self.outcome.map_or(0, |outcome| outcome.evaluations)
    }

    /// The number of returns.
    pub fn observations(&self) -> usize {
        self.returns.len()
    }

    /// The date of the first return, if the returns had dates.
    pub fn first_date(&self) -> Option<Date> {
        self.dates.map(|(first, _)| first)
    }

    /// The date of the last return, if the returns had dates.
    pub fn last_date(&self) -> Option<Date> {
        self.dates.map(|(_, last)| last)
    }

    /// The kind and unit of the returns, as far as they were known.
    pub fn convention(&self) -> Convention {
        self.forecaster.convention()
    }

    /// The returns.
    pub fn returns(&self) -> &[f64] {
        &self.returns
    }

    /// Each day's variance, as forecast the day before.
    pub fn variances(&self) -> &[f64] {
        &self.variances
    }

    /// Each day's return less its conditional mean.
    pub fn residuals(&self) -> &[f64] {
        &self.residuals
    }

    /// Each day's residual divided by its volatility.
    pub fn standardised_residuals(&self) -> &[f64] {
        self.standardised.get_or_init(|| {
            let mut z = self.residuals.clone();
            var_numerics::vectorise!(_ => z.iter_mut().zip(&self.variances).for_each(|(z, variance)| *z /= variance.sqrt()));
            z
        })
    }

    fn weights(&self) -> Option<Vec<f64>> {
        let weights = self.model().options.weights.as_ref()?;
        weights.for_window(self.observations()).ok()
    }

    /// The log-likelihood, constants and any weights included. For a model with a measurement
    /// equation it is the joint one of the returns and the measure.
    pub fn log_likelihood(&self) -> f64 {
        let of_terms = || {
            let mut filtered = Filtered {
                terms: Some(Vec::new()),
                ..Filtered::default()
            };
            let (recursion, rule) = (self.fitted().recursion(), self.model().options.start_rule);
            recursion.filter(&self.returns, &self.columns, rule, &mut filtered);
            let terms = filtered.terms.unwrap_or_default();
            (self.weights()).map_or_else(|| terms.iter().sum(), |weights| dot(&terms, &weights))
        };
        match self.fitted().plan.has_term {
            true => self.log_likelihood_of_returns() + *self.terms.get_or_init(of_terms),
            false => self.log_likelihood_of_returns(),
        }
    }

    /// The log-likelihood of the returns alone, which can be compared across all models.
    pub fn log_likelihood_of_returns(&self) -> f64 {
        *self.log_likelihood.get_or_init(|| {
            let weights = self.weights();
            let logs = self
                .variances
                .iter()
                .enumerate()
                .map(|(day, h)| weights.as_ref().map_or(1.0, |w| w[day]) * h.ln());
            let law = self.law();
            law.distribution().log_likelihood(
                law.shape(),
                self.standardised_residuals(),
                weights.as_deref(),
            ) - 0.5 * logs.sum::<f64>()
        })
    }

    /// The number of parameters that are not fixed.
    pub fn free_parameters(&self) -> usize {
        self.fitted().plan.free_count()
    }

    /// Akaike's criterion, `2k - 2 ln L`. Lower is better.
    pub fn aic(&self) -> f64 {
        2.0 * (self.free_parameters() as f64 - self.log_likelihood())
    }

    /// Schwarz's criterion, `k ln n - 2 ln L`. Lower is better.
    pub fn bic(&self) -> f64 {
        self.free_parameters() as f64 * (self.observations() as f64).ln()
            - 2.0 * self.log_likelihood()
    }

    /// The share of a change in the recursion's level that is expected to last to the next day,
    /// directly or through an observed input.
    pub fn persistence(&self) -> Option<f64> {
        let fitted = self.fitted();
        let own = fitted.recursion().volatility_parameters(0.0);
        let persistence = self.model().volatility.persistence(&own, &fitted.context)?;
        Some(self.forecaster.joint_persistence(persistence))
    }

    /// The periods until half of such a change is gone; nothing if it never is.
    pub fn half_life(&self) -> Option<f64> {
        self.persistence()
            .map(f64::abs)
            .filter(|&kept| kept < 1.0)
            .map(|kept| 0.5_f64.ln() / kept.ln())
    }

    /// The variance to which the recursion reverts, with regressors at their mean.
    pub fn long_run_variance(&self) -> Option<f64> {
        let fitted = self.fitted();
        let shift = fitted.recursion().effects(&self.mean_outside()).intercept;
        let own = fitted.recursion().volatility_parameters(shift);
        self.model()
            .volatility
            .long_run_variance(&own, &fitted.context)
            .filter(|variance| variance.is_finite())
    }

    fn mean_outside(&self) -> Vec<f64> {
        let mean = |column: &Outside| mean_of(column.within(), |value| value);
        self.columns.iter().map(mean).collect()
    }

    /// The news impact curve: the next variance after each of `shocks`, on a day that has the
    /// long-run variance or, if there is none, the sample's.
    ///
    /// # Errors
    /// If a shock is not finite.
    pub fn news_impact(&self, shocks: &[f64]) -> Result<Vec<f64>, ModelError> {
        let (fitted, shocks) = (self.fitted(), shocks.finite_values()?);
        let (recursion, variance) = (
            fitted.recursion(),
            self.long_run_variance().unwrap_or(fitted.scale.powi(2)),
        );
        let presample =
            crate::Presample::new(crate::StartRule::FirstVariance, variance, &self.residuals);
        let outside = self.mean_outside();
        let steady = recursion.initial_state(presample, &outside);
        let after = |shock: &f64| {
            let mut state = steady.clone();
            recursion.step(&mut state.volatility, *shock, &outside, &mut Vec::new());
            state.variance()
        };
        Ok(shocks.iter().map(after).collect())
    }

    /// The conditional mean of the day after the sample.
    pub fn next_mean(&self) -> f64 {
        self.forecaster.next_mean()
    }

    /// The variance of the day after the sample.
    pub fn next_variance(&self) -> f64 {
        self.forecaster.next_variance()
    }

    /// The mean and variance of each of the coming `days`.
    ///
    /// ```
    /// use var_distributions::StudentT;
    /// use var_garch::{Egarch, Garch, IntoModel, ModelError};
    ///
    /// let returns = [1.0, -1.0];
    /// let steady = Garch::new(1, 1).filter(&[0.1, 0.1, 0.8], &returns)?;
    /// assert!((steady.forecast(10)?.cumulative_variances()[9] - 10.0).abs() < 1e-12);
    ///
    /// // Under a heavy tail, EGARCH's variance has no mean beyond the next day.
    /// let model = Egarch::new(1, 1).errors(StudentT::estimated());
    /// let heavy = model.filter(&[0.0, 0.15, -0.05, 0.95, 6.0], &returns)?;
    /// assert!(matches!(heavy.forecast(10), Err(ModelError::InfiniteForecast { day: 2, .. })));
    /// # Ok::<(), ModelError>(())
    /// ```
    ///
    /// # Errors
    /// See [`Forecaster::forecast`].
    pub fn forecast(&self, days: usize) -> Result<Forecast, ModelError> {
        self.forecaster.forecast(days)
    }

    /// The model as it stands after the last return. Clone it to feed it further returns.
    pub fn forecaster(&self) -> &Forecaster {
        &self.forecaster
    }

    /// Drops the sample and keeps what forecasts and updates need.
    pub fn into_forecaster(self) -> Forecaster {
        self.forecaster
    }
}
