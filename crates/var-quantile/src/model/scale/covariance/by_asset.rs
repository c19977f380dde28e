//! What a covariance model's forecast rests on, asset by asset.

use ndarray::{Array1, Array2, ArrayView1, Axis};
use var_multivariate::PortfolioForecast;

use super::is_infinite;
use crate::attribution::brought_forward;
use crate::horizon::check_stored;
use crate::model::scale::filtered::forecaster::FilteredForecaster;
use crate::model::simulation::batches;
use crate::{Ahead, Attribution, HorizonMethod, JointState, RiskError};

/// The assets' means and betas over a horizon, and the portfolio's standard deviation.
struct Moments {
    means: Array1<f64>,
    betas: Array1<f64>,
    scale: f64,
}

impl FilteredForecaster {
    pub(crate) fn by_asset(
        &self,
        joint: JointState<'_>,
        horizon: usize,
        ahead: &Ahead<'_>,
    ) -> Result<Attribution, RiskError> {
        if let Some(paths) = self.paths_for(horizon, ahead) {
            return self.simulated_by_asset(joint, horizon, ahead.paths.unwrap_or(paths), ahead);
        }
        let by_root_time = self.model.horizon() == HorizonMethod::RootTime;
        let moments = joint.moments(ahead.weights(), horizon, by_root_time)?;
        let overlaps = self.model.horizon() == HorizonMethod::Overlapping && horizon > 1;
        if self.method.is_none() && !overlaps {
            return joint.by_own_law(ahead.weights(), moments);
        }
        let Moments {
            means,
            betas,
            scale,
        } = moments;
        let days = joint.filtered_days(ahead.weights(), betas.view(), scale)?;
        if overlaps {
            let runs = days.axis_windows(Axis(0), horizon).into_iter();
            let sums: Vec<_> = runs.map(|run| run.sum_axis(Axis(0))).collect();
            let root = (horizon as f64).sqrt();
            let cell = |(run, asset): (usize, usize)| means[asset] + sums[run][asset] / root;
            return Ok(Attribution::Scenarios {
                returns: Array2::from_shape_fn((sums.len(), means.len()), cell),
                weights: None,
            });
        }
        let sample = self
            .method
            .as_ref()
            .and_then(|(_, fit)| fit.distribution().sample());
        Ok(Attribution::Scenarios {
            returns: days + &means,
            weights: sample.and_then(|sample| sample.weights().map(<[f64]>::to_vec)),
        })
    }

    fn simulated_by_asset(
        &self,
        joint: JointState<'_>,
        horizon: usize,
        paths: usize,
        ahead: &Ahead<'_>,
    ) -> Result<Attribution, RiskError> {
        let assets = ahead.weights().len();
        check_stored(paths, assets)?;
        let draws = self.draws()?;
        let mut returns = Array2::zeros((0, assets));
        for (paths, ahead) in batches(paths, ahead) {
            let sums = joint.paths(paths, &draws, &ahead).asset_sums(horizon)?;
            returns
                .append(Axis(0), sums.view())
                .expect("the assets are the same");
        }
        Ok(Attribution::Scenarios {
            returns,
            weights: None,
        })
    }
}

/// `amount` over `size`, or 0 for a portfolio that does not move.
fn per(amount: f64, size: f64) -> f64 {
    if size > 0.0 { amount / size } else { 0.0 }
}

impl JointState<'_> {
    /// The `moments` themselves, or under a copula the next day's scenarios stretched to them.
    fn by_own_law(&self, weights: &[f64], moments: Moments) -> Result<Attribution, RiskError> {
        let Moments {
            means,
            betas,
            scale,
        } = moments;
        let Some(scenarios) = self.forecaster.portfolio_scenarios(weights)? else {
            return Ok(Attribution::Moments { means, betas });
        };
        let next = self.moments(weights, 1, false)?;
        Ok(Attribution::Scenarios {
            returns: (scenarios.returns - next.means) * per(scale, next.scale) + means,
            weights: Some(scenarios.probabilities),
        })
    }

    fn moments(
        &self,
        weights: &[f64],
        horizon: usize,
        by_root_time: bool,
    ) -> Result<Moments, RiskError> {
        let days = if by_root_time { 1 } else { horizon };
        let (days, moments) = match self.forecaster.portfolio(weights, days) {
            Err(error) if is_infinite(&error) => (1, self.forecaster.portfolio(weights, 1)?),
            moments => (days, moments?),
        };
        let PortfolioForecast {
            variance,
            asset_means,
            asset_covariances,
            ..
        } = moments;
        let repeats = (horizon / days) as f64;
        let means = match days < horizon && self.forecaster.model().estimator().mean_has_memory() {
            true => self
                .forecaster
                .portfolio(weights, horizon)
                .map(|sum| sum.asset_means)
                .ok(),
            false => None,
        };
        Ok(Moments {
            means: means.unwrap_or(asset_means * repeats),
            betas: asset_covariances * per(1.0, variance),
            scale: (repeats * variance).sqrt(),
        })
    }

    /// The assets' shocks on each day of the fit, such that the portfolio's is its residual times `scale`.
    fn filtered_days(
        &self,
        weights: &[f64],
        betas: ArrayView1<'_, f64>,
        scale: f64,
    ) -> Result<Array2<f64>, RiskError> {
        let fit = self.fit.ok_or(RiskError::NoResiduals)?;
        let history = fit.portfolio_history(weights)?;
        let past_betas = fit.portfolio_betas(weights)?;
        let days = history
            .standardised_residuals
            .iter()
            .zip(&history.variances);
        let outcomes =
            days.map(|(residual, variance)| (scale * residual, per(scale, variance.sqrt())));
        Ok(brought_forward(
            (fit.shocks(), past_betas.view()),
            (weights, betas),
            outcomes,
        ))
    }
}
