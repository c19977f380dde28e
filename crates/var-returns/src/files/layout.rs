//! Finds where the table begins.

use var_tables::{Delimited, MAX_LEADING_ROWS, Row, is_number};

use super::header::{Header, usual};
use super::key::{Key, has_number, is_comment, is_row_of_dates};
use super::note::Notes;
use super::words::has_digit;
use super::{CsvReader, FileError, Problem, Result, Setting, Skipped};

/// The sample ends after this many rows with numbers, or this many cells.
const SAMPLE_ROWS: usize = 120;
const SAMPLE_CELLS: usize = 500_000;

pub(super) struct Layout<'a> {
    /// The text from the first row of data on.
    pub(super) data: Delimited<'a>,
    pub(super) header: Header,
    pub(super) key: Key,
    /// The usual number of cells in a row.
    pub(super) row_len: usize,
    /// Numbers that the text above the table declares to mean a missing value.
    pub(super) missing: Vec<String>,
    /// Every row is data, as in a list of holdings.
    is_listing: bool,
}

impl<'a> Layout<'a> {
    pub(super) fn find(
        source: Delimited<'a>,
        options: &CsvReader,
        notes: &mut Notes,
    ) -> Result<Self> {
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

        let start = after_header(key, &header, above).unwrap_or(start);
        let mut missing = Vec::new();
        for row in &sample[..start] {
            key.check_quotes(row, source.separator())?;
            if !key.dated && is_row_of_dates(row) {
                return Err(Problem::Transposed.at(row.line()));
            }
            if !header.is_on(row.line()) {
                notes.skip(Skipped::Preamble, row.line());
                missing.extend(declared_missing(row).take(8 - missing.len()));
            }
        }
        Ok(Self {
            data: source.starting_at(&sample[start]),
            row_len: usual(data.iter().filter(|row| key.marks_data(row)).map(Row::len)),
            header,
            key,
            missing,
            is_listing: false,
        })
    }

    /// All that stands below `header`.
    pub(super) fn listing(source: Delimited<'a>, header: Row, notes: &mut Notes) -> Result<Self> {
        let mut rows = source.rows();
        let mut data = source.ending_at(0);
        while let Some(row) = rows.next_row()? {
            if row.line() > header.line() {
                data = source.starting_at(row);
                break;
            } else if row.line() < header.line() {
                notes.skip(Skipped::Preamble, row.line());
            }
        }
        Ok(Self {
            data,
            row_len: header.len(),
            header: Header::stated(Some(header), &[]),
            key: Key {
                column: 0,
                dated: false,
            },
            missing: Vec::new(),
            is_listing: true,
        })
    }

    /// Calls `visit` on each row of data until it returns `false`.
    pub(super) fn survey(&self, mut visit: impl FnMut(&Row) -> bool) -> Result<()> {
        let mut rows = self.data.rows();
        while let Some(row) = rows.next_row()? {
            let is_data = match self.is_listing {
                true => !is_comment(row),
                false => self.key.marks_data(row),
            };
            if is_data && !visit(row) {
                break;
            }
        }
        Ok(())
    }
}

/// The header, if its line is stated, and the first rows after that line.
fn sample(
    source: Delimited<'_>,
    header_line: Option<usize>,
    notes: &mut Notes,
) -> Result<(Option<Row>, Vec<Row>)> {
    let (mut header, mut sample) = (None, Vec::new());
    let (mut rows, mut with_numbers, mut cells) = (source.rows(), 0, 0);
    while with_numbers < SAMPLE_ROWS
        && cells < SAMPLE_CELLS
        && sample.len() < MAX_LEADING_ROWS
        && let Some(row) = rows.next_row()?
    {
        match header_line {
            Some(line) if row.line() < line => notes.skip(Skipped::Preamble, row.line()),
            Some(line) if row.line() == line => header = Some(row.clone()),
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

/// With no dates to tell them apart, a row below the header is data unless it gives units.
fn after_header(key: Key, header: &Header, above: &[Row]) -> Option<usize> {
    let is_unit = |cell: &str| {
        let code = cell.len() == 3 && cell.bytes().all(|byte| byte.is_ascii_uppercase());
        code || cell.starts_with(['(', '[']) || !cell.contains(char::is_alphanumeric)
    };
    let next = above.iter().position(|row| header.is_on(row.line()))? + 1;
    let is_data = |row: &Row| row.filled_len() == 1 && !is_unit(row.cell(key.column));
    (!key.dated && header.names.len() == 1 && above.get(next).is_some_and(is_data)).then_some(next)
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
