//! What can be wrong with data, and where.

pub(crate) mod book;
// A file's problem can be any error of the data, and the reverse, so both kinds live here.
#[cfg(feature = "files")]
pub(crate) mod file;
#[cfg(feature = "files")]
pub(crate) mod problem;

use std::fmt;

use crate::Date;
use crate::rounding::tidy;

/// Why data, a level or a portfolio was refused.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ReturnsError {
    /// A file that could not be read.
    #[cfg(feature = "files")]
    #[error(transparent)]
    File(#[from] file::FileError),
    /// A book that is ill-formed or cannot be priced.
    #[error(transparent)]
    Book(#[from] book::BookError),
    /// A confidence outside [0.5, 1).
    #[error("a confidence lies in [0.5, 1), but {value} was given{}", confidence_hint(*value))]
    Confidence {
        /// The number given.
        value: f64,
    },
    /// A tail probability outside (0, 0.5].
    #[error("a tail probability lies in (0, 0.5], but {value} was given{}", probability_hint(*value))]
    TailProbability {
        /// The number given.
        value: f64,
    },
    /// NaN or an infinity, given or reached by overflow.
    #[error("the value at {place} is {value}; values must be finite")]
    NotFinite {
        /// The value at fault.
        value: f64,
        /// Where it is.
        place: Place,
    },
    /// Fewer values than the job needs.
    #[error("too few {what}: {found} given, at least {needed} needed")]
    TooFew {
        /// What was counted.
        what: &'static str,
        /// How many there are.
        found: usize,
        /// How many are needed.
        needed: usize,
    },
    /// A size past a documented limit.
    #[error("too many {what}: {found} given, the limit is {limit}")]
    TooMany {
        /// What was counted.
        what: &'static str,
        /// How many were asked for.
        found: usize,
        /// The most there may be.
        limit: usize,
    },
    /// A statistic that does not exist for this data.
    #[error("{statistic} is undefined: {reason}")]
    Undefined {
        /// What was asked for.
        statistic: &'static str,
        /// What about the data prevents it.
        reason: &'static str,
    },
    /// Two things that go together differ in length.
    #[error("{found} {what} were given where {expected} are needed")]
    LengthMismatch {
        /// What was counted.
        what: &'static str,
        /// How many there are.
        found: usize,
        /// How many are needed.
        expected: usize,
    },
    /// Dates that repeat or run backwards.
    #[error("dates must increase, but {date} at position {position} follows {previous}")]
    DatesNotIncreasing {
        /// The position of `date`, counted from 0.
        position: usize,
        /// The date at fault.
        date: Date,
        /// The one before it.
        previous: Date,
    },
    /// The data has no dates and the job needs them.
    #[error("{job} needs dates, and the data has none")]
    NoDates {
        /// What was asked for.
        job: &'static str,
    },
    /// A range of dates that holds no day of the data.
    #[error("no day lies in the range of dates asked for; the data runs from {first} to {last}")]
    EmptyDateRange {
        /// The data's first date.
        first: Date,
        /// The data's last date.
        last: Date,
    },
    /// A range of positions that is empty or reaches past the data.
    #[error("positions {start}..{end} are not a non-empty part of {len} days")]
    PositionRange {
        /// The first position asked for.
        start: usize,
        /// One past the last.
        end: usize,
        /// The number of days.
        len: usize,
    },
    /// Series to be aligned share no date.
    #[error("`{column}` shares no date with the series before it")]
    NoCommonDates {
        /// The series that left no date in common.
        column: String,
    },
    /// A price at or below zero, which has no log or simple return.
    #[error(
        "the price at {place} is {value}; log and simple returns need positive prices, \
         price differences do not"
    )]
    NonPositivePrice {
        /// The price.
        value: f64,
        /// Where it is.
        place: Place,
    },
    /// Values given as prices that behave like returns.
    #[error(
        "the price at {place} is {value}, and the values scatter around zero: \
         they look like returns, not prices"
    )]
    ReturnsAsPrices {
        /// The first value at or below zero.
        value: f64,
        /// Where it is.
        place: Place,
    },
    /// No column has the name asked for.
    #[error("there is no column `{name}`; the columns are {}", list(available))]
    UnknownColumn {
        /// The name asked for.
        name: String,
        /// The names there are.
        available: Vec<String>,
    },
    /// Two columns have one name.
    #[error("two columns are named `{name}`")]
    DuplicateColumn {
        /// The name.
        name: String,
    },
    /// The kind or unit of the returns is needed and was never stated.
    #[error(
        "the {missing} of the returns is needed and not known; state it with `with_convention`"
    )]
    UnknownConvention {
        /// `"kind"` or `"unit"`.
        missing: &'static str,
    },
    /// Price differences were used as though they were relative changes.
    #[error(
        "price differences are amounts of money for one unit held: they have no percent form, \
         and their risk scales with the units held, not with a position's value"
    )]
    NotRelative,
    /// Money was asked of log returns that were summed with short or geared weights.
    #[error(
        "log returns with weights that are negative or do not add up to 1 are not those of a \
         position, and have no figure in money; use a `Book`"
    )]
    WeightedLogReturns,
    /// A long position's loss on simple returns is over 100%.
    #[error(
        "a loss of {share:.3} times a long position's worth is not possible: simple returns were \
         summed where they compound, or are geared; use a `Book`"
    )]
    LossBeyondValue {
        /// The loss as a multiple of the position's value.
        share: f64,
    },
    /// Relative changes were used as though they were price differences.
    #[error("the risk of log or simple returns scales with a position's value, not its units")]
    NotDifferences,
    /// A position's size that is negative, not finite, or overflows the result.
    #[error(
        "a position of size {value} has no risk in money; give a finite size of at least 0, \
         and the right tail for a short position"
    )]
    PositionSize {
        /// The size given.
        value: f64,
    },
    /// A portfolio weight that is NaN or infinite.
    #[error("the weight of the asset at position {position} is {value}; weights must be finite")]
    Weight {
        /// The asset's position, counted from 0.
        position: usize,
        /// The weight.
        value: f64,
    },
    /// A portfolio's first weights are set too late for the data.
    #[error(
        "the first weights are set at the close of {set}, too late for the return of {first_return}; \
         date them earlier or start the returns later"
    )]
    WeightsStartLate {
        /// The date of the first weights.
        set: Date,
        /// The date of the first return.
        first_return: Date,
    },
}

