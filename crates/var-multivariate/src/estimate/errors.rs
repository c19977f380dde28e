//! Standard errors of the second step, with the margins and the target taken as known.

use ndarray::Array2;
use var_numerics::optimise::{Objective, invert_positive_definite};

use super::Likelihood;
use super::surface::{Curvature, Surface};

/// A parameter that the assets share, with its standard errors.
///
/// These take the margins and the target matrix as known. One is absent where it does not exist: on
/// a bound, or where the likelihood does not bend down in every direction.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct JointEstimate {
    /// Its name, such as `a`, `b2`, `g` or `nu`.
    pub name: String,
    /// Its value.
    pub value: f64,
    /// Whether it lies on a bound, or is held by the cap on persistence.
    pub is_on_bound: bool,
    /// From the inverse Hessian. A composite likelihood has none.
    pub hessian_se: Option<f64>,
    /// From the outer product of the days' scores. A composite likelihood has none.
    pub outer_product_se: Option<f64>,
    /// From the sandwich of the two, which does not rely on the joint law being right.
    pub robust_se: Option<f64>,
}

pub(crate) fn estimates(likelihood: &mut Likelihood, x: &[f64]) -> Vec<JointEstimate> {
    let shape = likelihood.shape;
    let is_capped = likelihood.room(x) < 1e-9;
    let is_free = |&index: &usize| {
        let (lower, upper) = shape.bounds(index);
        lower < x[index] && x[index] < upper && !(is_capped && index < shape.weights())
    };
    let free: Vec<usize> = shape.estimated().filter(is_free).collect();
    let (hessian, scores) = (
        hessian(likelihood, &free, x),
        outer_product(likelihood, &free, x),
    );
    let from_hessian = inverse(&hessian);
    let robust = from_hessian
        .as_ref()
        .map(|bread| bread.dot(&scores).dot(bread));
    let [from_hessian, from_scores] = [from_hessian, inverse(&scores)]
        .map(|covariance| covariance.filter(|_| !shape.is_composite));

    let estimate = |index: usize| {
        let (value, place) = (
            shape.natural(index, x[index]),
            free.iter().position(|&other| other == index),
        );
        let stretch = if index < shape.weights() {
            1.0
        } else {
            value * value
        };
        let error = |covariance: &Option<Array2<f64>>| {
            let variance = covariance.as_ref()?.diag()[place?];
            (variance > 0.0 && variance.is_finite()).then(|| stretch * variance.sqrt())
        };
        JointEstimate {
            name: shape.name(index),
            value,
            is_on_bound: place.is_none(),
            hessian_se: error(&from_hessian),
            outer_product_se: error(&from_scores),
            robust_se: error(&robust),
        }
    };
    shape.estimated().map(estimate).collect()
}

fn hessian(likelihood: &mut Likelihood, free: &[usize], x: &[f64]) -> Array2<f64> {
    let mut whole = vec![0.0; x.len() * x.len()];
    let mut surface = Surface::new(likelihood, free, Curvature::default());
    surface.expand(x, &mut vec![0.0; x.len()], &mut whole);
    Array2::from_shape_fn((free.len(), free.len()), |(i, j)| {
        whole[free[i] * x.len() + free[j]]
    })
}

fn outer_product(likelihood: &mut Likelihood, free: &[usize], x: &[f64]) -> Array2<f64> {
    let centre = likelihood.by_day(x);
    let mut scores = Array2::zeros((free.len(), centre.len()));
    for (mut row, &index) in scores.rows_mut().into_iter().zip(free) {
        let (step, mut moved) = (likelihood.step(x, index), x.to_vec());
        moved[index] += step;
        for ((score, there), here) in row.iter_mut().zip(likelihood.by_day(&moved)).zip(&centre) {
            *score = (there - here) / step;
        }
    }
    scores.dot(&scores.t())
}

fn inverse(matrix: &Array2<f64>) -> Option<Array2<f64>> {
    let inverse = invert_positive_definite(&matrix.iter().copied().collect::<Vec<_>>())?;
    Array2::from_shape_vec(matrix.dim(), inverse).ok()
}
