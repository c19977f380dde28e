//! Finds the row that names the columns.

use var_tables::words::fold;
use var_tables::{Delimited, MAX_LEADING_ROWS, Row, Text, excerpt};

use super::role::{Places, Role};
use crate::ReturnsError;
use crate::files::{CsvReader, Problem, Result};

/// The row that names the most of a book's columns, under the separator that shows them.
pub(super) fn find<'a>(text: &'a Text, options: &CsvReader) -> Result<(Delimited<'a>, Row)> {
    let mut best: Option<(Merit, Delimited<'a>, Row)> = None;
    for source in text.splits() {
        let mut rows = source.rows();
        for _ in 0..MAX_LEADING_ROWS {
            let Some(row) = rows.next_row()? else { break };
            let merit = Merit::of(row, source.separator());
            let is_allowed = options.header_line.is_none_or(|line| line == row.line());
            if is_allowed && best.as_ref().is_none_or(|best| merit > best.0) {
                best = Some((merit, source, row.clone()));
            }
        }
    }
    let found = best.map(|(_, source, row)| (source, row));
    found.ok_or_else(|| Problem::NoData.into())
}

#[derive(PartialEq, PartialOrd)]
struct Merit {
    /// How many it names of the asset and the amount.
    named: usize,
    is_delimited: bool,
}

impl Merit {
    fn of(row: &Row, separator: char) -> Self {
        let places = Places::of(row);
        let has = |role| usize::from(places.first(role).is_some());
        let named = has(Role::Asset) + has(Role::Quantity).max(has(Role::Value));
        // A title may well have these words, between spaces.
        let mut other_words = (0..row.len()).filter(|&at| places.role(at).is_none());
        let is_title =
            separator == ' ' && (named < 2 || row.len() > 5 && other_words.nth(1).is_some());
        Self {
            named: if is_title { 0 } else { named },
            is_delimited: row.len() > 1 && separator != ' ',
        }
    }
}

/// The columns that have a name, with their places.
pub(super) fn names(header: &Row) -> impl Iterator<Item = (usize, String)> {
    let all = header.cells().map(excerpt).enumerate();
    all.filter(|(_, name)| !name.is_empty())
}

/// There must be one column of assets, and one of quantities or values.
pub(super) fn check(header: &Row, places: &Places) -> Result<(), Problem> {
    let lacks = |what| Problem::NoHoldingsColumn {
        what,
        available: names(header).map(|(_, name)| name).collect(),
    };
    places.first(Role::Asset).ok_or_else(|| lacks("`asset`"))?;
    let amount = places.first(Role::Quantity).or(places.first(Role::Value));
    amount.ok_or_else(|| lacks("`quantity` or `value`"))?;

    let basic = Vec::from_iter(places.basic().map(|at| (at, fold(header.cell(at)))));
    let repeats = |(at, name): &(usize, String)| {
        let name = fold(name);
        basic.iter().any(|first| first.0 != *at && first.1 == name)
    };
    match names(header).find(repeats) {
        Some((_, name)) => Err(Problem::Invalid(Box::new(ReturnsError::DuplicateColumn {
            name,
        }))),
        None => Ok(()),
    }
}
