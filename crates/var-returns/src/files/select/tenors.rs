//! Finds the tenors of a curve, be they columns or the labels of rows.

use std::collections::HashSet;

use var_tables::{Row, is_missing, printable};

use super::request::Selection;
use super::selector::{Group, Selector};
use crate::book::tenor::Tenor;
use crate::files::columns::{Column, Kind};
use crate::files::names::{ambiguous, full_names, named};
use crate::files::note::Notes;
use crate::files::words::price_rank;
use crate::files::{Note, Problem, Result, symbols};

impl<'a> Selector<'a> {
    /// The tenors that have rates, and the names of all.
    pub(super) fn tenors(&self, notes: &mut Notes) -> Result<(Selection, Vec<String>)> {
        let candidates = self.candidates(notes)?;
        let is_wide = candidates.iter().any(|column| tenor_name(column).is_some());
        let lists_tenors = |column: &&Column<'_>| {
            column.kind == Kind::Text && column.mostly(|cell| Tenor::parse(cell).is_some())
        };
        match self.columns.iter().find(lists_tenors).filter(|_| !is_wide) {
            Some(labels) => self.tenors_by_rows(labels, candidates),
            None => self.tenors_by_columns(candidates, notes),
        }
    }

    /// The columns that were asked for, or else all but those of dates and row numbers.
    fn candidates(&self, notes: &mut Notes) -> Result<Group<'a>> {
        let mut candidates = Vec::from_iter(self.columns);
        if !self.options.columns.is_empty() {
            candidates = self.among(candidates, &self.options.columns, notes)?;
        }
        let excluded = self.options.excluded.iter();
        let excluded = excluded.flat_map(|name| named(self.columns, name));
        let excluded: HashSet<usize> = excluded.map(|column| column.position).collect();
        candidates.retain(|column| {
            let is_frame = match column.kind {
                Kind::Dates(_) => true,
                Kind::Index => tenor_name(column).is_none(),
                Kind::Empty => column.name.labels.is_empty(),
                Kind::Text | Kind::Numbers => false,
            };
            let is_date = self.dates.is_some_and(|it| it.uses(column.position));
            !is_frame && !is_date && !excluded.contains(&column.position)
        });
        Ok(candidates)
    }

    fn tenors_by_columns(
        &self,
        candidates: Group<'a>,
        notes: &mut Notes,
    ) -> Result<(Selection, Vec<String>)> {
        let (tenors, words): (Group<'a>, Group<'a>) = candidates
            .iter()
            .partition(|column| tenor_name(column).is_some() || column.kind == Kind::Numbers);
        match tenors.iter().find(|column| tenor_name(column).is_none()) {
            None if tenors.is_empty() => {
                let available = full_names(&Vec::from_iter(self.columns));
                return Err(Problem::NoNumericColumn { available }.into());
            }
            // One column is a flat curve, whatever its name.
            Some(column) if tenors.len() > 1 => {
                let name = column.full_name();
                let line = self.layout.header.row.as_ref().map_or(1, Row::line);
                return Err(Problem::NoTenor { name }.at(line));
            }
            _ => {}
        }
        if !words.is_empty() {
            notes.add(Note::IgnoredColumns(full_names(&words)));
        }
        let name = |column: &&Column<'_>| tenor_name(column).unwrap_or(&column.name.full).clone();
        let quoted = || tenors.iter().filter(|column| column.kind != Kind::Empty);
        let selection = Selection {
            columns: quoted().map(|column| column.position).collect(),
            names: quoted().map(name).collect(),
            symbols: None,
        };
        Ok((selection, tenors.iter().map(name).collect()))
    }

    fn tenors_by_rows(
        &self,
        labels: &Column<'_>,
        candidates: Group<'a>,
    ) -> Result<(Selection, Vec<String>)> {
        let mut numeric = self.numeric(&candidates)?;
        let is_value = |column: &&Column<'_>| price_rank(&column.name.full).is_some();
        if numeric.iter().any(is_value) {
            numeric.retain(is_value);
        }
        let [rates] = numeric[..] else {
            return Err(ambiguous(&numeric).into());
        };
        let mut all = symbols::present(self.layout, labels.position)?;
        all.retain(|label| symbols::find(&self.options.excluded, label).is_none());
        let mut quoted = HashSet::new();
        self.layout.survey(|row| {
            let label = row.cell(labels.position);
            if !is_missing(row.cell(rates.position)) && !quoted.contains(label) {
                quoted.insert(label.to_owned());
            }
            true
        })?;
        let name = |label: &String| printable(label, 200);
        let kept = Vec::from_iter(all.iter().filter(|it| quoted.contains(*it)).cloned());
        let selection = Selection {
            columns: vec![rates.position],
            names: kept.iter().map(name).collect(),
            symbols: Some((labels.position, kept)),
        };
        Ok((selection, all.iter().map(name).collect()))
    }
}

/// What the header calls the column, in the first of its rows that gives a tenor.
fn tenor_name<'c>(column: &'c Column<'_>) -> Option<&'c String> {
    let name = column.name;
    let mut names = [&name.full].into_iter().chain(&name.aliases);
    names.find(|name| Tenor::parse(name).is_some())
}
