//! The file of a [`ForecastLog`].

use std::path::Path;

use crate::Result;
use crate::output::{OutputError, write_file};
use crate::report::{ForecastLog, RiskReport};

/// Adds each named book's forecasts to the log at `path`, which need not be there yet. The reports
/// come back with any notices on that. If nothing is new, the file is not touched.
///
/// # Errors
///
/// If the file is there but is no such log, a report has no date, or as [`write_file`].
pub fn log_forecasts<'a>(
    path: impl AsRef<Path>,
    reports: impl IntoIterator<Item = (&'a str, RiskReport)>,
) -> Result<Vec<RiskReport>> {
    let path = path.as_ref();
    let before = path.is_file().then(|| std::fs::read_to_string(path));
    let before = before
        .transpose()
        .map_err(OutputError::at(path))?
        .unwrap_or_default();
    let mut log = ForecastLog::parse(&before)?;
    let mut logged = Vec::new();
    for (book, report) in reports {
        let notices = log.add(book, &report)?;
        logged.push(report.with_notices(notices));
    }
    if log.text() != before {
        write_file(path, log.text())?;
    }
    Ok(logged)
}
