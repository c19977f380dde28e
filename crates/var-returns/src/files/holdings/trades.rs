//! Adds up purchases and sales.

use std::collections::HashMap;

use super::Table;
use super::entry::{Entry, Holding, holdings_mut};
use super::kind::Kind;
use super::role::Role;
use crate::book::Doubt;
use crate::files::note::Notes;
use crate::files::{Problem, Result, Setting, Skipped};

#[derive(Default)]
struct Balance {
    net: f64,
    gross: f64,
}

/// Leaves out what is sold out, if the rows are trades or `are_lots`.
pub(super) fn settle(
    table: &Table<'_>,
    entries: &mut Vec<Entry>,
    are_lots: bool,
    notes: &mut Notes,
) -> Result<()> {
    let transactions = table.places.first(Role::Transaction);
    if let Some(at) = transactions
        && let Some(later) = entries.iter().find(|it| it.date != entries[0].date)
    {
        let column = table.columns[at].full_name();
        return Err(Problem::DatedTrades { column }
            .at(later.line)
            .settled_by(Setting::Lots));
    }
    if transactions.is_none() && !are_lots {
        return Ok(());
    }

    let mut balances: HashMap<String, Balance> = HashMap::new();
    for holding in entries.iter().filter_map(of_asset) {
        let amount = holding.position.amount() * holding.position.contract_size();
        let balance = balances.entry(key(holding)).or_default();
        balance.net += amount;
        balance.gross += amount.abs();
    }
    entries.retain(|entry| {
        let balance = of_asset(entry).map(|it| &balances[&key(it)]);
        let is_sold_out = balance.is_some_and(|it| it.net.abs() <= 1e-9 * it.gross);
        if is_sold_out {
            notes.skip(Skipped::NotHeld, entry.line);
        }
        !is_sold_out
    });

    let mut has_told_of_values = false;
    for holding in holdings_mut(entries) {
        if holding.is_sale
            && balances
                .remove(&key(holding))
                .is_some_and(|it| it.net < 0.0)
        {
            let reason = "more of it is sold than bought, so it counts as short".to_owned();
            holding
                .position
                .doubt(Doubt::new("oversold", reason, "add the earlier purchases"));
        }
        if holding.position.is_value() && holding.kind != Kind::Cash && !has_told_of_values {
            let reason =
                "the values of lots are taken for their worth today, not for their cost".to_owned();
            holding
                .position
                .doubt(Doubt::new("lots_by_value", reason, "give quantities"));
            has_told_of_values = true;
        }
        // What was paid for a quantity is no check on it.
        if transactions.is_some() && !holding.position.is_value() {
            holding.money.value = None;
        }
    }
    if transactions.is_some() {
        entries.iter_mut().for_each(|it| it.money.value = None);
    }
    Ok(())
}

fn of_asset(entry: &Entry) -> Option<&Holding> {
    let holding = entry.holding.as_ref().ok();
    holding.filter(|it| it.kind == Kind::Asset && it.position.is_quantity())
}

fn key(holding: &Holding) -> String {
    let rate = holding.position.rate_text().unwrap_or_default();
    format!("{} {rate}", holding.position.asset().to_lowercase())
}
