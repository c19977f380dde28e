//! What a report says, apart from the format that it is written in.
//!
//! Text here is raw. Each format escapes all of it, so none can forget a name.

mod notes;
mod table;
mod tables;
mod verdict;

use var_backtest::{Comparison, Entry, Forecasts};

use crate::Report;
use crate::section::Section;
use crate::text::count;
pub(crate) use table::{Cell, Column, Table, Tone};
pub(crate) use tables::test_keys;
pub(crate) use verdict::Finding;

pub(crate) struct Document {
    pub(crate) title: String,
    /// The data, the settings and the unit.
    pub(crate) scope: String,
    /// The findings side by side, if there are several.
    pub(crate) overview: Option<Table>,
    /// One for each section.
    pub(crate) findings: Vec<Finding>,
    pub(crate) warnings: Vec<String>,
    /// One for each section.
    pub(crate) evidence: Vec<Evidence>,
    /// One for each section of each sub-period.
    pub(crate) periods: Vec<(Finding, Evidence)>,
}

pub(crate) struct Evidence {
    pub(crate) title: String,
    /// The summary comes first.
    pub(crate) tables: Vec<Table>,
    /// What could not be tested or ranked, and why.
    pub(crate) notes: Vec<String>,
}

impl Document {
    pub(crate) const WARNINGS: &str = "Warnings and notes";

    pub(crate) fn of(report: &Report) -> Self {
        let sections = report.sections();
        let periods = report.comparison.periods();
        Self {
            title: report.title.clone(),
            scope: scope(report),
            overview: (sections.len() > 1).then(|| verdict::overview(&sections)),
            findings: sections.iter().map(Finding::of).collect(),
            warnings: report.warnings(),
            evidence: sections.iter().map(Evidence::of).collect(),
            periods: periods
                .flat_map(|(name, part)| period(name, part))
                .collect(),
        }
    }
}

impl Evidence {
    fn of(section: &Section<'_>) -> Self {
        Self {
            title: section.title(),
            tables: tables::all(section),
            notes: notes::omissions(section),
        }
    }
}

fn period(name: &str, comparison: &Comparison) -> Vec<(Finding, Evidence)> {
    let part = |section: &Section<'_>| {
        let mut evidence = Evidence::of(section);
        evidence.title = format!("Sub-period {name}: {}", evidence.title);
        evidence.notes.extend(notes::suspicions(section));
        let mut finding = Finding::of(section);
        finding.title = format!("Verdict{}", span(comparison).unwrap_or_default());
        (finding, evidence)
    };
    Section::all_of(comparison).iter().map(part).collect()
}

/// ` from 2001-01-02 to 2004-12-31`, if the forecasts have dates.
fn span(comparison: &Comparison) -> Option<String> {
    let forecasts = comparison.entries().into_iter().map(Entry::forecasts);
    let dates = forecasts.filter_map(Forecasts::dates);
    let first = dates.clone().filter_map(<[_]>::first).min()?;
    let last = dates.filter_map(<[_]>::last).max()?;
    Some(format!(" from {first} to {last}"))
}

fn scope(report: &Report) -> String {
    let span = span(&report.comparison).unwrap_or_default();
    let origin = report.study.as_ref().map_or_else(
        || "supplied".into(),
        |study| {
            let window = match study.is_expanding() {
                true => "an expanding window of at least",
                false => "a moving window of",
            };
            let refit = match study.refit() {
                1 => "day".into(),
                days => count(days, "day"),
            };
            let days = count(study.window(), "day");
            format!("made on {window} {days}, refitted every {refit}")
        },
    );
    let unit = report.unit.as_deref().unwrap_or("the unit of the returns");
    format!("The forecasts{span} were {origin}. VaR and ES are positive for a loss, in {unit}.")
}
