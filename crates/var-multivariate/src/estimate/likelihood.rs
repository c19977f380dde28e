//! The likelihood of the standardised residuals.

use std::collections::VecDeque;
use std::sync::Arc;

use var_numerics::dense::{Cholesky, DenseError, SymmetricEigen};

use super::{MAX_PERSISTENCE, Shape};
use crate::copula::Stretch;
use crate::kernel::{Distances, Filter, Kind, Sample, Segments};
use crate::law::Elliptical;

/// Differences move a parameter by this share of the distance over which the likelihood bends.
const RELATIVE_STEP: f64 = 3e-4;

/// Enough remembered passes for a change in the joint law alone never to need a new one.
const REMEMBERED: usize = 8;

const ASSETS_A_UNIT: f64 = 100.0;

/// A wild day has more than this share of all squared residuals.
const WILD_SHARE: f64 = 0.15;

#[derive(Debug, Clone)]
pub(crate) struct Likelihood {
    pub(crate) shape: Shape,
    pub(crate) sample: Sample,
    /// How much persistence a unit weight on negative shocks uses up: the greatest ratio of their
    /// second moment to that of all shocks, in any direction. It keeps the constant definite.
    pub(crate) negative_cost: f64,
    passes: VecDeque<(Vec<f64>, Distances)>,
    pub(super) copula: Option<Scores>,
}

/// A copula's sample, which changes with the joint law.
#[derive(Debug, Clone)]
pub(super) struct Scores {
    normal: Arc<Segments>,
    /// The law whose scores the sample now holds.
    law: Elliptical,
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
            copula: None,
        })
    }

    /// The likelihood of the copula, where the sample holds the normal scores of the residuals.
    pub(crate) fn of_normal_scores(self) -> Self {
        let (normal, law) = (self.sample.values.clone(), Elliptical::default());
        Self {
            copula: Some(Scores { normal, law }),
            ..self
        }
    }

    /// Makes a copula's sample that of the law at `x`, and says whether there is such a sample.
    pub(super) fn focus(&mut self, x: &[f64]) -> bool {
        let (shape, law) = (self.shape, self.shape.law(x));
        let Some(Scores { normal, .. }) = self.copula.clone().filter(|scores| scores.law != law)
        else {
            return true;
        };
        let stretch = Stretch::to(law);
        let sample = Sample::new(normal.map(|score| stretch.apply(score)));
        let sample = shape.shrinkage.into_iter().try_fold(sample, Sample::shrunk);
        let Some(focused) = sample.ok().and_then(|sample| Self::new(shape, sample).ok()) else {
            return false;
        };
        *self = Self {
            copula: Some(Scores { normal, law }),
            ..focused
        };
        true
    }

    /// The same for `count` of the series, spread over an order that the data decide.
    pub(super) fn subset(&self, count: usize) -> Option<Self> {
        let values = self
            .copula
            .as_ref()
            .map_or(&self.sample.values, |scores| &scores.normal);
        let order = values.order();
        let chosen: Vec<_> = (0..count)
            .map(|k| order[(2 * k + 1) * order.len() / (2 * count)])
            .collect();
        let sample = Sample::new(values.select(&chosen));
        let sample = self
            .shape
            .shrinkage
            .into_iter()
            .try_fold(sample, Sample::shrunk)
            .ok()?;
        let subset = Self::new(self.shape, sample).ok()?;
        Some(if self.copula.is_some() {
            subset.of_normal_scores()
        } else {
            subset
        })
    }

    /// Whether one day, such as the end of a peg, outweighs so many others that the likelihood is
    /// no sum of small parts, and is nothing like a parabola.
    pub(super) fn has_wild_day(&self) -> bool {
        let squares = self.sample.values.own_distances(None);
        let most = WILD_SHARE * squares.iter().sum::<f64>();
        squares.iter().any(|&day| day > most)
    }

    /// The size of a small change in the likelihood. A composite one grows with the number of assets
    /// long after its estimates have ceased to get any sharper.
    pub(super) fn unit(&self) -> f64 {
        match self.shape.is_composite {
            true => (self.sample.values.width() as f64 / ASSETS_A_UNIT).max(1.0),
            false => 1.0,
        }
    }

    pub(crate) fn filter(&self, x: &[f64]) -> Filter {
        self.sample.filter(self.shape.kind, self.shape.lags(x))
    }

    /// Frees what was remembered for the search, which ended at `x`.
    pub(crate) fn settled(mut self, x: &[f64]) -> Self {
        self.focus(x);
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

    /// Each day's log density, which for a copula is the joint one less those of its margins.
    pub(super) fn by_day(&mut self, x: &[f64]) -> Vec<f64> {
        if !self.focus(x) {
            return vec![f64::NAN; self.sample.values.days()];
        }
        let mut days = self.joint_by_day(x);
        days.iter_mut()
            .zip(self.margins_by_day())
            .for_each(|(joint, own)| *joint -= own);
        days
    }

    /// Each day's sum of the log densities of a copula's scores. Other models have none.
    pub(super) fn margins_by_day(&self) -> Vec<f64> {
        let Some(Scores { law, .. }) = self.copula else {
            return Vec::new();
        };
        let ((height, slope), values) = (law.height_and_slope(1), &self.sample.values);
        let density = |distance| values.width() as f64 * height - slope * distance;
        values
            .own_distances(law.spread())
            .into_iter()
            .map(density)
            .collect()
    }

    /// Each day's joint log density. A composite one is the sum over pairs divided by the number of pairs
    /// that an asset is in, so that each asset counts once.
    fn joint_by_day(&mut self, x: &[f64]) -> Vec<f64> {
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
