//! Going on from an earlier study, and making sure that it is the same study.

use std::sync::Arc;

use var_quantile::{Caveats, RiskModel};
use var_returns::Risk;

use super::plan::Plan;
use super::record::{Figure, Line, Span};
use super::{Rolling, Study, StudyRow};
use crate::BacktestError;

/// Another processor rounds otherwise, and its optimiser may stop this far away.
const SAME_FORECAST: f64 = 1e-3;

/// That can reorder simulated paths, and so move their VaR by its error.
const SAME_SIMULATION: f64 = 0.03;

impl Rolling {
    /// The window, schedule, seed, levels, horizons and tails of `study`, with no models yet.
    pub fn like(study: &Study) -> Self {
        let rolling = Self {
            expanding: study.is_expanding(),
            ..Self::window(study.window())
        };
        rolling
            .refit(study.refit())
            .seed(study.seed())
            .overlapping(study.is_overlapping())
            .levels(study.levels())
            .horizons(study.horizons())
            .tails(study.tails())
    }
}

fn require(holds: bool, fault: impl FnOnce() -> String) -> Result<(), BacktestError> {
    holds
        .then_some(())
        .ok_or_else(|| BacktestError::OtherStudy(fault()))
}

impl Study {
    /// Its `models`, given in its own order, by the recipes with which it ran them.
    ///
    /// # Errors
    ///
    /// If a model does not know its recipe.
    #[doc(hidden)]
    pub fn as_run(
        &self,
        models: &[Arc<dyn RiskModel>],
    ) -> Result<Vec<Arc<dyn RiskModel>>, BacktestError> {
        let saved = self.fingerprint.iter().flat_map(|it| &it.recipes);
        // A study that names no recipes is from before there was a second.
        let recipes = saved.copied().chain(std::iter::repeat(1));
        let as_run = |(model, recipe): (&Arc<dyn RiskModel>, u32)| {
            if model.recipe() == recipe {
                return Ok(Arc::clone(model));
            }
            model.with_recipe(recipe).ok_or_else(|| {
                let name = model.name();
                BacktestError::OtherStudy(format!(
                    "this release has no recipe {recipe} of `{name}`"
                ))
            })
        };
        models.iter().zip(recipes).map(as_run).collect()
    }

    /// The day from which `plan` has to work to go on from this study.
    pub(super) fn resumption(&self, plan: &Plan<'_>) -> Result<usize, BacktestError> {
        let mut last_of_all = plan.tomorrow;
        for row in self.rows() {
            last_of_all = last_of_all.min(row.check_days(plan)?);
        }
        let vouched = self.fingerprint.as_ref().map(|it| it.vouches_for(plan));
        if vouched.transpose()? != Some(true) {
            // Only the forecasts themselves can show that nothing has changed.
            return Ok(plan.first_test_day);
        }
        // A chunk whose first fit fails leans on the chunk before.
        let stands_alone = |&first: &usize| {
            let mut failed = self.rows().iter().flat_map(StudyRow::failed_fits);
            failed.all(|fit| fit.position != first - 1)
        };
        let firsts = (plan.first_test_day..last_of_all + 1).step_by(plan.chunk_days());
        Ok(firsts
            .rev()
            .find(stands_alone)
            .unwrap_or(plan.first_test_day))
    }

    pub(super) fn check_settings(&self, plan: &Plan<'_>) -> Result<(), BacktestError> {
        let rolling = plan.rolling;
        let overlaps = rolling.overlapping && plan.horizons.iter().any(|&horizon| horizon > 1);
        let settings = [
            (
                "window",
                self.window().to_string(),
                rolling.window.to_string(),
            ),
            (
                "`expanding`",
                self.is_expanding().to_string(),
                rolling.expanding.to_string(),
            ),
            (
                "refit interval",
                self.refit().to_string(),
                rolling.refit.to_string(),
            ),
            ("seed", self.seed().to_string(), rolling.seed.to_string()),
            (
                "`overlapping`",
                self.is_overlapping().to_string(),
                overlaps.to_string(),
            ),
            (
                "list of models",
                self.models().join(", "),
                rolling.names().join(", "),
            ),
        ];
        for (what, was, is) in settings {
            require(was == is, || format!("its {what} is {was}, not {is}"))?;
        }
        let measures = self
            .rows()
            .iter()
            .map(|row| (row.level(), row.horizon(), row.tail()));
        let wanted = rolling.candidates.iter().flat_map(|_| plan.measures());
        require(measures.eq(wanted), || {
            "it has other levels, horizons or tails".into()
        })
    }

