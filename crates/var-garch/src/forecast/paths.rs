//! Simulation through the mean and variance recursions.

use std::sync::Arc;

use var_numerics::Random;

use super::{Fitted, Forecaster};
use crate::ModelError;
use crate::error::{check_length, check_size};
use crate::limits::MAX_SIMULATED_VALUES;
use crate::recursion::Effects;

/// Many futures of one model, moved on together a day at a time. Regressors are held at their
/// values for the first day.
#[derive(Debug, Clone)]
pub struct Paths {
    fitted: Arc<Fitted>,
    effects: Effects,
    /// The numbers in one path's volatility state.
    width: usize,
    states: Vec<f64>,
    lags: Vec<f64>,
    shocks: Vec<f64>,
}

impl Paths {
    /// The coming day's variance on each path.
    pub fn variances(&self) -> impl ExactSizeIterator<Item = f64> {
        self.states.iter().step_by(self.width).copied()
    }

    /// Turns one standardised draw for each path into the day's `returns`, and moves on a day.
    /// A path whose variance has overflowed gives returns that are not finite.
    ///
    /// # Errors
    /// Unless both slices have one number for each path.
    pub fn step(&mut self, innovations: &[f64], returns: &mut [f64]) -> Result<(), ModelError> {
        check_length("innovations", innovations.len(), self.shocks.len())?;
        check_length("returns", returns.len(), self.shocks.len())?;
        let (recursion, width) = (self.fitted.recursion(), self.width);
        let terms = recursion.plan.mean_terms(recursion.parameters);
        self.shocks
            .iter_mut()
            .zip(self.states.chunks_exact(width))
            .for_each(|(shock, state)| *shock = state[0]);
        let offset = self.effects.mean + if self.lags.is_empty() { terms.mu } else { 0.0 };
        var_numerics::vectorise!(_ => for ((shock, value), z) in self.shocks.iter_mut().zip(&mut *returns).zip(innovations) {
            let volatility = shock.sqrt();
            *shock = volatility * z;
            *value = offset + terms.premium * volatility + *shock;
        });
        let lags = self
            .lags
            .chunks_exact_mut((terms.ar.len() + terms.ma.len()).max(1));
        for ((lags, value), &shock) in lags.zip(returns).zip(&self.shocks) {
            *value += terms.expected(lags);
            terms.remember(lags, *value, shock);
        }
        let own = recursion.volatility_parameters(self.effects.intercept);
        recursion.plan.model.volatility.step_paths(
            &own,
            &mut self.states,
            &self.shocks,
            recursion.context,
        );
        Ok(())
    }
}

/// One simulated future.
#[derive(Debug, Clone, PartialEq)]
pub struct Simulation {
    returns: Vec<f64>,
    variances: Vec<f64>,
}

impl Simulation {
    /// Each day's return.
    pub fn returns(&self) -> &[f64] {
        &self.returns
    }

    /// Each day's variance.
    pub fn variances(&self) -> &[f64] {
        &self.variances
    }
}

impl Forecaster {
    /// `count` paths that all start from the present state.
    ///
    /// # Errors
    /// If `count` is 0, or the paths would hold more than [`MAX_SIMULATED_VALUES`].
    pub fn paths(&self, count: usize) -> Result<Paths, ModelError> {
        let width = self.state.volatility.len();
        check_size(
            "paths",
            count,
            MAX_SIMULATED_VALUES / (width + self.state.lags.len()),
        )?;
        Ok(Paths {
            fitted: self.fitted.clone(),
            effects: self.state.effects,
            width,
            states: self.state.volatility.repeat(count),
            lags: self.state.lags.repeat(count),
            shocks: vec![0.0; count],
        })
    }

    /// Draws the coming `days` from the model's law. Regressors come from the model's rows.
    ///
    /// # Errors
    /// If `days` is 0 or above [`MAX_SIMULATED_VALUES`], or for the reasons of
    /// [`update`](Self::update).
    pub fn simulate(&self, days: usize, seed: u64) -> Result<Simulation, ModelError> {
        check_size("days", days, MAX_SIMULATED_VALUES)?;
        let mut simulation = Simulation {
            returns: vec![0.0; days],
            variances: Vec::with_capacity(days),
        };
        self.law()
            .sample(&mut Random::seeded(seed), &mut simulation.returns);
        let mut future = self.clone();
        for value in &mut simulation.returns {
            simulation.variances.push(future.next_variance());
            *value = future.next_mean() + future.next_variance().sqrt() * *value;
            future.update(*value)?;
        }
        Ok(simulation)
    }
}
