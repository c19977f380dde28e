//! The cells of one row, read by their roles.

use var_instruments::Source;
use var_tables::words::{fold, has_word, listed};
use var_tables::{Number, Row, excerpt, is_missing, is_number, printable};

use super::Table;
use super::kind::Kind;
use super::role::Role;
use crate::Date;
use crate::files::Problem;

/// The longest name of an asset, a series or a curve.
pub(super) const LONGEST_NAME: usize = 200;

pub(super) struct Cells<'a> {
    pub(super) table: &'a Table<'a>,
    pub(super) row: &'a Row,
    pub(super) kind: Kind,
    pub(super) asset: String,
}

impl<'a> Cells<'a> {
    pub(super) fn new(table: &'a Table<'a>, row: &'a Row) -> Self {
        let asset = table.places.first(Role::Asset).map(|at| row.cell(at));
        Self {
            table,
            row,
            kind: Kind::of(row, &table.places),
            asset: printable(asset.unwrap_or_default(), LONGEST_NAME),
        }
    }

    /// The cells of that role that hold something.
    pub(super) fn all(&self, role: Role) -> impl Iterator<Item = Cell<'a>> {
        let Self { table, row, .. } = *self;
        let places = table.places.filled(role, row);
        places.map(move |at| Cell { table, row, at })
    }

    pub(super) fn first(&self, role: Role) -> Option<Cell<'a>> {
        self.all(role).next()
    }

    /// The cell that gives a term, if there is one and the row's kind uses it.
    pub(super) fn term(&self, role: Role) -> Result<Option<Cell<'a>>, Problem> {
        let Some(first) = self.first(role).filter(|_| self.kind.uses(role)) else {
            return Ok(None);
        };
        match self.all(role).find(|other| other.text() != first.text()) {
            Some(other) => Err(first.contradicts(other)),
            None => Ok(Some(first)),
        }
    }

    /// A term that may be left out, as `read` takes it.
    pub(super) fn optional<T>(
        &self,
        role: Role,
        read: impl FnOnce(Cell<'a>) -> Result<T, Problem>,
    ) -> Result<Option<T>, Problem> {
        self.term(role)?.map(read).transpose()
    }

    pub(super) fn required(&self, role: Role) -> Result<Cell<'a>, Problem> {
        self.term(role)?.ok_or_else(|| Problem::MissingTerm {
            asset: self.asset.clone(),
            kind: self.kind.noun(),
            column: role.name(),
        })
    }

    /// Whether the row reads the column `at`.
    pub(super) fn uses(&self, at: usize) -> bool {
        self.table.places.role(at).is_some_and(|role| {
            Role::BASIC.contains(&role) || self.kind.uses(role) && !is_missing(self.row.cell(at))
        })
    }
}

/// A cell that holds something.
#[derive(Clone, Copy)]
pub(super) struct Cell<'a> {
    table: &'a Table<'a>,
    row: &'a Row,
    at: usize,
}

impl<'a> Cell<'a> {
    pub(super) fn text(self) -> &'a str {
        self.row.cell(self.at)
    }

    pub(super) fn excerpt(self) -> String {
        excerpt(self.text())
    }

    pub(super) fn column(self) -> String {
        self.table.columns[self.at].full_name()
    }

    pub(super) fn as_number(self) -> Option<Number> {
        Number::parse(self.text(), self.table.notation.mark)
    }

    /// A number, perhaps with a currency.
    pub(super) fn amount(self) -> Result<Number, Problem> {
        let number = self.as_number().filter(|it| it.unit != Some("%"));
        number.ok_or_else(|| self.bad_number())
    }

    /// A number in percent, with or without its sign. A header may say that it is in basis points.
    pub(super) fn percent(self) -> Result<f64, Problem> {
        let number = self.as_number().ok_or_else(|| self.bad_number())?;
        match number.unit {
            None if has_word(&self.column(), "bp bps") => Ok(number.value / 100.0),
            None | Some("%") => Ok(number.value),
            Some(_) => Err(self.is_not("a number in percent")),
        }
    }

    /// A number in percent, or the name of a series or curve.
    pub(super) fn source(self) -> Result<Source, Problem> {
        match is_numeral(self.text()) {
            true => self.percent().map(Source::Fixed),
            false => Ok(Source::Named(printable(self.text(), LONGEST_NAME))),
        }
    }

    pub(super) fn expiry(self) -> Result<Date, Problem> {
        let date = self.table.notation.expiry(self.text(), self.row);
        date.ok_or_else(|| {
            self.is_not("a date with a day, a month and a year, in the file's order")
        })
    }

    /// The meaning under which the cell's word is listed.
    pub(super) fn word<T: Copy>(self, meanings: &[(T, &str)]) -> Option<T> {
        let folded = fold(self.text());
        let found = meanings.iter().find(|(_, words)| listed(words, &folded));
        found.map(|&(meaning, _)| meaning)
    }

    pub(super) fn bad_number(self) -> Problem {
        Problem::BadNumber {
            text: self.excerpt(),
            column: self.column(),
        }
    }

    pub(super) fn is_not(self, expected: &'static str) -> Problem {
        Problem::BadTerm {
            text: self.excerpt(),
            column: self.column(),
            expected,
        }
    }

    pub(super) fn contradicts(self, other: Self) -> Problem {
        Problem::ConflictingTerms {
            text: self.excerpt(),
            column: self.column(),
            other_text: other.excerpt(),
            other_column: other.column(),
        }
    }
}

/// Whether `text` is meant as a number. `EUR6` is a name, though it could be an amount of money.
pub(super) fn is_numeral(text: &str) -> bool {
    is_number(text) && !text.starts_with(char::is_alphabetic)
}
