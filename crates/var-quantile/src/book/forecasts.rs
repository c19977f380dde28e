//! A book's latest forecasts, since simulated ones are too dear to make twice.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};

use var_returns::Level;

use crate::{Forecast, RiskError};

const MOST_KEPT: usize = 32;

/// A horizon, and the level if the forecast was made for one.
type Key = (usize, Option<Level>);

#[derive(Debug, Default)]
pub(super) struct Forecasts(Mutex<VecDeque<(Key, Forecast)>>);

impl Forecasts {
    /// No lock is held while `make` runs, so two threads may both make the same forecast.
    pub(super) fn get_or_make(
        &self,
        key: Key,
        make: impl FnOnce() -> Result<Forecast, RiskError>,
    ) -> Result<Forecast, RiskError> {
        if let Some((_, known)) = self.kept().iter().find(|(own, _)| *own == key) {
            return Ok(known.clone());
        }
        let made = make()?;
        let mut kept = self.kept();
        kept.truncate(MOST_KEPT - 1);
        kept.push_front((key, made.clone()));
        Ok(made)
    }

    fn kept(&self) -> MutexGuard<'_, VecDeque<(Key, Forecast)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
