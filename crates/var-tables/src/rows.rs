//! Text split into rows and cells, one row in memory at a time.

use std::io::{Read, Take};

use csv::StringRecord;

use crate::date::{Spelling, WrittenDate};
use crate::error::{Error, ErrorKind, Result};
use crate::limits::{MAX_COLUMNS, MAX_ROW_BYTES, within};
use crate::number::is_number;
use crate::printable::excerpt;
use crate::time::TimeOfDay;

/// Some lines of a [`Text`](crate::Text), with the separator that splits them. It is cheap to copy,
/// and its rows can be read any number of times.
#[derive(Clone, Copy, Debug)]
pub struct Delimited<'a> {
    pub(crate) text: &'a str,
    pub(crate) has_quotes: bool,
    /// The byte of the text at which `first_line` begins.
    pub(crate) start: usize,
    pub(crate) first_line: usize,
    pub(crate) last_line: usize,
    pub(crate) separator: u8,
    /// Between spaces, a time belongs to the date before it.
    pub(crate) joins_times: bool,
}

impl<'a> Delimited<'a> {
    /// The rows, from the first on.
    pub fn rows(self) -> Rows<'a> {
        let text = self.text.get(self.start..).unwrap_or_default();
        let reader = self.has_quotes.then(|| {
            csv::ReaderBuilder::new()
                .has_headers(false)
                .flexible(true)
                .delimiter(self.separator)
                .from_reader(text.as_bytes().take(0))
        });
        let row = Row {
            record: StringRecord::new(),
            start: 0,
            line: 0,
            next_line: 0,
        };
        Rows {
            table: self,
            text,
            offset: 0,
            line: self.first_line,
            reader,
            row,
        }
    }

    /// The character between cells. A space stands for any run of spaces.
    #[inline]
    pub fn separator(self) -> char {
        self.separator.into()
    }

    /// The line of the file at which it begins, counted from 1.
    pub fn first_line(self) -> usize {
        self.first_line
    }

    /// The lines from `row` on, which is to be a row of the same text.
    #[must_use]
    pub fn starting_at(self, row: &Row) -> Self {
        Self {
            start: row.start,
            first_line: row.line,
            ..self
        }
    }

    /// Those of its rows that begin on or before `line`.
    #[must_use]
    pub fn ending_at(self, line: usize) -> Self {
        Self {
            last_line: line.min(self.last_line),
            ..self
        }
    }
}

/// The rows that are not blank. Each is lent in turn, so that a long file needs no more memory.
#[derive(Debug)]
pub struct Rows<'a> {
    table: Delimited<'a>,
    /// The text from the first row on.
    text: &'a str,
    /// The byte of that text, and the line of the file, up to which it has been read.
    offset: usize,
    line: usize,
    /// Only text with quotes needs one, and it takes as long to set up as a short file to read.
    reader: Option<csv::Reader<Take<&'a [u8]>>>,
    row: Row,
}

impl Rows<'_> {
    /// The next row, or `None` after the last.
    ///
    /// # Errors
    ///
    /// If it has more than [`MAX_ROW_BYTES`] or [`MAX_COLUMNS`].
    pub fn next_row(&mut self) -> Result<Option<&Row>> {
        while self.advance()? {
            if self.row.cells().any(|cell| !cell.is_empty()) {
                return Ok(Some(&self.row));
            }
        }
        Ok(None)
    }

    fn advance(&mut self) -> Result<bool> {
        let ahead = self.text.as_bytes()[self.offset..].iter();
        let empty_lines = ahead.take_while(|&&byte| byte == b'\n').count();
        let start = self.offset + empty_lines;
        self.row.start = self.table.start + start;
        self.row.line = self.line + empty_lines;
        if self.row.line > self.table.last_line {
            return Ok(false);
        }
        let found = self.read_record(start);

        let Self { row, table, .. } = self;
        let length = self.offset.saturating_sub(start);
        within("bytes in the row", length, MAX_ROW_BYTES).map_err(|it| it.at(row.line))?;
        if table.separator == b' ' {
            row.record = words(row.record.iter(), table.joins_times);
        } else if table.separator == b'\t' && row.record.get(0).is_some_and(has_spaces_for_a_tab) {
            row.record = words(row.record.iter().flat_map(|cell| cell.split(' ')), true);
        }
        within("columns", row.len(), MAX_COLUMNS).map_err(|it| it.at(row.line))?;
        row.next_line = self.line;
        found.map_err(|_| {
            let kind = ErrorKind::Undecodable {
                encoding: "UTF-8",
                is_marked: false,
            };
            Error::new(kind).at(row.line)
        })
    }

    /// Reads the row that begins at the byte `start`, and says whether there is one.
    fn read_record(&mut self, start: usize) -> csv::Result<bool> {
        // A budget for each row keeps a file of nothing but separators from filling the memory.
        let budget = MAX_ROW_BYTES + 2;
        let Some(reader) = &mut self.reader else {
            return Ok(self.split_line(start, budget));
        };
        reader
            .get_mut()
            .set_limit((start - self.offset + budget) as u64);
        let found = reader.read_record(&mut self.row.record);
        self.offset = reader.position().byte() as usize;
        self.line = self.table.first_line + reader.position().line() as usize - 1;
        found
    }

    /// The same where no quote can hide a separator or a line end.
    fn split_line(&mut self, start: usize, budget: usize) -> bool {
        let rest = &self.text[start..];
        let record = &mut self.row.record;
        record.clear();
        let mut cell = 0;
        for (at, byte) in rest.bytes().enumerate().take(budget) {
            if byte == self.table.separator || byte == b'\n' {
                record.push_field(&rest[cell..at]);
                cell = at + 1;
            }
            if byte == b'\n' {
                self.offset = start + cell;
                self.line = self.row.line + 1;
                return true;
            }
        }
        record.push_field(&rest[cell..]);
        self.offset = self.text.len();
        self.line = self.row.line;
        !rest.is_empty()
    }
}

