mod adjusted;
mod brokers;
mod curves;
mod exports;
mod formats;
mod holdings;
mod hostile;
mod instruments;
mod layouts;
mod midnights;
mod misreadings;
mod refusals;
mod resaved;
#[cfg(any(feature = "archives", feature = "parquet"))]
mod saved_by_programs;
mod several;

use var_returns::files::{CsvReader, FileError, Loaded};
use var_returns::{PricePanel, ReturnsError};

/// Reads a file written with `|` for each line end.
fn read(reader: &CsvReader, file: &str) -> Result<Loaded<PricePanel>, FileError> {
    reader
        .parse(file.replace('|', "\n"))
        .map_err(|error| match error {
            ReturnsError::File(error) => error,
            other => panic!("not a file error: {other}"),
        })
}

/// The names, the first date and the values, or the error.
fn digest(reader: &CsvReader, file: &str) -> String {
    let panel = match read(reader, file) {
        Ok(loaded) => loaded.data,
        Err(error) => return error.to_string(),
    };
    let first = panel
        .dates()
        .map_or("undated".to_owned(), |dates| dates[0].to_string());
    let values: Vec<String> = panel.values().iter().map(f64::to_string).collect();
    format!(
        "{}: {first}: {}",
        panel.names().join(", "),
        values.join(" ")
    )
}

/// Checks every case, and reports all that differ.
#[track_caller]
fn assert_digests(reader: &CsvReader, cases: &[(&str, &str)]) {
    let wrong = cases.iter().filter_map(|&(file, expected)| {
        let found = digest(reader, file);
        (found != expected).then(|| format!("{file}\n  gave {found}\n  not  {expected}\n"))
    });
    let wrong: String = wrong.collect();
    assert!(wrong.is_empty(), "{wrong}");
}
