//! Finds the tables of a file, and which of them list positions.

use std::collections::HashSet;

use var_tables::words::has_word;
use var_tables::{Delimited, Row, Text, is_number};

use super::facts::Facts;
use super::header;
use super::places::{Naming, Places};
use super::role::Role;
use crate::error::file::within;
use crate::files::note::Notes;
use crate::files::{CsvReader, Result, Skipped};

const MOST_TABLES: usize = 1000;

/// A header and the rows below it, up to the next that differs.
pub(super) struct Section<'a> {
    pub(super) source: Delimited<'a>,
    pub(super) header: Row,
    pub(super) places: Places,
    /// The lone cell just above its header.
    pub(super) title: Option<String>,
}

pub(super) struct Outline<'a> {
    /// Those that are to be read.
    pub(super) sections: Vec<Section<'a>>,
    /// The lines of lone cells above headers.
    pub(super) titles: HashSet<usize>,
    /// The column that says if a row is a header, data or a total, after the name of its table.
    pub(super) marks: Option<usize>,
    pub(super) facts: Facts,
}

impl<'a> Outline<'a> {
    pub(super) fn of(
        text: &'a Text,
        options: &CsvReader,
        naming: &Naming,
        notes: &mut Notes,
    ) -> Result<Self> {
        let (source, first) = header::find(text, options, naming)?;
        let mut outline = Self {
            sections: Vec::new(),
            titles: HashSet::new(),
            marks: (1..3).find(|&at| is_marked_header(&first, at)),
            facts: Facts::default(),
        };
        outline.split(source, first.line(), naming, notes)?;

        let chosen = outline.choice(options.header_line.is_some());
        let all = std::mem::take(&mut outline.sections);
        for (section, is_chosen) in all.into_iter().zip(chosen) {
            if is_chosen {
                outline.sections.push(section);
                continue;
            }
            let mut rows = section.source.rows();
            while let Some(row) = rows.next_row()? {
                notes.skip(Skipped::OtherTable, row.line());
                outline.facts.read(row, outline.marks.is_some());
            }
        }
        Ok(outline)
    }

    fn split(
        &mut self,
        source: Delimited<'a>,
        first_line: usize,
        naming: &Naming,
        notes: &mut Notes,
    ) -> Result<()> {
        let mut title = None;
        let mut title_text = None;
        let mut next_line = 0;
        let mut rows = source.rows();
        while let Some(row) = rows.next_row()? {
            let is_lone = row.cells().filter(|cell| !cell.is_empty()).count() == 1;
            let text_above = std::mem::replace(&mut title_text, is_lone.then(|| row.excerpt()));
            if row.line() < first_line {
                notes.skip(Skipped::Preamble, row.line());
                self.facts.read(row, self.marks.is_some());
                continue;
            }
            let is_apart = title.is_some() || row.line() > next_line;
            let current = self.sections.last().map(|it| &it.header);
            let repeats = current.is_some_and(|header| is_repeat(header, row));
            let starts = !repeats
                && match self.marks {
                    _ if current.is_none() => true,
                    Some(at) => is_marked_header(row, at),
                    None => is_header(row, is_apart, naming),
                };
            if starts {
                within("tables", self.sections.len() + 1, MOST_TABLES)?;
                if let Some(last) = self.sections.last_mut() {
                    last.source = last.source.ending_at(title.unwrap_or(row.line()) - 1);
                }
                self.sections.push(Section {
                    source: source.starting_at(row),
                    header: row.clone(),
                    places: Places::of(row, naming),
                    title: text_above,
                });
            }
            match title {
                Some(line) if starts => notes.skip(Skipped::Comment, line),
                Some(line) if repeats => _ = self.titles.insert(line),
                _ => {}
            }
            title = (is_lone && !starts).then_some(row.line());
            next_line = row.next_line();
        }
        Ok(())
    }

    /// For each section, whether to read it. One that might be holdings is read, and so is refused
    /// if it lacks a column.
    fn choice(&self, only_first: bool) -> Vec<bool> {
        let each = |holds: &dyn Fn(&Section<'_>) -> bool| {
            Some(Vec::from_iter(self.sections.iter().map(holds))).filter(|it| it.contains(&true))
        };
        let says_so = |it: &Section<'_>| {
            let name = self.marks.map_or("", |at| it.header.cell(at - 1));
            has_word(name, "position positions holdings")
        };
        let named = || each(&|it| it.is_complete() && says_so(it));
        let of_positions = || {
            each(&|it| it.is_complete() && !it.is_of_trades())?;
            each(&|it| {
                !it.is_of_trades() && (it.is_complete() || self.marks.is_none() && it.may_hold())
            })
        };
        let complete = || each(&|it| it.is_complete());
        let found = match only_first {
            true => None,
            false => named().or_else(of_positions).or_else(complete),
        };
        found.unwrap_or_else(|| (0..self.sections.len()).map(|at| at == 0).collect())
    }
}

impl Section<'_> {
    fn is_complete(&self) -> bool {
        self.places.first(Role::Asset).is_some() && self.places.sizes().next().is_some()
    }

    fn is_of_trades(&self) -> bool {
        let is_dated = self.places.has_any(&[Role::Date, Role::TradeDate]);
        self.places.has_any(&[Role::Transaction, Role::Settlement])
            || is_dated && self.places.has_any(&[Role::Action])
    }

    /// It is neither a list of payments nor a summary.
    fn may_hold(&self) -> bool {
        self.places
            .has_any(&[Role::Asset, Role::Name, Role::Quantity])
            && !self
                .places
                .has_any(&[Role::Date, Role::AsOf, Role::TradeDate])
    }
}

pub(super) fn is_repeat(header: &Row, row: &Row) -> bool {
    (0..header.len().max(row.len())).all(|at| header.cell(at) == row.cell(at))
}

fn is_marked_header(row: &Row, at: usize) -> bool {
    row.cell(at).eq_ignore_ascii_case("header")
}

fn is_header(row: &Row, is_apart: bool, naming: &Naming) -> bool {
    let fewest = if is_apart { 2 } else { 3 };
    !row.cells().any(is_number) && Places::of(row, naming).count() >= fewest
}
