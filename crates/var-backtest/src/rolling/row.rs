use std::collections::BTreeMap;
use std::sync::Arc;

use var_quantile::{Caveat, Caveats};
use var_returns::{Date, Level, Risk, Tail};

use super::plan::Plan;
use super::record::{Cause, Figure, Period, Record};
use crate::{BacktestError, Forecasts};

/// One model's results at one level, horizon and tail.
///
/// When a window cannot be fitted, the run goes on with the last good parameters and notes a
/// [`FailedFit`]. Periods that end up with no forecast are left out of the tests, as [`Gap`]s.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct StudyRow {
    model: String,
    level: Level,
    horizon: usize,
    tail: Tail,
    forecasts: Option<Forecasts>,
    next: Result<Risk, String>,
    next_caveats: Caveats,
    caveats: BTreeMap<Caveat, Vec<usize>>,
    gaps: Vec<Gap>,
    failed_fits: Arc<[FailedFit]>,
}

/// A window on which a model could not be estimated.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct FailedFit {
    /// The position among the returns of the window's last day.
    pub position: usize,
    /// The date of that day.
    pub date: Option<Date>,
    /// What went wrong.
    pub cause: String,
}

/// Consecutive test periods that have no forecast, for one reason.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Gap {
    /// The position among the returns of the first day without a forecast.
    pub position: usize,
    /// The date of that day.
    pub date: Option<Date>,
    /// How many periods the gap lasts.
    pub periods: usize,
    /// Why there is no forecast.
    pub cause: String,
}

impl StudyRow {
    /// The model's name or label, distinct within the study.
    pub fn model(&self) -> &str {
        &self.model
    }

    /// The level.
    pub fn level(&self) -> Level {
        self.level
    }

    /// The horizon, in days.
    pub fn horizon(&self) -> usize {
        self.horizon
    }

    /// The tail.
    pub fn tail(&self) -> Tail {
        self.tail
    }

    /// The forecasts beside the returns that followed, unless there is not one. A multi-day period
    /// has the date and position of its first day.
    pub fn forecasts(&self) -> Option<&Forecasts> {
        self.forecasts.as_ref()
    }

    /// VaR and expected shortfall for the period that starts on the day after the data.
    ///
    /// # Errors
    ///
    /// The reason, if there is no such forecast.
    pub fn next_risk(&self) -> Result<Risk, &str> {
        self.next.as_ref().copied().map_err(String::as_str)
    }

    /// The caveats on [`Self::next_risk`].
    pub fn next_caveats(&self) -> Caveats {
        self.next_caveats
    }

    /// Each caveat that arose, with the positions among the returns of the forecasts that carry it.
    pub fn caveats(&self) -> impl Iterator<Item = (Caveat, &[usize])> {
        self.caveats
            .iter()
            .map(|(&caveat, days)| (caveat, &days[..]))
    }

    /// The number of test periods with no forecast.
    pub fn missing(&self) -> usize {
        let lengths = self.gaps.iter().map(|gap| gap.periods);
        lengths.fold(0, usize::saturating_add)
    }

    /// Where those periods are, and why.
    pub fn gaps(&self) -> &[Gap] {
        &self.gaps
    }

    /// The windows that could not be fitted, which are the same for all of a model's rows.
    pub fn failed_fits(&self) -> &[FailedFit] {
        &self.failed_fits
    }

    /// Whether the forecasts are of what the row says they are.
    #[cfg(feature = "serde")]
    pub(super) fn is_consistent(&self) -> bool {
        self.forecasts().is_none_or(|f| {
            (f.name(), f.level(), f.horizon(), f.tail())
                == (self.model(), self.level, self.horizon, self.tail)
        })
    }

