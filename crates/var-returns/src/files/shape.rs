//! Checks that a row's cells line up with the table's columns.

use std::ops::Range;

use var_tables::{Row, Spelling, WrittenDate};

use super::Problem;
use super::columns::{Column, Kind};
use super::layout::Layout;

/// What the cells of a row must line up with.
pub(super) struct Shape {
    /// The table's columns, and the cells a row may have with trailing empty ones.
    columns: usize,
    longest: usize,
    /// Cells up to the last column of numbers.
    shortest: usize,
    /// Other columns of dates that stand at the head of chosen columns.
    pub(super) rival_dates: Vec<usize>,
}

impl Shape {
    /// `span` runs from the column of dates, if the reader chose it, to the last chosen column.
    pub(super) fn of(
        layout: &Layout<'_>,
        columns: &[Column<'_>],
        span: Option<Range<usize>>,
    ) -> Self {
        let is_numeric = |column: &Column<'_>| column.kind == Kind::Numbers;
        let header = layout.header.row.as_ref();
        let overrun = header.filter(|header| layout.row_len > header.len());

        let mut rival_dates = Vec::new();
        if let Some(span) = span {
            let between = columns.get(span).unwrap_or_default().iter();
            let later = between.skip_while(|column| !is_numeric(column));
            let rivals = later.filter(|column| column.kind == Kind::Dates(Spelling::Written));
            rival_dates.extend(rivals.map(|column| column.position));
        }
        Self {
            columns: overrun.map_or(columns.len(), Row::filled_len),
            longest: layout.row_len.max(columns.len()),
            shortest: columns
                .iter()
                .rposition(is_numeric)
                .map_or(0, |last| last + 1),
            rival_dates,
        }
    }

    pub(super) fn check(&self, row: &Row) -> Result<(), Problem> {
        let filled = row.filled_len();
        let long = filled > self.columns || row.len() > self.longest && filled > self.shortest;
        // A date alone is a day without values.
        let date_alone = || filled == 1 && WrittenDate::parse(row.cell(0)).is_some();
        if long || row.len() < self.shortest && !date_alone() {
            let (found, expected) = (row.len(), self.columns);
            return Err(Problem::RowLength { found, expected });
        }
        Ok(())
    }
}
