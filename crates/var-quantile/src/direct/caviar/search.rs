//! The search for the CAViaR parameters of least quantile loss.
//!
//! With the persistence held, the recursion is linear in the other coefficients, and quantile
//! regression finds them exactly. That leaves one dimension, with many local minima: it is scanned
//! on a grid, and the best hollows are narrowed down.

use var_returns::Tail;

use super::regression::{Basis, Row, Vector, dot, solve, unit};
use super::{Caviar, Recursion};

/// Grid points, evenly spaced in `-ln(1 - persistence)`.
const GRID: usize = 48;
const MAX_PERSISTENCE: f64 = 0.9999;
/// Hollows whose loss is within this factor of the best are narrowed down, up to three of them.
const RIVAL: f64 = 1.003;
const NARROWING_STEPS: usize = 26;

/// Each grid point's basis in the last window searched.
#[derive(Debug, Clone, Default)]
pub(super) struct WarmStart {
    first_day: usize,
    bases: Vec<Basis>,
}

impl WarmStart {
    /// Renumbers the rows for a window that starts at `first_day`.
    pub(super) fn move_to(&mut self, first_day: usize) {
        for row in self.bases.iter_mut().flatten() {
            *row = row.and_then(|row| match row.checked_sub(FIRST_DAY_ROW) {
                Some(day) => Some((day + self.first_day).checked_sub(first_day)? + FIRST_DAY_ROW),
                None => Some(row),
            });
        }
        self.first_day = first_day;
    }
}

/// Rows before this one keep a coefficient from going below 0.
const FIRST_DAY_ROW: usize = 2;

pub(super) struct Search<'a> {
    pub(super) kind: Caviar,
    /// In a unit that makes their typical size 1.
    pub(super) returns: &'a [f64],
    pub(super) tail: Tail,
    pub(super) probability: f64,
    pub(super) first_var: f64,
}

#[derive(Clone, Copy)]
struct Trial {
    at: f64,
    recursion: Recursion,
    basis: Basis,
    loss: f64,
}

