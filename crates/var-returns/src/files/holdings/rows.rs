//! Tells the positions of a table from its comments, totals and small print.

use var_tables::Row;

use super::Table;
use super::cells::Cells;
use super::currency::Unconverted;
use super::kind::Kind;
use super::position::{self, Amount};
use super::role::Role;
use crate::Position;
use crate::files::history::History;
use crate::files::key::is_comment;
use crate::files::layout::Layout;
use crate::files::note::Notes;
use crate::files::words::is_summary;
use crate::files::{FileError, Problem, Result, Skipped};

pub(super) struct Rows {
    pub(super) positions: Vec<Position>,
    /// For each column, whether any position read it.
    pub(super) used: Vec<bool>,
    sum: f64,
    unconverted: Unconverted,
}

pub(super) fn read(table: &Table<'_>, layout: &Layout<'_>, notes: &mut Notes) -> Result<Rows> {
    let mut read = Rows {
        positions: Vec::new(),
        used: vec![false; table.columns.len()],
        sum: 0.0,
        unconverted: Unconverted::default(),
    };
    table.places.basic().for_each(|at| read.used[at] = true);
    let mut units = History::default();
    // A row that is no position is an error only if a position follows it.
    let mut footer: Option<FileError> = None;
    let mut rows = layout.data.rows();
    while let Some(row) = rows.next_row()? {
        let at_line = |problem: Problem| problem.at(row.line()).settled_by(None);
        let separator = layout.data.separator();
        if row.continuations().any(|line| line.contains(separator)) {
            return Err(at_line(Problem::UnclosedQuote));
        }
        let header = layout.header.row.as_ref();
        if is_comment(row) || header.is_some_and(|it| it.cells().eq(row.cells())) {
            notes.skip(Skipped::Comment, row.line());
            continue;
        }
        let cells = Cells::new(table, row);
        let amount = Amount::of(&cells, &mut units);
        if is_remark(row) || read.is_total(row, &amount) {
            notes.skip(Skipped::Footer, row.line());
            let text = row.excerpt();
            footer.get_or_insert(at_line(Problem::Interrupted { text }));
            continue;
        }
        let amount = amount.map_err(at_line)?;
        if let Some(error) = footer {
            return Err(error);
        }
        read.add(&cells, amount).map_err(at_line)?;
    }
    Ok(read)
}

impl Rows {
    fn add(&mut self, cells: &Cells<'_>, amount: Amount) -> Result<(), Problem> {
        let position = position::read(cells, amount)?;
        self.unconverted.check(cells)?;
        let doubt = self.unconverted.doubt(cells);
        self.positions
            .push(doubt.into_iter().fold(position, Position::doubted));
        self.sum += amount.size;
        for (at, used) in self.used.iter_mut().enumerate() {
            *used = *used || cells.uses(at);
        }
        if let Some(at) = cells.table.places.first(Role::Type) {
            self.used[at] |= cells.kind != Kind::Asset;
        }
        Ok(())
    }

    /// `TOTAL` is also a company, so a total must add up.
    fn is_total(&self, row: &Row, amount: &Result<Amount, Problem>) -> bool {
        let label = label(row);
        is_summary(label)
            && match amount {
                Ok(amount) => {
                    let adds_up = (amount.size - self.sum).abs() <= 1e-4 * self.sum.abs();
                    adds_up && (self.positions.len() > 1 || label == "Total")
                }
                Err(Problem::Amounts { .. }) => matches!(label, "Total" | "Total:" | "Totals"),
                // The label stands in another column than the assets.
                Err(Problem::NoSymbol) => label.starts_with("Total"),
                Err(_) => false,
            }
    }
}

fn is_remark(row: &Row) -> bool {
    let label = label(row);
    row.filled_len() == 1 && (label.contains(": ") || label.split(' ').count() > 4)
}

fn label(row: &Row) -> &str {
    row.cells().find(|it| !it.is_empty()).unwrap_or_default()
}
