//! A file of each day's forecasts, and their test against what then happened.

mod entry;
mod joining;

use std::collections::BTreeSet;

use var_returns::{Date, Notice, ReturnsError, Severity, csv_cell};

use self::entry::{Entry, MONEY};
use crate::book::RiskResult;
use crate::text::printable;
use crate::{ReportError, RiskReport};

const COLUMNS: [&str; 9] = [
    "date", "book", "model", "level", "horizon", "var", "es", "period", "unit",
];

/// The forecasts of past reports, as CSV with a row for each date, book, model, level and horizon.
///
/// Its text is only ever added to, so columns of your own stay as they are.
///
/// ```
/// use var_quantile::Historical;
/// use var_report::{ForecastLog, RiskRequest};
/// use var_returns::{Book, Date, Position, Prices};
///
/// let days = std::iter::successors(Some(Date::constant(2024, 1, 1)), |day| day.tomorrow().ok());
/// let gold = Prices::dated(days.zip((0..300).map(|day| 100.0 + f64::from(day * day).sin())))?;
/// let book = Book::new([Position::value("gold", 1e6)])?.priced([gold.with_name("gold")])?;
/// let report = RiskRequest::default().model(Historical::default()).track_record(false).run(&book)?;
///
/// let mut log = ForecastLog::default();
/// log.add("", &report)?;
/// log.add("", &report)?;
/// assert_eq!(log.text().lines().count(), 2);
/// assert!(ForecastLog::parse("date,price\n2024-01-01,100\n").is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct ForecastLog {
    text: String,
    header: Vec<String>,
    entries: Vec<Entry>,
}

impl Default for ForecastLog {
    fn default() -> Self {
        Self {
            text: COLUMNS.join(",") + "\n",
            header: COLUMNS.map(String::from).into(),
            entries: Vec::new(),
        }
    }
}

impl ForecastLog {
    /// Reads the text of a log, which may be empty.
    ///
    /// # Errors
    ///
    /// [`ReportError::Log`], with the line, if it is no such log.
    pub fn parse(text: &str) -> Result<Self, ReportError> {
        if text.trim().is_empty() {
            return Ok(Self::default());
        }
        let mut reader = csv::ReaderBuilder::new()
            .flexible(true)
            .from_reader(text.as_bytes());
        let refuse = |line: u64, reason: String| ReportError::Log { line, reason };
        let header = reader.headers().map_err(|it| refuse(1, it.to_string()))?;
        let header = Vec::from_iter(header.iter().map(|it| it.trim().to_lowercase()));
        if let Some(name) = COLUMNS
            .iter()
            .find(|&name| !header.iter().any(|it| it == name))
        {
            return Err(refuse(1, format!("it has no column `{name}`")));
        }
        let mut entries = Vec::new();
        for row in reader.records() {
            let row = row.map_err(|it| {
                refuse(it.position().map_or(0, csv::Position::line), it.to_string())
            })?;
            let cells = header
                .iter()
                .map(String::as_str)
                .zip(row.iter().map(str::trim));
            let line = row.position().map_or(0, csv::Position::line);
            entries.push(Entry::read(&cells.collect(), line).map_err(|it| refuse(line, it))?);
        }
        let text = text.to_owned();
        Ok(Self {
            text,
            header,
            entries,
        })
    }

    /// The text to save.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Adds the results of `report` under the name of its `book`, which may be empty. A forecast
    /// that is there already stays, with a notice if the report's is another.
    ///
    /// # Errors
    ///
    /// If the report has no date, or another period or unit than the log has for that book.
    pub fn add(&mut self, book: &str, report: &RiskReport) -> Result<Vec<Notice>, ReportError> {
        let job = "a log of forecasts";
        let date = report.date().ok_or(ReturnsError::NoDates { job })?;
        let mut notices = Vec::new();
        for result in report.results() {
            let line = self.line_for(book, date, report, result);
            let entry = self.read_back(&line)?;
            self.check_like(&entry)?;
            let is_same_forecast = |it: &&Entry| it.date == date && it.track == entry.track;
            let Some(known) = self.entries.iter().find(is_same_forecast) else {
                self.push(&line, entry);
                continue;
            };
            let kept = known.risk.var();
            let var = result.risk.var();
            let is_same_figure = (kept - var).abs() <= 1e-9 * var.abs();
            if !is_same_figure {
                notices.push(already_logged(kept, date, &report.label(result)));
            }
        }
        Ok(notices)
    }

    /// The row of `result`, in the order of the log's own columns.
    fn line_for(&self, book: &str, date: Date, report: &RiskReport, result: &RiskResult) -> String {
        let cell = |name: &String| match name.as_str() {
            "date" => date.to_string(),
            "book" => csv_cell(&printable(book)),
            "model" => csv_cell(&printable(&result.model)),
            "level" => result.level.confidence_level().to_string(),
            "horizon" => result.horizon.to_string(),
            "var" => result.risk.var().to_string(),
            "es" => result
                .risk
                .es()
                .map(|it| it.to_string())
                .unwrap_or_default(),
            "period" => report.figures.period.name().to_owned(),
            "unit" => csv_cell(&printable(unit_of(report))),
            _ => String::new(),
        };
        Vec::from_iter(self.header.iter().map(cell)).join(",")
    }

    /// Names are compared as they read back.
    fn read_back(&self, line: &str) -> Result<Entry, ReportError> {
        let known = |name: &String| COLUMNS.into_iter().find(|it| it == name).unwrap_or("-");
        let header = Vec::from_iter(self.header.iter().map(known)).join(",");
        let mut alone = Self::parse(&format!("{header}\n{line}"))?;
        Ok(alone.entries.remove(0))
    }

    fn push(&mut self, line: &str, entry: Entry) {
        let ending = match self.text.contains("\r\n") {
            true => "\r\n",
            false => "\n",
        };
        if !self.text.ends_with('\n') {
            self.text += ending;
        }
        self.text += line;
        self.text += ending;
        self.entries.push(entry);
    }

    fn check_like(&self, own: &Entry) -> Result<(), ReportError> {
        let is_unlike = |it: &&Entry| it.track.book == own.track.book && !it.goes_with(own);
        self.entries.iter().find(is_unlike).map_or(Ok(()), |other| {
            let reason = format!(
                "it is in {} for a {}, and another forecast in {} for a {}; keep a log for each",
                other.unit, other.period, own.unit, own.period
            );
            let line = other.line;
            Err(ReportError::Log { line, reason })
        })
    }

    /// Only the forecasts of one `book`.
    ///
    /// # Errors
    ///
    /// [`ReportError::LogOfBooks`] if it has none of that name.
    pub fn of_book(mut self, book: &str) -> Result<Self, ReportError> {
        let books = self.books();
        self.entries.retain(|it| it.track.book == book);
        match self.entries.is_empty() {
            true => Err(ReportError::LogOfBooks { books }),
            false => Ok(self),
        }
    }

    fn books(&self) -> Vec<String> {
        let names = BTreeSet::from_iter(self.entries.iter().map(|it| &it.track.book));
        names.into_iter().cloned().collect()
    }
}

fn already_logged(var: f64, date: Date, label: &str) -> Notice {
    let message = format!("the log keeps the VaR of {var} that it has for {date} under {label}");
    Notice::new(Severity::Caution, "already_logged", message)
        .at(None, Some(date))
        .with_remedy("delete that row to log this one")
}

fn unit_of(report: &RiskReport) -> &str {
    match report.book() {
        Some(book) if book.is_in_percent() => "percent of the fund",
        Some(book) => book.currency().unwrap_or(MONEY),
        None => report.unit(),
    }
}
