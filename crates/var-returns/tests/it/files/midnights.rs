//! Local midnights that were written in UTC.

use jiff::ToSpan;
use var_returns::files::{CsvReader, Note};
use var_returns::{Date, Prices};

use crate::day;

/// How many days on the reader puts four working weeks that start on `first`.
fn shift(first: &str, written: impl Fn(Date) -> String) -> i8 {
    let days = day(first).series(1.day()).take(28).enumerate();
    let days = days.filter(|(nth, _)| nth % 7 < 5);
    let file: String = days
        .map(|(nth, date)| format!("{},{nth}.5\n", written(date)))
        .collect();
    let loaded = CsvReader::new()
        .parse::<Prices>(format!("date,close\n{file}"))
        .unwrap();
    let shift = loaded.data.first_date().unwrap().day() - day(first).day();
    assert_eq!(loaded.notes.contains(&Note::MidnightsInUtc), shift != 0);
    assert_eq!(loaded.data.len(), 20);
    shift
}

const SUNDAY: &str = "2024-01-07";
const MONDAY: &str = "2024-01-08";

#[test]
fn sundays_in_place_of_fridays_show_them() {
    for time in [
        " 23:00:00+00:00",
        "T15:00:00Z",
        " 18:30:00 UTC",
        " 11:00+0000",
        " 22:00",
    ] {
        assert_eq!(shift(SUNDAY, |date| format!("{date}{time}")), 1, "{time}");
    }
    let since_1970 = |date: Date| date.duration_since(day("1970-01-01")).as_secs();
    assert_eq!(
        shift(SUNDAY, |date| (since_1970(date) + 16 * 3600).to_string()),
        1
    );
}

#[test]
fn closes_and_markets_that_trade_on_sundays_keep_their_dates() {
    assert_eq!(shift(MONDAY, |date| format!("{date} 21:00:00+00:00")), 0);
    for time in ["", " 15:00", " 12:00:00Z", " 15:25:00Z", " 23:00:00+03:00"] {
        assert_eq!(shift(SUNDAY, |date| format!("{date}{time}")), 0, "{time}");
    }
}
