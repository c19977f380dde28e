//! The studies of many series or books, side by side.

mod document;
mod heat;
mod json;

use std::fmt;

use var_returns::{Notice, Severity};

use crate::{Report, export, render};

/// The reports on many series or books as one table, with how each model fared over all of them.
///
/// `Display` gives plain text within 100 columns.
///
/// ```
/// use var_backtest::Rolling;
/// use var_quantile::{Historical, History};
/// use var_report::{Report, Survey};
///
/// let long: Vec<f64> = (0..900).map(|day| f64::from(day * day).sin()).collect();
/// let histories = [History::new(&long)?, History::new(&long[..100])?];
/// let studies = Rolling::window(500).model(Historical::default()).run_each(&histories);
///
/// let reports = studies.into_iter().map(|study| Report::new(&study?));
/// let survey = Survey::new(["long", "short"].into_iter().zip(reports));
/// println!("{survey}");
/// assert!(survey.warnings().iter().any(|it| it.starts_with("short: no study")));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Survey {
    title: String,
    subjects: Vec<(String, Result<Report, String>)>,
}

impl Survey {
    /// The survey of these subjects, each with its name and its report, or why it has none.
    pub fn new(
        subjects: impl IntoIterator<Item = (impl Into<String>, Result<Report, impl fmt::Display>)>,
    ) -> Self {
        let subjects = subjects.into_iter().map(|(name, report)| {
            let name: String = name.into();
            let subject = Some(name.clone());
            let report = report.map(|report| Report { subject, ..report });
            (name, report.map_err(|error| error.to_string()))
        });
        Self {
            title: "Value at Risk backtests".into(),
            subjects: subjects.collect(),
        }
    }

    /// Sets the title.
    #[must_use]
    pub fn title(mut self, title: impl Into<String>) -> Self {
        self.title = title.into();
        self
    }

    /// The name and report of each subject that has one.
    pub fn reports(&self) -> impl Iterator<Item = (&str, &Report)> {
        let subjects = self.subjects.iter();
        subjects.filter_map(|(name, report)| Some((name.as_str(), report.as_ref().ok()?)))
    }

    /// Why subjects have no report, and then every report's notices, each after its subject's name.
    pub fn notices(&self) -> Vec<Notice> {
        let of_report = |(name, report): (&str, &Report)| {
            Vec::from_iter(
                report
                    .notices()
                    .into_iter()
                    .map(|notice| notice.about(name)),
            )
        };
        let of_reports = self.reports().flat_map(of_report);
        self.failures().map(no_study).chain(of_reports).collect()
    }

    /// The sentences of the notices that are not quiet.
    pub fn warnings(&self) -> Vec<String> {
        Notice::warnings(&self.notices())
    }

    /// GitHub-flavoured Markdown with the content of the plain text.
    pub fn markdown(&self) -> String {
        render::markdown(&document::of(self))
    }

    /// One HTML page with that content.
    pub fn html(&self) -> String {
        render::html(&document::of(self))
    }

    /// JSON with a row in `models` for each model, level, horizon and tail, and in `series` each
    /// subject's `name` with its `error` or its [report](Report::json). `Serialize` gives the same.
    pub fn json(&self) -> String {
        export::json(self)
    }

    /// The rows of every report's [summary](Report::summary_csv). The reports must have the same tests.
    pub fn summary_csv(&self) -> String {
        let tables = self.reports().map(|(_, report)| report.summary_csv());
        let joined =
            tables.reduce(|all, next| all + next.split_once('\n').map_or("", |(_, rows)| rows));
        joined.unwrap_or_default()
    }

    /// A sentence for each subject that has no report.
    pub fn failures(&self) -> impl Iterator<Item = String> {
        let subjects = self.subjects.iter();
        subjects.filter_map(|(name, report)| {
            Some(format!("{name}: no study: {}", report.as_ref().err()?))
        })
    }
}

impl fmt::Display for Survey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&render::terminal(&document::of(self)))
    }
}

fn no_study(failure: String) -> Notice {
    Notice::new(Severity::Caution, "no_study", failure)
}
