//! The recursion itself, and its plain form that takes one day at a time.

use std::sync::Arc;

use ndarray::{Array2, Axis};

use crate::matrix::correlation;

/// What the recursion's matrix `Q` stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    /// The covariance of the values.
    Covariance,
    /// Their correlation, once it is scaled to a unit diagonal.
    Correlation,
    /// The same, but driven by values times the root of `Q`'s diagonal, as Aielli proposed.
    Corrected,
}

/// The weights on one earlier day.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct Lag {
    /// On the outer product of its shocks.
    pub(crate) shock: f64,
    /// On the outer product of its negative shocks.
    pub(crate) negative: f64,
    /// On its matrix.
    pub(crate) memory: f64,
}

/// `Q = C + Σ (shock · z zᵀ + negative · n nᵀ + memory · Q)` over the lags, where the constant `C`
/// makes the target the long-run value.
///
/// It runs on one matrix a lag, its stages: stage 0 is the next `Q`, and stage `k` is the part of
/// the `Q` of `k` days later that is known already. A day replaces each stage by the following one
/// (`C` after the last) plus that lag's terms, so no shock has to be remembered.
#[derive(Debug, Clone)]
pub(crate) struct Recursion {
    pub(crate) kind: Kind,
    /// At least one.
    pub(crate) lags: Vec<Lag>,
    pub(crate) target: Arc<Array2<f64>>,
    /// The mean of `n nᵀ`, if negative shocks have a term of their own.
    pub(crate) negative_target: Option<Arc<Array2<f64>>>,
}

impl Recursion {
    pub(crate) fn width(&self) -> usize {
        self.target.nrows()
    }

    /// Whether the matrix stays at the target whatever happens.
    pub(crate) fn is_constant(&self) -> bool {
        self.lags
            .iter()
            .all(|lag| lag.shock == 0.0 && lag.negative == 0.0)
    }

    /// One cell of a stage before the first day. The stage after the last is the constant.
    #[inline]
    pub(crate) fn initial(&self, stage: usize, i: usize, j: usize) -> f64 {
        let (mut share, mut negative_share) = (1.0, 0.0);
        for lag in &self.lags[..stage] {
            share -= lag.shock + lag.memory;
            negative_share += lag.negative;
        }
        let negative = self.negative_target.as_ref().map_or(0.0, |n| n[[i, j]]);
        share * self.target[[i, j]] - negative_share * negative
    }

    #[inline]
    pub(crate) fn constant(&self, i: usize, j: usize) -> f64 {
        self.initial(self.lags.len(), i, j)
    }

    /// The same recursion for the columns in `order`.
    pub(crate) fn select(&self, order: &[usize]) -> Self {
        Self {
            target: Arc::new(reorder(&self.target, order)),
            negative_target: self
                .negative_target
                .as_ref()
                .map(|n| Arc::new(reorder(n, order))),
            ..self.clone()
        }
    }
}

fn reorder(matrix: &Array2<f64>, order: &[usize]) -> Array2<f64> {
    matrix.select(Axis(0), order).select(Axis(1), order)
}

/// Moves the stages of one cell on by a day, given each lag's terms in that day's shocks.
#[inline]
pub(super) fn advance_cell(
    lags: &[Lag],
    stages: &mut [f64],
    constant: f64,
    news: impl Fn(&Lag) -> f64,
) {
    let present = stages[0];
    for (k, lag) in lags.iter().enumerate() {
        let following = stages.get(k + 1).copied().unwrap_or(constant);
        stages[k] = following + news(lag) + lag.memory * present;
    }
}

/// A recursion with its stages on some day.
#[derive(Debug, Clone)]
pub(crate) struct Moments {
    pub(crate) recursion: Recursion,
    pub(crate) stages: Vec<Array2<f64>>,
}

impl Moments {
    /// The state before the first day.
    pub(crate) fn new(recursion: Recursion) -> Self {
        let stage =
            |k| Array2::from_shape_fn(recursion.target.dim(), |(i, j)| recursion.initial(k, i, j));
        let stages = (0..recursion.lags.len()).map(stage).collect();
        Self { recursion, stages }
    }

    /// Takes a day's values.
    pub(crate) fn update(&mut self, values: &[f64]) {
        let mut shocks = values.to_vec();
        if self.recursion.kind == Kind::Corrected {
            let diagonal = self.stages[0].diag();
            shocks
                .iter_mut()
                .zip(diagonal)
                .for_each(|(z, q)| *z *= q.sqrt());
        }
        self.advance(|i, j, _| {
            (
                shocks[i] * shocks[j],
                shocks[i].min(0.0) * shocks[j].min(0.0),
            )
        });
    }

    /// Takes a day that has not happened, with `Q` for the expected outer product of its shocks and
    /// the long-run mean for that of the negative ones.
    pub(crate) fn skip(&mut self) {
        let negative = self.recursion.negative_target.clone();
        self.advance(|i, j, q| (q, negative.as_ref().map_or(0.0, |n| n[[i, j]])));
    }

    fn advance(&mut self, products: impl Fn(usize, usize, f64) -> (f64, f64)) {
        let Self { recursion, stages } = self;
        let mut cell = vec![0.0; stages.len()];
        for i in 0..recursion.width() {
            for j in 0..=i {
                cell.iter_mut()
                    .zip(&*stages)
                    .for_each(|(x, stage)| *x = stage[[i, j]]);
                let (all, negative) = products(i, j, cell[0]);
                let news = |lag: &Lag| lag.shock * all + lag.negative * negative;
                advance_cell(&recursion.lags, &mut cell, recursion.constant(i, j), news);
                for (stage, &x) in stages.iter_mut().zip(&cell) {
                    (stage[[i, j]], stage[[j, i]]) = (x, x);
                }
            }
        }
    }

    /// The covariance of the next day's values.
    pub(crate) fn next(&self) -> Array2<f64> {
        match self.recursion.kind {
            Kind::Covariance => self.stages[0].clone(),
            Kind::Correlation | Kind::Corrected => correlation(&self.stages[0]),
        }
    }

    pub(crate) fn select(&self, order: &[usize]) -> Self {
        Self {
            recursion: self.recursion.select(order),
            stages: self
                .stages
                .iter()
                .map(|stage| reorder(stage, order))
                .collect(),
        }
    }
}
