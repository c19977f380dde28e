//! A covariance model's simulated paths, as a portfolio's or a book's.

use std::ops::Range;

use ndarray::{Array2, ArrayView1, ArrayView2, Axis};
use var_multivariate::JointSimulation;
use var_numerics::Random;

use crate::horizon::check_stored;
use crate::{Ahead, Caveat, Caveats, Draws, JointState, RiskError};

/// A batch of paths, which are drawn when something is asked of them.
pub(crate) struct JointPaths<'a> {
    state: JointState<'a>,
    count: usize,
    draws: &'a Draws,
    ahead: &'a Ahead<'a>,
}

impl<'a> JointState<'a> {
    pub(crate) fn paths(
        self,
        count: usize,
        draws: &'a Draws,
        ahead: &'a Ahead<'a>,
    ) -> JointPaths<'a> {
        JointPaths {
            state: self,
            count,
            draws,
            ahead,
        }
    }
}

impl JointPaths<'_> {
    /// The portfolio's return on each path and day, as paths × days.
    pub(super) fn daily_returns(&self, horizon: usize) -> Result<Array2<f64>, RiskError> {
        if !self.ahead.revalues() {
            let forecaster = self.state.forecaster;
            return self.with_simulation(horizon, |simulation| {
                Ok(forecaster.simulate_portfolio(self.ahead.weights(), simulation)?)
            });
        }
        let mut returns = self.outcomes(&Vec::from_iter(1..=horizon))?;
        for day in (1..horizon).rev() {
            let (earlier, mut later) = returns.view_mut().split_at(Axis(0), day);
            later.row_mut(0).scaled_add(-1.0, &earlier.row(day - 1));
        }
        Ok(returns.reversed_axes())
    }

    /// What is forecast on each path by each of `horizons`, which increase, as horizons × paths.
    pub(crate) fn outcomes(&self, horizons: &[usize]) -> Result<Array2<f64>, RiskError> {
        check_stored(self.count, horizons.len())?;
        let mut outcomes = Array2::zeros((horizons.len(), self.count));
        self.each_sum(horizons, |nth, paths, sums| {
            let found = self.ahead.outcomes(sums, horizons[nth])?;
            let mut cells = outcomes.row_mut(nth).slice_axis_move(Axis(0), paths.into());
            cells.assign(&ArrayView1::from(&found));
            Ok(())
        })?;
        Ok(outcomes)
    }

    /// Those on sums of `horizon` simulated days.
    pub(crate) fn caveats(&self, horizon: usize) -> Caveats {
        let forecaster = self.state.forecaster;
        let is_unbounded =
            matches!(self.draws, Draws::Model) && !forecaster.has_finite_variance(horizon);
        Caveats::when(!forecaster.converged(), Caveat::NotConverged)
            | Caveats::when(is_unbounded, Caveat::UndefinedShortfall)
    }

    /// Each asset's return summed over `horizon` days, as paths × assets.
    pub(super) fn asset_sums(&self, horizon: usize) -> Result<Array2<f64>, RiskError> {
        let mut all = Array2::zeros((self.count, self.ahead.weights().len()));
        self.each_sum(&[horizon], |_, paths, sums| {
            all.slice_axis_mut(Axis(0), paths.into()).assign(&sums);
            Ok(())
        })?;
        Ok(all)
    }

    /// Hands `visit` the place of a horizon, some paths, and the assets' sums on them by then.
    fn each_sum(
        &self,
        horizons: &[usize],
        mut visit: impl FnMut(usize, Range<usize>, ArrayView2<'_, f64>) -> Result<(), RiskError>,
    ) -> Result<(), RiskError> {
        let longest = horizons.last().copied().unwrap_or(1);
        let mut sums = Array2::zeros((0, 0));
        let mut visited = Ok(());
        self.with_simulation(longest, |simulation| {
            let add = |paths: Range<usize>, day: usize, returns: ArrayView2<'_, f64>| {
                if day == 0 {
                    sums = Array2::zeros(returns.dim());
                }
                sums += &returns;
                if let (Ok(nth), Ok(())) = (horizons.binary_search(&(day + 1)), &visited) {
                    visited = visit(nth, paths, sums.t());
                }
            };
            Ok(self.state.forecaster.simulate_each(simulation, add)?)
        })?;
        visited
    }

    /// Hands `run` the simulation with these draws.
    fn with_simulation<T>(
        &self,
        horizon: usize,
        run: impl FnOnce(&JointSimulation<'_>) -> Result<T, RiskError>,
    ) -> Result<T, RiskError> {
        let seed = self.ahead.random().index(usize::MAX) as u64;
        let simulation = JointSimulation::new(horizon, self.count).seed(seed);
        match (self.draws, self.state.fit) {
            (Draws::Residuals(resampler), Some(fit)) => {
                let picker = |random: &mut Random| resampler.position(random);
                run(&simulation.resampling_by(fit, &picker))
            }
            (Draws::Model, _) => run(&simulation),
            _ => Err(RiskError::NoPaths),
        }
    }
}
