//! A forecaster or a fit as plain data.

mod format;

use serde::{Deserialize, Serialize};
use var_garch::{SavedFit, SavedForecaster};
use var_numerics::optimise::Stop;

use crate::CovarianceError;
use crate::factor::Tails;
use crate::window::Window;

/// The parameters and state of a fitted covariance model, with the returns of its last 250 days.
///
/// It is checked by [`restore`](Self::restore), which gives a forecaster that
/// continues exactly as the saved one would have.
///
/// ```
/// use ndarray::array;
/// use var_multivariate::{MultivariateEwma, SavedCovariance};
///
/// let model = MultivariateEwma::default();
/// let fit = model.fit(&array![[1.0, 2.0], [-1.0, 0.0], [2.0, -1.0]])?;
/// let text = serde_json::to_string(&fit.save())?;
///
/// let restored = serde_json::from_str::<SavedCovariance>(&text)?.restore(&model)?;
/// assert_eq!(restored.next_covariance(), fit.forecaster().next_covariance());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq, Default)]
pub struct SavedCovariance {
    pub(crate) model: String,
    pub(crate) converged: bool,
    pub(crate) days_seen: usize,
    pub(crate) assets: Vec<String>,
    pub(crate) margins: Vec<SavedForecaster>,
    pub(crate) scales: Vec<f64>,
    pub(crate) order: Vec<usize>,
    pub(crate) recursion: Option<SavedRecursion>,
    pub(crate) factors: Option<SavedFactors>,
    pub(crate) more: More,
}

/// What the first version of the format did not have.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct More {
    /// One day after another: all of a fit's sample, or a state's latest.
    pub(crate) returns: Vec<f64>,
    pub(crate) is_fit: bool,
    pub(crate) numbers: Vec<f64>,
    inner: Option<Box<SavedCovariance>>,
    pub(crate) parameters: Vec<(String, f64)>,
    pub(crate) margins: Vec<SavedFit>,
}

pub(crate) type Rows = Vec<Vec<f64>>;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct SavedRecursion {
    /// The weights `a`, `g` and `b` of each lag, then `1 / nu` if that was estimated.
    pub(crate) parameters: Vec<f64>,
    pub(crate) target: Rows,
    pub(crate) negative_target: Option<Rows>,
    pub(crate) stages: Vec<Rows>,
    pub(crate) window: Option<Window>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct SavedFactors {
    pub(crate) mixing: Rows,
    pub(crate) unmixing: Rows,
    pub(crate) tails: Vec<Tails>,
}

impl SavedCovariance {
    /// A state that consists of these `numbers`, for [`CovarianceState::save`](crate::CovarianceState::save).
    pub fn of(numbers: impl IntoIterator<Item = f64>) -> Self {
        let more = More {
            numbers: numbers.into_iter().collect(),
            ..More::default()
        };
        Self {
            more,
            ..Self::default()
        }
    }

    /// Adds the saved form of a model that this one is built on.
    #[must_use]
    #[doc(hidden)]
    pub fn holding(mut self, inner: Self) -> Self {
        self.more.inner = Some(Box::new(inner));
        self
    }

    /// The numbers that it was made [`of`](Self::of).
    pub fn numbers(&self) -> &[f64] {
        &self.more.numbers
    }

    /// What it is [`holding`](Self::holding).
    ///
    /// # Errors
    ///
    /// If it holds nothing, or a model of other assets.
    #[doc(hidden)]
    pub fn inner(&self) -> Result<&Self, CovarianceError> {
        let inner = self
            .more
            .inner
            .as_deref()
            .filter(|inner| inner.assets == self.assets);
        inner.ok_or_else(|| CovarianceError::Saved("it lacks the model inside".into()))
    }

    /// The name of the model that was saved.
    pub fn model(&self) -> &str {
        &self.model
    }

    /// The assets' names, in the order of the columns.
    pub fn assets(&self) -> &[String] {
        &self.assets
    }

    /// Only whether the searches converged is kept.
    pub(crate) fn stop(&self) -> Stop {
        if self.converged {
            Stop::Converged
        } else {
            Stop::Stalled
        }
    }
}

pub(crate) fn require(holds: bool, otherwise: &str) -> Result<(), CovarianceError> {
    match holds {
        true => Ok(()),
        false => Err(CovarianceError::Saved(otherwise.into())),
    }
}