/// Where in a series or panel a value is.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The day's position, counted from 0.
    pub position: usize,
    /// The day's date, if the data has dates.
    pub date: Option<Date>,
    /// The column's name, if it has one.
    pub column: Option<String>,
}

impl Place {
    /// The place of the value at `position`, with its date and column where they are known.
    pub fn new(position: usize, date: Option<Date>, column: Option<&str>) -> Self {
        let column = column.map(str::to_owned);
        Self {
            position,
            date,
            column,
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "position {}", self.position)?;
        if let Some(date) = self.date {
            write!(f, " ({date})")?;
        }
        if let Some(column) = &self.column {
            write!(f, " of `{column}`")?;
        }
        Ok(())
    }
}

/// Names in a row, cut short so that a wide panel still gives a readable message.
pub fn list(names: &[String]) -> String {
    const SHOWN: usize = 20;
    // A name may come from a file, and must send no control code to a terminal.
    let quoted = |name: &String| format!("`{}`", name.replace(char::is_control, " "));
    let shown: Vec<_> = names.iter().take(SHOWN).map(quoted).collect();
    match names.len().saturating_sub(SHOWN) {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

fn confidence_hint(value: f64) -> String {
    if (50.0..100.0).contains(&value) {
        format!("; for {value}% write {}", tidy(value / 100.0))
    } else if value > 0.0 && value < 0.5 {
        let confidence = tidy(1.0 - value);
        format!("; it looks like a tail probability, whose confidence is {confidence}")
    } else {
        String::new()
    }
}

fn probability_hint(value: f64) -> String {
    if value > 0.5 && value < 1.0 {
        let probability = tidy(1.0 - value);
        format!("; it looks like a confidence, whose tail probability is {probability}")
    } else if (1.0..100.0).contains(&value) {
        let probability = tidy(value.min(100.0 - value) / 100.0);
        format!("; for {value}% write {probability}")
    } else {
        String::new()
    }
}
