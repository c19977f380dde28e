//! Doubts about a row: what it says that was not read, though it would change its risk.

use var_tables::Number;
use var_tables::words::{fold, has_word};

use super::amount::{Amount, Unit};
use super::cells::{Cell, Cells, is_numeral};
use super::instrument;
use super::kind::{Kind, names_derivative};
use super::role::Role;
use crate::book::{Doubt, MOST_SPREAD};
use crate::files::words::has_digit;

/// A coupon below this, in percent, is more likely a fraction.
const LEAST_COUPON: f64 = 0.1;

pub(super) fn doubts(cells: &Cells<'_>, amount: Amount) -> Vec<Doubt> {
    let mut doubts = Vec::from_iter(derivative(cells));
    doubts.extend(of_another_kind(cells));
    doubts.extend(of_size(cells, amount));
    doubts.extend(bare_rate(cells));
    if cells.kind == Kind::Bond {
        doubts.extend(coupon(cells));
        doubts.extend(spread(cells));
    }
    doubts
}

fn unread(cell: Cell<'_>, cells: &Cells<'_>, remedy: &'static str) -> Doubt {
    let reason = format!(
        "its `{}` of `{}` is not read for a row of {}, and may change its risk",
        cell.column(),
        cell.excerpt(),
        match cells.kind {
            Kind::Asset => "no known type".to_owned(),
            kind => format!("type `{}`", kind.noun()),
        }
    );
    Doubt::new("unread_column", reason, remedy)
}

fn derivative(cells: &Cells<'_>) -> Option<Doubt> {
    let mut types = cells.all(Role::Type).chain(cells.all(Role::Class));
    // Such as `ALDER CARDS JAN 19 90 PUT`.
    let is_option = |text| has_word(text, "put call") && has_digit(text) && names_derivative(text);
    let by_name = cells
        .first(Role::Name)
        .filter(|cell| is_option(cell.text()));
    let cell = types.find(|cell| names_derivative(cell.text())).or(by_name);
    let is_money = cells.kind == Kind::Cash && !cells.table.is_typed();
    let cell = cell.filter(|_| cells.kind.is_plain() && !is_money)?;
    let reason = format!(
        "its `{}` is `{}`, but it is valued as a plain asset",
        cell.column(),
        cell.excerpt()
    );
    let remedy = "give it a `type` of `future`, `forward`, `call` or `put`, with its terms";
    Some(Doubt::new("derivative_as_asset", reason, remedy))
}

/// Terms that suggest another type than the row's.
fn of_another_kind(cells: &Cells<'_>) -> Vec<Doubt> {
    let kind = cells.kind;
    let is_contract = kind.uses(Role::Strike);
    let has_coupon = cells.all(Role::Coupon).any(Cell::is_set);
    let is_other_asset = |cell: &Cell<'_>| !cell.text().eq_ignore_ascii_case(&cells.asset);
    let check_type = "check its `type`, or empty the cell";
    let is_principal = |cell: &Cell<'_>| fold(cell.text()) == "prn";
    let is_bond = kind == Kind::Bond;
    let lacks = |role| cells.first(role).is_none();
    let lacks_interest = is_contract && lacks(Role::Curve) || is_bond && lacks(Role::Coupon);
    let is_fixed = |cell: &Cell<'_>| {
        has_word(cell.text(), "fixed fix zero straight") && !fold(cell.text()).contains("float")
    };
    let mut doubts = Vec::new();
    let mut doubt = |cell: Option<Cell<'_>>, remedy| {
        doubts.extend(cell.map(|cell| unread(cell, cells, remedy)));
    };
    let set = |role| cells.all(role).find(|cell| cell.is_set());
    if lacks_interest {
        let remedy = "put the rate to discount at in `curve`, and a bond's own in `coupon`";
        doubt(set(Role::InterestRate), remedy);
    }
    if is_bond {
        let remedy =
            "only fixed coupons are valued, so give a floating bond its next reset as `expiry`";
        doubt(cells.all(Role::CouponType).find(|it| !is_fixed(it)), remedy);
    }
    if kind == Kind::Asset {
        let remedy = "it is a bond's principal, so give the bond a name of its own";
        doubt(cells.all(Role::Class).find(is_principal), remedy);
    }
    if !is_contract {
        doubt(instrument::strike(cells), check_type);
    }
    if kind == Kind::Forward {
        doubt(cells.first(Role::Vol), check_type);
    }
    if kind == Kind::Asset && has_coupon {
        doubt(cells.first(Role::Curve), check_type);
    }
    let remedy = "only plain calls and puts are valued, so implement `Instrument` for it";
    doubt(set(Role::Barrier), remedy);
    if is_contract {
        let remedy = "name the underlying's prices in `asset`";
        doubt(cells.all(Role::Underlying).find(is_other_asset), remedy);
    }
    doubts
}

