//! What looks wrong in the way that a book's rows read the market.

use std::collections::HashSet;

use var_instruments::{Factor, FactorKind, Motion, Source};

use super::market::Market;
use super::quote::Quote;
use super::security::Security;
use super::sets::{Found, Need, Sources};
use super::tenor::Tenor;
use super::{BookWarning, Doubt, RateCurve};
use crate::{Date, Prices};

/// A volatility below this, in percent, is more likely a fraction.
const LEAST_VOLATILITY: f64 = 1.5;

/// So is a rate that is not 0 but below this, and a curve that never gets above the next.
const LEAST_RATE: f64 = 0.1;
const LEAST_CURVE: f64 = 0.2;

/// Above these, in percent, a rate is more likely in basis points, and a volatility a price.
const MOST_RATE: f64 = 80.0;
const MOST_VOLATILITY: f64 = 400.0;
/// A spread above this is more likely in basis points.
pub(crate) const MOST_SPREAD: f64 = 40.0;

/// Adjusted prices may be this far from the real ones, and still serve for a strike.
const MOST_ADJUSTMENT: f64 = 0.01;

/// A volatility is judged by this many of its latest days.
const RECENT: usize = 250;
const YIELD_NAMES: &str = "yield libor euribor sofr ^tnx ^tyx ^fvx ^irx";

