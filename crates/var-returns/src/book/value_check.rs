//! Checks each quantity against the value that its file gives beside it.

use super::listing::Listing;
use super::sets::Found;
use super::stated::{Basis, Stated};
use super::{BookWarning, Doubt};
use crate::error::list;

/// The day of the values is sought this far back. One or two rows match some day by chance.
const DAYS_BACK: usize = 260;
const DAYS_BACK_FOR_FEW: usize = 21;

/// Gaps, as logarithms: of a rounded price, and of one from within the day.
const ROUNDING: f64 = 0.002;
const WITHIN_A_DAY: f64 = 0.03;
/// What a row may be off by on the day of the values, and if that is not found.
const MOST_ON_THE_DAY: f64 = 0.1;
const MOST_OTHERWISE: f64 = 0.25;

struct Check<'a> {
    found: &'a Found<'a>,
    place: usize,
    stated: Stated,
    units: f64,
}

/// One warning for the rows whose quantities are not worth their values, if there are any.
pub(super) fn warning<'a>(
    rows: &'a [Found<'a>],
    places: &[usize],
    listing: &Listing,
    today: usize,
) -> Option<BookWarning> {
    let check = |(found, &place): (&'a Found<'a>, &usize)| {
        let stated = found.position.stated()?;
        Some(Check {
            found,
            place,
            stated,
            units: found
                .position
                .units_at(1.0, found.growth_since(today, &listing.market)),
        })
    };
    let checks = Vec::from_iter(rows.iter().zip(places).filter_map(check));
    if checks.is_empty() {
        return None;
    }
    let ratios_on = |day| ratios(&checks, listing, day);
    let (day, most) = day_of_values(checks.len(), today, ratios_on);
    let ratios = ratios_on(day);
    // A filing may count thousands without saying so, which does the quantities no harm.
    if ratios.len() > 1 && ratios.iter().all(|it| gap(it * 1e3) < MOST_OTHERWISE) {
        return None;
    }

    let latest = ratios_on(today);
    let is_off = |&at: &usize| {
        let agrees_with_price =
            |own: f64| gap(own) > WITHIN_A_DAY && gap(latest[at] / own) < 0.3 * gap(own);
        let over_own_price = checks[at].stated.over_own_price;
        gap(ratios[at]) > most || over_own_price.is_some_and(agrees_with_price)
    };
    let off = Vec::from_iter((0..checks.len()).filter(is_off));
    let (&first, others) = off.split_first()?;
    let asset = |at: usize| checks[at].found.position.asset().to_owned();
    let value = checks[first].stated.value;
    let place = checks[first].place;
    let ratio = latest[first];
    let mut reason = format!(
        "the file values it at {value:.2}, but its quantity at the last price is worth {:.2}, {}",
        checks[first].units * listing.prices_on(today, &[place])[place],
        likely_cause(ratio)
    );
    if !others.is_empty() {
        let others = Vec::from_iter(others.iter().copied().map(asset));
        reason += &format!("; the values of {} are off too", list(&others));
    }
    let remedy = "give it a `multiplier` or a `currency`, or go by the values with \
        --holdings-column quantity=, or `holdings_columns={\"quantity\": \"\"}` in Python";
    Some(BookWarning::Row {
        row: checks[first].found.row,
        asset: asset(first),
        doubt: Doubt::new("value_mismatch", reason, remedy),
    })
}

/// Each stated value over the worth of its quantity on `day`.
fn ratios(checks: &[Check<'_>], listing: &Listing, day: usize) -> Vec<f64> {
    let places = Vec::from_iter(checks.iter().map(|check| check.place));
    let prices = listing.prices_on(day, &places);
    let rates = listing.rates_on(day, &places);
    let ratio = |check: &Check<'_>| {
        let price = prices[check.place];
        let of_book = check.stated.value / (check.units * price);
        let of_own = of_book * rates[check.place];
        match check.stated.basis {
            Basis::Own => of_own,
            Basis::Either if gap(of_own) < gap(of_book) => of_own,
            Basis::Either | Basis::Book => of_book,
        }
    };
    checks.iter().map(ratio).collect()
}

/// The day whose prices give the values of most rows, and the gap that a row is allowed then.
fn day_of_values(rows: usize, today: usize, ratios_on: impl Fn(usize) -> Vec<f64>) -> (usize, f64) {
    let back = if rows > 2 {
        DAYS_BACK
    } else {
        DAYS_BACK_FOR_FEW
    };
    let mut best = (today, f64::INFINITY);
    let mut of_common_factor = None;
    for day in (today.saturating_sub(back)..=today).rev() {
        let ratios = ratios_on(day);
        let mut gaps = Vec::from_iter(ratios.iter().copied().map(gap));
        let median = *gaps.select_nth_unstable_by(rows / 2, f64::total_cmp).1;
        if median < ROUNDING {
            return (day, MOST_ON_THE_DAY);
        }
        if median < best.1 {
            best = (day, median);
        }
        // Values in another currency are all off by its rate.
        let are_alike = ratios.iter().all(|it| gap(it / ratios[0]) < ROUNDING / 2.0);
        if rows > 1 && today - day < 5 && are_alike {
            of_common_factor.get_or_insert(day);
        }
    }
    match (of_common_factor, best) {
        (Some(day), _) => (day, WITHIN_A_DAY),
        (None, (day, median)) if median < WITHIN_A_DAY => (day, MOST_ON_THE_DAY),
        _ => (today, MOST_OTHERWISE),
    }
}

fn gap(ratio: f64) -> f64 {
    match ratio > 0.0 {
        true => ratio.ln().abs(),
        false => f64::INFINITY,
    }
}

fn likely_cause(ratio: f64) -> &'static str {
    if ratio < 0.0 {
        "as when a short position's quantity lacks its sign"
    } else if gap(ratio * 100.0) < MOST_OTHERWISE {
        "as with a price in pence or for 100 of face value"
    } else {
        "as with a split, a multiplier, another currency or the prices of another time"
    }
}
