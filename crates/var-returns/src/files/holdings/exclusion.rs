//! Takes out the rows that the user has named, and finds what share of the book they are.

use std::collections::{HashMap, HashSet};

use var_tables::excerpt;

use super::entry::{Entry, Holding};
use super::money::ValueIn;
use crate::book::{LeftOut, LeftOutRow, Measure};
use crate::files::note::Notes;
use crate::files::{Result, Skipped};
use crate::{Date, Position};

pub(super) struct Parted {
    pub(super) kept: Vec<Holding>,
    pub(super) excluded: Vec<Excluded>,
}

/// The rows that answer to one name.
pub(super) struct Excluded {
    name: String,
    rows: Vec<ExcludedRow>,
}

struct ExcludedRow {
    date: Option<Date>,
    share: Option<f64>,
    holding: Option<Holding>,
}

/// A name is that of an asset if any row has that asset, and otherwise any other label.
pub(super) fn part(entries: Vec<Entry>, names: &[String], notes: &mut Notes) -> Result<Parted> {
    let mut seen = HashSet::new();
    let names = Vec::from_iter(
        names
            .iter()
            .map(|it| it.trim())
            .filter(|it| seen.insert(it.to_lowercase())),
    );
    let is_asset = |name: &&str| entries.iter().any(|it| it.asset.eq_ignore_ascii_case(name));
    let are_assets = Vec::from_iter(names.iter().map(is_asset));
    let answers = |entry: &Entry, at: usize| match are_assets[at] {
        true => entry.asset.eq_ignore_ascii_case(names[at]),
        false => entry
            .labels
            .iter()
            .any(|it| it.eq_ignore_ascii_case(names[at])),
    };
    let mut shares = shares(&entries).into_iter();
    let nothing = |name: &&str| Excluded {
        name: excerpt(name),
        rows: Vec::new(),
    };
    let mut parted = Parted {
        kept: Vec::new(),
        excluded: names.iter().map(nothing).collect(),
    };
    for entry in entries {
        let share = shares.next();
        let Some(at) = (0..names.len()).find(|&at| answers(&entry, at)) else {
            parted.kept.push(entry.holding?);
            continue;
        };
        notes.skip(Skipped::Excluded, entry.line);
        parted.excluded[at].rows.push(ExcludedRow {
            date: entry.date,
            share,
            holding: entry.holding.ok(),
        });
    }
    Ok(parted)
}

/// Each row's share of its date's book, long and short together, if all have values that add up,
/// or else weights.
fn shares(entries: &[Entry]) -> Vec<f64> {
    let currencies =
        HashSet::<_>::from_iter(entries.iter().filter_map(|it| it.money.currency.as_ref()));
    let value = |entry: &Entry| {
        let may_be_own = matches!(entry.money.value_in, ValueIn::Own | ValueIn::Unknown(_));
        let is_alike = entry.money.value_in == entries[0].money.value_in && !may_be_own;
        entry
            .money
            .value
            .filter(|_| currencies.len() < 2 || is_alike)
    };
    let values: Option<Vec<f64>> = entries.iter().map(value).collect();
    let sizes = values.or_else(|| entries.iter().map(|it| it.weight).collect());
    let sized = || entries.iter().zip(sizes.iter().flatten());
    let mut wholes: HashMap<_, f64> = HashMap::new();
    for (entry, size) in sized() {
        *wholes.entry(entry.date).or_default() += size.abs();
    }
    sized()
        .map(|(entry, size)| size.abs() / wholes[&entry.date])
        .collect()
}

impl Excluded {
    pub(super) fn left_out(self, position: impl Fn(Holding) -> Option<Position>) -> LeftOut {
        let row = |row: ExcludedRow| {
            let share = row.share.filter(|it| it.is_finite()).map(Measure::Share);
            let pricing = || Some(Measure::Pricing(position(row.holding?)?.into()));
            LeftOutRow {
                date: row.date,
                size: share.or_else(pricing).unwrap_or(Measure::Unknown),
            }
        };
        LeftOut {
            name: self.name,
            rows: self.rows.into_iter().map(row).collect(),
        }
    }
}
