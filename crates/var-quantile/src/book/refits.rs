//! The intervals of a book's figures.

use super::BookRisk;
use crate::{Refits, RiskError};

impl BookRisk {
    /// The refits that give an [interval](Refits::interval) for any of its figures, in money. The
    /// book's losses are the left tail.
    ///
    /// # Errors
    ///
    /// [`RiskError::NoInterval`] if over a tenth of them fail.
    pub fn refits(&self) -> Result<Refits, RiskError> {
        self.refits_until(&|| false)
    }

    /// The same, but they fail once `is_stopped` says so.
    ///
    /// # Errors
    ///
    /// As [`Self::refits`].
    #[doc(hidden)]
    pub fn refits_until(
        &self,
        is_stopped: &(dyn Fn() -> bool + Sync),
    ) -> Result<Refits, RiskError> {
        let model = &*self.settings.model;
        self.fitted.refits_until(model, &self.window(), is_stopped)
    }

    /// Whether its refits are cheap.
    #[doc(hidden)]
    pub fn is_redrawable(&self) -> bool {
        self.fitted.is_redrawable(self.days().len())
    }
}
