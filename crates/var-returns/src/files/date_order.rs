//! Finds whether the day, the month or the year comes first.

use var_tables::{DateOrder, Spelling, WrittenDate, excerpt};

use super::date_source::{DateSource, DaySource};
use super::layout::Layout;
use super::note::Notes;
use super::{Note, Problem, Result};
use crate::Date;

/// A lead of this many valid dates outvotes a mistyped one, so that the error falls on that date.
const CLEAR_LEAD: usize = 25;

/// How the dates fare when read in one order.
#[derive(Clone, Copy)]
struct Reading {
    order: DateOrder,
    valid: usize,
    previous: Option<Date>,
    rises: usize,
    falls: usize,
}

impl Reading {
    fn add(&mut self, written: &WrittenDate) {
        let Some(date) = written.in_order(self.order) else {
            return;
        };
        self.valid += 1;
        if let Some(previous) = self.previous.replace(date) {
            self.rises += usize::from(date > previous);
            self.falls += usize::from(date < previous);
        }
    }

    fn turns(&self) -> usize {
        self.rises.min(self.falls)
    }
}

/// The order of the dates that do not show their own; `None` if all do.
pub(super) fn find(
    layout: &Layout<'_>,
    dates: DateSource,
    notes: &mut Notes,
) -> Result<Option<DateOrder>> {
    let DaySource::Column(column, Spelling::Written | Spelling::Packed) = dates.day else {
        return Ok(None);
    };
    let mut readings = DateOrder::ALL.map(|order| Reading {
        order,
        valid: 0,
        previous: None,
        rises: 0,
        falls: 0,
    });
    let mut doubtful: Option<(WrittenDate, String, usize)> = None;
    let (mut plain, mut open) = (0, 0);
    layout.survey(|row| {
        match dates.read(row) {
            Some(written) if written.order().is_none() => {
                open += 1;
                readings
                    .iter_mut()
                    .for_each(|reading| reading.add(&written));
                if doubtful.is_none() && differ(&written, &DateOrder::ALL).is_some() {
                    doubtful = Some((written, excerpt(row.cell(column)), row.line()));
                }
            }
            _ => plain += 1,
        }
        let mut valid = readings.map(|reading| reading.valid);
        valid.sort_unstable();
        valid[2] < valid[1] + CLEAR_LEAD && (open > 0 || plain < CLEAR_LEAD)
    })?;
    if open == 0 {
        return Ok(None);
    }

    let most = readings.iter().map(|reading| reading.valid).max();
    let mut possible: Vec<Reading> = readings
        .into_iter()
        .filter(|r| Some(r.valid) == most)
        .collect();
    let (Some((written, text, line)), [_, _, ..]) = (doubtful, possible.as_slice()) else {
        return Ok(Some(possible[0].order));
    };
    narrow(&mut possible, is_dotted(&text));
    let orders: Vec<DateOrder> = possible.iter().map(|reading| reading.order).collect();
    if let [_, _, ..] = orders[..] {
        let either = |order| written.in_order(order);
        let same = || {
            orders
                .iter()
                .copied()
                .find_map(either)
                .map(|date| (date, date))
        };
        if let Some((one, other)) = differ(&written, &orders).or_else(same) {
            return Err(Problem::AmbiguousDate { text, one, other }.at(line));
        }
    }
    notes.add(Note::AssumedDateOrder(orders[0]));
    Ok(Some(orders[0]))
}

/// A date whose spelling does not show its order.
pub(super) struct Open {
    pub(super) written: WrittenDate,
    pub(super) text: String,
    pub(super) line: usize,
}

/// The order of dates that follow no sequence, such as expiries.
pub(super) fn of_unordered(dates: &[Open], notes: &mut Notes) -> Result<DateOrder> {
    let valid = |order| {
        let valid = dates.iter().filter_map(|it| it.written.in_order(order));
        valid.count()
    };
    let most = DateOrder::ALL.map(valid).into_iter().max();
    let mut possible = Vec::from(DateOrder::ALL);
    possible.retain(|&order| Some(valid(order)) == most);
    let mut readings = dates.iter().map(|it| (it, differ(&it.written, &possible)));
    let Some((open, Some((one, other)))) = readings.find(|(_, both)| both.is_some()) else {
        return Ok(possible[0]);
    };
    if is_dotted(&open.text) && possible.contains(&DateOrder::DayFirst) {
        notes.add(Note::AssumedDateOrder(DateOrder::DayFirst));
        return Ok(DateOrder::DayFirst);
    }
    let text = open.text.clone();
    Err(Problem::AmbiguousDate { text, one, other }.at(open.line))
}

fn is_dotted(text: &str) -> bool {
    text.matches('.').count() > 1
}

/// Rules out what custom or sequence speaks against. Sequence never decides between day and month,
/// because dates sorted as text are in sequence under the wrong one.
fn narrow(possible: &mut Vec<Reading>, dotted: bool) {
    let has = |possible: &[Reading], order| possible.iter().find(|r| r.order == order).copied();
    if dotted && has(possible, DateOrder::DayFirst).is_some() {
        possible.retain(|reading| reading.order != DateOrder::MonthFirst);
    }
    if let Some(year_first) = has(possible, DateOrder::YearFirst) {
        let others = possible.iter().filter(|r| r.order != DateOrder::YearFirst);
        match others.map(Reading::turns).min() {
            Some(turns) if turns < year_first.turns() => {
                possible.retain(|reading| reading.order != DateOrder::YearFirst);
            }
            Some(1..) if year_first.turns() == 0 => *possible = vec![year_first],
            _ => {}
        }
    }
}

/// Two different dates that `written` can mean in these orders.
fn differ(written: &WrittenDate, orders: &[DateOrder]) -> Option<(Date, Date)> {
    let mut dates = orders.iter().filter_map(|&order| written.in_order(order));
    let one = dates.next()?;
    Some((one, dates.find(|&other| other != one)?))
}
