//! Inputs on the calendar of some returns.

use std::ops::Range;
use std::sync::Arc;

use var_returns::{Date, Series, Unit};

use super::{Input, Inputs, Kind};
use crate::ModelError;

/// [`Inputs`] matched to a series once, for fitting many windows of it. Row `t` belongs to return
/// `t`, and is NaN where the input has no value. A scheduled input goes on past the last return.
#[derive(Debug, Clone, Default)]
pub struct InputRows {
    /// The length of the whole series, if it is known.
    pub(super) days: Option<usize>,
    columns: Vec<Matched>,
}

#[derive(Debug, Clone)]
pub(super) struct Matched {
    name: String,
    pub(super) is_scheduled: bool,
    pub(super) values: Arc<[f64]>,
}

impl Inputs {
    /// Each input on the days of `returns`.
    ///
    /// # Errors
    /// [`ModelError::Input`] if one side has no dates and the lengths leave the match in doubt.
    pub fn matched_to(&self, returns: &(impl Series + ?Sized)) -> Result<InputRows, ModelError> {
        let columns = self.0.iter().map(|input| input.matched_to(&returns));
        Ok(InputRows {
            days: Some(returns.values().len()),
            columns: columns.collect::<Result<_, _>>()?,
        })
    }
}

impl Input {
    fn matched_to(&self, returns: &dyn Series) -> Result<Matched, ModelError> {
        let (days, count) = (returns.values().len(), self.values.len());
        let is_scheduled = self.kind == Kind::Scheduled;
        let mut values = match (returns.dates(), &self.dates) {
            (Some(wanted), Some(dates)) => {
                let mut values = on_dates(wanted, dates, &self.values);
                if is_scheduled {
                    values.extend(after(wanted, dates, &self.values));
                }
                values
            }
            _ if count == days + usize::from(is_scheduled) => self.values.to_vec(),
            (None, None) if is_scheduled && count > days => self.values.to_vec(),
            _ => {
                let reason = format!(
                    "has {count} values for {days} returns; give both their dates, so that they can be matched"
                );
                return Err(ModelError::input(&self.name, reason));
            }
        };
        if self.kind == Kind::Range && returns.convention().unit() == Some(Unit::Percent) {
            values.iter_mut().for_each(|value| *value *= 1e4);
        }
        Ok(Matched {
            name: self.name.clone(),
            is_scheduled,
            values: values.into(),
        })
    }
}

/// The value on each of the `wanted` dates, or NaN.
pub(super) fn on_dates(wanted: &[Date], dates: &[Date], values: &[f64]) -> Vec<f64> {
    let on = |date| dates.binary_search(date).map_or(f64::NAN, |at| values[at]);
    wanted.iter().map(on).collect()
}

/// The values after the last of the `past` dates. A calendar may list weekends on which the returns
/// never fall, and those are no days to be forecast.
fn after(past: &[Date], dates: &[Date], values: &[f64]) -> Vec<f64> {
    let mut is_open = [false; 7];
    let weekday = |date: &Date| date.weekday().to_monday_zero_offset() as usize;
    past.iter().for_each(|date| is_open[weekday(date)] = true);
    let is_coming = |date: &Date| Some(date) > past.last() && is_open[weekday(date)];
    let coming = dates.iter().zip(values).filter(|(date, _)| is_coming(date));
    coming.map(|(_, &value)| value).collect()
}

pub(super) fn without_asset<'a>(name: &'a str, asset: &str) -> Option<&'a str> {
    name.strip_prefix(asset)?.strip_prefix('.')
}

impl InputRows {
    pub(crate) fn none_for(days: usize) -> Self {
        Self {
            days: Some(days),
            columns: Vec::new(),
        }
    }

    /// Those of a series that has the days at `rows`, and then goes on with the days from `next`.
    #[doc(hidden)]
    pub fn rearranged(&self, rows: &[usize], next: usize) -> Self {
        let mut all = self.clone();
        all.days = self.days.map(|days| rows.len() + days.saturating_sub(next));
        for column in &mut all.columns {
            let own = &column.values;
            let picked = rows.iter().map(|&row| *own.get(row).unwrap_or(&f64::NAN));
            column.values = picked.chain(own.iter().skip(next).copied()).collect();
        }
        all
    }

    pub(super) fn column(&self, name: &str) -> Option<&Matched> {
        let is_called = |column: &&Matched| column.name.eq_ignore_ascii_case(name);
        self.columns.iter().find(is_called)
    }

    /// The names of the inputs.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().map(|column| column.name.as_str())
    }

    /// Every row of the input called `name`, in any case of letters.
    pub fn values(&self, name: &str) -> Option<&[f64]> {
        Some(&self.column(name)?.values)
    }

    /// Whether there is such an input and it is known ahead.
    pub fn is_scheduled(&self, name: &str) -> bool {
        self.column(name).is_some_and(|column| column.is_scheduled)
    }

    /// Whether the input varies over these `rows`, with no more gaps than a fit can bridge.
    pub fn covers(&self, name: &str, rows: Range<usize>) -> bool {
        let Some(values) = self.values(name).and_then(|values| values.get(rows)) else {
            return false;
        };
        let mut values = values.to_vec();
        super::gaps::bridge(&mut values).is_ok() && values.iter().any(|&x| x != values[0])
    }

    /// The observed inputs' values on one day.
    #[doc(hidden)]
    pub fn observed_on(&self, row: usize) -> Vec<(&str, f64)> {
        let observed = self.columns.iter().filter(|column| !column.is_scheduled);
        observed
            .filter_map(|column| Some((column.name.as_str(), *column.values.get(row)?)))
            .collect()
    }

    /// The inputs as the model of `asset` sees them: `AXP.range` answers to `range`.
    #[must_use]
    #[doc(hidden)]
    pub fn of_asset(&self, asset: &str) -> Self {
        let own = self.columns.iter().filter_map(|column| {
            Some(Matched {
                name: without_asset(&column.name, asset)?.into(),
                ..column.clone()
            })
        });
        Self {
            days: self.days,
            columns: own.chain(self.columns.iter().cloned()).collect(),
        }
    }
}
