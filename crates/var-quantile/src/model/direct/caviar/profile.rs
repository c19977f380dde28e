//! The CAViaR coefficients of least quantile loss at a given persistence, for eight at a time.
//!
//! The loss is `p Σ (v - loss) + Σ (loss - v)⁺`. Only days close to the VaR or beyond it count in the
//! second sum, so the regression is solved on those few. A pass over the window then checks that no
//! other day has become an exception, which makes the answer that of the whole window.

use std::array::from_fn;

use var_numerics::simd::{LANES, Row as Each};
use var_returns::Tail;

use super::passes::{FLOOR, News, find_close, regressors, root_sums};
use super::regression::{self, Basis, Row, Vector, dot, unit};
use super::{Caviar, Recursion};

/// A day is close if the state is less than this share above its loss.
const CLOSE: f64 = 0.15;
/// Rows before this one keep a coefficient from going below 0, at this cost.
pub(super) const FIRST_DAY_ROW: usize = 2;
const FIRMNESS: f64 = 1e12;
/// In the weights of the indirect GARCH, no VaR counts as less than this.
const LEAST_VAR: f64 = 1e-3;
const MOST_REWEIGHTINGS: usize = 12;

/// A recursion with its loss. The rows of its basis are numbered over the whole window.
#[derive(Debug, Clone, Copy)]
pub(super) struct Trial {
    pub(super) recursion: Recursion,
    pub(super) basis: Basis,
    pub(super) loss: f64,
}

impl Trial {
    /// A start at another persistence, with the same VaR in the long run.
    pub(super) fn moved_to(mut self, persistence: f64) -> Self {
        let Recursion {
            coefficients,
            persistence: own,
            ..
        } = &mut self.recursion;
        *coefficients = coefficients.map(|b| b * (1.0 - persistence) / (1.0 - *own));
        *own = persistence;
        self
    }
}

pub(super) struct Profile {
    pub(super) kind: Caviar,
    probability: f64,
    first_state: f64,
    days: Vec<News>,
    losses: Vec<f64>,
    /// The sums over the window of the losses, and of what each coefficient multiplies.
    totals: (f64, Vector),
    /// The days that the regressions see, in order, with their regressors.
    watched: Vec<usize>,
    regressors: Vec<[Each; 3]>,
    close: Vec<usize>,
    rows: Vec<Row>,
}

impl Profile {
    /// `returns` are in a unit that makes their typical size 1.
    pub(super) fn new(
        kind: Caviar,
        returns: &[f64],
        (probability, tail): (f64, Tail),
        first_state: f64,
    ) -> Self {
        let losses: Vec<f64> = returns.iter().map(|&value| tail.loss(value)).collect();
        let news = |(&value, &loss): (&f64, &f64)| {
            let ([_, first, second], state) = (kind.news(value), kind.state(loss));
            News {
                terms: [first + FLOOR, second + FLOOR],
                bar: state + CLOSE * state.abs() + 1e-9,
            }
        };
        let days: Vec<News> = returns.iter().zip(&losses).map(news).collect();
        let add =
            |sum: Vector, day: &News| [sum[0] + 1.0, sum[1] + day.terms[0], sum[2] + day.terms[1]];
        Self {
            kind,
            probability,
            first_state,
            totals: (losses.iter().sum(), days.iter().fold([0.0; 3], add)),
            days,
            losses,
            watched: Vec::new(),
            regressors: Vec::new(),
            close: Vec::new(),
            rows: Vec::new(),
        }
    }

    /// A start whose VaR stays where it begins.
    pub(super) fn constant(&self) -> Trial {
        Trial {
            recursion: Recursion {
                kind: self.kind,
                persistence: 0.0,
                coefficients: [self.first_state, 0.0, 0.0],
            },
            basis: Basis::default(),
            loss: f64::INFINITY,
        }
    }

