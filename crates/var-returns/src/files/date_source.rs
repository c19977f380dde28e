//! Finds which columns hold the dates and times, and how they write them.

use var_tables::words::{fold, listed};
use var_tables::{DateName, DateOrder, Row, Spelling, TimeOfDay, WrittenDate, excerpt};

use super::columns::{Column, Kind};
use super::layout::Layout;
use super::names::one_named;
use super::note::Notes;
use super::{CsvReader, FileError, Note, Problem, Result, Setting};
use crate::Date;

/// The days from which spreadsheets, Stata and SAS, and R count.
const DAY_ZEROS: [Date; 3] = [
    Spelling::SPREADSHEET_ZERO,
    Date::constant(1960, 1, 1),
    Date::constant(1970, 1, 1),
];

const YEAR: &str = "year yr yyyy jahr annee ano anno 年";
const MONTH: &str = "month mon mo mm mth monat mois mes mese 月";
const DAY: &str = "day dd dy tag jour dia giorno 日";
const TIME: &str = "time hour hr zeit uhrzeit heure hora время 时间 時刻";

/// Where the dates are.
#[derive(Clone, Copy)]
pub(super) struct DateSource {
    pub(super) day: DaySource,
    /// A column of its own for the time of day, and the digits in one that has no colon.
    time: Option<(usize, usize)>,
}

#[derive(Clone, Copy)]
pub(super) enum DaySource {
    Column(usize, Spelling),
    /// The columns of the year, the month and perhaps the day.
    Parts(usize, usize, Option<usize>),
}

impl DateSource {
    pub(super) fn first_column(self) -> usize {
        let (DaySource::Column(column, _) | DaySource::Parts(column, ..)) = self.day;
        column
    }

    pub(super) fn uses(self, column: usize) -> bool {
        let is_part = matches!(self.day, DaySource::Parts(_, month, day) if month == column || day == Some(column));
        is_part || column == self.first_column() || self.time.is_some_and(|it| it.0 == column)
    }

    pub(super) fn read(self, row: &Row) -> Option<WrittenDate> {
        let mut date = match self.day {
            DaySource::Column(column, spelling) => spelling.parse(row.cell(column)),
            DaySource::Parts(year, month, day) => {
                let day = day.map_or("1", |day| row.cell(day));
                WrittenDate::parse(&[row.cell(year), row.cell(month), day].join("-"))
            }
        }?;
        if let Some((column, digits)) = self.time
            && let Some(time) = TimeOfDay::parse(row.cell(column), digits)
        {
            date = date.with_time(time);
        }
        Some(date)
    }
}