fn words<'a>(cells: impl Iterator<Item = &'a str>, joins_times: bool) -> StringRecord {
    let mut record = StringRecord::new();
    let mut cells = cells.filter(|it| !it.is_empty()).peekable();
    while let Some(cell) = cells.next() {
        let is_time =
            |next: &&str| TimeOfDay::parse(next, 0).is_some() && WrittenDate::parse(cell).is_some();
        match cells.next_if(|next| joins_times && next.contains(':') && is_time(next)) {
            Some(time) => record.push_field(&format!("{cell} {time}")),
            None => record.push_field(cell),
        }
    }
    record
}

/// A date and a number with several spaces between them, as an editor leaves in place of a tab.
fn has_spaces_for_a_tab(cell: &str) -> bool {
    cell.trim().split_once("  ").is_some_and(|(date, rest)| {
        let is_date = WrittenDate::parse(date).is_some() || Spelling::of_number(date).is_some();
        is_date && rest.split_whitespace().all(is_number)
    })
}

/// The cells of one row, and where it is in the file.
#[derive(Debug)]
pub struct Row {
    record: StringRecord,
    /// The byte of the text at which it begins.
    start: usize,
    line: usize,
    next_line: usize,
}

// A derived clone would copy the record's whole buffer, which is as large as the longest row so far.
impl Clone for Row {
    fn clone(&self) -> Self {
        let mut record = StringRecord::with_capacity(self.record.as_slice().len(), self.len());
        record.extend(&self.record);
        Self { record, ..*self }
    }
}

#[expect(clippy::len_without_is_empty, reason = "blank rows are passed over")]
impl Row {
    /// The line on which it begins, counted from 1.
    #[inline]
    pub fn line(&self) -> usize {
        self.line
    }

    /// The line after its last, if a line end follows it.
    #[inline]
    pub fn next_line(&self) -> usize {
        self.next_line
    }

    /// The number of cells.
    #[inline]
    pub fn len(&self) -> usize {
        self.record.len()
    }

    /// The length without trailing empty cells.
    #[inline]
    pub fn filled_len(&self) -> usize {
        let last = (0..self.len()).rfind(|&column| !self.cell(column).is_empty());
        last.map_or(0, |column| column + 1)
    }

    /// A cell, counted from 0, without its padding or quotes; empty past the end of the row.
    #[inline]
    pub fn cell(&self, column: usize) -> &str {
        self.record.get(column).map_or("", unwrapped)
    }

    /// Each cell, as [`Row::cell`] gives it.
    #[inline]
    pub fn cells(&self) -> impl Iterator<Item = &str> {
        self.record.iter().map(unwrapped)
    }

    /// The lines of each quoted cell after its first. Data among them shows an unclosed quote.
    #[inline]
    pub fn continuations(&self) -> impl Iterator<Item = &str> {
        let broken = self.record.as_slice().contains('\n');
        let cells = self.cells().take(if broken { self.len() } else { 0 });
        cells.flat_map(|cell| cell.lines().skip(1))
    }

    /// The same row with an empty cell before its first.
    #[must_use]
    pub fn shifted(&self) -> Self {
        Self {
            record: std::iter::once("").chain(&self.record).collect(),
            ..*self
        }
    }

    /// The start of the row, to quote in a message.
    pub fn excerpt(&self) -> String {
        let filled: Vec<_> = self.cells().filter(|cell| !cell.is_empty()).collect();
        excerpt(&filled.join(", "))
    }
}

/// Strips padding, single quotes, and the `="…"` that keeps a spreadsheet from converting a cell.
#[inline]
fn unwrapped(cell: &str) -> &str {
    if let [first, .., last] = cell.as_bytes()
        && first.is_ascii_alphanumeric()
        && last.is_ascii_alphanumeric()
    {
        return cell;
    }
    stripped(cell)
}

fn stripped(cell: &str) -> &str {
    let invisible = |c| matches!(c, '\u{FEFF}' | '\u{200B}'..='\u{200F}' | '\u{202A}'..='\u{202E}');
    let cell = cell.trim_matches(|c: char| c.is_whitespace() || invisible(c));
    let formula = cell.strip_prefix("=\"").and_then(|c| c.strip_suffix('"'));
    let quoted = || cell.strip_prefix('\'').map(|c| c.trim_end_matches('\''));
    formula.or_else(quoted).unwrap_or(cell)
}

#[test]
fn plain_lines_are_split_as_the_csv_reader_splits_them() {
    let rows = |text, separator, has_quotes| {
        let table = Delimited {
            text,
            has_quotes,
            start: 0,
            first_line: 2,
            last_line: 7,
            separator,
            joins_times: true,
        };
        let mut rows = table.rows();
        let mut all = Vec::new();
        while let Some(row) = rows.next_row().unwrap() {
            let cells = Vec::from_iter(row.cells().map(str::to_owned));
            all.push((row.start, row.line, row.next_line, cells));
        }
        all
    };
    for text in [
        "",
        "\n\na,b",
        "a,,é \n\n,,\n 1, 2,\n",
        "a b,\n1\n2\n3\n4\n5\n6\n7\n",
    ] {
        for separator in *b", " {
            assert_eq!(
                rows(text, separator, false),
                rows(text, separator, true),
                "{text}"
            );
        }
    }
}
