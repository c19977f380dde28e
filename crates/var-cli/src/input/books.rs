//! The options that say how holdings are valued.

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;
use var_core::output::FileUses;

use super::file_behind;

#[derive(Debug, Args)]
#[command(next_help_heading = "Valuing holdings")]
pub(crate) struct Valuing {
    /// A curve of continuous zero rates in percent, with a column for each tenor; may repeat
    #[arg(long, value_name = "NAME=FILE", value_parser = named_file)]
    pub(super) zero_curve: Vec<(String, PathBuf)>,
    /// A curve of par yields that are paid twice a year, such as the US Treasury's; may repeat
    #[arg(long, value_name = "NAME=FILE", value_parser = named_file)]
    pub(super) par_curve: Vec<(String, PathBuf)>,
    /// Hold the date in every scenario, so that options and bonds do not age
    #[arg(long)]
    pub(super) frozen: bool,
    /// Keep the days of the bulk of the book, and fill in what a new listing or a sparse quote lacks
    #[arg(long)]
    pub(super) fill: bool,
}

impl Valuing {
    pub(crate) fn has_curves(&self) -> bool {
        !(self.zero_curve.is_empty() && self.par_curve.is_empty())
    }

    /// `uses` with the files of `holdings` and of the curves.
    pub(crate) fn reading(&self, holdings: &[PathBuf], uses: FileUses) -> FileUses {
        let curves = self.zero_curve.iter().chain(&self.par_curve);
        uses.reads(
            "the holdings",
            holdings.iter().map(|path| file_behind(path)),
        )
        .reads("a curve", curves.map(|(_, path)| file_behind(path)))
    }
}

fn named_file(text: &str) -> Result<(String, PathBuf)> {
    let parts = text
        .split_once('=')
        .filter(|(name, path)| !name.trim().is_empty() && !path.is_empty());
    let (name, path) = parts.context("write it as eur=rates.csv")?;
    Ok((name.trim().to_owned(), path.into()))
}
