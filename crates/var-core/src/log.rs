//! The file of a [`ForecastLog`].

use std::path::Path;

use crate::Result;
use crate::output::{OutputError, wait_for_turn, write_file};
use crate::report::{ForecastLog, RiskReport};

/// Adds each named book's forecasts to the log at `path`, which need not be there yet. The reports
/// come back with any notices on that. If nothing is new, the file is not touched.
///
/// Callers that add to one log at the same time take turns, where its folder can be locked.
///
/// # Errors
///
/// If the file is there but is no such log, a report has no date, or as [`write_file`].
pub fn log_forecasts<'a>(
    path: impl AsRef<Path>,
    reports: impl IntoIterator<Item = (&'a str, RiskReport)>,
) -> Result<Vec<RiskReport>> {
    let path = path.as_ref();
    // Reports that are still to be worked out must not use up the turn.
    let reports = Vec::from_iter(reports);
    let _turn = wait_for_turn(path);
    let before = match path.is_file() {
        true => std::fs::read_to_string(path).map_err(OutputError::at(path))?,
        false => String::new(),
    };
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
