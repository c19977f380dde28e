//! Makes a position from one row.

use var_tables::words::{fold, has_word, listed};
use var_tables::{DecimalMark, Number};

use super::amount::{A_SIDE, Amount, Unit};
use super::cells::{Cell, Cells, is_numeral};
use super::direction::{DIVIDENDS, ShortHeading};
use super::entry::{Entry, Holding, Identity};
use super::kind::Kind;
use super::money::Money;
use super::role::Role;
use super::{guesses, instrument, unread};
use crate::Position;
use crate::book::quote::Quote;
use crate::files::{FileError, Problem, Setting};

pub(super) fn entry(
    cells: &Cells<'_>,
    amount: Result<Amount, Problem>,
    heading: &ShortHeading,
) -> Entry {
    let line = cells.row.line();
    let mut money = Money::of(cells);
    if amount.as_ref().is_ok_and(|it| it.is_called_short) {
        money.value = money.value.map(|it| -it.abs());
        money.over_price = money.over_price.map(f64::abs);
    }
    let holding = amount.and_then(|amount| {
        Ok(Holding {
            identity: identity(cells),
            is_sale: amount.is_sale,
            guesses: guesses::of_row(cells, amount, heading),
            ..Holding::new(read(cells, amount)?, line, cells.kind, money.clone())
        })
    });
    Entry {
        line,
        asset: cells.asset.clone(),
        labels: labels(cells),
        date: cells.table.notation.date(cells.row),
        weight: cells.weight().and_then(Cell::figure),
        last_price: cells.figure(Role::LastPrice),
        money,
        holding: holding.map_err(|problem| advised(problem, cells)),
    }
}

/// An export cannot be given what a row lacks, but the row can be left out.
fn advised(problem: Problem, cells: &Cells<'_>) -> FileError {
    if matches!(
        problem,
        Problem::BadTerm {
            expected: A_SIDE,
            ..
        }
    ) {
        return problem
            .at(cells.row.line())
            .suggesting(Setting::HoldingsColumn, "side=");
    }
    let dividend = cells
        .first(Role::Transaction)
        .filter(|it| has_word(it.text(), DIVIDENDS));
    let label = match &problem {
        Problem::BadTerm { .. } => dividend.map(Cell::name),
        Problem::NoSymbol => cells.first(Role::Name).map(Cell::name),
        Problem::Amounts { asset, .. } => Some(asset.clone()),
        Problem::MissingTerm { kind, .. } if !cells.table.is_typed() => Some((*kind).to_owned()),
        _ => None,
    };
    let error = problem.at(cells.row.line());
    match label {
        Some(label) => error.suggesting(Setting::Exclude, label),
        None => error.settled_by(None),
    }
}

fn labels(cells: &Cells<'_>) -> Vec<String> {
    let roles = [
        Role::Name,
        Role::Identifier,
        Role::Class,
        Role::Account,
        Role::Transaction,
    ];
    // A type of `Cash` may be that of the account.
    let of_type = cells
        .first(Role::Type)
        .filter(|it| !it.text().eq_ignore_ascii_case("cash"));
    let all = roles
        .into_iter()
        .flat_map(|role| cells.all(role))
        .chain(of_type);
    let noun = (cells.kind != Kind::Asset).then(|| cells.kind.noun());
    all.map(Cell::name).chain(noun.map(str::to_owned)).collect()
}

fn identity(cells: &Cells<'_>) -> Identity {
    let text = |role| cells.first(role).map(Cell::excerpt);
    let venue = text(Role::Venue);
    // Whoever types a book, or lists trades, may describe each row in other words.
    let is_free = cells.table.is_typed() || cells.first(Role::Transaction).is_some();
    Identity {
        name: text(Role::Name).filter(|_| !is_free || venue.is_some()),
        identifier: text(Role::Identifier),
        venue,
    }
}

fn read(cells: &Cells<'_>, amount: Amount) -> Result<Position, Problem> {
    let mut position = match amount.unit {
        Unit::Quantity => Position::quantity(&cells.asset, amount.size),
        Unit::Value => Position::value(&cells.asset, amount.size),
        Unit::Weight => Position::weight(&cells.asset, amount.size),
    };
    position = instrument::held(position, cells)?.at_line(cells.row.line());
    if let Some(multiplier) = cells.optional(Role::Multiplier, Cell::amount)? {
        position = position.multiplier(multiplier.value);
    }
    if let Some(cell) = cells.first(Role::Rate).filter(|cell| !cell.is_one()) {
        position = position.rate(rate(cell, cells)?);
    }
    // A column of that name may instead say whether a vote by proxy was cast.
    let is_answer = |cell: &Cell<'_>| listed("yes no true false", &fold(cell.text()));
    if let Some(cell) = cells.first(Role::Proxy).filter(|cell| !is_answer(cell)) {
        position = position.proxy(cell.name());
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
    let text = cell.name();
    if !Quote::product(&text).any(|factor| is_numeral(factor.column)) {
        return Ok(text);
    }
    let is_product = !is_numeral(&text);
    let number = |part: &str| {
        let as_typed = Number::parse(part, DecimalMark::Point).filter(|_| is_product);
        Number::parse(part, cells.table.notation.mark).or(as_typed)
    };
    let mut parts = Vec::new();
    for factor in Quote::product(&text) {
        let over = if factor.inverted { "1/" } else { "" };
        parts.push(match number(factor.column) {
            _ if !is_numeral(factor.column) => format!("{over}{}", factor.column),
            Some(number) if number.unit != Some("%") => format!("{over}{}", number.value),
            Some(_) => return Err(cell.is_not("a rate of exchange")),
            None => return Err(cell.bad_number()),
        });
    }
    Ok(parts.join("*"))
}
