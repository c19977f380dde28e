//! Means and covariances over several days, of the assets and of a portfolio.

use ndarray::{Array1, Array2, Array3, ArrayView1, Axis};

use crate::CovarianceError;
use crate::matrix::into_correlations;

/// The assets' means and covariances on each of the coming days.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct CovarianceForecast {
    /// Days × assets.
    pub means: Array2<f64>,
    /// Days × assets × assets.
    pub covariances: Array3<f64>,
    /// The covariance of the returns summed over all the days.
    pub covariance_of_sum: Array2<f64>,
}

impl CovarianceForecast {
    /// A forecast from its parts.
    pub fn new(
        means: Array2<f64>,
        covariances: Array3<f64>,
        covariance_of_sum: Array2<f64>,
    ) -> Self {
        Self {
            means,
            covariances,
            covariance_of_sum,
        }
    }

    /// The sum over all the days of the returns of the portfolio with `weights`.
    ///
    /// # Errors
    ///
    /// If there is not one weight an asset, or the portfolio's variance is negative.
    pub fn portfolio(
        &self,
        weights: ArrayView1<'_, f64>,
    ) -> Result<PortfolioForecast, CovarianceError> {
        let of_sum = &self.covariance_of_sum;
        for assets in [self.means.ncols(), of_sum.nrows(), of_sum.ncols()] {
            CovarianceError::check_length("weights", weights.len(), assets)?;
        }
        let (asset_means, asset_covariances) = (self.means.sum_axis(Axis(0)), of_sum.dot(&weights));
        let variance = weights.dot(&asset_covariances);
        if variance < -1e-9 * weights.pow2().dot(&of_sum.diag()) {
            return Err(CovarianceError::NotCovariance("positive semi-definite"));
        }
        Ok(PortfolioForecast {
            mean: weights.dot(&asset_means),
            // A perfect hedge can round to just below zero.
            variance: variance.clamp(0.0, f64::INFINITY),
            asset_means,
            asset_covariances,
        })
    }

    /// The correlations, as days × assets × assets.
    pub fn correlations(&self) -> Array3<f64> {
        into_correlations(self.covariances.clone())
    }
}

/// A portfolio's return summed over the coming days.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct PortfolioForecast {
    /// Its mean.
    pub mean: f64,
    /// Its variance.
    pub variance: f64,
    /// The mean of each asset's summed return. Weighted, they add up to the portfolio's.
    pub asset_means: Array1<f64>,
    /// Each asset's covariance with the portfolio. Weighted, they add up to its variance.
    pub asset_covariances: Array1<f64>,
}
