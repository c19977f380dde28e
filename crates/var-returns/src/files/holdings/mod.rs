//! Reads holdings, as they are typed or exported.
//!
//! `outline` finds a file's tables and `rows` makes an entry of each position in one. The entries of
//! all tables then lose what is excluded, are compared with each other, and are given their rates.

mod amount;
mod cash;
mod cells;
mod clashes;
mod conversion;
mod direction;
mod entry;
mod exclusion;
mod facts;
mod fitting;
mod guesses;
mod header;
mod heading;
mod instrument;
mod kind;
mod lots;
mod money;
mod multiplier;
mod notation;
mod outline;
mod places;
mod position;
mod remarks;
mod role;
mod rows;
mod scale;
mod sides;
mod totals;
mod trades;
mod unread;
mod weights;

pub use self::heading::holdings_meaning;

use self::conversion::Conversion;
use self::entry::Entry;
use self::heading::Heading;
use self::notation::Notation;
use self::outline::{Outline, Section};
use self::places::{Naming, Places};
use self::role::Role;
use super::columns::{self, Column};
use super::layout::Layout;
use super::note::Notes;
use super::origin::{Origin, blame_only};
use super::{CsvReader, FileError, Note, Result, Setting};
use crate::book::Currency;
use crate::{Book, Date, ReturnsError};

/// What is known of a table before its rows are read.
struct Table<'a> {
    layout: &'a Layout<'a>,
    columns: &'a [Column<'a>],
    headings: Vec<Heading>,
    places: Places,
    notation: Notation,
}

impl Table<'_> {
    /// Whether its assets stand under `asset`, so that its other columns mean what the manual says.
    fn is_typed(&self) -> bool {
        let at = self.places.first(Role::Asset);
        at.is_some_and(|at| self.headings[at].name == Role::Asset.name())
    }

    /// The currency in which it sums up its rows.
    fn base_currency(&self) -> Option<Currency> {
        let own = self.places.first(Role::BaseCurrency);
        let own = own.and_then(|at| self.columns[at].examples.first());
        let mut values = [Role::BaseValue, Role::Value].into_iter();
        let of_values =
            values.find_map(|it| self.headings[self.places.first(it)?].currency.clone());
        own.and_then(|code| Currency::known(code)).or(of_values)
    }
}

/// What the files have given so far.
struct Reading<'a> {
    options: &'a CsvReader,
    naming: Naming,
    notes: &'a mut Notes,
    entries: Vec<Entry>,
    base: Option<Currency>,
    last_lot: Option<Date>,
}

pub(super) fn book(
    files: &[Origin<'_>],
    options: &CsvReader,
    notes: &mut Notes,
) -> Result<Book, ReturnsError> {
    let mut reading = Reading {
        options,
        naming: Naming::of(options).map_err(FileError::from)?,
        notes,
        entries: Vec::new(),
        base: None,
        last_lot: None,
    };
    for file in files {
        reading.file(file).map_err(|error| file.blame(error))?;
    }
    reading.book().map_err(|error| blame_only(files, error))
}

impl Reading<'_> {
    fn file(&mut self, file: &Origin<'_>) -> Result<()> {
        let text = file.text(self.options, self.notes)?;
        let first_note = self.notes.0.len();
        let outline = Outline::of(&text, self.options, &self.naming, self.notes)?;
        for name in self
            .naming
            .unmatched(outline.sections.iter().map(|it| &it.header))
        {
            let setting = Setting::HoldingsColumn;
            self.notes.add(Note::Unmatched { setting, name });
        }
        self.base = self.base.take().or(outline.facts.base.clone());

        let mut tables = Vec::new();
        let mut unused = Vec::new();
        for section in &outline.sections {
            let read = self.table(section, &outline)?;
            unused.extend(read.unused);
            tables.push(read.entries);
        }
        clashes::check_tables(&outline.sections, &tables)?;
        let mut entries = Vec::from_iter(tables.into_iter().flatten());
        outline.facts.complete(&mut entries);
        self.entries.extend(entries);

        let note = (!unused.is_empty()).then_some(Note::IgnoredColumns(unused));
        let note = note.filter(|note| !self.notes.0.contains(note));
        self.notes.0.splice(first_note..first_note, note);
        Ok(())
    }

    fn table(&mut self, section: &Section<'_>, outline: &Outline<'_>) -> Result<rows::Rows> {
        let header = &section.header;
        let layout = &Layout::listing(section.source, header.clone(), self.notes)?;
        let columns = &columns::describe(layout)?;
        let mut places = section.places.clone();
        fitting::fit(&mut places, layout, columns, self.options, self.notes)?;
        header::check(header, &places, columns)?;
        let mut headings = Vec::from_iter(header.cells().map(Heading::of));
        headings.resize_with(columns.len(), || Heading::of(""));
        let table = Table {
            notation: Notation::find(layout, columns, &places, self.options, self.notes)?,
            layout,
            columns,
            headings,
            places,
        };
        self.base = self.base.take().or_else(|| table.base_currency());

        let mut rows = rows::read(&table, section, outline, self.notes)?;
        let last_lot = lots::last_date(&table, &rows.entries, self.options)?;
        self.last_lot = self.last_lot.max(last_lot);
        lots::doubt_dates(&mut rows.entries);
        weights::settle(&table, &mut rows.entries, self.notes)?;
        trades::settle(&table, &mut rows.entries, self.options.lots, self.notes)?;
        Ok(rows)
    }

    fn book(self) -> Result<Book, ReturnsError> {
        let mut parted = exclusion::part(self.entries, &self.options.excluded, self.notes)?;
        guesses::tell(&mut parted.kept);
        clashes::doubt_tickers(&mut parted.kept);
        clashes::doubt_dates(&mut parted.kept);
        let conversion = Conversion::of(&mut parted.kept, self.options, self.base, self.notes)?;

        let mut found = Vec::new();
        let mut positions = Vec::new();
        for holding in parted.kept {
            let converted = conversion.apply(holding)?;
            if converted.found_multiplier {
                found.push(converted.position.asset().to_owned());
            }
            positions.push(converted.position);
        }
        if !found.is_empty() {
            self.notes.add(Note::FoundMultipliers(found));
        }
        let mut book = Book::new(positions)?.with_last_lot(self.last_lot);
        if let Some(currency) = conversion.label() {
            book = book.in_currency(currency);
        }
        let position = |holding| Some(conversion.apply(holding).ok()?.position);
        let left_out = parted.excluded.into_iter().map(|it| it.left_out(position));
        Ok(left_out.fold(book, Book::leaving_out))
    }
}
