//! Picks the obvious columns, or those with given names, out of a group.

use std::collections::HashSet;

use var_tables::MAX_COLUMNS;

use super::request::Request;
use crate::error::file::within;
use crate::files::columns::{Column, Kind};
use crate::files::date_source::DateSource;
use crate::files::fields::{Field, are_one_asset};
use crate::files::layout::Layout;
use crate::files::names::{ambiguous, full_names, named, unknown_column};
use crate::files::note::Notes;
use crate::files::words::{price_rank, return_rank};
use crate::files::{CsvReader, Note, Problem, Result};

#[derive(Clone, Copy)]
pub(crate) struct Selector<'a> {
    pub(crate) layout: &'a Layout<'a>,
    pub(crate) columns: &'a [Column<'a>],
    pub(crate) dates: Option<DateSource>,
    pub(crate) options: &'a CsvReader,
    pub(crate) request: &'a Request<'a>,
    /// A column that is known to hold symbols.
    pub(crate) codes: Option<usize>,
}

pub(super) type Group<'a> = Vec<&'a Column<'a>>;

impl<'a> Selector<'a> {
    /// The columns of `group` with these names, or its obvious one.
    pub(super) fn among(
        &self,
        group: Group<'a>,
        names: &[String],
        notes: &mut Notes,
    ) -> Result<Group<'a>> {
        if names.is_empty() {
            let column = self.obvious(&group)?;
            notes.add(Note::ChoseColumn(column.full_name()));
            return Ok(vec![column]);
        }
        let mut chosen = Vec::new();
        for name in names {
            let matches = named(group.iter().copied(), name);
            let two_rows = matches.iter().all(|column| column.name.labels.len() == 2);
            match matches.as_slice() {
                [] => return Err(unknown_column(name, self.columns).into()),
                [_] => chosen.extend(matches),
                // One field of every symbol, or every field of one symbol.
                _ if two_rows && self.rank_of(name).is_some() => chosen.extend(matches),
                _ if two_rows => chosen.extend(self.among(matches, &[], notes)?),
                _ => return Err(ambiguous(&matches).into()),
            }
            within("columns and symbols asked for", chosen.len(), MAX_COLUMNS)?;
        }
        Ok(chosen)
    }

    fn rank_of(&self, name: &str) -> Option<usize> {
        if self.request.prices {
            price_rank(name)
        } else {
            return_rank(name)
        }
    }

    pub(super) fn holds_values(&self, column: &Column<'_>) -> bool {
        let is_date = self.dates.is_some_and(|dates| dates.uses(column.position));
        column.kind == Kind::Numbers && !is_date && self.codes != Some(column.position)
    }

    /// The columns whose name ranks best. One that is full of text counts, so that a damaged close is
    /// an error and never a reason to read the volume.
    fn best_named(&self, group: &[&'a Column<'a>]) -> Group<'a> {
        let rank = |column: &Column<'_>| {
            let ranks = column
                .name
                .labels
                .iter()
                .filter_map(|label| self.rank_of(label));
            ranks
                .min()
                .filter(|_| self.holds_values(column) || column.kind == Kind::Text)
        };
        let best = group.iter().filter_map(|column| rank(column)).min();
        group
            .iter()
            .copied()
            .filter(|c| best.is_some() && rank(c) == best)
            .collect()
    }

    pub(super) fn numeric(&self, group: &[&'a Column<'a>]) -> Result<Group<'a>> {
        let numeric: Group<'a> = group
            .iter()
            .copied()
            .filter(|c| self.holds_values(c))
            .collect();
        if numeric.is_empty() {
            group.iter().try_for_each(|it| it.require_calculated())?;
            let available = full_names(group);
            return Err(Problem::NoNumericColumn { available }.into());
        }
        Ok(numeric)
    }

    fn obvious(&self, group: &[&'a Column<'a>]) -> Result<&'a Column<'a>> {
        let mut candidates = self.best_named(group);
        if candidates.is_empty() {
            // The same goes for an empty close.
            let is_wanted =
                |c: &&&Column<'_>| c.kind == Kind::Empty && self.rank_of(&c.name.full).is_some();
            if let Some(empty) = group.iter().find(is_wanted) {
                return Err(Problem::NoValues {
                    name: empty.full_name(),
                }
                .into());
            }
            candidates = self.numeric(group)?;
        }
        match candidates.as_slice() {
            [only] => Ok(only),
            _ => Err(ambiguous(&candidates).into()),
        }
    }

    /// Where each column is an asset, one of formulas with no results must not go missing.
    pub(super) fn every_calculated_asset(&self, notes: &mut Notes) -> Result<Group<'a>> {
        let chosen = self.every_asset(notes)?;
        if chosen.iter().all(|column| column.field.is_none()) {
            let mut assets = self.columns.iter().filter(|column| column.field.is_none());
            assets.try_for_each(Column::require_calculated)?;
        }
        Ok(chosen)
    }

    pub(super) fn every_asset(&self, notes: &mut Notes) -> Result<Group<'a>> {
        let all: Group<'a> = self.columns.iter().collect();
        // Several closes are several assets, each with its other fields beside it.
        let mut chosen = self.best_named(&all);
        if chosen.len() < 2 {
            let mut numeric = self.numeric(&all)?;
            let fields: Vec<_> = numeric.iter().map(|column| column.field).collect();
            if are_one_asset(&fields) {
                chosen = vec![self.obvious(&all)?];
            } else {
                // `VOL` may be a ticker, so only the whole word is taken at its word.
                let is_volume =
                    |it: &Column<'_>| it.field == Some(Field::Volume) && it.name.full.len() != 3;
                if !numeric.iter().all(|column| is_volume(column)) {
                    numeric.retain(|column| !is_volume(column));
                }
                chosen = numeric;
            }
        }
        let used: HashSet<usize> = chosen.iter().map(|column| column.position).collect();
        let ignored = all.iter().filter(|column| {
            let expected = matches!(column.kind, Kind::Dates(_))
                || column.kind == Kind::Empty && column.name.labels.is_empty();
            !used.contains(&column.position) && !expected
        });
        let ignored: Vec<String> = ignored.map(|column| column.full_name()).collect();
        if !ignored.is_empty() {
            notes.add(Note::IgnoredColumns(ignored));
        }
        Ok(chosen)
    }
}
