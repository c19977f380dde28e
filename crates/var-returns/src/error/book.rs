use std::fmt;

use super::{Place, list};
use crate::Date;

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
