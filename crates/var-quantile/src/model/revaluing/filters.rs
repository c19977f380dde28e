//! Each factor of a book, filtered by its own volatility.

use std::sync::{Arc, LazyLock};

use ndarray::{Array2, ArrayView1};
use var_distributions::StudentT;
use var_garch::{Cascade, Fit, Forecaster, IntoModel, Model, ModelError};

use crate::{Ahead, Day, RiskError, Window};

/// Only its variances are read, so the law plays no part.
static FILTER: LazyLock<Model> = LazyLock::new(|| Cascade.errors(StudentT::fixed(7.0)));

#[derive(Debug, Clone)]
pub(super) struct FactorFilters {
    /// A factor that never moved has none.
    states: Vec<Option<Forecaster>>,
    /// Each day's move over that day's volatility, as factors × days.
    residuals: Arc<Array2<f64>>,
    /// The fits, until the states move on from them.
    fits: Option<Arc<[Option<Fit>]>>,
}

impl FactorFilters {
    pub(super) fn fit(window: &Window<'_>) -> Result<Self, RiskError> {
        let assets = window.assets();
        let fit = |column: ArrayView1<'_, f64>| match FILTER.fit(&column.to_vec()) {
            Ok(fit) => Ok(Some(fit)),
            Err(ModelError::ConstantSeries { value: 0.0, .. }) => Ok(None),
            Err(error) => Err(error),
        };
        let fits = assets.columns().into_iter().map(fit);
        let fits: Arc<[_]> = fits.collect::<Result<_, _>>()?;
        let filters = Self::of(&fits, assets.nrows());
        let fits = Some(fits);
        Ok(Self { fits, ..filters })
    }

    fn of(fits: &[Option<Fit>], days: usize) -> Self {
        let mut residuals = Array2::zeros((fits.len(), days));
        for (fit, mut own) in fits.iter().zip(residuals.rows_mut()) {
            if let Some(fit) = fit {
                own.assign(&ArrayView1::from(fit.standardised_residuals()));
            }
        }
        let state = |fit: &Option<Fit>| Some(fit.as_ref()?.forecaster().clone());
        Self {
            states: fits.iter().map(state).collect(),
            residuals: Arc::new(residuals),
            fits: None,
        }
    }

    /// Every factor is redrawn on the same `days`, so that they still move together.
    pub(super) fn redrawn(&self, days: &[usize]) -> Option<Result<Self, RiskError>> {
        let redrawn = |fit: &Option<Fit>| fit.as_ref().map(|it| it.redrawn(days)).transpose();
        let fits: Result<Vec<_>, _> = self.fits.as_ref()?.iter().map(redrawn).collect();
        let filters = fits.map(|fits| Self::of(&fits, days.len()));
        Some(filters.map_err(RiskError::from))
    }

    pub(super) fn factors(&self) -> usize {
        self.states.len()
    }

    pub(super) fn update(&mut self, day: &Day<'_>) -> Result<(), RiskError> {
        self.fits = None;
        for (state, &value) in self.states.iter_mut().zip(day.assets()) {
            state.iter_mut().try_for_each(|it| it.update(value))?;
        }
        Ok(())
    }

    /// The window's days at today's volatilities, as days × factors.
    pub(super) fn days(&self) -> Array2<f64> {
        let mut moves = (*self.residuals).clone();
        for (mut own, state) in moves.rows_mut().into_iter().zip(&self.states) {
            own *= state.as_ref().map_or(0.0, |it| it.next_variance().sqrt());
        }
        moves.reversed_axes()
    }

    /// For each of `horizons`, which increase, the sums as paths × factors. On a path all factors
    /// meet the same days, drawn at random, and each keeps its own volatility up to date.
    pub(super) fn sums(
        &self,
        horizons: &[usize],
        paths: usize,
        ahead: &Ahead<'_>,
    ) -> Result<Vec<Array2<f64>>, RiskError> {
        let longest = horizons.last().copied().unwrap_or(0);
        let mut all = vec![Array2::zeros((self.factors(), paths)); horizons.len()];
        let mut random = ahead.random();
        let picks = (0..longest * paths).map(|_| random.index(self.residuals.ncols()) as u32);
        let picks = Vec::from_iter(picks);
        for (factor, state) in self.states.iter().enumerate() {
            let Some(state) = state else { continue };
            let own = self.residuals.row(factor);
            let mut picks = picks.iter();
            let mut draw = |shocks: &mut [f64]| {
                for (shock, &day) in shocks.iter_mut().zip(&mut picks) {
                    *shock = own[day as usize];
                }
            };
            let mut totals = vec![0.0; paths];
            let mut day = 0;
            state.simulate_paths(paths, longest, &mut draw, &mut |returns| {
                for (total, value) in totals.iter_mut().zip(returns) {
                    *total += value;
                }
                day += 1;
                if let Ok(nth) = horizons.binary_search(&day) {
                    all[nth].row_mut(factor).assign(&ArrayView1::from(&totals));
                }
            })?;
        }
        Ok(all.into_iter().map(Array2::reversed_axes).collect())
    }
}
