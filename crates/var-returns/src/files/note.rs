//! What the reader chose, skipped or assumed.

use std::fmt;

use super::{DateOrder, DecimalMark, Setting};
use crate::error::list;
use crate::{Date, Finding, Notice, Period, Severity, Warning};

/// Something the reader chose, skipped or assumed. It prints as a sentence for the user.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Note {
    /// No column was named, and this one was the obvious choice.
    ChoseColumn(String),
    /// Of several columns of dates, this one was used.
    ChoseDateColumn(String),
    /// All columns were asked for, and these hold no prices or returns. Of holdings, no row
    /// reads these, and they are only tags.
    IgnoredColumns(Vec<String>),
    /// Rows were left out.
    #[non_exhaustive]
    SkippedRows {
        /// Why.
        reason: Skipped,
        /// How many.
        count: usize,
        /// The line of the first, counted from 1.
        first_line: usize,
    },
    /// This many days were left out because only some of the assets have a value.
    DroppedDays(usize),
    /// The file is not Unicode, and was read as Windows-1252.
    AssumedWindows1252,
    /// No number shows the decimal mark for certain; the file's style suggests this one.
    AssumedDecimalMark(DecimalMark),
    /// The dates are valid in more than one order; their style or sequence suggests this one.
    AssumedDateOrder(DateOrder),
    /// Years have two digits, and were placed so that the latest date is this one.
    AssumedCentury(Date),
    /// The dates are numbers, read as days since 1899-12-30 as spreadsheets count them.
    SerialDates,
    /// The dates are numbers, read as Unix time in UTC.
    UnixDates,
    /// The times are a market's midnights in UTC, so each row was given the next day.
    MidnightsInUtc,
    /// There are no dates, so the rows were taken as oldest first.
    NoDates,
    /// The file runs newest first, and was reversed.
    Reversed,
    /// The rows are in no order of date, and were sorted.
    Sorted,
    /// The values carry percent signs, and were kept in percent.
    Percent,
    /// The values do not look like what they were read as.
    Doubt(Warning),
    /// The file is not Unicode, and was read in this encoding.
    AssumedEncoding(&'static str),
    /// Of several sheets, or files in an archive, only this one shows and holds a table.
    ChoseSheet(String),
    /// The dates are numbers of days.
    #[non_exhaustive]
    DayNumbers {
        /// The day that they count from.
        zero: Date,
        /// The earliest date that results.
        first: Date,
        /// The latest.
        last: Date,
        /// The earliest as a spreadsheet counts, if that count was passed over.
        otherwise: Option<Date>,
    },
    /// Only the first table was read. The header of the next is on this line.
    LaterTable(usize),
    /// Minus signs in CRSP's column of prices mark the mean of bid and ask, and were dropped.
    DroppedSigns,
    /// The rows are bars within the day, and each is a period of its own.
    Intraday,
    /// The last price of each such period was kept.
    Resampled(Period),
    /// This was repaired on request.
    Repaired(Finding),
    /// A note on the rows of one of several files, with that file's stem.
    InFile(String, Box<Note>),
    /// These tenors of a curve have no rates on the chosen days.
    EmptyTenors(Vec<String>),
    /// These rows of holdings are cash by their names or their prices of 1.
    TakenAsCash(Vec<String>),
    /// The values of these holdings show a multiplier, or a price for 100 of face value.
    FoundMultipliers(Vec<String>),
    /// The dates in this column of holdings are those of quotes, and date no book.
    QuoteDates(String),
    /// The amounts of holdings were given their signs by this column.
    SignedBy(String),
    /// A column of holdings counts thousands or millions.
    #[non_exhaustive]
    Scaled {
        /// Its name.
        column: String,
        /// What its figures were multiplied by.
        factor: f64,
    },
    /// The holdings are weights.
    #[non_exhaustive]
    Weights {
        /// Whether they were read in percent.
        is_percent: bool,
        /// Their sum as a fraction, long and short together.
        gross: f64,
    },
    /// An option names a column or a currency that the holdings lack.
    #[non_exhaustive]
    Unmatched {
        /// The option.
        setting: Setting,
        /// The name.
        name: String,
    },
}

