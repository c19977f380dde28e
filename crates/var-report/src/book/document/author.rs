//! The manner in which a report of the coming period shows its numbers.

use var_backtest::assessment::Subject;
use var_returns::PricedBook;

use crate::book::{RiskReport, RiskResult};
use crate::document::{Block, Cell, Column, Document};
use crate::text::{Decimals, count};

/// Words the parts of a report, with the same decimals and base of percentages in all.
pub(super) struct Author<'a> {
    pub(super) report: &'a RiskReport,
    pub(super) noun: &'static str,
    decimals: Decimals,
    pub(super) base: Option<Base>,
}

/// What percentages are of.
#[derive(Clone, Copy)]
pub(super) struct Base {
    pub(super) size: f64,
    pub(super) name: &'static str,
}

impl Base {
    fn of(book: &PricedBook) -> Option<Self> {
        let (size, name) = match book.nav() {
            Some(nav) => (nav, "nav"),
            None if has_derivatives(book) => (book.gross_exposure(), "exposure"),
            // A share of the net value of a hedged book would mean little.
            None if book.value() >= 0.25 * book.gross_value() => (book.value(), "value"),
            None => (book.gross_value(), "gross"),
        };
        (size > 0.0).then_some(Self { size, name })
    }
}

impl<'a> Author<'a> {
    pub(super) fn new(report: &'a RiskReport) -> Self {
        Self {
            report,
            noun: report.figures.period.noun(),
            decimals: Decimals::of(report.results().iter().map(|it| it.risk.var())),
            base: report.book().and_then(Base::of),
        }
    }

    pub(super) fn document(&self, blocks: Vec<Block>) -> Document {
        Document {
            title: self.title(),
            scope: self.scope(),
            blocks,
        }
    }

    fn title(&self) -> String {
        let own = match &self.report.figures.subject {
            Subject::Book(_) => "the book",
            Subject::Series { name, .. } => name.as_deref().unwrap_or("the series"),
        };
        let date = self
            .report
            .date()
            .map(|date| format!(" at the close of {date}"));
        format!(
            "Risk of {}{}",
            self.report.title.as_deref().unwrap_or(own),
            date.unwrap_or_default()
        )
    }

    fn scope(&self) -> String {
        let returns = self.report.figures.observations;
        let adjective = self.report.figures.period.adjective();
        let subject = match self.report.book() {
            Some(book) => self.size_of(book),
            None => format!("Losses of a long position, in {}.", self.report.unit()),
        };
        format!("{subject} From the last {returns} {adjective} returns.")
    }

    fn size_of(&self, book: &PricedBook) -> String {
        let net = self.money(book.value());
        let gross = match has_derivatives(book) {
            true => format!("gross exposure {}", self.amount(book.gross_exposure())),
            false => format!("gross {}", self.amount(book.gross_value())),
        };
        let held = book
            .snapshot()
            .units()
            .iter()
            .filter(|&&it| it != 0.0)
            .count();
        let mut text = format!("Value {net}, {gross}, in {}.", count(held, "position"));
        if let Some(nav) = book.nav() {
            text += &format!(" The nav is {}.", self.amount(nav));
        }
        text
    }

    pub(super) fn measures<'r>(
        &self,
        results: impl Iterator<Item = &'r RiskResult> + Clone,
    ) -> [Column; 2] {
        [
            Column::new("level", results.clone().map(|it| Some(Cell::new(it.level)))),
            Column::new(
                "horizon",
                results.map(|it| Some(Cell::new(count(it.horizon, self.noun)))),
            ),
        ]
    }

    /// The amounts, and for a book their shares of its value.
    pub(super) fn amounts(
        &self,
        header: &str,
        values: impl Iterator<Item = Option<f64>> + Clone,
    ) -> Vec<Column> {
        let shares = self.base.map(|Base { size, name }| {
            Column::new(
                &format!("of {name}"),
                values.clone().map(|it| percent(it? / size, 2)),
            )
        });
        std::iter::once(self.plain(header, values))
            .chain(shares)
            .collect()
    }

    pub(super) fn plain(&self, header: &str, values: impl Iterator<Item = Option<f64>>) -> Column {
        Column::new(
            header,
            values.map(|value| Some(Cell::new(self.amount(value?)))),
        )
    }

    /// An amount with the book's currency, if that is known.
    pub(super) fn money(&self, value: f64) -> String {
        match self.report.book().and_then(PricedBook::currency) {
            Some(code) => format!("{code} {}", self.amount(value)),
            None => self.amount(value),
        }
    }

    /// The columns that tell the results apart.
    pub(super) fn keys(&self) -> Vec<Column> {
        let results = self.report.results().iter();
        let models = Column::words(
            "model",
            results.clone().map(|it| Some(Cell::new(&it.model))),
        );
        std::iter::once(models)
            .chain(self.measures(results))
            .collect()
    }

    pub(super) fn amount(&self, value: f64) -> String {
        let step = 10_f64.powi(-(self.decimals.0 as i32));
        self.decimals
            .show(if value.abs() < step / 2.0 { 0.0 } else { value })
    }
}

/// Its value then says little of its size.
fn has_derivatives(book: &PricedBook) -> bool {
    !book.is_plain()
        && (book.gross_exposure() - book.gross_value()).abs() > 1e-9 * book.gross_value()
}

pub(super) fn percent(share: f64, decimals: usize) -> Option<Cell> {
    (share.abs() < 1e4).then(|| Cell::new(format!("{:.decimals$}%", 100.0 * share)))
}

/// A row for each of the first `most` of `items`, and one for all the others.
pub(super) fn rows_of<T>(items: &[T], most: usize) -> impl Iterator<Item = &[T]> {
    let (shown, rest) = items.split_at(items.len().min(most));
    shown.chunks(1).chain([rest]).filter(|row| !row.is_empty())
}
