//! Reads a table of holdings: a position on each row, with its quantity or its value.

mod cells;
mod currency;
mod header;
mod instrument;
mod kind;
mod notation;
mod position;
mod role;
mod rows;
mod unread;

use self::notation::Notation;
use self::role::Places;
use super::columns::{self, Column};
use super::layout::Layout;
use super::note::Notes;
use super::origin::Origin;
use super::{CsvReader, Note, Result};
use crate::Position;

/// What is known of a file before its rows are read.
struct Table<'a> {
    columns: &'a [Column<'a>],
    places: Places,
    notation: Notation,
}

pub(super) fn read(
    origin: &Origin<'_>,
    options: &CsvReader,
    notes: &mut Notes,
) -> Result<Vec<Position>> {
    let text = origin.text(options, notes)?;
    let (source, header) = header::find(&text, options)?;
    let places = Places::of(&header);
    header::check(&header, &places).map_err(|problem| problem.at(header.line()))?;
    let first_note = notes.0.len();
    let layout = &Layout::listing(source, header.clone(), notes)?;
    let columns = &columns::describe(layout)?;
    let table = Table {
        notation: Notation::find(layout, columns, &places, options, notes)?,
        columns,
        places,
    };
    let rows = rows::read(&table, layout, notes)?;

    let unused = header::names(&header).filter(|&(at, _)| !rows.used[at]);
    let unused = Vec::from_iter(unused.map(|(_, name)| name));
    let is_said = |note| notes.0.contains(note);
    let note = (!unused.is_empty()).then_some(Note::IgnoredColumns(unused));
    if !note.as_ref().is_some_and(is_said) {
        notes.0.splice(first_note..first_note, note);
    }
    Ok(rows.positions)
}
