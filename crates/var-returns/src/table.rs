//! The checked storage behind every series and panel.

use std::borrow::Cow;
use std::collections::HashSet;
use std::ops::{Bound, RangeBounds};

use ndarray::ArrayView2;

use crate::calendar::Calendar;
use crate::{Convention, Date, DateTime, Place, ReturnKind, ReturnsError, Unit, Warning};

/// Finite values, day after day, in at least one row and one column. Dates increase and names are
/// distinct; a series without a name has an empty one.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(try_from = "Saved")
)]
pub(crate) struct Table {
    names: Vec<String>,
    #[cfg_attr(feature = "serde", serde(rename = "dates"))]
    calendar: Calendar<'static>,
    values: Vec<f64>,
}

impl Table {
    pub(crate) fn new(
        values: Vec<f64>,
        names: Vec<String>,
        calendar: impl Into<Calendar<'static>>,
    ) -> Result<Self, ReturnsError> {
        let calendar = calendar.into();
        at_least("columns", names.len(), 1)?;
        at_least("values", values.len(), 1)?;
        let days = values.len().div_ceil(names.len());
        same_length("values", values.len(), days * names.len())?;
        check_distinct(&names)?;
        same_length("dates", calendar.len().unwrap_or(days), days)?;
        check_calendar(&calendar)?;
        let table = Self {
            names,
            calendar,
            values,
        };
        match table.values.iter().position(|value| !value.is_finite()) {
            None => Ok(table),
            Some(index) => Err(ReturnsError::NotFinite {
                value: table.values[index],
                place: table.place(index),
            }),
        }
    }

    pub(crate) fn series(values: Vec<f64>, dates: Option<Vec<Date>>) -> Result<Self, ReturnsError> {
        Self::new(values, vec![String::new()], dates)
    }

    pub(crate) fn len(&self) -> usize {
        self.values.len() / self.width()
    }

    pub(crate) fn width(&self) -> usize {
        self.names.len()
    }

    pub(crate) fn values(&self) -> &[f64] {
        &self.values
    }

