use std::borrow::Cow;
use std::fmt;

use crate::{BookRow, Date, Notice, Severity};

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
    /// A tenor of a curve lacks some days, on which it follows its neighbours.
    #[non_exhaustive]
    FilledTenor {
        /// The factor's name.
        name: String,
        /// The number of such days.
        days: usize,
        /// The first of them.
        first: Date,
        /// The last.
        last: Date,
    },
    /// Some days of a factor were [filled](super::Book::filled) in.
    #[non_exhaustive]
    Filled {
        /// The factor's name.
        name: String,
        /// The number of such days.
        days: usize,
        /// The first of them.
        first: Date,
        /// The last.
        last: Date,
        /// What they were made from, in words.
        source: String,
        /// The number of its own returns, if they are too few to show its risk.
        own_returns: Option<usize>,
    },
    /// Over a tenth of the days that the bulk of the book has are left out.
    #[non_exhaustive]
    LostDays {
        /// The series that lacks most of them.
        name: String,
        /// How many it lacks.
        lacked: usize,
        /// How many are left out.
        lost: usize,
        /// How many the bulk of the book has.
        of: usize,
        /// The days of the week that are nearly always left out.
        weekdays: Vec<&'static str>,
    },
    /// A row may not be what it is taken for.
    #[non_exhaustive]
    Row {
        /// The position in doubt.
        row: BookRow,
        /// Its asset.
        asset: String,
        /// What is doubtful.
        doubt: Doubt,
    },
    /// Rows were [left out](super::Book::without) on request.
    #[non_exhaustive]
    LeftOut {
        /// The name that was given.
        name: String,
        /// How many rows answer to it, which may be none.
        rows: usize,
        /// Their share of the latest holdings, long and short together, if it can be told.
        basis_points: Option<u32>,
    },
    /// The book has only weights and no worth was given, so its amounts are in percent.
    InPercent,
    /// Lots that are dated over ten days after the last price count as held.
    #[non_exhaustive]
    LaterLots {
        /// The date of the last lot.
        last_lot: Date,
        /// The date of the last price.
        last: Date,
    },
}

/// Why a row of a book may not be what it is taken for. It prints as a sentence.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Doubt {
    code: Cow<'static, str>,
    reason: String,
    remedy: Cow<'static, str>,
}

impl Doubt {
    pub(crate) fn new(code: &'static str, reason: String, remedy: &'static str) -> Self {
        Self {
            code: code.into(),
            reason,
            remedy: remedy.into(),
        }
    }

    /// That the figure called `what` is too large for a percentage.
    pub(crate) fn basis_points(what: &str) -> Self {
        let reason = format!("{what} looks like basis points, but is read in percent");
        Self::new("basis_points", reason, "divide it by 100")
    }
}

impl fmt::Display for Doubt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.reason)
    }
}

impl BookWarning {
    /// The tenors of a curve lack the same days, and one speaks for all.
    pub(super) fn is_of_same_curve(&self, other: &Self) -> bool {
        let curve = |warning: &Self| match warning {
            Self::Filled { name, days, .. } => Some((name.split_once(':')?.0.to_owned(), *days)),
            _ => None,
        };
        curve(self).is_some() && curve(self) == curve(other)
    }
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
            Self::FilledTenor {
                name,
                days,
                first,
                last,
            } => write!(
                f,
                "`{name}` follows its neighbours on the {days} days from {first} to {last} that it lacks"
            ),
            Self::Filled {
                name,
                days,
                first,
                last,
                source,
                own_returns,
            } => {
                match days {
                    1 => write!(
                        f,
                        "`{name}` lacks {first}, which is filled in from {source}"
                    )?,
                    _ => write!(
                        f,
                        "`{name}` lacks {days} days from {first} to {last}, which are filled in from {source}"
                    )?,
                }
                own_returns.iter().try_for_each(|own| {
                    write!(f, "; its own {own} returns are too few to show its risk")
                })
            }
            Self::LostDays {
                name,
                lacked,
                lost,
                of,
                weekdays,
            } => {
                write!(f, "{lost} of {of} days are left out")?;
                if !weekdays.is_empty() {
                    write!(f, ", among them every {}", weekdays.join(" and "))?;
                }
                write!(
                    f,
                    ", so many returns span several days; `{name}` has no price on {lacked} of them"
                )
            }
            Self::LeftOut { name, rows: 0, .. } => {
                write!(f, "no row of the holdings is `{name}`, so none is left out")
            }
            Self::LeftOut {
                name,
                rows,
                basis_points,
            } => {
                match rows {
                    1 => write!(f, "`{name}` is left out")?,
                    _ => write!(f, "`{name}` is left out with its {rows} rows")?,
                }
                match basis_points.map(f64::from) {
                    Some(points) => write!(f, ", and was {:.2}% of the book", points / 100.0),
                    None => f.write_str(
                        ", and with no value or price its share of the book is not known",
                    ),
                }
            }
            Self::LaterLots { last_lot, last } => write!(
                f,
                "the lots up to {last_lot} all count as held, though the prices end on {last}"
            ),
            Self::InPercent => f.write_str(
                "the holdings are weights, so every amount is in percent of the fund's worth",
            ),
            Self::Row { row, asset, doubt } => write!(f, "{row}, `{asset}`: {doubt}"),
            Self::OtherDay { date, priced } => write!(
                f,
                "the holdings dated {date} are valued at the prices of {priced}, the nearest there are"
            ),
        }
    }
}

impl From<&BookWarning> for Notice {
    fn from(warning: &BookWarning) -> Self {
        let warn = |code| Self::new(Severity::Warning, code, warning);
        let caution = |code| Self::new(Severity::Caution, code, warning);
        let update = "bring the prices up to date";
        match warning {
            BookWarning::EndsEarly { name, last, .. } => warn("ends_early")
                .at(Some(name), Some(*last))
                .with_remedy(update),
            BookWarning::LaterHoldings { date, .. } => warn("later_holdings")
                .at(None, Some(*date))
                .with_remedy(update),
            BookWarning::OtherDay { date, priced } => {
                let remedy = match date < priced {
                    true => "give earlier prices",
                    false => update,
                };
                warn("other_day").at(None, Some(*date)).with_remedy(remedy)
            }
            BookWarning::FilledTenor { name, last, .. } => {
                caution("filled_tenor").at(Some(name), Some(*last))
            }
            BookWarning::Filled {
                name,
                last,
                own_returns,
                ..
            } => {
                let severity = own_returns.map_or(Severity::Caution, |_| Severity::Warning);
                Self::new(severity, "filled", warning).at(Some(name), Some(*last))
            }
            BookWarning::LostDays { name, .. } => warn("lost_days")
                .at(Some(name), None)
                .with_remedy("keep them with --fill, or `fill=True` in Python, or `Book::filled`"),
            BookWarning::LeftOut { .. } => caution("left_out"),
            BookWarning::LaterLots { last_lot, .. } => warn("later_lots")
                .at(None, Some(*last_lot))
                .with_remedy("use later prices, or take the later lots out of the file"),
            BookWarning::InPercent => caution("in_percent").with_remedy(
                "for money give that worth with --nav, or `nav=` in Python, or `Book::with_nav`",
            ),
            BookWarning::Row { asset, doubt, .. } => {
                let notice = Self::coded(Severity::Warning, doubt.code.clone(), warning);
                notice.at(Some(asset), None).with_remedy(&doubt.remedy)
            }
        }
    }
}
