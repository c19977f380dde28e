//! The risk of the coming period, of a book or a series, as one report.

mod advice;
mod document;
mod json;
mod request;

use std::fmt;

use var_backtest::assessment::{Assessment, Subject};
use var_quantile::Scenario;
use var_returns::{Date, Notice, PricedBook};

pub use request::RiskRequest;
#[doc(inline)]
pub use var_backtest::assessment::{BestHedge, Desk, Limit, RiskResult, TrackRecord};

use crate::text::unit_name;
use crate::{Plot, ReportError, render};

/// VaR and expected shortfall for the coming period, with what drives them and why to trust them.
/// It comes from a [`RiskRequest`], and prints as one screen of text.
#[derive(Debug, Clone)]
pub struct RiskReport {
    title: Option<String>,
    pub(crate) figures: Assessment,
    scenarios: Vec<(String, Scenario)>,
}

impl RiskReport {
    /// How many positions the text shows. JSON has them all.
    pub const SHOWN_POSITIONS: usize = 8;

    /// The date of the last price.
    pub fn date(&self) -> Option<Date> {
        self.figures.date
    }

    /// The figures by model, then level, then horizon, each in the order given.
    pub fn results(&self) -> &[RiskResult] {
        &self.figures.results
    }

    /// How each model would have done at each level.
    pub fn track_records(&self) -> &[TrackRecord] {
        &self.figures.records
    }

    /// The worst single periods of the whole history, worst first, if stress was asked for.
    pub fn worst(&self) -> &[Scenario] {
        &self.figures.worst
    }

    /// The replays and shocks that were asked for, each with a label.
    pub fn scenarios(&self) -> &[(String, Scenario)] {
        &self.scenarios
    }

    /// All that a reader should know beside the figures. A fault in data that no figure rests on is
    /// among them, but quiet.
    pub fn notices(&self) -> &[Notice] {
        &self.figures.notices
    }

    /// The sentences of the notices that are not quiet.
    pub fn warnings(&self) -> Vec<String> {
        Notice::warnings(self.notices())
    }

    /// Whether any VaR is over the limit.
    pub fn is_breached(&self) -> bool {
        self.breaching().next().is_some()
    }

    /// Today's holdings on the days of the window, if it is of a book.
    pub fn book(&self) -> Option<&PricedBook> {
        self.figures.book()
    }

    /// Adds notices, such as those on logging it.
    #[must_use]
    pub fn with_notices(mut self, notices: impl IntoIterator<Item = Notice>) -> Self {
        self.figures.notices.extend(notices);
        self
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

    /// One page that needs no other file. Its first printed sheet is for a board, and the detail follows.
    ///
    /// # Errors
    ///
    /// If a figure is too large to draw.
    pub fn html(&self) -> Result<String, ReportError> {
        Ok(render::html(&document::page(self)?))
    }

    /// The distribution of each result's loss and, for a book, each position's part in it.
    pub fn plots(&self) -> Vec<Plot> {
        self.results()
            .iter()
            .flat_map(|it| self.plots_of(it))
            .collect()
    }

    /// The results whose VaR is over the limit.
    fn breaching(&self) -> impl Iterator<Item = &RiskResult> {
        let results = self.results().iter();
        results.filter(|it| it.limit_used() > Some(1.0))
    }

    fn track_record_of(&self, result: &RiskResult) -> Option<&TrackRecord> {
        let mut records = self.track_records().iter();
        records.find(|it| it.model == result.model && it.level == result.level)
    }

    fn plots_of(&self, result: &RiskResult) -> Vec<Plot> {
        let past = self
            .book()
            .map(|it| it.profits(&it.values(), 0..it.days(), result.horizon));
        let losses = Plot::losses(
            &result.forecast,
            result.risk,
            &past.unwrap_or_default(),
            self.unit(),
        );
        let parts = (result.positions.len() > 1)
            .then(|| Plot::components(&result.positions, &result.by_importance()));
        let plots = std::iter::once(losses).chain(parts);
        plots
            .map(|plot| plot.subtitle(self.label(result)))
            .collect()
    }

    pub(crate) fn unit(&self) -> &str {
        match &self.figures.subject {
            Subject::Book(book) => book.currency().unwrap_or("the book's currency"),
            Subject::Series { convention, .. } => {
                unit_name(*convention).unwrap_or("the unit of the returns")
            }
        }
    }

    pub(crate) fn label(&self, result: &RiskResult) -> String {
        result.label(self.figures.period).to_string()
    }
}

impl fmt::Display for RiskReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&render::terminal(&document::screen(self)))
    }
}