    /// Checks that the days that were run again came out as they did in `earlier`.
    pub(super) fn check_follows(
        &self,
        earlier: &Self,
        plan: &Plan<'_>,
    ) -> Result<(), BacktestError> {
        for (now, then) in self.rows().iter().zip(earlier.rows()) {
            let (new, old) = (now.lines(plan), then.lines(plan));
            if new.len() < old.len() {
                return Err(BacktestError::Stopped);
            }
            for ((span, new), (_, old)) in new.iter().zip(&old) {
                let tolerance = if now.horizon() > 1 {
                    SAME_SIMULATION
                } else {
                    SAME_FORECAST
                };
                let is_same = match (new, old) {
                    (Ok(new), Ok(old)) => {
                        (new.risk.var() - old.risk.var()).abs() <= tolerance * old.risk.var().abs()
                    }
                    _ => new.is_ok() == old.is_ok(),
                };
                require(is_same, || {
                    let (model, place) = (now.model(), plan.place(span.day));
                    format!(
                        "`{model}` now gives another forecast {place}, so the model or its inputs have changed"
                    )
                })?;
            }
        }
        Ok(())
    }
}

impl StudyRow {
    /// The test periods as a run recorded them, in time order.
    pub(super) fn lines(&self, plan: &Plan<'_>) -> Vec<Line> {
        let missing = self
            .days_missing(plan.stride(self.horizon))
            .take(plan.tomorrow);
        let absent = |(day, gap): (usize, &super::Gap)| {
            (
                Span {
                    day,
                    ..Span::default()
                },
                Err(gap.cause.as_str().into()),
            )
        };
        let mut lines: Vec<Line> = missing.map(absent).collect();
        if let Some(forecasts) = self.forecasts() {
            let days = forecasts.positions().unwrap_or_default().iter().enumerate();
            lines.extend(days.map(|(at, &day)| {
                let caveats = self
                    .caveats()
                    .filter(|(_, days)| days.binary_search(&day).is_ok());
                let span = Span {
                    day,
                    realised: Some(forecasts.returns()[at]),
                    transform: forecasts.transforms().map(|all| all[at]),
                    scale: forecasts.scales().map(|all| all[at]),
                    caveats: caveats.fold(Caveats::default(), |all, (one, _)| all | one.into()),
                };
                let risk = Risk::new(forecasts.var()[at], forecasts.es().and_then(|all| all[at]));
                let tail_draw = forecasts.tail_draws().and_then(|all| all[at]);
                (
                    span,
                    Ok(Figure {
                        risk,
                        tail_draw,
                        caveats: Caveats::default(),
                    }),
                )
            }));
        }
        lines.sort_by_key(|(span, _)| span.day);
        lines
    }

    /// The first day of the last period, if all periods are those of `plan` with the same returns.
    fn check_days(&self, plan: &Plan<'_>) -> Result<usize, BacktestError> {
        let lines = self.lines(plan);
        let due = (plan.first_test_day..).step_by(plan.stride(self.horizon));
        for ((span, figure), day) in lines.iter().zip(due) {
            require(span.day == day, || "its tests start on another day".into())?;
            let realised = plan.realised(day, self.horizon);
            require(realised.is_some(), || {
                "it has days beyond the end of the data".into()
            })?;
            // Where a book's profits nearly cancel, their rounding is small only beside its risk.
            let var = figure
                .as_ref()
                .map_or(0.0, |figure| figure.risk.var().abs());
            let is_same = |(then, now): (f64, f64)| {
                (then - now).abs() <= 1e-9 * (then.abs() + now.abs() + var)
            };
            require(span.realised.zip(realised).is_none_or(is_same), || {
                format!(
                    "the return {} is not the one that it tested",
                    plan.place(day)
                )
            })?;
        }
        let forecasts = self.forecasts();
        let dated = forecasts.and_then(|all| Some(all.positions()?.iter().zip(all.dates()?)));
        for (&day, &date) in dated.into_iter().flatten() {
            require(plan.date(day) == Some(date), || {
                format!("the data has another day in place of {date}")
            })?;
        }
        Ok(lines
            .last()
            .map_or(plan.first_test_day, |(span, _)| span.day))
    }
}
