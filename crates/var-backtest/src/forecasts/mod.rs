//! The input of a backtest.

mod align;
mod circumstances;
mod distribution;
mod losses;
mod paired;
mod select;
mod validate;
mod warning;

use std::sync::Arc;

use var_returns::{Date, Level, Series, Tail};

use crate::{BacktestError, Inapplicable, Need};
pub(crate) use circumstances::Absence;
use circumstances::Circumstances;
pub use warning::Warning;

/// What one model forecast at one level, tail and horizon, beside what then happened.
///
/// Entry `t` of every series belongs to the same day: the return of that day, and the VaR that was
/// forecast for it beforehand. With a longer horizon a "day" is one period. VaR and ES are positive
/// for a loss and in the unit of the returns, which may be profit and loss in money.
///
/// Returns and VaR are enough for most tests. Clones share their series.
///
/// ```
/// use var_backtest::Forecasts;
/// use var_returns::{Level, Tail};
///
/// let profit = [0.4, -2.6, 1.1, -0.3];
/// let var = [2.0, 2.0, 2.4, 2.3];
/// let desk = Forecasts::new("desk", &profit, &var, Level::confidence(0.99)?, Tail::Left)?
///     .with_es([2.5, 2.5, 3.0, 2.9])?;
/// assert_eq!(desk.exception_days(), [1]);
///
/// let one_short = Forecasts::new("desk", &profit, &var[1..], desk.level(), Tail::Left);
/// assert!(one_short.is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(try_from = "Columns")
)]
pub struct Forecasts(Columns);

/// The fields of [`Forecasts`], before they are checked.
#[derive(Debug, Clone, PartialEq)]
struct Columns {
    name: String,
    level: Level,
    tail: Tail,
    horizon: usize,
    overlapping: bool,
    returns: Arc<[f64]>,
    var: Arc<[f64]>,
    dates: Option<Arc<[Date]>>,
    positions: Option<Arc<[usize]>>,
    es: Option<Arc<[Option<f64>]>>,
    scales: Option<Arc<[f64]>>,
    transforms: Option<Arc<[f64]>>,
    tail_draws: Option<Arc<[Option<f64>]>>,
    /// Whether a rolling study made them, so that their level, sign, unit and dates are right.
    from_study: bool,
    circumstances: Circumstances,
}

#[cfg(feature = "serde")]
crate::grown::grown! {
    Columns { name, level, tail, horizon, overlapping, returns, var, dates, positions, es,
        scales, transforms, tail_draws, from_study = false }
    added { circumstances }
}

impl Forecasts {
    /// The largest size of a return or forecast, which keeps sums of squares finite.
    pub const MAX_VALUE: f64 = 1e100;

    /// One-day forecasts `var` of `returns`, with the dates of either if it has any.
    ///
    /// Input that is valid but looks like a mistake is reported by [`warnings`](Self::warnings).
    ///
    /// # Errors
    ///
    /// If the series are empty or differ in length or dates, or a value is not finite.
    pub fn new(
        name: impl Into<String>,
        returns: &(impl Series + ?Sized),
        var: &(impl Series + ?Sized),
        level: Level,
        tail: Tail,
    ) -> Result<Self, BacktestError> {
        let columns = Columns {
            name: name.into(),
            level,
            tail,
            horizon: 1,
            overlapping: false,
            returns: returns.values().into(),
            var: var.values().into(),
            dates: returns.dates().or(var.dates()).map(Arc::from),
            positions: None,
            es: None,
            scales: None,
            transforms: None,
            tail_draws: None,
            from_study: false,
            circumstances: Circumstances {
                period: returns.times().and(returns.period()),
                named_as_losses: returns.name().is_some_and(losses::names_losses),
                ..Circumstances::default()
            },
        };
        let forecasts = columns.checked()?;
        forecasts.0.check_same_dates(var.dates())?;
        Ok(forecasts)
    }

    fn edit(mut self, change: impl FnOnce(&mut Columns)) -> Result<Self, BacktestError> {
        change(&mut self.0);
        self.0.checked()
    }

    /// The same forecasts under another name.
    #[must_use]
    pub fn named(mut self, name: impl Into<String>) -> Self {
        self.0.name = name.into();
        self
    }

    /// Adds the date of each return.
    ///
    /// # Errors
    ///
    /// Unless there is one for each return, oldest first and none twice.
    pub fn with_dates(self, dates: impl Into<Arc<[Date]>>) -> Result<Self, BacktestError> {
        self.edit(|columns| columns.dates = Some(dates.into()))
    }

    /// Adds the position of each return in the series it came from, so that undated forecasts with
    /// gaps can be matched with others.
    ///
    /// # Errors
    ///
    /// Unless there is one for each return, and they rise.
    pub fn with_positions(self, positions: impl Into<Arc<[usize]>>) -> Result<Self, BacktestError> {
        self.edit(|columns| columns.positions = Some(positions.into()))
    }

