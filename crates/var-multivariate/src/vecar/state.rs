//! The lags of a vector autoregression, carried through updates, forecasts and paths.

use std::sync::Arc;

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis};
use var_distributions::Law;
use var_garch::Forecaster;

#[cfg(feature = "serde")]
use crate::SavedCovariance;
use crate::matrix::rescale;
use crate::{
    CovarianceError, CovarianceForecast, CovarianceForecaster, CovarianceState, JointSimulation,
    Scenarios, VisitPaths,
};

/// A shock whose effect is no smaller after twice this many days than after this many never dies.
const LONG_RUN: usize = 100;

/// The coefficients, and the returns that they act on in one or more futures.
#[derive(Debug, Clone)]
pub(super) struct Lags {
    pub(super) coefficients: Arc<Array2<f64>>,
    /// (Lags × assets) × futures, the latest day first.
    pub(super) past: Array2<f64>,
}

impl Lags {
    pub(super) fn at_rest(coefficients: Array2<f64>) -> Self {
        Self {
            past: Array2::zeros((coefficients.ncols(), 1)),
            coefficients: Arc::new(coefficients),
        }
    }

    /// The same coefficients in `count` futures, whose past is this one's times `share`.
    fn branch(&self, count: usize, share: f64) -> Self {
        let past = Array2::from_shape_fn((self.past.nrows(), count), |(k, _)| {
            share * self.past[[k, 0]]
        });
        Self {
            past,
            coefficients: self.coefficients.clone(),
        }
    }

    fn means(&self) -> Array2<f64> {
        self.coefficients.dot(&self.past)
    }

    fn push(&mut self, returns: ArrayView2<'_, f64>) {
        let cells = self.past.as_slice_mut().expect("it is in standard layout");
        cells.rotate_right(returns.len());
        self.past
            .view_mut()
            .split_at(Axis(0), returns.nrows())
            .0
            .assign(&returns);
    }

    /// The next day's returns in each future, given its `shocks`, which then join the past.
    fn step(&mut self, shocks: ArrayView2<'_, f64>) -> Array2<f64> {
        let returns = self.means() + shocks;
        self.push(returns.view());
        returns
    }

    /// Takes every day of `returns` from rest, and gives their residuals.
    pub(super) fn take_window(&mut self, returns: ArrayView2<'_, f64>) -> Array2<f64> {
        let ((days, assets), mut residuals) = (returns.dim(), returns.to_owned());
        for (lag, block) in (1..).zip(self.coefficients.axis_chunks_iter(Axis(1), assets)) {
            let means = returns.split_at(Axis(0), days - lag).0.dot(&block.t());
            residuals
                .view_mut()
                .split_at(Axis(0), lag)
                .1
                .scaled_add(-1.0, &means);
        }
        self.past
            .indexed_iter_mut()
            .for_each(|((k, _), x)| *x = returns[[days - 1 - k / assets, k % assets]]);
        residuals
    }

    pub(super) fn check_decay(&self) -> Result<(), CovarianceError> {
        let mut echo = self.past.column(0).to_vec();
        echo.iter_mut()
            .enumerate()
            .for_each(|(k, x)| *x = ((k + 1) as f64).sqrt());
        let mut sizes = [0.0; 2];
        for day in 0..2 * LONG_RUN {
            let next = self.coefficients.dot(&ArrayView1::from(&echo)).to_vec();
            echo.rotate_right(next.len());
            echo[..next.len()].copy_from_slice(&next);
            let size = echo.iter().fold(0.0, |sum, x| sum + x.abs());
            if size < 1e-30 {
                return Ok(());
            }
            sizes[day / LONG_RUN] += size;
        }
        (sizes[1] < sizes[0])
            .then_some(())
            .ok_or(CovarianceError::ExplosiveMean)
    }

    #[cfg(feature = "serde")]
    pub(super) fn saved(&self) -> SavedCovariance {
        SavedCovariance::of(self.coefficients.iter().chain(&self.past).copied())
    }
}