    pub(crate) fn view(&self) -> ArrayView2<'_, f64> {
        ArrayView2::from_shape((self.len(), self.width()), &self.values)
            .expect("a table holds whole rows")
    }

    pub(crate) fn dates(&self) -> Option<&[Date]> {
        self.calendar.dates()
    }

    pub(crate) fn times(&self) -> Option<&[DateTime]> {
        self.calendar.times()
    }

    pub(crate) fn last_date(&self) -> Option<Date> {
        self.calendar.last_date()
    }

    pub(crate) fn calendar(&self) -> &Calendar<'static> {
        &self.calendar
    }

    pub(crate) fn names(&self) -> &[String] {
        &self.names
    }

    pub(crate) fn name(&self, column: usize) -> Option<&str> {
        Some(self.names[column].as_str()).filter(|name| !name.is_empty())
    }

    pub(crate) fn column(&self, column: usize) -> impl Iterator<Item = f64> + Clone {
        self.values[column..].iter().step_by(self.width()).copied()
    }

    pub(crate) fn column_values(&self, column: usize) -> Cow<'_, [f64]> {
        match self.width() {
            1 => Cow::Borrowed(&self.values),
            _ => self.column(column).collect(),
        }
    }

    fn place(&self, index: usize) -> Place {
        let position = index / self.width();
        Place {
            position,
            date: self.calendar.date(position),
            column: self.name(index % self.width()).map(str::to_owned),
        }
    }

    pub(crate) fn with_calendar(self, calendar: Calendar<'static>) -> Result<Self, ReturnsError> {
        Self::new(self.values, self.names, calendar)
    }

    /// Other values on the same days.
    pub(crate) fn with_values(
        &self,
        values: Vec<f64>,
        names: Vec<String>,
    ) -> Result<Self, ReturnsError> {
        Self::new(values, names, self.calendar.clone())
    }

    pub(crate) fn with_names(self, names: Vec<String>) -> Result<Self, ReturnsError> {
        same_length("names", names.len(), self.width())?;
        check_distinct(&names)?;
        Ok(Self { names, ..self })
    }

    pub(crate) fn with_first_name(mut self, name: String) -> Self {
        self.names[0] = name;
        self
    }

    pub(crate) fn slice(&self, positions: impl RangeBounds<usize>) -> Result<Self, ReturnsError> {
        let len = self.len();
        let start = match positions.start_bound() {
            Bound::Included(&start) => start,
            Bound::Excluded(&start) => start.saturating_add(1),
            Bound::Unbounded => 0,
        };
        let end = match positions.end_bound() {
            Bound::Included(&end) => end.saturating_add(1),
            Bound::Excluded(&end) => end,
            Bound::Unbounded => len,
        };
        if start >= end || end > len {
            return Err(ReturnsError::PositionRange { start, end, len });
        }
        Ok(Self {
            names: self.names.clone(),
            calendar: self.calendar.slice(start..end),
            values: self.values[start * self.width()..end * self.width()].to_vec(),
        })
    }

    pub(crate) fn between(
        &self,
        from: Option<Date>,
        to: Option<Date>,
    ) -> Result<Self, ReturnsError> {
        if from.is_none() && to.is_none() {
            return Ok(self.clone());
        }
        let job = "choosing a range of dates";
        let dates = self
            .calendar
            .row_dates()
            .ok_or(ReturnsError::NoDates { job })?;
        let start = dates.partition_point(|&date| from.is_some_and(|from| date < from));
        let end = dates.partition_point(|&date| to.is_none_or(|to| date <= to));
        self.slice(start..end)
            .map_err(|_| ReturnsError::EmptyDateRange {
                first: dates[0],
                last: dates[dates.len() - 1],
            })
    }

    pub(crate) fn select(
        &self,
        names: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Self, ReturnsError> {
        let position = |name: &str| {
            let found = self.names.iter().position(|own| own == name);
            found.ok_or_else(|| ReturnsError::UnknownColumn {
                name: name.to_owned(),
                available: self.names.clone(),
            })
        };
        let columns = names.into_iter().map(|name| position(name.as_ref()));
        self.pick(&columns.collect::<Result<Vec<_>, _>>()?)
    }

    pub(crate) fn pick(&self, columns: &[usize]) -> Result<Self, ReturnsError> {
        let names: Vec<_> = columns.iter().map(|&c| self.names[c].clone()).collect();
        check_distinct(&names)?;
        let rows = self.values.chunks_exact(self.width());
        let values = rows.flat_map(|row| columns.iter().map(|&column| row[column]));
        self.with_values(values.collect(), names)
    }

    /// Each column as a table of its own.
    #[cfg(feature = "files")]
    pub(crate) fn into_columns(self) -> Vec<Self> {
        if self.width() == 1 {
            return vec![self];
        }
        let own = |(column, name): (usize, &String)| Self {
            names: vec![name.clone()],
            calendar: self.calendar.clone(),
            values: self.column(column).collect(),
        };
        self.names.iter().enumerate().map(own).collect()
    }

    /// Each day's change on the day before, as a fraction, dated by the later day.
    pub(crate) fn changes(&self, kind: ReturnKind) -> Result<(Self, Convention), ReturnsError> {
        at_least("prices", self.len(), 2)?;
        if kind != ReturnKind::Difference {
            self.check_positive()?;
        }
        let (change, convention): (fn(f64, f64) -> f64, _) = match kind {
            ReturnKind::Log => (log_change, Convention::log(Unit::Fraction)),
            ReturnKind::Simple => (|a, b| (b - a) / a, Convention::simple(Unit::Fraction)),
            ReturnKind::Difference => (|a, b| b - a, Convention::difference()),
        };
        let pairs = self.values.iter().zip(&self.values[self.width()..]);
        let values = pairs.map(|(&before, &after)| change(before, after));
        let dates = self.calendar.slice(1..self.len());
        let table = Self::new(values.collect(), self.names.clone(), dates)?;
        Ok((table, convention))
    }

    pub(crate) fn check_positive(&self) -> Result<(), ReturnsError> {
        let Some(index) = self.values.iter().position(|&price| price <= 0.0) else {
            return Ok(());
        };
        let (value, place) = (self.values[index], self.place(index));
        match Warning::for_prices(self.column(index % self.width()), None) {
            Some(_) => Err(ReturnsError::ReturnsAsPrices { value, place }),
            None => Err(ReturnsError::NonPositivePrice { value, place }),
        }
    }

    pub(crate) fn in_unit(
        &self,
        convention: Convention,
        unit: Unit,
    ) -> Result<(Self, Convention), ReturnsError> {
        let (from, to) = (convention.known_unit()?.whole(), unit.whole());
        let convert = |&value: &f64| if from == to { value } else { value * to / from };
        let values = self.values.iter().map(convert).collect();
        let table = self.with_values(values, self.names.clone())?;
        Ok((table, convention.with_unit(unit)))
    }
}