/// Why rows were left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Skipped {
    /// Titles, export details and further header rows above the data.
    Preamble,
    /// Comments, headings and repeated headers among the data.
    Comment,
    /// Totals and other text below the data.
    Footer,
    /// Rows with no value in any chosen column.
    Missing,
    /// Rows for a date that another row supplies.
    Duplicate,
    /// Malformed rows, skipped on request.
    Malformed,
    /// Rows of holdings that are only watched, are sold out, or are payments among trades.
    NotHeld,
    /// Lots whose sum has a row of its own.
    Detail,
    /// Tables that list no positions, in a file of holdings.
    OtherTable,
    /// Rows of holdings that were left out on request.
    Excluded,
}

/// The notes of one reading. Rows are counted by reason, so a long file gives no more notes.
#[derive(Clone, Default)]
pub(super) struct Notes(pub(super) Vec<Note>);

impl Notes {
    pub(super) fn add(&mut self, note: Note) {
        // Thousands of files may each have a note of their own.
        if matches!(note, Note::InFile(..)) || !self.0.contains(&note) {
            self.0.push(note);
        }
    }

    pub(super) fn skipped(&self, why: Skipped) -> bool {
        (self.0.iter())
            .any(|note| matches!(note, Note::SkippedRows { reason, .. } if *reason == why))
    }

    /// Says which file the notes that name a line are about.
    pub(super) fn name_file(&mut self, stem: &str) {
        for note in &mut self.0 {
            if matches!(note, Note::SkippedRows { .. } | Note::LaterTable(_)) {
                *note = Note::InFile(stem.to_owned(), Box::new(note.clone()));
            }
        }
    }

    pub(super) fn skip(&mut self, why: Skipped, line: usize) {
        self.skip_many(why, line, 1);
    }

    pub(super) fn skip_many(&mut self, why: Skipped, line: usize, rows: usize) {
        for note in &mut self.0 {
            if let Note::SkippedRows {
                reason,
                count,
                first_line,
            } = note
                && *reason == why
            {
                *count += rows;
                *first_line = line.min(*first_line);
                return;
            }
        }
        self.0.push(Note::SkippedRows {
            reason: why,
            count: rows,
            first_line: line,
        });
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ChoseColumn(name) => write!(f, "read the column `{name}`"),
            Self::ChoseDateColumn(name) => write!(f, "took the dates from `{name}`"),
            Self::IgnoredColumns(names) => write!(f, "took no figures from the columns {}", list(names)),
            Self::SkippedRows {
                reason,
                count,
                first_line,
            } => match count {
                1 => write!(f, "skipped line {first_line}: {reason}"),
                _ => write!(f, "skipped {count} rows, from line {first_line}: {reason}"),
            },
            Self::DroppedDays(1) => write!(f, "dropped 1 day on which some assets have no value"),
            Self::DroppedDays(n) => {
                write!(f, "dropped {n} days on which some assets have no value")
            }
            Self::AssumedWindows1252 => write!(f, "read the text as Windows-1252"),
            Self::AssumedDecimalMark(mark) => f.write_str(match mark {
                DecimalMark::Point => "took the point as the decimal mark",
                DecimalMark::Comma => "took the comma as the decimal mark",
            }),
            Self::AssumedDateOrder(order) => write!(f, "read the dates as {order}"),
            Self::AssumedCentury(last) => write!(f, "read the two-digit years as ending on {last}"),
            Self::SerialDates => write!(f, "read the dates as spreadsheet serial numbers"),
            Self::UnixDates => write!(f, "read the dates as Unix time in UTC"),
            Self::MidnightsInUtc => f.write_str("moved each date a day on, as there are Sundays and no Fridays, at hours that are a local midnight in UTC"),
            Self::NoDates => write!(f, "found no dates, and took the rows as oldest first"),
            Self::Reversed => write!(f, "reversed the rows, which run newest first"),
            Self::Sorted => write!(f, "sorted the rows, which are not in order of date"),
            Self::Percent => write!(f, "kept the values in percent, as the file writes them"),
            Self::Doubt(warning) => warning.fmt(f),
            Self::AssumedEncoding(name) => write!(f, "read the text as {name}"),
            Self::ChoseSheet(name) => write!(f, "read `{name}`, as nothing else that shows in the file holds a table"),
            Self::DayNumbers { zero, first, last, otherwise } => {
                write!(f, "counted the dates in days from {zero}, which gives {first} to {last}")?;
                otherwise.iter().try_for_each(|start| {
                    write!(f, "; as a spreadsheet counts, they would start on {start} and fall on weekends")
                })
            }
            Self::LaterTable(line) => write!(f, "read only the first table; the next has its header on line {line}"),
            Self::DroppedSigns => f.write_str("dropped the minus signs with which CRSP marks a price that is the mean of bid and ask"),
            Self::Intraday => f.write_str("the rows are bars within the day, and each is a period"),
            Self::Resampled(period) => write!(f, "kept the last price of each {}", period.noun()),
            Self::Repaired(finding) => write!(f, "repaired {finding}"),
            Self::EmptyTenors(names) => write!(f, "left out the tenors with no rates on these days: {}", list(names)),
            Self::TakenAsCash(names) => write!(f, "took as cash, unless there are prices of them: {}", list(names)),
            Self::FoundMultipliers(names) => write!(f, "took from their values a multiplier, or a price for 100 of face, for {}", list(names)),
            Self::QuoteDates(name) => write!(f, "took `{name}` for the dates of quotes, so all the rows are one book"),
            Self::SignedBy(name) => write!(f, "took the signs of the amounts from `{name}`"),
            Self::Scaled { column, factor } => write!(f, "multiplied `{column}` by {factor}"),
            Self::Weights { is_percent, gross } => {
                let unit = if *is_percent { "percentages" } else { "fractions" };
                write!(f, "read the weights as {unit}, which make {:.1}% of the fund, long and short together", 100.0 * gross)
            }
            Self::Unmatched { setting: Setting::Rate, name } => write!(f, "no row says what currency it is in, so the rate of `{name}` is not used"),
            Self::Unmatched { name, .. } => write!(f, "there is no column `{name}`, so the usual names were looked for"),
            Self::InFile(stem, note) => write!(f, "{stem}: {note}"),
        }
    }
}

