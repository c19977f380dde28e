use std::ops::Range;

use var_instruments::Factor;

use super::Moves;
use crate::calendar::Calendar;

/// A book's factors as they are quoted, on the days that they share.
#[derive(Debug, PartialEq)]
pub(super) struct Market {
    pub(super) factors: Vec<Factor>,
    pub(super) calendar: Calendar<'static>,
    /// At least 1.
    pub(super) days: usize,
    /// Each factor's level on each day.
    pub(super) levels: Vec<Vec<f64>>,
}

impl Market {
    pub(super) fn slice(&self, days: Range<usize>) -> Self {
        let of_days = |levels: &Vec<f64>| levels[days.clone()].to_vec();
        Self {
            factors: self.factors.clone(),
            calendar: self.calendar.slice(days.clone()),
            days: days.len(),
            levels: self.levels.iter().map(of_days).collect(),
        }
    }

    /// The moves over each run of `horizon` periods within `days`.
    pub(super) fn runs(&self, days: Range<usize>, horizon: usize) -> Moves<'_> {
        let starts = days.start..days.end.min(self.days).saturating_sub(horizon);
        Moves::of_runs(&self.levels, starts, horizon)
    }
}
