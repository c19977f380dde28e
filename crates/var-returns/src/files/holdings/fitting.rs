//! Settles the roles that a column's name leaves open, by its cells.

use std::collections::{HashMap, HashSet};

use var_tables::words::{fold, has_word};
use var_tables::{DecimalMark, Number, Row, is_missing};

use super::direction::PAYMENTS;
use super::places::Places;
use super::role::Role;
use super::sides;
use crate::book::Currency;
use crate::files::columns::Column;
use crate::files::layout::Layout;
use crate::files::note::Notes;
use crate::files::words::{has_digit, is_wordy};
use crate::files::{CsvReader, Note, Result};

pub(super) fn fit(
    places: &mut Places,
    layout: &Layout<'_>,
    columns: &[Column<'_>],
    options: &CsvReader,
    notes: &mut Notes,
) -> Result<()> {
    fit_codes(places, columns);
    fit_currencies(places, columns);
    suspect_currencies(places, layout, columns)?;
    if places.first(Role::Quantity).is_none() {
        let at = quantities(places, layout)?;
        places.set(Role::Quantity, at);
    }
    let mut are_events = options.lots || places.has_any(&[Role::TradeDate]);
    if let Some(at) = places.first(Role::Date).or(places.first(Role::AsOf)) {
        are_events |= Dates::of(at, places, layout)?.are_several;
    }
    sides::fit(places, layout, columns, are_events)?;
    if places.first(Role::Date).is_none()
        && let Some(at) = places.first(Role::AsOf)
        && Dates::of(at, places, layout)?.are_several
    {
        places.set(Role::Date, Some(at));
    }
    let Some(at) = places.first(Role::Date) else {
        return Ok(());
    };
    if options.lots {
        places.set(Role::LotDate, Some(at));
        return Ok(());
    }
    let dates = Dates::of(at, places, layout)?;
    let has_quotes =
        places.lists_quotes() || dates.are_several && places.has_any(&[Role::LastPrice]);
    if has_quotes && !dates.repeat_an_asset {
        notes.add(Note::QuoteDates(columns[at].full_name()));
        places.set(Role::Date, None);
    }
    Ok(())
}

/// Beside a `Code`, a `Stock` may be the company's name.
fn fit_codes(places: &mut Places, columns: &[Column<'_>]) {
    let named = |name| columns.iter().find(|it| fold(&it.name.full) == name);
    if let Some((stock, code)) = named("stock").zip(named("code"))
        && places.first(Role::Asset) == Some(stock.position)
        && !places.is_stated(Role::Asset)
        && stock.mostly(is_wordy)
        && !code.mostly(is_wordy)
    {
        places.set(Role::Asset, Some(code.position));
        places.add(Role::Name, stock.position);
    }
}

/// Marks the columns with no role whose cells are the codes of several currencies.
fn suspect_currencies(
    places: &mut Places,
    layout: &Layout<'_>,
    columns: &[Column<'_>],
) -> Result<()> {
    if places.is_stated(Role::Currency) || places.has_any(&[Role::Rate]) {
        return Ok(());
    }
    for column in columns {
        let at = column.position;
        let is_of_payments = has_word(&column.name.full, PAYMENTS);
        if places.role(at).is_some() || is_of_payments || !holds_codes(column) {
            continue;
        }
        let mut seen = HashSet::new();
        layout.survey(|row| {
            seen.extend(Currency::known(row.cell(at)));
            seen.len() < 2
        })?;
        if seen.len() > 1 {
            places.add(Role::PerhapsCurrency, at);
        }
    }
    Ok(())
}

fn holds_codes(column: &Column<'_>) -> bool {
    !column.examples.is_empty() && column.mostly(|cell| Currency::known(cell).is_some())
}

/// An amount and its currency may be two columns under one name.
fn fit_currencies(places: &mut Places, columns: &[Column<'_>]) {
    let is_unnamed = |column: &&Column<'_>| {
        column.name.labels.is_empty() || fold(&column.name.full).starts_with("unnamed")
    };
    for role in [Role::LocalValue, Role::Value, Role::LastPrice, Role::Price] {
        let Some(at) = places.first(role) else {
            continue;
        };
        let beside = [at + 1, at.wrapping_sub(1)].into_iter();
        let other = beside
            .filter_map(|at| columns.get(at))
            .find(|it| is_unnamed(it) && !it.examples.is_empty());
        let (codes, amounts) = match (holds_codes(&columns[at]), other) {
            (true, other) => (
                at,
                other.filter(|it| !holds_codes(it)).map(|it| it.position),
            ),
            (false, Some(other)) if holds_codes(other) => (other.position, Some(at)),
            _ => continue,
        };
        places.set(role, None);
        let is_local = role == Role::Value && places.first(Role::LocalValue).is_none();
        places.set(if is_local { Role::LocalValue } else { role }, amounts);
        if places.first(Role::Currency).is_none() {
            places.set(Role::Currency, Some(codes));
        }
    }
}

/// The column such as `Amount` whose figures, times the prices, are mostly the values.
fn quantities(places: &Places, layout: &Layout<'_>) -> Result<Option<usize>> {
    let figure = |row: &Row, roles: &[Role], mark| {
        let text = roles.iter().find_map(|&role| places.text(role, row))?;
        Some(Number::parse(text, mark)?.value)
    };
    let Some(at) = places.first(Role::Amount) else {
        return Ok(None);
    };
    let mut lead = 0;
    layout.survey(|row| {
        let agrees = [DecimalMark::Point, DecimalMark::Comma].map(|mark| {
            let amount = Number::parse(row.cell(at), mark)?.value;
            let price = figure(row, &[Role::LastPrice, Role::Price], mark)?;
            let value = figure(row, &Role::VALUES, mark)?;
            Some((amount * price / value - 1.0).abs() < 0.01)
        });
        lead += match agrees {
            [None, None] => 0,
            _ if agrees.contains(&Some(true)) => 1,
            _ => -1,
        };
        true
    })?;
    Ok((lead > 0).then_some(at))
}

/// How a column's dates fall on the assets.
#[derive(Default)]
struct Dates {
    are_several: bool,
    repeat_an_asset: bool,
}

impl Dates {
    fn of(at: usize, places: &Places, layout: &Layout<'_>) -> Result<Self> {
        let mut dates = Self::default();
        let mut first = None;
        let mut of_assets = HashMap::new();
        layout.survey(|row| {
            let date = row.cell(at);
            let asset = places.first(Role::Asset).map_or("", |at| row.cell(at));
            if has_digit(date) && !is_missing(asset) && row.filled_len() > 1 {
                dates.are_several |= first.get_or_insert_with(|| date.to_owned()) != date;
                let own = of_assets.entry(asset.to_owned());
                dates.repeat_an_asset |= own.or_insert_with(|| date.to_owned()) != date;
            }
            !dates.repeat_an_asset
        })?;
        Ok(dates)
    }
}
