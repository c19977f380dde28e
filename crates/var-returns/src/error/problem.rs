//! What can be wrong with a file, and the options that settle it.

use std::fmt;

use super::{ReturnsError, list};
use crate::Date;

/// An option of [`CsvReader`](crate::files::CsvReader). It prints as the name of its method.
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
    /// A marker of a missing value.
    Missing,
    /// Reading without dates, from the last row to the first.
    NewestFirst,
    /// Which sheet of a workbook, or file of an archive, to read.
    Sheet,
    /// Which column of holdings has some meaning.
    HoldingsColumn,
    /// The currency that a book is kept in.
    Currency,
    /// The rate from a currency to the book's.
    Rate,
    /// Leaving out an asset, or rows of holdings.
    Exclude,
    /// Adding up rows of different dates.
    Lots,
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
    /// A cell of a workbook holds a formula and no result.
    #[error(
        "column `{column}` has a formula that was never calculated; open the workbook in a \
         spreadsheet program, recalculate it and save it"
    )]
    Uncalculated { column: String },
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
    /// An archive, a workbook or a Parquet file that cannot be opened.
    #[error("this {kind} is damaged, encrypted or of an unusual kind: {message}")]
    Damaged { kind: &'static str, message: String },
    /// Several sheets of a workbook, or files of an archive, hold a table.
    #[error("several sheets or files in it could be meant: {}", list(sheets))]
    SeveralSheets { sheets: Vec<String> },
    /// No sheet of a workbook, or file of an archive, has the name asked for.
    #[error(
        "there is no sheet or file `{name}` in it; there are {}",
        list(available)
    )]
    UnknownSheet {
        name: String,
        available: Vec<String>,
    },
    /// No column, symbol or file has the name asked for.
    #[error("there is no asset `{name}`; {}", nearest(name, available))]
    UnknownAsset {
        name: String,
        available: Vec<String>,
    },
    /// Two files hold an asset that was asked for.
    #[error("`{name}` is in more than one of the files")]
    AssetTwice { name: String },
    /// A table of holdings lacks a column.
    #[error(
        "the holdings have no column {what}; the columns are {}",
        list(available)
    )]
    NoHoldingsColumn {
        what: &'static str,
        available: Vec<String>,
    },
    /// A position has neither a quantity nor a value. One that has both is no longer refused.
    #[error("`{asset}` has {}; give it one", if *both { "both a quantity and a value" } else { "neither a quantity nor a value" })]
    Amounts { asset: String, both: bool },
    /// A column calls a position short, and its amount is positive.
    #[error("`{asset}` is marked `{side}`, but a short position needs a negative amount")]
    UnsignedShort { asset: String, side: String },
    /// Quantities of assets in several currencies have no rate to convert them.
    #[error(
        "the assets are priced in `{one}` and in `{other}`; name the book's currency, or add a \
         column `rate` that names the prices which convert them, with 1 in each row that needs none"
    )]
    SeveralCurrencies { one: String, other: String },
    /// A date in the middle of the file lies far before or after all the others.
    #[error("{date} lies far from the dates around it, as though mistyped")]
    StrayDate { date: Date },
    /// An instrument lacks a term that it cannot be valued without.
    #[error("the {kind} `{asset}` has no `{column}`")]
    #[non_exhaustive]
    MissingTerm {
        asset: String,
        kind: &'static str,
        column: &'static str,
    },
    /// A cell of the holdings is none of the things that its column may hold.
    #[error("`{text}` in column `{column}` is not {expected}")]
    #[non_exhaustive]
    BadTerm {
        text: String,
        column: String,
        expected: &'static str,
    },
    /// Two columns of the holdings say different things of one row.
    #[error("`{text}` in column `{column}` contradicts `{other_text}` in column `{other_column}`")]
    #[non_exhaustive]
    ConflictingTerms {
        text: String,
        column: String,
        other_text: String,
        other_column: String,
    },
    /// A row has a strike, but no type that says what it is.
    #[error(
        "`{asset}` has a strike, so its `type` must be `call`, `put` or `forward`, but is {}",
        text.as_ref().map_or("empty".to_owned(), |text| format!("`{text}`"))
    )]
    #[non_exhaustive]
    UnknownType { asset: String, text: Option<String> },
    /// A column of numbers in a curve's file is headed by no length of time.
    #[error("the column `{name}` is no tenor, such as `3M` or `10Y`; rename it or leave it out")]
    #[non_exhaustive]
    NoTenor { name: String },
    /// Two files of a curve differ on one day.
    #[error("`{name}` has another rate on {date} in an earlier file")]
    #[non_exhaustive]
    RateTwice { name: String, date: Date },
    /// Weights add up to neither about 1 nor about 100.
    #[error("the weights in column `{column}` could be a `fraction` or a `percent` of the fund")]
    #[non_exhaustive]
    AmbiguousWeights { column: String },
    /// Dated rows, each date of which would be a whole book, are purchases and sales.
    #[error(
        "column `{column}` shows that the rows are trades, and not the whole book of each date; if they are not, rename it"
    )]
    #[non_exhaustive]
    DatedTrades { column: String },
    /// Tables with different columns hold the same asset, so one may only detail the other.
    #[error("`{asset}` is also in the table on line {other_line}, and might be counted twice")]
    #[non_exhaustive]
    OverlappingTables { asset: String, other_line: usize },
    /// A column such as `Amount` may count units or money.
    #[error("column `{column}` could hold the `quantity` or the `value` of each position")]
    #[non_exhaustive]
    AmbiguousAmounts { column: String },
    /// Rows are in another currency than the book, and nothing shows which their values are in.
    #[error(
        "column `{column}` could hold each row's `local_value`, in its own currency, or its \
         `base_value`, in the book's"
    )]
    #[non_exhaustive]
    AmbiguousValues { column: String },
    /// A row has no rate, and another in its currency has one.
    #[error("the row has no rate, but `{currency}` has one on line {other_line}")]
    #[non_exhaustive]
    MissingRate { currency: String, other_line: usize },
    /// A value is in neither its row's currency nor the book's.
    #[error("the value is in `{currency}`, which is neither the row's currency nor the book's")]
    #[non_exhaustive]
    ThirdCurrency { currency: String },
}

