//! Tells local midnights that were written in UTC, which east of Greenwich fall a day early.

use jiff::civil::Weekday;
use var_tables::TimeOfDay;

use crate::Date;

const MINUTE: u32 = 60_000;
const HOUR: u32 = 60 * MINUTE;

/// Whether it is then midnight somewhere from Auckland to London. A time that names no zone may be
/// the close of a market that trades on Sundays, unless it is later than any of those.
pub(super) fn could_be(time: TimeOfDay) -> bool {
    let earliest = if time.is_utc { 11 * HOUR } else { 18 * HOUR };
    time.offset_minutes == 0
        && (earliest..24 * HOUR).contains(&time.millis)
        && time.millis.is_multiple_of(15 * MINUTE)
}

/// Whether these rows are such midnights. A close has such times too, but on Fridays.
pub(super) fn are(rows: impl ExactSizeIterator<Item = (Date, TimeOfDay)> + Clone) -> bool {
    let late = rows.clone().filter(|&(_, time)| could_be(time));
    // The last row may be a live quote.
    if 10 * late.clone().count() < 9 * rows.len() {
        return false;
    }
    let on = |day| {
        late.clone()
            .filter(|(date, _)| date.weekday() == day)
            .count()
    };
    let mut pairs = late.clone().zip(late.clone().skip(1));
    let are_bars = pairs.any(|(one, next)| one.0 == next.0 && one.1 != next.1);
    // Riyadh closes at noon in UTC all year, while Auckland's midnight moves with its summer.
    let is_noon = late.clone().all(|(_, time)| time.millis == 12 * HOUR);
    on(Weekday::Sunday) > 1 + 20 * on(Weekday::Friday) && !are_bars && !is_noon
}
