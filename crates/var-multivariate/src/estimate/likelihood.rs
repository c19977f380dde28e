//! The likelihood of the standardised residuals, and its derivatives.
//!
//! The derivatives come from differences. With two or three parameters that costs no more than an
//! exact gradient, which needs each day's inverse and so three times the work of a value.

use std::collections::VecDeque;

use var_numerics::dense::{Cholesky, DenseError, SymmetricEigen};
use var_numerics::optimise::Objective;

use super::{MAX_PERSISTENCE, Shape};
use crate::kernel::{Distances, Filter, Kind, Sample};

/// Differences move a parameter by this share of the distance over which the likelihood bends.
const RELATIVE_STEP: f64 = 3e-4;

/// Enough remembered passes for a change in the joint law alone never to need a new one.
const REMEMBERED: usize = 8;

#[derive(Debug, Clone)]
pub(crate) struct Likelihood {
    pub(crate) shape: Shape,
    pub(crate) sample: Sample,
    /// How much persistence a unit weight on negative shocks uses up: the greatest ratio of their
    /// second moment to that of all shocks, in any direction. It keeps the constant definite.
    pub(crate) negative_cost: f64,
    passes: VecDeque<(Vec<f64>, Distances)>,
}

impl Likelihood {
    pub(crate) fn new(shape: Shape, mut sample: Sample) -> Result<Self, DenseError> {
        if shape.is_asymmetric {
            sample = sample.with_negative_moments();
        }
        let negative_cost = match &sample.negative_moments {
            None => 0.0,
            Some(negative) => {
                let whitening = Cholesky::new(sample.moments.view())?.whitening();
                let ratios = whitening.dot(&**negative).dot(&whitening.t());
                SymmetricEigen::new(ratios.view())?.values()[0]
            }
        };
        Ok(Self {
            shape,
            sample,
            negative_cost,
            passes: VecDeque::new(),
        })
    }

    pub(crate) fn filter(&self, x: &[f64]) -> Filter {
        self.sample.filter(self.shape.kind, self.shape.lags(x))
    }

    /// How much more persistence `x` could take. A moving average's is not capped.
    pub(super) fn room(&self, x: &[f64]) -> f64 {
        match self.shape.kind {
            Kind::Covariance => 1.0,
            _ => MAX_PERSISTENCE - self.shape.persistence(x, self.negative_cost),
        }
    }

    /// Each day's log density. A composite one is the sum over pairs divided by the number of pairs
    /// that an asset is in, so that each asset counts once.
    pub(super) fn by_day(&mut self, x: &[f64]) -> Vec<f64> {
        let (law, width) = (self.shape.law(x), self.sample.values.width());
        if self.shape.is_composite && width > 2 {
            let sums = self.filter(x).pair_sums(law.spread());
            let ((height, slope), partners) = (law.height_and_slope(2), (width - 1) as f64);
            let density = |(log_determinant, distance): (&f64, &f64)| {
                0.5 * width as f64 * height - (0.5 * log_determinant + slope * distance) / partners
            };
            return sums
                .log_determinants
                .iter()
                .zip(&sums.distances)
                .map(density)
                .collect();
        }
        let weights = &x[..self.shape.weights()];
        let known = self.passes.iter().position(|(at, _)| at == weights);
        if known.is_none() {
            self.passes.truncate(REMEMBERED - 1);
            self.passes
                .push_front((weights.to_vec(), self.filter(x).distances()));
        }
        law.log_densities(width, &self.passes[known.unwrap_or(0)].1)
    }

    /// Minus the log-likelihood.
    pub(crate) fn loss(&mut self, x: &[f64]) -> f64 {
        // Summing differences from one day's value keeps rounding small beside a step's effect.
        let days = self.by_day(x);
        let excess: f64 = days.iter().map(|density| density - days[0]).sum();
        -days[0].mul_add(days.len() as f64, excess)
    }

    /// A small move of parameter `index` that leads away from its nearer bound.
    pub(super) fn step(&self, x: &[f64], index: usize) -> f64 {
        let (shape, (lower, upper)) = (&self.shape, self.shape.bounds(index));
        let forgetting = 1.0 - x[shape.memories()].iter().sum::<f64>();
        let size = match index {
            _ if shape.memories().contains(&index) => forgetting,
            _ if index < shape.weights() => x[index] + 0.05 * forgetting.min(0.1),
            _ => 0.1,
        };
        let is_low = index < shape.weights() || x[index] - lower < upper - x[index];
        RELATIVE_STEP * if is_low { size } else { -size }
    }
}

/// The likelihood as a function of some of its parameters.
pub(super) struct Surface<'a> {
    pub(super) likelihood: &'a mut Likelihood,
    pub(super) free: &'a [usize],
    /// The last curvature that was measured.
    pub(super) curvature: Vec<f64>,
    /// How many more expansions may use that curvature in place of measuring their own.
    pub(super) reuses: usize,
}

/// A step in one parameter, and the loss's rise over it.
#[derive(Clone, Copy)]
struct Move {
    index: usize,
    step: f64,
    rise: f64,
}

impl Surface<'_> {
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
        self.curvature = vec![0.0; size * size];
        let mut done: Vec<[Move; 2]> = Vec::new();
        for &ahead in moves {
            let (i, step) = (ahead.index, ahead.step);
            let (lower, upper) = self.likelihood.shape.bounds(i);
            let has_room = (lower..=upper).contains(&(x[i] - step));
            let other = self.make_move(x, centre, i, if has_room { -step } else { 2.0 * step });
            self.curvature[i * size + i] =
                2.0 * (ahead.rise / step - other.rise / other.step) / (step - other.step);
            for &[its_ahead, its_other] in &done {
                let mut across = |one: Move, two: Move| {
                    let both =
                        self.moved(x, &[(one.index, one.step), (two.index, two.step)]) - centre;
                    (both - one.rise - two.rise) / (one.step * two.step)
                };
                // The errors of opposite corners cancel, which matters along a narrow ridge.
                let mixed = 0.5 * (across(ahead, its_ahead) + across(other, its_other));
                self.curvature[i * size + its_ahead.index] = mixed;
                self.curvature[its_ahead.index * size + i] = mixed;
            }
            done.push([ahead, other]);
        }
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
        match self.reuses.checked_sub(1) {
            Some(left) => self.reuses = left,
            None => self.measure(x, centre, &moves),
        }
        curvature.copy_from_slice(&self.curvature);
        gradient.fill(0.0);
        for Move { index, step, rise } in moves {
            gradient[index] = rise / step - 0.5 * step * curvature[index * (x.len() + 1)];
        }
        centre
    }

    fn has_exact_curvature(&self) -> bool {
        true
    }

    fn constraint_count(&self) -> usize {
        1
    }

    fn slack(&mut self, x: &[f64], slack: &mut [f64]) {
        slack[0] = self.likelihood.room(x);
    }
}
