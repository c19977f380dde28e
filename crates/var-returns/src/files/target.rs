//! Reading, and the things that a file can be read as.

use std::path::Path;

use super::note::Notes;
use super::origin::Origin;
use super::prepare::{Prepared, prepare};
use super::select::Request;
use super::{CsvReader, FileError, Note, Problem, gather, holdings};
use crate::adjustment::Adjustment;
use crate::table::Table;
use crate::{Book, Finding, FindingKind, PricePanel, Prices, ReturnPanel, Returns, ReturnsError};

/// Data read from a file, with what the reader chose, skipped or assumed on the way.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Loaded<T> {
    /// The prices or returns, oldest first.
    pub data: T,
    /// Each prints as a sentence for the user. A clean file with a named column has none.
    pub notes: Vec<Note>,
    /// What looks like a fault in the data. Show these beside any figure that is made from it.
    pub findings: Vec<Finding>,
}

impl CsvReader {
    /// Reads the file at `path`.
    ///
    /// ```
    /// use var_returns::files::{CsvReader, Setting};
    /// use var_returns::{Prices, ReturnsError};
    ///
    /// # let path = std::env::temp_dir().join(format!("metals-{}.csv", std::process::id()));
    /// std::fs::write(&path, "date,gold,tin\n2024-01-02,2059.0,25.2\n2024-01-03,2041.5,25.3")?;
    /// let loaded = CsvReader::new().column("gold").read::<Prices>(&path)?;
    /// assert_eq!((loaded.data.values(), loaded.findings), (&[2059.0, 2041.5][..], vec![]));
    ///
    /// let Err(ReturnsError::File(error)) = CsvReader::new().read::<Prices>(&path) else {
    ///     panic!("either column could be meant");
    /// };
    /// assert_eq!(error.setting(), Some(Setting::Column));
    /// # std::fs::remove_file(path)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ReturnsError::File`] if it cannot be opened, is past a limit of this module, is malformed
    /// or ambiguous, or lacks what was asked for; [`ReturnsError::EmptyDateRange`] and others if
    /// its data cannot be cut, repaired or resampled as asked.
    pub fn read<T: FromCsv>(&self, path: impl AsRef<Path>) -> Result<Loaded<T>, ReturnsError> {
        self.read_files(&[Origin::path(path)])
    }

    /// Reads several files as one. Among several, a file that gives one series names it by its stem.
    ///
    /// ```
    /// use var_returns::PricePanel;
    /// use var_returns::files::{CsvReader, Origin};
    ///
    /// let files = [
    ///     Origin::memory("AAPL.csv", &b"Date,Open,Close\n2024-01-02,187.1,185.6"[..]),
    ///     Origin::memory("MSFT.csv", &b"Date,Open,Close\n2024-01-02,373.9,370.9"[..]),
    /// ];
    /// let panel = CsvReader::new().read_files::<PricePanel>(&files)?.data;
    /// assert_eq!(panel.names(), ["AAPL", "MSFT"]);
    ///
    /// let misspelt = CsvReader::new().assets(["APPL"]).read_files::<PricePanel>(&files);
    /// assert!(misspelt.unwrap_err().to_string().contains("the nearest names are `AAPL`"));
    /// # Ok::<(), var_returns::ReturnsError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`CsvReader::read`], or [`ReturnsError::NoCommonDates`].
    pub fn read_files<T: FromCsv>(&self, files: &[Origin<'_>]) -> Result<Loaded<T>, ReturnsError> {
        T::load(self, files)
    }

    /// Reads a file's contents from memory.
    ///
    /// # Errors
    ///
    /// As [`CsvReader::read`].
    pub fn parse<T: FromCsv>(&self, contents: impl AsRef<[u8]>) -> Result<Loaded<T>, ReturnsError> {
        self.read_files(&[Origin::unnamed(contents.as_ref())])
    }
}

/// What a [`CsvReader`] can produce: [`Prices`] or [`Returns`]; a [`PricePanel`] or [`ReturnPanel`],
/// on the days that its assets share; a `Vec` of either series, each on its own days; or a [`Book`].
pub trait FromCsv: sealed::Target {}

mod sealed {
    use super::{CsvReader, Loaded, Origin, ReturnsError};

