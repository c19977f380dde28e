//! Tells headings and small print from positions.

use var_tables::is_number;

use super::cells::Cells;
use super::role::Role;
use crate::files::words::{has_digit, is_wordy};

/// Text among or below the rows of a table.
#[derive(PartialEq, Eq)]
pub(super) enum Remark {
    /// It stands in one cell, or is a label and its value.
    Plain,
    /// A sentence that was split at its commas, which only the end of a table may have.
    Split,
}

pub(super) fn remark(cells: &Cells<'_>) -> Option<Remark> {
    let mut filled = cells.row.cells().filter(|cell| !cell.is_empty());
    let first = filled.next()?;
    if filled.next().is_none() {
        let is_text =
            is_prose(first) || is_heading(first, cells) || !first.contains(char::is_alphanumeric);
        return (is_text && !is_unsplit_row(first)).then_some(Remark::Plain);
    }
    let has_size = has_size(cells);
    let gives_units = cells.asset.is_empty() && !cells.row.cells().any(has_digit);
    if gives_units || first.ends_with(':') && cells.row.filled_len() == 2 && !has_size {
        return Some(Remark::Plain);
    }
    let words = cells.row.cells().flat_map(str::split_whitespace).count();
    let has_ticker = !cells.asset.is_empty() && !cells.asset.contains(' ');
    let is_sentence = cells.row.cells().any(is_prose)
        || first.contains(' ') && words > 2 * cells.row.filled_len();
    (is_sentence && !has_size && !has_ticker).then_some(Remark::Split)
}

/// Whether it has what might be meant as a quantity or a value.
fn has_size(cells: &Cells<'_>) -> bool {
    let mut sizes = cells.table.places.sizes().map(|at| cells.row.cell(at));
    sizes.any(|text| is_number(text) || has_digit(text) && text.split(' ').count() < 3)
}

fn is_prose(text: &str) -> bool {
    text.contains(": ") || text.split(' ').count() > 4
}

/// Such as `Equities`, in a wide table whose assets look otherwise.
fn is_heading(text: &str, cells: &Cells<'_>) -> bool {
    let Some(assets) = cells.table.places.first(Role::Asset) else {
        return false;
    };
    let examples = &cells.table.columns[assets].examples;
    let stands_out = is_wordy(text) && examples.iter().any(|it| !is_wordy(it));
    cells.table.columns.len() > 2 && !is_number(text) && (cells.asset.is_empty() || stands_out)
}

/// A position that was written with another separator.
fn is_unsplit_row(text: &str) -> bool {
    let mut parts = text.split([';', '\t', '|']).skip(1);
    parts.any(|part| is_number(part.trim()))
}

/// Whether a quotation mark has taken the next rows into a cell. Small print may have several lines.
pub(super) fn swallows_rows(cells: &Cells<'_>) -> bool {
    let separator = cells.table.layout.data.separator();
    let mut broken = cells.row.cells().filter_map(|cell| cell.split_once('\n'));
    let is_small_print = broken.all(|(first, _)| first.split(' ').count() > 2) && !has_size(cells);
    let is_row = |line: &str| {
        let part = |at| line.split(separator).nth(at).unwrap_or_default();
        cells.table.places.sizes().any(|at| is_number(part(at)))
    };
    let mut lines = cells.row.continuations();
    lines.any(|line| line.contains(separator) && (!is_small_print || is_row(line)))
}