    /// Adds each day's expected shortfall: numbers, or options with `None` where it is undefined.
    ///
    /// # Errors
    ///
    /// Unless there is one for each return, and the numbers are finite.
    pub fn with_es(
        self,
        es: impl IntoIterator<Item = impl Into<Option<f64>>>,
    ) -> Result<Self, BacktestError> {
        self.edit(|columns| columns.es = Some(optional_values(es, columns.returns.len())))
    }

    /// Adds each day's forecast standard deviation.
    ///
    /// # Errors
    ///
    /// Unless there is one for each return, finite and not negative.
    pub fn with_scales(self, scales: impl Into<Arc<[f64]>>) -> Result<Self, BacktestError> {
        self.edit(|columns| columns.scales = Some(scales.into()))
    }

    /// Says that each return and forecast spans `days` days.
    ///
    /// # Errors
    ///
    /// If `days` is 0.
    pub fn with_horizon(self, days: usize) -> Result<Self, BacktestError> {
        self.edit(|columns| columns.horizon = days)
    }

    /// Says whether successive periods share days. One-day periods never do.
    #[must_use]
    pub fn with_overlap(mut self, overlapping: bool) -> Self {
        self.0.overlapping = overlapping;
        self
    }

    /// The name of the model or desk.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The level of the VaR and ES.
    pub fn level(&self) -> Level {
        self.0.level
    }

    /// The tail in which losses lie.
    pub fn tail(&self) -> Tail {
        self.0.tail
    }

    /// The number of days that each forecast spans.
    pub fn horizon(&self) -> usize {
        self.0.horizon
    }

    /// Whether successive periods share days.
    pub fn is_overlapping(&self) -> bool {
        self.0.overlapping && self.0.horizon > 1
    }

    /// The number of forecasts, at least 1.
    pub fn days(&self) -> usize {
        self.0.returns.len()
    }

    /// The realised returns.
    pub fn returns(&self) -> &[f64] {
        &self.0.returns
    }

    /// The VaR forecast for each day.
    pub fn var(&self) -> &[f64] {
        &self.0.var
    }

    /// The date of each return.
    pub fn dates(&self) -> Option<&[Date]> {
        self.0.dates.as_deref()
    }

    /// The position of each return in the series it came from.
    pub fn positions(&self) -> Option<&[usize]> {
        self.0.positions.as_deref()
    }

    /// The ES forecast for each day, `None` on days when it is undefined.
    pub fn es(&self) -> Option<&[Option<f64>]> {
        self.0.es.as_deref()
    }

    /// The forecast standard deviation of each day.
    pub fn scales(&self) -> Option<&[f64]> {
        self.0.scales.as_deref()
    }

    /// The loss on each day: minus the return in the left tail, the return in the right.
    pub fn losses(&self) -> impl ExactSizeIterator<Item = f64> + Clone {
        self.returns().iter().map(|&value| self.tail().loss(value))
    }

    /// Whether each day is an exception: a loss strictly greater than the VaR.
    pub fn hits(&self) -> impl ExactSizeIterator<Item = bool> + Clone {
        self.losses().zip(self.var()).map(|(loss, &var)| loss > var)
    }

    /// The number of exceptions.
    pub fn exceptions(&self) -> usize {
        self.hits().filter(|&hit| hit).count()
    }

    /// The number of exceptions that correct forecasts have on average, [idle](Self::idle) periods aside.
    pub fn expected_exceptions(&self) -> f64 {
        (self.days() - self.idle()) as f64 * self.level().probability()
    }

    /// The index of each exception, counted from 0.
    pub fn exception_days(&self) -> Vec<usize> {
        let days = self.hits().enumerate();
        days.filter_map(|(day, hit)| hit.then_some(day)).collect()
    }

    /// The mean VaR.
    pub fn mean_var(&self) -> f64 {
        self.var().iter().sum::<f64>() / self.days() as f64
    }

    /// The mean ES, if it is defined on every day.
    pub fn mean_es(&self) -> Option<f64> {
        let total: Option<f64> = self.es()?.iter().copied().sum();
        Some(total? / self.days() as f64)
    }

    /// The first line of a test that takes exceptions to be independent.
    ///
    /// # Errors
    ///
    /// If the periods overlap.
    pub fn require_separate_periods(&self) -> Result<(), Inapplicable> {
        if self.is_overlapping() {
            return Err(Inapplicable::Overlapping);
        }
        Ok(())
    }

    /// Each day's ES, for a test that divides by it.
    ///
    /// # Errors
    ///
    /// If there is no ES, or on some day it is undefined or not positive.
    pub fn require_es(&self) -> Result<Vec<f64>, Inapplicable> {
        let es = self.es().ok_or(Inapplicable::Needs(Need::Es))?;
        let usable: Vec<f64> = es.iter().filter_map(|es| es.filter(|&x| x > 0.0)).collect();
        match es.len() - usable.len() {
            0 => Ok(usable),
            days => Err(Inapplicable::UnusableEs { days }),
        }
    }
}

/// Collects `values`, giving up well past `days` in case they never end.
fn optional_values(
    values: impl IntoIterator<Item = impl Into<Option<f64>>>,
    days: usize,
) -> Arc<[Option<f64>]> {
    let values = values.into_iter().take(days + (1 << 20));
    values.map(Into::into).collect()
}
