//! Data in other forms than one portfolio: a book and its prices, single columns, many series.

use std::path::Path;

use anyhow::{Result, ensure};
use var_core::prelude::*;
use var_core::returns::files::{Note, Origin};
use var_core::returns::{Bars, Finding};

use super::advice::{naming_the_column_flag, naming_the_flag, naming_the_holdings_flag};
use super::{Checked, Contents, Data, Input, origin};

impl Input {
    /// The prices of these columns, symbols or files, each on its own days and under the name given.
    /// With no name it gives any one series, for its dates.
    ///
    /// # Errors
    ///
    /// As [`Input::read`], or if a name is unknown.
    pub fn prices_of(&self, names: &[impl AsRef<str>]) -> Result<Checked<Vec<Prices>>> {
        ensure!(
            self.input == Contents::Prices,
            "holdings need prices, and --input says that the file has returns"
        );
        let mut names: Vec<String> = names.iter().map(|it| it.as_ref().to_owned()).collect();
        let mut reader = self.plain_reader()?.columns(&self.column);
        if names.is_empty() {
            names.extend(self.asset_names()?.into_iter().take(1));
            reader = reader.unchecked();
        }
        let loaded = reader.assets(names).read_files(self.origins()?);
        let checked = self.told(loaded.map_err(naming_the_flag)?, true);
        self.enforce(&checked.findings)?;
        Ok(checked)
    }

    /// The same with nothing checked or told.
    pub(super) fn unchecked_prices(&self, names: Vec<String>) -> Result<Vec<Prices>> {
        let reader = self.plain_reader()?.columns(&self.column).unchecked();
        let loaded = reader.assets(names).read_files(self.origins()?);
        Ok(loaded.map_err(naming_the_flag)?.data)
    }

    /// One column of profits with dates, from another file than the data's: the one named, or else
    /// the obvious one.
    pub(crate) fn profits_in(&self, path: &Path, name: Option<&str>) -> Result<Checked<Returns>> {
        let reader = self.plain_reader()?.unchecked();
        let file = [origin(path)?];
        let names = reader.column_names(&file[0]).unwrap_or_default();
        let usual = names
            .iter()
            .find(|it| it.eq_ignore_ascii_case("pnl"))
            .map(String::as_str);
        let reader = reader.columns(name.or(usual));
        // The profits of several books may be in one file too.
        let loaded = reader
            .read_files(&file)
            .or_else(|error| match self.symbol.is_empty() {
                true => Err(error),
                false => reader.clone().symbols(&self.symbol).read_files(&file),
            });
        Ok(self.told(
            loaded.map_err(|error| naming_the_column_flag(error, |_| "pnl"))?,
            false,
        ))
    }

    /// The names that [`Input::prices_of`] takes.
    ///
    /// # Errors
    ///
    /// If a file cannot be read.
    pub fn asset_names(&self) -> Result<Vec<String>> {
        let names = self.format.reader().asset_names(self.origins()?);
        names.map_err(naming_the_flag)
    }

    /// Reads a file of holdings, which may be `-` for standard input.
    ///
    /// # Errors
    ///
    /// If it cannot be read, or is no valid book.
    pub fn read_book(&self, path: &Path) -> Result<Book> {
        Ok(self
            .checked_book(path, &self.format.holdings_reader())?
            .data)
    }

    pub(super) fn checked_book(&self, path: &Path, reader: &CsvReader) -> Result<Checked<Book>> {
        let is_taken = path == "-" && self.files.iter().any(|file| file == path);
        ensure!(
            !is_taken,
            "the prices and the holdings cannot both come from standard input"
        );
        let loaded = reader.read_files::<Book>(&[origin(path)?]);
        let loaded = loaded.map_err(naming_the_holdings_flag)?;
        let notices = loaded
            .notes
            .iter()
            .map(|it| Notice::from(it).about(path.display()));
        let checked = Checked::noted(loaded.data, notices.collect(), Vec::new());
        self.tell(&checked.notices);
        Ok(checked)
    }

    /// Another column of the chosen asset, as [`CsvReader::read_beside`] gives it.
    ///
    /// # Errors
    ///
    /// If a file or that column cannot be read.
    pub fn beside(&self, name: &str) -> Result<Option<Returns>> {
        let read = self.reader()?.read_beside(self.origins()?, name);
        read.map_err(naming_the_flag)
    }

    /// The same for one asset of several.
    ///
    /// # Errors
    ///
    /// As [`Input::beside`].
    pub fn beside_asset(&self, asset: &str, name: &str) -> Result<Option<Returns>> {
        let read = self
            .plain_reader()?
            .assets([asset])
            .read_beside(self.origins()?, name);
        read.map_err(naming_the_flag)
    }

