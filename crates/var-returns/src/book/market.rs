use std::ops::Range;

use var_instruments::Factor;

use super::Moves;
use crate::Finding;
use crate::calendar::Calendar;
use crate::checks::{self, Values};

/// A book's factors as they are quoted, on the days that they share.
#[derive(Debug, PartialEq)]
pub(super) struct Market {
    pub(super) factors: Vec<Factor>,
    pub(super) calendar: Calendar<'static>,
    /// At least 1.
    pub(super) days: usize,
    /// Each factor's level on each day.
    pub(super) levels: Vec<Vec<f64>>,
    /// The factors that start late, and so cut off the others' earlier days.
    pub(super) late_starts: Vec<Finding>,
}

impl Market {
    pub(super) fn slice(&self, days: Range<usize>) -> Self {
        let of_days = |levels: &Vec<f64>| levels[days.clone()].to_vec();
        Self {
            factors: self.factors.clone(),
            calendar: self.calendar.slice(days.clone()),
            days: days.len(),
            levels: self.levels.iter().map(of_days).collect(),
            late_starts: self.late_starts.clone(),
        }
    }

    pub(super) fn findings(&self) -> Vec<Finding> {
        let names = self.factors.iter().map(Factor::name);
        let columns = names.zip(self.levels.iter().map(Vec::as_slice));
        let mut findings = checks::of_columns(columns, &self.calendar, Values::Prices);
        findings.extend_from_slice(&self.late_starts);
        findings
    }

    /// The moves over each run of `horizon` periods within `days`.
    pub(super) fn runs(&self, days: Range<usize>, horizon: usize) -> Moves<'_> {
        let starts = days.start..days.end.min(self.days).saturating_sub(horizon);
        Moves::of_runs(&self.levels, starts, horizon)
    }
}
