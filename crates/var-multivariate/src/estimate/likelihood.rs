//! The likelihood of the standardised residuals.

use std::collections::VecDeque;

use var_numerics::dense::{Cholesky, DenseError, SymmetricEigen};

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

    /// Frees what was remembered for the search.
    pub(crate) fn settled(self) -> Self {
        Self {
            passes: VecDeque::new(),
            ..self
        }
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
