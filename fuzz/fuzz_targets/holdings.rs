//! A table of holdings is refused, or gives a book whose value on any prices is finite.

#![no_main]

use var_core::returns::files::{CsvReader, DateOrder, DecimalMark};
use var_core::returns::{Book, Date, Prices, RateCurve, ReturnsError};

fn value(reader: &CsvReader, file: &[u8]) -> Result<String, ReturnsError> {
    let read = reader.parse::<Book>(file)?;
    let dates = [2, 3, 4, 5].map(|day| Date::constant(2024, 1, day));
    let prices = Prices::new([50.0, 51.0, 49.5, 50.5])?.with_dates(dates)?;
    let mut names = read.data.columns();
    names.extend(["EURUSD", "GBPUSD"]);
    let series = names.iter().map(|&name| prices.clone().with_name(name));
    let curve = RateCurve::zero("eur", [&prices])?;
    let priced = read.data.priced_with(series, &[curve])?;
    assert!(priced.value().is_finite() && priced.gross_value().is_finite());
    let profits = priced.profits(&priced.values(), 0..priced.days(), 1);
    assert!(profits.iter().all(|profit| profit.is_finite()));
    let warnings = priced.warnings().iter().map(ToString::to_string);
    let notes = read.notes.iter().map(ToString::to_string);
    Ok(notes.chain(warnings).collect())
}

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let reader = CsvReader::new();
    let reader = match file.len() % 11 {
        0 => reader.date_order(DateOrder::DayFirst),
        1 => reader.decimal_mark(DecimalMark::Comma),
        2 => reader.header_line(2).last_line(9),
        3 => reader.currency("EUR").rate("GBP", "1/GBP"),
        4 => reader.lots().exclude("MS").exclude("put"),
        5 => reader.holdings_column("asset", "column 2"),
        _ => reader,
    };
    let said = value(&reader, file).unwrap_or_else(|error| error.to_string());
    assert!(!said.contains('\x1b'));
});
