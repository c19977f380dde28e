use var_returns::Date;

use crate::{Forecasts, Inapplicable, Need};

/// Something that might predict exceptions, for the [`DynamicQuantile`](crate::DynamicQuantile) test.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Regressor {
    /// The day's VaR.
    Var,
    /// `hit - p` of each of this many days before.
    Lags(usize),
    /// The mean of `hit - p` over this many days before.
    MeanOfLast(usize),
    /// The square of the return of the day before.
    PreviousSquaredReturn,
    /// A dummy for each calendar decade after the first. A first or last decade with under five
    /// years in the sample joins its neighbour.
    Decades,
    /// A dummy for the days from each of these dates until the next.
    Eras(Vec<Date>),
    /// A series of your own.
    Given {
        /// The name of its coefficient.
        name: String,
        /// A value for each forecast, known before that day's return.
        values: Vec<f64>,
    },
}

/// The hits from `near` to `far` days before.
#[derive(Clone, Copy)]
pub(super) struct Window {
    pub near: usize,
    pub far: usize,
}

/// The regressors, parted into those that depend on the hits and those that do not.
pub(super) struct Design {
    pub days: usize,
    /// The first day on which every regressor is known.
    pub start: usize,
    /// The intercept comes first.
    pub fixed: Vec<(String, Vec<f64>)>,
    pub windows: Vec<(String, Window)>,
}

impl Design {
    pub(super) fn new(
        forecasts: &Forecasts,
        regressors: &[Regressor],
    ) -> Result<Self, Inapplicable> {
        let days = forecasts.days();
        let dates = || forecasts.dates().ok_or(Inapplicable::Needs(Need::Dates));
        let mut fixed = vec![("intercept".to_owned(), vec![1.0; days])];
        let (mut windows, mut start) = (Vec::new(), 0);
        for regressor in regressors {
            match regressor {
                Regressor::Var => fixed.push(("var".into(), forecasts.var().to_vec())),
                Regressor::Lags(lags) => windows.extend((1..=*lags).map(|lag| {
                    (
                        format!("lag_{lag}"),
                        Window {
                            near: lag,
                            far: lag,
                        },
                    )
                })),
                &Regressor::MeanOfLast(far) => {
                    windows.push((format!("mean_of_last_{far}"), Window { near: 1, far }));
                }
                Regressor::PreviousSquaredReturn => {
                    let previous = [0.0].iter().chain(&forecasts.returns()[..days - 1]);
                    let squares = previous.map(|value| value * value).collect();
                    fixed.push(("previous_squared_return".into(), squares));
                    start = 1;
                }
                Regressor::Decades => fixed.extend(dummies(dates()?, decades(dates()?)?)),
                Regressor::Eras(starts) => fixed.extend(dummies(dates()?, starts.clone())),
                Regressor::Given { name, values } => {
                    check_given(name, values, days)?;
                    fixed.push((name.clone(), values.clone()));
                }
            }
        }
        let start = windows
            .iter()
            .fold(start, |start, (_, window)| window.far.max(start));
        Ok(Self {
            days,
            start,
            fixed,
            windows,
        })
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &String> {
        let fixed = self.fixed.iter().map(|(name, _)| name);
        fixed.chain(self.windows.iter().map(|(name, _)| name))
    }

    /// The columns in the order of their names, and the response, from `start` on.
    pub(super) fn regression(&self, forecasts: &Forecasts) -> (Vec<Vec<f64>>, Vec<f64>) {
        let hits_before = forecasts.exceptions_before();
        let excess_rate = |Window { near, far }| -> Vec<f64> {
            let hits = |day: usize| hits_before[day + 1 - near] - hits_before[day - far];
            let rates =
                (self.start..self.days).map(|day| hits(day) as f64 / (far + 1 - near) as f64);
            rates
                .map(|rate| rate - forecasts.level().probability())
                .collect()
        };
        let fixed = self
            .fixed
            .iter()
            .map(|(_, values)| values[self.start..].to_vec());
        let columns = fixed.chain(self.windows.iter().map(|&(_, window)| excess_rate(window)));
        (columns.collect(), excess_rate(Window { near: 0, far: 0 }))
    }
}

fn check_given(name: &str, values: &[f64], days: usize) -> Result<(), Inapplicable> {
    let fault = if values.len() != days {
        format!("{} values for {days} forecasts", values.len())
    } else if let Some(day) = values.iter().position(|value| !value.is_finite()) {
        format!("{} at position {day}", values[day])
    } else {
        return Ok(());
    };
    Err(Inapplicable::Other(format!(
        "the regressor `{name}` has {fault}"
    )))
}

/// The starts of decades that have five calendar years of the sample on both sides.
fn decades(dates: &[Date]) -> Result<Vec<Date>, Inapplicable> {
    let years = dates[0].year() + 5..=dates[dates.len() - 1].year() - 4;
    let starts = years.filter(|year| year % 10 == 0);
    let starts: Vec<Date> = starts
        .filter_map(|year| Date::new(year, 1, 1).ok())
        .collect();
    if starts.len() > super::DynamicQuantile::MAX_REGRESSORS {
        let fault = format!(
            "the dates span {} decades, too many for a dummy each",
            starts.len() + 1
        );
        return Err(Inapplicable::Other(fault));
    }
    Ok(starts)
}

fn dummies(dates: &[Date], mut starts: Vec<Date>) -> Vec<(String, Vec<f64>)> {
    starts.sort_unstable();
    let dummy = |(era, start): (usize, &Date)| {
        let within =
            |date: &Date| date >= start && starts.get(era + 1).is_none_or(|end| date < end);
        let values = dates.iter().map(|date| f64::from(within(date)));
        (format!("from_{start}"), values.collect())
    };
    starts.iter().enumerate().map(dummy).collect()
}
