use std::fmt;

use crate::error::list;
use crate::{Date, Notice, Place, Severity};

/// Which position of a book is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BookRow {
    /// The one on this line of a file.
    Line(usize),
    /// The one at this place in the list, counted from 0.
    Index(usize),
}

impl fmt::Display for BookRow {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => write!(f, "line {line} of the holdings"),
            Self::Index(index) => write!(f, "position {index} of the book"),
        }
    }
}

/// Why a book was refused, or could not be priced.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum BookError {
    /// An asset or rate with an empty name.
    #[error("{row}: the asset or its rate has no name")]
    NoName {
        /// The position at fault.
        row: BookRow,
    },
    /// An amount that is not finite, or whose worth overflows.
    #[error("{row}: {amount:?} of `{asset}` has no finite worth")]
    Size {
        /// The position at fault.
        row: BookRow,
        /// Its asset.
        asset: String,
        /// Its quantity or value.
        amount: f64,
    },
    /// Some positions have a date and others have none.
    #[error("{row}: either every position has a date or none does")]
    PartlyDated {
        /// The first position that differs from those before it.
        row: BookRow,
    },
    /// An asset or rate that is not among the prices.
    #[error(
        "{row}: there are no prices of `{name}`{}",
        suggestion(nearest, available)
    )]
    UnknownAsset {
        /// The position at fault.
        row: BookRow,
        /// The name asked for.
        name: String,
        /// Up to three names that are like it, the nearest first.
        nearest: Vec<String>,
        /// The names there are.
        available: Vec<String>,
    },
    /// The prices of something held end over ten days before the others'.
    #[error(
        "{row}: the prices of `{name}` end on {last}, while others go on to {latest}, so its \
         worth is not known; bring them up to date, or take the position out"
    )]
    EndsEarly {
        /// The position at fault.
        row: BookRow,
        /// The series that ends.
        name: String,
        /// Its last date.
        last: Date,
        /// The last date of any of the book's series.
        latest: Date,
    },
    /// A price or rate at or below zero, from which no relative change can be taken.
    #[error(
        "{row}: the price at {place} is {value}, and a book's scenarios need positive prices; \
         use only the days after it"
    )]
    NonPositivePrice {
        /// The position at fault.
        row: BookRow,
        /// The price.
        value: f64,
        /// Where it is.
        place: Place,
    },
    /// Even the first holdings are dated over ten days after the last price.
    #[error("the holdings start on {first}, but the prices end on {last}")]
    StartsLate {
        /// The date of the first holdings.
        first: Date,
        /// The date of the last price.
        last: Date,
    },
}

fn suggestion(nearest: &[String], available: &[String]) -> String {
    match (nearest, available) {
        ([], []) => String::new(),
        ([], all) => format!("; there are {}", list(all)),
        (near, _) => format!("; did you mean {}?", list(near).replace("`, `", "` or `")),
    }
}

/// Something to know about how a book was priced.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BookWarning {
    /// The prices of something held end a few days before the others', and so does the book.
    EndsEarly {
        /// The series that ends first.
        name: String,
        /// Its last date.
        last: Date,
        /// The last date of any of the book's series.
        latest: Date,
    },
    /// Holdings that are dated after the last price are left out.
    LaterHoldings {
        /// The first such date.
        date: Date,
        /// The date of the last price.
        last: Date,
    },
    /// Holdings are valued at the prices of another day, as there are none of their own.
    OtherDay {
        /// The date of the holdings.
        date: Date,
        /// The date of the prices.
        priced: Date,
    },
}

impl fmt::Display for BookWarning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::EndsEarly { name, last, latest } => write!(
                f,
                "the prices of `{name}` end on {last}, so the others' up to {latest} are not used"
            ),
            Self::LaterHoldings { date, last } => write!(
                f,
                "the holdings dated {date} or later are not used, as the prices end on {last}"
            ),
            Self::OtherDay { date, priced } => write!(
                f,
                "the holdings dated {date} are valued at the prices of {priced}, the nearest there are"
            ),
        }
    }
}

impl From<&BookWarning> for Notice {
    fn from(warning: &BookWarning) -> Self {
        let (code, column, date) = match warning {
            BookWarning::EndsEarly { name, last, .. } => ("ends_early", Some(&**name), last),
            BookWarning::LaterHoldings { date, .. } => ("later_holdings", None, date),
            BookWarning::OtherDay { date, .. } => ("other_day", None, date),
        };
        let remedy = match warning {
            BookWarning::OtherDay { date, priced } if date < priced => "give earlier prices",
            _ => "bring the prices up to date",
        };
        Self::new(Severity::Warning, code, warning)
            .at(column, Some(*date))
            .with_remedy(remedy)
    }
}
