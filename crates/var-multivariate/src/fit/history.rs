//! What a fitted model says of each day of its sample.

use ndarray::{Array2, Array3, Axis};

use super::CovarianceFit;
use crate::matrix::{check_path, into_correlations};
use crate::{CovarianceError, PortfolioHistory};

impl CovarianceFit {
    /// The variances and residuals that the portfolio with `weights` would have had.
    ///
    /// # Errors
    ///
    /// If there is not one finite weight an asset, or a variance overflows.
    pub fn portfolio_history(&self, weights: &[f64]) -> Result<PortfolioHistory, CovarianceError> {
        let weights = self.forecaster().weights(weights)?;
        let history = self.estimate().portfolio_history(weights)?;
        CovarianceError::check_finite("the portfolio's variance", &history.variances)?;
        Ok(history)
    }

    /// Each asset's return less its conditional mean, as days × assets.
    pub fn shocks(&self) -> Array2<f64> {
        self.estimate().shocks()
    }

    /// Each asset's conditional covariance with the portfolio over the portfolio's variance, as
    /// days × assets; 0 where that variance is.
    ///
    /// # Errors
    ///
    /// If there is not one finite weight an asset.
    #[doc(hidden)]
    pub fn portfolio_betas(&self, weights: &[f64]) -> Result<Array2<f64>, CovarianceError> {
        let weights = self.forecaster().weights(weights)?;
        let mut betas = self.estimate().portfolio_covariances(weights)?;
        for mut day in betas.rows_mut() {
            let variance = day.dot(&weights);
            day *= if variance > 0.0 {
                variance.recip()
            } else {
                0.0
            };
        }
        Ok(betas)
    }

    /// Each day's mean correlation over all pairs of assets. No matrix is stored.
    ///
    /// # Errors
    ///
    /// If there is only one asset, or an asset's variance has fallen to zero.
    pub fn average_correlations(&self) -> Result<Vec<f64>, CovarianceError> {
        let assets = self.returns().ncols();
        CovarianceError::check_size("the number of assets", assets, 2..=crate::MAX_ASSETS)?;
        let means = self.estimate().average_correlations()?;
        CovarianceError::check_finite("an average correlation", &means)?;
        Ok(means)
    }

    /// Each day's covariance, as days × assets × assets.
    ///
    /// # Errors
    ///
    /// If that is more than [`MAX_VALUES`](crate::MAX_VALUES) numbers.
    pub fn covariances(&self) -> Result<Array3<f64>, CovarianceError> {
        let (days, assets) = self.returns().dim();
        check_path(days, assets)?;
        let mut path = Array3::zeros((days, assets, assets));
        let mut places = path.axis_iter_mut(Axis(0));
        self.estimate().each_covariance(&mut |covariance| {
            if let Some(mut place) = places.next() {
                place.assign(covariance);
            }
        })?;
        Ok(path)
    }

    /// Each day's correlation, as days × assets × assets.
    ///
    /// # Errors
    ///
    /// As [`covariances`](Self::covariances).
    pub fn correlations(&self) -> Result<Array3<f64>, CovarianceError> {
        self.covariances().map(into_correlations)
    }
}
