//! The days on which a book is priced.

use std::collections::BTreeMap;

use super::fill::Plan;
use super::sets::{Found, Set};
use super::{BookError, BookRow, BookWarning};
use crate::calendar::{Calendar, days_between};
use crate::table::same_length;
use crate::{Date, DateTime, Finding, FindingKind, Prices, ReturnsError};

/// Prices may lag by this many calendar days, as over a long holiday, and still be current.
const DAYS_OF_GRACE: i32 = 10;

pub(super) fn is_current(last: Date, needed_on: Date) -> bool {
    days_between(last, needed_on) <= DAYS_OF_GRACE
}

/// The days that the series of the held assets share. One that has been sold may end. With a
/// `plan` they are among its days, and a series that it fills need not have them.
pub(super) fn shared(
    books: &[&[Set<'_>]],
    prices: &[&Prices],
    plan: Option<&Plan>,
    warnings: &mut Vec<BookWarning>,
) -> Result<(Calendar<'static>, usize), ReturnsError> {
    let needed = needed(books);
    let by_end = needed
        .keys()
        .map(|&at| prices[at])
        .max_by_key(|one| one.last_date());
    let longest = by_end.or(prices.iter().copied().max_by_key(|one| one.last_date()));
    let Some((longest, latest)) = longest.zip(longest.and_then(Prices::last_date)) else {
        return Ok((Calendar::Undated, longest.map_or(1, Prices::len)));
    };
    let mut days = plan.map_or_else(|| longest.table.calendar().moments(), |it| it.days.clone());
    let mut first_to_end = None;
    for (&at, &Holder { row, sold }) in &needed {
        let series = prices[at];
        let job = "aligning a book's prices";
        let name = || series.name().unwrap_or_default().to_owned();
        let last = series.last_date().ok_or(ReturnsError::NoDates { job })?;
        if !is_current(last, sold.unwrap_or(latest)) {
            let name = name();
            return Err(BookError::EndsEarly {
                row,
                name,
                last,
                latest,
            }
            .into());
        }
        if plan.is_some_and(|plan| plan.fills(at)) {
            continue;
        }
        if sold.is_none() && last < first_to_end.as_ref().map_or(latest, |(date, _)| *date) {
            first_to_end = Some((last, name()));
        }
        if plan.is_some() || series.table.calendar() != longest.table.calendar() {
            let own = series.table.calendar().moments();
            let outlives = |date: Date| date > last && sold.is_some_and(|sold| date >= sold);
            days.retain(|day| outlives(day.date()) || own.binary_search(day).is_ok());
        }
        if days.is_empty() {
            return Err(ReturnsError::NoCommonDates { column: name() });
        }
    }
    warnings.extend(first_to_end.map(|(last, name)| BookWarning::EndsEarly { name, last, latest }));
    let calendar = longest.table.calendar().at(days.iter().copied());
    Ok((calendar, days.len()))
}

/// The places of the series that something held needs.
pub(super) fn held_series(books: &[&[Set<'_>]]) -> Vec<usize> {
    needed(books).into_keys().collect()
}

/// Those of the `held` series whose start cuts off the days of others.
pub(super) fn late_starts(held: &[usize], prices: &[&Prices]) -> Vec<Finding> {
    let series = Vec::from_iter(held.iter().map(|&at| &prices[at].table));
    let mut cuts = crate::checks::cuts(&series);
    cuts.retain(|cut| cut.kind() == FindingKind::LateStart);
    // The tenors of a curve start together.
    let curve = |cut: &Finding| Some(cut.column()?.split_once(':')?.0.to_owned());
    cuts.dedup_by(|a, b| a.date() == b.date() && curve(a).is_some() && curve(a) == curve(b));
    cuts
}

/// A row that needs a series.
#[derive(Clone, Copy)]
struct Holder {
    row: BookRow,
    sold: Option<Date>,
}

impl Holder {
    fn outlasts(self, other: Self) -> bool {
        other
            .sold
            .is_some_and(|earlier| self.sold.is_none_or(|sold| sold > earlier))
    }
}

/// For each series, a row that needs it longest.
fn needed(books: &[&[Set<'_>]]) -> BTreeMap<usize, Holder> {
    let is_held = |found: &Found<'_>| found.position.amount() != 0.0;
    let mut rows = books.iter().copied().flatten().flat_map(|set| &set.rows);
    let is_flat = !rows.any(|found| is_held(found) && found.series().next().is_some());
    let mut needed = BTreeMap::new();
    for sets in books {
        for (nth, set) in sets.iter().enumerate() {
            let sold = sets.get(nth + 1).and_then(|next| next.date);
            for found in set.rows.iter().filter(|found| is_flat || is_held(found)) {
                let holder = Holder {
                    row: found.row,
                    sold,
                };
                for series in found.series() {
                    let known = needed.entry(series).or_insert(holder);
                    if holder.outlasts(*known) {
                        *known = holder;
                    }
                }
            }
        }
    }
    needed
}

/// A series' level on each day. The nearest stands in on a day when nothing of it is held.
pub(super) fn levels_on(
    series: &Prices,
    calendar: &Calendar<'_>,
    days: usize,
) -> Result<Vec<f64>, ReturnsError> {
    let own = series.table.calendar();
    let values = if own == calendar || own.len().and(calendar.len()).is_none() {
        series.values().to_vec()
    } else {
        let own = own.moments();
        let up_to = |moment: &DateTime| own.partition_point(|it| it <= moment).saturating_sub(1);
        calendar
            .moments()
            .iter()
            .map(|it| series.values()[up_to(it)])
            .collect()
    };
    same_length("prices", values.len(), days)?;
    Ok(values)
}

/// The first day at whose close holdings of `date` are in force, and the day that prices them.
pub(super) fn place(
    date: Date,
    dates: &[Date],
    warnings: &mut Vec<BookWarning>,
) -> Result<(usize, usize), BookError> {
    let last = dates[dates.len() - 1];
    if !is_current(last, date) {
        return Err(BookError::StartsLate { first: date, last });
    }
    let priced_on = dates.partition_point(|&day| day <= date).saturating_sub(1);
    let priced = dates[priced_on];
    if date > last || !is_current(date, priced) {
        warnings.push(BookWarning::OtherDay { date, priced });
    }
    let from = priced_on + usize::from(priced < date && date < last);
    Ok((from, priced_on))
}

/// The warning if the `last` price is too old for the last lot.
pub(super) fn later_lots(last_lot: Option<Date>, last: Option<Date>) -> Option<BookWarning> {
    let (last_lot, last) = last_lot.zip(last)?;
    (!is_current(last, last_lot)).then_some(BookWarning::LaterLots { last_lot, last })
}
