use serde::{Deserialize, Serialize};

use super::{Outlook, Outside};

/// What a fitted model knows of one outside variable. It is filed among the model's controls.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct SavedSource {
    pub(crate) outlook: Outlook,
    pub(crate) acting: f64,
    pub(crate) stale: usize,
    /// Its values over the sample, in a fit.
    pub(crate) sample: Option<Outside>,
}
