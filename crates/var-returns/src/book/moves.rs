use std::ops::Range;

use ndarray::{Array2, ArrayView2, Axis};

/// How each of a book's factors changes in each of some scenarios. History, filtered history,
/// simulated paths, replays and shocks are all this, and a [`Snapshot`](super::Snapshot) turns
/// them into profits.
#[derive(Clone, Debug)]
pub struct Moves<'a>(Source<'a>);

#[derive(Clone, Debug)]
enum Source<'a> {
    /// The past is read as it is needed, since a study asks for a new window every day.
    Runs {
        levels: &'a [Vec<f64>],
        starts: Range<usize>,
        horizon: usize,
    },
    /// Factors × scenarios.
    Given(Array2<f64>),
}

impl<'a> Moves<'a> {
    /// The moves with these `changes`, as scenarios × factors. A price that falls by a tenth
    /// changes by -0.1.
    pub fn new(changes: ArrayView2<'_, f64>) -> Self {
        Self(Source::Given(changes.t().as_standard_layout().into_owned()))
    }

    pub(super) fn of_runs(levels: &'a [Vec<f64>], starts: Range<usize>, horizon: usize) -> Self {
        Self(Source::Runs {
            levels,
            starts,
            horizon,
        })
    }

    /// The number of scenarios.
    pub fn len(&self) -> usize {
        match &self.0 {
            Source::Runs { starts, .. } => starts.len(),
            Source::Given(changes) => changes.ncols(),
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
        Moves::new(self.changes_in(&scenarios).view())
    }

    fn changes_in(&self, scenarios: &[usize]) -> Array2<f64> {
        match &self.0 {
            Source::Given(changes) => changes.t().select(Axis(0), scenarios),
            Source::Runs {
                levels,
                starts,
                horizon,
            } => Array2::from_shape_fn((scenarios.len(), levels.len()), |(nth, factor)| {
                let start = starts.start + scenarios[nth];
                let before = levels[factor][start];
                (levels[factor][start + horizon] - before) / before
            }),
        }
    }

    pub(super) fn factors(&self) -> usize {
        match &self.0 {
            Source::Runs { levels, .. } => levels.len(),
            Source::Given(changes) => changes.nrows(),
        }
    }

    /// Writes where `factor` goes from `today` in the scenarios from `first` on.
    pub(super) fn apply(&self, factor: usize, today: f64, first: usize, out: &mut [f64]) {
        match &self.0 {
            Source::Runs {
                levels,
                starts,
                horizon,
            } => {
                let before = &levels[factor][starts.start + first..];
                let pairs = before.iter().zip(&before[*horizon..]);
                for (level, (before, after)) in out.iter_mut().zip(pairs) {
                    *level = today * (after / before);
                }
            }
            Source::Given(changes) => {
                let changes = changes
                    .row(factor)
                    .to_slice()
                    .expect("the layout is standard");
                for (level, change) in out.iter_mut().zip(&changes[first..]) {
                    *level = today + today * change;
                }
            }
        }
    }
}
