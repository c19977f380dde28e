//! Writes typed cells as text that can be read in only one way.

use std::fmt::{Display, Write};

use jiff::civil::{DateTime, Time};

use crate::error::Result;
use crate::limits::{MAX_COLUMNS, MAX_LINES, check_size, within};

/// Cells in the order of reading. Each row is a line, so that errors give the sheet's row number.
#[derive(Default)]
pub(super) struct Grid {
    text: String,
    row: usize,
    column: usize,
    /// The most cells in a row so far. Shorter rows are padded, as a spreadsheet does.
    width: usize,
}

impl Grid {
    /// Moves on to a cell, counted from 0, that lies after those written.
    pub(super) fn seek(&mut self, row: usize, column: usize) -> Result<&mut Self> {
        within("lines", row, MAX_LINES)?;
        within("columns", column, MAX_COLUMNS)?;
        if row > self.row {
            self.pad(self.width);
            self.text.extend(std::iter::repeat_n('\n', row - self.row));
            self.row = row;
            self.column = 0;
        }
        self.pad(column);
        self.width = self.width.max(column);
        check_size(self.text.len())?;
        Ok(self)
    }

    fn pad(&mut self, column: usize) {
        let missing = column.saturating_sub(self.column);
        self.text.extend(std::iter::repeat_n(',', missing));
        self.column += missing;
    }

    pub(super) fn text(&mut self, text: &str) {
        let one_line = text.replace(['\r', '\n'], " ").replace('"', "\"\"");
        self.text.extend(["\"", &one_line, "\""]);
    }

    pub(super) fn number(&mut self, number: impl Display) {
        let start = self.text.len();
        let _ = write!(self.text, "{number}");
        // The point in 1.234 could pass for a separator of thousands.
        if let [.., b'.', _, _, _] = self.text.as_bytes()[start..] {
            self.text.push('0');
        }
    }

    /// A fraction in percent. Moving the point loses no digit, as multiplying would.
    #[cfg(feature = "workbooks")]
    pub(super) fn percent(&mut self, fraction: f64) {
        let moved = format!("{fraction}e2").parse();
        self.number(moved.unwrap_or(100.0 * fraction));
        self.text.push('%');
    }

    /// A moment on a clock that is `offset` ahead of UTC.
    #[cfg(feature = "parquet")]
    pub(super) fn zoned(&mut self, moment: DateTime, offset: jiff::tz::Offset) {
        let sign = if offset.is_negative() { '-' } else { '+' };
        let minutes = offset.seconds().abs() / 60;
        let _ = write!(
            self.text,
            "{moment}{sign}{:02}:{:02}",
            minutes / 60,
            minutes % 60
        );
    }

    pub(super) fn moment(&mut self, moment: DateTime) {
        let _ = match moment.time() == Time::midnight() {
            true => write!(self.text, "{}", moment.date()),
            false => write!(self.text, "{moment}"),
        };
    }

    pub(super) fn finish(mut self) -> Result<String> {
        self.pad(self.width);
        check_size(self.text.len())?;
        Ok(self.text)
    }
}
