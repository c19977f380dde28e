//! Chooses the columns and symbols to read.

use std::collections::HashSet;

use super::columns::{Column, DateSource, Kind};
use super::error::{printable, within};
use super::layout::Layout;
use super::names::{
    ambiguous, asset_names, distinct, find_symbol, full_names, named, unknown_column,
    unknown_symbol,
};
use super::note::Notes;
use super::words::{is_label_name, is_missing, is_symbol_name, price_rank, return_rank};
use super::{CsvReader, MAX_COLUMNS, Note, Problem, Result};

pub(super) struct Selection {
    /// Positions of the columns of values.
    pub(super) columns: Vec<usize>,
    /// The name of each series: one for each column, or one for each of several symbols.
    pub(super) names: Vec<String>,
    /// In a file with a row for each symbol and day, their column and the symbols to keep.
    pub(super) symbols: Option<(usize, Vec<String>)>,
}

pub(super) struct Selector<'a> {
    pub(super) layout: &'a Layout<'a>,
    pub(super) columns: &'a [Column<'a>],
    pub(super) dates: Option<DateSource>,
    pub(super) options: &'a CsvReader,
    pub(super) prices: bool,
    pub(super) panel: bool,
}

type Group<'a> = Vec<&'a Column<'a>>;

impl<'a> Selector<'a> {
    pub(super) fn select(&self, notes: &mut Notes) -> Result<Selection> {
        let asked = self.options.columns.len() + self.options.symbols.len();
        within("columns and symbols asked for", asked, MAX_COLUMNS)?;
        let selection = match self.symbol_column()? {
            Some((column, present)) => self.by_rows(column, present, notes)?,
            None => self.by_columns(notes)?,
        };
        if selection.names.len() > 1 && !self.panel {
            let candidates = selection.names;
            return Err(Problem::AmbiguousColumn { candidates }.into());
        }
        Ok(selection)
    }

    /// A file with a column for each asset.
    fn by_columns(&self, notes: &mut Notes) -> Result<Selection> {
        let (names, symbols) = (&self.options.columns, &self.options.symbols);
        let mut chosen = Vec::new();
        for symbol in symbols {
            let own = named(self.columns, symbol);
            if own.is_empty() {
                let labels = self.columns.iter().filter_map(|c| c.name.labels.get(1));
                return Err(unknown_symbol(symbol, distinct(labels.map(String::as_str))).into());
            }
            chosen.extend(self.among(own, names, notes)?);
        }
        if symbols.is_empty() {
            chosen = match names.is_empty() && self.options.all_columns {
                true => self.every_asset(notes)?,
                false => self.among(self.columns.iter().collect(), names, notes)?,
            };
        }
        Ok(Selection {
            columns: chosen.iter().map(|column| column.position).collect(),
            names: asset_names(&chosen),
            symbols: None,
        })
    }

    /// A file with a row for each symbol and day.
    fn by_rows(&self, column: usize, present: Vec<String>, notes: &mut Notes) -> Result<Selection> {
        // A symbol is the long file's counterpart of a column, so it may be asked for as one.
        let is_symbol = |name: &String| {
            named(self.columns, name).is_empty() && find_symbol(&present, name).is_some()
        };
        let (mut asked, names): (Vec<_>, Vec<_>) =
            self.options.columns.iter().cloned().partition(is_symbol);
        asked.extend_from_slice(&self.options.symbols);

        let resolve = |name: &String| {
            find_symbol(&present, name).ok_or_else(|| unknown_symbol(name, present.clone()))
        };
        let mut symbols = asked.iter().map(resolve).collect::<Result<Vec<_>, _>>()?;
        if symbols.is_empty() && self.options.all_columns {
            symbols = present.clone();
        }
        if symbols.is_empty() || symbols.len() > 1 && !self.panel {
            return Err(Problem::SeveralSymbols { symbols: present }.into());
        }

        let chosen = self.among(self.columns.iter().collect(), &names, notes)?;
        let names = match (symbols.len(), chosen.len()) {
            (_, 1) => symbols
                .iter()
                .map(|symbol| printable(symbol, 200))
                .collect(),
            (1, _) => full_names(&chosen),
            _ => return Err(ambiguous(&chosen).into()),
        };
        Ok(Selection {
            columns: chosen.iter().map(|column| column.position).collect(),
            names,
            symbols: Some((column, symbols)),
        })
    }

    /// The column that tells symbols apart, if the file has one, and its symbols.
    fn symbol_column(&self) -> Result<Option<(usize, Vec<String>)>> {
        let text = self
            .columns
            .iter()
            .filter(|column| column.kind == Kind::Text);
        let by_name = |says: fn(&str) -> bool| text.clone().find(|c| says(&c.name.full));
        let mut found = by_name(is_symbol_name)
            .or_else(|| by_name(is_label_name))
            .map(|c| c.position);
        let asked = self.options.symbols.first();
        if let Some(symbol) = asked
            && text.clone().next().is_some()
        {
            let mut holder = None;
            self.layout.survey(|row| {
                let is_text = |c: usize| self.columns.get(c).is_some_and(|c| c.kind == Kind::Text);
                let holds = |&c: &usize| is_text(c) && row.cell(c).eq_ignore_ascii_case(symbol);
                holder = found.into_iter().chain(0..row.len()).find(holds);
                holder.is_none()
            })?;
            found = holder.or(found);
        }
        let Some(column) = found else {
            return Ok(None);
        };

        let (mut seen, mut present) = (HashSet::new(), Vec::new());
        self.layout.survey(|row| {
            let symbol = row.cell(column);
            // `NA` and `NAN` are listed symbols, so only what has no letters counts as missing.
            let is_blank = is_missing(symbol) && !symbol.contains(char::is_alphabetic);
            if !is_blank && !seen.contains(symbol) {
                seen.insert(symbol.to_owned());
                present.push(symbol.to_owned());
            }
            present.len() <= MAX_COLUMNS
        })?;
        within("symbols", present.len(), MAX_COLUMNS)?;
        let asked_as_column = self
            .options
            .columns
            .iter()
            .any(|name| named(self.columns, name).is_empty());
        Ok(
            (present.len() > 1 || asked.is_some() || asked_as_column && !present.is_empty())
                .then_some((column, present)),
        )
    }

    /// The columns of `group` with these names, or its obvious one.
    fn among(&self, group: Group<'a>, names: &[String], notes: &mut Notes) -> Result<Group<'a>> {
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
        if self.prices {
            price_rank(name)
        } else {
            return_rank(name)
        }
    }

    fn holds_values(&self, column: &Column<'_>) -> bool {
        let dates = self.dates.as_ref().map_or(&[][..], DateSource::columns);
        column.kind == Kind::Numbers && !dates.contains(&column.position)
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

    fn numeric(&self, group: &[&'a Column<'a>]) -> Result<Group<'a>> {
        let numeric: Group<'a> = group
            .iter()
            .copied()
            .filter(|c| self.holds_values(c))
            .collect();
        if numeric.is_empty() {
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

    fn every_asset(&self, notes: &mut Notes) -> Result<Group<'a>> {
        let all: Group<'a> = self.columns.iter().collect();
        // Several closes are several assets, each with its other fields beside it.
        let mut chosen = self.best_named(&all);
        if chosen.len() < 2 {
            chosen = self.numeric(&all)?;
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
