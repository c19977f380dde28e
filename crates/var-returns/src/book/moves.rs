use std::ops::Range;

use ndarray::{Array2, ArrayView2, Axis};
use var_instruments::Motion;

use super::market::Market;

/// How each of a book's factors changes in each of some scenarios. History, filtered history,
/// simulated paths, replays and shocks are all this, and a [`Snapshot`](super::Snapshot) turns
/// them into profits.
#[derive(Clone, Debug)]
pub struct Moves<'a> {
    source: Source<'a>,
    pub(super) span: Span,
}

#[derive(Clone, Debug)]
enum Source<'a> {
    /// The past is read as it is needed, since a study asks for a new window every day.
    Runs {
        market: &'a Market,
        starts: Range<usize>,
        horizon: usize,
    },
    /// Factors × scenarios.
    Given(Array2<f64>),
    /// Each of the `bumped` factors goes up by its step and then down.
    Bumps {
        steps: &'a [f64],
        bumped: Range<usize>,
    },
}

/// The time that passes meanwhile.
#[derive(Clone, Copy, Debug)]
pub(super) enum Span {
    Periods(usize),
    Days(f64),
}

impl<'a> Moves<'a> {
    /// The moves with these `changes`, as scenarios × factors, in no time. A relative factor that
    /// falls by a tenth changes by -0.1, and an absolute one changes by the amount.
    pub fn new(changes: ArrayView2<'_, f64>) -> Self {
        Self {
            source: Source::Given(changes.t().as_standard_layout().into_owned()),
            span: Span::Periods(0),
        }
    }

    /// The same moves over this many `periods`, by which instruments age.
    #[must_use]
    pub fn over(self, periods: usize) -> Self {
        let span = Span::Periods(periods);
        Self { span, ..self }
    }

    /// The moves over each run of `horizon` periods within `days`.
    pub(super) fn of_runs(market: &'a Market, days: Range<usize>, horizon: usize) -> Self {
        let starts = days.start..days.end.min(market.days).saturating_sub(horizon);
        Self {
            source: Source::Runs {
                market,
                starts,
                horizon,
            },
            span: Span::Periods(horizon),
        }
    }

    pub(super) fn of_bumps(steps: &'a [f64], bumped: Range<usize>) -> Self {
        Self {
            source: Source::Bumps { steps, bumped },
            span: Span::Periods(0),
        }
    }

    /// The number of scenarios.
    pub fn len(&self) -> usize {
        match &self.source {
            Source::Runs { starts, .. } => starts.len(),
            Source::Given(changes) => changes.ncols(),
            Source::Bumps { bumped, .. } => 2 * bumped.len(),
        }
    }

    /// Whether there are no scenarios.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The changes, as scenarios × factors.
    pub fn changes(&self) -> Array2<f64> {
        self.changes_in(&Vec::from_iter(0..self.len()))
    }

    /// Only the scenarios at these places, in that order. A place past the last is passed over.
    #[must_use]
    pub fn select(&self, scenarios: &[usize]) -> Moves<'static> {
        let mut scenarios = scenarios.to_vec();
        scenarios.retain(|&at| at < self.len());
        Moves {
            span: self.span,
            ..Moves::new(self.changes_in(&scenarios).view())
        }
    }

    fn changes_in(&self, scenarios: &[usize]) -> Array2<f64> {
        let shape = (scenarios.len(), self.factors());
        match &self.source {
            Source::Given(changes) => changes.t().select(Axis(0), scenarios),
            Source::Runs {
                market,
                starts,
                horizon,
            } => Array2::from_shape_fn(shape, |(nth, factor)| {
                let levels = &market.levels[factor][starts.start + scenarios[nth]..];
                match market.factors[factor].motion() {
                    Motion::Relative => (levels[*horizon] - levels[0]) / levels[0],
                    _ => levels[*horizon] - levels[0],
                }
            }),
            Source::Bumps { steps, bumped } => Array2::from_shape_fn(shape, |(nth, factor)| {
                bump(steps, bumped, factor, scenarios[nth])
            }),
        }
    }

    pub(super) fn factors(&self) -> usize {
        match &self.source {
            Source::Runs { market, .. } => market.levels.len(),
            Source::Given(changes) => changes.nrows(),
            Source::Bumps { steps, .. } => steps.len(),
        }
    }

    /// Writes where `factor` goes from `today` in the scenarios from `first` on.
    pub(super) fn apply(
        &self,
        factor: usize,
        motion: Motion,
        today: f64,
        first: usize,
        out: &mut [f64],
    ) {
        let scale = if motion == Motion::Relative {
            today
        } else {
            1.0
        };
        match &self.source {
            Source::Runs {
                market,
                starts,
                horizon,
            } => {
                let before = &market.levels[factor][starts.start + first..];
                let each = out.iter_mut().zip(before.iter().zip(&before[*horizon..]));
                match motion {
                    Motion::Relative => {
                        each.for_each(|(level, (from, to))| *level = today * (to / from))
                    }
                    _ => each.for_each(|(level, (from, to))| *level = today + (to - from)),
                }
            }
            Source::Given(changes) => {
                let changes = changes
                    .row(factor)
                    .to_slice()
                    .expect("the layout is standard");
                for (level, change) in out.iter_mut().zip(&changes[first..]) {
                    *level = today + scale * change;
                }
            }
            Source::Bumps { steps, bumped } => {
                for (scenario, level) in (first..).zip(out) {
                    *level = today + scale * bump(steps, bumped, factor, scenario);
                }
            }
        }
    }
}

fn bump(steps: &[f64], bumped: &Range<usize>, factor: usize, scenario: usize) -> f64 {
    match (factor == bumped.start + scenario / 2, scenario % 2) {
        (false, _) => 0.0,
        (true, 0) => steps[factor],
        (true, _) => -steps[factor],
    }
}
