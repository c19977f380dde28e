//! `var validate`.

use anyhow::{Result, ensure};
use clap::{Arg, Parser, ValueEnum};
use var_core::backtest::Warning;
use var_core::prelude::*;
use var_core::returns::files::Origin;

use crate::compare::reporting::Reporting;
use crate::{Input, note};

const SAMPLE: &[u8] = include_bytes!("../data/desk_var.csv");

const EXAMPLES: &str = "\
Examples:
  var validate                                       a made-up desk
  var validate desk.csv                              with columns pnl, var and perhaps es
  var validate desk.xlsx --pnl Actual --var 'VaR 99' --frtb --html report.html
  var validate desk.csv --var ours --var vendor      which of two to trust";

/// Backtests VaR figures that were made elsewhere, against the profit and loss beside them.
///
/// Each row holds a period's profit, and the VaR that was forecast for it beforehand, in the same
/// unit and positive for a loss. In a dated file, a row that lacks either counts as an exception in
/// the traffic light, and a last row with only a VaR is the next one.
#[derive(Debug, Parser)]
#[command(after_help = EXAMPLES, mut_args = for_a_desk)]
pub struct Options {
    /// The column of profit and loss
    #[arg(long, value_name = "NAME", default_value = "pnl")]
    pnl: String,
    /// The column of VaR; repeat it to compare several
    #[arg(long, value_name = "NAME", default_value = "var")]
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
    /// Right if the column given as --pnl is positive for a loss
    #[arg(long, value_enum, ignore_case = true, default_value_t = Side::Left)]
    tail: Side,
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
        "symbol" => arg.help("The desk to read from a file that has rows for several"),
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
        var,
        input,
        reporting,
        ..
    } = options;
    reporting.writing(input.file_uses()).check()?;
    let es = options.es_columns();
    ensure!(
        es.is_empty() || es.len() == var.len(),
        "give --es once for each --var, or not at all"
    );
    let names: Vec<&String> = [&options.pnl].into_iter().chain(var).chain(&es).collect();
    let sample = Origin::memory("the sample desk", SAMPLE);
    let read = input.holding_back(|| input.read_columns(&names, sample))?;
    ensure!(
        read.data.len() == names.len(),
        "--pnl, --var and --es must each name one column of its own"
    );

    let figures = &read.data[1..];
    let tail = match options.tail {
        Side::Left => Tail::Left,
        Side::Right => Tail::Right,
    };
    let mut all = Vec::new();
    for (nth, name) in var.iter().enumerate() {
        let (pnl, es) = (&read.data[0], figures.get(var.len() + nth));
        let forecasts = Forecasts::paired(name, pnl, &figures[nth], es, options.level, tail)?;
        let forecasts = if options.negative_var {
            forecasts.negated()
        } else {
            forecasts
        };
        all.push(
            forecasts
                .with_horizon(options.horizon)?
                .with_overlap(options.overlapping),
        );
    }
    let report =
        Report::from(reporting.criteria(true).compare(&all)?).findings(read.findings.clone());
    if all
        .iter()
        .any(|one| one.warnings().contains(&Warning::NegativeVar))
        && !options.negative_var
    {
        note(
            "note",
            "if the file gives a loss as a negative VaR, use --negative-var",
        );
    }
    reporting.deliver(&report, input)
}

impl Options {
    fn es_columns(&self) -> Vec<String> {
        if !self.es.is_empty() || self.var != ["var"] {
            return self.es.clone();
        }
        let names = match self.input.file() {
            // A file that cannot be read says why when its columns are.
            Some(_) => self.input.asset_names().unwrap_or_default(),
            None => vec!["es".into()],
        };
        names
            .into_iter()
            .filter(|name| name.eq_ignore_ascii_case("es"))
            .take(1)
            .collect()
    }
}
