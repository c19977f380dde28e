//! Today's holdings and their market data in a form that lasts.

use std::any::Any;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use var_instruments::{Asset, Bond, Cash, Forward, Future, Instrument, Motion, Vanilla};

use super::security::AnyInstrument;
use super::{Book, Doubt, MarketData, Position, PricedBook, RateCurve};
use crate::{Date, Prices, ReturnsError};

/// What a live book saves of its [`PricedBook`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SavedBook {
    currency: Option<String>,
    nav: Option<f64>,
    in_percent: bool,
    fills: bool,
    frozen: bool,
    rows: Vec<Row>,
    prices: Vec<Prices>,
    curves: Vec<Curve>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Row {
    asset: String,
    quantity: f64,
    multiplier: f64,
    holds: Held,
    rate: Option<String>,
    proxy: Option<String>,
    line: Option<usize>,
    tags: Vec<(String, String)>,
    doubts: Vec<Doubt>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Held {
    Plain(Motion),
    Cash,
    Asset(Asset),
    Future(Future),
    Forward(Forward),
    Bond(Bond),
    Vanilla(Vanilla),
    /// A user's instrument, as it prints.
    Own(String),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Curve {
    name: String,
    par: bool,
    tenors: Vec<Prices>,
    filled: Vec<Vec<Date>>,
}

/// Why a [`SavedBook`] does not load.
#[derive(Debug)]
pub enum Unrestored {
    /// The instrument that prints so was not supplied.
    Instrument(String),
    /// It is no sound book.
    Damaged(String),
}

impl Unrestored {
    /// For this `cause`.
    pub fn damaged(cause: impl std::fmt::Display) -> Self {
        Self::Damaged(cause.to_string())
    }
}

impl SavedBook {
    /// The [holdings](PricedBook::holdings) of `book`.
    ///
    /// # Errors
    ///
    /// As [`PricedBook::market_data`].
    pub fn of(book: &PricedBook) -> Result<Self, ReturnsError> {
        let holdings = book.holdings();
        let data = book.market_data()?;
        let prices = data.prices().iter().map(Prices::ending_on_real_close);
        let curve = |curve: &RateCurve| Curve {
            name: curve.name().to_owned(),
            par: curve.is_par(),
            tenors: curve.series().to_vec(),
            filled: curve.filled_days().to_vec(),
        };
        Ok(Self {
            currency: holdings.terms.currency.clone(),
            nav: holdings.terms.nav,
            in_percent: holdings.terms.is_in_percent,
            fills: holdings.terms.fills,
            frozen: holdings.terms.is_frozen,
            rows: holdings.positions().iter().map(Row::of).collect(),
            prices: prices.collect::<Result<_, _>>()?,
            curves: data.curves().iter().map(curve).collect(),
        })
    }

    /// The holdings and the data, with any instrument of a user's taken from `own`.
    ///
    /// # Errors
    ///
    /// If one of those is lacking, or a row or a curve is not admissible.
    pub fn restore(self, own: &[Arc<dyn Instrument>]) -> Result<(Book, MarketData), Unrestored> {
        let rows = self.rows.into_iter().map(|row| row.restore(own));
        let mut book =
            Book::new(rows.collect::<Result<Vec<_>, _>>()?).map_err(Unrestored::damaged)?;
        book.terms.currency = self.currency;
        book.terms.fills = self.fills;
        book.terms.is_frozen = self.frozen;
        if let Some(nav) = self.nav {
            book = book.with_nav(nav).map_err(Unrestored::damaged)?;
        }
        book.terms.is_in_percent = self.in_percent;
        let curve = |it: &Curve| RateCurve::restored(&it.name, it.par, &it.tenors, &it.filled);
        let curves: Result<Vec<_>, _> = self.curves.iter().map(curve).collect();
        let data = MarketData::new(self.prices).with_curves(curves.map_err(Unrestored::damaged)?);
        Ok((book, data))
    }
}

impl Row {
    fn of(row: &Position) -> Self {
        let owned = |(name, value): (&str, &str)| (name.to_owned(), value.to_owned());
        Self {
            asset: row.asset().to_owned(),
            quantity: row.amount(),
            multiplier: row.contract_size(),
            holds: row
                .motion()
                .map_or_else(|| Held::of(&*row.any_instrument().0), Held::Plain),
            rate: row.rate_text().map(str::to_owned),
            proxy: row.proxy_text().map(str::to_owned),
            line: row.line,
            tags: row.tags().map(owned).collect(),
            doubts: row.doubts().to_vec(),
        }
    }

    fn restore(self, own: &[Arc<dyn Instrument>]) -> Result<Position, Unrestored> {
        let row = Position::quantity(self.asset, self.quantity).multiplier(self.multiplier);
        let mut row = match self.holds {
            Held::Plain(motion) => row.moving(motion),
            Held::Cash => row.instrument(Cash),
            Held::Asset(asset) => row.instrument(asset),
            Held::Future(future) => row.instrument(future),
            Held::Forward(forward) => row.instrument(forward),
            Held::Bond(bond) => row.instrument(bond),
            Held::Vanilla(option) => row.instrument(option),
            Held::Own(text) => match own.iter().find(|it| format!("{it:?}") == text) {
                Some(found) => row.holding(AnyInstrument(Arc::clone(found))),
                None => return Err(Unrestored::Instrument(text)),
            },
        };
        row.line = self.line;
        if let Some(rate) = self.rate {
            row = row.rate(rate);
        }
        if let Some(proxy) = self.proxy {
            row = row.proxy(proxy);
        }
        row = self.doubts.into_iter().fold(row, Position::doubted);
        let tagged = |row: Position, (name, value)| row.tagged(name, value);
        Ok(self.tags.into_iter().fold(row, tagged))
    }
}

impl Held {
    fn of(instrument: &dyn Instrument) -> Self {
        let any: &dyn Any = instrument;
        (any.downcast_ref().map(|Cash| Self::Cash))
            .or_else(|| any.downcast_ref().cloned().map(Self::Asset))
            .or_else(|| any.downcast_ref().cloned().map(Self::Future))
            .or_else(|| any.downcast_ref().cloned().map(Self::Forward))
            .or_else(|| any.downcast_ref().cloned().map(Self::Bond))
            .or_else(|| any.downcast_ref().cloned().map(Self::Vanilla))
            .unwrap_or_else(|| Self::Own(format!("{instrument:?}")))
    }
}
