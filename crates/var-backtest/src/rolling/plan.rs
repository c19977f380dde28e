//! A study's settings, checked against its data, and the schedule that follows from them.

use std::ops::Range;
use std::sync::Arc;

use ndarray::ArrayView1;
use var_quantile::{Caveats, History, MAX_HORIZON, RiskError, RiskModel, Window};
use var_returns::{Date, Level, Series, Tail};

use super::Rolling;
use crate::BacktestError;
use crate::error::count_within;

/// Days in a chunk, before rounding up to whole refit intervals. Each chunk starts cold, so this
/// trades that cost against the balance between threads. It must not depend on their number or on
/// the length of the data, or results would.
const CHUNK_DAYS: usize = 256;

/// Drawing from every day's tail would cost more than the backtests gain. A row keeps from this many
/// draws to twice as many.
const TAIL_DRAWS: usize = 500;

/// Parameters move slowly, so their paths take one refit in this many days at most.
const DAYS_BETWEEN_PARAMETERS: usize = 5;

pub(super) struct Plan<'a> {
    pub(super) rolling: &'a Rolling,
    /// The candidates' models, by the recipes of the study that is appended to.
    pub(super) models: Vec<Arc<dyn RiskModel>>,
    pub(super) history: &'a History<'a>,
    pub(super) whole: Window<'a>,
    pub(super) levels: Vec<Level>,
    pub(super) tails: Vec<Tail>,
    /// Each level with each tail.
    pub(super) targets: Vec<(Level, Tail)>,
    /// In the order given.
    pub(super) horizons: Vec<usize>,
    pub(super) rising_horizons: Vec<usize>,
    pub(super) first_test_day: usize,
    /// The first day to work on, which starts a chunk. An earlier study has those before it.
    pub(super) first_day: usize,
    /// The day after the data, which is forecast like any other.
    pub(super) tomorrow: usize,
}

impl<'a> Plan<'a> {
    pub(super) fn new(
        rolling: &'a Rolling,
        history: &'a History<'a>,
    ) -> Result<Self, BacktestError> {
        let usual = [Level::confidence(0.99).map_err(RiskError::from)?];
        let levels = rolling.levels.as_deref().unwrap_or(&usual);
        let levels = distinct("the number of levels", levels)?;
        let tails = distinct("the number of tails", &rolling.tails)?;
        let horizons = distinct("the number of horizons", &rolling.horizons)?;
        let models = rolling.candidates.len();
        count_within("the number of models", models, 1, Rolling::MAX_CHOICES)?;
        let rows = models * levels.len() * horizons.len() * tails.len();
        count_within(
            "models × levels × horizons × tails",
            rows,
            1,
            Rolling::MAX_ROWS,
        )?;
        count_within("the refit interval", rolling.refit, 1, u32::MAX as usize)?;

        let mut longest = 0;
        for &horizon in &horizons {
            longest = longest.max(count_within("a horizon", horizon, 1, MAX_HORIZON)?);
        }
        let mut window = 0;
        let own_windows = rolling.candidates.iter().filter_map(|one| one.window);
        for days in own_windows.chain([rolling.window]) {
            window = window.max(count_within("a window", days, 1, u32::MAX as usize)?);
        }
        let window = window.max(history.first_held());
        let returns = history.whole().values().len();
        if returns < window.saturating_add(longest) {
            return Err(BacktestError::NoTestDays {
                returns,
                window,
                horizon: longest,
            });
        }

        let with_tails = |&level| tails.iter().map(move |&tail| (level, tail));
        let mut rising_horizons = horizons.clone();
        rising_horizons.sort_unstable();
        let mut plan = Self {
            rolling,
            models: Vec::from_iter(rolling.candidates.iter().map(|one| one.model.clone())),
            history,
            whole: history.whole(),
            targets: levels.iter().flat_map(with_tails).collect(),
            levels,
            tails,
            horizons,
            rising_horizons,
            first_test_day: window,
            first_day: window,
            tomorrow: returns,
        };
        if let Some(earlier) = &rolling.earlier {
            earlier.check_settings(&plan)?;
            plan.models = earlier.as_run(&plan.models)?;
            plan.first_day = earlier.resumption(&plan)?;
        }
        Ok(plan)
    }

    /// The days to work on.
    pub(super) fn days(&self) -> Range<usize> {
        self.first_day..self.tomorrow + 1
    }

    /// The level, horizon and tail of each of a model's rows.
    pub(super) fn measures(&self) -> impl Iterator<Item = (Level, usize, Tail)> {
        self.levels.iter().flat_map(move |&level| {
            let of_horizon =
                move |&horizon| self.tails.iter().map(move |&tail| (level, horizon, tail));
            self.horizons.iter().flat_map(of_horizon)
        })
    }

    /// Whether `other` is of the same assets and days, so that covariance fits can serve both.
    pub(super) fn goes_with(&self, other: &Self) -> bool {
        let (ours, theirs) = (&self.whole, &other.whole);
        self.days() == other.days()
            && (ours.asset_names(), ours.dates()) == (theirs.asset_names(), theirs.dates())
            && ours.assets() == theirs.assets()
    }

    pub(super) fn model(&self, model: usize) -> &dyn RiskModel {
        &*self.models[model]
    }

