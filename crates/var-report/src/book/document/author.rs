//! The manner in which a report of the coming period shows its numbers.

use var_backtest::assessment::Subject;
use var_returns::PricedBook;

use crate::book::{RiskReport, RiskResult};
use crate::document::{Block, Cell, Column, Document};
use crate::text::{Decimals, count, unit_name};

/// Words the parts of a report, with the same decimals and base of percentages in all.
pub(super) struct Author<'a> {
    pub(super) report: &'a RiskReport,
    pub(super) noun: &'static str,
    decimals: Decimals,
    /// What percentages are of.
    pub(super) base: Option<(f64, &'static str)>,
}

impl<'a> Author<'a> {
    pub(super) fn new(report: &'a RiskReport) -> Self {
        // A share of the net value of a hedged book would mean little.
        let base = |book: &PricedBook| match (book.value(), book.gross_value()) {
            _ if book.nav().is_some() => (book.nav().unwrap_or_default(), "nav"),
            _ if has_derivatives(book) => (book.gross_exposure(), "exposure"),
            (net, gross) if net >= 0.25 * gross => (net, "value"),
            (_, gross) => (gross, "gross"),
        };
        Self {
            report,
            noun: report.figures.period.noun(),
            decimals: Decimals::of(
                report
                    .figures
                    .results
                    .iter()
                    .map(|result| result.risk.var()),
            ),
            base: report
                .figures
                .book()
                .map(base)
                .filter(|(base, _)| *base > 0.0),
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
            .figures
            .date
            .map(|date| format!(" at the close of {date}"));
        format!(
            "Risk of {}{}",
            self.report.title.as_deref().unwrap_or(own),
            date.unwrap_or_default()
        )
    }

    fn scope(&self) -> String {
        let (returns, adjective) = (
            self.report.figures.observations,
            self.report.figures.period.adjective(),
        );
        let data = format!("From the last {returns} {adjective} returns.");
        match &self.report.figures.subject {
            Subject::Book(book) => {
                let held = count(
                    book.snapshot()
                        .units()
                        .iter()
                        .filter(|&&it| it != 0.0)
                        .count(),
                    "position",
                );
                let net = self.money(book.value());
                let gross = self.amount(book.gross_value());
                let nav = book
                    .nav()
                    .map(|it| format!(" The nav is {}.", self.amount(it)));
                let nav = nav.unwrap_or_default();
                match has_derivatives(book) {
                    true => format!(
                        "Value {net}, gross exposure {}, in {held}.{nav} {data}",
                        self.amount(book.gross_exposure())
                    ),
                    false => format!("Value {net}, gross {gross}, in {held}.{nav} {data}"),
                }
            }
            Subject::Series { convention, .. } => {
                let unit = unit_name(*convention).unwrap_or("the unit of the returns");
                format!("Losses of a long position, in {unit}. {data}")
            }
        }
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
        let shares = self.base.map(|(base, name)| {
            Column::new(
                &format!("of {name}"),
                values.clone().map(|it| percent(it? / base, 2)),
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
