//! A book's risk, shared out among its positions.

use ndarray::ArrayView1;
use var_returns::{Level, Risk, Tail};

use super::BookRisk;
use super::filtered_days::filtered_days;
use super::measures::Measures;
use crate::attribution::Marginals;
use crate::exposure::{PERCENT, moves_of};
use crate::{Attribution, RiskError};

/// The fewest days that stand for the tail of a model that is not read from them.
const FEWEST_DAYS: f64 = 5.0;

/// A book's VaR and expected shortfall, and each position's part in them.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Components {
    /// The book's own figures.
    pub total: Risk,
    /// The positions, in the book's order. Their components add up to the total.
    pub positions: Vec<PositionRisk>,
}

/// One position's part in a book's risk, in money. A hedge has a negative one.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct PositionRisk {
    /// The asset's name.
    pub name: String,
    /// The position's worth at the last price.
    pub value: f64,
    /// Its size times the rise in VaR for each unit added to it.
    pub component_var: f64,
    /// The same for the expected shortfall.
    pub component_es: Option<f64>,
}

impl BookRisk {
    /// Each position's component VaR and expected shortfall over `horizon` periods.
    ///
    /// | The model | The components |
    /// |---|---|
    /// | a volatility model of the book's own return, or `auto` | the slopes of the total |
    /// | one that reads scenarios by asset | the mean losses around the VaR, and beyond it |
    /// | a covariance model with its own law | by each position's covariance with the book |
    /// | any other | as on the book's worst days, with each position's beta of today |
    ///
    /// # Errors
    ///
    /// As [`Self::risk`].
    pub fn components(&self, level: Level, horizon: usize) -> Result<Components, RiskError> {
        Ok(self.components_at(&[level], &[horizon])?.remove(0))
    }

    /// The same for each level, and within it each horizon, in less time than one by one.
    ///
    /// # Errors
    ///
    /// As [`Self::risk`].
    #[doc(hidden)]
    pub fn components_at(
        &self,
        levels: &[Level],
        horizons: &[usize],
    ) -> Result<Vec<Components>, RiskError> {
        let measures = Measures::of(self, levels, horizons)?;
        let units = self.exposure.snapshot.units();
        let held = Vec::from_iter((0..units.len()).filter(|&at| units[at] != 0.0));
        // A lone position bears it all, whichever way it is shared out.
        let slopes = (held.len() > 1).then(|| self.slopes(&held, &measures));
        let marginals = match slopes.transpose()?.flatten() {
            Some(slopes) => slopes,
            None => measures.map(
                |horizon| Ok((horizon.periods, horizon.attribution(&self.fitted)?)),
                |(horizon, basis), level| self.marginals(basis.as_ref(), level, *horizon),
            )?,
        };
        let share_out = measures
            .iter()
            .zip(marginals)
            .map(|((level, horizon), marginals)| {
                self.share_out(self.risk(level, horizon.periods)?, &marginals)
            });
        share_out.collect()
    }

    fn share_out(&self, total: Risk, marginals: &Marginals) -> Result<Components, RiskError> {
        let units = self.exposure.snapshot.units();
        let position = |(at, (name, value)): (usize, (&String, f64))| PositionRisk {
            name: name.clone(),
            value,
            component_var: units[at] * marginals.var[at] + 0.0,
            component_es: marginals.es.as_ref().map(|es| units[at] * es[at] + 0.0),
        };
        let positions = self.book.names().iter().zip(self.book.values());
        let positions = Vec::from_iter(positions.enumerate().map(position));
        match positions
            .iter()
            .all(|it| (it.component_var + it.component_es.unwrap_or(0.0)).is_finite())
        {
            true => Ok(Components { total, positions }),
            false => Err(RiskError::Overflow("a position's part in the risk")),
        }
    }

    fn marginals(
        &self,
        attribution: Option<&Attribution>,
        level: Level,
        horizon: usize,
    ) -> Result<Marginals, RiskError> {
        let total = self.risk(level, horizon)?;
        let snapshot = &self.exposure.snapshot;
        let (units, prices) = (snapshot.units(), ArrayView1::from(snapshot.prices()));
        if let Some(attribution) = attribution {
            attribution.check(units.len())?;
        }
        let residuals = match attribution {
            Some(Attribution::Scenarios { returns, weights }) => {
                let profits = snapshot.unit_profits(&moves_of(returns.view()))?;
                let scenarios = (profits.view(), weights.as_deref());
                return Ok(Marginals::of_scenarios(
                    scenarios,
                    units,
                    (level, Tail::Left),
                    total,
                ));
            }
            Some(Attribution::Moments { means, betas }) => {
                let moments = (&(means / PERCENT * prices), &(betas * &prices));
                return Ok(Marginals::of_moments(moments, units, Tail::Left, total));
            }
            Some(Attribution::Residuals(residuals)) => Some(&residuals[..]),
            None => None,
        };
        let moves = self.exposure.runs(self.history.whole().positions(), 1);
        let days = filtered_days(moves.changes(), &self.exposure.weights, residuals, None) * prices;
        let least = (FEWEST_DAYS / days.nrows() as f64).min(0.5);
        let level = Level::tail_probability(level.probability().max(least))?;
        Ok(Marginals::of_scenarios(
            (days.view(), None),
            units,
            (level, Tail::Left),
            total,
        ))
    }
}
