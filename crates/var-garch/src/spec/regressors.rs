use std::sync::Arc;

use crate::inputs::{Reading, Role, Source};

/// Outside variables for the mean or the variance, each with a coefficient of its own name.
///
/// Row `t` acts on return `t`, so it must be known the day before: lag it yourself if it is not.
/// One more row than there are returns is needed, for the day to be forecast. Rows beyond
/// that are taken to be known ahead. They are matched by position: [`Inputs`](crate::Inputs), named
/// through [`with_input`](Self::with_input), are matched by date.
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

    /// Adds the input called `name`, whose values come with the returns.
    #[must_use]
    pub fn with_input(self, name: impl Into<String>) -> Self {
        self.with(name, [])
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

    /// Those that hold their own values, by name.
    pub(crate) fn given(&self) -> impl Iterator<Item = (&str, &[f64])> {
        let given = self.columns.iter().filter(|(_, rows)| !rows.is_empty());
        given.map(|(name, rows)| (name.as_str(), &rows[..]))
    }

    pub(crate) fn input_names(&self) -> impl Iterator<Item = &str> {
        let inputs = self.columns.iter().filter(|(_, rows)| rows.is_empty());
        inputs.map(|(name, _)| name.as_str())
    }

    pub(crate) fn sources(&self, role: Role, reading: Reading) -> impl Iterator<Item = Source> {
        self.columns.iter().map(move |(name, rows)| Source {
            name: name.clone(),
            role,
            reading,
            rows: rows.clone(),
        })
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
}