    /// All of a model's rows, by level, then horizon, then tail.
    pub(super) fn all(
        plan: &Plan<'_>,
        model: &str,
        records: &[Record],
    ) -> Result<Vec<Self>, BacktestError> {
        let failures = records.iter().flat_map(|record| &record.failures);
        let failed_fit = |(day, cause): &(usize, Cause)| FailedFit {
            position: day - 1,
            date: plan.date(day - 1),
            cause: cause.to_string(),
        };
        let failed_fits: Arc<[FailedFit]> = failures.map(failed_fit).collect();
        let mut rows = Vec::new();
        for (nth_level, &level) in plan.levels.iter().enumerate() {
            for &horizon in &plan.horizons {
                for (nth_tail, &tail) in plan.tails.iter().enumerate() {
                    let row = Self {
                        model: model.into(),
                        level,
                        horizon,
                        tail,
                        forecasts: None,
                        next: Err("the model gave no forecast".into()),
                        next_caveats: Caveats::default(),
                        caveats: BTreeMap::new(),
                        gaps: Vec::new(),
                        failed_fits: Arc::clone(&failed_fits),
                    };
                    rows.push(row.filled(
                        plan,
                        records,
                        nth_level * plan.tails.len() + nth_tail,
                    )?);
                }
            }
        }
        Ok(rows)
    }

    fn filled(
        mut self,
        plan: &Plan<'_>,
        records: &[Record],
        target: usize,
    ) -> Result<Self, BacktestError> {
        let nth_horizon = plan.rising_horizons.partition_point(|&h| h < self.horizon);
        let entries = records.iter().flat_map(|record| {
            let of_horizon = &record.by_horizon[nth_horizon];
            let figures = of_horizon.figures.chunks(plan.targets.len());
            of_horizon
                .periods
                .iter()
                .zip(figures.map(|all| &all[target]))
        });
        let (mut tested, mut in_gap) = (Vec::new(), false);
        for (period, figure) in entries {
            let undefined = figure.as_ref().is_ok_and(|one| one.risk.es().is_none());
            let ceiling = plan.plausible_var(period.day, self.horizon);
            let explosive = figure
                .as_ref()
                .is_ok_and(|one| one.risk.var().abs() > ceiling);
            let caveats = period.caveats
                | Caveats::when(undefined, Caveat::UndefinedShortfall)
                | Caveats::when(explosive, Caveat::Explosive);
            match figure {
                _ if period.day == plan.tomorrow => {
                    let risk = figure.as_ref().map(|figure| figure.risk);
                    (self.next, self.next_caveats) = (risk.map_err(Cause::to_string), caveats);
                }
                Ok(figure) => {
                    tested.push((period, figure));
                    for caveat in caveats.iter() {
                        self.caveats.entry(caveat).or_default().push(period.day);
                    }
                }
                Err(cause) => match self.gaps.last_mut() {
                    Some(gap) if in_gap && *gap.cause == **cause => gap.periods += 1,
                    _ => self.gaps.push(Gap {
                        position: period.day,
                        date: plan.date(period.day),
                        periods: 1,
                        cause: cause.to_string(),
                    }),
                },
            }
            in_gap = figure.is_err();
        }
        if !tested.is_empty() {
            self.forecasts = Some(self.collect(plan, &tested)?);
        }
        Ok(self)
    }

    fn collect(
        &self,
        plan: &Plan<'_>,
        tested: &[(&Period, &Figure)],
    ) -> Result<Forecasts, BacktestError> {
        let periods = || tested.iter().map(|(period, _)| *period);
        let figures = || tested.iter().map(|(_, figure)| *figure);
        let column = |of: fn(&Period) -> Option<f64>| periods().map(of).collect::<Option<Vec<_>>>();
        let returns = column(|period| period.realised).unwrap_or_default();
        let var: Vec<f64> = figures().map(|figure| figure.risk.var()).collect();
        let mut forecasts = Forecasts::new(&*self.model, &returns, &var, self.level, self.tail)?
            .made_by_study()
            .with_horizon(self.horizon)?
            .with_overlap(plan.rolling.overlapping)
            .with_positions(periods().map(|period| period.day).collect::<Vec<_>>())?
            .with_es(figures().map(|figure| figure.risk.es()))?;
        let dates: Option<Vec<Date>> = periods().map(|period| plan.date(period.day)).collect();
        if let Some(dates) = dates {
            forecasts = forecasts.with_dates(dates)?;
        }
        if let Some(scales) = column(|period| period.scale) {
            forecasts = forecasts.with_scales(scales)?;
        }
        if let Some(transforms) = column(|period| period.transform) {
            forecasts = forecasts.with_transforms(transforms)?;
        }
        if figures().any(|figure| figure.tail_draw.is_some()) {
            forecasts = forecasts.with_tail_draws(figures().map(|figure| figure.tail_draw))?;
        }
        Ok(forecasts)
    }
}
