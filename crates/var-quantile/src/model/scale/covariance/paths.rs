//! A covariance model's simulated paths, as a portfolio's or a book's.

use std::ops::Range;

use ndarray::{Array2, ArrayView1, ArrayView2, Axis};
use var_multivariate::JointSimulation;
use var_numerics::Random;

use crate::horizon::check_stored;
use crate::{Ahead, Caveat, Caveats, Draws, JointState, RiskError};

impl JointState<'_> {
    /// The portfolio's return on each path and day, as paths × days.
    pub(super) fn daily_returns(
        &self,
        horizon: usize,
        paths: usize,
        draws: &Draws,
        ahead: &Ahead<'_>,
    ) -> Result<Array2<f64>, RiskError> {
        if !ahead.revalues() {
            return self.with_simulation(horizon, paths, draws, ahead, |simulation| {
                Ok((self.forecaster).simulate_portfolio(ahead.weights(), simulation)?)
            });
        }
        let mut returns = self.outcomes(&Vec::from_iter(1..=horizon), paths, draws, ahead)?;
        for day in (1..horizon).rev() {
            let (earlier, mut later) = returns.view_mut().split_at(Axis(0), day);
            later.row_mut(0).scaled_add(-1.0, &earlier.row(day - 1));
        }
        Ok(returns.reversed_axes())
    }

    /// What is forecast on each path by each of `horizons`, which increase, as horizons × paths.
    pub(crate) fn outcomes(
        &self,
        horizons: &[usize],
        paths: usize,
        draws: &Draws,
        ahead: &Ahead<'_>,
    ) -> Result<Array2<f64>, RiskError> {
        check_stored(paths, horizons.len())?;
        let mut outcomes = Array2::zeros((horizons.len(), paths));
        self.each_sum(horizons, paths, draws, ahead, |nth, paths, sums| {
            let mut cells = outcomes.row_mut(nth).slice_axis_move(Axis(0), paths.into());
            cells.assign(&ArrayView1::from(&ahead.outcomes(sums, horizons[nth])?));
            Ok(())
        })?;
        Ok(outcomes)
    }

    /// Those on sums of `horizon` simulated days.
    pub(crate) fn caveats_on_paths(&self, horizon: usize, draws: &Draws) -> Caveats {
        let is_unbounded =
            matches!(draws, Draws::Model) && !self.forecaster.has_finite_variance(horizon);
        Caveats::when(!self.forecaster.converged(), Caveat::NotConverged)
            | Caveats::when(is_unbounded, Caveat::UndefinedShortfall)
    }

    /// Each asset's return summed over `horizon` days, as paths × assets.
    pub(super) fn asset_sums(
        &self,
        horizon: usize,
        paths: usize,
        draws: &Draws,
        ahead: &Ahead<'_>,
    ) -> Result<Array2<f64>, RiskError> {
        let mut all = Array2::zeros((paths, ahead.weights().len()));
        self.each_sum(&[horizon], paths, draws, ahead, |_, paths, sums| {
            all.slice_axis_mut(Axis(0), paths.into()).assign(&sums);
            Ok(())
        })?;
        Ok(all)
    }

    /// Hands `visit` the place of a horizon, some paths, and the assets' sums on them by then.
    fn each_sum(
        &self,
        horizons: &[usize],
        paths: usize,
        draws: &Draws,
        ahead: &Ahead<'_>,
        mut visit: impl FnMut(usize, Range<usize>, ArrayView2<'_, f64>) -> Result<(), RiskError>,
    ) -> Result<(), RiskError> {
        let longest = horizons.last().copied().unwrap_or(1);
        let mut sums = Array2::zeros((0, 0));
        let mut visited = Ok(());
        self.with_simulation(longest, paths, draws, ahead, |simulation| {
            let add = |paths: Range<usize>, day: usize, returns: ArrayView2<'_, f64>| {
                if day == 0 {
                    sums = Array2::zeros(returns.dim());
                }
                sums += &returns;
                if let (Ok(nth), Ok(())) = (horizons.binary_search(&(day + 1)), &visited) {
                    visited = visit(nth, paths, sums.t());
                }
            };
            Ok(self.forecaster.simulate_each(simulation, add)?)
        })?;
        visited
    }

    /// Hands `run` the simulation with these draws.
    fn with_simulation<T>(
        &self,
        horizon: usize,
        paths: usize,
        draws: &Draws,
        ahead: &Ahead<'_>,
        run: impl FnOnce(&JointSimulation<'_>) -> Result<T, RiskError>,
    ) -> Result<T, RiskError> {
        let seed = ahead.random().index(usize::MAX) as u64;
        let simulation = JointSimulation::new(horizon, paths).seed(seed);
        match (draws, self.fit) {
            (Draws::Residuals(resampler), Some(fit)) => {
                let picker = |random: &mut Random| resampler.position(random);
                run(&simulation.resampling_by(fit, &picker))
            }
            (Draws::Model, _) => run(&simulation),
            _ => Err(RiskError::NoPaths),
        }
    }
}