/// A warning for each doubt, on the first row that gives cause for it.
pub(super) fn of_rows(rows: &[Found<'_>], market: &Market) -> Vec<BookWarning> {
    let mut judged = HashSet::new();
    let mut warnings = Vec::new();
    let last = market.calendar.last_date();
    for found in rows.iter().filter(|found| found.position.amount() != 0.0) {
        let mut doubts = found.position.doubts().to_vec();
        for (factor, need) in &found.needs {
            if judged.insert(format!("{factor:?}")) {
                doubts.extend(of_factor(factor, need, found, market));
                if let Need::Curve(curve, _) = need {
                    warnings.extend(curve.warnings());
                }
            }
        }
        doubts.extend(expired(found, last));
        doubts.extend(past_expiry(found, last));
        warnings.extend(doubts.into_iter().map(|doubt| on_row(found, doubt)));
    }
    warnings
}

fn on_row(found: &Found<'_>, doubt: Doubt) -> BookWarning {
    BookWarning::Row {
        row: found.row,
        asset: found.position.asset().to_owned(),
        doubt,
    }
}

fn expired(found: &Found<'_>, last: Option<Date>) -> Option<Doubt> {
    let expiry = found.instrument.0.expiry()?;
    (Some(expiry) < last).then(|| of_expiry(expiry, "and counts for nothing from then on"))
}

fn of_expiry(expiry: Date, outcome: &str) -> Doubt {
    let reason = format!("it expired on {expiry}, {outcome}");
    Doubt::new("expired", reason, "bring the holdings up to date")
}

/// A future has no expiry of its own, so its column of that name is only a tag.
fn past_expiry(found: &Found<'_>, last: Option<Date>) -> Option<Doubt> {
    let expiry: Date = found.position.tag("expiry")?.parse().ok()?;
    let is_past = !found.position.is_plain() && Some(expiry) < last;
    is_past.then(|| of_expiry(expiry, "but is valued as though it were held"))
}

/// The warning on a row that has been fitted to its market price as this `security`.
pub(super) fn of_price(found: &Found<'_>, security: &Security) -> Option<BookWarning> {
    let remedy = "give an option's price for one unit, and a bond's for 100 of face";
    Some(on_row(
        found,
        Doubt::new("odd_price", security.instrument.0.doubt()?, remedy),
    ))
}

/// The warning if an instrument among `rows`, which are priced on `day`, reads prices that have
/// been adjusted since. Its strike and its size are in the real ones.
pub(super) fn of_adjustment(
    rows: &[Found<'_>],
    day: usize,
    sources: &Sources<'_>,
    market: &Market,
) -> Option<BookWarning> {
    let mut instruments = rows.iter().filter(|it| !it.position.is_plain());
    instruments.find_map(|found| {
        let (_, Need::Series(term)) = found.needs.first()? else {
            return None;
        };
        let ratio_on = |day| {
            sources.series[term.series]
                .adjustment
                .on(market.calendar.date(day))
        };
        let gap = (ratio_on(market.days - 1) / ratio_on(day) - 1.0).abs();
        let reason = format!(
            "it is valued on adjusted prices, which on its date are {:.0}% from the real ones",
            100.0 * gap
        );
        let remedy = "read the real closes, as with --column Close";
        (gap > MOST_ADJUSTMENT)
            .then(|| on_row(found, Doubt::new("adjusted_underlying", reason, remedy)))
    })
}

/// A tenor that never reaches a thirtieth of a shorter one's greatest rate.
fn tenor_in_fractions(curve: &RateCurve) -> Option<&str> {
    let greatest = |one: &Prices| one.values().iter().map(|it| it.abs()).fold(0.0, f64::max);
    let is_odd = |pair: &&[Prices]| greatest(&pair[1]) < LEAST_CURVE.min(greatest(&pair[0]) / 30.0);
    curve.series().windows(2).find(is_odd)?[1].name()
}

fn of_factor(
    factor: &Factor,
    need: &Need<'_>,
    found: &Found<'_>,
    market: &Market,
) -> Option<Doubt> {
    let name = factor.name();
    let fractions = |what: String| {
        let reason = format!("{what} looks like a fraction, but is read in percent");
        Some(Doubt::new("fractions", reason, "multiply it by 100"))
    };
    let remedy = "name a series of implied volatilities";
    let still = |what: String| {
        let reason = format!("{what} does not move, so that risk is left out");
        Some(Doubt::new("still_volatility", reason, remedy))
    };
    match (factor.kind(), factor.source(), need) {
        (FactorKind::Volatility, &Source::Fixed(level), _) if level < LEAST_VOLATILITY => {
            fractions(format!(
                "its volatility of {level}, which also does not move,"
            ))
        }
        (FactorKind::Volatility, Source::Fixed(level), _) => {
            still(format!("its volatility of {level}"))
        }
        (FactorKind::Volatility, ..) => {
            let levels = levels_of(name, market)?;
            let recent = &levels[levels.len().saturating_sub(RECENT)..];
            if recent.iter().all(|&level| level < LEAST_VOLATILITY) {
                return fractions(format!("the volatility `{name}`"));
            }
            if recent.iter().all(|&level| level > MOST_VOLATILITY) {
                let reason =
                    format!("the volatility `{name}` is over {MOST_VOLATILITY}%, like a price");
                return Some(Doubt::new("odd_volatility", reason, remedy));
            }
            let is_still = recent.len() > 1 && recent.iter().all(|&level| level == recent[0]);
            still(format!("the volatility `{name}`")).filter(|_| is_still)
        }
        (FactorKind::InterestRate, &Source::Fixed(rate), _)
            if rate != 0.0 && rate.abs() < LEAST_RATE =>
        {
            fractions(format!("its rate of {rate}"))
        }
        (_, _, Need::Curve(curve, _)) => {
            if let Some(tenor) = tenor_in_fractions(curve) {
                return fractions(format!("the tenor `{tenor}`"));
            }
            let ends_high = |tenor: &Prices| tenor.values().last() > Some(&MOST_RATE);
            if curve.series().iter().any(ends_high) {
                return Some(Doubt::basis_points(&format!("the curve `{name}`")));
            }
            let mut rates = curve.series().iter().flat_map(|tenor| tenor.values());
            fractions(format!("the curve `{name}`"))
                .filter(|_| rates.all(|rate| rate.abs() < LEAST_CURVE))
        }
        (FactorKind::Spread, Source::Named(_), _) => {
            let levels = levels_of(name, market)?;
            let is_large = levels[levels.len() - 1].abs() > MOST_SPREAD;
            is_large.then(|| Doubt::basis_points(&format!("the spread `{name}`")))
        }
        (FactorKind::Price, ..)
            if found.position.is_asset() && factor.motion() == Motion::Relative =>
        {
            let reason = "it looks like a yield, which is no price that can be held".to_owned();
            let remedy = "hold a `bond` on a curve";
            is_yield(name, levels_of(name, market)?)
                .then(|| Doubt::new("yield_as_asset", reason, remedy))
        }
        _ => None,
    }
}

fn levels_of<'a>(name: &str, market: &'a Market) -> Option<&'a [f64]> {
    let column = Quote::parse(name).column;
    let mut names = market.factors.iter().map(Factor::name);
    Some(&market.levels[names.position(|own| own.eq_ignore_ascii_case(column))?])
}

/// Its name is a tenor or says so, and its levels are those of a rate in percent.
fn is_yield(name: &str, levels: &[f64]) -> bool {
    let lower = name.to_lowercase();
    let is_named =
        Tenor::parse(name).is_some() || YIELD_NAMES.split(' ').any(|word| lower.contains(word));
    is_named
        && levels.iter().all(|level| level.abs() < 25.0)
        && levels[levels.len() - 1].abs() < 16.0
}
