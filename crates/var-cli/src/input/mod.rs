//! From the command line to a portfolio's returns.

mod advice;
mod books;
mod changes;
mod checked;
mod format;
mod jobs;
mod parts;
mod telling;

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use anyhow::{Context, Result, ensure};
use clap::{Args, ValueEnum};
use var_core::output::FileUses;
use var_core::prelude::*;
use var_core::returns::files::{FromCsv, Loaded, Origin, Problem};
use var_core::returns::{Finding, ReturnsError};

use crate::output::printed_file;
use advice::naming_the_flag;
pub(crate) use advice::{naming_the_flags_in, quoted};
pub(crate) use books::Valuing;
pub use checked::Checked;
pub(crate) use jobs::{NOT_WITH_HOLDINGS, NamedJob};

/// The euro reference rates, which serve when no file is given.
const RATES: &[u8] = include_bytes!("../../data/ecb_eur_fx.csv");

/// The options that say which returns to use.
#[derive(Debug, Args)]
#[command(next_help_heading = "Data")]
pub struct Input {
    /// A table: CSV, a workbook or an archive, or - for standard input. Several files are an asset
    /// each, named by their stems [default: the shipped euro exchange rates, column USD]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The column to read; repeat it for a portfolio
    #[arg(long, value_name = "NAME")]
    column: Vec<String>,
    /// Read every asset in the file
    #[arg(long, conflicts_with = "column")]
    all_columns: bool,
    /// The symbol to read from a file that has several; repeat it for a portfolio
    #[arg(long, value_name = "NAME")]
    symbol: Vec<String>,
    /// An asset to leave out, or the name, type or account of rows of holdings; may repeat
    #[arg(long, value_name = "NAME")]
    exclude: Vec<String>,
    /// A weight for each asset, negative for a short position [default: equal]
    #[arg(long, value_name = "W1,W2,…", value_delimiter = ',', allow_hyphen_values = true, value_parser = weight)]
    weights: Vec<f64>,
    /// What the file holds. Returns are used as they are
    #[arg(long, value_enum, default_value_t = Contents::Prices)]
    input: Contents,
    /// The returns to take from prices [default: log], or the kind of those given
    #[arg(long, value_enum)]
    kind: Option<Kind>,
    /// The unit of the returns taken from prices [default: percent], or of those given
    #[arg(long, value_enum)]
    unit: Option<Scale>,
    /// The date of the first return to use, as YYYY-MM-DD
    #[arg(long, value_name = "DATE")]
    from: Option<Date>,
    /// The date of the last return to use
    #[arg(long, value_name = "DATE")]
    to: Option<Date>,
    #[command(flatten)]
    changes: changes::Changes,
    #[command(flatten)]
    format: format::Format,
    #[arg(skip)]
    origins: OnceLock<Vec<Origin<'static>>>,
    #[arg(skip)]
    telling: telling::Telling,
}

