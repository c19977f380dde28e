//! The days that most of a book has, counted by the size of its rows.

use std::collections::{BTreeMap, BTreeSet};

use super::lost::LostDays;
use super::sets::Found;
use crate::calendar::Calendar;
use crate::{DateTime, Prices};

/// The days, oldest first, that rows of at least half of `sizes` have. A proxy's count as its row's.
pub(super) fn days(rows: &[(&Found<'_>, f64)], prices: &[&Prices]) -> Vec<DateTime> {
    // Most series share a calendar, and most rows a set of calendars.
    let mut calendars: Vec<&Calendar<'_>> = Vec::new();
    let mut known = BTreeMap::new();
    let mut place = |series: usize| {
        *known.entry(series).or_insert_with(|| {
            let own = prices[series].table.calendar();
            let same = calendars.iter().rposition(|&other| other == own);
            same.unwrap_or_else(|| {
                calendars.push(own);
                calendars.len() - 1
            })
        })
    };
    let mut sizes: BTreeMap<BTreeSet<[usize; 2]>, f64> = BTreeMap::new();
    for (found, size) in rows {
        let or_proxy = |series| match found.proxied() {
            Some((own, proxy)) if own == series => [series, proxy.series],
            _ => [series; 2],
        };
        let needs = BTreeSet::from_iter(found.series().map(|it| or_proxy(it).map(&mut place)));
        if !needs.is_empty() {
            *sizes.entry(needs).or_default() += size;
        }
    }

    let each = Vec::from_iter(calendars.iter().map(|it| it.moments()));
    let mut all = each.concat();
    all.sort();
    all.dedup();
    let has = Vec::from_iter(each.iter().map(|own| among(&all, own)));
    let mut shares = vec![0.0; all.len()];
    for (needs, size) in &sizes {
        for (day, share) in shares.iter_mut().enumerate() {
            if needs
                .iter()
                .all(|&[own, proxy]| has[own][day] || has[proxy][day])
            {
                *share += size;
            }
        }
    }
    let half = 0.5 * (1.0 - 1e-9) * sizes.values().sum::<f64>();
    let kept = all
        .into_iter()
        .zip(shares)
        .filter(|&(_, share)| share >= half);
    kept.map(|(day, _)| day).collect()
}

/// Those of the `bulk`'s days that lie between the `kept` ones, with the `series` that lack them.
pub(super) fn lost<'a>(
    bulk: &[DateTime],
    kept: &[DateTime],
    series: impl Iterator<Item = &'a Prices>,
) -> LostDays {
    let mut days = lacked(bulk, kept);
    days.retain(|day| kept.first() < Some(day) && Some(day) < kept.last());
    if days.is_empty() {
        return LostDays::default();
    }
    let of = |one: &Prices| {
        let name = one.name().unwrap_or_default().to_owned();
        (name, lacked(&days, &one.table.calendar().moments()))
    };
    let lacking = series
        .map(of)
        .filter(|(_, days)| !days.is_empty())
        .collect();
    LostDays { days, lacking }
}

fn lacked(wanted: &[DateTime], own: &[DateTime]) -> Vec<DateTime> {
    let pairs = wanted.iter().zip(among(wanted, own));
    pairs.filter(|(_, has)| !has).map(|(&day, _)| day).collect()
}

/// Whether each of `wanted` is in `own`. Both are in order.
fn among(wanted: &[DateTime], own: &[DateTime]) -> Vec<bool> {
    let mut own = own.iter().peekable();
    let has = |day| {
        while own.next_if(|&it| it < day).is_some() {}
        own.peek() == Some(&day)
    };
    wanted.iter().map(has).collect()
}
