//! Finds the first row that names the columns of holdings, and says what a header lacks.

use std::collections::HashSet;

use var_tables::words::fold;
use var_tables::{Delimited, MAX_LEADING_ROWS, Row, Text, excerpt};

use super::places::{Naming, Places};
use super::role::Role;
use crate::ReturnsError;
use crate::files::columns::{Column, Kind};
use crate::files::{CsvReader, Problem, Result, Setting};

/// The row that names the most of a book's columns, under the separator that shows them.
pub(super) fn find<'a>(
    text: &'a Text,
    options: &CsvReader,
    naming: &Naming,
) -> Result<(Delimited<'a>, Row)> {
    let mut best: Option<(Merit, Delimited<'a>, Row)> = None;
    for source in text.splits() {
        let mut rows = source.rows();
        for _ in 0..MAX_LEADING_ROWS {
            let Some(row) = rows.next_row()? else { break };
            if options.header_line.is_some_and(|line| line != row.line()) {
                continue;
            }
            let merit = Merit::of(row, source.separator(), naming);
            if merit.named == 2 && merit.is_delimited {
                return Ok((source, row.clone()));
            } else if best.as_ref().is_none_or(|best| merit > best.0) {
                best = Some((merit, source, row.clone()));
            }
        }
    }
    let found = best.map(|(_, source, row)| (source, row));
    found.ok_or_else(|| Problem::NoData.into())
}

#[derive(PartialEq, PartialOrd)]
struct Merit {
    /// How many it names of the asset and the size.
    named: usize,
    is_delimited: bool,
    known_columns: usize,
}

impl Merit {
    fn of(row: &Row, separator: char, naming: &Naming) -> Self {
        let places = Places::of(row, naming);
        let has = [places.first(Role::Asset), places.sizes().next()];
        let named = has.iter().flatten().count();
        // A title may well have these words, between spaces.
        let other_words = row.len() - places.count();
        let is_title = separator == ' ' && (named < 2 || row.len() > 5 && other_words > 1);
        Self {
            named: if is_title { 0 } else { named },
            is_delimited: row.len() > 1 && separator != ' ',
            known_columns: if is_title { 0 } else { places.count() },
        }
    }
}

/// The columns that have a name, with their places.
pub(super) fn names(header: &Row) -> impl Iterator<Item = (usize, String)> {
    let all = header.cells().map(excerpt).enumerate();
    all.filter(|(_, name)| !name.is_empty())
}

/// There must be one column of assets, and one that says how much is held.
pub(super) fn check(header: &Row, places: &Places, columns: &[Column<'_>]) -> Result<()> {
    let lacks = |what, meaning: &str, likeliest: Option<&Column<'_>>| {
        let available = names(header).map(|(_, name)| name).collect();
        let error = Problem::NoHoldingsColumn { what, available }.at(header.line());
        let column = likeliest.map_or("NAME".to_owned(), Column::full_name);
        error.suggesting(Setting::HoldingsColumn, format!("{meaning}={column}"))
    };
    if places.first(Role::Asset).is_none() {
        return Err(lacks("`asset`", "asset", likeliest_assets(places, columns)));
    }
    if places.sizes().next().is_none() {
        if let Some(at) = places
            .first(Role::Amount)
            .filter(|&at| columns[at].kind != Kind::Text)
        {
            let column = columns[at].full_name();
            let advice = format!("quantity={column}");
            let error = Problem::AmbiguousAmounts { column }.at(header.line());
            return Err(error.suggesting(Setting::HoldingsColumn, advice));
        }
        return Err(lacks("`quantity` or `value`", "quantity", None));
    }

    let is_percent = |at: usize| header.cell(at).contains('%');
    let basic = Vec::from_iter(places.basic().map(|at| (at, fold(header.cell(at)))));
    let repeats = |(at, name): &(usize, String)| {
        basic.iter().any(|(other, folded)| {
            other != at && *folded == fold(name) && is_percent(*other) == is_percent(*at)
        })
    };
    match names(header).find(repeats) {
        Some((_, name)) => {
            let twice = ReturnsError::DuplicateColumn { name };
            Err(Problem::Invalid(Box::new(twice)).at(header.line()))
        }
        None => Ok(()),
    }
}

/// The column of text whose cells differ and are short, as tickers are.
fn likeliest_assets<'c, 'a>(places: &Places, columns: &'c [Column<'a>]) -> Option<&'c Column<'a>> {
    let could_be = |column: &&Column<'_>| {
        let distinct = HashSet::<&String>::from_iter(&column.examples).len();
        let is_free = matches!(
            places.role(column.position),
            None | Some(Role::Name | Role::Amount)
        );
        column.kind == Kind::Text && is_free && 2 * distinct > column.examples.len()
    };
    let has_spaces = |column: &&Column<'_>| !column.mostly(|cell| !cell.contains(' '));
    columns.iter().filter(could_be).min_by_key(has_spaces)
}
