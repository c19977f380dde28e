use std::sync::Arc;

use var_returns::Series;

use crate::estimate::{Trail, Window};
use crate::fit::refuse_vanishing_variance;
use crate::spec::Plan;
use crate::{Fit, InputRows, Model, ModelError};

/// Fits one model to window after window, several times faster than fitting each afresh.
///
/// Local maxima trade places as a window slides, so the tracker follows the close rivals of the
/// best one and keeps trying fresh starts. A window that shares little with the last is searched in
/// full. A fit depends on the windows before it only within the optimiser's tolerance.
///
/// ```
/// use var_garch::{Garch, Model};
///
/// let model = Model::new(Garch::new(1, 1));
/// let history = model.forecaster(&[0.02, 0.08, 0.9], 1.0)?.simulate(1020, 1)?;
/// let mut tracker = model.tracker();
/// for window in history.returns().windows(1000) {
///     let gap = tracker.refit(window)?.log_likelihood() - model.fit(window)?.log_likelihood();
///     assert!(gap.abs() < 1e-4);
/// }
/// # Ok::<(), var_garch::ModelError>(())
/// ```
#[derive(Debug)]
pub struct Tracker {
    plan: Result<Arc<Plan>, ModelError>,
    trail: Trail,
    wrong_units: Option<ModelError>,
}

impl Tracker {
    pub(crate) fn new(model: Model) -> Self {
        Self {
            plan: Plan::new(model).map(Arc::new),
            trail: Trail::default(),
            wrong_units: None,
        }
    }

    /// Fits the next window.
    ///
    /// # Errors
    /// As for [`Model::fit`]. The tracker can go on after an error.
    pub fn refit(&mut self, window: &(impl Series + ?Sized)) -> Result<Fit, ModelError> {
        self.fit(&window, &InputRows::none_for(window.values().len()), 0)
    }

    /// Fits the next window, whose first return belongs to row `first_row` of the regressors.
    ///
    /// # Errors
    /// As for [`refit`](Self::refit).
    pub fn refit_at(
        &mut self,
        window: &(impl Series + ?Sized),
        first_row: usize,
    ) -> Result<Fit, ModelError> {
        self.fit(&window, &InputRows::default(), first_row)
    }

    /// Like [`refit_at`](Self::refit_at), with the inputs of the series that the window is part of.
    ///
    /// # Errors
    /// As for [`Model::fit_with`].
    pub fn refit_among(
        &mut self,
        window: &(impl Series + ?Sized),
        inputs: &InputRows,
        first_row: usize,
    ) -> Result<Fit, ModelError> {
        self.fit(&window, inputs, first_row)
    }

    fn fit(
        &mut self,
        series: &dyn Series,
        inputs: &InputRows,
        first_row: usize,
    ) -> Result<Fit, ModelError> {
        let plan = self.plan.clone()?;
        let window = Window::new(&plan, series, inputs, first_row, true)?;
        if plan.free_count() == 0 {
            let parameters = fixed_parameters(&plan, window.scale);
            plan.admit(&parameters, window.scale)?;
            return Fit::new(plan, parameters, window, series, None);
        }
        if self.trail.is_new() {
            self.wrong_units = plan.check_units().err();
        }
        let fit = self.trail.find(&plan, &window).and_then(|found| {
            let fit = Fit::new(plan, found.parameters, window, series, Some(found.outcome));
            refuse_vanishing_variance(fit, series.values())
        });
        if fit.is_err() {
            self.trail.forget();
        }
        match (&self.wrong_units, fit) {
            // A step that is too rough to be searched fails that check too, and its fit says so.
            (Some(_), Ok(fit)) if !fit.converged() => Ok(fit),
            (Some(error), _) => Err(error.clone()),
            (None, fit) => fit,
        }
    }
}

/// The parameters of a model that has nothing to estimate, in the unit of the returns.
fn fixed_parameters(plan: &Plan, scale: f64) -> Vec<f64> {
    let mut parameters = plan.first_guess();
    plan.rescale(&mut parameters, scale);
    (0..parameters.len())
        .filter(|&at| plan.in_data_unit[at])
        .for_each(|at| parameters[at] = plan.parameters[at].start());
    parameters
}
