//! What a row says of its currency and its value.

use super::cash;
use super::cells::{Cell, Cells};
use super::kind::Kind;
use super::role::Role;
use crate::book::Currency;

#[derive(Clone, Default)]
pub(super) struct Money {
    /// That of its prices.
    pub(super) currency: Option<Currency>,
    /// A column gives that, and not only a sign.
    pub(super) is_stated: bool,
    pub(super) rate: RateCell,
    pub(super) value: Option<f64>,
    pub(super) value_in: ValueIn,
    pub(super) is_scaled: bool,
    /// The value over the quantity times the file's price and multiplier.
    pub(super) over_price: Option<f64>,
    pub(super) has_multiplier: bool,
    /// Whether the price bears out that the value is in the same currency, if there is one.
    pub(super) fits_price: Option<bool>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum RateCell {
    #[default]
    Empty,
    One,
    Other,
}

/// Whose currency a value is in.
#[derive(Clone, Default, PartialEq, Eq)]
pub(super) enum ValueIn {
    Own,
    Book,
    /// The book's, by the manual, though a row in another currency might mean its own.
    #[default]
    Typed,
    /// One for the whole table.
    Common,
    Named(Currency),
    /// The column of this name does not say.
    Unknown(String),
}

impl Money {
    pub(super) fn of(cells: &Cells<'_>) -> Self {
        let rate = match cells.first(Role::Rate) {
            None => RateCell::Empty,
            Some(cell) if cell.is_one() => RateCell::One,
            Some(_) => RateCell::Other,
        };
        let stated = cash::currency(cells).or_else(|| cells.currency());
        let value_cell = cells.value();
        let of_value = value_cell
            .and_then(Cell::currency)
            .filter(|_| rate == RateCell::Empty);
        let shown = || cells.price().and_then(Cell::currency).or(of_value);

        let value = value_cell.and_then(Cell::figure);
        let multiplier = cells.figure(Role::Multiplier);
        let price = cells.price().and_then(Cell::figure);
        let unit = price.map(|price| price * multiplier.unwrap_or(1.0));
        let worth = cells
            .figure(Role::Quantity)
            .zip(unit)
            .map(|(count, unit)| count * unit);
        let over_price = value.zip(worth).map(|(value, worth)| value / worth);
        let over_price = over_price.filter(|it| it.is_finite() && cells.kind != Kind::Cash);
        let is_whole =
            |(value, unit): (f64, f64)| (value - (value / unit).round() * unit).abs() < 0.011;
        let of_whole_units = value
            .zip(unit.filter(|&it| it > 1.0 && worth.is_none()))
            .map(is_whole);
        Self {
            is_stated: stated.is_some(),
            currency: stated.or_else(shown),
            rate,
            value,
            value_in: value_cell.map_or(ValueIn::Typed, |cell| value_in(cell, cells)),
            is_scaled: value_cell.is_some_and(|cell| cell.heading().scale != 1.0),
            over_price,
            has_multiplier: multiplier.is_some(),
            fits_price: over_price
                .map(|it| (it - 1.0).abs() < 0.005)
                .or(of_whole_units),
        }
    }
}

fn value_in(cell: Cell<'_>, cells: &Cells<'_>) -> ValueIn {
    let has_market_currency = cells.table.places.first(Role::MarketCurrency).is_some();
    let beside = cells.first(Role::Currency).filter(|_| has_market_currency);
    let named = cell
        .currency()
        .or(beside.map(|it| Currency::parse(&it.excerpt())));
    match (cell.role(), named) {
        (Some(Role::LocalValue), _) => ValueIn::Own,
        (_, Some(currency)) => ValueIn::Named(currency),
        (Some(Role::BaseValue), _) => ValueIn::Book,
        _ if cells.first(Role::Rate).is_some() => ValueIn::Book,
        _ if has_market_currency => ValueIn::Common,
        _ if cells.kind == Kind::Cash && cash::is_at_par(cells) => ValueIn::Own,
        _ if cells.table.is_typed() && cell.heading().name == Role::Value.name() => ValueIn::Typed,
        _ => ValueIn::Unknown(cell.column()),
    }
}
