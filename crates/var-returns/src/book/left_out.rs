//! Rows that were taken out of a book, and what share of it they were.

use super::{BookWarning, Position};
use crate::Date;

/// The rows that answer to one name.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LeftOut {
    pub(crate) name: String,
    pub(crate) rows: Vec<LeftOutRow>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LeftOutRow {
    pub(crate) date: Option<Date>,
    pub(crate) size: Measure,
}

/// How to tell the size of a row.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(not(feature = "files"), allow(dead_code))]
pub(crate) enum Measure {
    /// Its file shows what share of the gross value it is.
    Share(f64),
    /// By pricing this.
    Pricing(Box<Position>),
    Unknown,
}

impl LeftOutRow {
    pub(super) fn position(&self) -> Option<&Position> {
        match &self.size {
            Measure::Pricing(position) => Some(position),
            _ => None,
        }
    }
}

/// A warning for each name, on its rows of `date`. What is kept has the size `kept`.
pub(super) fn warnings(
    all: &[LeftOut],
    date: Option<Date>,
    kept: f64,
    size_of: impl Fn(&Position) -> Option<f64>,
) -> Vec<BookWarning> {
    let sized = |one: &LeftOut| {
        let rows = one.rows.iter().filter(|row| row.date == date);
        Vec::from_iter(rows.map(|row| (row.clone(), row.position().and_then(&size_of))))
    };
    let sized = Vec::from_iter(all.iter().map(sized));
    let whole = kept + sized.iter().flatten().filter_map(|it| it.1).sum::<f64>();
    let share = |(row, size): &(LeftOutRow, Option<f64>)| match row.size {
        Measure::Share(share) => Some(share),
        _ => size.map(|size| size / whole).filter(|it| it.is_finite()),
    };
    let warning = |(one, rows): (&LeftOut, &Vec<_>)| {
        let share: Option<f64> = rows.iter().map(share).sum();
        BookWarning::LeftOut {
            name: one.name.clone(),
            rows: one.rows.len(),
            basis_points: share.map(|share| (share * 1e4).round() as u32),
        }
    };
    all.iter().zip(&sized).map(warning).collect()
}
