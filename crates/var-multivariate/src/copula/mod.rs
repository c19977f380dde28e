//! Margins with laws of their own, joined by an elliptical copula.
//!
//! Each standardised residual is turned into a *score*: the value that has the same probability
//! below it under the joint law's own margin. The correlation model sees only scores.

mod curve;
mod marginal;
mod polynomials;
mod scenarios;
mod scores;
mod weighted;

use std::sync::LazyLock;

use var_distributions::Law;
use var_numerics::special::{normal_cdf, normal_quantile, student_t_cdf, student_t_quantile};

use self::curve::Curve;
pub(crate) use self::marginal::Marginal;
use self::polynomials::Polynomials;
pub use self::scenarios::Scenarios;
pub(crate) use self::scores::Scoring;
use crate::CovarianceError;
use crate::law::{Elliptical, NU_RANGE};

/// Curves reach to this normal score, which has a probability of 8e-11 beyond it.
const REACH: f64 = 6.4;
const SCORE_STEPS: usize = 64;
const RESIDUAL_STEPS: usize = 80;

/// The size under a t law of scale 1 of the normal score at `step`.
fn t_size(step: usize, nu: f64) -> f64 {
    let score = REACH * step as f64 / SCORE_STEPS as f64;
    -student_t_quantile(normal_cdf(-score), nu)
}

/// The logarithm of each step's size, by `1 / nu`. A search asks for them at one `nu` after another.
static LOG_SIZES: LazyLock<Option<Vec<Polynomials>>> = LazyLock::new(|| {
    let ends = [NU_RANGE.1.recip(), 0.08, 0.22, NU_RANGE.0.recip()];
    let of_step = |step| Polynomials::new(&ends, |inverse| t_size(step, inverse.recip()).ln());
    (1..=SCORE_STEPS).map(of_step).collect()
});

/// All the values of an odd function on a grid, from those `above` zero.
fn mirrored(above: &[f64]) -> Vec<f64> {
    let below = above.iter().rev().map(|value| -value);
    below.chain([0.0]).chain(above.iter().copied()).collect()
}

/// The map from normal scores to those of a joint law, which have unit variance too.
#[derive(Debug, Clone)]
pub(crate) struct Stretch(Option<Curve>);

impl Stretch {
    pub(crate) fn to(law: Elliptical) -> Self {
        Self(law.nu.map(|nu| {
            let is_in_range = (NU_RANGE.0..=NU_RANGE.1).contains(&nu);
            let table = is_in_range.then(|| LOG_SIZES.as_ref()).flatten();
            let size = |step: usize| match table {
                Some(logs) => logs[step - 1].at(nu.recip()).exp(),
                None => t_size(step, nu),
            };
            let scale = ((nu - 2.0) / nu).sqrt();
            let above = Vec::from_iter((1..=SCORE_STEPS).map(|step| scale * size(step)));
            Curve::new(REACH, mirrored(&above))
        }))
    }

    #[inline]
    pub(crate) fn apply(&self, normal_score: f64) -> f64 {
        self.0
            .as_ref()
            .map_or(normal_score, |curve| curve.at(normal_score))
    }
}

/// The maps between each margin's residuals and their scores.
#[derive(Debug, Clone)]
pub(crate) struct Links {
    pub(crate) margins: Vec<Scoring>,
    law: Elliptical,
    stretch: Stretch,
    /// What turns a score into a t variable of scale 1.
    to_unit_scale: f64,
    /// Each margin's residual, by the `asinh` of that variable.
    residuals: Vec<Curve>,
}

impl Links {
    pub(crate) fn new(margins: Vec<Scoring>, law: Elliptical) -> Result<Self, CovarianceError> {
        let stretch = Stretch::to(law);
        let to_unit_scale = law.nu.map_or(1.0, |nu| (nu / (nu - 2.0)).sqrt());
        let reach = (stretch.apply(REACH) * to_unit_scale).asinh();
        let normal_score = |step: usize| {
            let x = (reach * step as f64 / RESIDUAL_STEPS as f64).sinh();
            law.nu
                .map_or(x, |nu| -normal_quantile(student_t_cdf(-x, nu)))
        };
        let above = Vec::from_iter((1..=RESIDUAL_STEPS).map(normal_score));
        let scores = mirrored(&above);
        let curve = |margin: &Scoring| Ok(Curve::new(reach, margin.residuals(&scores)?));
        let residuals = margins
            .iter()
            .map(curve)
            .collect::<Result<_, CovarianceError>>()?;
        Ok(Self {
            margins,
            law,
            stretch,
            to_unit_scale,
            residuals,
        })
    }

    pub(crate) fn score(&self, series: usize, residual: f64) -> f64 {
        self.stretch
            .apply(self.margins[series].scores(&[residual])[0])
    }

    /// Replaces scores of one `series` by its residuals.
    pub(crate) fn unscore(&self, series: usize, values: &mut [f64]) {
        curve::asinh_all(values, self.to_unit_scale);
        let curve = &self.residuals[series];
        values
            .iter_mut()
            .for_each(|value| *value = curve.at(*value));
    }

    /// A law with tails like those of one `series`.
    pub(crate) fn tails_of(&self, series: usize) -> Result<Law, CovarianceError> {
        match &self.margins[series].margin {
            Marginal::Law(law) => Ok(law.clone()),
            Marginal::Spliced(_) => Elliptical { nu: Some(5.0) }.marginal(),
        }
    }
}

#[test]
fn the_table_of_sizes_has_the_laws_own_over_the_whole_range() {
    let logs = LOG_SIZES.as_ref().unwrap();
    let (least, most) = NU_RANGE;
    for nu in (0..=60).map(|k| least * (most / least).powf(f64::from(k) / 60.0)) {
        for (step, log) in (1..).zip(logs) {
            let miss = log.at(nu.recip()) - t_size(step, nu).ln();
            assert!(miss.abs() < 1e-9, "{miss} at step {step} of {nu}");
        }
    }
}
