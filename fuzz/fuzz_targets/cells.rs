//! A file is refused, or gives rows on rising lines whose numbers are finite. Every
//! cell is tried as each kind of value, whatever its column holds.

#![no_main]

use var_tables::{Date, DecimalMark, Decoder, Delimited, Error, Number, Spelling, TimeOfDay};

const SPELLINGS: [Spelling; 8] = [
    Spelling::Written,
    Spelling::Compact,
    Spelling::CompactMonth,
    Spelling::CompactTime,
    Spelling::Packed,
    Spelling::Serial(Spelling::SPREADSHEET_ZERO),
    Spelling::Serial(Date::MAX),
    Spelling::Unix,
];

fn check_cell(cell: &str) {
    for mark in [DecimalMark::Point, DecimalMark::Comma] {
        assert!(Number::parse(cell, mark).is_none_or(|number| number.value.is_finite()));
    }
    for spelling in SPELLINGS {
        let date = spelling.parse(cell).and_then(|date| date.resolve(None));
        assert!(date.is_none_or(|date| (1600..2300).contains(&date.year())));
    }
    let time = TimeOfDay::parse(cell, 6);
    assert!(time.is_none_or(|time| time.millis <= 25 * 3_600_000 + 999));
}

fn check_rows(table: Delimited<'_>) -> Result<(), Error> {
    let mut rows = table.rows();
    let mut previous = 0;
    while let Some(row) = rows.next_row()? {
        assert!(row.line() > previous);
        previous = row.line();
        row.cells().for_each(check_cell);
    }
    Ok(())
}

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let outcome = Decoder::new().decode(file).and_then(|text| {
        text.splits().try_for_each(check_rows)?;
        check_rows(text.split()?)
    });
    assert!(
        outcome
            .err()
            .is_none_or(|error| !error.to_string().contains('\x1b'))
    );
});
