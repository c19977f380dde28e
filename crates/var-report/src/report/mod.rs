//! The verdict on a rolling study, or on forecasts made elsewhere.

mod csv;
pub(crate) mod document;
mod json;
pub(crate) mod record;
pub(crate) mod section;

use std::{fmt, io};

use var_backtest::{Comparison, Criteria, Forecasts, Study, StudyRow};
use var_returns::{Finding, Notice, Risk, Severity};

use crate::text::unit_name;
use crate::{Plot, ReportError, export, render};

/// The verdict on some forecasts and its evidence, ready to be written in any format.
///
/// `Display` gives plain text within 100 columns. Every format holds the failed fits, missing
/// forecasts and warnings, and treats names as text, whatever characters they have.
///
/// ```
/// use var_backtest::Forecasts;
/// use var_report::Report;
/// use var_returns::{Level, Tail};
///
/// let profit: Vec<f64> = (0..500).map(|day| 1e4 * f64::from(day).sin()).collect();
/// let desk = Forecasts::new("desk", &profit, &[9_900.0; 500], Level::confidence(0.95)?, Tail::Left)?;
///
/// let report = Report::from_forecasts([&desk])?.unit("EUR");
/// assert!(report.to_string().contains("95% 1-day VaR, left tail"));
/// assert_eq!(report.summary_csv().lines().count(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Report {
    pub(crate) study: Option<Study>,
    pub(crate) comparison: Comparison,
    pub(crate) title: String,
    pub(crate) unit: Option<String>,
    pub(crate) added: Vec<Notice>,
    pub(crate) plots: Vec<Plot>,
    pub(crate) findings: Vec<Finding>,
    pub(crate) money: Option<Money>,
    /// Its name in a survey.
    pub(crate) subject: Option<String>,
}

/// The next VaR and ES of each of a study's rows, on a position of some value.
#[derive(Debug, Clone)]
pub(crate) struct Money {
    pub(crate) value: f64,
    pub(crate) risks: Vec<Option<Risk>>,
}

impl Report {
    /// The size in bytes at which the HTML page takes no more plots of its own. Tables, warnings
    /// and [added plots](Self::plot) are never left out.
    pub const HTML_BUDGET: usize = 2_800_000;

    /// The report on `study`, by the default [`Criteria`].
    ///
    /// # Errors
    ///
    /// As [`Study::compare`].
    pub fn new(study: &Study) -> Result<Self, ReportError> {
        Self::with_criteria(study, &Criteria::default())
    }

    /// The report on `study` by other tests, another loss, or with sub-periods.
    ///
    /// # Errors
    ///
    /// As [`Criteria::compare`].
    pub fn with_criteria(study: &Study, criteria: &Criteria<'_>) -> Result<Self, ReportError> {
        let mut report = Self::from(criteria.compare(study.forecasts())?);
        if let Some(series) = study.series() {
            report.title = format!("{}: {series}", report.title);
        }
        report.unit = unit_of(study).map(str::to_owned);
        report.study = Some(study.clone());
        Ok(report)
    }

    /// The report on forecasts made elsewhere, by the default [`Criteria`]. For others, pass the
    /// result of [`Criteria::compare`] to `Report::from`.
    ///
    /// # Errors
    ///
    /// As [`Comparison::new`].
    pub fn from_forecasts<'a>(
        forecasts: impl IntoIterator<Item = &'a Forecasts>,
    ) -> Result<Self, ReportError> {
        Ok(Comparison::new(forecasts)?.into())
    }

    /// Sets the title.
    #[must_use]
    pub fn title(mut self, title: impl Into<String>) -> Self {
        self.title = title.into();
        self
    }

    /// Names the unit of the returns, such as `"EUR"`. A study's returns may know theirs.
    #[must_use]
    pub fn unit(mut self, unit: impl Into<String>) -> Self {
        self.unit = Some(unit.into());
        self
    }

    /// Adds a note to the warnings, such as what was skipped in reading the data.
    #[must_use]
    pub fn note(self, note: impl Into<String>) -> Self {
        self.with_notices([Notice::new(Severity::Caution, "note", note.into())])
    }

    /// Adds notices to those that it has of its own.
    #[must_use]
    pub fn with_notices(mut self, notices: impl IntoIterator<Item = Notice>) -> Self {
        self.added.extend(notices);
        self
    }

    /// Adds findings on the data to those of the study, if there is one. They stand among the
    /// warnings, and every verdict counts them.
    #[must_use]
    pub fn findings(mut self, findings: impl IntoIterator<Item = Finding>) -> Self {
        self.findings.extend(findings);
        self
    }

    /// Adds each row's next VaR and ES in money, as `convert` gives them for a position of `value`.
    /// Forecasts made elsewhere have no such rows.
    ///
    /// # Errors
    ///
    /// The first that `convert` gives.
    pub fn in_money<E>(
        mut self,
        value: f64,
        convert: impl FnMut(&StudyRow) -> Result<Option<Risk>, E>,
    ) -> Result<Self, E> {
        let rows = self.study.iter().flat_map(Study::rows);
        let risks = rows.map(convert).collect::<Result<_, E>>()?;
        self.money = Some(Money { value, risks });
        Ok(self)
    }

    /// Adds a plot to the end of the HTML page.
    #[must_use]
    pub fn plot(mut self, plot: Plot) -> Self {
        self.plots.push(plot);
        self
    }

    /// The tests, ranking and verdicts behind the report.
    pub fn comparison(&self) -> &Comparison {
        &self.comparison
    }

    /// GitHub-flavoured Markdown with the content of the plain text.
    pub fn markdown(&self) -> String {
        render::markdown(&document::screen(self))
    }

    /// One HTML page with no scripts and no links to other files: the verdict, the warnings, then
    /// the tables and as many plots as fit in [`HTML_BUDGET`](Self::HTML_BUDGET).
    ///
    /// # Errors
    ///
    /// If a plot cannot be drawn.
    pub fn html(&self) -> Result<String, ReportError> {
        Ok(render::html(&document::page(self)?))
    }

    /// JSON whose `results` have a row for each model, level, horizon and tail, in the order given.
    /// A number that does not exist is `null`.
    ///
    /// The report's `Serialize` gives the same.
    pub fn json(&self) -> String {
        export::json(self)
    }

    /// CSV with a row for each of the JSON's `results`, and then for each sub-period's.
    pub fn summary_csv(&self) -> String {
        csv::summary(self)
    }

    /// Writes CSV with a row for each forecast of each model. The writer need not be buffered.
    ///
    /// # Errors
    ///
    /// If `writer` fails.
    pub fn write_forecasts_csv(&self, writer: impl io::Write) -> Result<(), ReportError> {
        Ok(csv::forecasts(self, writer)?)
    }
}

impl From<Comparison> for Report {
    fn from(comparison: Comparison) -> Self {
        Self {
            study: None,
            comparison,
            title: "Value at Risk backtest".into(),
            unit: None,
            added: Vec::new(),
            plots: Vec::new(),
            findings: Vec::new(),
            money: None,
            subject: None,
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&render::terminal(&document::screen(self)))
    }
}

fn unit_of(study: &Study) -> Option<&'static str> {
    match study.is_of_book() {
        true => Some("the book's currency"),
        false => unit_name(study.convention()),
    }
}
