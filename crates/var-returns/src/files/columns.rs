//! What each column holds, and which one holds the dates.

use super::date::{Spelling, WrittenDate};
use super::error::{excerpt, printable};
use super::header::Name;
use super::layout::Layout;
use super::names::one_named;
use super::note::Notes;
use super::number::is_number;
use super::rows::Row;
use super::words::{DateName, fold, is_index_name, is_missing, is_symbol_name};
use super::{CsvReader, Note, Problem, Result, Setting};

/// A column is judged on its first values, however far down they begin.
const EXAMPLES: usize = 24;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Empty,
    Text,
    Numbers,
    /// Row numbers.
    Index,
    Dates(Spelling),
}

pub(super) struct Column<'a> {
    pub(super) name: &'a Name,
    pub(super) position: usize,
    pub(super) kind: Kind,
    examples: Vec<String>,
    first_line: usize,
}

/// Where the dates are.
#[derive(Clone, Copy)]
pub(super) enum DateSource {
    Column(usize, Spelling),
    /// The columns of the year, the month and the day.
    Parts([usize; 3]),
}

impl DateSource {
    pub(super) fn columns(&self) -> &[usize] {
        match self {
            Self::Column(column, _) => std::slice::from_ref(column),
            Self::Parts(columns) => columns,
        }
    }

    pub(super) fn read(self, row: &Row) -> Option<WrittenDate> {
        match self {
            Self::Column(column, spelling) => spelling.parse(row.cell(column)),
            Self::Parts(columns) => WrittenDate::parse(&columns.map(|c| row.cell(c)).join("-")),
        }
    }
}

pub(super) fn describe<'a>(layout: &'a Layout<'_>) -> Result<Vec<Column<'a>>> {
    let blank = |(position, name)| Column {
        name,
        position,
        kind: Kind::Empty,
        examples: Vec::new(),
        first_line: layout.data.first_line,
    };
    let mut columns: Vec<_> = layout.header.names.iter().enumerate().map(blank).collect();
    let mut open = columns.len();
    layout.survey(|row| {
        for (column, cell) in columns.iter_mut().zip(row.cells()) {
            if column.examples.len() < EXAMPLES && !is_missing(cell) {
                if column.examples.is_empty() {
                    column.first_line = row.line;
                }
                column.examples.push(printable(cell, 100));
                open -= usize::from(column.examples.len() == EXAMPLES);
            }
        }
        open > 0
    })?;

    for column in &mut columns {
        column.kind = column.plain_kind();
    }
    // Numbers stand for dates or row numbers only beside other numbers that can be the values.
    let mut numeric = columns.iter().filter(|c| c.kind == Kind::Numbers).count();
    for column in columns.iter_mut().filter(|c| c.kind == Kind::Numbers) {
        if numeric > 1
            && let Some(kind) = column.special_kind(layout.key.dated)
        {
            column.kind = kind;
            numeric -= 1;
        }
    }
    Ok(columns)
}

