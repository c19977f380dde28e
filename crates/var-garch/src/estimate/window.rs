use var_returns::Series;

use crate::ModelError;
use crate::recursion::spread;
use crate::spec::Plan;

/// Returns that have been checked against a plan.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Window<'a> {
    pub(crate) returns: &'a [f64],
    /// The row of the regressors that belongs to the first return.
    pub(crate) first_row: usize,
    /// The returns' spread, by which estimation divides them.
    pub(crate) scale: f64,
}

impl<'a> Window<'a> {
    pub(crate) fn new(
        plan: &Plan,
        series: &'a dyn Series,
        first_row: usize,
        is_estimated: bool,
    ) -> Result<Self, ModelError> {
        let (returns, options) = (series.values(), &plan.model.options);
        let scale = spread(returns, options.mean.constant);
        if !scale.is_finite() {
            series.finite_values()?;
        }
        let (found, needed) = (returns.len(), plan.minimum_observations(is_estimated));
        if found < needed {
            return Err(ModelError::TooFewReturns {
                model: plan.model.name(),
                found,
                needed,
            });
        }
        if returns.iter().all(|&value| value == returns[0]) {
            return Err(ModelError::ConstantSeries {
                count: found,
                value: returns[0],
            });
        }
        if !(1e-60..=1e60).contains(&scale) {
            return Err(ModelError::ExtremeScale {
                size: returns
                    .iter()
                    .fold(0.0, |size, value| value.abs().max(size)),
            });
        }
        for regressors in [&options.mean.regressors, &options.variance_regressors] {
            regressors.require_row(first_row.saturating_add(found))?;
        }
        if let Some(weights) = &options.weights {
            weights.for_window(found)?;
        }
        Ok(Self {
            returns,
            first_row,
            scale,
        })
    }

    /// The part of a regressor that belongs to these returns.
    pub(crate) fn part_of<'b>(&self, regressor: &'b [f64]) -> &'b [f64] {
        &regressor[self.first_row..][..self.returns.len()]
    }
}
