//! What each column holds.

use var_tables::{
    DateName, DateOrder, Spelling, UNCALCULATED, WrittenDate, is_missing, is_number, printable,
};

use super::fields::{Field, owner};
use super::header::Name;
use super::layout::Layout;
use super::words::{is_index_name, is_symbol_name, price_rank};
use super::{Problem, Result};
use crate::calendar::days_between;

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
    pub(super) field: Option<Field>,
    /// Whose figure it is, if it is of a known field.
    owner: Option<String>,
    pub(super) examples: Vec<String>,
    pub(super) first_line: usize,
}

pub(super) fn describe<'a>(layout: &'a Layout<'_>) -> Result<Vec<Column<'a>>> {
    let blank = |(position, name): (usize, &'a Name)| {
        let field = Field::labelled(name).map(|(_, field)| field);
        Column {
            field,
            owner: field.map(|_| owner(name)),
            name,
            position,
            kind: Kind::Empty,
            examples: Vec::new(),
            first_line: layout.data.first_line(),
        }
    };
    let mut columns: Vec<_> = layout.header.names.iter().enumerate().map(blank).collect();
    let mut open = columns.len();
    layout.survey(|row| {
        for (column, cell) in columns.iter_mut().zip(row.cells()) {
            if column.examples.len() < EXAMPLES && !is_missing(cell) {
                if column.examples.is_empty() {
                    column.first_line = row.line();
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

    pub(super) fn mostly(&self, holds: impl Fn(&str) -> bool) -> bool {
        2 * self.examples.iter().filter(|cell| holds(cell)).count() >= self.examples.len()
    }

    /// Refuses a column that would be passed over only because its formulas have no results.
    pub(super) fn require_calculated(&self) -> Result<()> {
        if self.kind != Kind::Text || !self.examples.iter().any(|cell| cell == UNCALCULATED) {
            return Ok(());
        }
        let column = self.full_name();
        Err(Problem::Uncalculated { column }.into())
    }

    /// The real close of the same asset, if this is its adjusted one.
    pub(super) fn real_close(&self, columns: &[Column<'_>]) -> Option<usize> {
        let own = self
            .owner
            .as_ref()
            .filter(|_| self.field == Some(Field::Adjusted))?;
        let is_close = |other: &&Column<'_>| {
            other.field == Some(Field::Close)
                && other.kind == Kind::Numbers
                && other.owner.as_ref() == Some(own)
        };
        let rank = |it: &&Column<'_>| price_rank(Field::labelled(it.name)?.0);
        Some(columns.iter().filter(is_close).min_by_key(rank)?.position)
    }

    /// The column with a figure of the same asset, which may be this one.
    pub(super) fn sibling<'c, 'a>(
        &self,
        columns: &'c [Column<'a>],
        wanted: Field,
    ) -> Option<&'c Column<'a>> {
        let own = self.owner.as_ref()?;
        let is_wanted =
            |other: &&Column<'_>| other.kind == Kind::Numbers && other.field == Some(wanted);
        columns
            .iter()
            .filter(is_wanted)
            .find(|other| other.owner.as_ref() == Some(own))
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

    pub(super) fn numeric_spelling(&self) -> Option<Spelling> {
        let spelling = self
            .examples
            .iter()
            .find_map(|cell| Spelling::of_number(cell))?;
        let agrees = |cell: &str| Spelling::of_number(cell) == Some(spelling);
        self.mostly(agrees).then_some(spelling)
    }

    /// Whether the values are dates in this spelling, in some order, that step one way by a quarter
    /// at most.
    fn steps_as(&self, spelling: Spelling) -> bool {
        let steps_in = |order| {
            let date = |cell: &String| spelling.parse(cell)?.in_order(order);
            let (mut rises, mut falls) = (0, 0);
            for pair in self.examples.windows(2) {
                match days_between(date(&pair[0])?, date(&pair[1])?) {
                    0 => {}
                    1..=95 => rises += 1,
                    -95..0 => falls += 1,
                    _ => return None,
                }
            }
            Some(rises.min(falls) == 0 && rises + falls >= 5)
        };
        DateOrder::ALL
            .into_iter()
            .any(|it| steps_in(it) == Some(true))
    }

    fn special_kind(&self, has_written_dates: bool) -> Option<Kind> {
        let integers: Option<Vec<u64>> = self.examples.iter().map(|c| c.parse().ok()).collect();
        let integers = integers.unwrap_or_default();
        let ordered =
            !integers.is_empty() && (integers.is_sorted() || integers.iter().rev().is_sorted());
        let unnamed = self.position == 0 && self.name.labels.is_empty();
        let named_for_dates = self.name.dates != DateName::No;

        let spelling = self.numeric_spelling();
        let is_plain = |cell: &String| spelling.is_some() && Spelling::of_number(cell) == spelling;
        if (named_for_dates || self.position == 0 && !has_written_dates)
            && !self.examples.iter().all(is_plain)
            && !spelling.is_some_and(|it| self.steps_as(it))
            && self.steps_as(Spelling::Packed)
        {
            return Some(Kind::Dates(Spelling::Packed));
        }
        if let Some(spelling) = spelling {
            // A first column that steps like a calendar is one, whatever language names it.
            let calendar = match spelling {
                Spelling::Compact | Spelling::CompactTime => true,
                Spelling::CompactMonth => {
                    let steps = |pair: &[u64]| matches!(pair[0].abs_diff(pair[1]), 1 | 3 | 89 | 91);
                    integers.len() >= 8 && integers.windows(2).all(steps)
                }
                Spelling::Serial(_) => {
                    integers.len() >= 8
                        && integers
                            .windows(2)
                            .all(|pair| (1..=31).contains(&pair[0].abs_diff(pair[1])))
                }
                _ => false,
            };
            let is_unmistakable = spelling == Spelling::Compact && self.steps_as(spelling);
            let evident = unnamed || calendar && self.position == 0 || is_unmistakable;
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
}

/// The name of the column at a position, which may lie past the header's end.
pub(super) fn name_at(columns: &[Column<'_>], position: usize) -> String {
    let name = columns.get(position).map(Column::full_name);
    name.unwrap_or_else(|| format!("column {}", position + 1))
}
