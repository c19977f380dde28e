//! Finds the character between cells.

use std::cell::OnceCell;

use crate::date::WrittenDate;
use crate::error::{Error, ErrorKind, Result};
use crate::limits::MAX_LEADING_ROWS;
use crate::number::is_number;
use crate::printable::excerpt;
use crate::rows::{Delimited, Row};
use crate::vocabulary::DateName;

/// Rows of values that each candidate is judged on.
const TRIAL_ROWS: usize = 30;

/// A stated separator, if it can be one.
pub(crate) fn checked(separator: char) -> Result<u8> {
    match separator.is_ascii() && !"\"\r\n".contains(separator) {
        true => Ok(separator as u8),
        false => Err(Error::new(ErrorKind::InvalidSeparator { separator })),
    }
}

/// Whether a header between spaces has one name for the dates and the next for the times.
pub(crate) fn names_times_apart(text: &str) -> bool {
    text.lines().take(TRIAL_ROWS).any(|line| {
        let names: Vec<_> = line.split_whitespace().take(4).map(DateName::of).collect();
        names
            .windows(2)
            .any(|pair| pair[0] != DateName::No && pair[1] != DateName::No)
    })
}

/// Removes Excel's first line `sep=;`, and gives its separator.
pub(crate) fn take_declaration(text: &mut String) -> Option<char> {
    let (first, _) = text.split_once('\n')?;
    let (key, value) = first.trim_start_matches('"').split_once('=')?;
    let separator = value
        .chars()
        .next()
        .filter(|_| key.eq_ignore_ascii_case("sep"))?;
    text.drain(..=first.len());
    Some(separator)
}

/// Whether a cell is a number or a date, as those of data are.
pub(crate) fn is_value(cell: &str) -> bool {
    is_number(cell) || WrittenDate::parse(cell).is_some()
}

/// How well a separator splits the first rows.
#[derive(Clone, Default)]
struct Trial {
    separator: u8,
    /// Digits in the cells that come out as dates or numbers. The right separator loses none.
    digits: usize,
    /// Digits in the other cells of those rows.
    lost_digits: usize,
    /// A row past a limit, which ends the trial.
    error: Option<Error>,
    /// Cells in the row above the first with values.
    header_cells: usize,
    /// The first row with values.
    first_values: Option<Row>,
}

pub(crate) fn detect(table: Delimited<'_>) -> Result<u8> {
    let run = |separator| Trial::run(Delimited { separator, ..table });
    // Separators that are nowhere in the text all leave the same rows, so one trial serves for them.
    let is_absent = |separator: u8| !table.text.as_bytes().contains(&separator);
    let is_plain = !table.has_quotes && is_absent(b' ');
    let unsplit = OnceCell::new();
    let trial = |separator| match is_plain && is_absent(separator) {
        true => Trial {
            separator,
            ..unsplit.get_or_init(|| run(separator)).clone()
        },
        false => run(separator),
    };
    // The last of equals wins, and a comma is the likeliest to be part of a number.
    let trials = [b',', b'|', b';', b'\t'].map(trial);
    let merit = |trial: &&Trial| (trial.digits, trial.header_cells, trial.splits_values());
    let comma = &trials[0];
    let best = trials.iter().max_by_key(merit).unwrap_or(comma);

    // Spaces occur inside dates and numbers, so they must win by far, and cleanly.
    let spaces = trial(b' ');
    let lines_up = |it: &Trial| {
        it.splits_values()
            && it
                .first_values
                .as_ref()
                .is_some_and(|first| first.len() == it.header_cells)
    };
    let is_ruled_out = spaces.header_cells == 1 && lines_up(best);
    if !is_ruled_out && spaces.digits > 2 * best.digits && spaces.digits > 10 * spaces.lost_digits {
        return Ok(b' ');
    }
    if best.digits == 0
        && let Some(error) = trials.iter().find_map(|trial| trial.error.clone())
    {
        return Err(error);
    }
    let unsplit = trials.iter().find(|trial| !trial.splits_values());
    match unsplit {
        Some(whole) if best.separator == b',' && whole.digits == best.digits => {
            match (&whole.first_values, best.header_cells) {
                (Some(first), 0) if best.splits_values() => {
                    let text = excerpt(first.cell(0));
                    Err(Error::new(ErrorKind::AmbiguousSeparator { text }).at(first.line()))
                }
                (_, 1) => Ok(whole.separator),
                _ => Ok(b','),
            }
        }
        _ => Ok(best.separator),
    }
}

impl Trial {
    fn run(table: Delimited<'_>) -> Self {
        let mut trial = Self {
            separator: table.separator,
            ..Self::default()
        };
        let mut rows = table.rows();
        let mut rows_with_values = 0;
        for _ in 0..MAX_LEADING_ROWS {
            let row = match rows.next_row() {
                Ok(Some(row)) => row,
                end => {
                    trial.error = end.err();
                    break;
                }
            };
            let count = |cell: &str| cell.bytes().filter(u8::is_ascii_digit).count();
            let digits: usize = row.cells().filter(|cell| is_value(cell)).map(count).sum();
            if digits > 0 {
                trial.lost_digits += row.cells().map(count).sum::<usize>() - digits;
            }
            trial.digits += digits;
            rows_with_values += usize::from(digits > 0);
            match (&trial.first_values, digits) {
                (None, 0) => trial.header_cells = row.len(),
                (None, _) => trial.first_values = Some(row.clone()),
                _ if rows_with_values == TRIAL_ROWS => break,
                _ => {}
            }
        }
        trial
    }

    fn splits_values(&self) -> bool {
        self.first_values
            .as_ref()
            .is_some_and(|first| first.len() > 1)
    }
}
