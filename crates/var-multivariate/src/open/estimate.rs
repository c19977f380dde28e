use std::fmt::Debug;

use ndarray::{Array2, ArrayView1, ArrayView2};
use var_garch::Fit;
use var_numerics::optimise::Stop;

#[cfg(feature = "serde")]
use crate::SavedCovariance;
use crate::matrix::correlation;
use crate::{CovarianceError, CovarianceState, JointEstimate, PortfolioHistory};

/// What a [`CovarianceEstimator`](crate::CovarianceEstimator) made of a window. Users see it as a
/// [`CovarianceFit`](crate::CovarianceFit), whose methods of the same names say what each means.
///
/// [`Replay`](crate::Replay) implements it for any state. Implement it yourself only to go over the
/// window faster than a day at a time.
pub trait CovarianceEstimate: Debug + Send + Sync {
    /// The state after the last day.
    fn state(&self) -> Box<dyn CovarianceState>;

    /// Hands `visit` the assets' covariance on each day, oldest first.
    ///
    /// # Errors
    ///
    /// If a day's cannot be computed.
    fn each_covariance(&self, visit: &mut dyn FnMut(&Array2<f64>)) -> Result<(), CovarianceError>;

    /// The history of the portfolio with `weights`, which are finite and one for each asset.
    ///
    /// # Errors
    ///
    /// If a variance cannot be computed.
    fn portfolio_history(
        &self,
        weights: ArrayView1<'_, f64>,
    ) -> Result<PortfolioHistory, CovarianceError>;

    /// Each asset's return less its conditional mean, as days × assets.
    fn shocks(&self) -> Array2<f64>;

    /// Each asset's covariance on each day with the portfolio that has `weights`, as days × assets.
    ///
    /// # Errors
    ///
    /// If a day's cannot be computed.
    fn portfolio_covariances(
        &self,
        weights: ArrayView1<'_, f64>,
    ) -> Result<Array2<f64>, CovarianceError> {
        let mut days = Vec::new();
        self.each_covariance(&mut |covariance| days.push(covariance.dot(&weights)))?;
        Ok(Array2::from_shape_fn(
            (days.len(), weights.len()),
            |(day, i)| days[day][i],
        ))
    }

    /// Each series less its mean and over its scale, as days × series.
    fn standardised_residuals(&self) -> Array2<f64>;

    /// A row for each day: the uncorrelated shocks from which the state's simulation would make it.
    fn innovations(&self) -> ArrayView2<'_, f64>;

    /// The name of each series, unless the series are the assets.
    fn series_names(&self) -> Option<Vec<String>> {
        None
    }

    /// Each day's mean correlation over all pairs of assets, of which there is at least one.
    ///
    /// # Errors
    ///
    /// If a day's cannot be computed.
    fn average_correlations(&self) -> Result<Vec<f64>, CovarianceError> {
        let mut means = Vec::new();
        self.each_covariance(&mut |covariance| {
            let count = covariance.nrows() as f64;
            means.push((correlation(covariance).sum() - count) / (count * (count - 1.0)));
        })?;
        Ok(means)
    }

    /// The fit of each series that has a volatility model.
    fn margins(&self) -> &[Fit] {
        &[]
    }

    /// Why the first search that did not converge ended, or else why the last one did.
    fn stop(&self) -> Stop {
        Stop::Converged
    }

    /// The estimated parameters that the assets share, by name.
    fn parameters(&self) -> Vec<(String, f64)> {
        Vec::new()
    }

    /// The same with their standard errors, where those are known.
    fn estimates(&self) -> Vec<JointEstimate> {
        let bare = |(name, value)| JointEstimate::new(name, value);
        self.parameters().into_iter().map(bare).collect()
    }

    /// How many numbers were estimated in all.
    fn parameter_count(&self) -> usize {
        self.parameters().len()
    }

    /// The joint log-likelihood of the returns, if there is one.
    fn log_likelihood(&self) -> Option<f64> {
        None
    }

    /// The same with one of `values` in place of each of the [`parameters`](Self::parameters).
    ///
    /// # Errors
    ///
    /// If the model does not admit them.
    fn log_likelihood_at(&self, values: &[f64]) -> Result<Option<f64>, CovarianceError> {
        Ok(self.log_likelihood().filter(|_| values.is_empty()))
    }

    /// Whether its likelihood is a sum over pairs of assets.
    fn is_composite(&self) -> bool {
        false
    }

    /// What, with the window's returns, makes this estimate again without a search.
    #[cfg(feature = "serde")]
    fn save(&self) -> Option<SavedCovariance> {
        None
    }
}
