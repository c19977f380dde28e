//! What a file says of its holdings outside their tables.

use var_instruments::Cash;
use var_tables::words::{fold, listed};
use var_tables::{DecimalMark, Number, Row};

use super::entry::{Entry, Holding, holdings_mut};
use super::kind::Kind;
use super::money::{Money, ValueIn};
use super::role::{Role, senses};
use crate::Position;
use crate::book::{Currency, Doubt};

const BALANCES: &str = "endingcash closingcash cashbalance";
const SCALES: [&str; 7] = [
    "inthousands",
    "inmillions",
    "inbillions",
    "inlakhs",
    "incrores",
    "x1000",
    "intausend",
];

#[derive(Default)]
pub(super) struct Facts {
    pub(super) base: Option<Currency>,
    balances: Vec<Balance>,
    /// A line that speaks of thousands or millions.
    scale_line: Option<usize>,
}

struct Balance {
    line: usize,
    /// None for the sum of all, in the base currency.
    currency: Option<Currency>,
    amount: f64,
}

impl Facts {
    /// Only a statement in labelled tables keeps its cash apart from its positions.
    pub(super) fn read(&mut self, row: &Row, is_labelled: bool) {
        for (at, name) in row.cells().map(fold).enumerate().take(5) {
            let next = row.cell(at + 1);
            if senses(&name).iter().any(|it| it.role == Role::BaseCurrency) {
                self.base = self.base.take().or_else(|| Currency::known(next));
            }
            if SCALES.iter().any(|scale| name.contains(scale)) {
                self.scale_line.get_or_insert(row.line());
            }
            if is_labelled && listed(BALANCES, &name) {
                let mut cells = [next, row.cell(at + 2)].into_iter();
                let amount = cells.find_map(|cell| Number::parse(cell, DecimalMark::Point));
                self.balances.extend(amount.map(|amount| Balance {
                    line: row.line(),
                    currency: Currency::known(next),
                    amount: amount.value,
                }));
            }
        }
    }

    /// Adds the cash, and any doubt, to the `entries` of the file's tables.
    pub(super) fn complete(&self, entries: &mut Vec<Entry>) {
        if let Some(line) = self.scale_line
            && let Some(holding) =
                holdings_mut(entries).find(|it| it.position.is_value() && !it.money.is_scaled)
        {
            let reason = format!(
                "line {line} speaks of thousands or millions, but values are read as they stand"
            );
            let remedy = "head their column `value (000s)`, or `value (millions)`";
            holding
                .position
                .doubt(Doubt::new("unread_scale", reason, remedy));
        }
        let is_by_currency = self.balances.iter().any(|it| it.currency.is_some());
        let balances = self.balances.iter();
        let balances =
            balances.filter(|it| it.currency.is_some() == is_by_currency && it.amount != 0.0);
        entries.extend(balances.map(|balance| self.entry(balance)));
    }

    fn entry(&self, balance: &Balance) -> Entry {
        let currency = balance.currency.clone().or(self.base.clone());
        let asset = currency
            .as_ref()
            .map_or("cash".to_owned(), |it| format!("{it} cash"));
        let position = Position::quantity(&asset, balance.amount).instrument(Cash);
        let money = Money {
            currency,
            value: Some(balance.amount),
            value_in: ValueIn::Own,
            ..Money::default()
        };
        Entry {
            line: balance.line,
            asset,
            labels: vec![Kind::Cash.noun().to_owned()],
            date: None,
            weight: None,
            last_price: None,
            money: money.clone(),
            holding: Ok(Holding::new(
                position.at_line(balance.line),
                balance.line,
                Kind::Cash,
                money,
            )),
        }
    }
}
