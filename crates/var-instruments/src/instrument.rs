use std::any::Any;
use std::fmt::Debug;
use std::sync::Arc;

use jiff::civil::Date;

use crate::{Factor, InstrumentError, Scenarios};

/// A rule that gives a unit's worth from the levels of its own factors and the date.
///
/// Only the first two methods are required. `Debug` must show all its terms, since that is how a
/// book tells that it holds the same instrument from one date to the next.
pub trait Instrument: Any + Debug + Send + Sync {
    /// What it reads. [`Scenarios`] numbers the factors in this order.
    fn factors(&self) -> Vec<Factor>;

    /// Writes a unit's worth in each of `scenarios` to `out`, which has a place for each. A payment
    /// that falls due between today and the scenarios counts at its face.
    fn values(&self, scenarios: &Scenarios<'_>, out: &mut [f64]);

    /// The size of what a unit controls `today`, if that is not its worth.
    fn exposure(&self, today: &Scenarios<'_>) -> Option<f64> {
        let _ = today;
        None
    }

    /// Why the market price that it has been [fitted](Self::calibrated) to looks wrong, if it does.
    fn doubt(&self) -> Option<String> {
        None
    }

    /// The last day on which it has any risk. A book that holds it needs dates.
    fn expiry(&self) -> Option<Date> {
        None
    }

    /// Whether its worth bends so much that risk cannot be scaled from one day to several, or from
    /// calm to storm. `auto` then filters each factor and revalues.
    fn is_option(&self) -> bool {
        false
    }

    /// What tells it from others on the same asset, such as `put 3100 2016-03-18`.
    fn terms(&self) -> String {
        String::new()
    }

    /// Checks its terms against the market of the day on which it is priced, which is the one
    /// scenario of `today`. It may give an instrument to take its place, such as one that matches a
    /// market price. That must have the same factors.
    ///
    /// # Errors
    ///
    /// If it cannot be valued.
    fn calibrated(
        &self,
        today: &Scenarios<'_>,
    ) -> Result<Option<Arc<dyn Instrument>>, InstrumentError> {
        let _ = today;
        Ok(None)
    }
}
