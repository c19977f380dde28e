use std::sync::Arc;

/// How much each return counts in the likelihood. Weights are scaled to a mean of 1.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(transparent)
)]
pub struct Weights(Kind);

#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
enum Kind {
    Linear([f64; 2]),
    Given(Arc<[f64]>),
}

impl Weights {
    /// Weights that change evenly from the oldest return to the newest. Burns uses 1 and 3.
    pub fn linear(oldest: f64, newest: f64) -> Self {
        Self(Kind::Linear([oldest, newest]))
    }

    /// One weight for each return of the window, oldest first.
    pub fn given(weights: impl IntoIterator<Item = f64>) -> Self {
        Self(Kind::Given(weights.into_iter().collect()))
    }

    pub(crate) fn check(&self) -> Result<(), String> {
        let values = match &self.0 {
            Kind::Linear(ends) => &ends[..],
            Kind::Given(values) => values,
        };
        if let Some(at) = values
            .iter()
            .position(|weight| !(weight.is_finite() && *weight >= 0.0))
        {
            return Err(format!(
                "its weight {} at position {at} is not a finite number of at least 0",
                values[at]
            ));
        }
        let total: f64 = values.iter().sum();
        if total.is_normal() {
            Ok(())
        } else {
            Err(format!("its weights sum to {total}"))
        }
    }

    pub(crate) fn for_window(&self, days: usize) -> Result<Vec<f64>, crate::ModelError> {
        let weights: Vec<f64> = match &self.0 {
            Kind::Linear([oldest, newest]) => (0..days)
                .map(|day| oldest + (newest - oldest) * (day as f64 / (days - 1).max(1) as f64))
                .collect(),
            Kind::Given(values) => values.to_vec(),
        };
        crate::error::check_length("weights", weights.len(), days)?;
        let mean: f64 = weights.iter().map(|weight| weight / days as f64).sum();
        Ok(weights.iter().map(|weight| weight / mean).collect())
    }
}
