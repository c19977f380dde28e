//! Doubts about how a table was read. Many rows may share one, and it is told once for each date.

use std::collections::HashSet;

use super::amount::{self, Amount};
use super::cells::{Cell, Cells};
use super::direction::{Direction, ShortHeading};
use super::entry::{Entry, Holding, holdings_mut};
use super::kind::Kind;
use super::role::Role;
use crate::book::{Currency, Doubt};

pub(super) fn of_row(cells: &Cells<'_>, amount: Amount, heading: &ShortHeading) -> Vec<Doubt> {
    let mut doubts = Vec::from_iter(scale(cells));
    doubts.extend(currency(cells));
    if amount.size > 0.0 && cells.kind != Kind::Cash {
        doubts.extend(side(cells));
        doubts.extend(short_size(cells));
        doubts.extend(under(heading, cells));
    }
    doubts
}

/// Gives `doubt` to every row of a table.
pub(super) fn share(entries: &mut [Entry], doubt: &Doubt) {
    for holding in holdings_mut(entries) {
        holding.guesses.push(doubt.clone());
    }
}

/// Puts each on the first of the rows that are kept.
pub(super) fn tell(holdings: &mut [Holding]) {
    let mut told = HashSet::new();
    for holding in holdings.iter_mut().filter(|it| it.position.amount() != 0.0) {
        for doubt in std::mem::take(&mut holding.guesses) {
            if told.insert((holding.position.date(), doubt.to_string())) {
                holding.position.doubt(doubt);
            }
        }
    }
}

fn scale(cells: &Cells<'_>) -> Option<Doubt> {
    let (cell, _) = amount::sizing(cells).filter(|(cell, _)| !cell.heading().is_understood)?;
    let reading = match cell.heading().scale {
        1.0 => "read as they stand".to_owned(),
        factor => format!("multiplied by {factor}"),
    };
    let reason = format!(
        "the unit of `{}` is not understood, and its figures are {reading}",
        cell.column()
    );
    let remedy = "head the column with no unit, or with one such as `(000s)` or `(millions)`";
    Some(Doubt::new("unread_scale", reason, remedy))
}

fn currency(cells: &Cells<'_>) -> Option<Doubt> {
    let differs = |cell: &Cell<'_>| {
        Currency::known(cell.text()).is_some_and(|it| Some(it) != cells.currency())
    };
    let column = cells.all(Role::PerhapsCurrency).find(differs)?.column();
    let reason =
        format!("`{column}` holds several currencies, but is not read, so it converts no row");
    let remedy = "read it with --holdings-column currency=COLUMN, or `holdings_columns=` in Python";
    Some(Doubt::new("unread_currency", reason, remedy))
}

fn side(cells: &Cells<'_>) -> Option<Doubt> {
    let may_be_short = |cell: &Cell<'_>| match Direction::of_word_or_initial(cell.text()) {
        Some(direction) => direction.is_negative(),
        None => {
            cell.heading().senses().any(|it| it.role == Role::Side) && cell.heading().name != "type"
        }
    };
    let cell = cells.all(Role::PerhapsSide).find(may_be_short)?;
    let reason = format!(
        "rows whose `{}` is `{}` are read as long, though they may be short or sold",
        cell.column(),
        cell.excerpt()
    );
    let remedy = "say which with --holdings-column side=COLUMN, transaction=COLUMN, or side= for \
        neither, or `holdings_columns=` in Python";
    Some(Doubt::new("unread_side", reason, remedy))
}

fn short_size(cells: &Cells<'_>) -> Option<Doubt> {
    let cell = cells
        .all(Role::PerhapsShortSize)
        .find(|it| it.is_nonzero())?;
    let reason = format!(
        "`{}` is not read, so rows that have one count as long",
        cell.column()
    );
    Some(Doubt::new(
        "unread_side",
        reason,
        "give short positions a negative amount",
    ))
}

fn under(heading: &ShortHeading, cells: &Cells<'_>) -> Option<Doubt> {
    let is_told = cells
        .first(Role::Side)
        .is_some_and(|it| Direction::of(it.text()).is_some());
    let heading = heading.0.as_ref().filter(|_| !is_told)?;
    let reason = format!("the positive amounts under the heading `{heading}` are read as long");
    let remedy = "give short positions a negative amount, or a `side` of `short`";
    Some(Doubt::new("unread_side", reason, remedy))
}
