//! A portfolio's risk, shared out among its assets.

use ndarray::{Array1, ArrayView1};
use var_returns::{Level, Risk, Tail};

use super::PortfolioRisk;
use crate::attribution::Marginals;
use crate::{Attribution, RiskDistribution, RiskError};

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
    /// portfolio's skewness and kurtosis too. Where the total comes from residuals or from paths,
    /// they are each asset's mean loss over the scenarios of the tail, and over those around the VaR.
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
        let fitted = self.portfolio(weights)?;
        let total = fitted.forecast(horizon)?.risk(level, tail)?;
        let marginals = match fitted.attribution(horizon, None)? {
            Some(Attribution::Scenarios {
                returns,
                weights: odds,
            }) => Marginals::of_scenarios(
                returns.view(),
                odds.as_deref(),
                weights,
                level,
                tail,
                total,
            ),
            Some(Attribution::Moments { means, betas }) => {
                let mut marginals = Marginals::of_moments(&means, &betas, weights, tail, total);
                let scale = fitted.forecast(horizon)?.scale().unwrap_or(0.0);
                if !self.forecaster.is_elliptical() && scale > 0.0 {
                    let slopes = self.quantile_slopes(weights, level, tail)?;
                    let figures = [Some(&mut marginals.var), marginals.es.as_mut()];
                    for (figure, marginal) in figures.into_iter().flatten().enumerate() {
                        let slopes = Array1::from_iter(slopes.iter().map(|it| scale * it[figure]));
                        // Their weighted sum is zero but for their error, which is shared out.
                        let error = slopes.dot(&ArrayView1::from(weights));
                        *marginal += &(slopes - &betas * error);
                    }
                }
                marginals
            }
            _ => return Err(RiskError::NoResiduals),
        };
        let asset = |(index, (name, &weight)): (usize, (&String, &f64))| {
            let marginal_es = marginals.es.as_ref().map(|es| es[index]);
            AssetRisk {
                name: name.clone(),
                weight,
                marginal_var: marginals.var[index],
                component_var: weight * marginals.var[index],
                marginal_es,
                component_es: marginal_es.map(|marginal| weight * marginal),
            }
        };
        let assets = self.forecaster.assets().iter().zip(weights).enumerate();
        let assets = assets.map(asset).collect();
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
