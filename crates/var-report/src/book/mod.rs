//! The risk of the coming period, of a book or a series, as one report.

mod document;
mod figures;
mod json;
mod record;
mod request;

use std::fmt;

use var_quantile::{Forecast, PositionRisk, Scenario, StressedRisk};
use var_returns::{Date, Finding, Level, Period, PricedBook, Risk};

pub use record::TrackRecord;
pub use request::RiskRequest;

use crate::{Plot, ReportError, render};

/// VaR and expected shortfall for the coming period, with what drives them and why to trust them.
/// It comes from a [`RiskRequest`], and prints as one screen of text.
#[derive(Debug, Clone)]
pub struct RiskReport {
    title: Option<String>,
    date: Option<Date>,
    period: Period,
    observations: usize,
    subject: Subject,
    findings: Vec<Finding>,
    warnings: Vec<String>,
    results: Vec<RiskResult>,
    records: Vec<TrackRecord>,
    worst: Vec<Scenario>,
    scenarios: Vec<(String, Scenario)>,
}

#[derive(Debug, Clone)]
enum Subject {
    /// Today's holdings, on the days of the window.
    Book(PricedBook),
    Series {
        name: Option<String>,
        unit: Option<&'static str>,
    },
}

/// One model's figures at one level and horizon.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct RiskResult {
    /// The model's name.
    pub model: String,
    /// The level.
    pub level: Level,
    /// The number of periods.
    pub horizon: usize,
    /// VaR and expected shortfall: in money for a book, and otherwise in the unit of the returns.
    pub risk: Risk,
    /// The distribution that they are read from.
    pub forecast: Forecast,
    /// Each position's part, for a book.
    pub positions: Vec<PositionRisk>,
    /// For each position, the VaR less that of the book without it, if that was worked out.
    pub incremental_var: Vec<Option<f64>>,
    /// The historical figures of the hardest stretch, if they were asked for.
    pub stressed: Option<StressedRisk>,
}

impl RiskReport {
    /// How many positions the text shows. JSON has them all.
    pub const SHOWN_POSITIONS: usize = 8;

    /// The date of the last price.
    pub fn date(&self) -> Option<Date> {
        self.date
    }

    /// The figures by model, then level, then horizon, each in the order given.
    pub fn results(&self) -> &[RiskResult] {
        &self.results
    }

    /// How each model would have done at each level.
    pub fn track_records(&self) -> &[TrackRecord] {
        &self.records
    }

    /// The worst single periods of the whole history, worst first, if stress was asked for.
    pub fn worst(&self) -> &[Scenario] {
        &self.worst
    }

    /// The replays and shocks that were asked for, each with a label.
    pub fn scenarios(&self) -> &[(String, Scenario)] {
        &self.scenarios
    }

    /// A sentence for each thing that a reader should know: findings in the data, then caveats.
    pub fn warnings(&self) -> Vec<String> {
        let findings = self.findings.iter().map(ToString::to_string);
        findings.chain(self.warnings.iter().cloned()).collect()
    }

    /// Names the book or series.
    #[must_use]
    pub fn title(self, title: impl Into<String>) -> Self {
        let title = Some(title.into());
        Self { title, ..self }
    }

    /// The report as JSON. A figure that does not exist is `null`.
    pub fn json(&self) -> String {
        json::of(self)
    }

    /// The report as Markdown.
    pub fn markdown(&self) -> String {
        render::markdown(&document::screen(self))
    }

    /// One page that needs no other file, with plots of the losses and of each position's part.
    ///
    /// # Errors
    ///
    /// If a figure is too large to draw.
    pub fn html(&self) -> Result<String, ReportError> {
        Ok(render::html(&document::page(self)?))
    }

    /// The distribution of each result's loss and, for a book, each position's part in it.
    pub fn plots(&self) -> Vec<Plot> {
        let plots_of = |result: &RiskResult| {
            let (past, unit) = match &self.subject {
                Subject::Book(book) => {
                    let profits = book.profits(&book.values(), 0..book.days(), result.horizon);
                    (profits, "the book's currency")
                }
                Subject::Series { unit, .. } => {
                    (Vec::new(), unit.unwrap_or("the unit of the returns"))
                }
            };
            let losses = Plot::losses(&result.forecast, result.risk, &past, unit);
            let parts = (result.positions.len() > 1)
                .then(|| Plot::components(&result.positions, &by_importance(&result.positions)));
            let subtitle = self.label(result);
            std::iter::once(losses)
                .chain(parts)
                .map(move |plot| plot.subtitle(&subtitle))
        };
        self.results.iter().flat_map(plots_of).collect()
    }

    /// `auto, 99%, 10-day`.
    fn label(&self, result: &RiskResult) -> String {
        let RiskResult {
            model,
            level,
            horizon,
            ..
        } = result;
        format!("{model}, {level}, {horizon}-{}", self.period.noun())
    }

    fn book(&self) -> Option<&PricedBook> {
        match &self.subject {
            Subject::Book(book) => Some(book),
            Subject::Series { .. } => None,
        }
    }
}

impl fmt::Display for RiskReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&render::terminal(&document::screen(self)))
    }
}

/// The places of `positions`, the greatest part in the risk first, whether it adds or hedges.
pub(crate) fn by_importance(positions: &[PositionRisk]) -> Vec<usize> {
    let size = |at: usize| positions[at].component_var.abs();
    let mut order: Vec<usize> = (0..positions.len()).collect();
    order.sort_by(|&a, &b| size(b).total_cmp(&size(a)));
    order
}
