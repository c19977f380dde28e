//! Finds likely faults in prices and returns, and repairs them on request.

mod finding;
mod jumps;
mod levels;
mod moves;
mod outliers;
mod repair;
mod repeats;
mod spans;
mod splits;
mod strangers;

use std::collections::{HashMap, HashSet};

pub use finding::{Finding, FindingKind, Remedy, Repair};
pub(crate) use moves::Values;
use moves::{Fault, Moves};
pub(crate) use outliers::of_levels;
pub(crate) use repair::repaired;
pub(crate) use spans::{after_non_positive, cuts};

use crate::calendar::Calendar;
use crate::table::Table;

/// Of one kind in one column, only this many findings are told apart.
const MOST_OF_A_KIND: usize = 8;

/// The faults of one series, oldest first.
fn faults(moves: &Moves<'_>) -> Vec<Fault> {
    let period = moves.calendar.period().unwrap_or_default();
    if let Some(volume) = strangers::volume(moves, period) {
        return vec![volume];
    }
    let mut faults = levels::find(moves);
    // Returns in two units have no one scale on which to judge a jump.
    let has_scale = !faults.iter().any(|fault| fault.factor.is_some());
    faults.extend(spans::find(moves, period));
    faults.extend(repeats::find(moves, period));
    let explained = faults.iter().flat_map(|fault| match fault.finding.kind {
        FindingKind::Gap | FindingKind::Placeholder => fault.moves.clone(),
        _ => Vec::new(),
    });
    let explained: HashSet<usize> = explained.collect();
    if has_scale {
        faults.extend(jumps::find(moves, |step| explained.contains(&step)));
    }
    faults.sort_by_key(|fault| (fault.finding.date, fault.moves.first().copied()));
    faults
}

/// The findings on one series, whose values and dates need not be valid.
pub(crate) fn of_series(
    values: &[f64],
    name: Option<&str>,
    calendar: &Calendar<'_>,
    kind: Values,
) -> Vec<Finding> {
    let mut findings = of_column(values, name, calendar, kind);
    for finding in &mut findings {
        // Nothing would be left.
        finding
            .remedy
            .take_if(|it| matches!(it, Remedy::Exclude(_)));
    }
    findings
}

fn of_column(
    values: &[f64],
    name: Option<&str>,
    calendar: &Calendar<'_>,
    kind: Values,
) -> Vec<Finding> {
    let is_usable = calendar.len() == Some(values.len());
    let calendar = if is_usable {
        calendar
    } else {
        &Calendar::Undated
    };
    let faults = faults(&Moves::new(values, name, calendar, kind));
    abridged(faults.into_iter().map(|fault| fault.finding).collect())
}

/// The findings on each column of these tables.
pub(crate) fn of_tables(tables: &[&Table], kind: Values) -> Vec<Finding> {
    if let [only] = tables
        && only.width() == 1
    {
        return of_series(only.values(), only.name(0), only.calendar(), kind);
    }
    let mut findings = Vec::new();
    for table in tables {
        for column in 0..table.width() {
            let values = table.column_values(column);
            findings.append(&mut of_column(
                &values,
                table.name(column),
                table.calendar(),
                kind,
            ));
        }
    }
    if kind == Values::Prices {
        findings.extend(strangers::bars(tables));
    }
    once_for_all(findings)
}

/// The findings on named series of the same days, of which none can be left out.
pub(crate) fn of_columns<'a>(
    columns: impl Iterator<Item = (&'a str, &'a [f64])>,
    calendar: &Calendar<'_>,
    kind: Values,
) -> Vec<Finding> {
    let each = columns.flat_map(|(name, values)| of_series(values, Some(name), calendar, kind));
    once_for_all(each.collect())
}

/// Keeps the latest findings of each kind, and lets the first stand for those between.
fn abridged(findings: Vec<Finding>) -> Vec<Finding> {
    let mut totals = HashMap::new();
    for finding in &findings {
        *totals.entry(finding.kind).or_insert(0) += 1;
    }
    let mut left = totals.clone();
    let keep = |mut finding: Finding| {
        let (total, left) = (totals[&finding.kind], left.get_mut(&finding.kind)?);
        *left -= 1;
        let is_first = *left + 1 == total;
        if is_first && total > MOST_OF_A_KIND {
            finding.message += &format!("; {} more are not listed", total - MOST_OF_A_KIND);
        }
        (is_first || *left + 1 < MOST_OF_A_KIND).then_some(finding)
    };
    findings.into_iter().filter_map(keep).collect()
}

/// A fault of the calendar is told once, however many columns share it.
fn once_for_all(findings: Vec<Finding>) -> Vec<Finding> {
    use FindingKind::{FilledHolidays, FilledWeekends, Gap, PeriodChange};
    let mut kept: Vec<(Finding, usize)> = Vec::new();
    let mut places = HashMap::new();
    for finding in findings {
        let is_shared = matches!(
            finding.kind,
            FilledHolidays | FilledWeekends | Gap | PeriodChange
        );
        let place = match is_shared {
            true => *places
                .entry((finding.kind, finding.date))
                .or_insert(kept.len()),
            false => kept.len(),
        };
        match kept.get_mut(place) {
            Some((_, others)) => *others += 1,
            None => kept.push((finding, 0)),
        }
    }
    let told = |(mut finding, others): (Finding, usize)| {
        match others {
            0 => {}
            1 => finding.message += "; the same goes for 1 other column",
            _ => finding.message += &format!("; the same goes for {others} other columns"),
        }
        finding
    };
    kept.into_iter().map(told).collect()
}
