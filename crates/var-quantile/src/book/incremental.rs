//! What closing a position would save.

use std::sync::Arc;

use var_returns::{Level, Moves, Tail};

use super::BookRisk;
use super::measures::{Horizon, Measures, stretch_to};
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
        let levels = [level];
        let saved = self.closing(&levels, &[horizon])?.saved_by(position)?;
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
            let total = self.risk(level, horizon.periods)?;
            closing.totals.push(total.var());
        }
        Ok(closing)
    }

    /// Where the scenarios are the same for any book, it is revalued on them only once.
    fn simulated_profits(&self, horizon: Horizon) -> Result<Option<PathProfits>, RiskError> {
        let serves_any = self.fitted.forecaster.takes_any_weights() == Some(true);
        let are_common = match horizon.paths {
            Some(_) => serves_any || self.exposure.has_options,
            None => serves_any && self.exposure.has_options,
        };
        if !are_common {
            return Ok(None);
        }
        let Some(Attribution::Scenarios {
            returns,
            weights: None,
        }) = horizon.attribution(self)?
        else {
            return Ok(None);
        };
        let moves = self.exposure.moves_of(returns.view(), horizon.periods);
        Ok(Some(PathProfits {
            horizon: horizon.periods,
            totals: self.exposure.snapshot.profits(&moves)?,
            moves,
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
    totals: Vec<f64>,
    moves: Moves<'static>,
}

impl Closing<'_> {
    /// For each of `positions`, its incremental VaR by level, then horizon.
    pub fn saved_by_each(&self, positions: &[usize]) -> Vec<Result<Vec<f64>, RiskError>> {
        parallel::map(positions, |&position| self.saved_by(position))
    }

    fn saved_by(&self, position: usize) -> Result<Vec<f64>, RiskError> {
        let rest = self.var_without(Some(position))?;
        let saved = |(nth, rest): (usize, f64)| {
            let rough = self.rough[nth];
            stretch_to(self.totals[nth], rough) * (rough - rest)
        };
        Ok(rest.into_iter().enumerate().map(saved).collect())
    }

    fn var_without(&self, position: Option<usize>) -> Result<Vec<f64>, RiskError> {
        let BookRisk {
            exposure, fitted, ..
        } = self.risk;
        if let Some(at) = position {
            exposure.check_position(at)?;
        }
        let units = exposure.snapshot.units();
        let position = position.filter(|&at| units[at] != 0.0);
        let needs_fit = self.by_position.len() < self.measures.horizons().count();
        let refit = |at| self.risk.refitted(&Arc::new(exposure.without(at)?));
        let smaller = position.filter(|_| needs_fit).map(refit).transpose()?;

        let forecast = |horizon: Horizon| {
            let Some(paths) = (self.by_position.iter()).find(|it| it.horizon == horizon.periods)
            else {
                return horizon.forecast(smaller.as_ref().unwrap_or(fitted));
            };
            let mut profits = paths.totals.clone();
            if let Some(at) = position {
                let own = exposure.only(at, units[at])?.profits(&paths.moves)?;
                for (all, own) in profits.iter_mut().zip(own) {
                    *all -= own;
                }
            }
            Ok(Forecast::direct(Arc::new(Sample::new(profits)?)))
        };
        (self.measures).map(forecast, |it, level| Ok(it.risk(level, Tail::Left)?.var()))
    }
}
