//! Why a file was refused, where, and which option settles it.

use std::fmt;
use std::path::{Path, PathBuf};

use crate::error::list;
use crate::{Date, ReturnsError};

/// Why a file was refused.
///
/// Its message ends with the [`CsvReader`](super::CsvReader) method that settles the matter. A
/// program with options of its own prints [`FileError::cause`] and maps [`FileError::setting`].
///
/// ```
/// use var_returns::files::{CsvReader, Setting};
/// use var_returns::{Prices, ReturnsError};
///
/// let outcome = CsvReader::new().parse::<Prices>("date,close\n01/02/2024,10\n01/03/2024,11\n");
/// let Err(ReturnsError::File(error)) = outcome else { panic!("the dates are ambiguous") };
/// assert_eq!((error.line(), error.setting()), (Some(2), Some(Setting::DateOrder)));
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct FileError(Box<Details>);

#[derive(Clone, Debug, PartialEq)]
struct Details {
    problem: Problem,
    path: Option<PathBuf>,
    line: Option<usize>,
    setting: Option<Setting>,
}

/// An option of [`CsvReader`](super::CsvReader). It prints as the name of its method.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Setting {
    /// Which column to read.
    Column,
    /// Which symbol to read.
    Symbol,
    /// Which column holds the dates.
    DateColumn,
    /// Reading without dates.
    NoDates,
    /// The order of day, month and year.
    DateOrder,
    /// The decimal mark.
    DecimalMark,
    /// Which of several values for one date to keep.
    Duplicates,
    /// The character between cells.
    Separator,
    /// The text encoding.
    Encoding,
    /// Which line names the columns.
    HeaderLine,
    /// Where the table ends.
    LastLine,
    /// Skipping malformed rows.
    SkipMalformed,
}

/// What is wrong with a file.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its fields are")]
pub enum Problem {
    /// The operating system could not read it.
    #[error("cannot read the file: {message}")]
    Io {
        kind: std::io::ErrorKind,
        message: String,
    },
    /// It is past one of the limits.
    #[error("there are more than {limit} {what}, which is the limit")]
    TooLarge { what: &'static str, limit: usize },
    /// It is another kind of file.
    #[error("this is {kind}, not delimited text; save or export it as CSV")]
    NotText { kind: &'static str },
    /// An option's value cannot be used.
    #[error("`{value}` is not {expected}")]
    InvalidOption {
        value: String,
        expected: &'static str,
    },
    /// Some bytes are not text in the file's encoding.
    #[error("the text is not valid {encoding}")]
    Undecodable { encoding: &'static str },
    /// It holds no table of numbers.
    #[error("there are no rows of data")]
    NoData,
    /// Its days are columns.
    #[error("the dates run along this row; the reader needs a row for each day")]
    Transposed,
    /// A comma may separate cells or mark decimals.
    #[error("`{text}` could be one number or several cells")]
    AmbiguousSeparator { text: String },
    /// No one column is the obvious choice.
    #[error("several columns could be meant: {}", list(candidates))]
    AmbiguousColumn { candidates: Vec<String> },
    /// No column has the name asked for.
    #[error("there is no column `{name}`; the columns are {}", list(available))]
    UnknownColumn {
        name: String,
        available: Vec<String>,
    },
    /// No column holds numbers.
    #[error("no column holds numbers; the columns are {}", list(available))]
    NoNumericColumn { available: Vec<String> },
    /// The file holds several symbols and one is needed.
    #[error("the file holds several symbols: {}", list(symbols))]
    SeveralSymbols { symbols: Vec<String> },
    /// No row or column has the symbol asked for.
    #[error("there is no symbol `{name}`{}", among(available))]
    UnknownSymbol {
        name: String,
        available: Vec<String>,
    },
    /// A row of a file with symbols has none.
    #[error("the row has no symbol")]
    NoSymbol,
    /// A chosen column or symbol has only missing values.
    #[error("`{name}` has no values")]
    NoValues { name: String },
    /// The chosen columns or symbols never all have a value on one day.
    #[error("there is no day on which all the chosen columns have a value")]
    NoCommonDays,
    /// A number could be read with either decimal mark.
    #[error("the mark in `{text}` in column `{column}` could separate decimals or thousands")]
    AmbiguousNumber { text: String, column: String },
    /// A cell is neither a number nor a marker of a missing value.
    #[error("`{text}` in column `{column}` is not a finite number written like the others")]
    BadNumber { text: String, column: String },
    /// A column mixes currencies, or percentages with plain numbers.
    #[error("`{text}` in column `{column}` is in another unit than the values before it")]
    MixedUnits { text: String, column: String },
    /// The dates could be read in more than one order.
    #[error("`{text}` could be {one} or {other}, and the other dates do not settle which")]
    AmbiguousDate {
        text: String,
        one: Date,
        other: Date,
    },
    /// Some dates seem to have day and month exchanged, as a spreadsheet in another locale does.
    #[error("{date} is out of sequence, as though day and month were exchanged in some rows")]
    MixedDateOrder { date: Date },
    /// Two-digit years that follow no sequence.
    #[error(
        "the century of the two-digit year cannot be told; save the file with four-digit years"
    )]
    UnknownCentury,
    /// A cell of the date column is not a date.
    #[error("`{text}` in column `{column}` is not a date written like the others")]
    BadDate { text: String, column: String },
    /// The date column is in no spelling that the reader knows.
    #[error("column `{column}` seems to hold dates, but `{text}` is in no known spelling")]
    UnknownDates { text: String, column: String },
    /// Series stand side by side, each with its own dates.
    #[error("columns `{one}` and `{other}` hold different dates for the same row")]
    SeveralDateColumns { one: String, other: String },
    /// One date has different values.
    #[error("{date} has different values here and on line {other_line}")]
    DuplicateDate { date: Date, other_line: usize },
    /// A row's cells do not line up with the columns.
    #[error(
        "the row has {found} cells where the table has {expected}; a cell is missing, \
         or a separator inside one is not quoted"
    )]
    RowLength { found: usize, expected: usize },
    /// Text stands between rows of data.
    #[error("`{text}` is not a row of data, yet more data follows it")]
    Interrupted { text: String },
    /// A quotation mark swallows the rows after it.
    #[error("a quotation mark opened here runs on over the next rows")]
    UnclosedQuote,
    /// The values do not make a valid series or panel.
    #[error(transparent)]
    Invalid(Box<ReturnsError>),
}