#[derive(Debug, Clone)]
pub(super) struct VecarState {
    pub(super) lags: Lags,
    pub(super) inner: CovarianceForecaster,
}

impl CovarianceState for VecarState {
    fn covariance(&self) -> Array2<f64> {
        self.inner.next_covariance()
    }

    fn update(&mut self, returns: ArrayView1<'_, f64>) -> Result<(), CovarianceError> {
        self.update_inputs(returns, &[])
    }

    fn update_inputs(
        &mut self,
        returns: ArrayView1<'_, f64>,
        inputs: &[(&str, f64)],
    ) -> Result<(), CovarianceError> {
        self.inner
            .update_inputs(&(&returns - &self.lags.means().column(0)).to_vec(), inputs)?;
        self.lags.push(returns.insert_axis(Axis(1)));
        Ok(())
    }

    fn means(&self) -> Option<Array1<f64>> {
        Some(self.inner.next_means() + self.lags.means().column(0))
    }

    /// Each day's covariance is that of its own shock. In the sum, a shock counts with all that it
    /// moves on the days left.
    fn forecast(&self, horizon: usize) -> Result<CovarianceForecast, CovarianceError> {
        let mut forecast = self.inner.forecast(horizon)?;
        let mut expected = self.lags.clone();
        for means in forecast.means.rows_mut() {
            let mut means = means.insert_axis(Axis(1));
            expected.step(means.view()).assign_to(&mut means);
        }
        if horizon == 1 {
            return Ok(forecast);
        }
        // A mean with memory inside stretches each asset's shocks in the sum.
        let plain = forecast.covariances.sum_axis(Axis(0));
        let stretches = (&forecast.covariance_of_sum.diag() / &plain.diag()).sqrt();
        let assets = stretches.len();
        let (mut responses, mut shock) = (self.lags.branch(assets, 0.0), Array2::eye(assets));
        let [mut effect, mut of_sum] = [(); 2].map(|()| Array2::<f64>::zeros((assets, assets)));
        for covariance in forecast.covariances.outer_iter().rev() {
            let mut covariance = covariance.to_owned();
            rescale(&mut covariance, stretches.view());
            effect += &responses.step(shock.view());
            shock.fill(0.0);
            of_sum += &effect.dot(&covariance).dot(&effect.t());
        }
        CovarianceError::check_finite("a forecast covariance", &of_sum)?;
        forecast.covariance_of_sum = (&of_sum + &of_sum.t()) * 0.5;
        Ok(forecast)
    }

    fn portfolio_law(&self, weights: ArrayView1<'_, f64>) -> Result<Law, CovarianceError> {
        self.inner.portfolio_law(&weights.to_vec())
    }

    fn is_elliptical(&self) -> bool {
        self.inner.is_elliptical()
    }

    fn scenarios(
        &self,
        weights: ArrayView1<'_, f64>,
    ) -> Option<Result<Scenarios, CovarianceError>> {
        let found = self
            .inner
            .portfolio_scenarios(&weights.to_vec())
            .transpose()?;
        Some(found.map(|mut found| {
            found.returns += &self.lags.means().column(0);
            found
        }))
    }

    fn has_finite_variance(&self, days: usize) -> bool {
        self.inner.has_finite_variance(days)
    }

    fn simulate(
        &self,
        simulation: &JointSimulation<'_>,
        visit: &mut VisitPaths<'_>,
    ) -> Result<(), CovarianceError> {
        let mut futures = self.lags.clone();
        self.inner.simulate_each(simulation, |paths, day, shocks| {
            if day == 0 {
                futures = self.lags.branch(paths.len(), 1.0);
            }
            visit(paths, day, futures.step(shocks).view());
        })
    }

    fn margins(&self) -> &[Forecaster] {
        self.inner.margins()
    }

    fn expand(&mut self) {
        self.inner = self.inner.clone().expanding();
    }

    #[cfg(feature = "serde")]
    fn save(&self) -> Option<SavedCovariance> {
        Some(self.lags.saved().holding(self.inner.try_save().ok()?))
    }
}