impl From<&Note> for Notice {
    fn from(note: &Note) -> Self {
        let code = match note {
            Note::Doubt(warning) => return warning.into(),
            Note::InFile(stem, note) => return Self::from(&**note).about(stem),
            Note::AssumedWindows1252 | Note::AssumedEncoding(_) => "assumed_encoding",
            Note::ChoseColumn(_) => "chose_column",
            Note::ChoseDateColumn(_) => "chose_date_column",
            Note::IgnoredColumns(_) => "ignored_columns",
            Note::EmptyTenors(_) => "empty_tenors",
            Note::SkippedRows { .. } => "skipped_rows",
            Note::DroppedDays(_) => "dropped_days",
            Note::AssumedDecimalMark(_) => "assumed_decimal_mark",
            Note::AssumedDateOrder(_) => "assumed_date_order",
            Note::AssumedCentury(_) => "assumed_century",
            Note::SerialDates => "serial_dates",
            Note::UnixDates => "unix_dates",
            Note::MidnightsInUtc => "midnights_in_utc",
            Note::NoDates => "no_dates",
            Note::Reversed => "reversed",
            Note::Sorted => "sorted",
            Note::Percent => "percent",
            Note::ChoseSheet(_) => "chose_sheet",
            Note::DayNumbers { .. } => "day_numbers",
            Note::LaterTable(_) => "later_table",
            Note::DroppedSigns => "dropped_signs",
            Note::Intraday => "intraday",
            Note::Resampled(_) => "resampled",
            Note::TakenAsCash(_) => "taken_as_cash",
            Note::FoundMultipliers(_) => "found_multipliers",
            Note::QuoteDates(_) => "quote_dates",
            Note::SignedBy(_) => "signed_by",
            Note::Scaled { .. } => "scaled",
            Note::Weights { .. } => "weights",
            Note::Unmatched { .. } => {
                return Self::new(Severity::Warning, "unmatched_option", note);
            }
            Note::Repaired(finding) => {
                let notice = Self::new(Severity::Note, "repaired", note);
                return notice.at(finding.column(), finding.date());
            }
        };
        Self::new(Severity::Note, code, note)
    }
}

impl fmt::Display for Skipped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Preamble => "text above the data",
            Self::Comment => "text among the data",
            Self::Footer => "text below the data",
            Self::Missing => "no value",
            Self::Duplicate => "repeated date",
            Self::Malformed => "malformed",
            Self::NotHeld => "nothing is held",
            Self::Detail => "lots that another row sums up",
            Self::OtherTable => "another table",
            Self::Excluded => "excluded",
        })
    }
}
