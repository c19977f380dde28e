use std::fmt;

use crate::{Date, Notice, Severity};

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
