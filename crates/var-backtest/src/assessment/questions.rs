use std::fmt;
use std::sync::Arc;

use var_quantile::{Auto, Inputs, IntoRiskModel, Reach, RiskModel};
use var_returns::{Date, Finding, Level, Notice};

use super::{DeskQuestions, Refusal};

/// The most periods in a track record.
pub(super) const TESTED: usize = 1000;

/// What to work out. `RiskRequest` has a method for each field, which says what it means.
#[derive(Clone)]
#[non_exhaustive]
#[allow(missing_docs)]
pub struct Questions {
    pub models: Vec<Arc<dyn RiskModel>>,
    pub levels: Vec<Level>,
    pub horizons: Vec<usize>,
    pub window: usize,
    pub seed: u64,
    pub stress: bool,
    pub track_record: bool,
    pub interval: Option<bool>,
    pub incremental: usize,
    pub replays: Vec<(Date, Date)>,
    pub shocks: Vec<Vec<(String, f64)>>,
    pub desk: DeskQuestions,
    pub progress: Arc<dyn Fn(f64) + Send + Sync>,
    pub is_stopped: Arc<dyn Fn() -> bool + Send + Sync>,
}

/// What comes with the prices of one book or series.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Background {
    /// What models read beside a book's returns.
    pub inputs: Inputs,
    /// The findings on the data, if it has been checked.
    pub findings: Option<Vec<Finding>>,
    /// Whatever else came up in reading it.
    pub notices: Vec<Notice>,
}

impl Default for Questions {
    fn default() -> Self {
        Self {
            models: Vec::new(),
            levels: Vec::new(),
            horizons: Vec::new(),
            window: 1000,
            seed: 0,
            stress: false,
            track_record: true,
            interval: None,
            incremental: usize::MAX,
            replays: Vec::new(),
            shocks: Vec::new(),
            desk: DeskQuestions::default(),
            progress: Arc::new(|_| ()),
            is_stopped: Arc::new(|| false),
        }
    }
}

impl Questions {
    /// With `auto`, 99% and one period where none is named.
    pub(super) fn completed(&self) -> Self {
        let mut all = self.clone();
        if all.models.is_empty() {
            all.models.push(Auto::default().into_risk_model());
        }
        if all.levels.is_empty() {
            all.levels.extend(Level::confidence(0.99));
        }
        if all.horizons.is_empty() {
            all.horizons.push(1);
        }
        all
    }

    /// How far back the answers go, in prices of these `dates`.
    pub(super) fn reach(&self, dates: Option<&[Date]>) -> Reach {
        let dates = dates.unwrap_or_default();
        let since =
            |&(from, _): &(Date, Date)| dates.len() - dates.partition_point(|&it| it < from);
        let replayed = self.replays.iter().map(since).max().unwrap_or(0);
        Reach::window(self.window)
            .and(if self.track_record { TESTED } else { 0 })
            .and(if self.stress { usize::MAX } else { 0 })
            .and(replayed.saturating_sub(self.window))
    }

    pub(super) fn go_on(&self) -> Result<(), Refusal> {
        match (self.is_stopped)() {
            true => Err(Refusal::Stopped),
            false => Ok(()),
        }
    }
}

impl fmt::Debug for Questions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Questions")
            .field("models", &self.models)
            .field("levels", &self.levels)
            .field("horizons", &self.horizons)
            .field("window", &self.window)
            .finish_non_exhaustive()
    }
}
