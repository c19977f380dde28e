//! Columns that are no asset of their own, whatever they are called: a volume, or the open, high and
//! low beside a close.

use super::moves::{Fault, Moves, usual_size};
use super::{Finding, FindingKind, Remedy};
use crate::Period;
use crate::table::Table;

/// Only the latest rows are judged, and fewer than this show nothing.
const FEWEST_ROWS: usize = 30;
const MOST_ROWS: usize = 200;
/// No download of one asset has more columns.
const WIDEST: usize = 16;

/// A volume is large or whole, leaps from day to day, and gets no further in ten days than in one.
pub(super) fn volume(moves: &Moves<'_>, period: Period) -> Option<Fault> {
    let start = moves.values.len().saturating_sub(MOST_ROWS);
    let values = &moves.values[start..];
    if !moves.are_prices || values.len() < FEWEST_ROWS {
        return None;
    }
    let least = if period.per_year() > 200.0 {
        1.07
    } else {
        1.15
    };
    // A price that flips between two units leaps further.
    let leaps = |&&g: &&f64| (least..8.0).contains(&g) || (0.125..1.0 / least).contains(&g);
    if 5 * moves.growth[start..].iter().filter(leaps).count() < 2 * values.len() {
        return None;
    }
    let reach = |days: usize| {
        let sizes = values
            .iter()
            .zip(&values[days..])
            .map(|(a, b)| (b / a).ln());
        usual_size(sizes.filter(|size| size.is_finite()))
    };
    let is_count = usual_size(values.iter().copied())? >= 1e3
        || values.iter().all(|value| value.fract() == 0.0);
    if !is_count || reach(10)? > 1.9 * reach(1)? {
        return None;
    }
    let what = "the values leap up and down about one level, like a volume and unlike a price";
    let remedy = moves.name.map(|name| Remedy::Exclude(name.to_owned()));
    Some(Fault {
        finding: moves.finding(FindingKind::NotAnAsset, 0, what, remedy),
        moves: Vec::new(),
        factor: None,
    })
}

/// A column's name and its latest values.
type Recent<'a> = (&'a str, Vec<f64>);

/// A high and a low enclose an open and a close on every day, and those come near each in turn.
pub(super) fn bars(tables: &[&Table]) -> Option<Finding> {
    let width: usize = tables.iter().map(|table| table.width()).sum();
    let first = tables.first().filter(|_| (4..=WIDEST).contains(&width))?;
    let start = first.len().saturating_sub(MOST_ROWS);
    let mut columns: Vec<Recent<'_>> = Vec::new();
    for table in tables {
        for column in 0..table.width() {
            if table.len() == first.len() && table.len() >= FEWEST_ROWS {
                let values = table.column(column).skip(start).collect();
                columns.push((table.name(column)?, values));
            }
        }
    }
    for high in &columns {
        for low in &columns {
            let inner = columns.iter().filter(|it| roams(&it.1, &low.1, &high.1));
            let inner: Vec<&Recent<'_>> =
                inner.filter(|it| it.0 != high.0 && it.0 != low.0).collect();
            let Some((open, close)) = open_and_close(&inner) else {
                continue;
            };
            let (high, low, date) = (high.0, low.0, first.calendar().date(0));
            return Some(Finding {
                kind: FindingKind::NotAnAsset,
                column: Some(high.to_owned()),
                date,
                message: format!(
                    "`{high}`{}: with `{open}`, `{low}` and `{close}` it makes the high, open, low \
                     and close of one asset, and not four assets",
                    date.map(|date| format!(", {date}")).unwrap_or_default(),
                ),
                remedy: Some(Remedy::PriceColumn(close.to_owned())),
            });
        }
    }
    None
}

/// Whether `values` stay within a narrow band, often come near each edge, and take a new place in it
/// each day. An asset that only happens to be priced between two others keeps its place for weeks.
fn roams(values: &[f64], low: &[f64], high: &[f64]) -> bool {
    let mut places = Vec::new();
    for ((&value, &low), &high) in values.iter().zip(low).zip(high) {
        if value < low || value > high || high > 3.0 * low {
            return false;
        }
        places.extend((high > low).then(|| (value - low) / (high - low)));
    }
    let near_low = places.iter().filter(|&&place| place < 0.4).count();
    let near_high = places.iter().filter(|&&place| place > 0.6).count();
    // Places that are drawn anew lie a third of the band apart.
    let travel: f64 = places.windows(2).map(|it| (it[1] - it[0]).abs()).sum();
    10 * near_low.min(near_high) >= values.len() && travel > 0.2 * places.len() as f64
}

/// The open is the column that starts where another ended.
fn open_and_close<'a>(inner: &[&Recent<'a>]) -> Option<(&'a str, &'a str)> {
    let (mut least, mut best) = (f64::INFINITY, None);
    for open in inner {
        for close in inner.iter().filter(|close| close.1 != open.1) {
            let nights = open.1[1..].iter().zip(&close.1);
            let distance: f64 = nights.map(|(open, close)| (open - close).abs()).sum();
            if distance < least {
                (least, best) = (distance, Some((open.0, close.0)));
            }
        }
    }
    best
}
