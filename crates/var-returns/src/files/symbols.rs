//! Finds the column that tells assets apart in a file with a row for each symbol and day.

use std::collections::HashSet;

use var_tables::{MAX_COLUMNS, is_missing};

use super::Result;
use super::columns::{Column, Kind};
use super::date_source::DateSource;
use super::layout::Layout;
use super::words::{is_label_name, is_symbol_name};
use crate::error::file::within;

/// The column that its name, or a symbol `asked` for, shows to hold symbols.
pub(super) fn by_name(
    layout: &Layout<'_>,
    columns: &[Column<'_>],
    asked: Option<&String>,
) -> Result<Option<usize>> {
    let text = columns.iter().filter(|column| column.kind == Kind::Text);
    let named = |says: fn(&str) -> bool| text.clone().find(|c| says(&c.name.full));
    let found = named(is_symbol_name).or_else(|| named(is_label_name));
    let found = found.map(|column| column.position);
    let mut holder = None;
    if let (Some(symbol), Some(_)) = (asked, text.clone().next()) {
        layout.survey(|row| {
            let is_text = |c: usize| columns.get(c).is_some_and(|c| c.kind == Kind::Text);
            let holds = |&c: &usize| is_text(c) && row.cell(c).eq_ignore_ascii_case(symbol);
            holder = found.into_iter().chain(0..row.len()).find(holds);
            holder.is_none()
        })?;
    }
    Ok(holder.or(found))
}

/// Where many dates repeat, the column of words or whole numbers that tells their rows apart,
/// whatever it is called.
pub(super) fn by_repeats(
    layout: &Layout<'_>,
    columns: &[Column<'_>],
    dates: DateSource,
) -> Result<Option<usize>> {
    let is_code = |column: &&Column<'_>| {
        let is_whole = |cell: &str| cell.bytes().all(|byte| byte.is_ascii_digit());
        let is_number = matches!(column.kind, Kind::Numbers | Kind::Index);
        let could_be = column.kind == Kind::Text || is_number && column.mostly(is_whole);
        could_be && column.field.is_none() && !dates.uses(column.position)
    };
    for column in columns.iter().filter(is_code).take(4) {
        let (mut moments, mut pairs) = (HashSet::new(), HashSet::new());
        let (mut codes, mut rows) = (std::collections::HashMap::new(), 0);
        layout.survey(|row| {
            if let Some(moment) = dates.read(row).map(|date| date.identity()) {
                let next = codes.len();
                let code = *codes
                    .entry(row.cell(column.position).to_owned())
                    .or_insert(next);
                moments.insert(moment);
                pairs.insert((code, moment));
                rows += 1;
            }
            codes.len() <= MAX_COLUMNS
        })?;
        if 5 * moments.len() > 4 * rows {
            break;
        }
        if 100 * pairs.len() >= 99 * rows && 2 * codes.len() <= rows && rows > 0 {
            return Ok(Some(column.position));
        }
    }
    Ok(None)
}

/// The symbols in a column, in the order in which they appear.
pub(super) fn present(layout: &Layout<'_>, column: usize) -> Result<Vec<String>> {
    let (mut seen, mut present) = (HashSet::new(), Vec::new());
    layout.survey(|row| {
        let symbol = row.cell(column);
        // `NA` and `NAN` are listed symbols, so only what has no letters counts as missing.
        let is_blank = || is_missing(symbol) && !symbol.contains(char::is_alphabetic);
        if !seen.contains(symbol) && !is_blank() {
            seen.insert(symbol.to_owned());
            present.push(symbol.to_owned());
        }
        present.len() <= MAX_COLUMNS
    })?;
    within("symbols", present.len(), MAX_COLUMNS)?;
    Ok(present)
}

/// The symbol that answers to `name`: exactly, in any case, or as a code that a spreadsheet has
/// robbed of its leading zeros.
pub(super) fn find<'a>(present: &'a [String], name: &str) -> Option<&'a String> {
    let code = name.parse::<u64>().ok();
    let each = || present.iter();
    (each().find(|symbol| *symbol == name))
        .or_else(|| each().find(|symbol| symbol.eq_ignore_ascii_case(name)))
        .or_else(|| each().find(|symbol| code.is_some() && symbol.parse().ok() == code))
}
