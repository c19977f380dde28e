//! Rows of text among the data: comments, a footer, damage, or the start of another table.

use var_tables::{DateName, Row, excerpt, is_missing};

use super::columns::{Column, name_at};
use super::key::is_comment;
use super::layout::Layout;
use super::note::Notes;
use super::words::has_digit;
use super::{FileError, Problem, Setting, Skipped};

/// The rows of text since the last row of data. They are a footer unless more data follows.
pub(super) struct Interlude<'a> {
    layout: &'a Layout<'a>,
    columns: &'a [Column<'a>],
    /// The cell that marked the table's first row as data.
    first_key: Option<String>,
    first_line: usize,
    rows: usize,
    has_title: bool,
    header_line: Option<usize>,
    /// The first row that cannot be passed over inside the table.
    objection: Option<FileError>,
}

impl<'a> Interlude<'a> {
    pub(super) fn new(layout: &'a Layout<'a>, columns: &'a [Column<'a>]) -> Self {
        Self {
            layout,
            columns,
            first_key: None,
            first_line: 0,
            rows: 0,
            has_title: false,
            header_line: None,
            objection: None,
        }
    }

    pub(super) fn add(&mut self, row: &Row) {
        if self.rows == 0 {
            (self.first_line, self.has_title, self.header_line) = (row.line(), false, None);
        }
        self.rows += 1;
        if self.is_header(row) {
            self.header_line = Some(row.line());
        } else {
            self.has_title |= self.header_line.is_none() && !is_comment(row);
        }
        if self.objection.is_none() {
            self.objection = self.objection(row).map(|problem| problem.at(row.line()));
        }
    }

    /// The line of the header, if `row` starts a table with a title and dates of its own.
    pub(super) fn next_table(&mut self, row: &Row) -> Option<usize> {
        let key = row.cell(self.layout.key.column);
        let first = self.first_key.get_or_insert_with(|| key.to_owned());
        let is_titled = self.rows > 0 && self.has_title;
        self.header_line.filter(|_| {
            is_titled && (key == first || key.len() + 2 <= first.len() && key.len() <= 6)
        })
    }

    /// Ends it as data follows, with the error and the number of rows if it cannot be passed over.
    pub(super) fn close(&mut self, notes: &mut Notes) -> Option<(FileError, usize)> {
        let rows = Some(std::mem::take(&mut self.rows)).filter(|&rows| rows > 0)?;
        let Some(error) = self.objection.take() else {
            notes.skip_many(Skipped::Comment, self.first_line, rows);
            return None;
        };
        // Stopping at a stray remark would lose the rest of the table.
        let error = match (self.header_line, error.problem()) {
            (Some(_), _) => error.suggesting(Setting::LastLine, self.first_line - 1),
            (None, Problem::Interrupted { .. }) => error.settled_by(Setting::SkipMalformed),
            (None, _) => error,
        };
        Some((error, rows))
    }

    pub(super) fn end(self, notes: &mut Notes) {
        if self.rows > 0 {
            notes.skip_many(Skipped::Footer, self.first_line, self.rows);
        }
    }

    /// Whether the row heads the dates as the header does, with names beside that.
    fn is_header(&self, row: &Row) -> bool {
        let key = self.layout.key;
        let heading = row.cell(key.column);
        let own = self.layout.header.row.as_ref();
        let is_like = own.is_some_and(|own| own.cell(key.column) == heading);
        let has_names = !key.dated && own.is_some_and(|own| own.filled_len() == row.filled_len());
        row.filled_len() > 1 && (is_like || has_names || DateName::of(heading) != DateName::No)
    }

    /// Why a row of text cannot stand between rows of data.
    fn objection(&self, row: &Row) -> Option<Problem> {
        let key = self.layout.key;
        let header = self.layout.header.row.as_ref();
        let is_heading = key.dated && row.filled_len() == 1 && !has_digit(row.cell(0));
        let is_header = header.is_some_and(|header| header.cells().eq(row.cells()));
        if is_heading || is_header || is_comment(row) || row.cells().all(is_missing) {
            return None;
        }
        let (text, column) = (
            excerpt(row.cell(key.column)),
            name_at(self.columns, key.column),
        );
        Some(match (key.dated, row.cells().any(has_digit)) {
            (true, true) => Problem::BadDate { text, column },
            (false, has_digits) if has_digits || row.len() == 1 => {
                Problem::BadNumber { text, column }
            }
            _ => Problem::Interrupted {
                text: row.excerpt(),
            },
        })
    }
}
