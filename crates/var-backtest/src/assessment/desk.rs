//! A risk desk's further questions: where, what if, within the limit, and why it moved.

use var_quantile::{Change, Group};
use var_returns::{Book, Date, Position, Risk};

/// The most VaR that a book may have.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Limit {
    /// In the book's currency.
    Amount(f64),
    /// As a fraction of its [worth](var_quantile::BookRisk::worth).
    Share(f64),
}

/// `RiskRequest` has a method for each field, which says what it means.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
#[allow(missing_docs)]
pub struct DeskQuestions {
    pub by: Vec<String>,
    pub trade: Option<Book>,
    pub hedge: Option<String>,
    pub limit: Option<Limit>,
    pub benchmark: Option<Book>,
    pub since: Option<Date>,
}

/// The answers, for one model, level and horizon, to those of a desk's questions that were asked.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Desk {
    /// For each tag asked for, its groups.
    pub groups: Vec<Group>,
    /// The risk with the trade.
    pub after_trade: Option<Risk>,
    /// The best hedge.
    pub hedge: Option<BestHedge>,
    /// The limit, in money.
    pub limit: Option<f64>,
    /// The benchmark's risk at the book's worth.
    pub benchmark: Option<Risk>,
    /// The book's VaR over that, on the days that the two share.
    pub ratio: Option<f64>,
    /// The risk of the book less that benchmark.
    pub relative: Option<Risk>,
    /// The change in VaR since the earlier date.
    pub change: Option<(Date, Change)>,
}

/// The figures of a [`Hedge`](var_quantile::Hedge).
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct BestHedge {
    /// The name of the position that is traded.
    pub name: String,
    /// How much to add.
    pub quantity: f64,
    /// What that much controls.
    pub exposure: f64,
    /// The book's risk then.
    pub risk: Risk,
}

impl DeskQuestions {
    /// The series, among those `available`, that the answers may need beside the book's own.
    pub fn series_among(&self, available: &[String]) -> Vec<String> {
        let books = self.trade.iter().chain(&self.benchmark);
        let mut names = Vec::from_iter(books.flat_map(Book::columns).map(str::to_owned));
        if let Some(hedge) = &self.hedge {
            // It may instead be the name of a position. If it is neither, its error lists all names.
            let own = Book::new([Position::quantity(hedge, 1.0)]).ok();
            match own.filter(|it| it.check_names(available).is_ok()) {
                Some(own) => names.extend(own.columns().into_iter().map(str::to_owned)),
                None => names.extend_from_slice(available),
            }
        }
        names
    }

    pub(super) fn is_empty(&self) -> bool {
        self.by.is_empty()
            && self.trade.is_none()
            && self.benchmark.is_none()
            && self.hedge.is_none()
            && self.limit.is_none()
            && self.since.is_none()
    }
}
