//! A file of rates is refused, or gives a curve whose tenors rise and have a rate on every day.

#![no_main]

use var_core::returns::files::{CsvReader, DateOrder, Origin};
use var_core::returns::{Date, Period, RateCurve, ReturnsError};

fn curve(reader: &CsvReader, file: &[u8]) -> Result<String, ReturnsError> {
    let read = reader.read_tenors(&[Origin::memory("rates.csv", file)])?;
    let curve = RateCurve::zero("rates", &read.data)?;
    assert!(curve.tenors().is_sorted_by(|a, b| 0.0 < *a && a < b));
    for tenor in curve.series() {
        assert_eq!(tenor.dates(), curve.series()[0].dates());
        assert!(tenor.values().iter().all(|rate| rate.is_finite()));
    }
    Ok(read.notes.iter().map(ToString::to_string).collect())
}

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let reader = CsvReader::new();
    let reader = match file.len() % 7 {
        0 => reader.date_order(DateOrder::MonthFirst),
        1 => reader.between(Date::constant(2024, 1, 17), Date::constant(2024, 6, 28)),
        2 => reader.resample(Period::Week),
        _ => reader,
    };
    let said = curve(&reader, file).unwrap_or_else(|error| error.to_string());
    assert!(!said.contains('\x1b'));
});