fn log_change(before: f64, after: f64) -> f64 {
    let simple = (after - before) / before;
    // The first form keeps every digit of a small move; the second cannot overflow.
    if simple.abs() < 0.5 {
        simple.ln_1p()
    } else {
        after.ln() - before.ln()
    }
}

pub(crate) fn at_least(
    what: &'static str,
    found: usize,
    needed: usize,
) -> Result<(), ReturnsError> {
    if found >= needed {
        return Ok(());
    }
    Err(ReturnsError::TooFew {
        what,
        found,
        needed,
    })
}

pub(crate) fn same_length(
    what: &'static str,
    found: usize,
    expected: usize,
) -> Result<(), ReturnsError> {
    if found == expected {
        return Ok(());
    }
    Err(ReturnsError::LengthMismatch {
        what,
        found,
        expected,
    })
}

pub(crate) fn check_increasing(dates: &[Date]) -> Result<(), ReturnsError> {
    match dates.windows(2).position(|pair| pair[0] >= pair[1]) {
        None => Ok(()),
        Some(before) => Err(ReturnsError::DatesNotIncreasing {
            position: before + 1,
            date: dates[before + 1],
            previous: dates[before],
        }),
    }
}

fn check_calendar(calendar: &Calendar<'_>) -> Result<(), ReturnsError> {
    let Some(times) = calendar.times() else {
        return check_increasing(calendar.dates().unwrap_or_default());
    };
    match times.windows(2).position(|pair| pair[0] >= pair[1]) {
        None => Ok(()),
        Some(before) => Err(ReturnsError::DatesNotIncreasing {
            position: before + 1,
            date: times[before + 1].date(),
            previous: times[before].date(),
        }),
    }
}

fn check_distinct(names: &[String]) -> Result<(), ReturnsError> {
    let mut seen = HashSet::new();
    match names.iter().find(|&name| !seen.insert(name)) {
        None => Ok(()),
        Some(name) => Err(ReturnsError::DuplicateColumn { name: name.clone() }),
    }
}

#[cfg(feature = "serde")]
#[derive(serde::Deserialize)]
struct Saved {
    names: Vec<String>,
    #[serde(default)]
    dates: Calendar<'static>,
    values: Vec<f64>,
}

#[cfg(feature = "serde")]
impl TryFrom<Saved> for Table {
    type Error = ReturnsError;

    fn try_from(saved: Saved) -> Result<Self, ReturnsError> {
        Self::new(saved.values, saved.names, saved.dates)
    }
}

/// Loads the table of a single series.
#[cfg(feature = "serde")]
pub(crate) fn one_column<'de, D: serde::Deserializer<'de>>(input: D) -> Result<Table, D::Error> {
    let table: Table = serde::Deserialize::deserialize(input)?;
    same_length("columns", table.width(), 1).map_err(serde::de::Error::custom)?;
    Ok(table)
}
