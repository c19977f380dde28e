//! The pass over the data that turns cells into dates and values.

use std::collections::HashMap;

use var_tables::words::fold;
use var_tables::{DateOrder, DecimalMark, Number, Row, excerpt, is_missing, is_number};

use super::columns::{Column, name_at};
use super::date_source::{DateSource, DaySource};
use super::history::{History, under_other_mark};
use super::interlude::Interlude;
use super::layout::Layout;
use super::malformed::Malformed;
use super::note::Notes;
use super::select::Selection;
use super::shape::Shape;
use super::timeline::{Stamp, Timeline};
use super::{CsvReader, FileError, Note, Problem, Result, Setting, Skipped};
use crate::error::file::within;
use crate::{Finding, FindingKind};

/// The most values read from a file: rows times chosen columns.
pub const MAX_VALUES: usize = 20_000_000;

pub(super) struct Scan<'a> {
    layout: &'a Layout<'a>,
    columns: &'a [Column<'a>],
    selection: &'a Selection,
    options: &'a CsvReader,
    dates: Option<DateSource>,
    order: Option<DateOrder>,
    mark: DecimalMark,
    prices: bool,
    /// The markers of missing values, as text and as numbers.
    markers: Vec<(&'a str, Option<f64>)>,
    /// The prices are CRSP's, whose sign is a mark.
    unsigned: bool,
    /// The column of each chosen one's real close. It is empty if none has one.
    closes: Vec<Option<usize>>,
}

/// What the rows so far have given.
struct Progress {
    timelines: Vec<Timeline>,
    histories: Vec<History>,
    malformed: Malformed,
    /// The date of the last sound row before the first malformed one.
    sound_until: Option<crate::Date>,
}

