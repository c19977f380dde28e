//! Runs the stages of reading one file in order, to a series for each chosen column or symbol.

use std::collections::HashMap;

use var_tables::{DateOrder, Text};

use super::columns::{self, Column, Kind};
use super::date_source::{self, DateSource};
use super::decimal_mark::Figure;
use super::fields::Field;
use super::history::History;
use super::layout::Layout;
use super::note::Notes;
use super::origin::Origin;
use super::scan::Scan;
use super::select::{Request, Selection, Selector};
use super::{
    CsvReader, FileError, Note, Problem, Result, Setting, Skipped, date_order, decimal_mark,
    symbols, unadjusted,
};
use crate::adjustment::Adjustment;
use crate::calendar::Calendar;
use crate::resample::Merge;
use crate::table::Table;
use crate::{Convention, Finding, Unit};

/// What one file gives.
#[derive(Default)]
pub(super) struct Extract {
    /// Each on its own days. Those without dates have the same rows.
    pub(super) series: Vec<Table>,
    /// Those of the series that are adjusted closes beside real ones, by name.
    pub(super) adjustments: HashMap<String, Adjustment>,
    /// Rows without dates that only some series have.
    pub(super) dropped: usize,
    pub(super) convention: Convention,
    /// What only the file can show.
    pub(super) findings: Vec<Finding>,
    /// The names of its assets, if assets were asked for by name, or of its tenors.
    pub(super) available: Vec<String>,
    pub(super) notes: Notes,
    /// How to resample, if all are the same field of a download: a week's high is its highest.
    pub(super) merge: Option<Merge>,
    /// How many files it was gathered from.
    pub(super) files: usize,
}

pub(super) fn read(
    origin: &Origin<'_>,
    options: &CsvReader,
    request: &Request<'_>,
) -> Result<Extract> {
    let mut notes = Notes::default();
    let text = origin.text(options, &mut notes)?;
    if options.no_dates
        && let Some(extract) = in_order_of_dates(&text, options, request, notes.clone())
    {
        return Ok(extract);
    }
    read_text(&text, options, request, notes)
}

/// Dates that are to be ignored still show bars, and a file that runs backwards.
fn in_order_of_dates(
    text: &Text,
    options: &CsvReader,
    request: &Request<'_>,
    notes: Notes,
) -> Option<Extract> {
    let mut dated = options.clone();
    (dated.no_dates, dated.newest_first) = (false, false);
    let mut extract = read_text(text, &dated, request, notes).ok()?;
    let first = extract.series.first()?.calendar().clone();
    if first.times().is_some() {
        return Some(extract);
    }
    let in_step = extract.series.iter().all(|one| *one.calendar() == first);
    let undated = |one: Table| one.with_calendar(Calendar::Undated).ok();
    extract.series = extract
        .series
        .into_iter()
        .map(undated)
        .collect::<Option<_>>()?;
    (in_step && extract.notes.0.contains(&Note::Reversed)).then_some(extract)
}

fn read_text(
    text: &Text,
    options: &CsvReader,
    request: &Request<'_>,
    mut notes: Notes,
) -> Result<Extract> {
    let layout = &Layout::find(text.split()?, options, &mut notes)?;
    let columns = &columns::describe(layout)?;
    let dates = date_source::find(layout, columns, options, &mut notes)?;
    let order = match (options.date_order, dates) {
        (None, Some(dates)) => date_order::find(layout, dates, &mut notes),
        (stated, _) => Ok(stated),
    };
    let attempt = |codes| {
        let mut notes = notes.clone();
        let selector = Selector {
            layout,
            columns,
            dates,
            options,
            request,
            codes,
        };
        let (selection, available) = selector.select(&mut notes)?;
        let file = File {
            layout,
            columns,
            dates,
            order: order.clone()?,
            holds_rates: request.tenors,
            options,
        };
        let extract = file.extract(&selection, request, notes)?;
        Ok(Extract {
            available,
            ..extract
        })
    };

    // Codes under an unknown name show only in that dates repeat, or a name is not found.
    let outcome: Result<Extract> = attempt(None);
    let is_doubtful = match &outcome {
        Ok(extract) => extract.series.is_empty() || extract.notes.skipped(Skipped::Duplicate),
        Err(error) => {
            matches!(
                error.setting(),
                Some(Setting::Column | Setting::Symbol | Setting::Duplicates)
            ) || matches!(error.problem(), Problem::DuplicateDate { .. })
        }
    };
    match dates
        .filter(|_| is_doubtful && !request.tenors)
        .map(|it| symbols::by_repeats(layout, columns, it))
    {
        Some(Ok(Some(codes))) => attempt(Some(codes)),
        _ => outcome.map_err(|error| blame_symbols(error, layout, columns)),
    }
}

