//! Finds where the table begins, and tells its rows from the text around them.

use super::date::{Spelling, WrittenDate};
use super::header::Header;
use super::note::Notes;
use super::number::{is_damaged_number, is_number};
use super::rows::{Row, Source};
use super::words::{DateName, date_name, has_digit, is_missing, is_summary};
use super::{CsvReader, FileError, Problem, Result, Setting, Skipped};

/// The data must begin within this many rows, unless the header's line is stated.
pub(super) const MOST_LEADING_ROWS: usize = 1000;

/// The sample ends after this many rows with numbers, or this many cells.
const SAMPLE_ROWS: usize = 120;
const SAMPLE_CELLS: usize = 500_000;

pub(super) struct Layout<'a> {
    /// The text from the first row of data on.
    pub(super) data: Source<'a>,
    pub(super) header: Header,
    pub(super) key: Key,
    /// The usual number of cells in a row.
    pub(super) row_len: usize,
    /// Numbers that the text above the table declares to mean a missing value.
    pub(super) missing: Vec<String>,
}

/// The column whose cell shows a row to be data: the first of dates, or else the first of numbers.
#[derive(Clone, Copy)]
pub(super) struct Key {
    pub(super) column: usize,
    pub(super) dated: bool,
}

impl<'a> Layout<'a> {
    pub(super) fn find(source: Source<'a>, options: &CsvReader, notes: &mut Notes) -> Result<Self> {
        let (stated_header, sample) = sample(source, options.header_line, notes)?;
        let key = Key::find(&sample, !options.no_dates).ok_or_else(|| no_data(&sample))?;
        let start = match options.header_line {
            Some(_) => 0,
            None => key.first_data_row(&sample),
        };
        let (above, data) = sample.split_at(start);
        let header = match options.header_line {
            Some(_) => Header::stated(stated_header, data),
            None => Header::find(above, data, key),
        };

        let start = key.after_header(&header, above).unwrap_or(start);
        let mut missing = Vec::new();
        for row in &sample[..start] {
            key.check_quotes(row, source.separator)?;
            if !key.dated && is_row_of_dates(row) {
                return Err(Problem::Transposed.at(row.line));
            }
            if !header.is_on(row.line) {
                notes.skip(Skipped::Preamble, row.line);
                missing.extend(declared_missing(row).take(8 - missing.len()));
            }
        }
        Ok(Self {
            data: source.starting_at(&sample[start]),
            row_len: usual(data.iter().filter(|row| key.marks_data(row)).map(Row::len)),
            header,
            key,
            missing,
        })
    }

    /// Calls `visit` on each row of data until it returns `false`.
    pub(super) fn survey(&self, mut visit: impl FnMut(&Row) -> bool) -> Result<()> {
        let mut rows = self.data.rows();
        while let Some(row) = rows.next_row()? {
            if self.key.marks_data(row) && !visit(row) {
                break;
            }
        }
        Ok(())
    }
}

/// The header, if its line is stated, and the first rows after that line.
fn sample(
    source: Source<'_>,
    header_line: Option<usize>,
    notes: &mut Notes,
) -> Result<(Option<Row>, Vec<Row>)> {
    let (mut header, mut sample) = (None, Vec::new());
    let (mut rows, mut with_numbers, mut cells) = (source.rows(), 0, 0);
    while with_numbers < SAMPLE_ROWS
        && cells < SAMPLE_CELLS
        && sample.len() < MOST_LEADING_ROWS
        && let Some(row) = rows.next_row()?
    {
        match header_line {
            Some(line) if row.line < line => notes.skip(Skipped::Preamble, row.line),
            Some(line) if row.line == line => header = Some(row.clone()),
            _ => {
                with_numbers += usize::from(has_number(row));
                cells += row.len();
                sample.push(row.clone());
            }
        }
    }
    Ok((header, sample))
}

fn no_data(sample: &[Row]) -> FileError {
    // Digits that never come out as a value point to cells that were not split.
    match sample
        .iter()
        .filter(|row| row.cells().any(has_digit))
        .nth(2)
    {
        Some(_) => FileError::from(Problem::NoData).settled_by(Setting::Separator),
        None => Problem::NoData.into(),
    }
}

impl Key {
    fn find(sample: &[Row], use_dates: bool) -> Option<Self> {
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
            is_run_together(cell) || (is_missing(cell) || has_digit(cell)) && has_number(row)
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
    fn first_data_row(self, sample: &[Row]) -> usize {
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

    /// With no dates to tell them apart, a row below the header is data unless it gives units.
    fn after_header(self, header: &Header, above: &[Row]) -> Option<usize> {
        let is_unit = |cell: &str| {
            let code = cell.len() == 3 && cell.bytes().all(|byte| byte.is_ascii_uppercase());
            code || cell.starts_with(['(', '[']) || !cell.contains(char::is_alphanumeric)
        };
        let next = above.iter().position(|row| header.is_on(row.line))? + 1;
        let is_data = |row: &Row| row.filled_len() == 1 && !is_unit(row.cell(self.column));
        (!self.dated && header.names.len() == 1 && above.get(next).is_some_and(is_data))
            .then_some(next)
    }

    /// Refuses a quoted cell that has swallowed rows of data.
    pub(super) fn check_quotes(self, row: &Row, separator: u8) -> Result<()> {
        let is_data = |line: &str| {
            let cell = line.split(char::from(separator)).nth(self.column);
            cell.is_some_and(|cell| self.fits(cell.trim_matches([' ', '"'])))
        };
        if row.continuations().any(is_data) {
            return Err(Problem::UnclosedQuote.at(row.line));
        }
        Ok(())
    }
}

fn is_date(cell: &str) -> bool {
    WrittenDate::parse(cell).is_some()
}

fn is_row_of_dates(row: &Row) -> bool {
    row.cells().filter(|cell| is_date(cell)).count() > 2
}

/// A date and its values in one cell, because the row has another separator than the rest.
fn is_run_together(cell: &str) -> bool {
    let mut parts = cell.split([',', ';', '\t', ' ']);
    parts.next().is_some_and(is_date) && parts.next().is_some_and(is_number)
}

/// A stray word beside numbers with decimals. Export details have a colon or whole numbers, and a
/// header such as `date,0.95,0.99` names the dates.
fn is_word_among_values(cell: &str, row: &Row) -> bool {
    let has_decimals = |cell: &str| cell.contains(['.', ',']) && is_number(cell);
    !is_missing(cell)
        && !cell.ends_with(':')
        && row.cells().any(has_decimals)
        && date_name(cell) == DateName::No
}

fn has_number(row: &Row) -> bool {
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

/// The markers in a sentence such as "Missing data are indicated by -99.99 or -999."
fn declared_missing(row: &Row) -> impl Iterator<Item = String> {
    let declares = row
        .cells()
        .any(|cell| cell.to_lowercase().contains("missing"));
    let words = row
        .cells()
        .filter(move |_| declares)
        .flat_map(str::split_whitespace);
    let words = words.map(|word| word.trim_end_matches('.'));
    words
        .filter(|word| word.starts_with("-9") && is_number(word))
        .map(str::to_owned)
}

/// The median of some lengths, or 0.
pub(super) fn usual(lengths: impl Iterator<Item = usize>) -> usize {
    let mut lengths: Vec<usize> = lengths.collect();
    lengths.sort_unstable();
    lengths
        .get(lengths.len().saturating_sub(1) / 2)
        .copied()
        .unwrap_or(0)
}
