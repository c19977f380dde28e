//! The pass over the data that turns cells into dates and values.

use std::collections::HashMap;

use super::columns::{Column, DateSource};
use super::date::{ORDERS, WrittenDate};
use super::error::{excerpt, within};
use super::history::{History, under_other_mark};
use super::layout::{Layout, is_comment};
use super::note::Notes;
use super::number::Number;
use super::rows::Row;
use super::select::Selection;
use super::shape::Shape;
use super::timeline::{Stamp, Timeline};
use super::words::{has_digit, is_missing};
use super::{
    CsvReader, DateOrder, DecimalMark, FileError, MAX_VALUES, Problem, Result, Setting, Skipped,
};

pub(super) struct Scan<'a> {
    pub(super) layout: &'a Layout<'a>,
    pub(super) columns: &'a [Column<'a>],
    pub(super) selection: &'a Selection,
    pub(super) options: &'a CsvReader,
    pub(super) dates: Option<DateSource>,
    pub(super) order: Option<DateOrder>,
    pub(super) mark: DecimalMark,
    pub(super) prices: bool,
}

/// Rows of text since the last row of data. They are a footer unless more data follows.
struct Gap {
    first_line: usize,
    rows: usize,
    /// The first row that cannot be passed over inside the table.
    objection: Option<FileError>,
}

impl Scan<'_> {
    /// A timeline for each symbol, or a single one, and the history of each series.
    pub(super) fn run(&self, notes: &mut Notes) -> Result<(Vec<Timeline>, Vec<History>)> {
        let symbols = self.selection.symbols.as_ref();
        let index: HashMap<&str, usize> = symbols
            .map(|(_, names)| names.iter().map(String::as_str).zip(0..).collect())
            .unwrap_or_default();
        let width = self.selection.columns.len();
        let count = symbols.map_or(1, |(_, names)| names.len());
        let mut timelines = vec![Timeline::new(width); count];
        let mut histories = vec![History::default(); width * count];
        let shape = Shape::of(self);

        let (mut rows, mut gap, mut read) = (self.layout.data.rows(), None, 0);
        let mut values = Vec::with_capacity(width);
        while let Some(row) = rows.next_row()? {
            self.layout
                .key
                .check_quotes(row, self.layout.data.separator)?;
            if !self.layout.key.marks_data(row) {
                self.widen(&mut gap, row);
                continue;
            }
            if let Some(gap) = gap.take() {
                self.close(gap, notes)?;
            }
            let series = match symbols {
                None => 0,
                Some((column, _)) => match index.get(row.cell(*column)) {
                    Some(&series) => series,
                    None if row.cell(*column).is_empty() => {
                        self.refuse(Problem::NoSymbol.at(row.line), 1, notes)?;
                        continue;
                    }
                    None => continue,
                },
            };
            read += 1;

            within("values to read", read * width, MAX_VALUES)?;
            let histories = &mut histories[series * width..][..width];
            match self.read_row(row, &shape, histories, &mut values) {
                Ok(None) => notes.skip(Skipped::Missing, row.line),
                Ok(Some(stamp)) => timelines[series].push(stamp, &values),
                Err(problem) => self.refuse(problem.at(row.line), 1, notes)?,
            }
        }
        if let Some(gap) = gap {
            notes.skip_many(Skipped::Footer, gap.first_line, gap.rows);
        }
        Ok((timelines, histories))
    }

    /// Fails with `error`, unless it is of a kind that the caller asked to skip.
    fn refuse(&self, error: FileError, rows: usize, notes: &mut Notes) -> Result<()> {
        let skippable = error.setting() == Some(Setting::SkipMalformed);
        match error.line() {
            Some(line) if skippable && self.options.skip_malformed => {
                notes.skip_many(Skipped::Malformed, line, rows);
                Ok(())
            }
            _ => Err(error),
        }
    }

    fn widen(&self, gap: &mut Option<Gap>, row: &Row) {
        let gap = gap.get_or_insert(Gap {
            first_line: row.line,
            rows: 0,
            objection: None,
        });
        gap.rows += 1;
        if gap.objection.is_none() {
            gap.objection = self.objection(row).map(|problem| problem.at(row.line));
        }
    }

    fn close(&self, gap: Gap, notes: &mut Notes) -> Result<()> {
        match gap.objection {
            Some(error) => return self.refuse(error, gap.rows, notes),
            None => notes.skip_many(Skipped::Comment, gap.first_line, gap.rows),
        }
        Ok(())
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
        let (text, column) = self.quote(row, key.column);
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

    /// Fills `values`, NaN where missing, and gives the row's stamp unless all are.
    fn read_row(
        &self,
        row: &Row,
        shape: &Shape,
        histories: &mut [History],
        values: &mut Vec<f64>,
    ) -> Result<Option<Stamp>, Problem> {
        shape.check(row)?;
        values.clear();
        for (&column, history) in self.selection.columns.iter().zip(histories) {
            values.push(self.value(row, column, history)?);
        }
        if values.iter().all(|value| value.is_nan()) {
            return Ok(None);
        }
        let Some(dates) = self.dates else {
            return Ok(Some(Stamp::undated(row.line)));
        };
        let own = dates.columns()[0];
        if let Some(&other) = shape
            .rival_dates
            .iter()
            .find(|&&c| row.cell(c) != row.cell(own))
        {
            let [one, other] = [own, other].map(|column| self.columns[column].full_name());
            return Err(Problem::SeveralDateColumns { one, other });
        }
        let stamp = dates
            .read(row)
            .and_then(|written| Some(Stamp::new(self.date(&written)?, &written, row.line)));
        let (text, column) = match stamp {
            Some(stamp) => return Ok(Some(stamp)),
            None => self.quote(row, own),
        };
        Err(Problem::BadDate { text, column })
    }

    fn date(&self, written: &WrittenDate) -> Option<crate::Date> {
        match self.order.or(written.order) {
            Some(order) => written.in_order(order),
            // A stray spelling among plain dates is read only if it can mean one thing.
            None => {
                let mut dates = ORDERS.iter().filter_map(|&order| written.in_order(order));
                dates
                    .next()
                    .filter(|&first| dates.all(|date| date == first))
            }
        }
    }

    fn value(&self, row: &Row, column: usize, history: &mut History) -> Result<f64, Problem> {
        let cell = row.cell(column);
        let mut markers = self.options.missing.iter().chain(&self.layout.missing);
        let number = match Number::parse(cell, self.mark) {
            _ if markers.any(|marker| marker == cell) => return Ok(f64::NAN),
            Some(number) => number,
            None if is_missing(cell) => return Ok(f64::NAN),
            None => {
                let (text, column) = self.quote(row, column);
                return Err(Problem::BadNumber { text, column });
            }
        };
        if !history.accepts_unit(number) {
            let (text, column) = self.quote(row, column);
            return Err(Problem::MixedUnits { text, column });
        }
        if self.prices && self.options.decimal_mark.is_none() {
            let otherwise = under_other_mark(cell, number.value, self.mark);
            if !history.accepts_step(number.value, otherwise) {
                let (text, column) = self.quote(row, column);
                return Err(Problem::AmbiguousNumber { text, column });
            }
        }
        Ok(number.value)
    }

    /// A cell and its column's name, for a message.
    fn quote(&self, row: &Row, column: usize) -> (String, String) {
        let name = self.columns.get(column).map(Column::full_name);
        let name = name.unwrap_or_else(|| format!("column {}", column + 1));
        (excerpt(row.cell(column)), name)
    }
}