    /// The bars of one asset's prices, if `--resample` makes any.
    pub(crate) fn bars(&self) -> Result<Option<Bars>> {
        let (reader, files) = (self.reader()?, self.origins()?);
        let bars = self
            .changes
            .period()
            .map(|period| reader.read_bars(files, period));
        bars.transpose().map_err(naming_the_flag)
    }

    /// These columns as they stand, unchecked and from `--from` to `--to`. With dates, each has the
    /// days on which it has a value; without, a row that any lacks is dropped and noted.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, or lacks one of them.
    pub fn read_columns(
        &self,
        names: &[impl AsRef<str>],
        otherwise: Origin<'_>,
    ) -> Result<Checked<Vec<Returns>>> {
        self.read_flagged_columns(names, otherwise, |_| "column")
    }

    /// The same for a command that has a flag for each column, and cannot resample.
    pub(crate) fn read_flagged_columns(
        &self,
        names: &[impl AsRef<str>],
        otherwise: Origin<'_>,
        flag_of: impl Fn(&str) -> &'static str,
    ) -> Result<Checked<Vec<Returns>>> {
        let reader = self
            .plain_reader()?
            .symbols(&self.symbol)
            .separately()
            .unchecked();
        let reader = reader.columns(names.iter().map(AsRef::as_ref));
        let loaded = match self.files.is_empty() {
            true => reader.read_files(&[otherwise]),
            false => reader.read_files(self.origins()?),
        };
        let mut loaded = loaded.map_err(|error| naming_the_column_flag(error, flag_of))?;
        loaded.notes.retain(|note| *note != Note::Intraday);
        Ok(self.told(loaded, false))
    }

    /// The columns of numbers in the first file. One that cannot be read says why when they are.
    pub(crate) fn column_names(&self, otherwise: &Origin<'_>) -> Vec<String> {
        let reader = self.format.reader();
        let names = match self.files.is_empty() {
            true => reader.column_names(otherwise),
            false => self.origins().and_then(|all| reader.column_names(&all[0])),
        };
        names.unwrap_or_default()
    }

    /// Each chosen asset, or every one if none is chosen, by name and on its own days. One that
    /// cannot be read does not stop the others.
    ///
    /// # Errors
    ///
    /// If no asset can be read, or there are findings under `--strict`.
    pub fn read_each(&self) -> Result<Vec<(String, Result<Checked<Data>>)>> {
        let is_unchosen = self.column.is_empty() && self.symbol.is_empty();
        let all = self
            .plain_reader()?
            .columns(&self.column)
            .symbols(&self.symbol)
            .all_columns();
        let error = match self.each_of(&all) {
            Ok(each) => return each.into_iter().map(|it| self.strictly(it)).collect(),
            Err(error) => error,
        };
        let names = match is_unchosen {
            true => self.asset_names()?,
            false => [&self.column[..], &self.symbol].concat(),
        };
        let mut each = Vec::new();
        for name in names {
            match self.each_of(&self.plain_reader()?.assets([&name])) {
                Ok(one) => each.extend(one),
                Err(error) => each.push((name, Err(error))),
            }
        }
        match each.iter().any(|(_, data)| data.is_ok()) {
            true => each.into_iter().map(|it| self.strictly(it)).collect(),
            false => Err(error),
        }
    }

    fn strictly(&self, one: Named) -> Result<Named> {
        one.1.iter().try_for_each(|it| self.enforce(&it.findings))?;
        Ok(one)
    }

    fn each_of(&self, reader: &CsvReader) -> Result<Vec<Named>> {
        let (reader, files) = (reader.clone().separately(), self.origins()?);
        let named = |name: Option<&str>| name.unwrap_or_default().to_owned();
        let read = match self.input {
            Contents::Prices => {
                let read = self.told(
                    reader
                        .read_files::<Vec<Prices>>(files)
                        .map_err(naming_the_flag)?,
                    false,
                );
                let findings = read.findings.clone();
                let returns =
                    |one: Prices| (named(one.name()), self.returns_of(&one.into(), &findings));
                read.map(|all| all.into_iter().map(returns).collect::<Vec<_>>())
            }
            Contents::Returns => {
                let read = self.told(
                    reader
                        .read_files::<Vec<Returns>>(files)
                        .map_err(naming_the_flag)?,
                    false,
                );
                let returns = |one: Returns| (named(one.name()), Ok(self.as_given(one.into())));
                read.map(|all| all.into_iter().map(returns).collect())
            }
        };
        let own = |(name, panel): (String, Result<ReturnPanel>)| {
            let is_own = |finding: &&Finding| finding.column() == Some(&name);
            let data = panel.map(|panel| {
                let portfolio = Portfolio::equal();
                let findings = read.findings.iter().filter(is_own).cloned().collect();
                Checked::noted(Data { panel, portfolio }, read.notices.clone(), findings)
            });
            (name, data)
        };
        Ok(read.data.into_iter().map(own).collect())
    }
}

type Named = (String, Result<Checked<Data>>);
