//! What rows show only when they are compared: one thing counted twice, or two taken for one.

use std::collections::{BTreeMap, HashMap, HashSet};

use var_tables::words::{fold, words};

use super::entry::{Entry, Holding};
use super::kind::Kind;
use super::money::RateCell;
use super::outline::{Section, is_repeat};
use crate::book::Doubt;
use crate::files::{Problem, Result, Setting};

/// A table with other columns may only detail the assets of the first.
pub(super) fn check_tables(sections: &[Section<'_>], tables: &[Vec<Entry>]) -> Result<()> {
    let mut homes = HashMap::new();
    for (section, entries) in sections.iter().zip(tables).filter(|_| tables.len() > 1) {
        let is_asset = |it: &&Entry| it.holding.as_ref().is_ok_and(|it| it.kind == Kind::Asset);
        for entry in entries.iter().filter(is_asset) {
            let home = *homes.entry(&entry.asset).or_insert(&section.header);
            if !is_repeat(home, &section.header) {
                let problem = Problem::OverlappingTables {
                    asset: entry.asset.clone(),
                    other_line: home.line(),
                };
                return Err(problem
                    .at(entry.line)
                    .suggesting(Setting::HeaderLine, home.line()));
            }
        }
    }
    Ok(())
}

/// One series of prices cannot serve two companies, or two listings.
pub(super) fn doubt_tickers(holdings: &mut [Holding]) {
    let mut firsts = HashMap::new();
    let mut doubted = HashSet::new();
    for at in 0..holdings.len() {
        if holdings[at].kind != Kind::Asset {
            continue;
        }
        let first = *firsts
            .entry(holdings[at].position.asset().to_lowercase())
            .or_insert(at);
        if let Some((own, other)) = difference(&holdings[at], &holdings[first])
            && doubted.insert(first)
        {
            let line = holdings[first].line;
            let reason = format!(
                "it is `{own}` here and `{other}` on line {line}, but one series of prices serves both"
            );
            let remedy = "give each its own ticker, or leave one out by its name with --exclude, or `exclude=` in Python";
            holdings[at]
                .position
                .doubt(Doubt::new("same_ticker", reason, remedy));
        }
    }
}

fn difference(one: &Holding, other: &Holding) -> Option<(String, String)> {
    let differ = |text: fn(&Holding) -> Option<String>, gist: fn(&str) -> String| {
        text(one)
            .zip(text(other))
            .filter(|(one, other)| gist(one) != gist(other))
    };
    let first_word = |text: &str| {
        words(text)
            .into_iter()
            .find(|it| it != "the")
            .unwrap_or_default()
    };
    let currency = |it: &Holding| {
        let currency = it
            .money
            .currency
            .as_ref()
            .filter(|_| it.money.rate == RateCell::Empty);
        currency.map(ToString::to_string)
    };
    let by_name = differ(|it| it.identity.name.clone(), first_word);
    let by_others =
        differ(|it| it.identity.identifier.clone(), fold).or(differ(currency, str::to_owned));
    let is_elsewhere = differ(|it| it.identity.venue.clone(), fold).is_some();
    let by_whole_name = differ(|it| it.identity.name.clone(), fold);
    by_name
        .or(by_whole_name.filter(|_| is_elsewhere || by_others.is_some()))
        .or(by_others)
}

/// Dates at which most of the book is replaced are more likely those of purchases.
pub(super) fn doubt_dates(holdings: &mut [Holding]) {
    let mut sets: BTreeMap<_, HashSet<&str>> = BTreeMap::new();
    for Holding { position, .. } in &*holdings {
        sets.entry(position.date())
            .or_default()
            .insert(position.asset());
    }
    let pairs = || sets.values().zip(sets.values().skip(1));
    let held: usize = pairs().map(|(before, _)| before.len()).sum();
    let kept: usize = pairs()
        .map(|(before, after)| before.intersection(after).count())
        .sum();
    if 2 * kept >= held {
        return;
    }
    let mut doubted = HashSet::new();
    for Holding { position, .. } in holdings {
        if position.amount() != 0.0 && doubted.insert(position.date()) {
            let reason = "the rows of its date are taken for the whole book, but successive dates share so few assets that they may be those of purchases";
            let remedy = "add them up with --lots, or `lots=True` in Python; or give what was sold a quantity of 0";
            position.doubt(Doubt::new("dates_of_lots", reason.to_owned(), remedy));
        }
    }
}