    pub trait Target: Sized {
        fn load(reader: &CsvReader, files: &[Origin<'_>]) -> Result<Loaded<Self>, ReturnsError>;
    }
}

use sealed::Target;

#[derive(Clone, Copy, PartialEq)]
enum Form {
    One,
    Each,
    Panel,
}

fn load(
    reader: &CsvReader,
    files: &[Origin<'_>],
    (prices, form): (bool, Form),
) -> Result<Prepared, ReturnsError> {
    let blame = |error: FileError| match files {
        [only] => only.blame(error),
        _ => error,
    };
    let request = Request {
        prices,
        many: form != Form::One,
        ..Request::default()
    };
    let extract = gather::read(files, reader, request).map_err(blame)?;
    let undated = extract.series.iter().any(|one| one.last_date().is_none());
    let problem = match (form, extract.series.len()) {
        (Form::One | Form::Panel, 0) => Some(Problem::NoData),
        (Form::One, 2..) => Some(Problem::AmbiguousColumn {
            candidates: extract
                .series
                .iter()
                .map(|it| it.names()[0].clone())
                .collect(),
        }),
        _ if undated && files.len() > 1 => {
            let job = "aligning several files";
            Some(Problem::Invalid(Box::new(ReturnsError::NoDates { job })))
        }
        _ => None,
    };
    if let Some(problem) = problem {
        return Err(blame(problem.into()).into());
    }
    let explained = |error| match error {
        ReturnsError::File(error) => blame(error).into(),
        ReturnsError::NoCommonDates { .. } if files.len() == 1 => {
            blame(Problem::NoCommonDays.into()).into()
        }
        ReturnsError::DuplicateColumn { .. } => {
            blame(Problem::Invalid(Box::new(error)).into()).into()
        }
        other => other,
    };
    prepare(extract, reader, prices, form != Form::Each).map_err(explained)
}

impl Prepared {
    fn table(&mut self) -> Table {
        self.tables.swap_remove(0)
    }

    fn columns(&mut self) -> impl Iterator<Item = Table> + use<> {
        let tables = std::mem::take(&mut self.tables);
        tables.into_iter().flat_map(Table::into_columns)
    }

    fn adjustment(&self, name: &String) -> Adjustment {
        self.adjustments.get(name).cloned().unwrap_or_default()
    }

    fn prices(&self, table: Table) -> Prices {
        let adjustment = self.adjustment(&table.names()[0]);
        Prices { table, adjustment }
    }
}

macro_rules! target {
    ($target:ty, $shape:expr, $build:expr) => {
        impl FromCsv for $target {}

        impl Target for $target {
            fn load(
                reader: &CsvReader,
                files: &[Origin<'_>],
            ) -> Result<Loaded<Self>, ReturnsError> {
                let build: fn(&mut Prepared) -> Self = $build;
                let mut prepared = load(reader, files, $shape)?;
                Ok(Loaded {
                    data: build(&mut prepared),
                    notes: prepared.notes.0,
                    findings: prepared.findings,
                })
            }
        }
    };
}

target!(Prices, (true, Form::One), |it| {
    let table = it.table();
    it.prices(table)
});
target!(Returns, (false, Form::One), |it| Self::from_table(
    it.table()
)
.with_convention(it.convention));
target!(ReturnPanel, (false, Form::Panel), |it| Self::from_table(
    it.table()
)
.with_convention(it.convention));
target!(Vec<Prices>, (true, Form::Each), |it| {
    it.columns().map(|table| it.prices(table)).collect()
});
target!(Vec<Returns>, (false, Form::Each), |it| {
    let convention = it.convention;
    let columns = it.columns().map(Returns::from_table);
    columns.map(|one| one.with_convention(convention)).collect()
});
target!(PricePanel, (true, Form::Panel), |it| {
    let cuts = it.findings.iter().cloned();
    let is_cut = |kind| matches!(kind, FindingKind::LateStart | FindingKind::EarlyEnd);
    Self {
        cuts: cuts.filter(|finding| is_cut(finding.kind())).collect(),
        adjustments: it.tables[0]
            .names()
            .iter()
            .map(|name| it.adjustment(name))
            .collect(),
        table: it.table(),
        dropped_days: it.dropped_days,
    }
});

impl FromCsv for Book {}

impl Target for Book {
    fn load(reader: &CsvReader, files: &[Origin<'_>]) -> Result<Loaded<Self>, ReturnsError> {
        let mut notes = Notes::default();
        Ok(Loaded {
            data: holdings::book(files, reader, &mut notes)?,
            notes: notes.0,
            findings: Vec::new(),
        })
    }
}

macro_rules! read_csv {
    ($target:ty, $reader:expr, $summary:literal) => {
        impl $target {
            #[doc = $summary]
            ///
            /// [`CsvReader`] has the options, and also tells what was skipped, assumed or found.
            ///
            /// # Errors
            ///
            /// As [`CsvReader::read`].
            pub fn read_csv(path: impl AsRef<Path>) -> Result<Self, ReturnsError> {
                Ok($reader.read(path)?.data)
            }
        }
    };
}

read_csv!(
    Prices,
    CsvReader::new(),
    "Reads a file's adjusted close, else its close, else its only numeric column."
);
read_csv!(
    Returns,
    CsvReader::new(),
    "Reads a file's column of returns, or its only numeric column, as the values stand."
);
read_csv!(
    PricePanel,
    CsvReader::new().all_columns(),
    "Reads every asset in a file, on the days when all have a price."
);
read_csv!(
    ReturnPanel,
    CsvReader::new().all_columns(),
    "Reads every asset in a file, on the days when all have a return, as the values stand."
);
read_csv!(
    Book,
    CsvReader::new(),
    "Reads holdings, as they are typed or exported: an asset on each row, with its quantity, value or weight."
);
