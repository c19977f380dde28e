//! A recursion joined to the sample that drives it.

use std::sync::Arc;

use ndarray::Array2;

use super::recursion::advance_cell;
use super::{Kind, Lag, Recursion, Segments};
use crate::matrix::correlation;
use crate::{CovarianceError, Shrinkage};

/// Standardised values with their second moments, which are the same at all parameters.
#[derive(Debug, Clone)]
pub(crate) struct Sample {
    pub(crate) values: Arc<Segments>,
    pub(crate) moments: Arc<Array2<f64>>,
    pub(crate) negative_moments: Option<Arc<Array2<f64>>>,
    /// What has been done to the correlations in the moments.
    shrinkage: Option<Shrinkage>,
}

impl Sample {
    pub(crate) fn new(values: Segments) -> Self {
        Self {
            moments: Arc::new(values.second_moments()),
            values: Arc::new(values),
            negative_moments: None,
            shrinkage: None,
        }
    }

    pub(crate) fn shrunk(self, how: Shrinkage) -> Result<Self, CovarianceError> {
        let moments = Arc::new(how.of_correlations(self.values.to_array(), &self.moments)?);
        Ok(Self {
            moments,
            shrinkage: Some(how),
            ..self
        })
    }

    pub(crate) fn with_negative_moments(self) -> Self {
        let negative_moments = Some(Arc::new(self.values.negative_part().second_moments()));
        Self {
            negative_moments,
            ..self
        }
    }

    /// The recursion with these weights that is aimed at this sample's moments.
    pub(crate) fn filter(&self, kind: Kind, lags: Vec<Lag>) -> Filter {
        let (shocks, target) = if kind == Kind::Corrected {
            let shocks = corrected_shocks(&self.values, &lags);
            let mut moments = shocks.second_moments();
            if let Some(how) = self.shrinkage {
                // With no target there is no likelihood, and a search turns back.
                let shrunk = how.of_correlations(shocks.to_array(), &moments);
                moments = shrunk.unwrap_or(moments * f64::NAN);
            }
            let target = correlation(&moments);
            (Arc::new(shocks), Arc::new(target))
        } else {
            (self.values.clone(), self.moments.clone())
        };
        let negative_target = self.negative_moments.clone();
        Filter {
            recursion: Recursion {
                kind,
                lags,
                target,
                negative_target,
            },
            values: self.values.clone(),
            shocks,
        }
    }
}

/// Each value times the root of its diagonal cell, whose own recursion needs no other cell.
fn corrected_shocks(values: &Segments, lags: &[Lag]) -> Segments {
    let shares = lags.iter().scan(1.0, |share, lag| {
        *share -= lag.shock + lag.memory;
        Some(*share)
    });
    let mut initial: Vec<f64> = std::iter::once(1.0).chain(shares).collect();
    let constant = initial.pop().unwrap_or(1.0);
    let column = |index| {
        let (mut shocks, mut stages) = (values.series(index), initial.clone());
        for z in &mut shocks {
            let square = *z * *z * stages[0];
            *z *= stages[0].sqrt();
            advance_cell(lags, &mut stages, constant, |lag| lag.shock * square);
        }
        shocks
    };
    Segments::new(values.days(), (0..values.width()).map(column))
}

/// Everything that decides the path of the matrix over a sample.
#[derive(Debug, Clone)]
pub(crate) struct Filter {
    pub(crate) recursion: Recursion,
    /// What the matrix describes.
    pub(crate) values: Arc<Segments>,
    /// What drives it: the same, unless the recursion is corrected.
    pub(super) shocks: Arc<Segments>,
}

impl Filter {
    /// The same filter for the columns in `order`.
    pub(crate) fn select(&self, order: &[usize]) -> Self {
        Self {
            recursion: self.recursion.select(order),
            values: Arc::new(self.values.select(order)),
            shocks: Arc::new(self.shocks.select(order)),
        }
    }
}