/// A file whose table and dates have been found.
struct File<'a> {
    layout: &'a Layout<'a>,
    columns: &'a [Column<'a>],
    dates: Option<DateSource>,
    order: Option<DateOrder>,
    holds_rates: bool,
    options: &'a CsvReader,
}

impl File<'_> {
    fn extract(
        &self,
        selection: &Selection,
        request: &Request<'_>,
        notes: Notes,
    ) -> Result<Extract> {
        if selection.names.is_empty() {
            return Ok(Extract::default());
        }
        let mut extract = self.series(selection, request.prices, notes)?;
        if request.prices && !self.options.unchecked {
            let lenient = self.options.clone().skip_malformed();
            let file = File {
                options: &lenient,
                ..*self
            };
            let read = |other: &Selection| file.series(other, false, Notes::default()).ok();
            let found = unadjusted::find(&extract.series, selection, self.columns, |it| {
                Some(read(it)?.series)
            });
            extract.findings.extend(found);
        }
        Ok(extract)
    }

    fn series(&self, selection: &Selection, prices: bool, mut notes: Notes) -> Result<Extract> {
        let Self {
            layout,
            columns,
            dates,
            order,
            holds_rates,
            options,
        } = *self;
        let mark = match options.decimal_mark {
            Some(stated) => stated,
            None => {
                let mut chosen = selection.columns.clone();
                chosen.sort_unstable();
                decimal_mark::find(layout, dates, order, &mut notes, |row, at| {
                    let is_chosen = chosen.binary_search(&at).is_ok();
                    is_chosen.then(|| match holds_rates {
                        true => Figure::Small(row.cell(at)),
                        false => Figure::Any(row.cell(at)),
                    })
                })?
            }
        };
        let scan = Scan::new(
            layout,
            columns,
            selection,
            options,
            (dates, order),
            mark,
            prices,
        );
        let (timelines, histories, findings) = scan.run(&mut notes)?;
        let (mut series, mut dropped) = (Vec::new(), 0);
        let mut adjustments = HashMap::new();
        for (timeline, names) in timelines
            .into_iter()
            .zip(selection.names.chunks(selection.columns.len()))
        {
            let own = timeline.into_series(names, dates.is_some(), options, &mut notes)?;
            series.extend(own.series);
            adjustments.extend(own.adjustments);
            dropped += own.dropped;
        }
        let first = &columns[selection.columns[0]];
        let is_common = |field: &Field| {
            let mut fields = selection.columns.iter().map(|&at| columns[at].field);
            fields.all(|it| it == Some(*field)) && first.sibling(columns, Field::Close).is_some()
        };
        Ok(Extract {
            series,
            adjustments,
            dropped,
            convention: convention(&histories, &mut notes),
            findings,
            available: Vec::new(),
            files: 1,
            merge: first.field.filter(is_common).and_then(Field::merge),
            notes,
        })
    }
}

/// Two values for one date in rows with different labels are two symbols, not a duplicate.
fn blame_symbols(error: FileError, layout: &Layout<'_>, columns: &[Column<'_>]) -> FileError {
    let (&Problem::DuplicateDate { other_line, .. }, Some(line)) = (error.problem(), error.line())
    else {
        return error;
    };
    let mut pair = Vec::new();
    let surveyed = layout.survey(|row| {
        if row.line() == other_line || row.line() == line {
            pair.push(row.clone());
        }
        row.line() < line
    });
    let (Ok(()), [one, other]) = (surveyed, pair.as_slice()) else {
        return error;
    };
    let is_label = |cell: &str| cell.starts_with(char::is_alphabetic);
    let text = columns.iter().filter(|column| column.kind == Kind::Text);
    let mut cells = text.map(|column| (one.cell(column.position), other.cell(column.position)));
    match cells.any(|(a, b)| a != b && is_label(a) && is_label(b)) {
        true => error.settled_by(Setting::Symbol),
        false => error,
    }
}

/// Percent signs show the unit of returns, though never their kind.
fn convention(histories: &[History], notes: &mut Notes) -> Convention {
    if histories.iter().any(History::is_percent) {
        notes.add(Note::Percent);
    }
    match histories.iter().all(History::is_percent) {
        true => Convention::default().with_unit(Unit::Percent),
        false => Convention::default(),
    }
}
