//! The likelihood as the optimiser sees it.
//!
//! The derivatives come from differences. With two or three parameters that costs no more than an
//! exact gradient, which needs each day's inverse and so three times the work of a value.

use var_numerics::optimise::{Objective, invert_positive_definite};

use super::Likelihood;

/// A curvature stands in for that at a point nearby: one to which its parabola drops less than this.
const NEARBY: f64 = 0.3;
/// It does so at most this often in a row, which keeps Newton's rate where it changes fast.
const MOST_REUSES: usize = 2;

/// The second derivatives of the loss at a point, by rows.
#[derive(Debug, Clone, Default)]
pub(super) struct Curvature {
    at: Vec<f64>,
    matrix: Vec<f64>,
}

impl Curvature {
    /// How far a parabola with this curvature falls between its vertex at `one` and `other`.
    pub(super) fn drop(&self, one: &[f64], other: &[f64]) -> f64 {
        let offset = |index: usize| other[index] - one[index];
        let term =
            |(k, entry): (usize, &f64)| entry * offset(k / one.len()) * offset(k % one.len());
        0.5 * self.matrix.iter().enumerate().map(term).sum::<f64>().abs()
    }

    /// Whether it is definite over the `free` parameters, and was measured near `x`.
    pub(super) fn serves(&self, x: &[f64], free: &[usize]) -> bool {
        self.at.len() == x.len()
            && self.drop(&self.at, x) < NEARBY
            && invert_positive_definite(&self.part(free)).is_some()
    }

    fn part(&self, free: &[usize]) -> Vec<f64> {
        let row = |i: usize| free.iter().map(move |j| self.matrix[i * self.at.len() + j]);
        free.iter().copied().flat_map(row).collect()
    }
}

/// The likelihood as a function of some of its parameters.
pub(super) struct Surface<'a> {
    likelihood: &'a mut Likelihood,
    free: &'a [usize],
    /// The last curvature that was measured.
    pub(super) curvature: Curvature,
    /// How many expansions since have used it in place of their own.
    reuses: usize,
}

/// A step in one parameter, and the loss's rise over it.
#[derive(Clone, Copy)]
struct Move {
    index: usize,
    step: f64,
    rise: f64,
}

impl<'a> Surface<'a> {
    pub(super) fn new(
        likelihood: &'a mut Likelihood,
        free: &'a [usize],
        curvature: Curvature,
    ) -> Self {
        Self {
            likelihood,
            free,
            curvature,
            reuses: 0,
        }
    }

    fn moved(&mut self, x: &[f64], moves: &[(usize, f64)]) -> f64 {
        let mut x = x.to_vec();
        moves.iter().for_each(|&(index, by)| x[index] += by);
        self.likelihood.loss(&x)
    }

    fn make_move(&mut self, x: &[f64], centre: f64, index: usize, step: f64) -> Move {
        Move {
            index,
            step,
            rise: self.moved(x, &[(index, step)]) - centre,
        }
    }

    /// Measures the curvature, given one move of each free parameter.
    fn measure(&mut self, x: &[f64], centre: f64, moves: &[Move]) {
        let size = x.len();
        let mut matrix = vec![0.0; size * size];
        let mut done: Vec<[Move; 2]> = Vec::new();
        for &ahead in moves {
            let (i, step) = (ahead.index, ahead.step);
            let (lower, upper) = self.likelihood.shape.bounds(i);
            let has_room = (lower..=upper).contains(&(x[i] - step));
            let other = self.make_move(x, centre, i, if has_room { -step } else { 2.0 * step });
            matrix[i * size + i] =
                2.0 * (ahead.rise / step - other.rise / other.step) / (step - other.step);
            for &[its_ahead, its_other] in &done {
                let mut across = |one: Move, two: Move| {
                    let both =
                        self.moved(x, &[(one.index, one.step), (two.index, two.step)]) - centre;
                    (both - one.rise - two.rise) / (one.step * two.step)
                };
                // The errors of opposite corners cancel, which matters along a narrow ridge.
                let mixed = 0.5 * (across(ahead, its_ahead) + across(other, its_other));
                matrix[i * size + its_ahead.index] = mixed;
                matrix[its_ahead.index * size + i] = mixed;
            }
            done.push([ahead, other]);
        }
        self.curvature = Curvature {
            at: x.to_vec(),
            matrix,
        };
    }
}

impl Objective for Surface<'_> {
    fn value(&mut self, x: &[f64]) -> f64 {
        self.likelihood.loss(x)
    }

    fn expand(&mut self, x: &[f64], gradient: &mut [f64], curvature: &mut [f64]) -> f64 {
        let centre = self.likelihood.loss(x);
        let free = self.free;
        let ahead =
            |&index: &usize| self.make_move(x, centre, index, self.likelihood.step(x, index));
        let moves: Vec<_> = free.iter().map(ahead).collect();
        self.reuses += 1;
        if self.reuses > MOST_REUSES || !self.curvature.serves(x, free) {
            self.measure(x, centre, &moves);
            self.reuses = 0;
        }
        curvature.copy_from_slice(&self.curvature.matrix);
        gradient.fill(0.0);
        for Move { index, step, rise } in moves {
            gradient[index] = rise / step - 0.5 * step * curvature[index * (x.len() + 1)];
        }
        centre
    }

    fn has_exact_curvature(&self) -> bool {
        self.reuses == 0
    }

    fn constraint_count(&self) -> usize {
        1
    }

    fn slack(&mut self, x: &[f64], slack: &mut [f64]) {
        slack[0] = self.likelihood.room(x);
    }
}
