//! The fit that other shocks would have given.

use var_returns::Series;

use super::Fit;
use crate::error::{check_length, check_size};
use crate::estimate::{Window, find_near};
use crate::recursion::{row_of, spread};
use crate::sums::mean_of;
use crate::{ModelError, Presample};

impl Fit {
    /// One replicate of a residual bootstrap. Its sample is the history that the standardised
    /// residuals of `days` give, and its estimates are from that. Its forecaster has been run over
    /// the real returns with those estimates, so it forecasts the same day as this fit's.
    ///
    /// # Errors
    /// Unless `days` are one position in the sample for each return, or if that history cannot be
    /// fitted.
    #[doc(hidden)]
    pub fn redrawn(&self, days: &[usize]) -> Result<Self, ModelError> {
        let returns = self.history_of(days)?;
        let plan = &self.fitted().plan;
        let window = Window {
            returns: &returns,
            scale: spread(&returns, plan.model.options.mean.constant),
            ..self.window()
        };
        let mut parameters = self.parameters().to_vec();
        let mut outcome = None;
        if self.outcome.is_some() {
            let found = find_near(plan, &window, &parameters)?;
            parameters = found.parameters;
            outcome = Some(found.outcome);
        }
        let refit = Self::new(plan.clone(), parameters.clone(), window, &returns, outcome)?;
        let today = Self::new(plan.clone(), parameters, self.window(), &self.returns, None)?;
        Ok(Self {
            forecaster: today.forecaster,
            ..refit
        })
    }

    /// The returns that the shocks of `days` give. Regressors and inputs stay as they were.
    fn history_of(&self, days: &[usize]) -> Result<Vec<f64>, ModelError> {
        let shocks = self.standardised_residuals();
        check_length("redrawn days", days.len(), shocks.len())?;
        let latest = days.iter().max().map_or(1, |day| day.saturating_add(1));
        check_size("the number of a redrawn day", latest, shocks.len())?;

        // Shocks that are larger than the model supposes would make its variance run away.
        let size = mean_of(shocks, |shock| shock * shock).sqrt().max(1.0);

        let recursion = self.fitted().recursion();
        let variance = mean_of(&self.residuals, |shock| shock * shock);
        let rule = self.model().options.start_rule;
        let mut outside = row_of(&self.columns, 0);
        let presample = Presample::new(rule, variance, &self.residuals);
        let mut state = recursion.initial_state(presample, &outside);
        let mut own = Vec::new();
        let mut returns = Vec::with_capacity(days.len());
        for (next, &day) in (1..).zip(days) {
            let shock = state.variance().sqrt() * shocks[day] / size;
            let value = recursion.mean(&state) + shock;
            for (acting, column) in outside.iter_mut().zip(&self.columns) {
                *acting = column.acting[next];
            }
            recursion.advance(&mut state, value, &outside, &mut own);
            returns.push(value);
        }
        returns.finite_values()?;
        Ok(returns)
    }
}