    /// Gives each trial the best coefficients at its persistence, and their loss.
    pub(super) fn minimise(&mut self, trials: &mut [Trial; LANES]) {
        let rows = trials.iter().flat_map(|trial| trial.basis).flatten();
        let days = rows.filter_map(|row| row.checked_sub(FIRST_DAY_ROW));
        self.watched.clear();
        self.watched
            .extend(days.filter(|&day| day < self.days.len()));
        // In the dearer search, the days that were close to the last trials are guess enough.
        if self.kind != Caviar::IndirectGarch || self.close.is_empty() {
            self.find_close(trials);
        }
        self.watch_close(trials);
        match self.kind {
            Caviar::IndirectGarch => self.reweight(trials),
            _ => self.regress(trials),
        }
    }

    fn regress(&mut self, trials: &mut [Trial; LANES]) {
        let mut is_short = true;
        while is_short {
            let mut is_unbounded = false;
            for (lane, trial) in trials.iter_mut().enumerate() {
                // The sums of the regressors follow from their recursion and their last values.
                let (last, rest) = (
                    self.row(self.watched.len(), lane),
                    1.0 - trial.recursion.persistence,
                );
                let sums: Vector = from_fn(|j| (self.totals.1[j] - last[j]) / rest);
                self.lay_out(lane, rest);
                is_unbounded |= !self.solve(sums, trial);
                let b = trial.recursion.coefficients;
                let excess: f64 = self
                    .rows
                    .iter()
                    .map(|row| (row.y - dot(row.x, b)).max(0.0))
                    .sum();
                trial.loss = self.loss(excess, dot(sums, b) + self.first_state * last[0]);
            }
            is_short = (is_unbounded && self.watch_more(trials)) || {
                self.find_close(trials);
                self.watch_new(trials)
            };
        }
    }

    /// The indirect GARCH recursion is linear in the squared VaR. Weighting each row by the slope
    /// of the square root, and repeating, leads to a minimum of the loss in the VaR itself.
    fn reweight(&mut self, trials: &mut [Trial; LANES]) {
        for (lane, trial) in trials.iter_mut().enumerate() {
            self.lay_out(lane, 1.0 - trial.recursion.persistence);
            let exact = regression::coefficients(&self.rows, &self.among_watched(trial.basis));
            let start = exact.filter(|b| b[0] + b[1] > 0.0);
            let start = start.unwrap_or(trial.recursion.coefficients);
            (trial.recursion.coefficients, trial.loss) = (start.map(|b| b.max(0.0)), f64::INFINITY);
        }
        let (mut now, mut open) = (*trials, Vec::from_iter(0..LANES));
        let mut latest = self.root_sums(&now);
        self.watch_new(&now);
        for round in 0..MOST_REWEIGHTINGS {
            let before = recursions(&now);
            let sums = latest;
            let mut is_first = true;
            while is_first || self.watch_new(&now) {
                open.retain(|&lane| {
                    let (now, best, before) = (&mut now[lane], &mut trials[lane], before[lane]);
                    self.lay_out(lane, 1.0 - before.persistence);
                    let excess = self.weigh_rows(before.coefficients);
                    now.loss = self.loss(excess, sums[2][lane]);
                    if is_first && now.loss < best.loss {
                        *best = *now;
                    } else if is_first && round > 1 {
                        return false;
                    }
                    self.solve([sums[0][lane], sums[1][lane], 0.0], now);
                    now.recursion.coefficients = now.recursion.coefficients.map(|b| b.max(0.0));
                    now.recursion != before
                });
                if open.is_empty() {
                    return;
                }
                is_first = false;
                latest = self.root_sums(&now);
            }
        }
    }

    /// Weights the days' rows by one over the VaR, and gives the sum of the losses beyond it.
    fn weigh_rows(&mut self, coefficients: Vector) -> f64 {
        let mut excess = 0.0;
        for (row, &day) in self.rows[FIRST_DAY_ROW..].iter_mut().zip(&self.watched) {
            let loss = self.losses[day];
            let var = self
                .kind
                .var(self.kind.state(loss) - row.y + dot(row.x, coefficients));
            row.weight = var.max(LEAST_VAR).recip();
            excess += (loss - var).max(0.0);
        }
        excess
    }

    fn loss(&self, excess: f64, sum_of_vars: f64) -> f64 {
        excess + self.probability * (sum_of_vars - self.totals.0)
    }

