//! The reader and its options.

use var_tables::{DateOrder, DecimalMark};

use crate::{Date, Period, Repair};

/// What to do with different values for one date. Rows that repeat exactly always count once.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Duplicates {
    /// Refuse the file, unless its rows are bars within the day, each with its own time.
    #[default]
    Refuse,
    /// Keep the earliest: by time of day, or else by the direction in which the file runs.
    First,
    /// Keep the latest, which turns intraday prices into daily closes.
    Last,
}

/// Reads [`Prices`](crate::Prices), [`Returns`](crate::Returns), a panel of either or a
/// [`Book`](crate::Book) from a table. Every option overrides something that is otherwise found from the file.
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
    pub(super) assets: Option<Vec<String>>,
    pub(super) excluded: Vec<String>,
    pub(super) sheet: Option<String>,
    pub(super) newest_first: bool,
    pub(super) day_zero: Option<Date>,
    pub(super) range: (Option<Date>, Option<Date>),
    pub(super) repairs: Vec<Repair>,
    pub(super) period: Option<Period>,
    pub(super) carry: usize,
    pub(super) separately: bool,
    pub(super) unchecked: bool,
    pub(super) holdings_columns: Vec<(String, String)>,
    pub(super) currency: Option<String>,
    pub(super) rates: Vec<(String, String)>,
    pub(super) lots: bool,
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

    /// Reads these assets, in this order and under these names. Each is a column, a symbol, or the
    /// stem of a file that holds one asset. [`CsvReader::column`] then says which price to take.
    pub fn assets(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.assets
            .get_or_insert_default()
            .extend(names.into_iter().map(Into::into));
        self
    }

    /// Leaves out an asset that would otherwise be read. Of holdings it leaves out the rows with
    /// this asset, name, type, class or account, and the book says what share they were.
    pub fn exclude(mut self, name: impl Into<String>) -> Self {
        self.excluded.push(name.into());
        self
    }

    /// Names the sheet of a workbook, or the file in a zip archive.
    pub fn sheet(mut self, name: impl Into<String>) -> Self {
        self.sheet = Some(name.into());
        self
    }

    /// Names the column of dates.
    pub fn date_column(mut self, name: impl Into<String>) -> Self {
        (self.date_column, self.no_dates) = (Some(name.into()), false);
        self
    }

    /// Ignores any dates, and takes the rows as oldest first. Dates that can be read still turn round a
    /// file that runs backwards, and bars within the day keep their times.
    pub fn no_dates(mut self) -> Self {
        (self.date_column, self.no_dates) = (None, true);
        self
    }

    /// Ignores any dates, and takes the rows as newest first.
    pub fn newest_first(mut self) -> Self {
        self.newest_first = true;
        self.no_dates()
    }

    /// States the day from which dates that are plain numbers count, such as Stata's 1960-01-01.
    pub fn day_zero(mut self, date: Date) -> Self {
        self.day_zero = Some(date);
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

    /// States the encoding by its label, such as `windows-1250`, `shift_jis` or `cp936`. A byte-order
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

    /// Adds a marker of a missing value, such as `-999`, to the usual ones. A number matches
    /// however it is written.
    pub fn missing(mut self, marker: impl Into<String>) -> Self {
        self.missing.push(marker.into());
        self
    }

    /// Skips and counts rows with a malformed date, number or length, which are otherwise an error.
    pub fn skip_malformed(mut self) -> Self {
        self.skip_malformed = true;
        self
    }

    /// Keeps the returns from one date to another, both included. Prices keep the day before too,
    /// which the first return needs. `None` leaves that end open.
    pub fn between(mut self, from: impl Into<Option<Date>>, to: impl Into<Option<Date>>) -> Self {
        self.range = (from.into(), to.into());
        self
    }

    /// Makes a repair wherever a finding calls for it, and notes each.
    pub fn repair(mut self, repair: Repair) -> Self {
        self.repairs.push(repair);
        self
    }

    /// Keeps the last price of each day, week, month, quarter or year.
    pub fn resample(mut self, period: Period) -> Self {
        self.period = Some(period);
        self
    }

    /// Carries an asset's price over a holiday of up to `days` days on which others trade.
    pub fn carry(mut self, days: usize) -> Self {
        self.carry = days;
        self
    }

    /// Treats the series of a `Vec` as unrelated. Otherwise a repair, resampling or carrying first
    /// puts them on the days that they share, so that their returns go on spanning the same days.
    pub fn separately(mut self) -> Self {
        self.separately = true;
        self
    }

    /// Looks for no findings, for columns that are neither prices nor returns.
    pub fn unchecked(mut self) -> Self {
        self.unchecked = true;
        self
    }

    /// Says which `column` of holdings has a `meaning`, such as `asset`, `quantity` or `date`. An
    /// empty `column` says that none has.
    ///
    /// ```
    /// use var_returns::files::CsvReader;
    /// use var_returns::{Book, Position};
    ///
    /// let reader = CsvReader::new().holdings_column("asset", "Slice");
    /// let book = reader.parse::<Book>("Slice,Shares\nAXP,150\n")?.data;
    /// assert_eq!(book.positions(), [Position::quantity("AXP", 150.0).at_line(2)]);
    /// # Ok::<(), var_returns::ReturnsError>(())
    /// ```
    pub fn holdings_column(
        mut self,
        meaning: impl Into<String>,
        column: impl Into<String>,
    ) -> Self {
        self.holdings_columns.push((meaning.into(), column.into()));
        self
    }

    /// Names the currency that a book is [kept in](crate::Book::in_currency). Holdings in several
    /// currencies need this or rates, unless their file names it.
    pub fn currency(mut self, code: impl Into<String>) -> Self {
        self.currency = Some(code.into());
        self
    }

    /// Gives a [rate](crate::Position::rate) to the rows of holdings in `currency` that have none.
    pub fn rate(mut self, currency: impl Into<String>, rate: impl Into<String>) -> Self {
        self.rates.push((currency.into(), rate.into()));
        self
    }

    /// Takes the dates of holdings for those of purchases or trades, which add up to one book.
    pub fn lots(mut self) -> Self {
        self.lots = true;
        self
    }
}
