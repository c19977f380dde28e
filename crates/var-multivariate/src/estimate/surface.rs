//! The likelihood as the optimiser sees it.
//!
//! A first-order DCC has an exact gradient, and its curvature comes from differences of that. Other
//! models, and a law alone, take both from differences of the value.

use var_numerics::optimise::{Objective, invert_positive_definite};

use super::Likelihood;

/// A curvature stands in for that at a point nearby: one to which its parabola drops less than this.
const NEARBY: f64 = 2.0;
/// It does so at most this often in a row, which keeps Newton's rate where it changes fast. Exact
/// gradients teach the optimiser what it lacks, so it lasts longer beside them.
const MOST_REUSES: usize = 2;
const MOST_EXACT_REUSES: usize = 5;

/// The second derivatives of the loss at a point, by rows.
#[derive(Debug, Clone, Default)]
pub(super) struct Curvature {
    at: Vec<f64>,
    matrix: Vec<f64>,
}

impl Curvature {
    /// That at `at`, with a `block` for the two weights in `places` and all else as in `rest`.
    pub(super) fn of_two(
        at: &[f64],
        places: [usize; 2],
        block: [[f64; 2]; 2],
        rest: &Self,
    ) -> Self {
        let mut matrix = rest.matrix.clone();
        matrix.resize(at.len().pow(2), 0.0);
        for (i, row) in places.into_iter().zip(block) {
            for (j, entry) in places.into_iter().zip(row) {
                matrix[i * at.len() + j] = entry;
            }
        }
        let at = at.to_vec();
        Self { at, matrix }
    }

    /// How far a parabola with this curvature falls between its vertex at `one` and `other`.
    pub(super) fn drop(&self, one: &[f64], other: &[f64]) -> f64 {
        let offset = |index: usize| other[index] - one[index];
        let term =
            |(k, entry): (usize, &f64)| entry * offset(k / one.len()) * offset(k % one.len());
        0.5 * self.matrix.iter().enumerate().map(term).sum::<f64>().abs()
    }

    pub(super) fn scaled(mut self, factor: f64) -> Self {
        self.matrix.iter_mut().for_each(|entry| *entry *= factor);
        self
    }

    /// Whether it is definite over the `free` parameters, and was measured near `x`, for a
    /// likelihood of this [`unit`](Likelihood::unit).
    pub(super) fn serves(&self, x: &[f64], free: &[usize], unit: f64) -> bool {
        self.at.len() == x.len()
            && self.drop(&self.at, x) < NEARBY * unit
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

    /// Whether the curvature must be measured at `x`, in place of using the last one again.
    fn needs_curvature(&mut self, x: &[f64], most_reuses: usize) -> bool {
        self.reuses += 1;
        if self.reuses > most_reuses || !self.curvature.serves(x, self.free, self.likelihood.unit())
        {
            self.reuses = 0;
        }
        self.reuses == 0
    }

    fn expand_exactly(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let (loss, slopes) = self.likelihood.loss_and_slopes(x);
        let size = x.len();
        self.free
            .iter()
            .for_each(|&index| gradient[index] = slopes[index]);
        if self.needs_curvature(x, MOST_EXACT_REUSES) {
            let mut matrix = vec![0.0; size * size];
            for (place, &i) in self.free.iter().enumerate() {
                let step = self.likelihood.step(x, i);
                let mut moved = x.to_vec();
                moved[i] += step;
                let there = self.likelihood.loss_and_slopes(&moved).1;
                // Each mixed term comes from the earlier parameter, in which the loss is nearer a parabola.
                for &j in &self.free[place..] {
                    matrix[i * size + j] = (there[j] - slopes[j]) / step;
                    matrix[j * size + i] = matrix[i * size + j];
                }
            }
            self.curvature = Curvature {
                at: x.to_vec(),
                matrix,
            };
        }
        loss
    }

    fn expand_by_differences(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let (centre, free) = (self.likelihood.loss(x), self.free);
        let ahead =
            |&index: &usize| self.make_move(x, centre, index, self.likelihood.step(x, index));
        let moves: Vec<_> = free.iter().map(ahead).collect();
        if self.needs_curvature(x, MOST_REUSES) {
            self.measure(x, centre, &moves);
        }
        for Move { index, step, rise } in moves {
            gradient[index] =
                rise / step - 0.5 * step * self.curvature.matrix[index * (x.len() + 1)];
        }
        centre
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
        gradient.fill(0.0);
        let moves_weights = self
            .free
            .iter()
            .any(|&index| index < self.likelihood.shape.weights());
        let loss = match moves_weights && self.likelihood.has_slopes() {
            true => self.expand_exactly(x, gradient),
            false => self.expand_by_differences(x, gradient),
        };
        // The curvature is far steadier in each parameter's own scale than in the parameter.
        let Curvature { at, matrix } = &self.curvature;
        let stretch = |i: usize| (self.likelihood.step(at, i) / self.likelihood.step(x, i)).abs();
        for (k, (entry, measured)) in curvature.iter_mut().zip(matrix).enumerate() {
            *entry = measured * stretch(k / x.len()) * stretch(k % x.len());
        }
        loss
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
