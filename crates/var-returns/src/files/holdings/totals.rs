//! Tells totals from positions. `TOTAL` is also a company, so a bare one must add up.

use var_tables::words::{has_word, listed, words};

use super::cells::{Cell, Cells};
use super::role::Role;
use crate::files::words::is_summary;

const TOTALS: &str = "total totals subtotal totale totaal totalt sum summe gesamt gesamtsumme \
    gesamtwert zwischensumme 合計 合计";
/// Words that may stand beside those in a label that names no company.
const BESIDE_TOTALS: &str = "grand sub net of for all account accounts portfolio fund market value \
    holdings positions assets investments securities equity equities stocks shares bonds cash long \
    short depot general";

/// A row's quantity, value and weight.
type Figures = [Option<f64>; 3];

/// How far a total of each may be from the sum, as weights are rounded more.
const ROUNDING: [f64; 3] = [1e-4, 1e-4, 5e-3];

#[derive(Default)]
pub(super) struct Totals {
    whole: Sum,
    /// Of the rows since the last total.
    part: Sum,
    has_quantities_with_values: bool,
}

#[derive(Default)]
struct Sum {
    rows: usize,
    figures: [f64; 3],
}

impl Sum {
    fn is(&self, figures: Figures, fewest_rows: usize) -> bool {
        let is_near = |at: usize| {
            let sum = self.figures[at];
            figures[at]
                .is_some_and(|own| sum != 0.0 && (own - sum).abs() <= ROUNDING[at] * sum.abs())
        };
        self.rows >= fewest_rows && (0..figures.len()).any(is_near)
    }
}

fn figures(cells: &Cells<'_>) -> Figures {
    [cells.first(Role::Quantity), cells.value(), cells.weight()]
        .map(|cell| cell.and_then(Cell::figure))
}

impl Totals {
    pub(super) fn add(&mut self, cells: &Cells<'_>) {
        let figures = figures(cells);
        self.has_quantities_with_values |= figures[0].is_some() && figures[1].is_some();
        for sum in [&mut self.whole, &mut self.part] {
            sum.rows += 1;
            for (sum, figure) in sum.figures.iter_mut().zip(figures) {
                *sum += figure.unwrap_or(0.0);
            }
        }
    }

    /// Whether the row is a total, which then ends a part of the table.
    pub(super) fn takes(&mut self, cells: &Cells<'_>) -> bool {
        let is_total = self.is_total(cells);
        if is_total {
            self.part = Sum::default();
        }
        is_total
    }

    fn is_total(&self, cells: &Cells<'_>) -> bool {
        let adds_up = |rows| {
            [&self.whole, &self.part]
                .iter()
                .any(|it| it.is(figures(cells), rows))
        };
        let label = &*cells.asset;
        if label.is_empty() {
            let starts_so = |cell: &str| cell.starts_with("Total") && cells.price().is_none();
            let is_unnamed = cells.first(Role::Name).is_none();
            return cells
                .row
                .cells()
                .any(|cell| is_total_label(cell) || starts_so(cell))
                || (is_unnamed || cells.row.cells().any(is_summary)) && adds_up(2);
        }
        if !is_summary(label) && !has_word(label, TOTALS) {
            return false;
        }
        let is_blank = cells
            .table
            .places
            .sizes()
            .all(|at| cells.row.cell(at).is_empty());
        let lacks_quantity =
            self.has_quantities_with_values && cells.first(Role::Quantity).is_none();
        let lacks_transaction = cells.table.places.first(Role::Transaction).is_some()
            && cells.first(Role::Transaction).is_none();
        let is_plain = is_blank && label != "TOTAL"
            || lacks_quantity
            || lacks_transaction
            || words(label).len() > 1;
        is_total_label(label) && is_plain || adds_up(if label == "Total" { 1 } else { 2 })
    }
}

fn is_total_label(text: &str) -> bool {
    let is_known = |word: &String| listed(TOTALS, word) || listed(BESIDE_TOTALS, word);
    has_word(text, TOTALS) && words(text).iter().all(is_known)
}
