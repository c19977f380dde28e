use var_instruments::Asset;

use super::quote::Quote;
use super::security::AnyInstrument;
use super::{BookError, BookRow};
use crate::Date;

/// One row of a [`Book`](super::Book). A negative amount is a short position.
///
/// An asset or rate is the name of a series of prices. A leading `1/` inverts it: where `USD` is
/// dollars for one euro, `1/USD` is the price of a dollar in euros.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Position {
    pub(super) asset: String,
    pub(super) rate: Option<String>,
    size: Size,
    pub(super) date: Option<Date>,
    pub(super) line: Option<usize>,
    tags: Tags,
}

/// Names and values. They change no risk, so positions that differ only in them are equal.
#[derive(Clone, Debug, Default)]
struct Tags(Vec<(String, String)>);

impl PartialEq for Tags {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Size {
    Quantity(f64),
    Value(f64),
}

impl Position {
    /// This many units of `asset`.
    pub fn quantity(asset: impl Into<String>, quantity: f64) -> Self {
        Self::new(&asset.into(), Size::Quantity(quantity))
    }

    /// As much of `asset` as is worth `value` in the book's currency, at the last price. For a
    /// [dated](Self::dated) position that is the last price up to its date.
    pub fn value(asset: impl Into<String>, value: f64) -> Self {
        Self::new(&asset.into(), Size::Value(value))
    }

    /// Multiplies the asset's price by this series, to give the book's currency.
    pub fn rate(self, rate: impl Into<String>) -> Self {
        let rate = Some(rate.into().trim().to_owned());
        Self { rate, ..self }
    }

    /// Held from the close of `date`. The positions of one date are the whole book until the next.
    pub fn dated(self, date: Date) -> Self {
        let date = Some(date);
        Self { date, ..self }
    }

    /// Says which line of a file it came from, for errors to name.
    pub fn at_line(self, line: usize) -> Self {
        let line = Some(line);
        Self { line, ..self }
    }

    /// Labels it, as with the `desk` that holds it. A later tag of the same name replaces this one.
    pub fn tagged(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        let name = name.into();
        self.tags
            .0
            .retain(|(own, _)| !own.eq_ignore_ascii_case(&name));
        self.tags.0.push((name, value.into()));
        self
    }

    /// Its tags, as names and values. They play no part in `==`.
    pub fn tags(&self) -> impl Iterator<Item = (&str, &str)> {
        self.tags.0.iter().map(|(name, value)| (&**name, &**value))
    }

    /// The asset's name, as given.
    pub fn asset(&self) -> &str {
        &self.asset
    }

    fn new(asset: &str, size: Size) -> Self {
        Self {
            asset: asset.trim().to_owned(),
            rate: None,
            size,
            date: None,
            line: None,
            tags: Tags::default(),
        }
    }

    /// The series of its price, then that of its rate.
    pub(super) fn quotes(&self) -> impl Iterator<Item = Quote<'_>> {
        let names = std::iter::once(&self.asset).chain(&self.rate);
        names.map(|name| Quote::parse(name))
    }

    pub(super) fn instrument(&self) -> AnyInstrument {
        let Quote { column, inverted } = Quote::parse(&self.asset);
        AnyInstrument::new(match inverted {
            true => Asset::inverse_of(column),
            false => Asset::new(column),
        })
    }

    pub(super) fn check(&self, row: BookRow) -> Result<(), BookError> {
        if self.quotes().any(|quote| quote.column.is_empty()) {
            return Err(BookError::NoName { row });
        }
        if !self.amount().is_finite() {
            return Err(self.too_large(row));
        }
        Ok(())
    }

    pub(super) fn too_large(&self, row: BookRow) -> BookError {
        BookError::Size {
            row,
            asset: self.asset.clone(),
            amount: self.amount(),
        }
    }

    pub(super) fn amount(&self) -> f64 {
        let (Size::Quantity(amount) | Size::Value(amount)) = self.size;
        amount
    }

    pub(super) fn units_at(&self, price: f64) -> f64 {
        match self.size {
            Size::Quantity(units) => units,
            Size::Value(value) => value / price,
        }
    }

    pub(super) fn value_at(&self, price: f64) -> f64 {
        match self.size {
            Size::Quantity(units) => units * price,
            Size::Value(value) => value,
        }
    }
}
