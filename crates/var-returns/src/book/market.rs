use std::ops::Range;
use std::sync::Arc;

use var_instruments::{Factor, FactorKind, Motion};

use crate::calendar::Calendar;
use crate::checks::{self, Values};
use crate::{Finding, FindingKind};

/// A book's factors as they are quoted, on the days that they share.
#[derive(Debug, PartialEq)]
pub(super) struct Market {
    pub(super) factors: Vec<Factor>,
    pub(super) calendar: Calendar<'static>,
    /// At least 1.
    pub(super) days: usize,
    /// Each factor's level on each day.
    pub(super) levels: Vec<Vec<f64>>,
    /// For factors whose first days were filled from later ones, levels that do without those.
    pub(super) unforeseen: Vec<(usize, Vec<f64>)>,
    pub(super) alignment: Arc<Alignment>,
}

/// What it took to put the factors on the same days.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Alignment {
    /// The factors that start late, and so cut off the others' earlier days.
    pub(super) late_starts: Vec<Finding>,
    /// The series whose missing days cost the book nothing: filled ones, and mere proxies.
    pub(super) forgiven: Vec<String>,
    /// The findings on the real prices of those.
    pub(super) of_forgiven: Vec<Finding>,
}

impl Alignment {
    /// Whether `finding` is about missing days that have been filled in.
    pub(super) fn has_dealt_with(&self, finding: &Finding) -> bool {
        use FindingKind::{EarlyEnd, Gap, LateStart, LostRows};
        matches!(finding.kind(), EarlyEnd | Gap | LateStart | LostRows)
            && finding.column().is_some_and(|name| self.forgives(name))
    }

    fn forgives(&self, name: &str) -> bool {
        self.forgiven.iter().any(|own| own == name)
    }
}

impl Market {
    pub(super) fn new(calendar: Calendar<'static>, days: usize) -> Self {
        Self {
            factors: Vec::new(),
            calendar,
            days,
            levels: Vec::new(),
            unforeseen: Vec::new(),
            alignment: Arc::default(),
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
            unforeseen: Vec::from_iter(self.unforeseen.iter().map(|(at, own)| (*at, of_days(own)))),
            alignment: Arc::clone(&self.alignment),
        }
    }

    /// The same with no level that was made from later days, unless it has none such.
    pub(super) fn without_hindsight(&self) -> Option<Self> {
        if self.unforeseen.is_empty() {
            return None;
        }
        let mut market = self.slice(0..self.days);
        for (factor, levels) in std::mem::take(&mut market.unforeseen) {
            market.levels[factor] = levels;
        }
        Some(market)
    }

    pub(super) fn findings(&self) -> Vec<Finding> {
        let prices = self.columns().filter(|(factor, _)| {
            is_checked_as_price(factor) && !self.alignment.forgives(factor.name())
        });
        let prices = prices.map(|(factor, levels)| (factor.name(), levels));
        let mut findings = checks::of_columns(prices, &self.calendar, Values::Prices);
        findings.extend(self.findings_on_others());
        let first = self.calendar.date(0);
        let of_forgiven = self.alignment.of_forgiven.iter();
        findings.extend(of_forgiven.filter(|it| it.date() >= first).cloned());
        findings.extend_from_slice(&self.alignment.late_starts);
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
