//! The reader and its options.

use std::borrow::Cow;
use std::path::Path;

use super::{FromCsv, Note, assemble, text};
use crate::ReturnsError;

/// Where the day, month and year stand in a date such as `01/02/03`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateOrder {
    /// Day, month, year.
    DayFirst,
    /// Month, day, year.
    MonthFirst,
    /// Year, month, day.
    YearFirst,
}

/// The mark before a number's decimals. The other one may separate its thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

/// What to do with different values for one date. Rows that repeat exactly always count once.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Duplicates {
    /// Refuse the file.
    #[default]
    Refuse,
    /// Keep the earliest: by time of day, or else by the direction in which the file runs.
    First,
    /// Keep the latest, which turns intraday prices into daily closes.
    Last,
}

/// Data read from a file, with what the reader chose, skipped or assumed on the way.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Loaded<T> {
    /// The prices or returns, oldest first.
    pub data: T,
    /// Each prints as a sentence for the user. A clean file with a named column has none.
    pub notes: Vec<Note>,
}

/// Reads [`Prices`](crate::Prices), [`Returns`](crate::Returns) or a panel of either from delimited
/// text. Every option overrides something that is otherwise found from the file.
///
/// With no column named it takes the obvious one: for prices the adjusted close, else the close, else
/// a column called price or the like; for returns one called return; else the only numeric column.
///
/// ```
/// use var_returns::PricePanel;
/// use var_returns::files::{CsvReader, DateOrder};
///
/// let file = "date,gold,oil,tin\n01/02/2024,2055,74,26\n02/02/2024,2039,,25\n05/02/2024,2025,73,24";
/// let reader = CsvReader::new().columns(["oil", "gold"]).date_order(DateOrder::DayFirst);
/// let panel = reader.parse::<PricePanel>(file)?.data;
/// assert_eq!((panel.len(), panel.dropped_days()), (2, 1));
/// # Ok::<(), var_returns::ReturnsError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct CsvReader {
    pub(super) columns: Vec<String>,
    pub(super) all_columns: bool,
    pub(super) symbols: Vec<String>,
    pub(super) date_column: Option<String>,
    pub(super) no_dates: bool,
    pub(super) date_order: Option<DateOrder>,
    pub(super) decimal_mark: Option<DecimalMark>,
    pub(super) duplicates: Duplicates,
    pub(super) separator: Option<char>,
    pub(super) encoding: Option<String>,
    pub(super) header_line: Option<usize>,
    pub(super) last_line: Option<usize>,
    pub(super) missing: Vec<String>,
    pub(super) skip_malformed: bool,
}

impl CsvReader {
    /// A reader that finds everything from the file.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a column to read. Letter case, accents and punctuation matter only where they tell two
    /// columns apart. Columns without a name are called `column 1`, `column 2` and so on.
    pub fn column(self, name: impl Into<String>) -> Self {
        self.columns([name])
    }

    /// Adds several columns to read, in this order.
    pub fn columns(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.columns.extend(names.into_iter().map(Into::into));
        self
    }

    /// Reads every asset: each numeric column, or the price column of each symbol where the file has
    /// symbols. Named columns and symbols narrow the choice.
    pub fn all_columns(mut self) -> Self {
        self.all_columns = true;
        self
    }

    /// Adds a symbol to read, from a file with a row for each symbol and day, or with a second header
    /// row of symbols.
    pub fn symbol(self, symbol: impl Into<String>) -> Self {
        self.symbols([symbol])
    }

    /// Adds several symbols to read, in this order.
    pub fn symbols(mut self, symbols: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.symbols.extend(symbols.into_iter().map(Into::into));
        self
    }

    /// Names the column of dates.
    pub fn date_column(mut self, name: impl Into<String>) -> Self {
        (self.date_column, self.no_dates) = (Some(name.into()), false);
        self
    }

    /// Ignores any dates, and takes the rows as oldest first.
    pub fn no_dates(mut self) -> Self {
        (self.date_column, self.no_dates) = (None, true);
        self
    }

    /// States the order of day, month and year in dates that do not show it.
    pub fn date_order(mut self, order: DateOrder) -> Self {
        self.date_order = Some(order);
        self
    }

    /// States the decimal mark.
    pub fn decimal_mark(mut self, mark: DecimalMark) -> Self {
        self.decimal_mark = Some(mark);
        self
    }

    /// Says what to do with different values for one date.
    pub fn duplicates(mut self, rule: Duplicates) -> Self {
        self.duplicates = rule;
        self
    }

    /// States the ASCII character between cells. A space stands for any run of spaces.
    pub fn separator(mut self, separator: char) -> Self {
        self.separator = Some(separator);
        self
    }

    /// States the encoding by its WHATWG label, such as `windows-1250` or `shift_jis`. A byte-order
    /// mark takes precedence.
    pub fn encoding(mut self, label: impl Into<String>) -> Self {
        self.encoding = Some(label.into());
        self
    }

    /// States which line, counted from 1, names the columns. The data follows it; 0 says that the
    /// file has no header.
    pub fn header_line(mut self, line: usize) -> Self {
        self.header_line = Some(line);
        self
    }

    /// Stops after this line, counted from 1, for a file with a second table below the first.
    pub fn last_line(mut self, line: usize) -> Self {
        self.last_line = Some(line);
        self
    }

    /// Adds a marker of a missing value, such as `-999`, to the usual ones.
    pub fn missing(mut self, marker: impl Into<String>) -> Self {
        self.missing.push(marker.into());
        self
    }

    /// Skips and counts rows with a malformed date, number or length, which are otherwise an error.
    pub fn skip_malformed(mut self) -> Self {
        self.skip_malformed = true;
        self
    }

    /// Reads the file at `path`.
    ///
    /// # Errors
    ///
    /// [`ReturnsError::File`] if it cannot be opened, is past a limit of this module, is malformed
    /// or ambiguous, or lacks what was asked for.
    pub fn read<T: FromCsv>(&self, path: impl AsRef<Path>) -> Result<Loaded<T>, ReturnsError> {
        let path = path.as_ref();
        let loaded = text::load(path).and_then(|bytes| assemble::read(self, Cow::Owned(bytes)));
        loaded.map_err(|error| error.in_file(path).into())
    }

    /// Reads a file's contents from memory.
    ///
    /// # Errors
    ///
    /// As [`CsvReader::read`].
    pub fn parse<T: FromCsv>(&self, contents: impl AsRef<[u8]>) -> Result<Loaded<T>, ReturnsError> {
        Ok(assemble::read(self, Cow::Borrowed(contents.as_ref()))?)
    }
}
