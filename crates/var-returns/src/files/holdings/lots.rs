//! What is left to know of the dates of lots, which date no book.

use std::collections::{HashMap, HashSet};

use var_tables::{DateName, DateOrder, WrittenDate};

use super::Table;
use super::entry::Entry;
use super::guesses;
use super::notation::past;
use super::role::Role;
use crate::Date;
use crate::book::Doubt;
use crate::files::columns::{Column, Kind};
use crate::files::date_order::{self, Open};
use crate::files::note::Notes;
use crate::files::{CsvReader, Result};

/// The date of the last of `entries`, if they are lots or trades that add up.
pub(super) fn last_date(
    table: &Table<'_>,
    entries: &[Entry],
    options: &CsvReader,
) -> Result<Option<Date>> {
    let places = &table.places;
    let add_up =
        options.lots || places.has_any(&[Role::Transaction]) && !places.has_any(&[Role::Date]);
    let spelled = |column: &Column<'_>| match column.kind {
        Kind::Dates(spelling) => Some((column.position, spelling)),
        _ => Some((column.position, column.numeric_spelling()?)),
    };
    let named = [Role::TradeDate, Role::LotDate, Role::AsOf]
        .into_iter()
        .flat_map(|it| places.all(it));
    let is_of_dates = |it: &&Column<'_>| {
        it.name.dates != DateName::No
            && matches!(places.role(it.position), None | Some(Role::Quote))
    };
    let mut columns = named
        .map(|at| &table.columns[at])
        .chain(table.columns.iter().filter(is_of_dates));
    let Some((at, spelling)) = columns.find_map(spelled).filter(|_| add_up) else {
        return Ok(None);
    };

    let lines = HashSet::<usize>::from_iter(
        entries
            .iter()
            .filter(|it| it.holding.is_ok())
            .map(|it| it.line),
    );
    let mut dates = Vec::new();
    table.layout.survey(|row| {
        let written = spelling
            .parse(row.cell(at))
            .filter(|_| lines.contains(&row.line()));
        dates.extend(written.map(|written| Open {
            written,
            text: row.cell(at).to_owned(),
            line: row.line(),
        }));
        true
    })?;
    // The book does not depend on the order, so an open one is no error: the later reading counts.
    let found = || date_order::of_unordered(&dates, &mut Notes::default()).ok();
    let orders = match options.date_order.or_else(found) {
        Some(order) => vec![order],
        None => vec![DateOrder::DayFirst, DateOrder::MonthFirst],
    };
    let last_in = |order| {
        let date = |written: WrittenDate| past(written, written.in_order(order)?);
        dates
            .iter()
            .map(|it| date(it.written))
            .try_fold(None, |last, date| Some(last.max(Some(date?))))?
    };
    Ok(orders.into_iter().filter_map(last_in).max())
}

/// A book of each date has that date's prices, while lots all have today's.
pub(super) fn doubt_dates(entries: &mut [Entry]) {
    let mut firsts = HashMap::new();
    let mut repeats = Vec::new();
    for entry in entries.iter() {
        if let Some((date, price)) = entry.date.zip(entry.last_price.filter(|it| *it != 1.0)) {
            let (first_date, first_price) = *firsts.entry(&entry.asset).or_insert((date, price));
            repeats.extend((date != first_date).then_some(price == first_price));
        }
    }
    if !repeats.is_empty() && !repeats.contains(&false) {
        let reason = "an asset has one last price on several dates, as lots do, but only the rows of \
            the last date are held";
        let remedy = "add them up with --lots, or `lots=True` in Python";
        guesses::share(
            entries,
            &Doubt::new("dates_of_lots", reason.to_owned(), remedy),
        );
    }
}
