//! The options that say how holdings are read and valued.

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use clap::Args;
use var_core::output::FileUses;
use var_core::prelude::*;

use super::file_behind;

#[derive(Debug, Args)]
#[command(next_help_heading = "Valuing holdings")]
pub(crate) struct Valuing {
    /// The book's currency. Rows in another are converted by a series named for the pair, such as EURUSD
    #[arg(long, value_name = "CODE")]
    currency: Option<String>,
    /// The rate for all rows in a currency, such as USD=1/USD; may repeat
    #[arg(long, value_name = "CODE=RATE", value_parser = rate)]
    rate: Vec<(String, String)>,
    /// Name a column of the holdings, as in asset=Slice, or with no name read none so; may repeat
    #[arg(long, value_name = "MEANING=COLUMN", value_parser = column)]
    holdings_column: Vec<(String, String)>,
    /// The dates are those of purchases or trades, which add up to one book
    #[arg(long)]
    lots: bool,
    /// The fund's worth: the base of every percentage, and of a `weight` column
    #[arg(long, value_name = "AMOUNT")]
    nav: Option<f64>,
    /// A curve of continuous zero rates in percent, with a column for each tenor; may repeat
    #[arg(long, value_name = "NAME=FILE", value_parser = named_file)]
    pub(super) zero_curve: Vec<(String, PathBuf)>,
    /// A curve of par yields that are paid twice a year, such as the US Treasury's; may repeat
    #[arg(long, value_name = "NAME=FILE", value_parser = named_file)]
    pub(super) par_curve: Vec<(String, PathBuf)>,
    /// Hold the date in every scenario, so that options and bonds do not age
    #[arg(long)]
    frozen: bool,
    /// Keep the days of the bulk of the book, and fill in what a new listing or a sparse quote lacks
    #[arg(long)]
    fill: bool,
}

impl Valuing {
    /// Refuses a curve if there are no `holdings`. The sample book has no use for one.
    pub(crate) fn check_curves(&self, holdings: &[PathBuf]) -> Result<()> {
        let has_curves = !(self.zero_curve.is_empty() && self.par_curve.is_empty());
        ensure!(
            !has_curves || !holdings.is_empty(),
            "a curve serves only --holdings"
        );
        Ok(())
    }

    /// Refuses the flags that would do nothing, as there is no book.
    pub(crate) fn require_none(&self) -> Result<()> {
        let flags = [
            ("--currency", self.currency.is_some()),
            ("--rate", !self.rate.is_empty()),
            ("--holdings-column", !self.holdings_column.is_empty()),
            ("--lots", self.lots),
            ("--nav", self.nav.is_some()),
        ];
        match flags.iter().find(|(_, is_given)| *is_given) {
            Some((flag, _)) => bail!("{flag} serves only --holdings"),
            None => Ok(()),
        }
    }

    /// `reader` with the flags that say how holdings are read.
    pub(super) fn applied(&self, mut reader: CsvReader) -> CsvReader {
        reader = self.currency.iter().fold(reader, CsvReader::currency);
        for (code, rate) in &self.rate {
            reader = reader.rate(code, rate);
        }
        for (meaning, column) in &self.holdings_column {
            reader = reader.holdings_column(meaning, column);
        }
        if self.lots { reader.lots() } else { reader }
    }

    /// `book` on the terms that the flags give.
    pub(super) fn terms(&self, book: Book) -> Result<Book> {
        let book = if self.fill { book.filled() } else { book };
        let book = if self.frozen { book.frozen() } else { book };
        let book = self.nav.into_iter().try_fold(book, Book::with_nav);
        book.context("--nav")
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

fn pair(text: &str) -> Option<(String, String)> {
    let (name, value) = text.split_once('=')?;
    Some((name.trim().to_owned(), value.trim().to_owned()))
}

fn rate(text: &str) -> Result<(String, String)> {
    let parts = pair(text).filter(|(_, rate)| !rate.is_empty());
    parts.context("write it as USD=1/USD")
}

fn column(text: &str) -> Result<(String, String)> {
    pair(text).context("write it as asset=Slice")
}

fn named_file(text: &str) -> Result<(String, PathBuf)> {
    let parts = text
        .split_once('=')
        .filter(|(name, path)| !name.trim().is_empty() && !path.is_empty());
    let (name, path) = parts.context("write it as eur=rates.csv")?;
    Ok((name.trim().to_owned(), path.into()))
}
