//! Faults of the dates alone: gaps, a change of period, and assets that start late or end early.

use super::moves::{Fault, Moves};
use super::{Finding, FindingKind, Remedy, Repair};
use crate::calendar::days_between;
use crate::period::RECENT_STEPS;
use crate::table::Table;
use crate::{Date, Period};

/// A series may end this many days before another, as over a long weekend.
const DAYS_OF_GRACE: i32 = 5;

pub(super) fn find(moves: &Moves<'_>, period: Period) -> Vec<Fault> {
    let Some(dates) = moves.calendar.row_dates() else {
        return Vec::new();
    };
    let mut faults = Vec::new();
    let mut start = 0;
    if let Some((row, earlier)) = moves.calendar.dates().and_then(|it| change(it, period)) {
        let what = format!("the data is {period} from here on, but {earlier} before");
        let remedy = dates.get(row + 1).copied().map(Remedy::From);
        faults.push(Fault {
            finding: moves.finding(FindingKind::PeriodChange, row, &what, remedy),
            moves: Vec::new(),
            factor: None,
        });
        start = row;
    }
    let longest = period.longest_step();
    for (pair, row) in dates[start..].windows(2).zip(start + 1..) {
        let days = days_between(pair[0], pair[1]);
        if days > longest {
            let what = format!(
                "there is no value in the {days} days since {}, so one return {} that gap",
                pair[0],
                if moves.are_prices {
                    "spans"
                } else {
                    "may span"
                },
            );
            let step = vec![row - moves.row(0)];
            faults.push(moves.fault(FindingKind::Gap, step, &what, Repair::Gaps));
        }
    }
    faults
}

/// The row from which the dates have `period`, if they begin with another.
fn change(dates: &[Date], period: Period) -> Option<(usize, Period)> {
    const STEPS: usize = 12;
    let is_plain = |period| !matches!(period, Period::Other { .. } | Period::Intraday { .. });
    let earlier = Period::of(
        dates
            .get(..=STEPS)
            .filter(|_| dates.len() > RECENT_STEPS / 2)?,
    )?;
    if earlier.name() == period.name() || !is_plain(earlier) || !is_plain(period) {
        return None;
    }
    let misfit = |pair: &[Date], period: Period| {
        let days = f64::from(days_between(pair[0], pair[1]));
        (days * period.per_year() / 365.25).ln().abs()
    };
    // The row that leaves the most steps on the side whose period they fit.
    let leads = dates.windows(2).scan(0, |lead, pair| {
        *lead += if misfit(pair, earlier) < misfit(pair, period) {
            1
        } else {
            -1
        };
        Some(*lead)
    });
    let (lead, row) = leads.zip(1..).max()?;
    (lead >= 8).then_some((row, earlier))
}

/// The assets that cut a panel of these single series short.
pub(crate) fn cuts(series: &[&Table]) -> Vec<Finding> {
    let span = |one: &&Table| Some((one.calendar().date(0)?, one.last_date()?));
    let spans: Vec<(Date, Date)> = series.iter().filter_map(span).collect();
    let earliest = spans.iter().map(|span| span.0).min();
    let latest = spans.iter().map(|span| span.1).max();
    let (Some(earliest), Some(latest), true) = (earliest, latest, spans.len() == series.len())
    else {
        return Vec::new();
    };
    let mut findings = Vec::new();
    for (column, (one, (first, last))) in series.iter().zip(spans).enumerate() {
        if (first, last) == (earliest, latest) {
            continue;
        }
        let period = one.calendar().period().unwrap_or_default();
        let name = one.name(0).map(str::to_owned);
        let name = name.unwrap_or_else(|| crate::align::default_name(column));
        let finding = |kind, date, what: String| Finding {
            kind,
            message: format!("`{name}`, {date}: {what}"),
            column: Some(name.clone()),
            date: Some(date),
            remedy: Some(Remedy::Exclude(name.clone())),
        };
        if days_between(earliest, first) > period.longest_step() {
            let what = format!("it starts here, which cuts off the others' days from {earliest}");
            findings.push(finding(FindingKind::LateStart, first, what));
        }
        if days_between(last, latest) > DAYS_OF_GRACE {
            let what = format!(
                "it ends here, which cuts off the others' days up to {latest}, so a forecast is \
                 out of date"
            );
            findings.push(finding(FindingKind::EarlyEnd, last, what));
        }
    }
    findings
}

/// That a book starts after the `value` of 0 or less that `name` has on `date`.
pub(crate) fn after_non_positive(name: &str, value: f64, date: Option<Date>) -> Finding {
    let when = date.map(|date| format!(", {date}")).unwrap_or_default();
    Finding {
        kind: FindingKind::LateStart,
        message: format!(
            "`{name}`{when}: no share can be taken of its price of {value}, so the days up to then \
             are left out; with `moves` of `absolute` they count"
        ),
        column: Some(name.to_owned()),
        date,
        remedy: None,
    }
}
