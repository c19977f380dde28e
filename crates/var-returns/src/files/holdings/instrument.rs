//! Makes a row's instrument from its terms.

use var_instruments::{Bond, Cash, Factor, Forward, Future, Motion, Source, Vanilla};

use super::cash;
use super::cells::{Cell, Cells};
use super::kind::Kind;
use super::role::Role;
use crate::Position;
use crate::book::Unpriced;
use crate::files::Problem;

const MOTIONS: [(Motion, &str); 2] = [
    (Motion::Relative, "relative rel"),
    (Motion::Absolute, "absolute abs"),
];
const IS_AMERICAN: [(bool, &str); 2] =
    [(false, "european euro eu e"), (true, "american amer am a")];
const FREQUENCIES: [(u32, &str); 4] = [
    (1, "annual annually yearly"),
    (2, "semiannual semiannually semi halfyearly"),
    (4, "quarterly"),
    (12, "monthly"),
];

/// `position`, holding what `cells` describe.
pub(super) fn held(position: Position, cells: &Cells<'_>) -> Result<Position, Problem> {
    check_kind(cells)?;
    let motion = cells.optional(Role::Moves, |cell| {
        let motion = cell.word(&MOTIONS);
        motion.ok_or_else(|| cell.is_not("`relative` or `absolute`"))
    })?;
    let motion = motion.unwrap_or(Motion::Relative);
    let underlying = || Factor::from(&*cells.asset).moving(motion);
    Ok(match cells.kind {
        Kind::Asset => position.moving(motion),
        Kind::Cash if cash::is_held(cells) => position.instrument(Cash),
        Kind::Cash => position.moving(motion).unless_priced(Unpriced::Cash),
        Kind::QuotedBond => position.moving(motion).unless_priced(Unpriced::Bond),
        Kind::Bond => position.instrument(bond(cells)?),
        Kind::Future => position.instrument(Future::new(underlying())),
        Kind::Forward => position.instrument(forward(underlying(), cells)?),
        Kind::Call | Kind::Put => position.instrument(option(underlying(), cells)?),
    })
}

/// Refuses a row that says two things, or has an option's terms without saying what it is.
fn check_kind(cells: &Cells<'_>) -> Result<(), Problem> {
    let stated = cells.first(Role::Type);
    let differs = |cell: &Cell<'_>| Kind::of_right(cell.text()).is_some_and(|it| it != cells.kind);
    if let Some(right) = cells.all(Role::Right).find(differs)
        && let Some(stated) = stated.or(cells.first(Role::Right))
        && cells.kind != Kind::Asset
    {
        return Err(stated.contradicts(right));
    }
    match cells.kind == Kind::Asset && strike(cells).is_some() {
        true => Err(Problem::UnknownType {
            asset: cells.asset.clone(),
            text: stated.map(Cell::excerpt),
        }),
        false => Ok(()),
    }
}

/// The strike of a row that needs none. Exports write 0 there.
pub(super) fn strike<'a>(cells: &Cells<'a>) -> Option<Cell<'a>> {
    let mut strikes = cells.all(Role::Strike);
    strikes.find(|cell| cell.is_set())
}

fn forward(underlying: Factor, cells: &Cells<'_>) -> Result<Forward, Problem> {
    let strike = cells.required(Role::Strike)?.amount()?.value;
    let expiry = cells.required(Role::Expiry)?.expiry()?;
    Ok(Forward::new(underlying, strike, expiry)
        .curve(interest(Role::Curve, cells)?)
        .dividend(interest(Role::Dividend, cells)?))
}

fn option(underlying: Factor, cells: &Cells<'_>) -> Result<Vanilla, Problem> {
    let strike = cells.required(Role::Strike)?.amount()?.value;
    let expiry = cells.required(Role::Expiry)?.expiry()?;
    let volatility = cells.required(Role::Vol)?.source()?;
    let mut option = match cells.kind {
        Kind::Put => Vanilla::put(underlying, strike, expiry, volatility),
        _ => Vanilla::call(underlying, strike, expiry, volatility),
    };
    if let Some(style) = cells.term(Role::Style)? {
        let is_american = style.word(&IS_AMERICAN);
        if is_american.ok_or_else(|| style.is_not("`european` or `american`"))? {
            option = option.american();
        }
    }
    if let Some(price) = cells.optional(Role::Price, Cell::amount)? {
        option = option.at_price(price.value);
    }
    Ok(option
        .curve(interest(Role::Curve, cells)?)
        .dividend(interest(Role::Dividend, cells)?))
}

fn interest(role: Role, cells: &Cells<'_>) -> Result<Source, Problem> {
    let source = cells.optional(role, Cell::source)?;
    Ok(source.unwrap_or(Source::Fixed(0.0)))
}

fn bond(cells: &Cells<'_>) -> Result<Bond, Problem> {
    let cell = cells.required(Role::Curve)?;
    let Source::Named(curve) = cell.source()? else {
        return Err(cell.is_not("the name of a curve, and a bond has no risk at a fixed rate"));
    };
    let maturity = cells.required(Role::Expiry)?.expiry()?;
    let coupon = cells.optional(Role::Coupon, Cell::percent)?.unwrap_or(0.0);
    let mut bond = Bond::new(coupon, maturity, curve);
    let is_stated = |cell: &Cell<'_>| coupon != 0.0 || cell.is_set();
    if let Some(cell) = cells.term(Role::Frequency)?.filter(is_stated) {
        bond = bond.frequency(frequency(cell)?);
    }
    if let Some(spread) = cells.optional(Role::Spread, Cell::source)? {
        bond = bond.spread(spread);
    }
    // A price per 100 is often written as a percentage.
    let per_100 = |cell: Cell<'_>| cell.as_number().ok_or_else(|| cell.bad_number());
    if let Some(price) = cells.optional(Role::Price, per_100)? {
        bond = bond.at_price(price.value);
    }
    Ok(bond)
}

fn frequency(cell: Cell<'_>) -> Result<u32, Problem> {
    let found = match cell.as_number() {
        Some(number) => [1, 2, 3, 4, 6, 12]
            .into_iter()
            .find(|&count| f64::from(count) == number.value),
        None => cell.word(&FREQUENCIES),
    };
    found.ok_or_else(|| cell.is_not("1, 2, 3, 4, 6 or 12 payments a year"))
}