    /// The models, with those that can share a fit put together.
    pub(super) fn groups(&self) -> Vec<Vec<usize>> {
        let scales = Vec::from_iter(self.models.iter().map(|model| model.scale_models()));
        let share_fit = |a: usize, b: usize| {
            let mut pairs = scales[a]
                .iter()
                .flat_map(|a| scales[b].iter().map(move |b| (a, b)));
            self.window_days(a) == self.window_days(b) && pairs.any(|(a, b)| a.same_as(*b))
        };
        let mut groups: Vec<Vec<usize>> = Vec::new();
        for model in 0..scales.len() {
            // A combination can join groups that share nothing else.
            let kin = groups.extract_if(.., |group| {
                group.iter().any(|&other| share_fit(other, model))
            });
            let group = kin.flatten().chain([model]).collect();
            groups.push(group);
        }
        groups
    }

    /// Runs of days that each begin with a refit.
    pub(super) fn chunks(&self) -> Vec<Range<usize>> {
        let size = self.chunk_days();
        let firsts = self.days().step_by(size);
        let chunk = |first: usize| first..first.saturating_add(size).min(self.tomorrow + 1);
        firsts.map(chunk).collect()
    }

    pub(super) fn chunk_days(&self) -> usize {
        CHUNK_DAYS.next_multiple_of(self.rolling.refit)
    }

    pub(super) fn is_refit_day(&self, day: usize) -> bool {
        (day - self.first_test_day).is_multiple_of(self.rolling.refit)
    }

    pub(super) fn notes_parameters_on(&self, day: usize) -> bool {
        let spacing = DAYS_BETWEEN_PARAMETERS.next_multiple_of(self.rolling.refit);
        (day - self.first_test_day).is_multiple_of(spacing)
    }

    /// The days from which `model` is estimated for `day`.
    pub(super) fn window(&self, model: usize, day: usize) -> Result<Window<'_>, RiskError> {
        let expanding = self.rolling.expanding;
        let first_end = if expanding { self.first_test_day } else { day };
        let window = self
            .history
            .window(first_end - self.window_days(model)..day)?;
        Ok(window.expanding(expanding).with_targets(&self.targets))
    }

    /// Whether a forecast over `horizon` is due on `day`.
    pub(super) fn is_due(&self, day: usize, horizon: usize) -> bool {
        let starts_period = (day - self.first_test_day).is_multiple_of(self.stride(horizon));
        day == self.tomorrow || (starts_period && day + horizon <= self.tomorrow)
    }

    /// The number of the tail draw that a study keeps for the period from `day`, if it keeps one
    /// when its last period starts on `last`. A longer study keeps a subset, so it can be appended to.
    pub(super) fn tail_draw(&self, day: usize, last: usize, horizon: usize) -> Option<usize> {
        let period = |day: usize| (day - self.first_test_day) / self.stride(horizon);
        let spacing = 1 << (period(last) / TAIL_DRAWS).max(1).ilog2();
        Some(period(day)).filter(|period| period.is_multiple_of(spacing))
    }

    /// The outcome of the `horizon` periods from `day`, once they are known.
    pub(super) fn realised(&self, day: usize, horizon: usize) -> Option<f64> {
        self.history.realised(day, horizon)
    }

    /// Whether forecasts are revalued from the history's own returns to money.
    pub(super) fn is_of_book(&self) -> bool {
        self.history.result_convention() != self.whole.convention()
    }

    /// The doubts that the returns before `day` cast on a `var` in their own unit.
    pub(super) fn caveats_on(
        &self,
        var: f64,
        (level, tail): (Level, Tail),
        day: usize,
        horizon: usize,
    ) -> Caveats {
        let against = |past: &[f64]| Caveats::on_var(var, level, tail, horizon, past);
        let doubts = against(&self.whole.values()[..day]);
        // Those returns may have been earned by other holdings, which are no guide to the day's.
        match self.history.window(0..day) {
            Ok(past)
                if !doubts.is_empty() && past.next_weights().len() == past.assets().ncols() =>
            {
                against(
                    &past
                        .assets()
                        .dot(&ArrayView1::from(past.next_weights()))
                        .to_vec(),
                )
            }
            _ => doubts,
        }
    }

    pub(super) fn date(&self, day: usize) -> Option<Date> {
        self.whole.dates()?.get(day).copied()
    }

    /// `on 2008-10-15`, or `at position 1200` without dates.
    pub(super) fn place(&self, day: usize) -> String {
        crate::text::place(day, self.date(day))
    }

    /// The days from the start of one period to that of the next.
    pub(super) fn stride(&self, horizon: usize) -> usize {
        if self.rolling.overlapping { 1 } else { horizon }
    }

    fn window_days(&self, model: usize) -> usize {
        let own = self.rolling.candidates[model].window;
        own.unwrap_or(self.rolling.window)
    }
}

/// `items` without repeats, in order of first appearance.
fn distinct<T: Copy + PartialEq>(what: &'static str, items: &[T]) -> Result<Vec<T>, BacktestError> {
    count_within(what, items.len(), 1, Rolling::MAX_CHOICES)?;
    let is_first = |&at: &usize| !items[..at].contains(&items[at]);
    Ok((0..items.len())
        .filter(is_first)
        .map(|at| items[at])
        .collect())
}