impl Search<'_> {
    pub(super) fn run(&self, warm: &mut WarmStart) -> Recursion {
        let spacing = -(1.0 - MAX_PERSISTENCE).ln() / (GRID - 1) as f64;
        let (mut rows, mut grid) = (Vec::new(), Vec::<Trial>::with_capacity(GRID));
        for point in 0..GRID {
            let neighbour = grid.last().map(|trial| trial.basis);
            let basis = warm.bases.get(point).copied().or(neighbour);
            grid.push(self.trial(point as f64 * spacing, basis.unwrap_or_default(), &mut rows));
        }
        // Indirect GARCH is not convex at a given persistence, so an old basis could hold it in a
        // stale minimum. Its grid points start from their neighbours in every window.
        if self.kind != Caviar::IndirectGarch {
            warm.bases = grid.iter().map(|trial| trial.basis).collect();
        }

        let sides = |point: usize| (grid[point.max(1) - 1], grid[(point + 1).min(GRID - 1)]);
        let is_hollow = |&point: &usize| {
            let (left, right) = sides(point);
            grid[point].loss <= left.loss.min(right.loss)
        };
        let mut hollows: Vec<usize> = (0..GRID).filter(is_hollow).collect();
        hollows.sort_by(|&a, &b| grid[a].loss.total_cmp(&grid[b].loss));
        let mut best = grid[hollows.first().copied().unwrap_or_default()];
        let bar = RIVAL * best.loss;
        for &point in hollows
            .iter()
            .take(3)
            .filter(|&&point| grid[point].loss <= bar)
        {
            let (left, right) = sides(point);
            // A kink can hide a second hollow on the other side, so each is searched alone.
            for (lower, upper) in [(left.at, grid[point].at), (grid[point].at, right.at)] {
                let found = self.narrow(grid[point].basis, lower, upper, &mut rows);
                if found.loss < best.loss {
                    best = found;
                }
            }
        }
        best.recursion
    }

    /// Golden-section search, which kinks do not mislead as they do interpolation.
    fn narrow(&self, basis: Basis, mut lower: f64, mut upper: f64, rows: &mut Vec<Row>) -> Trial {
        let golden = 0.5 * (3.0 - 5.0_f64.sqrt());
        let mut best = self.trial(lower + golden * (upper - lower), basis, rows);
        for _ in 0..NARROWING_STEPS {
            let mut other = self.trial(lower + upper - best.at, best.basis, rows);
            if other.loss < best.loss {
                std::mem::swap(&mut best, &mut other);
            }
            *(if other.at < best.at {
                &mut lower
            } else {
                &mut upper
            }) = other.at;
        }
        best
    }

    /// The best recursion whose persistence is `1 - exp(-at)`.
    fn trial(&self, at: f64, mut basis: Basis, rows: &mut Vec<Row>) -> Trial {
        let persistence = (-(-at).exp_m1()).clamp(0.0, MAX_PERSISTENCE);
        self.lay_out(persistence, rows);
        let (coefficients, loss) = match self.kind {
            Caviar::IndirectGarch => self.reweighted(rows, &mut basis),
            _ => {
                let coefficients = solve(rows, &mut basis);
                let residuals = rows.iter().map(|row| row.y - dot(row.x, coefficients));
                (coefficients, residuals.map(|r| self.cost(r)).sum())
            }
        };
        let recursion = Recursion {
            kind: self.kind,
            persistence,
            coefficients,
        };
        Trial {
            at,
            recursion,
            basis,
            loss,
        }
    }

    /// A row for each day, whose residual is that day's loss less its VaR, both as states.
    fn lay_out(&self, persistence: f64, rows: &mut Vec<Row>) {
        let firmness = match self.kind {
            Caviar::IndirectGarch => 1e12,
            _ => 0.0,
        };
        rows.clear();
        rows.extend((0..FIRST_DAY_ROW).map(|slot| Row {
            x: unit(slot).map(|x| x * f64::from(firmness > 0.0)),
            y: 0.0,
            above: firmness,
            below: 0.0,
        }));
        let (mut x, mut carried) = ([0.0; 3], self.kind.state(self.first_var));
        rows.extend(self.returns.iter().map(|&value| {
            let row = Row {
                x,
                y: self.kind.state(self.tail.loss(value)) - carried,
                above: 1.0 - self.probability,
                below: self.probability,
            };
            let news = self.kind.news(value);
            // The floor keeps decayed terms from turning subnormal, where arithmetic is slow.
            x = [0, 1, 2].map(|j| persistence * x[j] + (news[j] + 1e-100));
            carried = persistence * carried + 1e-100;
            row
        }));
    }

    /// The indirect GARCH recursion is linear in the squared VaR. Weighting each row by the slope
    /// of the square root, and repeating, leads to a minimum of the loss in the VaR itself.
    fn reweighted(&self, rows: &mut [Row], basis: &mut Basis) -> (Vector, f64) {
        let mut best = ([0.0; 3], f64::INFINITY, *basis);
        let start = super::regression::coefficients(rows, basis);
        let mut coefficients = start.filter(|b| b[0] + b[1] > 0.0).unwrap_or(unit(0));
        for round in 0..12 {
            coefficients = coefficients.map(|b| b.max(0.0));
            let mut loss = 0.0;
            for (row, &value) in rows[FIRST_DAY_ROW..].iter_mut().zip(self.returns) {
                let actual = self.tail.loss(value);
                let state = self.kind.state(actual) - row.y + dot(row.x, coefficients);
                let var = self.kind.var(state);
                loss += self.cost(actual - var);
                let weight = var.max(1e-3).recip();
                (row.above, row.below) = (
                    weight - weight * self.probability,
                    weight * self.probability,
                );
            }
            if loss >= best.1 && round > 1 {
                break;
            }
            if loss < best.1 {
                best = (coefficients, loss, *basis);
            }
            let next = solve(rows, basis).map(|b| b.max(0.0));
            if next == coefficients {
                break;
            }
            coefficients = next;
        }
        *basis = best.2;
        (best.0, best.1)
    }

    fn cost(&self, excess: f64) -> f64 {
        excess.max(0.0) - self.probability * excess
    }
}