    /// The regressors of one lane on the watched day `at`.
    fn row(&self, at: usize, lane: usize) -> Vector {
        from_fn(|j| self.regressors[at][j][lane])
    }

    /// A row for each watched day, whose residual is its loss less its VaR, both as states. `rest`
    /// is 1 less the persistence.
    fn lay_out(&mut self, lane: usize, rest: f64) {
        let is_bounded = f64::from(self.kind == Caviar::IndirectGarch);
        self.rows.clear();
        self.rows.extend((0..FIRST_DAY_ROW).map(|slot| Row {
            x: unit(slot).map(|x| x * is_bounded),
            y: 0.0,
            weight: FIRMNESS * is_bounded,
        }));
        let days = self.watched.iter().zip(&self.regressors);
        self.rows.extend(days.map(|(&day, x)| Row {
            x: [x[0][lane], x[1][lane], x[2][lane]],
            y: self.kind.state(self.losses[day]) - self.first_state * (1.0 - rest * x[0][lane]),
            weight: 1.0,
        }));
    }

    /// Solves the regression that is laid out, and says whether it had a minimum.
    fn solve(&self, sums: Vector, trial: &mut Trial) -> bool {
        let mut basis = self.among_watched(trial.basis);
        let tilt = sums.map(|sum| self.probability * sum);
        let Some(coefficients) = regression::solve(&self.rows, tilt, &mut basis) else {
            return false;
        };
        trial.recursion.coefficients = coefficients;
        trial.basis = renumbered(basis, |at| Some(self.watched[at]));
        true
    }

    fn among_watched(&self, basis: Basis) -> Basis {
        renumbered(basis, |day| self.watched.binary_search(&day).ok())
    }

    fn find_close(&mut self, trials: &[Trial; LANES]) {
        find_close(
            &self.days,
            &recursions(trials),
            self.first_state,
            &mut self.close,
        );
    }

    fn root_sums(&mut self, trials: &[Trial; LANES]) -> [Each; 3] {
        root_sums(
            &self.days,
            &recursions(trials),
            self.first_state,
            LEAST_VAR,
            &mut self.close,
        )
    }

    /// Watches the close days, if one of them is new and may be an exception, and says whether so.
    fn watch_new(&mut self, trials: &[Trial; LANES]) -> bool {
        let mut known = self.watched.iter().peekable();
        let is_new = self.close.iter().any(|day| {
            while known.next_if(|&other| other < day).is_some() {}
            known.peek() != Some(&day)
        });
        if is_new {
            self.watch_close(trials);
        }
        is_new
    }

    /// Watches the days of the greatest losses, twice as many as are watched, if that adds any.
    fn watch_more(&mut self, trials: &[Trial; LANES]) -> bool {
        let before = self.watched.len();
        self.close.clear();
        self.close.extend(0..self.losses.len());
        let count = (2 * before + 8).min(self.losses.len());
        let greater = |&a: &usize, &b: &usize| self.losses[b].total_cmp(&self.losses[a]);
        self.close.select_nth_unstable_by(count - 1, greater);
        self.close.truncate(count);
        self.watch_close(trials);
        self.watched.len() > before
    }

    fn watch_close(&mut self, trials: &[Trial; LANES]) {
        self.watched.extend(&self.close);
        self.watched.sort_unstable();
        self.watched.dedup();
        let persistence = from_fn(|lane| trials[lane].recursion.persistence);
        regressors(
            &self.days,
            &persistence,
            &self.watched,
            &mut self.regressors,
        );
    }
}

fn recursions(trials: &[Trial; LANES]) -> [Recursion; LANES] {
    from_fn(|lane| trials[lane].recursion)
}

/// The basis with the numbers of its days changed. A day that has none gives up its place.
pub(super) fn renumbered(basis: Basis, number: impl Fn(usize) -> Option<usize>) -> Basis {
    basis.map(|row| match row?.checked_sub(FIRST_DAY_ROW) {
        Some(day) => Some(number(day)? + FIRST_DAY_ROW),
        None => row,
    })
}
