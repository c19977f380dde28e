use std::fmt::Debug;

use crate::Factor;

/// A rule that gives a unit's worth from the levels of its own factors.
pub trait Instrument: Debug + Send + Sync {
    /// The series that it reads. [`Scenarios`] numbers them in this order.
    fn factors(&self) -> Vec<Factor>;

    /// Writes a unit's worth in each of `scenarios` to `out`, which has a place for each.
    fn values(&self, scenarios: &Scenarios<'_>, out: &mut [f64]);
}

/// Where an instrument's factors stand today, and where they stand in each scenario.
#[derive(Clone, Copy, Debug)]
pub struct Scenarios<'a> {
    today: &'a [f64],
    levels: &'a [&'a [f64]],
}

impl<'a> Scenarios<'a> {
    /// `today` has a level for each factor, and `levels` a list of equal length for each.
    pub fn new(today: &'a [f64], levels: &'a [&'a [f64]]) -> Self {
        Self { today, levels }
    }

    /// Today's level of the factor with this number, or NaN if there is no such factor.
    pub fn today(&self, factor: usize) -> f64 {
        self.today.get(factor).copied().unwrap_or(f64::NAN)
    }

    /// Its level in each scenario. There are none if there is no such factor.
    pub fn levels(&self, factor: usize) -> &'a [f64] {
        self.levels.get(factor).copied().unwrap_or_default()
    }
}
