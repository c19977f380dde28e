//! What the Basel rules make of the latest 250 days.

use var_backtest::Outcome;

use super::tables::{table, zone_cell};
use crate::document::{Cell, Column, Table};
use crate::report::section::Section;

const BASEL: &str = "traffic_light";
const FRTB: &str = "traffic_light_frtb";
const DESK: &str = "desk_limit";

/// The table of the rules that cover these forecasts, if any does.
pub(super) fn of(section: &Section<'_>) -> Option<Table> {
    let outcomes = |test: &'static str| section.rows.iter().map(move |row| row.outcome(test));
    let numbers = |test, key: &'static str| outcomes(test).map(move |one| one?.number(key));
    let has = |test, key| numbers(test, key).any(|number| number.is_some());
    let plain = |header, test, key, decimals: usize| {
        let cells =
            numbers(test, key).map(|number| Some(Cell::new(format!("{:.decimals$}", number?))));
        Column::new(header, cells)
    };
    let zones =
        |header, test| Column::words(header, outcomes(test).map(|one| one?.zone().map(zone_cell)));

    let rules = [(BASEL, "multiplier"), (FRTB, "multiplier"), (DESK, "limit")];
    let (counted, _) = rules.into_iter().find(|&(test, key)| has(test, key))?;
    let counts = outcomes(counted).map(|one| one.and_then(Outcome::statistic).map(Cell::new));
    let mut columns = vec![Column::new("exceptions", counts)];
    let mut legend = String::new();
    if numbers(counted, "missing").any(|days| days > Some(0.0)) {
        columns.push(plain("of them missing", counted, "missing", 0));
    }
    if has(BASEL, "multiplier") {
        columns.extend([
            zones("zone", BASEL),
            plain("multiplier", BASEL, "multiplier", 2),
            Column::figures("capital charge", numbers(BASEL, "capital_charge")),
        ]);
        let knows_next = section
            .rows
            .iter()
            .any(|row| row.forecasts().is_some_and(|all| all.next_var().is_some()));
        legend += &format!(
            "By the Basel rule of 1996: the charge is √10 times the larger of the {} VaR and the \
             multiplier times the mean of the latest 60. ",
            if knows_next { "next" } else { "last" }
        );
    }
    if has(FRTB, "multiplier") {
        columns.push(plain("FRTB multiplier", FRTB, "multiplier", 2));
        legend += "The FRTB's multiplier applies to a stressed ES. ";
    }
    if let Some(limit) = numbers(DESK, "limit").flatten().next() {
        columns.push(zones("FRTB desk", DESK));
        legend += &format!("Under the FRTB a desk with over {limit} exceptions loses its model.");
    }
    Some(table(
        section,
        "The latest 250 days",
        columns,
        legend.trim_end().into(),
    ))
}
