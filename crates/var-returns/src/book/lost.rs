//! The days that a book loses because some of its series lack them.

use super::BookWarning;
use crate::calendar::Calendar;
use crate::{Date, DateTime};

/// Holidays cost a book of several markets less than this share of its days.
const TOLERATED: f64 = 0.1;

/// The days that the bulk of a book has and the book has not, from its first day on.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct LostDays {
    /// Oldest first.
    pub(super) days: Vec<DateTime>,
    /// The series to blame, each with those of the days that it lacks.
    pub(super) lacking: Vec<(String, Vec<DateTime>)>,
}

impl LostDays {
    /// The warning, if too many are lost within the last `returns` returns on the `kept` days.
    pub(super) fn among_last(&self, returns: usize, kept: &Calendar<'_>) -> Option<BookWarning> {
        if self.days.is_empty() {
            return None;
        }
        let count = kept.len()?;
        let first = kept.date((count - 1).saturating_sub(returns))?;
        let within = |days: &[DateTime]| {
            let dates = days.iter().map(|day| day.date());
            Vec::from_iter(dates.filter(|&date| date > first))
        };
        let lost = within(&self.days);
        let of = lost.len() + returns.min(count - 1);
        if lost.len() as f64 <= TOLERATED * of as f64 {
            return None;
        }
        let (name, lacked) = self
            .lacking
            .iter()
            .max_by_key(|(_, days)| within(days).len())?;
        Some(BookWarning::LostDays {
            name: name.clone(),
            lacked: within(lacked).len(),
            lost: lost.len(),
            of,
            weekdays: weekdays(&lost, of),
        })
    }
}

/// The days of the week that are nearly always lost, among `of` days.
fn weekdays(lost: &[Date], of: usize) -> Vec<&'static str> {
    const NAMES: [&str; 7] = [
        "Monday",
        "Tuesday",
        "Wednesday",
        "Thursday",
        "Friday",
        "Saturday",
        "Sunday",
    ];
    let weeks = lost[lost.len() - 1].duration_since(lost[0]).as_hours() / (7 * 24);
    let is_always_lost = |&(nth, _): &(i8, &str)| {
        let own = lost
            .iter()
            .filter(|it| it.weekday().to_monday_zero_offset() == nth);
        let own = own.count();
        own * 10 >= weeks as usize * 9 && own * 10 >= of
    };
    (0..)
        .zip(NAMES)
        .filter(is_always_lost)
        .map(|(_, name)| name)
        .collect()
}
