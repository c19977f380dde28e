//! Files that could give a wrong figure with no warning, or a warning with no cause.

use serde_json::Value;

use crate::{assert_close, command, stderr, test_data};

/// `var risk` under `hs`, run in a folder of the test data.
fn risk(folder: &str, line: &str) -> Result<Value, String> {
    let line = format!("risk {line} --model hs --no-backtest --json");
    let output = command(&line, None)
        .current_dir(test_data(folder))
        .output()
        .unwrap();
    serde_json::from_slice(&output.stdout).map_err(|_| stderr(&output))
}

#[test]
#[cfg(feature = "workbooks")]
fn a_workbook_gives_the_book_that_it_shows() {
    let book = |name| risk("formats", &format!("ab.csv --holdings {name}"));
    assert_close(
        &book("book_hidden.xlsx").unwrap()["results"][0]["var"],
        7071.0,
        1e-4,
    );
    assert!(
        book("xw_book_pandas.xlsx")
            .unwrap_err()
            .contains("never calculated")
    );
}

#[test]
fn quantities_are_valued_at_the_real_close() {
    let line = "adjusted_1.csv --holdings adjusted_1_book.csv --to 2018-06-29";
    let report = risk("desk", line).unwrap();
    assert_close(&report["value"], 53_582.0, 1e-12);
    assert_close(&report["results"][0]["var"], 1150.0, 5e-4);
}

#[test]
fn local_midnights_in_utc_are_aligned_with_their_own_days() {
    let report = risk("desk", "utc_1_a.csv utc_1_b.csv --holdings utc_1_book.csv").unwrap();
    assert_close(&report["results"][0]["var"], 1651.0, 5e-4);
}

#[test]
fn a_yield_that_crosses_zero_has_no_finding() {
    let report = risk("desk", "yield_1.csv --kind difference --window 260").unwrap();
    assert_close(&report["results"][0]["var"], 0.08, 1e-9);
    assert_eq!(report["findings"], Value::Array(Vec::new()));
}
