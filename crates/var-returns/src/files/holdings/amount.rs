//! How much a row holds, and whether it is long or short.

use var_tables::words::{fold, has_word};

use super::cash;
use super::cells::{Cell, Cells};
use super::direction::{BUYING, DIVIDENDS, Direction, PAYMENTS, SELLING};
use super::kind::Kind;
use super::role::Role;
use crate::files::Problem;
use crate::files::history::History;

pub(super) const A_SIDE: &str = "`long`, `short`, `buy` or `sell`";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Unit {
    Quantity,
    Value,
    Weight,
}

#[derive(Clone, Copy)]
pub(super) struct Amount {
    pub(super) size: f64,
    pub(super) unit: Unit,
    /// It is the sale of something that was bought.
    pub(super) is_sale: bool,
    /// A word or a column says that it is short, so its value may lack the sign too.
    pub(super) is_called_short: bool,
}

impl Amount {
    fn short(self) -> Self {
        Self {
            size: 0.0 - self.size.abs(),
            is_called_short: true,
            ..self
        }
    }
}

/// What the amounts above a row say of how to read its own.
#[derive(Default)]
pub(super) struct Amounts {
    units: History,
    units_of_weights: History,
    has_signed_shorts: bool,
    /// The column by which an amount has been given its sign.
    pub(super) signed_by: Option<String>,
}

impl Amounts {
    pub(super) fn read(&mut self, cells: &Cells<'_>) -> Result<Amount, Problem> {
        let found = cells.row.filled_len();
        let expected = cells.table.columns.len();
        if found > expected {
            return Err(Problem::RowLength { found, expected });
        }
        if cells.asset.is_empty() {
            return Err(Problem::NoSymbol);
        }
        let (cell, unit) = sizing(cells).ok_or_else(|| Problem::Amounts {
            asset: cells.asset.clone(),
            both: false,
        })?;
        let (number, units) = match unit {
            Unit::Weight => (cell.weight()?, &mut self.units_of_weights),
            _ => (cell.amount()?, &mut self.units),
        };
        if cell.role() != Some(Role::LocalValue)
            && cells.currency().is_none()
            && !units.accepts_unit(number)
        {
            return Err(Problem::MixedUnits {
                text: cell.excerpt(),
                column: cell.column(),
            });
        }
        let amount = Amount {
            size: number.value * cell.heading().scale,
            unit,
            is_sale: false,
            is_called_short: false,
        };
        if cell.role() == Some(Role::ShortSize) {
            self.signed_by = Some(cell.column());
            return match cells.first(Role::LongSize).filter(|it| it.is_nonzero()) {
                Some(long) => Err(long.contradicts(cell)),
                None => Ok(amount.short()),
            };
        }
        match cells.first(Role::Transaction) {
            Some(transaction) => self.traded(amount, transaction),
            None => self.sided(amount, cells),
        }
    }

    fn traded(&mut self, amount: Amount, transaction: Cell<'_>) -> Result<Amount, Problem> {
        let says = |list| has_word(transaction.text(), list);
        let initial = Direction::of_initial(transaction.text());
        let buys = says(BUYING) || initial == Some(Direction::Buy);
        let sells = says(SELLING) || initial.is_some_and(Direction::is_negative);
        // A value may have the sign of the payment.
        let size = match (buys, sells) {
            (true, _) if amount.unit == Unit::Quantity => amount.size,
            (true, _) => amount.size.abs(),
            (_, true) => -amount.size.abs(),
            _ if says(DIVIDENDS) => return Err(transaction.is_not(
                "clear beside a quantity: write `reinvest` if it was paid in shares, and leave it out if in cash")),
            _ => return Err(transaction.is_not("a purchase, a sale or a payment")),
        };
        if size != amount.size {
            self.signed_by = Some(transaction.column());
        }
        Ok(Amount {
            size,
            is_sale: size < 0.0 && !says("short ss sto open"),
            ..amount
        })
    }

