//! The summary and the daily forecasts as CSV.

use std::io;

use serde_json::{Value, json};
use var_backtest::{Forecasts, Outcome};
use var_returns::csv_cell;

use super::section::Row;
use super::{Report, record};
use crate::text::printable;

/// `text` as a cell that a spreadsheet shows and does not run.
fn text(text: &str) -> String {
    csv_cell(&printable(text))
}

/// A writer of cells that [`text`] has quoted already.
fn writer_to<W: io::Write>(output: W) -> ::csv::Writer<W> {
    let mut builder = ::csv::WriterBuilder::new();
    builder
        .has_headers(false)
        .quote_style(::csv::QuoteStyle::Never);
    builder.from_writer(output)
}

fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(words) => text(words),
        Value::Number(_) | Value::Bool(_) => value.to_string(),
        other => text(&other.to_string()),
    }
}

pub(super) fn summary(report: &Report) -> String {
    let mut rows: Vec<_> = report.rows().into_iter().map(|row| (None, row)).collect();
    for (name, part) in report.comparison.periods() {
        rows.extend(Row::all_of(part).into_iter().map(|row| (Some(name), row)));
    }
    let scores = report.comparison.groups()[0].entries()[0].scores();
    let tests: Vec<&str> = scores.results().map(|(key, _)| key).collect();
    let mut writer = writer_to(Vec::new());
    let written = rows
        .iter()
        .enumerate()
        .try_for_each(|(index, (period, row))| {
            let fields = summary_fields(row, *period, &tests);
            if index == 0 {
                writer.write_record(fields.iter().map(|(name, _)| text(name)))?;
            }
            writer.write_record(fields.iter().map(|(_, value)| cell(value)))
        });
    let bytes = written.ok().and_then(|()| writer.into_inner().ok());
    let csv = bytes.and_then(|bytes| String::from_utf8(bytes).ok());
    csv.expect("rows of text and of one length are written to memory")
}

fn summary_fields(row: &Row<'_>, period: Option<&str>, tests: &[&str]) -> Vec<(String, Value)> {
    let own = record::fields(row)
        .into_iter()
        .chain([("period", json!(period))]);
    let mut fields: Vec<_> = own.map(|(name, value)| (name.to_owned(), value)).collect();
    for test in tests {
        let number = |of: fn(&Outcome) -> Option<f64>| json!(row.outcome(test).and_then(of));
        fields.extend([
            (format!("{test}_statistic"), number(Outcome::statistic)),
            (format!("{test}_p_value"), number(Outcome::p_value)),
            (
                format!("{test}_exact_p_value"),
                number(Outcome::exact_p_value),
            ),
        ]);
    }
    let zone = tests.iter().find_map(|test| row.outcome(test)?.zone());
    fields.push(("zone".into(), json!(zone.map(|zone| zone.to_string()))));
    fields.push(("warnings".into(), json!(record::warnings(row).join("; "))));
    fields
}

const DAILY_HEADER: [&str; 11] = [
    "date",
    "position",
    "model",
    "level",
    "horizon",
    "tail",
    "return",
    "var",
    "es",
    "exception",
    "caveats",
];

pub(super) fn forecasts(report: &Report, writer: impl io::Write) -> io::Result<()> {
    let mut writer = writer_to(writer);
    writer.write_record(DAILY_HEADER)?;
    for row in report.rows() {
        if let Some(forecasts) = row.forecasts() {
            write_days(&mut writer, &row, forecasts)?;
        }
    }
    writer.flush()
}

fn write_days(
    writer: &mut ::csv::Writer<impl io::Write>,
    row: &Row<'_>,
    forecasts: &Forecasts,
) -> ::csv::Result<()> {
    let identity = record::identity(row).map(|(_, value)| cell(&value));
    for (day, is_exception) in forecasts.hits().enumerate() {
        let position = forecasts.positions().map_or(day, |all| all[day]);
        let caveats = row.run.iter().flat_map(|run| run.caveats());
        let caveats = caveats.filter(|(_, positions)| positions.binary_search(&position).is_ok());
        let caveats: Vec<String> = caveats.map(|(caveat, _)| caveat.to_string()).collect();
        writer.serialize((
            forecasts.dates().map(|dates| dates[day].to_string()),
            position,
            &identity,
            forecasts.returns()[day],
            forecasts.var()[day],
            forecasts.es().and_then(|es| es[day]),
            u8::from(is_exception),
            text(&caveats.join("; ")),
        ))?;
    }
    Ok(())
}
