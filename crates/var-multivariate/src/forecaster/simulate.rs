//! Joint paths of the assets' returns.

use std::ops::Range;

use ndarray::{Array2, Array3, ArrayView2, Axis};

use super::CovarianceForecaster;
use crate::{CovarianceError, JointSimulation};

impl CovarianceForecaster {
    /// Simulated returns, as paths × days × assets.
    ///
    /// # Errors
    ///
    /// If there would be none or more than [`MAX_VALUES`](crate::MAX_VALUES), or a path overflows.
    pub fn simulate(
        &self,
        simulation: &JointSimulation<'_>,
    ) -> Result<Array3<f64>, CovarianceError> {
        simulation.check(self.assets().len())?;
        let mut returns =
            Array3::zeros((simulation.paths(), simulation.days(), self.assets().len()));
        self.state.simulate(simulation, &mut |paths, day, series| {
            let mut place = returns
                .index_axis_mut(Axis(1), day)
                .slice_axis_move(Axis(0), paths.into());
            match self.mixing() {
                Some(mixing) => place.assign(&mixing.dot(&series).t()),
                None => place.assign(&series.t()),
            }
        })?;
        CovarianceError::check_finite("a simulated return", &returns)?;
        Ok(returns)
    }

    /// The returns of a portfolio on the paths of [`simulate`](Self::simulate), as paths × days. The
    /// assets' own returns are not kept.
    ///
    /// # Errors
    ///
    /// As [`simulate`](Self::simulate), or if there is not one finite weight an asset.
    pub fn simulate_portfolio(
        &self,
        weights: &[f64],
        simulation: &JointSimulation<'_>,
    ) -> Result<Array2<f64>, CovarianceError> {
        simulation.check(1)?;
        let weights = self.weights(weights)?;
        let exposures = self
            .mixing()
            .map_or_else(|| weights.to_owned(), |mixing| weights.dot(&mixing));
        let mut returns = Array2::zeros((simulation.days(), simulation.paths()));
        self.state.simulate(simulation, &mut |paths, day, series| {
            let mut place = returns.row_mut(day).slice_axis_move(Axis(0), paths.into());
            for (values, &exposure) in series.rows().into_iter().zip(&exposures) {
                place.scaled_add(exposure, &values);
            }
        })?;
        CovarianceError::check_finite("a simulated return", &returns)?;
        Ok(returns.reversed_axes())
    }

    /// The paths of [`simulate`](Self::simulate) without storing them. `visit` gets a range of paths,
    /// a day and that day's returns as assets × paths; a range has all its days before the next starts.
    ///
    /// # Errors
    ///
    /// If there are no paths or days, or a margin cannot be simulated.
    pub fn simulate_each(
        &self,
        simulation: &JointSimulation<'_>,
        mut visit: impl FnMut(Range<usize>, usize, ArrayView2<'_, f64>),
    ) -> Result<(), CovarianceError> {
        simulation.check(1)?;
        self.state
            .simulate(simulation, &mut |paths, day, series| match self.mixing() {
                Some(mixing) => visit(paths, day, mixing.dot(&series).view()),
                None => visit(paths, day, series),
            })
    }
}
