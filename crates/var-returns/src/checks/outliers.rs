//! Mistyped values in a series that is no price: a rate, a spread or a volatility.

use super::{Finding, FindingKind};
use crate::calendar::Calendar;

/// A step is suspect if it is this many times the usual one, and also changes the size this much.
const STEPS: f64 = 40.0;
const RATIO: f64 = 5.0;

/// Only the latest few are told.
const MOST: usize = 4;

pub(crate) fn of_levels(name: &str, levels: &[f64], calendar: &Calendar<'_>) -> Vec<Finding> {
    let steps = || levels.windows(2).map(|pair| (pair[1] - pair[0]).abs());
    // Rates sleep for years, so the usual step is that of the liveliest tenth of the days.
    let mut sizes = Vec::from_iter(steps());
    if sizes.len() < 20 {
        return Vec::new();
    }
    let rank = sizes.len() * 9 / 10;
    let usual = *sizes.select_nth_unstable_by(rank, f64::total_cmp).1 / 3.0;
    let is_suspect = |&day: &usize| {
        let [before, after] = [levels[day - 1], levels[day]].map(f64::abs);
        (levels[day] - levels[day - 1]).abs() > STEPS * usual
            && before.max(after) > RATIO * before.min(after)
    };
    let mut days = Vec::from_iter((1..levels.len()).filter(|_| usual > 0.0).filter(is_suspect));
    // The step back is the same fault.
    days.dedup_by(|later, earlier| *later == *earlier + 1);
    let finding = |&day: &usize| {
        let date = calendar.date(day);
        let when = date.map_or_else(|| format!("row {}", day + 1), |date| date.to_string());
        let (before, after) = (levels[day - 1], levels[day]);
        Finding {
            kind: FindingKind::Spike,
            column: Some(name.to_owned()),
            date,
            message: format!(
                "`{name}`, {when}: it jumps from {before} to {after}, which looks like a slip or a \
                 change of unit"
            ),
            remedy: None,
        }
    };
    days[days.len().saturating_sub(MOST)..]
        .iter()
        .map(finding)
        .collect()
}