impl Column<'_> {
    pub(super) fn full_name(&self) -> String {
        self.name.full.clone()
    }

    fn mostly(&self, holds: impl Fn(&str) -> bool) -> bool {
        2 * self.examples.iter().filter(|cell| holds(cell)).count() >= self.examples.len()
    }

    fn plain_kind(&self) -> Kind {
        if self.examples.is_empty() {
            Kind::Empty
        } else if self.mostly(is_number) && !is_symbol_name(&self.name.full) {
            Kind::Numbers
        } else if self.mostly(|cell| WrittenDate::parse(cell).is_some()) {
            Kind::Dates(Spelling::Written)
        } else {
            Kind::Text
        }
    }

    fn numeric_spelling(&self) -> Option<Spelling> {
        let spelling = self
            .examples
            .iter()
            .find_map(|cell| Spelling::of_number(cell))?;
        let agrees = |cell: &str| Spelling::of_number(cell) == Some(spelling);
        self.mostly(agrees).then_some(spelling)
    }

    fn special_kind(&self, has_written_dates: bool) -> Option<Kind> {
        let integers: Option<Vec<u64>> = self.examples.iter().map(|c| c.parse().ok()).collect();
        let integers = integers.unwrap_or_default();
        let ordered =
            !integers.is_empty() && (integers.is_sorted() || integers.iter().rev().is_sorted());
        let unnamed = self.position == 0 && self.name.labels.is_empty();
        let named_for_dates = self.name.dates != DateName::No;

        if let Some(spelling) = self.numeric_spelling() {
            // A first column that steps like a calendar is one, whatever language names it.
            let calendar = match spelling {
                Spelling::Compact => true,
                Spelling::Serial => {
                    integers.len() >= 8
                        && integers
                            .windows(2)
                            .all(|pair| (1..=31).contains(&pair[0].abs_diff(pair[1])))
                }
                _ => false,
            };
            let evident = unnamed || calendar && self.position == 0;
            if named_for_dates || evident && ordered && !has_written_dates {
                return Some(Kind::Dates(spelling));
            }
        }
        let counts = (self.position == 0 || self.name.labels.is_empty())
            && integers.len() > 2
            && integers[0] <= 1
            && integers
                .iter()
                .zip(integers[0]..)
                .all(|(&found, next)| found == next);
        let named_for_rows = unnamed || is_index_name(&self.name.full);
        let steps = ordered && self.name.dates == DateName::Perhaps;
        (counts || ordered && named_for_rows || steps).then_some(Kind::Index)
    }

    /// Whether the column seems to hold dates that could not be read. Passing over it would leave a
    /// file that runs newest first the wrong way round.
    fn holds_unknown_dates(&self) -> bool {
        let runs = |cell: &str| {
            cell.split(|c: char| !c.is_ascii_digit())
                .filter(|run| !run.is_empty())
                .count()
        };
        // In English `data` names values, not dates.
        let named = self.name.dates == DateName::Exact && fold(&self.name.full) != "data";
        match self.kind {
            Kind::Numbers => named,
            Kind::Text if self.name.dates != DateName::No => self.mostly(|c| runs(c) > 0),
            Kind::Text => self.position == 0 && self.mostly(|cell| runs(cell) > 1),
            _ => false,
        }
    }
}

pub(super) fn find_dates(
    columns: &[Column<'_>],
    options: &CsvReader,
    notes: &mut Notes,
) -> Result<Option<DateSource>> {
    if options.no_dates {
        return Ok(None);
    }
    let unknown = |column: &Column<'_>| {
        let text = excerpt(column.examples.first().map_or("", String::as_str));
        let problem = Problem::UnknownDates {
            text,
            column: column.full_name(),
        };
        problem.at(column.first_line)
    };
    let (column, spelling) = if let Some(name) = &options.date_column {
        let column = one_named(columns, name).map_err(|e| e.settled_by(Setting::DateColumn))?;
        match column.kind {
            Kind::Dates(spelling) => (column, spelling),
            _ => (
                column,
                column.numeric_spelling().ok_or_else(|| unknown(column))?,
            ),
        }
    } else if let Some(found) = likeliest_dates(columns, notes) {
        found
    } else if let Some(parts) = date_parts(columns) {
        return Ok(Some(parts));
    } else if let Some(column) = columns.iter().find(|c| c.holds_unknown_dates()) {
        return Err(unknown(column));
    } else {
        notes.add(Note::NoDates);
        return Ok(None);
    };
    match spelling {
        Spelling::Serial => notes.add(Note::SerialDates),
        Spelling::Unix(_) => notes.add(Note::UnixDates),
        _ => {}
    }
    Ok(Some(DateSource::Column(column.position, spelling)))
}

fn likeliest_dates<'c, 'a>(
    columns: &'c [Column<'a>],
    notes: &mut Notes,
) -> Option<(&'c Column<'a>, Spelling)> {
    let candidates = columns.iter().filter_map(|column| match column.kind {
        Kind::Dates(spelling) => Some((column, spelling)),
        _ => None,
    });
    let best = candidates.clone().min_by_key(|(column, spelling)| {
        // The first column is the file's own index, unless another is plainly called the date.
        let name = column.name.dates;
        let plainly = name == DateName::Exact;
        (
            !plainly,
            *spelling != Spelling::Written,
            column.position > 0,
            name,
        )
    })?;
    if candidates.count() > 1 {
        notes.add(Note::ChoseDateColumn(best.0.full_name()));
    }
    Some(best)
}

fn date_parts(columns: &[Column<'_>]) -> Option<DateSource> {
    let find = |part| {
        columns
            .iter()
            .position(|column| fold(&column.name.full) == part)
    };
    Some(DateSource::Parts([
        find("year")?,
        find("month")?,
        find("day")?,
    ]))
}
