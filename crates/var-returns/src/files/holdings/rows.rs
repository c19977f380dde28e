//! Tells the positions of a table from its comments, totals and small print.

use std::collections::BTreeSet;

use var_tables::words::{fold, listed};

use super::amount::{self, Amounts};
use super::cells::Cells;
use super::direction::{Direction, ShortHeading};
use super::entry::Entry;
use super::kind::Kind;
use super::outline::{Outline, Section, is_repeat};
use super::remarks::{self, Remark};
use super::role::Role;
use super::totals::Totals;
use super::{Table, cash, header, position};
use crate::files::key::is_comment;
use crate::files::note::Notes;
use crate::files::{FileError, Note, Problem, Result, Skipped};

pub(super) struct Rows {
    pub(super) entries: Vec<Entry>,
    /// The names of the columns that no position read.
    pub(super) unused: Vec<String>,
}

pub(super) fn read(
    table: &Table<'_>,
    section: &Section<'_>,
    outline: &Outline<'_>,
    notes: &mut Notes,
) -> Result<Rows> {
    let header = table.layout.header.row.as_ref();
    let has_summaries = has_summaries(table);
    let mut entries = Vec::new();
    let mut used = vec![false; table.columns.len()];
    table.places.basic().for_each(|at| used[at] = true);
    let mut amounts = Amounts::default();
    let mut totals = Totals::default();
    let mut taken_as_cash = BTreeSet::new();
    let mut heading = ShortHeading::default();
    heading.pass_heading(section.title.as_deref().unwrap_or_default());
    // The lines of text since the last position, and the error if any may only end a table.
    let mut texts = Vec::new();
    let mut interruption: Option<FileError> = None;

    let mut rows = table.layout.data.rows();
    while let Some(row) = rows.next_row()? {
        let line = row.line();
        let mut cells = Cells::new(table, row);
        if remarks::swallows_rows(&cells) {
            return Err(Problem::UnclosedQuote.at(line));
        }
        if outline.titles.contains(&line) {
            heading.pass_heading(&row.excerpt());
        }
        if is_comment(row)
            || outline.titles.contains(&line)
            || header.is_some_and(|it| is_repeat(it, row))
        {
            notes.skip(Skipped::Comment, line);
            continue;
        }
        let is_marked = outline
            .marks
            .is_some_and(|at| listed("total subtotal notes", &fold(row.cell(at))));
        if is_marked || totals.takes(&cells) {
            heading.pass_total(&row.excerpt());
            texts.push(line);
        } else if has_summaries
            && cells
                .first(Role::Detail)
                .is_some_and(|it| fold(it.text()) == "lot")
        {
            notes.skip(Skipped::Detail, line);
        } else if let Some(remark) =
            remarks::remark(&cells).filter(|_| cells.first(Role::Transaction).is_none())
        {
            texts.push(line);
            heading.pass_heading(&row.excerpt());
            if remark == Remark::Split {
                let text = row.excerpt();
                interruption.get_or_insert(Problem::Interrupted { text }.at(line));
            }
        } else if amount::holds_nothing(&cells) {
            notes.skip(Skipped::NotHeld, line);
        } else if let Some(error) = interruption {
            return Err(error.settled_by(None));
        } else {
            for line in texts.drain(..) {
                notes.skip(Skipped::Comment, line);
            }
            if cash::recognise(&mut cells) {
                taken_as_cash.insert(cells.asset.clone());
            }
            totals.add(&cells);
            mark_used(&cells, &mut used);
            entries.push(position::entry(&cells, amounts.read(&cells), &heading));
        }
    }
    for line in texts {
        notes.skip(Skipped::Footer, line);
    }

    if !taken_as_cash.is_empty() {
        notes.add(Note::TakenAsCash(taken_as_cash.into_iter().collect()));
    }
    if let Some(column) = amounts.signed_by {
        notes.add(Note::SignedBy(column));
    }
    for at in table
        .places
        .sizes()
        .filter(|&at| table.headings[at].scale != 1.0)
    {
        notes.add(Note::Scaled {
            column: table.columns[at].full_name(),
            factor: table.headings[at].scale,
        });
    }
    let names = header.into_iter().flat_map(header::names);
    let unused = names
        .filter(|&(at, _)| !used[at])
        .map(|(_, name)| name)
        .collect();
    Ok(Rows { entries, unused })
}

/// Whether some rows sum up the lots that others list.
fn has_summaries(table: &Table<'_>) -> bool {
    let column = table
        .places
        .first(Role::Detail)
        .map(|at| &table.columns[at]);
    column.is_some_and(|it| it.examples.iter().any(|cell| fold(cell) == "summary"))
}

fn mark_used(cells: &Cells<'_>, used: &mut [bool]) {
    for (at, used) in used.iter_mut().enumerate() {
        *used = *used || cells.uses(at);
    }
    let roles = [
        Role::Currency,
        Role::MarketCurrency,
        Role::Transaction,
        Role::Proxy,
    ];
    let labels = roles.into_iter().filter_map(|role| cells.first(role));
    let of_type = cells
        .first(Role::Type)
        .filter(|_| cells.kind != Kind::Asset);
    let side = cells
        .first(Role::Side)
        .filter(|it| Direction::of_word_or_initial(it.text()).is_some());
    let sizing = amount::sizing(cells).map(|(cell, _)| cell);
    let checked = cells.price().filter(|_| cells.value().is_some());
    let others = [of_type, side, sizing, checked].into_iter().flatten();
    for cell in labels.chain(others) {
        used[cell.place()] = true;
    }
}
