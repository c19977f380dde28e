use std::sync::Arc;

use var_quantile::{IntoRiskModel, RiskModel};

/// A model in a [`Rolling`](crate::Rolling) study, with a window or a label of its own.
///
/// All models are tested on the same days, which start after the longest window.
///
/// ```
/// use var_backtest::{Candidate, Rolling};
/// use var_quantile::Historical;
///
/// let returns: Vec<f64> = (0..600).map(|day| f64::from(day * day).sin()).collect();
/// let study = Rolling::window(500)
///     .model(Historical::default())
///     .candidate(Candidate::new(Historical::default()).window(250))
///     .run(&returns)?;
/// assert_eq!(study.rows()[1].model(), "hs [250]");
/// assert!(study.forecasts().all(|forecasts| forecasts.days() == 100));
/// # Ok::<(), var_backtest::BacktestError>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Candidate {
    pub(super) model: Arc<dyn RiskModel>,
    pub(super) window: Option<usize>,
    label: Option<String>,
}

impl Candidate {
    /// The model under its own name, on the study's window.
    pub fn new<Kind>(model: impl IntoRiskModel<Kind>) -> Self {
        Self {
            model: model.into_risk_model(),
            window: None,
            label: None,
        }
    }

    /// Estimates on this many days, or starts from this many if the study's window expands.
    pub fn window(self, days: usize) -> Self {
        let window = Some(days);
        Self { window, ..self }
    }

    /// Shows the model under this name.
    pub fn label(self, label: impl Into<String>) -> Self {
        let label = Some(label.into());
        Self { label, ..self }
    }

    pub(super) fn name(&self) -> String {
        match (&self.label, self.window) {
            (Some(label), _) => label.clone(),
            (None, Some(days)) => format!("{} [{days}]", self.model.name()),
            (None, None) => self.model.name(),
        }
    }
}
