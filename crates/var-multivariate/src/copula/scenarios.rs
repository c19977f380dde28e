//! A portfolio's next day under a copula, which has no closed form.
//!
//! The portfolio's return is nearly a function of one variable: the same portfolio of the scores,
//! whose law is known. That variable runs over a fine grid, denser in the tails than its law, and
//! only the rest of each scenario is drawn at random. With one asset nothing is left to chance.

use std::sync::LazyLock;

use ndarray::{Array1, Array2, ArrayView1, Axis, CowArray, Ix2};
use var_numerics::Random;
use var_numerics::dense::Cholesky;
use var_numerics::special::{normal_cdf, normal_quantile};

use super::Links;
use crate::CovarianceError;

pub(super) const COUNT: usize = 8192;
/// The grid is spread like a normal law with this standard deviation.
const SPREAD: f64 = 1.6;

/// The normal score and the probability of each cell of the grid.
static GRID: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| {
    let edge = |k: usize| normal_cdf(SPREAD * normal_quantile(k as f64 / COUNT as f64));
    let cell = |k| {
        (
            normal_quantile(0.5 * (edge(k) + edge(k + 1))),
            edge(k + 1) - edge(k),
        )
    };
    let lower: Vec<_> = (0..COUNT / 2).map(cell).collect();
    let upper = lower.iter().rev().map(|&(score, share)| (-score, share));
    lower.iter().copied().chain(upper).collect()
});

/// The draws of so many series are made once, as they are the same on every day.
const KEPT_SERIES: usize = 32;

/// A row of normal draws for each series, with one for each pair of cells.
fn normal_draws(series: usize) -> CowArray<'static, f64, Ix2> {
    static KEPT: LazyLock<Array2<f64>> = LazyLock::new(|| draw(KEPT_SERIES));
    fn draw(series: usize) -> Array2<f64> {
        let mut random = Random::stream(0, 0);
        Array2::from_shape_simple_fn((series, COUNT / 2), || random.normal())
    }
    match series <= KEPT_SERIES {
        true => KEPT.slice_axis(Axis(0), (..series).into()).into(),
        false => draw(series).into(),
    }
}

/// Outcomes of the next day that together stand for its law.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Scenarios {
    /// Each asset's return, as scenarios × assets.
    pub returns: Array2<f64>,
    /// The probability of each scenario.
    pub probabilities: Vec<f64>,
}

impl Links {
    /// Scenarios of the standardised residuals, laid out for the portfolio that has `shares` of
    /// them. The draws follow `order`, so that the columns' own order does not matter.
    pub(crate) fn scenarios(
        &self,
        correlation: &Array2<f64>,
        shares: ArrayView1<'_, f64>,
        order: &[usize],
    ) -> Result<Scenarios, CovarianceError> {
        let root = Cholesky::semidefinite(
            correlation
                .select(Axis(0), order)
                .select(Axis(1), order)
                .view(),
        )?;
        let mut direction = shares.select(Axis(0), order).dot(&root);
        // A portfolio and its opposite share their scenarios, so that each mirrors the other exactly.
        let lead = direction.iter().copied().find(|&x| x != 0.0);
        match lead {
            Some(lead) => {
                direction /= direction
                    .fold(0.0_f64, |sum, x| sum.hypot(*x))
                    .copysign(lead)
            }
            None => direction[0] = 1.0,
        }
        let betas: Array1<f64> = root.dot(&direction);
        let across = &root - &(&betas.view().insert_axis(Axis(1)) * &direction);

        // Neighbours on the grid take opposite draws, which cancels all that is linear in them.
        let draws = across.dot(&normal_draws(order.len()));
        let along = Vec::from_iter(GRID.iter().map(|&(score, _)| self.stretch.apply(score)));
        let spreads = self.spreads(&along);
        let (along, _) = along.as_chunks::<2>();
        let (spreads, _) = spreads.as_chunks::<2>();
        let mut values = vec![0.0; order.len() * COUNT];
        for ((&series, beta), draws) in order.iter().zip(betas).zip(draws.rows()) {
            let own = &mut values[series * COUNT..][..COUNT];
            let (pairs, _) = own.as_chunks_mut::<2>();
            let cells = along.iter().zip(spreads);
            for ((values, (along, spread)), draw) in pairs.iter_mut().zip(cells).zip(draws) {
                values[0] = beta * along[0] + spread[0] * draw;
                values[1] = beta * along[1] - spread[1] * draw;
            }
            self.unscore(series, own);
        }
        let by_series =
            Array2::from_shape_vec((order.len(), COUNT), values).expect("the sizes agree");
        Ok(Scenarios {
            returns: by_series.reversed_axes(),
            probabilities: GRID.iter().map(|&(_, probability)| probability).collect(),
        })
    }

    /// The scale of each cell's draws, given its score `along` the portfolio. A pair shares one mixing draw.
    fn spreads(&self, along: &[f64]) -> Vec<f64> {
        let mut spreads = vec![1.0; along.len()];
        if let Some(nu) = self.law.nu {
            let mut mixing = Random::stream(0, 1);
            for pair in spreads.chunks_exact_mut(2) {
                pair.fill(2.0 * mixing.gamma(0.5 * (nu + 1.0)));
            }
            for (spread, along) in spreads.iter_mut().zip(along) {
                *spread = ((nu - 2.0 + along * along) / *spread).sqrt();
            }
        }
        spreads
    }
}
