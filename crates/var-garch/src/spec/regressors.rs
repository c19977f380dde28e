use std::sync::Arc;

use crate::ModelError;
use crate::sums::dot;

/// Outside variables for the mean or the variance, each with a coefficient of its own name.
///
/// Row `t` acts on return `t`, so it must be known the day before: lag it yourself if it is not.
/// One more row than there are returns is needed, for the day to be forecast.
///
/// ```
/// use var_garch::{Garch, IntoModel, Regressors};
///
/// let mondays = (0..1001).map(|day| f64::from(day % 5 == 0));
/// let model = Garch::new(1, 1).variance_regressors(Regressors::new().with("monday", mondays));
/// assert_eq!(model.parameter_names()?, ["omega", "alpha", "beta", "monday"]);
/// # Ok::<(), var_garch::ModelError>(())
/// ```
#[derive(Debug, Clone, PartialEq, Default)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(transparent)
)]
pub struct Regressors {
    columns: Vec<(String, Arc<[f64]>)>,
}

impl Regressors {
    /// No variables yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a variable.
    #[must_use]
    pub fn with(mut self, name: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        self.columns
            .push((name.into(), values.into_iter().collect()));
        self
    }

    pub(crate) fn len(&self) -> usize {
        self.columns.len()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.columns.is_empty()
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().map(|(name, _)| name.as_str())
    }

    pub(crate) fn columns(&self) -> impl Iterator<Item = &[f64]> {
        self.columns.iter().map(|(_, values)| &values[..])
    }

    pub(crate) fn check(&self) -> Result<(), String> {
        for (name, values) in &self.columns {
            if let Some(row) = values.iter().position(|value| !value.is_finite()) {
                return Err(format!(
                    "its regressor {name} is {} in row {row}",
                    values[row]
                ));
            }
        }
        Ok(())
    }

    pub(crate) fn require_row(&self, row: usize) -> Result<(), ModelError> {
        match self.columns().map(<[f64]>::len).min() {
            Some(found) if found <= row => Err(ModelError::MissingRegressors {
                found,
                needed: row.saturating_add(1),
            }),
            _ => Ok(()),
        }
    }

    /// The combined effect of one row.
    #[inline]
    pub(crate) fn effect(&self, coefficients: &[f64], row: usize) -> f64 {
        self.columns()
            .zip(coefficients)
            .map(|(values, coefficient)| coefficient * values[row])
            .sum()
    }

    /// The combined effect of values that the caller supplies.
    pub(crate) fn effect_of(
        &self,
        coefficients: &[f64],
        values: &[f64],
    ) -> Result<f64, ModelError> {
        crate::error::check_length("regressor values", values.len(), self.len())?;
        Ok(dot(
            coefficients,
            var_returns::Series::finite_values(values)?,
        ))
    }
}
