//! Puts the rows of one series or panel in order of date, one for each day or bar.

use std::cmp::Ordering;

use jiff::SignedDuration;
use var_tables::{TimeOfDay, WrittenDate};

use super::note::Notes;
use super::{CsvReader, Duplicates, Note, Problem, Result, Setting, Skipped, midnights};
use crate::adjustment::{Adjustment, Step};
use crate::calendar::{Calendar, days_between};
use crate::table::Table;
use crate::{Date, DateTime};

/// Two-digit years are placed so that the latest falls in the century that ends with this one.
const LATEST_SHORT_YEAR: i16 = 2049;

/// When a row is from, and where in the file.
#[derive(Clone, Copy, Default)]
pub(super) struct Stamp {
    pub(super) date: Date,
    time: TimeOfDay,
    line: u32,
    short_year: bool,
    exchangeable: bool,
}

impl Stamp {
    pub(super) fn new(date: Date, written: &WrittenDate, line: usize) -> Self {
        Self {
            date,
            time: written.time(),
            short_year: written.has_short_year(),
            exchangeable: written.is_exchangeable(),
            ..Self::undated(line)
        }
    }

    fn moment(&self) -> (Date, u32) {
        (self.date, self.time.millis)
    }

    fn date_time(&self, in_utc: bool) -> DateTime {
        let offset = i64::from(self.time.offset_minutes) * i64::from(in_utc);
        let since_midnight =
            SignedDuration::from_millis(i64::from(self.time.millis) - 60_000 * offset);
        DateTime::from(self.date).saturating_add(since_midnight)
    }

    pub(super) fn undated(line: usize) -> Self {
        Self {
            line: line as u32,
            ..Self::default()
        }
    }
}

/// Rows in the file's order, with NaN for a missing value.
#[derive(Clone)]
pub(super) struct Timeline {
    width: usize,
    stamps: Vec<Stamp>,
    values: Vec<f64>,
    /// The real close beside each value, unless no column has one.
    closes: Vec<f64>,
}

/// What a timeline comes to.
pub(super) struct Ordered {
    /// One for each column.
    pub(super) series: Vec<Table>,
    /// Those of the columns that have one, by name.
    pub(super) adjustments: Vec<(String, Adjustment)>,
    /// Rows without a date that only some columns have.
    pub(super) dropped: usize,
}

impl Timeline {
    pub(super) fn new(width: usize) -> Self {
        Self {
            width,
            stamps: Vec::new(),
            values: Vec::new(),
            closes: Vec::new(),
        }
    }

    pub(super) fn push(&mut self, stamp: Stamp, values: &[f64], closes: impl Iterator<Item = f64>) {
        self.stamps.push(stamp);
        self.values.extend_from_slice(values);
        self.closes.extend(closes);
    }

    fn row(&self, index: usize) -> &[f64] {
        &self.values[index * self.width..][..self.width]
    }

    pub(super) fn into_series(
        mut self,
        names: &[String],
        dated: bool,
        options: &CsvReader,
        notes: &mut Notes,
    ) -> Result<Ordered> {
        let is_empty = |&column: &usize| {
            self.values
                .chunks_exact(self.width)
                .all(|row| row[column].is_nan())
        };
        if let Some(column) = (0..self.width).find(is_empty) {
            let name = names[column].clone();
            return Err(Problem::NoValues { name }.into());
        }
        let mut order: Vec<usize> = (0..self.stamps.len()).collect();
        let mut dropped = 0;
        let calendar = if dated {
            self.place_centuries(notes)?;
            self.place_midnights(notes);
            self.in_order_of_time(&mut order, options, notes)?
        } else {
            order.retain(|&index| self.row(index).iter().all(|value| !value.is_nan()));
            dropped = self.stamps.len() - order.len();
            if options.newest_first {
                order.reverse();
            }
            Calendar::Undated
        };
        if order.is_empty() {
            return Err(Problem::NoCommonDays.into());
        }

        let mut columns: Vec<Vec<f64>> = names
            .iter()
            .map(|_| Vec::with_capacity(order.len()))
            .collect();
        // A few rows at a time stay in the cache while each column takes its part.
        for rows in order.chunks(32) {
            for (at, column) in columns.iter_mut().enumerate() {
                column.extend(rows.iter().map(|&row| self.values[row * self.width + at]));
            }
        }
        let adjustments = self.adjustments(names, &order, &calendar);
        drop(self);
        let series = |(mut values, name): (Vec<f64>, &String)| {
            let own = match values.iter().any(|value| value.is_nan()) {
                true => calendar.pick((0..values.len()).filter(|&row| !values[row].is_nan())),
                false => calendar.clone(),
            };
            values.retain(|value| !value.is_nan());
            let table = Table::new(values, vec![name.clone()], own);
            table.map_err(|error| Problem::Invalid(Box::new(error)).into())
        };
        let series = columns.into_iter().zip(names).map(series);
        Ok(Ordered {
            series: series.collect::<Result<_>>()?,
            adjustments,
            dropped,
        })
    }

