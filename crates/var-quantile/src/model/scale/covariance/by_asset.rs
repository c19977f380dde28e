//! What a covariance model's forecast rests on, asset by asset.

use ndarray::{Array1, Array2, ArrayView1, Axis};
use var_multivariate::PortfolioForecast;

use super::is_infinite;
use crate::attribution::brought_forward;
use crate::horizon::check_stored;
use crate::model::scale::filtered::forecaster::FilteredForecaster;
use crate::model::simulation::batches;
use crate::{Ahead, Attribution, HorizonMethod, JointState, RiskError};

impl FilteredForecaster {
    pub(crate) fn by_asset(
        &self,
        joint: JointState<'_>,
        horizon: usize,
        ahead: &Ahead<'_>,
    ) -> Result<Attribution, RiskError> {
        if let Some(paths) = self.paths_for(horizon, ahead) {
            let paths = ahead.paths.unwrap_or(paths);
            check_stored(paths, ahead.weights().len())?;
            let (draws, mut returns) = (self.draws()?, Array2::zeros((0, ahead.weights().len())));
            for (paths, ahead) in batches(paths, ahead) {
                let sums = joint.asset_sums(horizon, paths, &draws, &ahead)?;
                returns
                    .append(Axis(0), sums.view())
                    .expect("the assets are the same");
            }
            let weights = None;
            return Ok(Attribution::Scenarios { returns, weights });
        }
        let by_root_time = self.model.horizon() == HorizonMethod::RootTime;
        let (means, betas, scale) = joint.moments(ahead.weights(), horizon, by_root_time)?;
        let overlaps = self.model.horizon() == HorizonMethod::Overlapping && horizon > 1;
        if self.method.is_none() && !overlaps {
            let Some(next) = joint.forecaster.portfolio_scenarios(ahead.weights())? else {
                return Ok(Attribution::Moments { means, betas });
            };
            let (next_means, _, next_scale) = joint.moments(ahead.weights(), 1, false)?;
            let stretch = if next_scale > 0.0 {
                scale / next_scale
            } else {
                0.0
            };
            return Ok(Attribution::Scenarios {
                returns: (next.returns - next_means) * stretch + means,
                weights: Some(next.probabilities),
            });
        }
        let days = joint.filtered_days(ahead.weights(), betas.view(), scale)?;
        if overlaps {
            let runs = days.axis_windows(Axis(0), horizon).into_iter();
            let sums: Vec<_> = runs.map(|run| run.sum_axis(Axis(0))).collect();
            let root = (horizon as f64).sqrt();
            let cell = |(run, asset): (usize, usize)| means[asset] + sums[run][asset] / root;
            let (returns, weights) = (Array2::from_shape_fn((sums.len(), means.len()), cell), None);
            return Ok(Attribution::Scenarios { returns, weights });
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
}

impl JointState<'_> {
    /// The assets' means and betas over the horizon, and the portfolio's standard deviation.
    fn moments(
        &self,
        weights: &[f64],
        horizon: usize,
        by_root_time: bool,
    ) -> Result<(Array1<f64>, Array1<f64>, f64), RiskError> {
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
        let betas = asset_covariances
            * if variance > 0.0 {
                variance.recip()
            } else {
                0.0
            };
        let means = match days < horizon && self.forecaster.model().estimator().mean_has_memory() {
            true => self
                .forecaster
                .portfolio(weights, horizon)
                .map(|sum| sum.asset_means)
                .ok(),
            false => None,
        };
        Ok((
            means.unwrap_or(asset_means * repeats),
            betas,
            (repeats * variance).sqrt(),
        ))
    }

    /// The assets' shocks on each day of the fit, such that the portfolio's is its residual times `scale`.
    fn filtered_days(
        &self,
        weights: &[f64],
        betas: ArrayView1<'_, f64>,
        scale: f64,
    ) -> Result<Array2<f64>, RiskError> {
        let fit = self.fit.ok_or(RiskError::NoResiduals)?;
        let (history, past_betas) = (
            fit.portfolio_history(weights)?,
            fit.portfolio_betas(weights)?,
        );
        let days = history
            .standardised_residuals
            .iter()
            .zip(&history.variances);
        let outcomes = days.map(|(residual, &variance)| {
            let stretch = if variance > 0.0 {
                scale / variance.sqrt()
            } else {
                0.0
            };
            (scale * residual, stretch)
        });
        Ok(brought_forward(
            (fit.shocks(), past_betas.view()),
            (weights, betas),
            outcomes,
        ))
    }
}
