//! Tests of `var-returns` through its public API.

mod book;
mod checks;
mod curves;
mod data;
#[cfg(feature = "files")]
mod files;
mod periods;
mod portfolio;
mod risk;
#[cfg(feature = "serde")]
mod saving;
mod statistics;

use var_returns::{Date, Prices};

fn day(text: &str) -> Date {
    text.parse().unwrap()
}

const ECB: &str = include_str!("../../../../examples/data/ecb_eur_fx.csv");

/// The euro's dollar rate, read without the file reader.
fn usd() -> Prices {
    let days = ECB.lines().skip(1).map(|line| {
        let cells: Vec<&str> = line.split(',').collect();
        (day(cells[0]), cells[1].parse().unwrap())
    });
    Prices::dated(days).unwrap().with_name("USD")
}

#[track_caller]
fn assert_says<T: std::fmt::Debug>(outcome: Result<T, var_returns::ReturnsError>, words: &str) {
    let message = outcome.unwrap_err().to_string();
    assert!(message.contains(words), "`{message}` lacks `{words}`");
}
