//! Chooses the columns and symbols to read.

mod assets;

use std::collections::HashSet;

use var_tables::{MAX_COLUMNS, printable};

use super::columns::{Column, Kind};
use super::date_source::DateSource;
use super::error::within;
use super::fields::{Field, are_one_asset};
use super::layout::Layout;
use super::names::{
    ambiguous, as_asked, asset_names, distinct, full_names, named, unknown_column, unknown_symbol,
};
use super::note::Notes;
use super::words::{price_rank, return_rank};
use super::{CsvReader, Note, Problem, Result, symbols};

/// What a caller wants of one file, beyond the reader's options.
#[derive(Clone, Copy, Default)]
pub(super) struct Request<'a> {
    pub(super) prices: bool,
    /// More than one series will do.
    pub(super) many: bool,
    /// Assets to look for. Those that the file lacks may be in another.
    pub(super) assets: Option<&'a [String]>,
    pub(super) stem: Option<&'a str>,
    /// The file is one of several.
    pub(super) several: bool,
    /// Only the names of its assets are wanted.
    pub(super) list: bool,
    /// A column to read in place of the chosen price.
    pub(super) beside: Option<&'a str>,
}

#[derive(Clone, Default)]
pub(super) struct Selection {
    /// Positions of the columns of values.
    pub(super) columns: Vec<usize>,
    /// The name of each series: one for each column, or one for each of several symbols.
    pub(super) names: Vec<String>,
    /// In a file with a row for each symbol and day, their column and the symbols to keep.
    pub(super) symbols: Option<(usize, Vec<String>)>,
}

#[derive(Clone, Copy)]
pub(super) struct Selector<'a> {
    pub(super) layout: &'a Layout<'a>,
    pub(super) columns: &'a [Column<'a>],
    pub(super) dates: Option<DateSource>,
    pub(super) options: &'a CsvReader,
    pub(super) request: &'a Request<'a>,
    /// A column that is known to hold symbols.
    pub(super) codes: Option<usize>,
}

type Group<'a> = Vec<&'a Column<'a>>;

impl<'a> Selector<'a> {
    /// What to read, and the names of the file's assets if some were asked for by name.
    pub(super) fn select(&self, notes: &mut Notes) -> Result<(Selection, Vec<String>)> {
        let asked = self.options.columns.len() + self.options.symbols.len();
        within("columns and symbols asked for", asked, MAX_COLUMNS)?;
        if let Some(name) = self.request.beside {
            return Ok((self.beside(name)?, Vec::new()));
        }
        let selection = match (self.request.assets, self.symbol_column()?) {
            (Some(assets), symbols) => return self.assets(assets, symbols, notes),
            (None, Some((column, present))) => self.by_rows(column, present, notes)?,
            (None, None) => self.by_columns(notes)?,
        };
        if selection.names.len() > 1 && !self.request.many {
            let candidates = selection.names;
            return Err(Problem::AmbiguousColumn { candidates }.into());
        }
        Ok((selection, Vec::new()))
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
        let mut own_names = asset_names(&chosen);
        if symbols.is_empty() && names.len() == chosen.len() {
            for ((own, column), asked) in own_names.iter_mut().zip(&chosen).zip(names) {
                *own = as_asked(column, asked).unwrap_or(std::mem::take(own));
            }
        }
        Ok(Selection {
            columns: chosen.iter().map(|column| column.position).collect(),
            names: own_names,
            symbols: None,
        })
    }

    /// A file with a row for each symbol and day.
    fn by_rows(&self, column: usize, present: Vec<String>, notes: &mut Notes) -> Result<Selection> {
        // A symbol is the long file's counterpart of a column, so it may be asked for as one.
        let is_symbol = |name: &String| {
            named(self.columns, name).is_empty() && symbols::find(&present, name).is_some()
        };
        let (mut asked, names): (Vec<_>, Vec<_>) =
            self.options.columns.iter().cloned().partition(is_symbol);
        asked.extend_from_slice(&self.options.symbols);

        let resolve = |name: &String| {
            symbols::find(&present, name)
                .cloned()
                .ok_or_else(|| unknown_symbol(name, present.clone()))
        };
        let mut symbols = asked.iter().map(resolve).collect::<Result<Vec<_>, _>>()?;
        if symbols.is_empty() && self.options.all_columns {
            symbols = present.clone();
        }
        if symbols.is_empty() || symbols.len() > 1 && !self.request.many {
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
        let assets = self.request.assets.unwrap_or_default();
        let asked = self.options.symbols.first();
        let column = match self.codes {
            None => symbols::by_name(self.layout, self.columns, asked.or(assets.first()))?,
            known => known,
        };
        let Some(column) = column else {
            return Ok(None);
        };
        let present = symbols::present(self.layout, column)?;
        let asked = asked.or(assets
            .iter()
            .find(|name| symbols::find(&present, name).is_some()));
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
        if self.request.prices {
            price_rank(name)
        } else {
            return_rank(name)
        }
    }

    fn holds_values(&self, column: &Column<'_>) -> bool {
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
