//! The cells of one row, read by their roles.

use var_instruments::Source;
use var_tables::words::{fold, has_word, listed};
use var_tables::{Number, Row, excerpt, is_missing, is_number, printable};

use super::Table;
use super::heading::Heading;
use super::kind::Kind;
use super::role::Role;
use crate::Date;
use crate::book::Currency;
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
        // `NA` and `NAN` are tickers.
        let is_blank = |text: &str| {
            is_missing(text) && (text.contains('/') || !text.contains(char::is_alphabetic))
        };
        let asset = asset.filter(|text| !is_blank(text));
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

    /// The number in the first of those, if it is one.
    pub(super) fn figure(&self, role: Role) -> Option<f64> {
        self.first(role)?.figure()
    }

    /// Its value: in its own currency if it says which that is.
    pub(super) fn value(&self) -> Option<Cell<'a>> {
        let local = self.first(Role::LocalValue);
        let known = local.filter(|cell| self.currency().is_some() || cell.currency().is_some());
        let others = || self.first(Role::BaseValue).or(self.first(Role::Value));
        known.or_else(others).or(local)
    }

    pub(super) fn weight(&self) -> Option<Cell<'a>> {
        Role::WEIGHTS.into_iter().find_map(|role| self.first(role))
    }

    pub(super) fn price(&self) -> Option<Cell<'a>> {
        self.first(Role::LastPrice).or(self.first(Role::Price))
    }

    /// That of its prices, if a column gives it.
    pub(super) fn currency(&self) -> Option<Currency> {
        let cell = self
            .first(Role::MarketCurrency)
            .or(self.first(Role::Currency))?;
        Some(Currency::parse(&cell.excerpt()))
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

    /// Its text as the name of an asset, a series or a curve.
    pub(super) fn name(self) -> String {
        printable(self.text(), LONGEST_NAME)
    }

    pub(super) fn column(self) -> String {
        self.table.columns[self.at].full_name()
    }

    pub(super) fn as_number(self) -> Option<Number> {
        let parse = |text| Number::parse(text, self.table.notation.mark);
        let in_pence = || {
            let is_price = matches!(self.role()?, Role::Price | Role::LastPrice);
            let mut number = parse(self.text().strip_suffix('p').filter(|_| is_price)?)?;
            number.unit.replace("GBp").is_none().then_some(number)
        };
        parse(self.text()).or_else(in_pence)
    }

    pub(super) fn is_nonzero(self) -> bool {
        self.as_number().is_some_and(|it| it.value != 0.0)
    }

    /// Unlike [`Self::is_nonzero`], this counts a word.
    pub(super) fn is_set(self) -> bool {
        self.as_number().is_none_or(|it| it.value != 0.0)
    }

    pub(super) fn is_one(self) -> bool {
        self.amount().is_ok_and(|it| it.value == 1.0)
    }

    pub(super) fn place(self) -> usize {
        self.at
    }

    pub(super) fn role(self) -> Option<Role> {
        self.table.places.role(self.at)
    }

    pub(super) fn heading(self) -> &'a Heading {
        &self.table.headings[self.at]
    }

    /// Its number, in the unit that its heading gives.
    pub(super) fn figure(self) -> Option<f64> {
        Some(self.as_number()?.value * self.heading().scale)
    }

    /// The currency that its sign or its heading shows.
    pub(super) fn currency(self) -> Option<Currency> {
        let sign = self.as_number().and_then(|number| number.unit);
        let own = sign.and_then(|sign| Currency::known(sign).or(Currency::of_sign(sign)));
        let is_vague =
            |it: &Currency| *it == Currency::dollar_sign() && self.heading().currency.is_some();
        own.filter(|it| !is_vague(it))
            .or(self.heading().currency.clone())
    }

    /// A number, perhaps with a percent sign.
    pub(super) fn weight(self) -> Result<Number, Problem> {
        let number = self
            .as_number()
            .filter(|it| it.unit.is_none_or(|unit| unit == "%"));
        number.ok_or_else(|| self.bad_number())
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
            false => Ok(Source::Named(self.name())),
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