fn among(symbols: &[String]) -> String {
    match symbols {
        [] => "; the file has no column of symbols".to_owned(),
        _ => format!("; the symbols are {}", list(symbols)),
    }
}

impl Problem {
    pub(super) fn at(self, line: usize) -> FileError {
        let mut error = FileError::from(self);
        error.0.line = Some(line);
        error
    }

    fn usual_setting(&self) -> Option<Setting> {
        Some(match self {
            Self::Undecodable { .. } => Setting::Encoding,
            Self::AmbiguousSeparator { .. } => Setting::Separator,
            Self::AmbiguousColumn { .. } | Self::UnknownColumn { .. } => Setting::Column,
            Self::SeveralSymbols { .. } | Self::UnknownSymbol { .. } => Setting::Symbol,
            Self::AmbiguousNumber { .. } => Setting::DecimalMark,
            Self::AmbiguousDate { .. } | Self::MixedDateOrder { .. } => Setting::DateOrder,
            Self::UnknownDates { .. } => Setting::NoDates,
            Self::SeveralDateColumns { .. } => Setting::DateColumn,
            Self::DuplicateDate { .. } => Setting::Duplicates,
            Self::Interrupted { .. } => Setting::LastLine,
            Self::BadNumber { .. }
            | Self::BadDate { .. }
            | Self::RowLength { .. }
            | Self::NoSymbol => Setting::SkipMalformed,
            _ => return None,
        })
    }
}

impl FileError {
    /// What is wrong.
    pub fn problem(&self) -> &Problem {
        &self.0.problem
    }

    /// The file, unless it was read from memory.
    pub fn path(&self) -> Option<&Path> {
        self.0.path.as_deref()
    }

    /// The line at fault, counted from 1, if there is one.
    pub fn line(&self) -> Option<usize> {
        self.0.line
    }

    /// The option that settles the matter, if one does.
    pub fn setting(&self) -> Option<Setting> {
        self.0.setting
    }

    /// The message without its advice: the file, the line and the problem.
    pub fn cause(&self) -> String {
        let place = match (self.path(), self.line()) {
            (Some(path), Some(line)) => format!("{}, line {line}: ", path.display()),
            (Some(path), None) => format!("{}: ", path.display()),
            (None, Some(line)) => format!("line {line}: "),
            (None, None) => String::new(),
        };
        format!("{place}{}", self.problem())
    }

    pub(super) fn in_file(mut self, path: &Path) -> Self {
        self.0.path = Some(path.to_owned());
        self
    }

    pub(super) fn settled_by(mut self, setting: impl Into<Option<Setting>>) -> Self {
        self.0.setting = setting.into();
        self
    }
}

impl From<Problem> for FileError {
    fn from(problem: Problem) -> Self {
        Self(Box::new(Details {
            setting: problem.usual_setting(),
            problem,
            path: None,
            line: None,
        }))
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.cause())?;
        match self.setting() {
            Some(setting) => write!(f, " (settle it with `CsvReader::{setting}`)"),
            None => Ok(()),
        }
    }
}

impl std::error::Error for FileError {}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Column => "column",
            Self::Symbol => "symbol",
            Self::DateColumn => "date_column",
            Self::NoDates => "no_dates",
            Self::DateOrder => "date_order",
            Self::DecimalMark => "decimal_mark",
            Self::Duplicates => "duplicates",
            Self::Separator => "separator",
            Self::Encoding => "encoding",
            Self::HeaderLine => "header_line",
            Self::LastLine => "last_line",
            Self::SkipMalformed => "skip_malformed",
        })
    }
}

/// Text from a file made fit for a message: short, on one line, with no terminal control codes.
pub(super) fn excerpt(text: &str) -> String {
    printable(text, 60)
}

pub(super) fn printable(text: &str, most: usize) -> String {
    let mut characters = text.chars().map(|c| if c.is_control() { ' ' } else { c });
    let mut shown: String = characters.by_ref().take(most).collect();
    shown.extend(characters.next().map(|_| '…'));
    shown
}

pub(super) fn within(what: &'static str, found: usize, limit: usize) -> Result<(), Problem> {
    if found > limit {
        return Err(Problem::TooLarge { what, limit });
    }
    Ok(())
}
