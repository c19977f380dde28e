use std::ops::Range;

use var_instruments::{Factor, FactorKind, Motion};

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
    pub(super) fn new(calendar: Calendar<'static>, days: usize) -> Self {
        Self {
            factors: Vec::new(),
            calendar,
            days,
            levels: Vec::new(),
            late_starts: Vec::new(),
        }
    }

    /// Adds a factor, and gives its place.
    pub(super) fn add(&mut self, factor: Factor, levels: Vec<f64>) -> usize {
        self.factors.push(factor);
        self.levels.push(levels);
        self.factors.len() - 1
    }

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
        let prices = self
            .columns()
            .filter(|(factor, _)| is_checked_as_price(factor));
        let prices = prices.map(|(factor, levels)| (factor.name(), levels));
        let mut findings = checks::of_columns(prices, &self.calendar, Values::Prices);
        findings.extend(self.findings_on_others());
        findings.extend_from_slice(&self.late_starts);
        findings
    }

    /// Those on the factors that the checks of prices do not suit.
    pub(super) fn findings_on_others(&self) -> impl Iterator<Item = Finding> {
        let others = self
            .columns()
            .filter(|(factor, _)| !is_checked_as_price(factor));
        others.flat_map(|(factor, levels)| checks::of_levels(factor.name(), levels, &self.calendar))
    }

    fn columns(&self) -> impl Iterator<Item = (&Factor, &[f64])> {
        self.factors
            .iter()
            .zip(self.levels.iter().map(Vec::as_slice))
    }
}

/// A volatility can double in a day, and a rate can cross 0, with nothing wrong.
pub(super) fn is_checked_as_price(factor: &Factor) -> bool {
    factor.motion() == Motion::Relative && factor.kind() != FactorKind::Volatility
}
