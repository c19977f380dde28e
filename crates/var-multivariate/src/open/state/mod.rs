mod plain;

use std::fmt::Debug;
use std::ops::Range;

use ndarray::{Array1, Array2, ArrayView1, ArrayView2};
use var_distributions::Law;
use var_garch::Forecaster;

pub(super) use self::plain::Outlook;
#[cfg(feature = "serde")]
use crate::SavedCovariance;
use crate::law::Elliptical;
use crate::matrix::check_path;
use crate::{CovarianceError, CovarianceForecast, JointSimulation, PortfolioForecast, Scenarios};

/// Takes a range of simulated paths, a day from 0, and that day's returns as assets × paths.
pub type VisitPaths<'a> = dyn FnMut(Range<usize>, usize, ArrayView2<'_, f64>) + 'a;

/// A covariance model with its parameters, on the eve of a day. Users see it as a
/// [`CovarianceForecaster`](crate::CovarianceForecaster), which checks every argument first.
///
/// A model states the next [`covariance`](Self::covariance) and its [`update`](Self::update), and
/// derives `Clone`. All else follows from those, and may be overridden for speed or exactness.
pub trait CovarianceState: CloneState + Debug + Send + Sync {
    /// The assets' covariance on the next day: symmetric and positive semi-definite.
    fn covariance(&self) -> Array2<f64>;

    /// Takes in a day's finite return on each asset.
    ///
    /// # Errors
    ///
    /// If it cannot absorb them. The state should then be as it was.
    fn update(&mut self, returns: ArrayView1<'_, f64>) -> Result<(), CovarianceError>;

    /// The same with that day's named `inputs`, for a model that reads any.
    ///
    /// # Errors
    ///
    /// As [`update`](Self::update), or if an input is missing.
    fn update_inputs(
        &mut self,
        returns: ArrayView1<'_, f64>,
        inputs: &[(&str, f64)],
    ) -> Result<(), CovarianceError> {
        let _ = inputs;
        self.update(returns)
    }

    /// Each asset's mean on the next day, unless all are 0.
    fn means(&self) -> Option<Array1<f64>> {
        None
    }

    /// The degrees of freedom, above 2, of its joint t law. Without them the law is normal.
    fn degrees_of_freedom(&self) -> Option<f64> {
        None
    }

    /// The means and covariances of the next `horizon` days. Beyond the first, the default takes
    /// their means over 1000 paths of a fixed seed.
    ///
    /// # Errors
    ///
    /// If they cannot be computed.
    fn forecast(&self, horizon: usize) -> Result<CovarianceForecast, CovarianceError> {
        plain::forecast(self.clone_state(), horizon)
    }

    /// The moments of the sum of a portfolio's next `horizon` returns.
    ///
    /// # Errors
    ///
    /// As [`forecast`](Self::forecast).
    fn portfolio(
        &self,
        weights: ArrayView1<'_, f64>,
        horizon: usize,
    ) -> Result<PortfolioForecast, CovarianceError> {
        check_path(horizon, weights.len())?;
        self.forecast(horizon)?.portfolio(weights)
    }

    /// The law of a portfolio's next return, less its mean and over the root of its variance.
    ///
    /// # Errors
    ///
    /// If there is no such law.
    fn portfolio_law(&self, weights: ArrayView1<'_, f64>) -> Result<Law, CovarianceError> {
        let _ = weights;
        Elliptical::checked(self.degrees_of_freedom())?.marginal()
    }

    /// Whether [`portfolio_law`](Self::portfolio_law) is the same for all weights and all days.
    fn is_elliptical(&self) -> bool {
        true
    }

    /// The scenarios from which [`portfolio_law`](Self::portfolio_law) is read, if it is.
    fn scenarios(
        &self,
        weights: ArrayView1<'_, f64>,
    ) -> Option<Result<Scenarios, CovarianceError>> {
        let _ = weights;
        None
    }

    /// Whether paths of `days` days drawn from its own law have a finite variance.
    fn has_finite_variance(&self, days: usize) -> bool {
        let _ = days;
        true
    }

    /// Hands `visit` the paths a range at a time, each range's days in order. If there is a
    /// [`mixing`](Self::mixing) matrix, it gets the factors' returns in place of the assets'.
    ///
    /// # Errors
    ///
    /// If a path cannot be continued.
    fn simulate(
        &self,
        simulation: &JointSimulation<'_>,
        visit: &mut VisitPaths<'_>,
    ) -> Result<(), CovarianceError> {
        plain::simulate(self.clone_state(), simulation, visit)
    }

    /// The assets × factors matrix, if it overrides [`simulate`](Self::simulate) to draw factors.
    fn mixing(&self) -> Option<ArrayView2<'_, f64>> {
        None
    }

    /// The forecaster of each series that has a volatility model.
    fn margins(&self) -> &[Forecaster] {
        &[]
    }

    /// Tells a state that holds a window of days to keep the oldest as each new one comes.
    fn expand(&mut self) {}

    /// Its parameters and state as plain data, such as [`SavedCovariance::of`] some numbers, for
    /// [`CovarianceEstimator::restore`](crate::CovarianceEstimator::restore).
    #[cfg(feature = "serde")]
    fn save(&self) -> Option<SavedCovariance> {
        None
    }
}

/// Lets a boxed [`CovarianceState`] be cloned. Every state that is `Clone` has it.
pub trait CloneState {
    /// A copy in a box.
    fn clone_state(&self) -> Box<dyn CovarianceState>;
}

impl<S: CovarianceState + Clone + 'static> CloneState for S {
    fn clone_state(&self) -> Box<dyn CovarianceState> {
        Box::new(self.clone())
    }
}

impl Clone for Box<dyn CovarianceState> {
    fn clone(&self) -> Self {
        self.clone_state()
    }
}
