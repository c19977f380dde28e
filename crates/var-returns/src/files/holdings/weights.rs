//! Finds whether weights are fractions or percentages.

use super::Table;
use super::entry::{Entry, holdings_mut};
use super::guesses;
use super::role::Role;
use crate::book::Doubt;
use crate::files::note::Notes;
use crate::files::{Note, Problem, Result, Setting};

/// Weights that add up to no more than the first, long and short together, are fractions, and those
/// over the second are percentages.
const MOST_FRACTIONS: f64 = 3.0;
const LEAST_PERCENTAGES: f64 = 10.0;

/// Fractions that add up to more than this, long less short, may be a fund's smaller percentages.
const MOST_NET: f64 = 1.1;

/// Turns the weights of `entries` into fractions.
pub(super) fn settle(table: &Table<'_>, entries: &mut [Entry], notes: &mut Notes) -> Result<()> {
    let is_weight = |it: &Entry| it.holding.as_ref().is_ok_and(|it| it.position.is_weight());
    let found = Role::WEIGHTS
        .iter()
        .find_map(|&role| Some((role, table.places.first(role)?)));
    let Some((role, at)) = found else {
        return Ok(());
    };
    let Some(first) = entries.iter().find(|it| is_weight(it)) else {
        return Ok(());
    };
    let of_first_date = entries.iter().filter(|it| it.date == first.date);
    let gross: f64 = of_first_date
        .clone()
        .filter_map(|it| it.weight)
        .map(f64::abs)
        .sum();
    let held = of_first_date
        .filter_map(|it| it.holding.as_ref().ok())
        .map(|it| &it.position);
    let net: f64 = held.filter(|it| it.is_weight()).map(|it| it.amount()).sum();
    let column = &table.columns[at];
    let is_percent = match role {
        _ if column.examples.iter().any(|cell| cell.contains('%')) => true,
        Role::Percent => true,
        Role::Fraction => false,
        // A spreadsheet keeps 25% as 0.25, under the same header.
        _ if table.headings[at].is_percent && (gross - 1.0).abs() > 0.05 => true,
        _ if gross > LEAST_PERCENTAGES => true,
        _ if gross <= MOST_FRACTIONS && !table.headings[at].is_percent => false,
        _ => {
            let column = column.full_name();
            let unit = if gross <= MOST_FRACTIONS {
                "fraction"
            } else {
                "percent"
            };
            let advice = format!("{unit}={column}");
            let error = Problem::AmbiguousWeights { column }.at(first.line);
            return Err(error.suggesting(Setting::HoldingsColumn, advice));
        }
    };
    let scale = if is_percent { 0.01 } else { 1.0 };
    notes.add(Note::Weights {
        is_percent,
        gross: gross * scale,
    });
    if !is_percent && role == Role::Weight && net > MOST_NET {
        let reason = format!(
            "the weights are read as fractions, which make {:.0}% of the fund, but may be percentages",
            100.0 * net
        );
        let remedy = "say which with --holdings-column percent=COLUMN or fraction=COLUMN, or \
            `holdings_columns=` in Python";
        guesses::share(entries, &Doubt::new("weights_unit", reason, remedy));
    }
    for holding in holdings_mut(entries).filter(|it| it.position.is_weight()) {
        holding.position.scale(scale);
    }
    Ok(())
}
