//! A book's risk, shared out among its positions.

use ndarray::Array1;
use var_returns::{Level, Moves, Risk, Sensitivity, Tail};

use super::BookRisk;
use super::filtered_days::filtered_days;
use super::measures::{Horizon, Measures};
use crate::attribution::{Marginals, Worst};
use crate::exposure::PERCENT;
use crate::{Attribution, RiskError};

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
    /// The rise in VaR for each unit added to it.
    pub marginal_var: f64,
    /// The same for the expected shortfall.
    pub marginal_es: Option<f64>,
    /// Its exposure, and its delta, vega and value of a basis point where it has them.
    pub sensitivity: Sensitivity,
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

    /// The same for each level, and within it each horizon, in less time than one by one. All
    /// are read from the paths that the furthest level needs.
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
        let bases = self.bases(&measures)?;
        let mut each = bases.iter();
        let sloped = measures.only(|_| each.next().is_some_and(|it| matches!(it, Basis::Days(_))));
        let all = Vec::from_iter(0..self.exposure.snapshot.units().len());
        // A lone position bears it all, whichever way it is shared out.
        let has_slopes = all.len() > 1 && sloped.horizons().next().is_some();
        let slopes = has_slopes.then(|| self.slopes(&all, &sloped)).transpose()?;
        let mut slopes = slopes.flatten().into_iter().flatten();

        let sensitivities = self.exposure.snapshot.sensitivities();
        let share_out = |((level, horizon), basis): ((Level, Horizon), &Basis)| {
            let total = self.risk(level, horizon.periods)?;
            let own = matches!(basis, Basis::Days(_))
                .then(|| slopes.next())
                .flatten();
            let marginals = own.map_or_else(|| self.marginals(basis, level, total), Ok)?;
            self.share_out(total, &marginals, &sensitivities)
        };
        measures
            .iter()
            .zip(bases.iter().cycle())
            .map(share_out)
            .collect()
    }

    fn share_out(
        &self,
        total: Risk,
        marginals: &Marginals,
        sensitivities: &[Sensitivity],
    ) -> Result<Components, RiskError> {
        let units = self.exposure.snapshot.units();
        let position = |(at, (name, value)): (usize, (&String, f64))| PositionRisk {
            name: name.clone(),
            value,
            component_var: units[at] * marginals.var[at] + 0.0,
            component_es: marginals.es.as_ref().map(|es| units[at] * es[at] + 0.0),
            marginal_var: marginals.var[at],
            marginal_es: marginals.es.as_ref().map(|es| es[at]),
            sensitivity: sensitivities[at],
        };
        let positions = self.book.names().iter().zip(self.book.values());
        let positions = Vec::from_iter(positions.enumerate().map(position));
        let is_finite =
            |it: &PositionRisk| (it.component_var + it.component_es.unwrap_or(0.0)).is_finite();
        match positions.iter().all(is_finite) {
            true => Ok(Components { total, positions }),
            false => Err(RiskError::Overflow("a position's part in the risk")),
        }
    }

    /// One for each horizon of `measures`.
    pub(super) fn bases(&self, measures: &Measures<'_>) -> Result<Vec<Basis>, RiskError> {
        measures.horizons().map(|it| self.basis(it)).collect()
    }

    fn basis(&self, horizon: Horizon) -> Result<Basis, RiskError> {
        let exposure = &*self.exposure;
        let attribution = horizon.attribution(self)?;
        Ok(match (attribution, exposure.positions_of_factors()) {
            (Some(Attribution::Scenarios { returns, weights }), _) => {
                let moves = exposure.moves_of(returns.view(), horizon.periods);
                let profits = exposure.snapshot.profits(&moves)?;
                Basis::Scenarios {
                    losses: profits.into_iter().map(|profit| -profit).collect(),
                    moves,
                    weights,
                }
            }
            (Some(Attribution::Moments { means, betas }), Some(positions)) => {
                let prices = exposure.snapshot.prices();
                let per_unit = |of_factors: Array1<f64>| {
                    let mut all = Array1::zeros(prices.len());
                    for (&at, value) in positions.iter().zip(of_factors) {
                        all[at] = value * prices[at];
                    }
                    all
                };
                Basis::Moments {
                    means: per_unit(means / PERCENT),
                    betas: per_unit(betas),
                }
            }
            (Some(Attribution::Residuals(residuals)), _) => Basis::Days(Some(residuals)),
            _ => Basis::Days(None),
        })
    }

    fn marginals(&self, basis: &Basis, level: Level, total: Risk) -> Result<Marginals, RiskError> {
        let snapshot = &self.exposure.snapshot;
        let units = snapshot.units();
        Ok(match basis {
            // Only the tail is revalued by position, which keeps a large book small.
            Basis::Scenarios {
                moves,
                losses,
                weights,
            } => {
                let worst = Worst::of(losses, weights.as_deref(), level);
                let losses = -snapshot.unit_profits(&moves.select(&worst.scenarios))?;
                worst.marginals(losses.view(), units, total)
            }
            Basis::Moments { means, betas } => {
                Marginals::of_moments(means, betas, units, Tail::Left, total)
            }
            Basis::Days(residuals) => {
                let moves = self.exposure.runs(self.days(), 1);
                let side = self.exposure.revaluation.factor.signum();
                let weights = Vec::from_iter(units.iter().map(|units| side * units));
                let days = filtered_days(
                    snapshot.unit_profits(&moves)?,
                    &weights,
                    residuals.as_deref(),
                    None,
                );
                Marginals::of_days(days.view(), units, level, total)?
            }
        })
    }
}

/// What the risk at one horizon is shared out by.
pub(super) enum Basis {
    Scenarios {
        moves: Moves<'static>,
        losses: Vec<f64>,
        weights: Option<Vec<f64>>,
    },
    /// Those of a unit of each position.
    Moments {
        means: Array1<f64>,
        betas: Array1<f64>,
    },
    /// The model's slopes or else the window's days, with its residuals if it has any.
    Days(Option<Vec<f64>>),
}