fn nearest(name: &str, available: &[String]) -> String {
    let likeness =
        |other: &String| strsim::jaro_winkler(&name.to_lowercase(), &other.to_lowercase());
    let mut left: Vec<(f64, &String)> = available.iter().map(|it| (likeness(it), it)).collect();
    let mut names = Vec::new();
    while let Some(best) = (0..left.len()).min_by(|&a, &b| left[b].0.total_cmp(&left[a].0))
        && names.len() < 5
    {
        names.push(left.remove(best).1.clone());
    }
    format!("the nearest names are {}", list(&names))
}

fn among(symbols: &[String]) -> String {
    match symbols {
        [] => "; the file has no column of symbols".to_owned(),
        _ => format!("; the symbols are {}", list(symbols)),
    }
}

impl Problem {
    pub(super) fn usual_setting(&self) -> Option<Setting> {
        Some(match self {
            Self::Undecodable { .. } => Setting::Encoding,
            Self::AmbiguousSeparator { .. } => Setting::Separator,
            Self::AmbiguousColumn { .. } | Self::UnknownColumn { .. } => Setting::Column,
            Self::SeveralSymbols { .. } | Self::UnknownSymbol { .. } => Setting::Symbol,
            Self::AmbiguousNumber { .. } => Setting::DecimalMark,
            Self::AmbiguousDate { .. } | Self::MixedDateOrder { .. } => Setting::DateOrder,
            Self::SeveralSheets { .. } | Self::UnknownSheet { .. } => Setting::Sheet,
            Self::UnknownDates { .. } => Setting::NoDates,
            Self::SeveralDateColumns { .. } => Setting::DateColumn,
            Self::DuplicateDate { .. } => Setting::Duplicates,
            Self::Interrupted { .. } => Setting::LastLine,
            Self::BadNumber { .. }
            | Self::BadDate { .. }
            | Self::RowLength { .. }
            | Self::StrayDate { .. }
            | Self::NoSymbol => Setting::SkipMalformed,
            _ => return None,
        })
    }
}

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
            Self::Missing => "missing",
            Self::NewestFirst => "newest_first",
            Self::Sheet => "sheet",
            Self::HoldingsColumn => "holdings_column",
            Self::Currency => "currency",
            Self::Rate => "rate",
            Self::Exclude => "exclude",
            Self::Lots => "lots",
        })
    }
}
