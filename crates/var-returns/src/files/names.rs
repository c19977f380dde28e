//! Matches the names a user gives to a file's columns and symbols.

use std::collections::HashSet;

use var_tables::excerpt;
use var_tables::words::fold;

use super::columns::Column;
use super::fields::Field;
use super::{Problem, Result};

/// The columns that answer to `name`, by the strictest comparison that finds any.
pub(super) fn named<'c, 'a>(
    columns: impl IntoIterator<Item = &'c Column<'a>, IntoIter: Clone>,
    name: &str,
) -> Vec<&'c Column<'a>> {
    let (columns, name) = (columns.into_iter(), name.trim());
    let folded = fold(name);
    let comparisons: [&dyn Fn(&String) -> bool; 3] = [
        &|own| own == name,
        &|own| own.eq_ignore_ascii_case(name),
        &|own| !folded.is_empty() && fold(own) == folded,
    ];
    let matches = comparisons.iter().map(|same| {
        let answers = |c: &&Column<'_>| same(&c.name.full) || c.name.labels.iter().any(same);
        columns.clone().filter(answers).collect::<Vec<_>>()
    });
    let by_alias = comparisons.iter().map(|same| {
        let answers = |c: &&Column<'_>| c.name.aliases.iter().any(same);
        columns.clone().filter(answers).collect::<Vec<_>>()
    });
    matches
        .chain(by_alias)
        .find(|found| !found.is_empty())
        .unwrap_or_default()
}

pub(super) fn one_named<'c, 'a>(columns: &'c [Column<'a>], name: &str) -> Result<&'c Column<'a>> {
    match named(columns, name).as_slice() {
        [] => Err(unknown_column(name, columns).into()),
        [only] => Ok(only),
        several => Err(ambiguous(several).into()),
    }
}

/// Under a two-row header, the symbols alone, when every chosen column is the same field.
pub(super) fn asset_names(chosen: &[&Column<'_>]) -> Vec<String> {
    let level = |level: usize| -> Option<Vec<String>> {
        let labels = chosen
            .iter()
            .map(|column| match column.name.labels.as_slice() {
                labels @ [_, _] => Some(labels[level].as_str()),
                _ => None,
            });
        let labels = distinct(labels.collect::<Option<Vec<_>>>()?.into_iter());
        (labels.len() == chosen.len() && chosen.len() > 1).then_some(labels)
    };
    level(1)
        .or_else(|| level(0))
        .unwrap_or_else(|| full_names(chosen))
}

pub(super) fn distinct<'s>(names: impl Iterator<Item = &'s str>) -> Vec<String> {
    let mut seen = HashSet::new();
    names
        .filter(|name| seen.insert(*name))
        .map(str::to_owned)
        .collect()
}

/// The column's name as `asked` spells it, if that is its symbol or an alias and not a field.
pub(super) fn as_asked(column: &Column<'_>, asked: &str) -> Option<String> {
    let mut names = column.name.labels.iter().chain(&column.name.aliases);
    let name = names.find(|name| fold(name) == fold(asked) && Field::of(name).is_none());
    name.filter(|_| column.name.labels.len() > 1 || !column.name.aliases.is_empty())
        .cloned()
}

pub(super) fn full_names(columns: &[&Column<'_>]) -> Vec<String> {
    columns.iter().map(|column| column.full_name()).collect()
}

pub(super) fn ambiguous(columns: &[&Column<'_>]) -> Problem {
    let candidates = full_names(columns);
    Problem::AmbiguousColumn { candidates }
}

pub(super) fn unknown_column(name: &str, columns: &[Column<'_>]) -> Problem {
    let available = columns.iter().map(Column::full_name).collect();
    let name = excerpt(name);
    Problem::UnknownColumn { name, available }
}

pub(super) fn unknown_symbol(name: &str, available: Vec<String>) -> Problem {
    let name = excerpt(name);
    Problem::UnknownSymbol { name, available }
}

pub(super) fn unknown_asset(name: &str, available: Vec<String>) -> Problem {
    let name = excerpt(name);
    Problem::UnknownAsset { name, available }
}
