//! What a forecaster says of the coming days.

use var_distributions::Law;

use super::CovarianceForecaster;
use crate::matrix::check_path;
use crate::{CovarianceError, CovarianceForecast, MAX_HORIZON, PortfolioForecast, Scenarios};

impl CovarianceForecaster {
    /// The assets' means and covariances on each of the next `horizon` days.
    ///
    /// Beyond one day a dynamic correlation has no exact expectation. As in Engle and Sheppard, the
    /// recursion runs on with `Q` in place of the unknown `z zᵀ`, and so decays towards its target.
    ///
    /// # Errors
    ///
    /// If `horizon` is 0 or past [`MAX_HORIZON`], the matrices would hold more than
    /// [`MAX_VALUES`](crate::MAX_VALUES) numbers, or a margin cannot be forecast.
    pub fn forecast(&self, horizon: usize) -> Result<CovarianceForecast, CovarianceError> {
        CovarianceError::check_size("the horizon", horizon, 1..=MAX_HORIZON)?;
        check_path(horizon, self.assets().len())?;
        self.state.forecast(horizon)
    }

    /// The mean and variance of the sum of a portfolio's next `horizon` returns. The `weights` are
    /// used as given: they may be negative, and need not sum to 1.
    ///
    /// # Errors
    ///
    /// If there is not one finite weight an asset, `horizon` is 0 or past [`MAX_HORIZON`], a margin
    /// cannot be forecast, or the variance overflows.
    pub fn portfolio(
        &self,
        weights: &[f64],
        horizon: usize,
    ) -> Result<PortfolioForecast, CovarianceError> {
        CovarianceError::check_size("the horizon", horizon, 1..=MAX_HORIZON)?;
        let total = self.state.portfolio(self.weights(weights)?, horizon)?;
        CovarianceError::check_finite("the portfolio's variance", [&total.mean, &total.variance])?;
        Ok(total)
    }

    /// The law of a portfolio's next return, standardised.
    ///
    /// # Errors
    ///
    /// If there is not one finite weight an asset.
    pub fn portfolio_law(&self, weights: &[f64]) -> Result<Law, CovarianceError> {
        self.state.portfolio_law(self.weights(weights)?)
    }

    /// The scenarios of the next day from which a portfolio's law is read, as under a copula. Most
    /// models have a formula, and so none.
    ///
    /// # Errors
    ///
    /// If there is not one finite weight an asset.
    pub fn portfolio_scenarios(
        &self,
        weights: &[f64],
    ) -> Result<Option<Scenarios>, CovarianceError> {
        self.state.scenarios(self.weights(weights)?).transpose()
    }

    /// Whether every portfolio has the same standardised law, as in all built-in models but GO-GARCH and
    /// the copula.
    pub fn is_elliptical(&self) -> bool {
        self.state.is_elliptical()
    }

    /// Whether paths of `days` days drawn from the model's own law have a finite variance. Those of
    /// an EGARCH margin under heavy tails do not, and their expected shortfall is then undefined.
    pub fn has_finite_variance(&self, days: usize) -> bool {
        days <= 1 || self.state.has_finite_variance(days)
    }
}
