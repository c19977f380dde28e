//! What bears on a verdict besides the figures: their period, days without one, and runaways.

use std::sync::Arc;

use var_returns::{Date, Period};

use super::Forecasts;
use super::warning::ENOUGH_DAYS;
use crate::BacktestError;

/// A VaR made elsewhere is explosive at this many times both the largest return and the median VaR.
const EXPLOSIVE: f64 = 10.0;

#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default)
)]
pub(super) struct Circumstances {
    /// In time order.
    pub(super) missing: Arc<[Absence]>,
    /// The rising indices of the forecasts that a study found explosive. The next VaR follows the last.
    pub(super) explosive: Arc<[usize]>,
    pub(super) next_var: Option<f64>,
    /// The number of findings on the data.
    pub(super) findings: usize,
    /// Unless the dates are to say.
    pub(super) period: Option<Period>,
    /// The returns came under a name that says they are losses.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(super) named_as_losses: bool,
}

/// A period that should have had a forecast.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Absence {
    /// The number of forecasts before it.
    pub(crate) after: usize,
    pub(crate) position: usize,
    pub(crate) date: Option<Date>,
}

impl Forecasts {
    /// Takes out the days for whose index `is_missing` is true, as days on which a VaR was due and
    /// the VaR or the return is not known. Their values are not used.
    ///
    /// The [traffic light](crate::TrafficLight) counts such days as exceptions, other tests leave
    /// them out, and a [verdict](crate::Verdict) does not choose a model that misses many.
    ///
    /// ```
    /// use var_backtest::Forecasts;
    /// use var_returns::{Level, Tail};
    ///
    /// let var = [Some(2.0), None, Some(2.4)];
    /// let filled = var.map(Option::unwrap_or_default);
    /// let all = Forecasts::new("desk", &[0.4, -2.6, 1.1], &filled, Level::confidence(0.99)?, Tail::Left)?;
    /// let desk = all.with_missing(|day| var[day].is_none())?;
    /// assert_eq!((desk.days(), desk.missing()), (2, 1));
    /// assert!(all.with_missing(|_| true).is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`BacktestError::NoForecasts`] if no day is left.
    pub fn with_missing(
        &self,
        mut is_missing: impl FnMut(usize) -> bool,
    ) -> Result<Self, BacktestError> {
        let (lost, kept): (Vec<usize>, Vec<usize>) =
            (0..self.days()).partition(|&day| is_missing(day));
        let mut part = self.keep(&kept, |_| Some(true))?;
        let absent = |&day: &usize| Absence {
            after: kept.partition_point(|&other| other < day),
            position: self.positions().map_or(day, |all| all[day]),
            date: self.dates().map(|all| all[day]),
        };
        let mut missing = part.0.circumstances.missing.to_vec();
        missing.extend(lost.iter().map(absent));
        missing.sort_by_key(|absence| (absence.after, absence.position));
        part.0.circumstances.missing = missing.into();
        part.0.circumstances.next_var = self.next_var();
        Ok(part)
    }

    /// Says what a horizon of 1 is, where the dates cannot.
    #[must_use]
    pub fn with_period(mut self, period: Period) -> Self {
        self.0.circumstances.period = Some(period);
        self
    }

    /// What a horizon of 1 is. Unless it was given, it is the spacing of the dates of one-step or
    /// overlapping forecasts, and otherwise a trading day.
    pub fn period(&self) -> Period {
        self.known_period().unwrap_or_default()
    }

    fn known_period(&self) -> Option<Period> {
        let dates = self
            .dates()
            .filter(|_| self.horizon() == 1 || self.is_overlapping());
        self.0.circumstances.period.or_else(|| Period::of(dates?))
    }

    /// The number of periods with a VaR of 0 and no profit or loss, as when nothing was held. They
    /// cannot be exceptions, so scorecards and comparisons do not test them.
    pub fn idle(&self) -> usize {
        (0..self.days()).filter(|&day| self.is_idle(day)).count()
    }

    fn is_idle(&self, day: usize) -> bool {
        self.var()[day] == 0.0 && self.returns()[day] == 0.0
    }

    /// The periods that are not idle, if there are any.
    pub(crate) fn at_risk(&self) -> Option<Self> {
        let days: Vec<usize> = (0..self.days()).filter(|&day| !self.is_idle(day)).collect();
        let mut part = self.keep(&days, |_| Some(true)).ok()?;
        part.0.circumstances.next_var = self.next_var();
        Some(part)
    }

