//! The flags of `var compare`, and the study that they ask for.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::Result;
use clap::{Parser, ValueEnum};
use var_core::prelude::*;

use super::reporting::Reporting;
use crate::input::{NOT_WITH_HOLDINGS, Valuing};
use crate::{Input, level};

const WINDOW: usize = 1000;

const EXAMPLES: &str = "\
Examples:
  var compare prices.csv --html report.html             the usual models, with plots
  var compare prices.csv --model hs --model gjr-t/evt --level 0.975 --horizon 10
  var compare prices.csv --holdings book.csv            a book, in money
  var compare stocks.csv --each --refit 20              every column, in one table
  var compare prices.csv --save study.json              today, and then each day:
  var compare prices.csv --append study.json

Ctrl-C ends a run early, and reports and saves the days that are done.";

/// Backtests VaR models on a rolling window, and prints the verdict and the next VaR and ES.
///
/// Windows, horizons and refits are counted in the periods of the data: days, weeks or bars.
#[derive(Debug, Parser)]
#[command(after_help = EXAMPLES)]
pub struct Options {
    #[arg(long, value_name = "NAME", help = model_help())]
    model: Vec<String>,
    /// A confidence; may repeat [default: 0.99]
    #[arg(long, value_parser = level)]
    level: Vec<Level>,
    /// A horizon; may repeat [default: 1]
    #[arg(long, value_name = "PERIODS")]
    horizon: Vec<usize>,
    /// Left is a long position and right a short one [default: left]
    #[arg(long, value_enum, ignore_case = true)]
    tail: Option<Tails>,
    /// The number of returns that each fit sees [default: 1000]
    #[arg(long, value_name = "PERIODS")]
    window: Option<usize>,
    /// Let the window grow from that length
    #[arg(long)]
    expanding: bool,
    /// The time from one estimation to the next [default: 1]
    #[arg(long, value_name = "PERIODS")]
    refit: Option<usize>,
    /// Test multi-day forecasts every day, not on separate periods
    #[arg(long)]
    overlapping: bool,
    /// The seed of simulated paths [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// A file of positions, to test in money; repeat it for several books over the same fits
    #[arg(long, value_name = "FILE", conflicts_with_all = NOT_WITH_HOLDINGS, conflicts_with_all = ["each", "value"])]
    pub(super) holdings: Vec<PathBuf>,
    /// Study each asset of the file by itself, and give one table
    #[arg(long, conflicts_with_all = ["weights", "value", "save", "append"])]
    pub(super) each: bool,
    /// The position's value, or units held for price differences, to give the next risk in money
    #[arg(long, value_name = "AMOUNT")]
    pub(super) value: Option<f64>,
    /// Save the study to this file
    #[arg(long, value_name = "PATH")]
    pub(super) save: Option<PathBuf>,
    /// Add the data's new days to the study in this file, whose models and settings are then the
    /// defaults. The file is replaced, unless --save names another
    #[arg(long, value_name = "PATH")]
    pub(super) append: Option<PathBuf>,
    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N")]
    pub(super) threads: Option<NonZeroUsize>,
    /// Report every backtest, not only the usual ones
    #[arg(long)]
    pub(super) all_tests: bool,
    #[command(flatten)]
    pub(super) reporting: Reporting,
    #[command(flatten)]
    pub(super) valuing: Valuing,
    #[command(flatten)]
    pub(super) input: Input,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum Tails {
    Left,
    Right,
    Both,
}

fn model_help() -> String {
    let usual = Rolling::USUAL_MODELS.join(" ");
    format!("A model, as [MEAN+]VOLATILITY[-LAW][/QUANTILE]; may repeat [default: {usual}]")
}

impl Options {
    pub(super) fn models(&self, earlier: Option<&Study>) -> Result<Vec<NamedModel>> {
        let names = match (&self.model[..], earlier) {
            ([], Some(study)) => study.models().into_iter().map(without_repeat).collect(),
            ([], None) => Rolling::USUAL_MODELS.to_vec(),
            (names, _) => names.iter().map(String::as_str).collect(),
        };
        Ok(names
            .into_iter()
            .map(str::parse)
            .collect::<Result<_, _>>()?)
    }

    /// Refuses an output that cannot be written, or is an input or another output.
    pub(super) fn check_files(&self) -> Result<()> {
        let uses = self.valuing.reading(&self.holdings, self.input.file_uses());
        let uses = self.reporting.writing(uses);
        // The new study may take the place of the earlier one, and nothing else may.
        let keeping = uses.clone().reads("the study of --append", &self.append);
        keeping.check()?;
        let saving = match &self.save {
            Some(_) => uses.writes("--save", &self.save),
            None => uses.writes("--append", &self.append),
        };
        Ok(saving.check()?)
    }

    /// The settings given, and for the rest those of the `earlier` study or the usual ones.
    pub(super) fn rolling(&self, earlier: Option<&Study>) -> Rolling {
        let window = self.window.or(earlier.map(Study::window)).unwrap_or(WINDOW);
        let mut rolling = match self.expanding || earlier.is_some_and(Study::is_expanding) {
            true => Rolling::expanding(window),
            false => Rolling::window(window),
        };
        let given = Some(self.level.clone()).filter(|levels| !levels.is_empty());
        if let Some(levels) = given.or(earlier.map(Study::levels)) {
            rolling = rolling.levels(levels);
        }
        if let Some(study) = earlier {
            rolling = rolling.appending_to(study);
        }
        let horizons = Some(self.horizon.clone()).filter(|horizons| !horizons.is_empty());
        let tails = self.tail.map(|tails| match tails {
            Tails::Left => vec![Tail::Left],
            Tails::Right => vec![Tail::Right],
            Tails::Both => vec![Tail::Left, Tail::Right],
        });
        rolling
            .horizons(horizons.or(earlier.map(Study::horizons)).unwrap_or(vec![1]))
            .tails(
                tails
                    .or(earlier.map(Study::tails))
                    .unwrap_or(vec![Tail::Left]),
            )
            .refit(self.refit.or(earlier.map(Study::refit)).unwrap_or(1))
            .overlapping(self.overlapping || earlier.is_some_and(Study::is_overlapping))
            .seed(self.seed.or(earlier.map(Study::seed)).unwrap_or(0))
    }
}

/// `garch` for `garch#2`.
fn without_repeat(name: &str) -> &str {
    let split = name.rsplit_once('#');
    split
        .filter(|(_, count)| count.parse::<usize>().is_ok())
        .map_or(name, |(own, _)| own)
}