    /// Short positions may lack their sign, but only if they all do.
    fn sided(&mut self, amount: Amount, cells: &Cells<'_>) -> Result<Amount, Problem> {
        let Some(side) = cells.first(Role::Side) else {
            return Ok(amount);
        };
        // A `Type` or a `Position` may say many other things.
        let mut others = [Role::Type, Role::Amount]
            .into_iter()
            .flat_map(|it| cells.table.places.all(it));
        let is_shared = others.any(|at| at == side.place());
        let direction = match is_shared {
            true => Direction::of(side.text()),
            false => Direction::of_word_or_initial(side.text()),
        };
        match direction {
            Some(direction) if direction.is_negative() => {}
            None if has_word(side.text(), "long") && !has_word(side.text(), SELLING) => {
                return Ok(amount);
            }
            None if !is_shared && amount.size > 0.0 && cells.kind != Kind::Cash => {
                return Err(side.is_not(A_SIDE));
            }
            _ => return Ok(amount),
        }
        self.has_signed_shorts |= amount.size < 0.0;
        if amount.size > 0.0 {
            self.signed_by = Some(side.column());
        }
        // What is `sold` may as well be closed.
        let is_open = self.has_signed_shorts || fold(side.text()) == "sold";
        if self.signed_by.is_some() && is_open {
            return Err(match amount.size > 0.0 {
                true => Problem::UnsignedShort {
                    asset: cells.asset.clone(),
                    side: side.excerpt(),
                },
                false => side.is_not("beside a positive amount, as it is in the rows above"),
            });
        }
        Ok(amount.short())
    }
}

/// The cell that says how much is held. A quantity outlasts the day of the file, and so comes first.
pub(super) fn sizing<'a>(cells: &Cells<'a>) -> Option<(Cell<'a>, Unit)> {
    if let Some(short) = cells.first(Role::ShortSize).filter(|it| it.is_nonzero()) {
        let places = &cells.table.places;
        let unit = match places.role(places.first(Role::LongSize)?)? {
            Role::Quantity => Unit::Quantity,
            role if Role::WEIGHTS.contains(&role) => Unit::Weight,
            _ => Unit::Value,
        };
        return Some((short, unit));
    }
    let has_value = cells
        .value()
        .and_then(Cell::figure)
        .is_some_and(|it| it != 0.0);
    let is_money = cells.kind == Kind::Cash && cash::is_at_par(cells);
    let gives_way = has_value && (is_money || cells.figure(Role::Quantity) == Some(0.0));
    let quantity = cells.first(Role::Quantity).filter(|_| !gives_way);
    let all = [
        quantity.zip(Some(Unit::Quantity)),
        cells.value().zip(Some(Unit::Value)),
        cells.weight().zip(Some(Unit::Weight)),
    ];
    all.into_iter().flatten().next()
}

/// Whether the row is only watched, is closed, or is a payment among trades.
pub(super) fn holds_nothing(cells: &Cells<'_>) -> bool {
    let places = &cells.table.places;
    let Some(transaction) = cells.first(Role::Transaction) else {
        let is_quoted = places.lists_quotes() || cells.first(Role::LastPrice).is_some();
        // In a dated book a quantity of 0 may be all that shows a date.
        let is_closed = cells.figure(Role::Quantity) == Some(0.0)
            && cells.value().and_then(Cell::figure) == Some(0.0)
            && places.first(Role::Date).is_none()
            && !cells.table.is_typed();
        return is_closed || is_quoted && sizing(cells).is_none();
    };
    let says = |list| has_word(transaction.text(), list);
    let has_units = cells.figure(Role::Quantity).is_some_and(|it| it != 0.0);
    // A dividend may be paid in shares.
    let is_payment = says(PAYMENTS) && !(has_units && says(DIVIDENDS));
    !says(BUYING) && !says(SELLING) && (is_payment || !has_units && cells.asset.is_empty())
}
