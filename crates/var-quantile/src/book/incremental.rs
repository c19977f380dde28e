//! What closing a position would save.

use std::sync::Arc;

use ndarray::{Array1, Array2, ArrayView1};
use var_returns::{Level, Tail};

use super::BookRisk;
use super::measures::{Horizon, Measures};
use crate::exposure::moves_of;
use crate::holdings::is_joint;
use crate::{Attribution, Forecast, RiskError, Sample, parallel};

impl BookRisk {
    /// The VaR less that of the book [without](Self::without) the position at that place.
    ///
    /// If the VaR is simulated, the two books are compared on the first of its paths.
    ///
    /// # Errors
    ///
    /// As [`Self::without`] and [`Self::risk`].
    pub fn incremental_var(
        &self,
        position: usize,
        level: Level,
        horizon: usize,
    ) -> Result<f64, RiskError> {
        let (levels, horizons) = ([level], [horizon]);
        let saved = self.closing(&levels, &horizons)?.saved_by(position)?;
        Ok(saved[0])
    }

    /// What the incremental VaRs of all positions share, at each level and horizon.
    ///
    /// # Errors
    ///
    /// As [`Self::risk`].
    #[doc(hidden)]
    pub fn closing<'a>(
        &'a self,
        levels: &'a [Level],
        horizons: &[usize],
    ) -> Result<Closing<'a>, RiskError> {
        let measures = Measures::of(self, levels, horizons)?;
        let mut by_position = Vec::new();
        for horizon in measures.horizons() {
            by_position.extend(self.simulated_profits(horizon)?);
        }
        let mut closing = Closing {
            risk: self,
            measures,
            by_position,
            totals: Vec::new(),
            rough: Vec::new(),
        };
        closing.rough = closing.var_without(None)?;
        for (level, horizon) in closing.measures.iter() {
            closing
                .totals
                .push(self.risk(level, horizon.periods)?.var());
        }
        Ok(closing)
    }

    /// A covariance model's paths are the same for any book, so they are revalued only once.
    fn simulated_profits(&self, horizon: Horizon) -> Result<Option<PathProfits>, RiskError> {
        if horizon.paths.is_none() || !is_joint(&*self.settings.model) {
            return Ok(None);
        }
        let Some(Attribution::Scenarios {
            returns,
            weights: None,
        }) = horizon.attribution(&self.fitted)?
        else {
            return Ok(None);
        };
        let snapshot = &self.exposure.snapshot;
        let per_unit = snapshot.unit_profits(&moves_of(returns.view()))?;
        Ok(Some(PathProfits {
            horizon: horizon.periods,
            totals: per_unit.dot(&ArrayView1::from(snapshot.units())),
            per_unit,
        }))
    }
}

/// Works out incremental VaRs.
#[doc(hidden)]
#[derive(Debug)]
pub struct Closing<'a> {
    risk: &'a BookRisk,
    measures: Measures<'a>,
    by_position: Vec<PathProfits>,
    /// The book's VaR for each measure.
    totals: Vec<f64>,
    /// The same from the paths that the smaller books get.
    rough: Vec<f64>,
}

#[derive(Debug)]
struct PathProfits {
    horizon: usize,
    totals: Array1<f64>,
    per_unit: Array2<f64>,
}

impl Closing<'_> {
    /// For each of `positions`, its incremental VaR by level, then horizon.
    pub fn saved_by_each(&self, positions: &[usize]) -> Vec<Result<Vec<f64>, RiskError>> {
        parallel::map(positions, |&position| self.saved_by(position))
    }

    fn saved_by(&self, position: usize) -> Result<Vec<f64>, RiskError> {
        let rest = self.var_without(Some(position))?;
        let saved = |((total, rough), rest): ((&f64, &f64), f64)| match total / rough {
            stretch if (0.5..2.0).contains(&stretch) => stretch * (rough - rest),
            _ => rough - rest,
        };
        Ok(self
            .totals
            .iter()
            .zip(&self.rough)
            .zip(rest)
            .map(saved)
            .collect())
    }

    fn var_without(&self, position: Option<usize>) -> Result<Vec<f64>, RiskError> {
        let BookRisk {
            exposure, fitted, ..
        } = self.risk;
        let smaller = position.map(|at| exposure.without(at)).transpose()?;
        let units = exposure.snapshot.units();
        let position = position.filter(|&at| units[at] != 0.0);
        let needs_fit = self.by_position.len() < self.measures.horizons().count();
        let smaller = smaller.filter(|_| position.is_some() && needs_fit);
        let smaller = smaller.map(|it| self.risk.refitted(&Arc::new(it)));
        let smaller = smaller.transpose()?;

        let forecast = |horizon: Horizon| {
            let Some(paths) = (self.by_position.iter()).find(|it| it.horizon == horizon.periods)
            else {
                return horizon.forecast(smaller.as_ref().unwrap_or(fitted));
            };
            let mut profits = paths.totals.clone();
            if let Some(at) = position {
                profits.scaled_add(-units[at], &paths.per_unit.column(at));
            }
            Ok(Forecast::direct(Arc::new(Sample::new(profits.to_vec())?)))
        };
        (self.measures).map(forecast, |it, level| Ok(it.risk(level, Tail::Left)?.var()))
    }
}
