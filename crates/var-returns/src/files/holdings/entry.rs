//! A row that is no remark or total, before it is compared with the others.

use super::kind::Kind;
use super::money::Money;
use crate::book::Doubt;
use crate::files::Result;
use crate::{Date, Position};

pub(super) struct Entry {
    pub(super) line: usize,
    pub(super) asset: String,
    /// What else it can be excluded by.
    pub(super) labels: Vec<String>,
    pub(super) date: Option<Date>,
    /// As it is written.
    pub(super) weight: Option<f64>,
    pub(super) last_price: Option<f64>,
    pub(super) money: Money,
    /// A fault matters only if the row is not excluded.
    pub(super) holding: Result<Holding>,
}

/// A position that has yet to be given its currency.
pub(super) struct Holding {
    pub(super) position: Position,
    pub(super) line: usize,
    pub(super) kind: Kind,
    pub(super) money: Money,
    pub(super) identity: Identity,
    /// It is a sale of something that was bought, and not a short sale.
    pub(super) is_sale: bool,
    /// The doubts that it shares with other rows.
    pub(super) guesses: Vec<Doubt>,
}

/// What tells a company from another with the same ticker.
#[derive(Clone, Default)]
pub(super) struct Identity {
    pub(super) name: Option<String>,
    pub(super) identifier: Option<String>,
    pub(super) venue: Option<String>,
}

impl Holding {
    pub(super) fn new(position: Position, line: usize, kind: Kind, money: Money) -> Self {
        Self {
            position,
            line,
            kind,
            money,
            identity: Identity::default(),
            is_sale: false,
            guesses: Vec::new(),
        }
    }
}

/// Those of the `entries` that have no fault.
pub(super) fn holdings_mut(entries: &mut [Entry]) -> impl Iterator<Item = &mut Holding> {
    entries.iter_mut().filter_map(|it| it.holding.as_mut().ok())
}