    /// Adds the VaR for the period after the last, on which today's capital charge rests.
    ///
    /// # Errors
    ///
    /// If it is not finite.
    pub fn with_next_var(self, var: f64) -> Result<Self, BacktestError> {
        self.edit(|columns| columns.circumstances.next_var = Some(var))
    }

    /// The VaR for the period after the last, if it is known.
    pub fn next_var(&self) -> Option<f64> {
        self.0.circumstances.next_var
    }

    /// The number of periods on which a forecast was due and there is none.
    pub fn missing(&self) -> usize {
        self.0.circumstances.missing.len()
    }

    /// The number of explosive forecasts, the next one included.
    ///
    /// In a study they are those with [`Caveat::Explosive`](var_quantile::Caveat::Explosive). Of 30
    /// or more made elsewhere, they are those over ten times both the largest return and the median
    /// VaR.
    pub fn explosive(&self) -> usize {
        if self.0.from_study || self.days() < ENOUGH_DAYS {
            return self.0.circumstances.explosive.len();
        }
        let mut sizes: Vec<f64> = self.var().iter().map(|var| var.abs()).collect();
        let median = *sizes
            .select_nth_unstable_by(self.days() / 2, f64::total_cmp)
            .1;
        let usual = self
            .returns()
            .iter()
            .fold(median, |most, x| x.abs().max(most));
        sizes.extend(self.next_var().map(f64::abs));
        sizes.iter().filter(|&&var| var > EXPLOSIVE * usual).count()
    }

    /// For each period, latest first, whether it is an exception, or `None` if it is missing.
    pub(crate) fn hits_backwards(&self) -> impl Iterator<Item = Option<bool>> {
        let mut missing = self.0.circumstances.missing.iter().rev().peekable();
        let mut left = self.days();
        std::iter::from_fn(move || {
            if missing.next_if(|absence| absence.after >= left).is_some() {
                return Some(None);
            }
            left = left.checked_sub(1)?;
            Some(Some(
                self.tail().loss(self.returns()[left]) > self.var()[left],
            ))
        })
    }

    /// Marks these as a study's, with what only the study knows.
    pub(crate) fn made_by_study(
        mut self,
        missing: Vec<Absence>,
        explosive: Vec<usize>,
        next_var: Option<f64>,
    ) -> Self {
        let known = &mut self.0.circumstances;
        (known.missing, known.explosive) = (missing.into(), explosive.into());
        known.next_var = next_var;
        self.0.from_study = true;
        self
    }

    pub(crate) fn is_from_study(&self) -> bool {
        self.0.from_study
    }

    pub(crate) fn set_findings(&mut self, count: usize) {
        self.0.circumstances.findings = count;
    }

    pub(crate) fn findings(&self) -> usize {
        self.0.circumstances.findings
    }

    /// The circumstances of `days` alone. A missing period goes with them if `belongs` says so, or
    /// failing that if the forecasts on both sides of it do.
    pub(super) fn circumstances_of(
        &self,
        days: &[usize],
        belongs: impl Fn(&Absence) -> Option<bool>,
    ) -> Circumstances {
        let all = &self.0.circumstances;
        let has = |day: usize| days.binary_search(&day.min(self.days() - 1)).is_ok();
        let between_kept = |after: usize| has(after) && has(after.saturating_sub(1));
        let missing = all.missing.iter();
        let missing = missing.filter(|one| belongs(one).unwrap_or(between_kept(one.after)));
        let renumbered = |absence: &Absence| Absence {
            after: days.partition_point(|&day| day < absence.after),
            ..*absence
        };
        let next = days.last().map_or(0, |last| last + 1);
        let with_next = [days, &[next]].concat();
        let explosive = all.explosive.iter();
        let is_next_missing = all.missing.iter().any(|one| one.after == next);
        Circumstances {
            missing: missing.map(renumbered).collect(),
            explosive: explosive
                .filter_map(|day| with_next.binary_search(day).ok())
                .collect(),
            next_var: match self.var().get(next) {
                _ if days.len() == self.days() => all.next_var,
                _ if is_next_missing => None,
                Some(&var) => Some(var),
                None => all.next_var,
            },
            findings: all.findings,
            named_as_losses: all.named_as_losses,
            // The dates of a part may be spaced otherwise.
            period: if days.len() == self.days() {
                all.period
            } else {
                self.known_period()
            },
        }
    }
}
