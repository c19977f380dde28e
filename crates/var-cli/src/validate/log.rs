//! `var validate LOG --pnl-file FILE`.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use var_core::prelude::*;
use var_core::report::{ForecastLog, ReportError};

use super::{Options, Side};

pub(super) fn report(options: &Options, profits: &Path) -> Result<Report> {
    let input = &options.input;
    let path = input.only_file().context("name one log")?;
    let in_log = || path.display().to_string();
    let text = std::fs::read_to_string(path).with_context(in_log)?;
    let mut log = ForecastLog::parse(&text).with_context(in_log)?;
    if let Some(book) = input.symbol() {
        log = log.of_book(book)?;
    }
    let read = input.profits_in(profits, options.pnl.as_deref())?;
    let name = read.data.name().unwrap_or_default().to_lowercase();
    ensure!(
        options.tail.is_some() || !name.starts_with("loss"),
        "`{name}` is named as a loss (settle it with --tail right if it is one, or else --tail left)"
    );
    let sign = if matches!(options.tail, Some(Side::Right)) {
        -1.0
    } else {
        1.0
    };
    let dates = read
        .data
        .dates()
        .context("--pnl-file needs a date for each profit")?;
    let signed = read.data.values().iter().map(|it| sign * it);
    let profits = Returns::dated(dates.iter().copied().zip(signed))?;
    let all = log.joined(&profits).map_err(|cause| match cause {
        ReportError::LogOfBooks { .. } => anyhow::anyhow!("{cause} with --symbol"),
        _ => cause.into(),
    })?;
    let report = Report::from(options.reporting.criteria(true).compare(&all)?);
    Ok(report.with_notices(log.notices(&profits)))
}

/// A log's dates are those on which its forecasts were made, so a column of profits that was pasted
/// beside them would be a period off.
pub(super) fn refuse_without_profits(path: Option<&Path>) -> Result<()> {
    let text = path
        .filter(|it| it.is_file())
        .and_then(|it| std::fs::read_to_string(it).ok());
    let is_log = text.is_some_and(|it| !it.trim().is_empty() && ForecastLog::parse(&it).is_ok());
    ensure!(
        !is_log,
        "that is a log of forecasts; give their profits with --pnl-file FILE"
    );
    Ok(())
}
