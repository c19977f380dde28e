//! From a margin's residuals to their scores under the normal law, and back.

use var_numerics::special::{normal_cdf, normal_quantile};

use super::REACH;
use super::marginal::Marginal;
use super::polynomials::Polynomials;
use crate::CovarianceError;

/// A residual rarer than this counts as this rare. Under a margin whose tails are too thin, one
/// crash would otherwise have a score in the thousands, and rule the correlations for years.
const RAREST: f64 = 1e-6;
/// The score of such a residual.
const GREATEST: f64 = 4.753_424_308_822_899;
/// The score bends ever less in the `asinh` of the residual, so its stretches grow.
const INNER_ENDS: [f64; 7] = [-5.0, -2.4, -1.0, 0.0, 1.0, 2.4, 5.0];

#[derive(Debug, Clone)]
pub(crate) struct Scoring {
    pub(crate) margin: Marginal,
    /// The score by the `asinh` of the residual, if the margin's law is smooth enough.
    table: Option<Polynomials>,
}

impl Scoring {
    pub(crate) fn new(margin: Marginal) -> Self {
        let table = match margin {
            Marginal::Law(_) => tabulate(&margin),
            Marginal::Spliced(_) => None,
        };
        Self { margin, table }
    }

    /// The score of each of `residuals`.
    pub(crate) fn scores(&self, residuals: &[f64]) -> Vec<f64> {
        let Some(table) = &self.table else {
            let score = |&residual| exact_score(&self.margin, residual, RAREST);
            return residuals.iter().map(score).collect();
        };
        let mut scores = residuals.to_vec();
        super::curve::asinh_all(&mut scores, 1.0);
        for score in &mut scores {
            *score = table.at(*score).clamp(-GREATEST, GREATEST);
        }
        scores
    }

    /// The residuals that have these `scores`, which rise in small steps and lie within the reach.
    pub(super) fn residuals(&self, scores: &[f64]) -> Result<Vec<f64>, CovarianceError> {
        let mut places: Vec<f64> = Vec::with_capacity(scores.len());
        for &score in scores {
            let found = match (&self.table, &places[..]) {
                (Some(table), &[.., a, b, c]) => {
                    let guess = a + 3.0 * (c - b);
                    table.inverse(score, [guess - 1e-5, guess])
                }
                _ => None,
            };
            places.push(match found {
                Some(place) => place,
                None => exact_residual(&self.margin, score)?.asinh(),
            });
        }
        Ok(places.into_iter().map(f64::sinh).collect())
    }
}

fn exact_score(margin: &Marginal, residual: f64, rarest: f64) -> f64 {
    let (side, probability) = margin.tail(residual);
    -side * normal_quantile(probability.max(rarest))
}

fn exact_residual(margin: &Marginal, score: f64) -> Result<f64, CovarianceError> {
    margin.quantile(score.signum(), normal_cdf(-score.abs()))
}

fn tabulate(margin: &Marginal) -> Option<Polynomials> {
    let end = |side: f64| Some(exact_residual(margin, side * (REACH + 0.01)).ok()?.asinh());
    let low = end(-1.0)?;
    let high = end(1.0).filter(|&high| low < high)?;
    let inner = INNER_ENDS
        .into_iter()
        .filter(|it| (low + 0.1..high - 0.1).contains(it));
    let ends = Vec::from_iter([low].into_iter().chain(inner).chain([high]));
    let score = |place: f64| exact_score(margin, place.sinh(), 0.0);
    Polynomials::new(&ends, score)
}

#[test]
fn a_table_gives_the_laws_own_scores() {
    use var_distributions::{Ged, Law, SkewT, StudentT};

    assert!((GREATEST + normal_quantile(RAREST)).abs() < 1e-14);
    let laws = [
        Law::normal(),
        Law::new(StudentT::estimated(), &[2.1]).unwrap(),
        Law::new(StudentT::estimated(), &[7.0]).unwrap(),
        Law::new(SkewT::estimated(), &[4.0, 0.8]).unwrap(),
        Law::new(Ged::estimated(), &[1.3]).unwrap(),
    ];
    let residuals = Vec::from_iter((-900..=900).map(|k| (0.01 * f64::from(k)).sinh()));
    let scores = Vec::from_iter((-80..=80).map(|k| REACH * f64::from(k) / 80.0));
    for (nth, law) in laws.into_iter().enumerate() {
        let scoring = Scoring::new(Marginal::Law(law));
        assert!(nth > 2 || scoring.table.is_some(), "{nth}");
        for (found, &residual) in scoring.scores(&residuals).into_iter().zip(&residuals) {
            let exact = exact_score(&scoring.margin, residual, RAREST);
            assert!((found - exact).abs() < 1e-9, "{nth} at {residual}");
        }
        for (found, &score) in scoring.residuals(&scores).unwrap().into_iter().zip(&scores) {
            let exact = exact_residual(&scoring.margin, score).unwrap();
            approx::assert_relative_eq!(found, exact, epsilon = 1e-9, max_relative = 3e-9);
        }
    }
}