    fn adjustments(
        &self,
        names: &[String],
        order: &[usize],
        calendar: &Calendar<'_>,
    ) -> Vec<(String, Adjustment)> {
        let of_column = |(column, name): (usize, &String)| {
            let cells = order.iter().map(|row| row * self.width + column);
            let steps = cells.enumerate().map(|(row, cell)| Step {
                date: calendar.date(row),
                ratio: self.closes[cell] / self.values[cell],
            });
            (name.clone(), Adjustment::new(steps))
        };
        let columns = names.iter().enumerate().filter(|_| !self.closes.is_empty());
        columns.map(of_column).collect()
    }

    fn place_midnights(&mut self, notes: &mut Notes) {
        if !midnights::are(self.stamps.iter().map(|stamp| (stamp.date, stamp.time))) {
            return;
        }
        for stamp in self
            .stamps
            .iter_mut()
            .filter(|it| midnights::could_be(it.time))
        {
            stamp.date = stamp.date.tomorrow().unwrap_or(stamp.date);
            stamp.time = TimeOfDay::default();
        }
        notes.add(Note::MidnightsInUtc);
    }

    /// Sorts the rows and keeps one for each day, or for each bar if most days have several.
    fn in_order_of_time(
        &self,
        order: &mut Vec<usize>,
        options: &CsvReader,
        notes: &mut Notes,
    ) -> Result<Calendar<'static>> {
        let stamp = |index: &usize| &self.stamps[*index];
        let is_in_order = self.sort(order, options, notes)?;
        while let Some(at) = self.stray(order) {
            let Stamp { date, line, .. } = self.stamps[order.remove(at)];
            if !options.skip_malformed {
                return Err(Problem::StrayDate { date }.at(line as usize));
            }
            notes.skip(Skipped::Malformed, line as usize);
        }
        let days = order
            .chunk_by(|a, b| stamp(a).date == stamp(b).date)
            .count();
        let moments = order
            .chunk_by(|a, b| (stamp(a).date, stamp(a).time) == (stamp(b).date, stamp(b).time))
            .count();
        if options.duplicates != Duplicates::Refuse || moments < 3 || 2 * moments < 3 * days {
            *order = self.one_each(order, |it| it.date, options.duplicates, is_in_order, notes)?;
            return Ok(Calendar::Days(
                order.iter().map(|it| stamp(it).date).collect(),
            ));
        }
        // When the clocks go back an hour comes twice, and only UTC keeps the two apart.
        let instants: Vec<DateTime> = self.stamps.iter().map(|it| it.date_time(true)).collect();
        sort_rows(order, &|a, b| instants[a].cmp(&instants[b]));
        *order = self.one_each(
            order,
            |it| it.date_time(true),
            Duplicates::Refuse,
            is_in_order,
            notes,
        )?;
        let in_utc =
            !order.is_sorted_by(|a, b| stamp(a).date_time(false) < stamp(b).date_time(false));
        notes.add(Note::Intraday);
        Ok(Calendar::Bars(
            order.iter().map(|it| stamp(it).date_time(in_utc)).collect(),
        ))
    }

    /// An end of the sorted rows that comes from the middle of the file, and lies far from the rest.
    fn stray(&self, order: &[usize]) -> Option<usize> {
        let apart = |a: usize, b: usize| {
            Some(days_between(self.stamps.get(a)?.date, self.stamps.get(b)?.date).abs())
        };
        let last = order.len().checked_sub(1).filter(|&last| last >= 10)?;
        [(0, 1), (last, last - 1)]
            .into_iter()
            .find_map(|(end, next)| {
                let around = apart(order[end].checked_sub(1)?, order[end] + 1)?;
                (apart(order[end], order[next])? > 30 + 10 * around).then_some(end)
            })
    }

    /// Gives each two-digit year the century nearest the row before, so that no fixed pivot cuts a
    /// long history in two.
    fn place_centuries(&mut self, notes: &mut Notes) -> Result<()> {
        if !self.stamps.iter().any(|stamp| stamp.short_year) {
            return Ok(());
        }
        let known = self.stamps.iter().find(|stamp| !stamp.short_year).copied();
        let mut year = i32::from(known.unwrap_or(self.stamps[0]).date.year());
        let follow = |stamp: &Stamp| {
            let step = i32::from(stamp.date.year()) - year;
            year += if stamp.short_year {
                (step + 50).rem_euclid(100) - 50
            } else {
                step
            };
            year
        };
        let years: Vec<i32> = self.stamps.iter().map(follow).collect();
        let shift = match (known, years.iter().max()) {
            (None, Some(latest)) => (i32::from(LATEST_SHORT_YEAR) - latest).div_euclid(100) * 100,
            _ => 0,
        };
        for (stamp, year) in self.stamps.iter_mut().zip(years) {
            let (month, day) = (stamp.date.month(), stamp.date.day());
            let year = i16::try_from(year + shift)
                .ok()
                .filter(|&year| year >= 1800);
            let date = year.and_then(|year| Date::new(year, month, day).ok());
            stamp.date = date.ok_or_else(|| Problem::UnknownCentury.at(stamp.line as usize))?;
        }
        let latest = self.stamps.iter().map(|stamp| stamp.date).max();
        if !notes
            .0
            .iter()
            .any(|note| matches!(note, Note::AssumedCentury(_)))
        {
            notes.0.extend(latest.map(Note::AssumedCentury));
        }
        Ok(())
    }

    /// Sorts the rows, and says whether their dates ran one way.
    fn sort(&self, order: &mut [usize], options: &CsvReader, notes: &mut Notes) -> Result<bool> {
        let steps = Steps::of(self.stamps.iter());
        if steps.falls > steps.rises {
            order.reverse();
        }
        if steps.rises > 0 && steps.falls > 0 {
            if options.date_order.is_none() {
                self.check_exchanged(order)?;
            }
            notes.add(Note::Sorted);
        } else if steps.falls > 0 {
            notes.add(Note::Reversed);
        }
        sort_rows(order, &|a, b| {
            self.stamps[a].moment().cmp(&self.stamps[b].moment())
        });
        Ok(steps.rises == 0 || steps.falls == 0)
    }

    /// Refuses disorder that lies only in the dates whose day could be a month.
    fn check_exchanged(&self, order: &[usize]) -> Result<()> {
        let certain = Steps::of(self.stamps.iter().filter(|stamp| !stamp.exchangeable));
        if certain.rises > 0 && certain.falls > 0 {
            return Ok(());
        }
        let pairs = order
            .windows(2)
            .map(|pair| [self.stamps[pair[0]], self.stamps[pair[1]]]);
        let mut suspects = pairs.filter(|[a, b]| a.date > b.date).flatten();
        match suspects.find(|stamp| stamp.exchangeable) {
            Some(Stamp { date, line, .. }) => {
                // If exchanging them mends the sequence they were exchanged, and no one order is right.
                let setting = (!self.is_mended_by_exchange(order)).then_some(Setting::DateOrder);
                Err(Problem::MixedDateOrder { date }
                    .at(line as usize)
                    .settled_by(setting))
            }
            None => Ok(()),
        }
    }

    fn is_mended_by_exchange(&self, order: &[usize]) -> bool {
        let mut previous = Date::MIN;
        order.iter().all(|&index| {
            let Stamp {
                date, exchangeable, ..
            } = self.stamps[index];
            let exchanged = Date::new(date.year(), date.day(), date.month()).ok();
            let readings = [Some(date), exchanged.filter(|_| exchangeable)];
            let next = readings
                .into_iter()
                .flatten()
                .filter(|&it| it >= previous)
                .min();
            next.inspect(|&next| previous = next).is_some()
        })
    }

    fn one_each<K: PartialEq>(
        &self,
        order: &[usize],
        key: impl Fn(&Stamp) -> K,
        rule: Duplicates,
        is_in_order: bool,
        notes: &mut Notes,
    ) -> Result<Vec<usize>> {
        let line = |index: usize| self.stamps[index].line as usize;
        let mut kept = Vec::with_capacity(order.len());
        let (mut first_conflict, mut conflicts, mut far) = (None, 0, 0);
        for same in order.chunk_by(|&a, &b| key(&self.stamps[a]) == key(&self.stamps[b])) {
            let keep = same[if rule == Duplicates::Last {
                same.len() - 1
            } else {
                0
            }];
            for &other in same.iter().filter(|&&index| index != keep) {
                let mut pairs = self.row(keep).iter().zip(self.row(other));
                if !pairs
                    .clone()
                    .all(|(a, b)| a == b || a.is_nan() && b.is_nan())
                {
                    first_conflict.get_or_insert((keep, other));
                    conflicts += 1;
                    far += usize::from(pairs.any(|(a, b)| (a - b).abs() > 0.05 * a.abs()));
                }
                notes.skip(Skipped::Duplicate, line(other));
            }
            kept.push(keep);
        }
        let Some((one, other)) = first_conflict.filter(|_| rule == Duplicates::Refuse) else {
            return Ok(kept);
        };
        // Many different values for a date are one asset's only if they are ticks, close and in order.
        let is_one_asset =
            conflicts <= 3.max(kept.len() / 20) || is_in_order && 10 * far < conflicts;
        let problem = Problem::DuplicateDate {
            date: self.stamps[one].date,
            other_line: line(one).min(line(other)),
        };
        let error = problem.at(line(one).max(line(other)));
        Err(error.settled_by(is_one_asset.then_some(Setting::Duplicates)))
    }
}

/// One copy of the sort serves every order, which keeps the build short.
fn sort_rows(rows: &mut [usize], compare: &dyn Fn(usize, usize) -> Ordering) {
    rows.sort_by(|&a, &b| compare(a, b));
}

/// How often the date rises and falls from one row to the next.
struct Steps {
    rises: usize,
    falls: usize,
}

impl Steps {
    fn of<'a>(stamps: impl Iterator<Item = &'a Stamp> + Clone) -> Self {
        let pairs = stamps.clone().zip(stamps.skip(1));
        Self {
            rises: pairs.clone().filter(|(a, b)| a.date < b.date).count(),
            falls: pairs.filter(|(a, b)| a.date > b.date).count(),
        }
    }
}
