//! A portfolio's risk, shared out among its assets.

use var_returns::{Level, Risk, Tail};

use super::PortfolioRisk;
use super::scale::is_infinite;
use crate::{HorizonMethod, RiskDistribution, RiskError};

/// A weight is moved by what changes the portfolio by this share of its own standard deviation.
const RELATIVE_STEP: f64 = 1e-4;

/// A portfolio's VaR and expected shortfall, and each asset's part in them.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct RiskContributions {
    /// The portfolio's own figures.
    pub total: Risk,
    /// The assets, in the order of the columns. Their components add up to the total.
    pub assets: Vec<AssetRisk>,
}

/// One asset's part in a portfolio's risk. A hedge has a negative component.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct AssetRisk {
    /// The column's name.
    pub name: String,
    /// Its weight in the portfolio.
    pub weight: f64,
    /// The rise in VaR for each unit added to the weight.
    pub marginal_var: f64,
    /// The weight times the marginal VaR.
    pub component_var: f64,
    /// The rise in expected shortfall for each unit added to the weight.
    pub marginal_es: Option<f64>,
    /// The weight times the marginal expected shortfall.
    pub component_es: Option<f64>,
}

impl PortfolioRisk {
    /// The marginal and component VaR and expected shortfall of each asset, over `horizon` days.
    ///
    /// Under the model's own law these are the derivatives by the weights, for GO-GARCH through the
    /// portfolio's skewness and kurtosis too. A standardised quantile that comes from residuals or
    /// from paths has no useful derivative and is held, so that each asset answers for its mean and
    /// for its share of the variance.
    ///
    /// # Errors
    ///
    /// As [`Self::portfolio`], or if the model does not reach `level` or `horizon`.
    pub fn contributions(
        &self,
        weights: &[f64],
        level: Level,
        tail: Tail,
        horizon: usize,
    ) -> Result<RiskContributions, RiskError> {
        let total = self
            .portfolio(weights)?
            .forecast(horizon)?
            .risk(level, tail)?;
        let method = self.model.horizon();
        let has_own_quantile = self.model.quantile_method().is_none();
        let days = if method == HorizonMethod::RootTime {
            1
        } else {
            horizon
        };
        let (days, moments) = match self.forecaster.portfolio(weights, days) {
            Err(error) if is_infinite(&error) => (1, self.forecaster.portfolio(weights, 1)?),
            moments => (days, moments?),
        };
        let repeats = (horizon / days) as f64;

        let is_by_law = horizon == 1
            || matches!(
                method,
                HorizonMethod::RootTime | HorizonMethod::SummedVariance
            );
        let mut slopes = vec![[0.0; 2]; weights.len()];
        if has_own_quantile
            && is_by_law
            && !self.forecaster.is_elliptical()
            && moments.variance > 0.0
        {
            slopes = self.quantile_slopes(weights, level, tail)?;
        }
        let scale = (repeats * moments.variance).sqrt();
        // The slopes' weighted sum is zero but for their error, which is shared out with the rest.
        let drift = |figure: usize| {
            scale
                * weights
                    .iter()
                    .zip(&slopes)
                    .map(|(w, s)| w * s[figure])
                    .sum::<f64>()
        };
        let drifts = [drift(0), drift(1)];

        let asset = |(index, name): (usize, &String)| {
            let share = if moments.variance > 0.0 {
                moments.asset_covariances[index] / moments.variance
            } else {
                0.0
            };
            let marginal = |total: f64, figure: usize| {
                let spread = total - tail.loss(repeats * moments.mean) - drifts[figure];
                tail.loss(repeats * moments.asset_means[index])
                    + share * spread
                    + scale * slopes[index][figure]
            };
            let (weight, marginal_var) = (weights[index], marginal(total.var(), 0));
            let marginal_es = total.es().map(|es| marginal(es, 1));
            AssetRisk {
                name: name.clone(),
                weight,
                marginal_var,
                component_var: weight * marginal_var,
                marginal_es,
                component_es: marginal_es.map(|marginal| weight * marginal),
            }
        };
        let assets = self
            .forecaster
            .assets()
            .iter()
            .enumerate()
            .map(asset)
            .collect();
        Ok(RiskContributions { total, assets })
    }

    /// How the standardised VaR and expected shortfall change with each weight.
    fn quantile_slopes(
        &self,
        weights: &[f64],
        level: Level,
        tail: Tail,
    ) -> Result<Vec<[f64; 2]>, RiskError> {
        let variance = self.forecaster.portfolio(weights, 1)?.variance;
        let slope = |(index, own_variance): (usize, &f64)| {
            let step = RELATIVE_STEP * (variance / own_variance).sqrt();
            let moved = |by: f64| {
                let mut weights = weights.to_vec();
                weights[index] += by;
                self.forecaster.portfolio_law(&weights)?.risk(level, tail)
            };
            let (up, down) = (moved(step)?, moved(-step)?);
            let es_rise = up.es().zip(down.es()).map_or(0.0, |(up, down)| up - down);
            Ok([up.var() - down.var(), es_rise].map(|rise| rise / (2.0 * step)))
        };
        self.forecaster
            .next_covariance()
            .diag()
            .iter()
            .enumerate()
            .map(slope)
            .collect()
    }
}