pub(super) fn find(
    layout: &Layout<'_>,
    columns: &[Column<'_>],
    options: &CsvReader,
    notes: &mut Notes,
) -> Result<Option<DateSource>> {
    if options.no_dates {
        return Ok(None);
    }
    let dated = |day| {
        let mut source = DateSource { day, time: None };
        source.time = time_column(columns, source);
        Ok(Some(source))
    };
    let (column, mut spelling) = if let Some(name) = &options.date_column {
        let column = one_named(columns, name).map_err(|e| e.settled_by(Setting::DateColumn))?;
        match (column.kind, column.numeric_spelling(), options.day_zero) {
            (Kind::Dates(spelling), ..) | (_, Some(spelling), _) => (column, spelling),
            (Kind::Numbers, _, Some(zero)) => (column, Spelling::Serial(zero)),
            _ => return Err(unknown(layout, column)),
        }
    } else if let Some(found) = likeliest(columns, notes) {
        found
    } else if let Some(parts) = parts(columns) {
        return dated(parts);
    } else if let Some(column) = columns.iter().find(|c| holds_unknown_dates(c)) {
        match (column.kind, options.day_zero) {
            (Kind::Numbers, Some(zero)) => (column, Spelling::Serial(zero)),
            _ => return Err(unknown(layout, column)),
        }
    } else {
        let mut named = columns.iter().filter(|it| it.name.dates != DateName::No);
        named.try_for_each(Column::require_calculated)?;
        notes.add(Note::NoDates);
        return Ok(None);
    };
    match spelling {
        Spelling::Serial(_) => spelling = day_numbers(layout, column, options, notes)?,
        Spelling::Unix => notes.add(Note::UnixDates),
        _ => {}
    }
    dated(DaySource::Column(column.position, spelling))
}

/// The first and the last cell of a column.
fn ends(layout: &Layout<'_>, column: &Column<'_>) -> Result<[String; 2]> {
    let mut last = String::new();
    layout.survey(|row| {
        if !row.cell(column.position).is_empty() {
            row.cell(column.position).clone_into(&mut last);
        }
        true
    })?;
    Ok([column.examples.first().cloned().unwrap_or_default(), last])
}

/// Numbers of days are a spreadsheet's, unless another count keeps them off the weekends.
fn day_numbers(
    layout: &Layout<'_>,
    column: &Column<'_>,
    options: &CsvReader,
    notes: &mut Notes,
) -> Result<Spelling> {
    let date = |zero, cell: &String| {
        Spelling::Serial(zero)
            .parse(cell)?
            .in_order(DateOrder::YearFirst)
    };
    let fits = |&zero: &Date| {
        let mut dates = column.examples.iter().filter_map(|cell| date(zero, cell));
        dates.all(|date| date.weekday() as u8 <= 5 && date.year() < 2050)
    };
    let by_weekdays = DAY_ZEROS
        .into_iter()
        .find(fits)
        .filter(|_| column.examples.len() >= 10);
    let zero = options
        .day_zero
        .or(by_weekdays)
        .unwrap_or(Spelling::SPREADSHEET_ZERO);
    if zero == Spelling::SPREADSHEET_ZERO {
        notes.add(Note::SerialDates);
    }
    let ends = ends(layout, column)?;
    let range = |zero| {
        let (one, other) = date(zero, &ends[0]).zip(date(zero, &ends[1]))?;
        Some((one.min(other), one.max(other)))
    };
    if let Some((first, last)) = range(zero) {
        let is_guess = options.day_zero.is_none() && zero != Spelling::SPREADSHEET_ZERO;
        let otherwise = range(Spelling::SPREADSHEET_ZERO)
            .filter(|_| is_guess)
            .map(|it| it.0);
        notes.add(Note::DayNumbers {
            zero,
            first,
            last,
            otherwise,
        });
    }
    Ok(Spelling::Serial(zero))
}

/// The error for dates that cannot be read. Doing without them is advised only where their numbers
/// show which way the rows run.
fn unknown(layout: &Layout<'_>, column: &Column<'_>) -> FileError {
    let [first, last] = match ends(layout, column) {
        Ok(ends) => ends,
        Err(error) => return error,
    };
    let numbers = |cell: &String| -> Vec<f64> {
        let runs = cell.split(|c: char| !c.is_ascii_digit());
        let all: Vec<f64> = runs.filter_map(|run| run.parse().ok()).collect();
        match (
            cell.parse(),
            all.iter().find(|it| (1600.0..2300.0).contains(*it)),
        ) {
            (Ok(number), _) => vec![number],
            (_, Some(&year)) if all.len() > 2 && all[0] != year => vec![year],
            (_, Some(&year)) => [vec![year], all].concat(),
            _ if all.len() == 1 => all,
            _ => Vec::new(),
        }
    };
    let keys: Vec<Vec<f64>> = column.examples.iter().chain([&last]).map(numbers).collect();
    let setting = match (keys.is_sorted(), keys.iter().rev().is_sorted()) {
        (true, false) => Some(Setting::NoDates),
        (false, true) => Some(Setting::NewestFirst),
        _ => None,
    };
    let problem = Problem::UnknownDates {
        text: excerpt(&first),
        column: column.full_name(),
    };
    problem.at(column.first_line).settled_by(setting)
}

/// Whether the column seems to hold dates that could not be read. Passing over it would leave a file
/// that runs newest first the wrong way round.
fn holds_unknown_dates(column: &Column<'_>) -> bool {
    let runs = |cell: &str| {
        let runs = cell.split(|c: char| !c.is_ascii_digit());
        runs.filter(|run| !run.is_empty()).count()
    };
    // In English `data` names values, not dates.
    let named = column.name.dates == DateName::Exact && fold(&column.name.full) != "data";
    let counts_down = || {
        let values = column.examples.iter().map(|cell| cell.parse::<f64>().ok());
        column.examples.len() >= 10 && values.is_sorted_by(|a, b| b.is_some() && a > b)
    };
    match column.kind {
        Kind::Numbers if named => true,
        Kind::Numbers | Kind::Index => column.name.dates == DateName::Perhaps && counts_down(),
        Kind::Text if column.name.dates != DateName::No => column.mostly(|c| runs(c) > 0),
        Kind::Text => column.position == 0 && column.mostly(|cell| runs(cell) > 1),
        _ => false,
    }
}

fn likeliest<'c, 'a>(
    columns: &'c [Column<'a>],
    notes: &mut Notes,
) -> Option<(&'c Column<'a>, Spelling)> {
    let candidates = columns.iter().filter_map(|column| match column.kind {
        Kind::Dates(spelling) => Some((column, spelling)),
        _ => None,
    });
    let best = candidates.clone().min_by_key(|(column, spelling)| {
        // The first column is the file's own index, unless another is plainly called the date.
        let name = column.name.dates;
        let plainly = name == DateName::Exact;
        (
            !plainly,
            *spelling != Spelling::Written,
            column.position > 0,
            name,
        )
    })?;
    if candidates.count() > 1 {
        notes.add(Note::ChoseDateColumn(best.0.full_name()));
    }
    Some(best)
}

fn parts(columns: &[Column<'_>]) -> Option<DaySource> {
    let find = |names| {
        columns
            .iter()
            .find(|it| listed(names, &fold(&it.name.full)))
    };
    let (year, month, day) = (find(YEAR)?, find(MONTH)?, find(DAY));
    let is_monthly = month.examples.windows(2).any(|pair| pair[0] != pair[1])
        && month.examples.windows(3).all(|three| three[0] != three[2]);
    let parts = DaySource::Parts(year.position, month.position, day.map(|it| it.position));
    (day.is_some() || is_monthly).then_some(parts)
}

fn time_column(columns: &[Column<'_>], dates: DateSource) -> Option<(usize, usize)> {
    let mut others = columns
        .iter()
        .filter(|it| !dates.uses(it.position) && it.kind != Kind::Empty);
    others.find_map(|column| {
        let beside = column.position == dates.first_column() + 1;
        let is_named = listed(TIME, &fold(&column.name.full));
        let longest = column.examples.iter().map(String::len).max()?;
        let digits = if is_named {
            longest.next_multiple_of(2)
        } else {
            0
        };
        let mut cells = column.examples.iter();
        let holds_times =
            (beside || is_named) && cells.all(|it| TimeOfDay::parse(it, digits).is_some());
        holds_times.then_some((column.position, digits))
    })
}
