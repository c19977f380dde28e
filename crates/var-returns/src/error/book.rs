use std::fmt;

use var_instruments::InstrumentError;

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
         use only the days after it, or give the row `moves` of `absolute`"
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
    /// A multiplier, or the number in a rate, is not above 0.
    #[error("{row}: its {what} must be a number above 0, but is {value}")]
    #[non_exhaustive]
    NotPositive {
        /// The position at fault.
        row: BookRow,
        /// Which of the two.
        what: &'static str,
        /// The number.
        value: f64,
    },
    /// Other holdings or another date were asked of a book that has only the prices of its own.
    #[error(
        "the book has only the prices of what it holds today; price it with `MarketData::price`"
    )]
    NoMarketData,
    /// A date on which the book cannot be priced.
    #[error("{date} is outside the book's holdings and prices, which run from {first} to {last}")]
    #[non_exhaustive]
    OutsideData {
        /// The date asked for.
        date: Date,
        /// The first that there is.
        first: Date,
        /// The last.
        last: Date,
    },
    /// Lots were added up to one book, which says nothing of what was held before the last.
    #[error(
        "the holdings are lots added up to {last_lot}, so what was held on {date} is not known; \
         give the whole book of each date"
    )]
    #[non_exhaustive]
    BeforeLastLot {
        /// The date asked for.
        date: Date,
        /// That of the last lot.
        last_lot: Date,
    },
    /// A position's proxy is none of the series.
    #[error(
        "{row}: its `proxy` must be a series or empty, but there are no prices of `{name}`{}",
        suggestion(nearest, available)
    )]
    #[non_exhaustive]
    UnknownProxy {
        /// The position at fault.
        row: BookRow,
        /// The name asked for.
        name: String,
        /// Up to three names that are like it, the nearest first.
        nearest: Vec<String>,
        /// The names there are.
        available: Vec<String>,
    },
    /// No row has a tag of that name.
    #[error("the holdings have no tag `{name}`{}", suggestion(&[], available))]
    #[non_exhaustive]
    UnknownTag {
        /// The name asked for.
        name: String,
        /// What the rows can be grouped by.
        available: Vec<String>,
    },
    /// The fund's worth is not above 0.
    #[error("the fund's worth must be a number above 0, but is {nav}")]
    #[non_exhaustive]
    Nav {
        /// The number.
        nav: f64,
    },
    /// A weight stands among amounts of money, and the fund's worth was not given.
    #[error("{row}: a weight among quantities or values needs the fund's worth")]
    #[non_exhaustive]
    NoNav {
        /// The first such position.
        row: BookRow,
    },
    /// A trade or a benchmark is kept in another currency than the book.
    #[error(
        "the holdings are in {own}, and the trade or benchmark in {other}; name the book's currency for both"
    )]
    #[non_exhaustive]
    OtherCurrency {
        /// The book's.
        own: String,
        /// Theirs.
        other: String,
    },
    /// No series converts a row's currency to the book's.
    #[error(
        "{row}: it is in {from}, and no series such as `{from}{to}` or `{to}{from}` converts that to {to}"
    )]
    #[non_exhaustive]
    NoRate {
        /// The position at fault.
        row: BookRow,
        /// Its currency.
        from: String,
        /// The book's.
        to: String,
    },
    /// An instrument cannot be valued.
    #[error("{row}, `{asset}`: {cause}")]
    #[non_exhaustive]
    Instrument {
        /// The position at fault.
        row: BookRow,
        /// Its asset.
        asset: String,
        /// Why.
        cause: InstrumentError,
    },
    /// An instrument's expiry is before the day on which it is priced.
    #[error("{row}: `{asset}` expired on {expiry}, and the book is priced on {date}")]
    #[non_exhaustive]
    Expired {
        /// The position at fault.
        row: BookRow,
        /// Its asset.
        asset: String,
        /// Its expiry.
        expiry: Date,
        /// The date of the prices.
        date: Date,
    },
    /// A bond has neither a curve nor prices of its own.
    #[error("{row}: the bond `{asset}` needs the name of a `curve`, as there are no prices of it")]
    #[non_exhaustive]
    NoCurve {
        /// The position at fault.
        row: BookRow,
        /// Its label.
        asset: String,
    },
    /// A curve that is not among those given.
    #[error("{row}: there is no curve `{name}`{}", suggestion(&[], available))]
    #[non_exhaustive]
    UnknownCurve {
        /// The position at fault.
        row: BookRow,
        /// The name asked for.
        name: String,
        /// The names there are.
        available: Vec<String>,
    },
    /// Some series make no curve.
    #[error("the curve `{name}` cannot be used: {reason}")]
    #[non_exhaustive]
    Curve {
        /// Its name.
        name: String,
        /// Why.
        reason: String,
    },
    /// One series would move by shares for one position, and by amounts for another.
    #[error("{row}: `{name}` has other `moves` in {other}, and can move only one way")]
    #[non_exhaustive]
    TwoMotions {
        /// The position at fault.
        row: BookRow,
        /// The series.
        name: String,
        /// The position that came first.
        other: BookRow,
    },
}

fn suggestion(nearest: &[String], available: &[String]) -> String {
    match (nearest, available) {
        ([], []) => String::new(),
        ([], all) => format!("; there are {}", list(all)),
        (near, all) => {
            let near = list(near).replace("`, `", "` or `");
            format!("; did you mean {near}? There are {}", list(all))
        }
    }
}

impl BookError {
    /// The same, where the name that was looked for is a proxy's.
    pub(crate) fn of_proxy(self) -> Self {
        match self {
            Self::UnknownAsset {
                row,
                name,
                nearest,
                available,
            } => Self::UnknownProxy {
                row,
                name,
                nearest,
                available,
            },
            other => other,
        }
    }
}
