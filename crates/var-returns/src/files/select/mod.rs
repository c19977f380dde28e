//! Chooses the columns and symbols to read.

mod assets;
mod request;
mod selector;
mod tenors;

use var_tables::{MAX_COLUMNS, printable};

pub(super) use request::{Request, Selection};
pub(super) use selector::Selector;

use super::columns::Column;
use super::fields::Field;
use super::names::{ambiguous, as_asked, asset_names, distinct, full_names, named, unknown_symbol};
use super::note::Notes;
use super::{Problem, Result, symbols};
use crate::error::file::within;

impl Selector<'_> {
    /// What to read, and the names of the file's assets if some were asked for by name.
    pub(super) fn select(&self, notes: &mut Notes) -> Result<(Selection, Vec<String>)> {
        let asked = self.options.columns.len() + self.options.symbols.len();
        within("columns and symbols asked for", asked, MAX_COLUMNS)?;
        if self.request.tenors {
            return self.tenors(notes);
        }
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
                true => self.every_calculated_asset(notes)?,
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

    /// The column `name` of the chosen asset, or nothing.
    fn beside(&self, name: &str) -> Result<Selection> {
        let choose = |prices| {
            let request = Request {
                prices,
                beside: None,
                ..*self.request
            };
            Selector {
                request: &request,
                ..*self
            }
            .select(&mut Notes::default())
        };
        let (mut selection, _) = choose(true).or_else(|error| choose(false).map_err(|_| error))?;
        let mut found: Vec<&Column<'_>> = named(self.columns, name);
        found.retain(|column| self.holds_values(column));
        let column = match (
            Field::of(name),
            selection.columns.as_slice(),
            found.as_slice(),
        ) {
            (_, [], _) => None,
            (None, _, [only]) => Some(*only),
            (Some(field), &[price], found) => {
                // Beside a ticker, `HIGH` may be another ticker.
                let is_download = self.columns[price].field.is_some();
                let is_ticker =
                    |it: &Column<'_>| !is_download && it.name.full.chars().all(char::is_uppercase);
                let by_name = || {
                    found
                        .first()
                        .copied()
                        .filter(|it| found.len() == 1 && !is_ticker(it))
                };
                self.columns[price]
                    .sibling(self.columns, field)
                    .or_else(by_name)
            }
            (None, &[price], _) => {
                let symbol = self.columns[price].name.labels.get(1);
                found
                    .into_iter()
                    .find(|it| symbol.is_some() && it.name.labels.get(1) == symbol)
            }
            _ => None,
        };
        let symbols = selection.symbols.as_ref().map_or(1, |(_, kept)| kept.len());
        (selection.columns, selection.names) = match column {
            Some(column) if symbols == 1 => (vec![column.position], vec![name.to_owned()]),
            _ => Default::default(),
        };
        Ok(selection)
    }
}