/// Columns by which the row may be larger or smaller than its amount says.
fn of_size(cells: &Cells<'_>, amount: Amount) -> Vec<Doubt> {
    let kind = cells.kind;
    let size = |role| Some(cells.first(role)?.as_number()?.value);
    let is_quantity = amount.unit == Unit::Quantity;
    let in_contracts = is_quantity && size(Role::Multiplier).is_some_and(|it| it != 1.0);
    let lacks_multiplier = is_quantity && cells.first(Role::Multiplier).is_none();
    let price = cells.price().and_then(Cell::figure);
    let worth = amount.size * price.or(size(Role::Strike)).unwrap_or(1.0);
    let value = cells.value().and_then(Cell::figure).unwrap_or(worth);
    let is_unconverted =
        is_quantity && cells.first(Role::Rate).is_none() && cells.currency().is_none();

    let mut doubts = Vec::new();
    let mut check = |role, applies: bool, neutral: &[f64], remedy| {
        let suspects = cells
            .all(role)
            .filter(|&it| applies && differs(it, neutral));
        doubts.extend(suspects.map(|cell| unread(cell, cells, remedy)));
    };
    let scale = "put it in `multiplier` or the amount, or rename the column";
    let as_option = "give an option its `type` and terms, or rename the column";
    let is_linear = kind.is_plain() || kind == Kind::Future;
    check(Role::Scale, true, &[1.0], scale);
    check(Role::Delta, is_linear, &[1.0, amount.size], as_option);
    check(
        Role::Notional,
        !in_contracts,
        &[amount.size, worth, value],
        scale,
    );
    // With a price beside it, the value shows the multiplier.
    let is_unchecked =
        lacks_multiplier && !kind.is_plain() && kind != Kind::Bond && price.is_none();
    check(Role::Value, is_unchecked, &[], "give its `multiplier`");
    check(
        Role::LotSize,
        !kind.is_plain() && lacks_multiplier,
        &[1.0],
        scale,
    );
    check(
        Role::ExchangeRate,
        is_unconverted,
        &[1.0],
        "name the column `rate`",
    );
    doubts
}

/// Whether the cell holds a figure, such as `3` or `3x`, whose size is not 0 nor near any of `neutral`.
fn differs(cell: Cell<'_>, neutral: &[f64]) -> bool {
    let size = match cell.as_number() {
        Some(Number {
            value,
            unit: Some("%"),
            ..
        }) => value / 100.0,
        Some(number) => number.value,
        None => return has_digit(cell.text()) && !cell.text().eq_ignore_ascii_case("1x"),
    };
    let is_near = |other: &f64| (size.abs() - other.abs()).abs() <= 0.005 * other.abs();
    size != 0.0 && !neutral.iter().any(is_near)
}

/// A `rate` converts currencies, but beside these terms it is easily taken for interest.
fn bare_rate(cells: &Cells<'_>) -> Option<Doubt> {
    let is_open = cells.kind.uses(Role::Curve) && cells.currency().is_none();
    let cell = cells
        .first(Role::Rate)
        .filter(|it| is_open && is_numeral(it.text()))?;
    let rate = cell.figure().filter(|it| *it != 1.0)?;
    let reason = format!(
        "its `{}` is a rate of exchange, and multiplies the row by {rate}",
        cell.column()
    );
    let remedy =
        "put an interest rate in `curve` and a coupon in `coupon`, or give the row its `currency`";
    Some(Doubt::new("bare_rate", reason, remedy))
}

fn coupon(cells: &Cells<'_>) -> Option<Doubt> {
    let Some(cell) = cells.first(Role::Coupon) else {
        let reason = "it has no `coupon`, and is valued as paying none".to_owned();
        return Some(Doubt::new("no_coupon", reason, "give its coupon, or 0"));
    };
    let coupon = cell.as_number().filter(|it| it.unit.is_none())?.value;
    let reason = format!("its coupon of {coupon} looks like a fraction, but is read in percent");
    let remedy = "multiply it by 100, or write it with `%`";
    (coupon > 0.0 && coupon < LEAST_COUPON).then(|| Doubt::new("fractions", reason, remedy))
}

fn spread(cells: &Cells<'_>) -> Option<Doubt> {
    let spread = cells.first(Role::Spread)?.percent().ok()?;
    (spread.abs() > MOST_SPREAD).then(|| Doubt::basis_points(&format!("its spread of {spread}")))
}
