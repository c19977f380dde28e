//! `var check`.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Parser;
use var_core::output::write_file;
use var_core::prelude::*;
use var_core::report::DataReport;
use var_core::returns::{DateTime, csv_cell};

use crate::input::Table;
use crate::{Input, print};

const EXAMPLES: &str = "\
Examples:
  var check prices.csv
  var check AAPL.csv MSFT.csv --strict
  var check prices.csv --repair splits --csv adjusted.csv
  var check bars.csv --resample day --csv daily.csv";

/// Says what was read from a file, and what looks wrong in it.
///
/// Where no one column is the obvious choice, it checks them all. It fails on findings only under
/// --strict.
#[derive(Debug, Parser)]
#[command(after_help = EXAMPLES)]
pub struct Options {
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Write the data as it was read and repaired. One resampled asset gets its open, high, low,
    /// close and realised variance
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    #[command(flatten)]
    input: Input,
}

/// What prices and returns have in common.
struct Rows<'a> {
    names: &'a [String],
    rows: Vec<&'a [f64]>,
    dates: Option<&'a [Date]>,
    times: Option<&'a [DateTime]>,
    span: Option<(Date, Date)>,
}

/// Runs the command.
///
/// # Errors
///
/// If the file cannot be read, or has findings under `--strict`.
pub fn run(options: &Options) -> Result<()> {
    let input = &options.input;
    input.file_uses().writes("--csv", &options.csv).check()?;
    let read = input.holding_back(|| input.read_any())?;
    macro_rules! rows {
        ($panel:ident) => {
            Rows {
                names: $panel.names(),
                rows: $panel.rows().collect(),
                dates: $panel.dates(),
                times: $panel.times(),
                span: $panel.first_date().zip($panel.last_date()),
            }
        };
    }
    let (rows, report) = match &read.data {
        Table::Prices(panel) => (rows!(panel), DataReport::of_prices(panel)),
        Table::Returns(panel) => (rows!(panel), DataReport::of_returns(panel)),
    };
    if let Some(path) = &options.csv {
        let bars = match rows.names.len() {
            1 => options.input.bars()?,
            _ => None,
        };
        match bars {
            Some(bars) => {
                let variance = Prices::new(bars.realised_variance.values())?;
                let variance = variance.with_dates(bars.close.dates().unwrap_or_default())?;
                let all = [
                    bars.open,
                    bars.high,
                    bars.low,
                    bars.close,
                    variance.with_name("rv"),
                ];
                let (first, last) = rows.span.unzip();
                let panel = PricePanel::align(all)?.between(first, last)?;
                rows!(panel).write(path)?;
            }
            None => rows.write(path)?,
        }
    }
    let report = report
        .notes(read.notes.clone())
        .findings(read.findings.clone());
    match options.json {
        true => print(report.json())?,
        false => print(report)?,
    }
    let notices = Vec::from_iter(read.findings.iter().map(Notice::from));
    input.accompany(&notices, options.json)
}

impl Rows<'_> {
    fn write(&self, path: &Path) -> Result<()> {
        let when = |row: usize| match (self.dates, self.times) {
            (Some(dates), _) => Some(dates[row].to_string()),
            (_, times) => Some(times?[row].to_string()),
        };
        let names = self.names.iter().map(|name| csv_cell(name));
        let header = self
            .span
            .map(|_| "date".to_owned())
            .into_iter()
            .chain(names);
        let mut lines = vec![Vec::from_iter(header).join(",")];
        for (row, values) in self.rows.iter().enumerate() {
            let cells = when(row)
                .into_iter()
                .chain(values.iter().map(f64::to_string));
            lines.push(Vec::from_iter(cells).join(","));
        }
        Ok(write_file(path, lines.join("\n") + "\n")?)
    }
}
