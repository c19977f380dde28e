//! How a fit changes with its returns.

use var_returns::Series;

use super::Fit;
use crate::ModelError;
use crate::error::check_length;
use crate::estimate::{Likelihood, Window};
use crate::recursion::spread;
use crate::sums::dot;

impl Fit {
    /// The fit to `returns` that differ a little from its own, day by day.
    ///
    /// The estimates move by one Newton step on the exact gradient, which is right to first order
    /// and smooth, as a new search is not. Those on a bound stay there.
    ///
    /// ```
    /// use var_garch::{Garch, Model};
    ///
    /// let model = Model::new(Garch::new(1, 1));
    /// let past = model.forecaster(&[0.05, 0.1, 0.85], 1.0)?.simulate(1000, 1)?;
    /// let fit = model.fit(past.returns())?;
    /// let larger = Vec::from_iter(past.returns().iter().map(|it| 1.001 * it));
    /// let ratio = fit.nudged(&larger)?.next_variance() / fit.next_variance();
    /// assert!((ratio - 1.002).abs() < 1e-4);
    /// assert!(fit.nudged(&larger[1..]).is_err());
    /// # Ok::<(), var_garch::ModelError>(())
    /// ```
    ///
    /// # Errors
    /// If there is not one finite return for each of its own, or they give no usable variance.
    pub fn nudged(&self, returns: &[f64]) -> Result<Self, ModelError> {
        let days = returns.finite_values()?.len();
        check_length("returns", days, self.observations())?;
        let plan = &self.fitted().plan;
        let window = Window {
            returns,
            scale: spread(returns, plan.model.options.mean.constant),
            ..self.window()
        };
        let step = self.newton_step(&window).unwrap_or_default();
        let stepped = |share: f64| {
            let mut parameters = self.parameters().to_vec();
            for (&at, change) in self.inference().free.iter().zip(&step) {
                parameters[at] += share * change;
            }
            plan.admit(&parameters, window.scale)
                .ok()
                .map(|()| parameters)
        };
        // An estimate that is near a bound goes only part of the way.
        let parameters = [1.0, 0.5, 0.25, 0.125].into_iter().find_map(stepped);
        let parameters = parameters.unwrap_or_else(|| self.parameters().to_vec());
        let fit = Self::new(plan.clone(), parameters, window, &returns, self.outcome)?;
        Ok(Self {
            dates: self.dates,
            ..fit
        })
    }

    /// The change in each free estimate. There is none if nothing was estimated, or the optimum is not a strict one.
    fn newton_step(&self, window: &Window<'_>) -> Option<Vec<f64>> {
        let inference = self.inference();
        let inverse = inference.hessian.as_ref().filter(|it| !it.is_empty())?;
        let score = |window: Window<'_>| {
            let mut likelihood = Likelihood::new(self.fitted().plan.clone(), window);
            let (_, gradient) = likelihood.with_gradient(self.parameters()).ok()?;
            Some(Vec::from_iter(
                inference.free.iter().map(|&at| gradient[at]),
            ))
        };
        // The search stopped a little short of a gradient of 0, which must not count as a change.
        let before = self.score.get_or_init(|| score(self.window())).as_ref()?;
        let mut change = score(window.clone())?;
        change.iter_mut().zip(before).for_each(|(a, b)| *a -= b);
        Some(
            inverse
                .chunks(change.len())
                .map(|row| dot(row, &change))
                .collect(),
        )
    }
}
