//! The risk of portfolios, from a covariance model of their assets.

mod contributions;

use std::sync::Arc;

use var_multivariate::{CovarianceFit, CovarianceForecaster};
use var_returns::{Level, Risk, Tail};

pub use self::contributions::{AssetRisk, RiskContributions};
use crate::screen::Screen;
use crate::{Filtered, FittedRisk, HorizonMethod, QuantileMethod, RiskError};

/// One fitted covariance model, serving any number of portfolios of its assets.
///
/// A quantile method is fitted to each portfolio's own standardised residuals; the covariance model
/// is never fitted again.
///
/// ```
/// use ndarray::Array2;
/// use var_multivariate::Dcc;
/// use var_quantile::{Fhs, PortfolioRisk};
/// use var_returns::{Level, Tail};
///
/// let mut random = var_numerics::Random::seeded(1);
/// let returns = Array2::from_shape_simple_fn((500, 3), || random.normal());
/// let level = Level::confidence(0.99)?;
///
/// let mut desk = PortfolioRisk::new(&Dcc::new(1, 1).fit(&returns)?).quantile(Fhs::default());
/// desk.update(&[-1.2, 0.4, -0.7])?;
/// let long = desk.risk(&[0.5, 0.3, 0.2], level, Tail::Left)?;
/// let spread = desk.portfolio(&[1.0, -1.0, 0.0])?.forecast(10)?.risk(level, Tail::Left)?;
/// assert!(spread.var() > long.var());
///
/// let parts = desk.contributions(&[0.5, 0.3, 0.2], level, Tail::Left, 1)?;
/// let sum: f64 = parts.assets.iter().map(|asset| asset.component_var).sum();
/// assert!((sum - long.var()).abs() < 1e-12);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct PortfolioRisk {
    forecaster: CovarianceForecaster,
    fit: Option<CovarianceFit>,
    model: Filtered,
    seed: u64,
    screen: Arc<Screen>,
}

impl PortfolioRisk {
    /// Starts from the day after the fit's sample, with the model's own law and horizon method.
    pub fn new(fit: &CovarianceFit) -> Self {
        Self {
            fit: Some(fit.clone()),
            screen: Arc::new(Screen::of_fit(fit)),
            ..Self::from_forecaster(fit.forecaster().clone())
        }
    }

    /// Starts from a state without its sample, such as a restored one. It has no residuals, so it
    /// serves the model's own law but no quantile method.
    pub fn from_forecaster(forecaster: CovarianceForecaster) -> Self {
        Self {
            model: Filtered::new(forecaster.model().clone()),
            screen: Arc::new(Screen::blank(forecaster.assets().len())),
            forecaster,
            fit: None,
            seed: 0,
        }
    }

    /// Takes quantiles by `method` rather than from the model's law.
    #[must_use]
    pub fn quantile(self, method: impl QuantileMethod + 'static) -> Self {
        Self {
            model: self.model.quantile(method),
            ..self
        }
    }

    /// Reaches beyond one day by `method`.
    #[must_use]
    pub fn horizon_method(self, method: HorizonMethod) -> Self {
        Self {
            model: self.model.horizon_method(method),
            ..self
        }
    }

    /// Sets the seed of its simulations, which is 0 by default. All portfolios see the same paths.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The covariance model's present state.
    pub fn forecaster(&self) -> &CovarianceForecaster {
        &self.forecaster
    }

    /// Takes in a new day's return on each asset.
    ///
    /// # Errors
    ///
    /// If there is not one finite return an asset.
    pub fn update(&mut self, returns: &[f64]) -> Result<(), RiskError> {
        self.update_inputs(returns, &[])
    }

    /// The same with that day's `inputs`, for margins that read any.
    ///
    /// # Errors
    ///
    /// As [`Self::update`], or if a margin lacks an input.
    pub fn update_inputs(
        &mut self,
        returns: &[f64],
        inputs: &[(&str, f64)],
    ) -> Result<(), RiskError> {
        let position = self.forecaster.days_seen();
        self.forecaster.update_inputs(returns, inputs)?;
        Arc::make_mut(&mut self.screen).take(position, returns);
        Ok(())
    }

    /// The risk model of the portfolio with `weights`, for any level, tail and horizon.
    ///
    /// # Errors
    ///
    /// If there is not one finite weight an asset, or the quantile method cannot be fitted.
    pub fn portfolio(&self, weights: &[f64]) -> Result<FittedRisk, RiskError> {
        let (forecaster, fit) = (self.forecaster.clone(), self.fit.clone());
        let fitted = self.model.with_joint_state(forecaster, fit, weights)?;
        Ok(fitted.screened_by(Arc::clone(&self.screen)).seed(self.seed))
    }

    /// Tomorrow's VaR and expected shortfall of the portfolio with `weights`.
    ///
    /// # Errors
    ///
    /// As [`Self::portfolio`] and [`FittedRisk::risk`].
    pub fn risk(&self, weights: &[f64], level: Level, tail: Tail) -> Result<Risk, RiskError> {
        self.portfolio(weights)?.risk(level, tail)
    }
}