#[derive(Debug, Clone, Copy, PartialEq, ValueEnum)]
enum Contents {
    Prices,
    Returns,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum Kind {
    Log,
    Simple,
    Difference,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum Scale {
    Percent,
    Fraction,
}

/// The returns of some assets and their weights. A single series is a portfolio of one.
#[derive(Debug)]
pub struct Data {
    /// The returns, on the days that all the assets share.
    pub panel: ReturnPanel,
    /// The weights.
    pub portfolio: Portfolio,
}

/// What the files hold, on the days that all the assets share.
pub(crate) enum Table {
    Prices(PricePanel),
    Returns(ReturnPanel),
}

impl Input {
    /// Takes every column if none is named.
    #[must_use]
    pub fn or_all_columns(mut self) -> Self {
        self.all_columns |= self.column.is_empty() && self.symbol.is_empty();
        self
    }

    /// Whether no file, asset or weight was given.
    pub fn is_unset(&self) -> bool {
        let lists = [
            self.files.len(),
            self.column.len(),
            self.symbol.len(),
            self.weights.len(),
        ];
        lists == [0; 4] && !self.all_columns
    }

    /// The first file, if one was given.
    pub fn file(&self) -> Option<&Path> {
        self.files.first().map(PathBuf::as_path)
    }

    pub(crate) fn only_file(&self) -> Option<&Path> {
        self.file().filter(|_| self.files.len() == 1)
    }

    /// The files that every command uses. A command adds those of its own flags, and checks them.
    pub(crate) fn file_uses(&self) -> FileUses {
        FileUses::new()
            .reads("the data", self.files.iter().map(|path| file_behind(path)))
            .writes("the printed output", printed_file())
    }

    pub(crate) fn symbol(&self) -> Option<&str> {
        self.symbol.first().map(String::as_str)
    }

    /// The data of [`Input::read`] alone.
    ///
    /// # Errors
    ///
    /// As [`Input::read`].
    pub fn load(&self) -> Result<Data> {
        Ok(self.read()?.data)
    }

    /// Reads the files, and tells standard error what was skipped, assumed or found.
    ///
    /// # Errors
    ///
    /// If a file cannot be read, the options do not fit it, or it has findings under `--strict`.
    pub fn read(&self) -> Result<Checked<Data>> {
        let read = self
            .table(&self.reader()?, self.is_portfolio())
            .map_err(naming_the_flag)?;
        let panel = match &read.data {
            Table::Prices(prices) => self.returns_of(prices, &read.findings)?,
            Table::Returns(returns) => self.as_given(returns.clone()),
        };
        self.enforce(&read.findings)?;
        let portfolio = match self.weights.as_slice() {
            [] => Portfolio::equal(),
            weights => Portfolio::new(weights).context("--weights")?,
        };
        portfolio.holdings(&panel).context("--weights")?;
        Ok(read.map(|_| Data { panel, portfolio }))
    }

    /// The values as they stand: of the chosen assets, else of the obvious one, else of all.
    pub(crate) fn read_any(&self) -> Result<Checked<Table>> {
        use Problem::{AmbiguousColumn, SeveralSymbols};
        let reader = self.reader()?;
        let read = match self.table(&reader, self.is_portfolio()) {
            Err(ReturnsError::File(error))
                if matches!(
                    error.problem(),
                    AmbiguousColumn { .. } | SeveralSymbols { .. }
                ) =>
            {
                self.table(&reader.all_columns(), true)
            }
            read => read,
        };
        read.map_err(naming_the_flag)
    }

    fn is_portfolio(&self) -> bool {
        let lists = [self.files.len(), self.column.len(), self.symbol.len()];
        self.all_columns || lists.iter().any(|&count| count > 1)
    }

    /// A reader with every flag but those that choose assets.
    fn plain_reader(&self) -> Result<CsvReader> {
        if let (Some(from), Some(to)) = (self.from, self.to) {
            ensure!(from <= to, "--from {from} is after --to {to}");
        }
        let reader = self.format.reader().between(self.from, self.to);
        Ok(self.changes.applied(reader))
    }

    fn reader(&self) -> Result<CsvReader> {
        let mut reader = self.plain_reader()?.columns(&self.column);
        if self.all_columns {
            reader = reader.all_columns();
        } else if self.files.is_empty() && self.column.is_empty() {
            reader = reader.column("USD");
        }
        Ok(self
            .exclude
            .iter()
            .fold(reader.symbols(&self.symbol), CsvReader::exclude))
    }

    fn origins(&self) -> Result<&[Origin<'static>], ReturnsError> {
        if let Some(origins) = self.origins.get() {
            return Ok(origins);
        }
        let origins = match self.files.as_slice() {
            [] => vec![Origin::memory("the shipped rates", RATES)],
            files => files
                .iter()
                .map(|path| origin(path))
                .collect::<Result<_, _>>()?,
        };
        Ok(self.origins.get_or_init(|| origins))
    }

    fn table(&self, reader: &CsvReader, many: bool) -> Result<Checked<Table>, ReturnsError> {
        Ok(match (self.input, many) {
            (Contents::Prices, true) => self.read_as(reader)?.map(Table::Prices),
            (Contents::Returns, true) => self.read_as(reader)?.map(Table::Returns),
            (Contents::Prices, false) => self
                .read_as::<Prices>(reader)?
                .map(|it| Table::Prices(it.into())),
            (Contents::Returns, false) => self
                .read_as::<Returns>(reader)?
                .map(|it| Table::Returns(it.into())),
        })
    }

    fn read_as<T: FromCsv>(&self, reader: &CsvReader) -> Result<Checked<T>, ReturnsError> {
        let loaded: Loaded<T> = reader.read_files(self.origins()?)?;
        Ok(self.told(loaded, false))
    }

    fn returns_of(&self, prices: &PricePanel, findings: &[Finding]) -> Result<ReturnPanel> {
        let kind = match self.kind.unwrap_or(Kind::Log) {
            Kind::Log => ReturnKind::Log,
            Kind::Simple => ReturnKind::Simple,
            Kind::Difference => ReturnKind::Difference,
        };
        let returns = prices
            .returns(kind)
            .map_err(|error| self.explained(error, findings))?;
        Ok(match (kind, self.unit) {
            (ReturnKind::Difference, _) | (_, Some(Scale::Fraction)) => returns,
            _ => returns.in_percent()?,
        })
    }

    fn as_given(&self, returns: ReturnPanel) -> ReturnPanel {
        let unit = self.unit.map(|unit| match unit {
            Scale::Percent => Unit::Percent,
            Scale::Fraction => Unit::Fraction,
        });
        let convention = match (self.kind, unit.or(returns.convention().unit())) {
            (Some(Kind::Difference), _) => Convention::difference(),
            (Some(Kind::Log), Some(unit)) => Convention::log(unit),
            (Some(Kind::Simple), Some(unit)) => Convention::simple(unit),
            _ => returns.convention(),
        };
        returns.with_convention(convention)
    }
}

/// Standard input may come from a file too.
fn file_behind(path: &Path) -> &Path {
    match path == "-" {
        true => Path::new("/dev/stdin"),
        false => path,
    }
}

/// A pipe can be read only once, so its contents are kept.
fn origin(path: &Path) -> Result<Origin<'static>, ReturnsError> {
    if path == "-" {
        return Origin::stream("standard input", std::io::stdin().lock());
    }
    let is_pipe = path.metadata().is_ok_and(|it| !it.is_file());
    match is_pipe.then(|| std::fs::File::open(path)) {
        Some(Ok(pipe)) => Origin::stream(path, pipe),
        _ => Ok(Origin::path(path)),
    }
}

fn weight(text: &str) -> Result<f64, std::num::ParseFloatError> {
    text.trim().parse()
}
