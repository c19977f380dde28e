//! Makes a position from one row.

use var_tables::words::{fold, listed};
use var_tables::{DecimalMark, Number, printable};

use super::cells::{Cell, Cells, LONGEST_NAME, is_numeral};
use super::role::Role;
use super::{instrument, notation, unread};
use crate::Position;
use crate::files::Problem;
use crate::files::history::History;

/// A row's quantity or value.
#[derive(Clone, Copy)]
pub(super) struct Amount {
    pub(super) size: f64,
    pub(super) is_value: bool,
}

impl Amount {
    /// `units` are those of the amounts above it.
    pub(super) fn of(cells: &Cells<'_>, units: &mut History) -> Result<Self, Problem> {
        let found = cells.row.filled_len();
        let expected = cells.table.columns.len();
        if found > expected {
            return Err(Problem::RowLength { found, expected });
        }
        let asset = || cells.asset.clone();
        if cells.asset.is_empty() {
            return Err(Problem::NoSymbol);
        }
        let value = cells.first(Role::Value);
        let cell = match (cells.first(Role::Quantity), value) {
            (Some(cell), None) | (None, Some(cell)) => cell,
            _ => {
                return Err(Problem::Amounts {
                    asset: asset(),
                    both: value.is_some(),
                });
            }
        };
        let number = cell.amount()?;
        if !units.accepts_unit(number) {
            return Err(Problem::MixedUnits {
                text: cell.excerpt(),
                column: cell.column(),
            });
        }
        let is_short = |side: &Cell<'_>| listed("short sell sold", &fold(side.text()));
        match cells.first(Role::Side).filter(is_short) {
            Some(side) if number.value > 0.0 => Err(Problem::UnsignedShort {
                asset: asset(),
                side: side.excerpt(),
            }),
            _ => Ok(Self {
                size: number.value,
                is_value: value.is_some(),
            }),
        }
    }
}

pub(super) fn read(cells: &Cells<'_>, amount: Amount) -> Result<Position, Problem> {
    let mut position = match amount.is_value {
        true => Position::value(&cells.asset, amount.size),
        false => Position::quantity(&cells.asset, amount.size),
    };
    position = instrument::held(position, cells)?.at_line(cells.row.line());
    if let Some(multiplier) = cells.optional(Role::Multiplier, Cell::amount)? {
        position = position.multiplier(multiplier.value);
    }
    let is_one = |cell: &Cell<'_>| cell.amount().is_ok_and(|it| it.value == 1.0);
    if let Some(cell) = cells.first(Role::Rate).filter(|cell| !is_one(cell)) {
        position = position.rate(rate(cell, cells)?);
    }
    if let Some(cell) = cells.first(Role::Proxy) {
        position = position.proxy(printable(cell.text(), LONGEST_NAME));
    }
    if let Some(cell) = cells.first(Role::Date) {
        let date = cells.table.notation.date(cells.row);
        position = position.dated(date.ok_or_else(|| Problem::BadDate {
            text: cell.excerpt(),
            column: cell.column(),
        })?);
    }
    for (column, text) in cells.table.columns.iter().zip(cells.row.cells()) {
        if !text.is_empty() && !column.name.labels.is_empty() && !cells.uses(column.position) {
            position = position.tagged(column.full_name(), text);
        }
    }
    let doubts = unread::doubts(cells, amount);
    Ok(doubts.into_iter().fold(position, Position::doubted))
}

/// The rate with its numbers written as a [`Position`] takes them.
fn rate(cell: Cell<'_>, cells: &Cells<'_>) -> Result<String, Problem> {
    let text = printable(cell.text(), LONGEST_NAME);
    if !notation::factors(&text).any(|factor| is_numeral(factor.text)) {
        return Ok(text);
    }
    let is_product = !is_numeral(&text);
    let number = |part: &str| {
        let as_typed = Number::parse(part, DecimalMark::Point).filter(|_| is_product);
        Number::parse(part, cells.table.notation.mark).or(as_typed)
    };
    let mut parts = Vec::new();
    for factor in notation::factors(&text) {
        let over = if factor.is_inverted { "1/" } else { "" };
        parts.push(match number(factor.text) {
            _ if !is_numeral(factor.text) => format!("{over}{}", factor.text),
            Some(number) if number.unit != Some("%") => format!("{over}{}", number.value),
            Some(_) => return Err(cell.is_not("a rate of exchange")),
            None => return Err(cell.bad_number()),
        });
    }
    Ok(parts.join("*"))
}
