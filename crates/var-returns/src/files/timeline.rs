//! Puts the rows of one series or panel in order of date, one for each day.

use super::date::WrittenDate;
use super::note::Notes;
use super::{CsvReader, Duplicates, Note, Problem, Result, Skipped};
use crate::Date;

/// Two-digit years are placed so that the latest falls in the century that ends with this one.
const LATEST_SHORT_YEAR: i16 = 2049;

/// When a row is from, and where in the file.
#[derive(Clone, Copy, Default)]
pub(super) struct Stamp {
    date: Date,
    second: u32,
    line: u32,
    short_year: bool,
    exchangeable: bool,
}

impl Stamp {
    pub(super) fn new(date: Date, written: &WrittenDate, line: usize) -> Self {
        Self {
            date,
            second: written.second,
            short_year: written.short_year,
            exchangeable: written.is_exchangeable(),
            ..Self::undated(line)
        }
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
}

/// The days on which every column has a value, and how many others there were.
pub(super) struct Days {
    pub(super) dates: Vec<Date>,
    pub(super) values: Vec<f64>,
    pub(super) dropped: usize,
}

impl Timeline {
    pub(super) fn new(width: usize) -> Self {
        Self {
            width,
            stamps: Vec::new(),
            values: Vec::new(),
        }
    }

    pub(super) fn push(&mut self, stamp: Stamp, values: &[f64]) {
        self.stamps.push(stamp);
        self.values.extend_from_slice(values);
    }

    /// The first column with no value at all.
    pub(super) fn empty_column(&self) -> Option<usize> {
        let rows = || self.values.chunks_exact(self.width);
        (0..self.width).find(|&column| rows().all(|row| row[column].is_nan()))
    }

    fn row(&self, index: usize) -> &[f64] {
        &self.values[index * self.width..][..self.width]
    }

    pub(super) fn into_days(
        mut self,
        dated: bool,
        options: &CsvReader,
        notes: &mut Notes,
    ) -> Result<Days> {
        let mut order: Vec<usize> = (0..self.stamps.len()).collect();
        if dated {
            self.place_centuries(notes)?;
            self.sort(&mut order, options, notes)?;
            order = self.one_a_day(&order, options.duplicates, notes)?;
        }
        let all = order.len();
        order.retain(|&index| self.row(index).iter().all(|value| !value.is_nan()));
        let mut values = Vec::with_capacity(order.len() * self.width);
        order
            .iter()
            .for_each(|&index| values.extend_from_slice(self.row(index)));
        Ok(Days {
            dates: order.iter().map(|&index| self.stamps[index].date).collect(),
            values,
            dropped: all - order.len(),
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

    fn sort(&self, order: &mut [usize], options: &CsvReader, notes: &mut Notes) -> Result<()> {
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
        order.sort_by_key(|&index| (self.stamps[index].date, self.stamps[index].second));
        Ok(())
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
                Err(Problem::MixedDateOrder { date }.at(line as usize))
            }
            None => Ok(()),
        }
    }

    fn one_a_day(
        &self,
        order: &[usize],
        rule: Duplicates,
        notes: &mut Notes,
    ) -> Result<Vec<usize>> {
        let line = |index: usize| self.stamps[index].line as usize;
        let mut kept = Vec::with_capacity(order.len());
        for day in order.chunk_by(|&a, &b| self.stamps[a].date == self.stamps[b].date) {
            let keep = if rule == Duplicates::Last {
                day[day.len() - 1]
            } else {
                day[0]
            };
            for &other in day.iter().filter(|&&index| index != keep) {
                let mut pairs = self.row(keep).iter().zip(self.row(other));
                if rule == Duplicates::Refuse
                    && !pairs.all(|(a, b)| a == b || a.is_nan() && b.is_nan())
                {
                    let date = self.stamps[keep].date;
                    let other_line = line(keep).min(line(other));
                    let problem = Problem::DuplicateDate { date, other_line };
                    return Err(problem.at(line(keep).max(line(other))));
                }
                notes.skip(Skipped::Duplicate, line(other));
            }
            kept.push(keep);
        }
        Ok(kept)
    }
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