impl<'a> Scan<'a> {
    pub(super) fn new(
        layout: &'a Layout<'a>,
        columns: &'a [Column<'a>],
        selection: &'a Selection,
        options: &'a CsvReader,
        (dates, order): (Option<DateSource>, Option<DateOrder>),
        mark: DecimalMark,
        prices: bool,
    ) -> Self {
        let number = |text: &str| Number::parse(text, mark).or(Number::parse(text, mark.other()));
        let markers = options.missing.iter().chain(&layout.missing);
        let is_crsp = |&at: &usize| matches!(&*fold(&columns[at].name.full), "prc" | "dlyprc");
        let chosen = selection.columns.iter();
        let mut closes = Vec::from_iter(chosen.map(|&at| columns[at].real_close(columns)));
        if !prices || closes.iter().all(Option::is_none) {
            closes.clear();
        }
        Self {
            closes,
            markers: markers
                .map(|it| (it.as_str(), number(it).map(|it| it.value)))
                .collect(),
            unsigned: prices && selection.columns.iter().all(is_crsp),
            layout,
            columns,
            selection,
            options,
            dates,
            order,
            mark,
            prices,
        }
    }

    /// A timeline for each symbol, or a single one; the history of each series; and a finding if
    /// many rows were skipped.
    pub(super) fn run(
        &self,
        notes: &mut Notes,
    ) -> Result<(Vec<Timeline>, Vec<History>, Vec<Finding>)> {
        let width = self.selection.columns.len();
        let count = self.selection.names.len() / width;
        let mut progress = Progress {
            timelines: vec![Timeline::new(width); count],
            histories: vec![History::default(); width * count],
            malformed: Malformed::default(),
            sound_until: None,
        };
        let outcome = self.read_rows(&mut progress, notes);
        let Progress {
            malformed,
            sound_until,
            ..
        } = progress;
        if malformed.first.is_some() && !self.options.skip_malformed {
            // Skipping rows would only lead on to the other error.
            let hopeless = |error: FileError| {
                if outcome.is_err() {
                    error.settled_by(None)
                } else {
                    error
                }
            };
            return Err(malformed
                .into_error()
                .map_or(Problem::NoData.into(), hopeless));
        }
        outcome?;
        if progress.histories.iter().any(|history| history.lost_signs) {
            notes.add(Note::DroppedSigns);
        }
        let lost = malformed
            .first
            .as_ref()
            .filter(|_| malformed.are_many())
            .map(|first| {
                let name = &self.selection.names[0];
                let after = sound_until
                    .map(|date| format!(", after {date}"))
                    .unwrap_or_default();
                Finding {
                    kind: FindingKind::LostRows,
                    column: Some(name.clone()),
                    date: sound_until,
                    message: format!(
                        "`{name}`{after}: {} rows were skipped as malformed, the first at {}",
                        malformed.count,
                        first.cause()
                    ),
                    remedy: None,
                }
            });
        Ok((progress.timelines, progress.histories, Vec::from_iter(lost)))
    }

    fn read_rows(&self, progress: &mut Progress, notes: &mut Notes) -> Result<()> {
        let symbols = self.selection.symbols.as_ref();
        let index: HashMap<&str, usize> = symbols
            .map(|(_, names)| names.iter().map(String::as_str).zip(0..).collect())
            .unwrap_or_default();
        let (key, width) = (self.layout.key, self.selection.columns.len());
        let shape = self.shape();

        let (mut rows, mut read) = (self.layout.data.rows(), 0);
        let mut interlude = Interlude::new(self.layout, self.columns);
        let mut values = Vec::with_capacity(width);
        while let Some(row) = rows.next_row()? {
            key.check_quotes(row, self.layout.data.separator())?;
            if !key.marks_data(row) {
                interlude.add(row);
                continue;
            }
            if let Some(line) = interlude.next_table(row) {
                notes.add(Note::LaterTable(line));
                return Ok(());
            }
            if let Some((error, rows)) = interlude.close(notes) {
                self.refuse(error, rows, progress, notes)?;
            }
            let series = match symbols {
                None => 0,
                Some((column, _)) => match index.get(row.cell(*column)) {
                    Some(&series) => series,
                    None if row.cell(*column).is_empty() => {
                        self.refuse(Problem::NoSymbol.at(row.line()), 1, progress, notes)?;
                        continue;
                    }
                    None => continue,
                },
            };
            read += 1;

            within("values to read", read * width, MAX_VALUES)?;
            let histories = &mut progress.histories[series * width..][..width];
            match self.read_row(row, &shape, histories, &mut values) {
                Ok(None) => notes.skip(Skipped::Missing, row.line()),
                Ok(Some(stamp)) => {
                    progress.timelines[series].push(stamp, &values, self.real_closes(row));
                    progress.malformed.add_sound();
                    if progress.malformed.count == 0 {
                        progress.sound_until = self.dates.map(|_| stamp.date);
                    }
                }
                Err(problem) => self.refuse(advised(problem.at(row.line())), 1, progress, notes)?,
            }
        }
        interlude.end(notes);
        Ok(())
    }

    fn shape(&self) -> Shape {
        let last_chosen = self.selection.columns.iter().copied().max().unwrap_or(0);
        let span = match (self.dates.map(|dates| dates.day), &self.options.date_column) {
            (Some(DaySource::Column(own, _)), None) => Some(own..last_chosen),
            _ => None,
        };
        Shape::of(self.layout, self.columns, span)
    }

    /// Counts rows that can be skipped, and fails on any other.
    fn refuse(
        &self,
        error: FileError,
        rows: usize,
        progress: &mut Progress,
        notes: &mut Notes,
    ) -> Result<()> {
        let (Some(line), Some(Setting::SkipMalformed)) = (error.line(), error.setting()) else {
            return Err(error);
        };
        notes.skip_many(Skipped::Malformed, line, rows);
        progress.malformed.add(error, rows);
        Ok(())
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
        // A value may have slipped into the cell of the date.
        let is_damaged = |dates: DateSource| {
            let cell = row.cell(dates.first_column());
            dates.read(row).is_none()
                && cell.split_whitespace().filter(|it| is_number(it)).count() > 1
        };
        if values.iter().all(|value| value.is_nan()) && !self.dates.is_some_and(is_damaged) {
            return Ok(None);
        }
        let Some(dates) = self.dates else {
            return Ok(Some(Stamp::undated(row.line())));
        };
        let own = dates.first_column();
        if let Some(&other) = shape
            .rival_dates
            .iter()
            .rev()
            .find(|&&c| row.cell(c) != row.cell(own))
        {
            let [one, other] = [own, other].map(|column| self.columns[column].full_name());
            return Err(Problem::SeveralDateColumns { one, other });
        }
        let stamp = dates.read(row).and_then(|written| {
            Some(Stamp::new(
                written.resolve(self.order)?,
                &written,
                row.line(),
            ))
        });
        let (text, column) = match stamp {
            Some(stamp) => return Ok(Some(stamp)),
            None => self.quote(row, own),
        };
        Err(Problem::BadDate { text, column })
    }

    fn value(&self, row: &Row, column: usize, history: &mut History) -> Result<f64, Problem> {
        let cell = row.cell(column);
        let parsed = Number::parse(cell, self.mark);
        let is_marker = |&(text, value): &(&str, Option<f64>)| {
            text == cell || value.is_some() && value == parsed.map(|number| number.value)
        };
        let number = match parsed {
            _ if self.markers.iter().any(is_marker) => return Ok(f64::NAN),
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
        if self.unsigned && number.value < 0.0 {
            history.lost_signs = true;
            return Ok(-number.value);
        }
        Ok(number.value)
    }

    /// NaN stands for one that is missing or malformed, which no return depends on.
    fn real_closes(&self, row: &Row) -> impl Iterator<Item = f64> {
        let close = |column: usize| {
            let value = Number::parse(row.cell(column), self.mark)?.value;
            let is_marker = self.markers.iter().any(|marker| marker.1 == Some(value));
            (!is_marker).then_some(value)
        };
        self.closes
            .iter()
            .map(move |column| column.and_then(close).unwrap_or(f64::NAN))
    }

    /// A cell and its column's name, for a message.
    fn quote(&self, row: &Row, column: usize) -> (String, String) {
        (excerpt(row.cell(column)), name_at(self.columns, column))
    }
}

/// What the row itself shows about the option that settles it.
fn advised(error: FileError) -> FileError {
    match error.problem().clone() {
        Problem::SeveralDateColumns { other, .. } => error.suggesting(Setting::DateColumn, other),
        // The mark changes its meaning within the column, so neither choice reads it rightly.
        Problem::AmbiguousNumber { .. } => error.settled_by(None),
        _ => error,
    }
}
