//! Tells the rows of a table from the text around them.

use var_tables::{DateName, Row, Spelling, UNCALCULATED, WrittenDate, is_missing, is_number};

use super::words::{has_digit, is_summary};
use super::{Problem, Result};

/// The column whose cell shows a row to be data: the first of dates, or else the first of numbers.
#[derive(Clone, Copy)]
pub(super) struct Key {
    pub(super) column: usize,
    pub(super) dated: bool,
}

impl Key {
    pub(super) fn find(sample: &[Row], use_dates: bool) -> Option<Self> {
        // The first column with nearly as many such cells as any other, and their number.
        let leading = |holds: fn(&str) -> bool| {
            let mut counts = vec![0; sample.iter().map(Row::len).max()?];
            for (column, cell) in sample.iter().flat_map(|row| row.cells().enumerate()) {
                counts[column] += usize::from(holds(cell));
            }
            let most = counts.iter().copied().max().filter(|&most| most > 0)?;
            Some((
                counts.iter().position(|&count| 4 * count >= 3 * most)?,
                most,
            ))
        };
        let with_numbers = sample.iter().filter(|row| has_number(row)).count();
        let plausible = |&(_, count): &(usize, usize)| {
            2 * count >= with_numbers && (count > 1 || !sample.iter().any(is_row_of_dates))
        };
        let dates = leading(is_date).filter(plausible).filter(|_| use_dates);
        let (column, _) = dates.or_else(|| leading(is_number))?;
        let dated = dates.is_some();
        Some(Self { column, dated })
    }

    fn fits(self, cell: &str) -> bool {
        if self.dated {
            is_date(cell)
        } else {
            is_number(cell)
        }
    }

    /// Whether the row is one of the table's, be it sound or damaged.
    pub(super) fn marks_data(self, row: &Row) -> bool {
        let cell = row.cell(self.column);
        let damaged = if self.dated {
            if is_date(cell) {
                return true;
            }
            let stands_for_date = is_missing(cell) || has_digit(cell) || cell == UNCALCULATED;
            is_run_together(cell) || stands_for_date && has_number(row)
        } else {
            // A date such as 20240131 makes a row data even if its symbol is `TOTAL`.
            if cell.len() == 8 && Spelling::of_number(cell) == Some(Spelling::Compact) {
                return !is_comment(row);
            }
            let blank = || is_missing(cell) && (!cell.is_empty() || has_number(row));
            is_number(cell) || blank() || is_damaged_number(cell)
        };
        (damaged || is_word_among_values(cell, row)) && !is_remark(row)
    }

    /// The first sound row, or the damaged ones just before it, so that they are not taken for titles.
    pub(super) fn first_data_row(self, sample: &[Row]) -> usize {
        let fits = |row: &Row| self.fits(row.cell(self.column));
        let sound = sample.iter().position(|row| fits(row) && has_number(row));
        let mut start = sound.or_else(|| sample.iter().position(fits)).unwrap_or(0);
        while let Some(row) = sample[..start].last()
            && self.marks_data(row)
            && (row.len() >= sample[start].filled_len().min(2) || is_run_together(row.cell(0)))
            && !self.is_odd_header(row, start == 1)
        {
            start -= 1;
        }
        start
    }

    /// Whether a row that could be damaged data is more likely a header, such as `,0,1` or `VaR 0.99`.
    fn is_odd_header(self, row: &Row, is_first: bool) -> bool {
        let cell = row.cell(self.column);
        let whole_numbers = row
            .cells()
            .all(|cell| cell.bytes().all(|b| b.is_ascii_digit()));
        let names_only = !self.dated && !has_number(row) && !is_missing(cell);
        let labelled = !has_digit(cell) && is_word_among_values(cell, row);
        is_first && (cell.is_empty() && whole_numbers || names_only || labelled)
    }

    /// Refuses a quoted cell that has swallowed rows of data.
    pub(super) fn check_quotes(self, row: &Row, separator: char) -> Result<()> {
        let is_data = |line: &str| {
            let cell = line.split(separator).nth(self.column);
            cell.is_some_and(|cell| self.fits(cell.trim_matches([' ', '"'])))
        };
        if row.continuations().any(is_data) {
            return Err(Problem::UnclosedQuote.at(row.line()));
        }
        Ok(())
    }
}

fn is_date(cell: &str) -> bool {
    WrittenDate::parse(cell).is_some()
}

pub(super) fn is_row_of_dates(row: &Row) -> bool {
    row.cells().filter(|cell| is_date(cell)).count() > 2
}

/// A date and its values in one cell, because the row has another separator than the rest.
fn is_run_together(cell: &str) -> bool {
    let mut parts = cell.split([',', ';', '\t', ' ']);
    parts.next().is_some_and(is_date) && parts.find(|part| !part.is_empty()).is_some_and(is_number)
}

/// A stray word beside numbers with decimals. Export details have a colon or whole numbers, and a
/// header such as `date,0.95,0.99` names the dates.
fn is_word_among_values(cell: &str, row: &Row) -> bool {
    let has_decimals = |cell: &str| cell.contains(['.', ',']) && is_number(cell);
    !is_missing(cell)
        && !cell.ends_with(':')
        && row.cells().any(has_decimals)
        && DateName::of(cell) == DateName::No
}

/// Whether `text` is a number with something wrong with it, rather than a word or a name.
fn is_damaged_number(text: &str) -> bool {
    let has_decimals = text.as_bytes().windows(3).any(|three| {
        three[0].is_ascii_digit() && matches!(three[1], b'.' | b',') && three[2].is_ascii_digit()
    });
    let spreadsheet_error = text.starts_with('#') && text.ends_with(['!', '?', '#']);
    let unsigned = text.trim_start_matches(['-', '+']);
    let infinite = ["inf", "infinity", "∞"]
        .iter()
        .any(|i| unsigned.eq_ignore_ascii_case(i));
    let one_word = unsigned.starts_with(|c: char| c.is_ascii_digit()) && !text.contains(' ');
    has_decimals || spreadsheet_error || infinite || one_word
}

pub(super) fn has_number(row: &Row) -> bool {
    row.cells().any(is_number)
}

pub(super) fn is_comment(row: &Row) -> bool {
    let first = row.cell(0);
    let spreadsheet_error = is_missing(first) || !first.contains(' ') && is_damaged_number(first);
    first.starts_with('#') && !spreadsheet_error || first.starts_with("//")
}

/// A comment, or a row of totals.
fn is_remark(row: &Row) -> bool {
    let label = row.cells().find(|cell| !cell.is_empty());
    is_comment(row) || label.is_some_and(is_summary)
}
