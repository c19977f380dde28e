//! `var validate`.

mod columns;
mod log;
mod names;

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::{Arg, Parser, ValueEnum};
use var_core::backtest::Warning;
use var_core::prelude::*;
use var_core::returns::files::Origin;

use self::columns::Columns;
use crate::Input;
use crate::compare::reporting::Reporting;

const SAMPLE: &[u8] = include_bytes!("../../data/desk_var.csv");

const EXAMPLES: &str = "\
Examples:
  var validate                                       a made-up desk
  var validate desk.csv                              with columns pnl, var and perhaps es
  var validate desk.xlsx --pnl Actual --var 'VaR 99' --frtb --html report.html
  var validate desk.csv --var ours --var vendor      which of two to trust
  var validate log.csv --pnl-file pnl.csv --must-pass  the forecasts of `var risk --log`";

/// Backtests VaR figures that were made elsewhere, against the profit and loss beside them.
///
/// Each row holds a period's profit, and the VaR that was forecast for it beforehand, in the same
/// unit and positive for a loss. In a dated file, a row that lacks either counts as an exception in
/// the traffic light, and a last row with only a VaR is the next one.
#[derive(Debug, Parser)]
#[command(after_help = EXAMPLES, mut_args = for_a_desk)]
pub struct Options {
    /// The column of profit and loss [default: pnl, or the one with a name like it]
    #[arg(long, value_name = "NAME")]
    pnl: Option<String>,
    /// The dated profits against which to test FILE, a log that `var risk --log` has kept
    #[arg(long, value_name = "FILE", requires = "files")]
    #[arg(conflicts_with_all = ["var", "es", "level", "horizon", "overlapping", "negative_var"])]
    pnl_file: Option<PathBuf>,
    /// The column of VaR; repeat it to compare several [default: var, or the one with a name like it]
    #[arg(long, value_name = "NAME")]
    var: Vec<String>,
    /// The column of expected shortfall, once for each --var [default: es, if there is one]
    #[arg(long, value_name = "NAME")]
    es: Vec<String>,
    /// The confidence of the VaR
    #[arg(long, default_value = "0.99", value_parser = crate::level)]
    level: Level,
    /// The time that each row's profit and VaR span
    #[arg(long, value_name = "PERIODS", default_value_t = 1)]
    horizon: usize,
    /// Those spans overlap, as when a ten-day VaR is made daily
    #[arg(long)]
    overlapping: bool,
    /// Right if the column given as --pnl is positive for a loss [default: left]
    #[arg(long, value_enum, ignore_case = true)]
    tail: Option<Side>,
    /// The file gives VaR and ES as negative for a loss
    #[arg(long)]
    negative_var: bool,
    #[command(flatten)]
    reporting: Reporting,
    #[command(flatten)]
    input: Input,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum Side {
    Left,
    Right,
}

/// Rewords the shared options, and withdraws those that only prices have a use for.
fn for_a_desk(arg: Arg) -> Arg {
    match arg.get_id().as_str() {
        "files" => arg.help("A table: CSV, a workbook or an archive, or - for standard input [default: a made-up desk]"),
        "symbol" => arg.help("The desk or book to read from a file that has rows for several"),
        "column" | "all_columns" | "exclude" | "weights" | "kind" | "unit" | "resample" | "repair" | "carry" => {
            arg.hide(true).exclusive(true)
        }
        "input" => arg.hide(true),
        _ => arg,
    }
}

/// Runs the command.
///
/// # Errors
///
/// If the file cannot be read as forecasts, or a report cannot be written.
pub fn run(options: &Options) -> Result<()> {
    let Options {
        input, reporting, ..
    } = options;
    let uses = input.file_uses().reads("--pnl-file", &options.pnl_file);
    reporting.writing(uses).check()?;
    if let Some(profits) = &options.pnl_file {
        return reporting.deliver(&log::report(options, profits)?, input);
    }
    log::refuse_without_profits(input.file())?;
    let sample = Origin::memory("the sample desk", SAMPLE);
    let columns = Columns::find(options, &input.column_names(&sample))?;
    let names = columns.names();
    let read = input.holding_back(|| {
        input.read_flagged_columns(&names, sample, |name| columns.flag_of(name))
    })?;
    ensure!(
        read.data.len() == names.len(),
        "--pnl, --var and --es must each name one column of its own"
    );

    let all = options.forecasts(&columns, &read.data)?;
    let warnings = Vec::from_iter(all.iter().flat_map(Forecasts::warnings));
    columns.confirm(options, &warnings)?;
    let report = Report::from(reporting.criteria(true).compare(&all)?)
        .findings(read.findings.clone())
        .with_notices(columns.note())
        .with_notices(options.advice(&warnings));
    reporting.deliver(&report, input)
}

impl Options {
    /// One set for each column of VaR. `series` are in the order of the columns' names.
    fn forecasts(&self, columns: &Columns, series: &[Returns]) -> Result<Vec<Forecasts>> {
        // A tail that is stated outweighs what the name of the profits suggests.
        let pnl = match self.tail {
            Some(_) => series[0].clone().with_name(""),
            None => series[0].clone(),
        };
        let tail = match self.tail {
            Some(Side::Right) => Tail::Right,
            _ => Tail::Left,
        };
        let (var, es) = series[1..].split_at(columns.var.len());
        let one = |(nth, name): (usize, &String)| {
            let paired = Forecasts::paired(name, &pnl, &var[nth], es.get(nth), self.level, tail)?;
            let signed = match self.negative_var {
                true => paired.negated(),
                false => paired,
            };
            Ok(signed
                .with_horizon(self.horizon)?
                .with_overlap(self.overlapping))
        };
        columns.var.iter().enumerate().map(one).collect()
    }

    /// The flags that answer `warnings`, to stand beside them.
    fn advice(&self, warnings: &[Warning]) -> Vec<Notice> {
        let advice = |warning: &Warning| match (warning, self.tail) {
            (Warning::NegativeVar, _) if !self.negative_var => {
                Some("if the file gives a loss as a negative VaR, use --negative-var")
            }
            (Warning::Overlap, _) => Some("if the rows' periods overlap, use --overlapping"),
            (Warning::NamedAsLosses | Warning::OtherTail, None) => {
                Some("if the file gives a loss as positive, use --tail right, or else --tail left")
            }
            _ => None,
        };
        let mut all = Vec::from_iter(warnings.iter().filter_map(advice));
        all.sort_unstable();
        all.dedup();
        let notice = |text| Notice::new(Severity::Caution, "advice", text);
        all.into_iter().map(notice).collect()
    }
}
