//! Simulation through the mean and variance recursions.

use std::any::Any;
use std::sync::Arc;

use var_numerics::simd::{LANES, load, prelude::*};
use var_numerics::{Random, vectorise_lean};

use super::{Fitted, Forecaster};
use crate::error::{check_length, check_size};
use crate::limits::MAX_SIMULATED_VALUES;
use crate::step::column;
use crate::{Garch, Gjr, ModelError, Reading};

/// Many futures of one model, moved on together a day at a time. Regressors and inputs take the
/// values that are known ahead, and are simulated with each path where none are.
#[derive(Debug, Clone)]
pub struct Paths {
    fitted: Arc<Fitted>,
    /// The row of the coming day, and the number of days that may still be taken.
    row: usize,
    days_left: usize,
    /// On each path, what acts on the coming day and what that adds to its mean.
    outside: Vec<f64>,
    mean_effects: Vec<f64>,
    /// The numbers in one path's volatility state.
    width: usize,
    states: Vec<f64>,
    lags: Vec<f64>,
    shocks: Vec<f64>,
    /// Seeds the inputs' surprises. Without it they follow from the caller's draws.
    seed: Option<u64>,
    surprises: Vec<f64>,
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
    /// Unless both slices have one number for each path, and the paths were made for this day.
    pub fn step(&mut self, innovations: &[f64], returns: &mut [f64]) -> Result<(), ModelError> {
        check_length("innovations", innovations.len(), self.shocks.len())?;
        check_length("returns", returns.len(), self.shocks.len())?;
        check_size("days left on these paths", 1, self.days_left)?;
        self.row = self.row.saturating_add(1);
        self.days_left -= 1;
        self.find_returns(innovations, returns);
        if self.outside.is_empty() {
            self.step_volatility();
            return Ok(());
        }
        let mix = |seed: u64, z: &f64| seed.rotate_left(7) ^ z.to_bits();
        let of_draws = || innovations.iter().take(8).fold(0, mix);
        let random = Random::stream(self.seed.unwrap_or_else(of_draws), self.row as u64);
        match self.adds_one_measure() {
            true => self.step_with_measure(random),
            false => self.step_with_outside(random),
        }
        Ok(())
    }

    /// Finds the day's shocks and returns, and moves the mean's lags on.
    fn find_returns(&mut self, innovations: &[f64], returns: &mut [f64]) {
        let terms = self.fitted.plan.mean_terms(&self.fitted.parameters);
        let offset = if self.lags.is_empty() { terms.mu } else { 0.0 };
        vectorise_lean!(simd => {
            let (shock_rows, last_shocks) = self.shocks.as_chunks_mut();
            let (return_rows, last_returns) = returns.as_chunks_mut();
            let (draw_rows, last_draws) = innovations.as_chunks();
            let states = self.states.chunks_exact(LANES * self.width);
            let last_variances = states.remainder().iter().step_by(self.width);
            let rows = shock_rows.iter_mut().zip(return_rows).zip(draw_rows);
            for (((shocks, values), draws), states) in rows.zip(states) {
                let volatility = column(simd, states, self.width).sqrt();
                let shock = volatility * load(simd, draws);
                *shocks = shock.to_array();
                *values = (volatility * terms.premium + offset + shock).to_array();
            }
            for (at, variance) in last_variances.enumerate() {
                last_shocks[at] = variance.sqrt() * last_draws[at];
                last_returns[at] = variance.sqrt() * terms.premium + offset + last_shocks[at];
            }
        });
        for (value, effect) in returns.iter_mut().zip(&self.mean_effects) {
            *value += effect;
        }
        if let (&[weight], []) = (terms.ar, terms.ma) {
            let mean = terms.mu;
            return vectorise_lean!(_ => for (lag, value) in self.lags.iter_mut().zip(returns) {
                *value += mean + weight * *lag;
                *lag = *value - mean;
            });
        }
        let lags = self
            .lags
            .chunks_exact_mut((terms.ar.len() + terms.ma.len()).max(1));
        for ((lags, value), &shock) in lags.zip(returns).zip(&self.shocks) {
            *value += terms.expected(lags);
            terms.remember(lags, *value, shock);
        }
    }

    /// The step without anything outside.
    fn step_volatility(&mut self) {
        let recursion = self.fitted.recursion();
        let model = &recursion.plan.model.volatility;
        let own = recursion.volatility_parameters(0.0);
        model.step_paths(&own, &mut self.states, &self.shocks, recursion.context);
    }

    /// Whether all that is outside is one drawn measure, which only adds to the next variance.
    fn adds_one_measure(&self) -> bool {
        let plan = &self.fitted.plan;
        let model: &dyn Any = &*plan.model.volatility;
        let [outlook] = &self.fitted.outlooks[..] else {
            return false;
        };
        (model.is::<Garch>() || model.is::<Gjr>())
            && self.width == 1
            && plan.regression.len() == 1
            && outlook.measures_variance()
            && outlook.known(self.row).is_none()
    }

    /// [`step_with_outside`](Self::step_with_outside) in lanes, for paths that add one measure.
    fn step_with_measure(&mut self, mut random: Random) {
        self.surprises.resize(self.shocks.len(), 0.0);
        self.surprises.fill_with(|| random.normal());
        let outlook = &self.fitted.outlooks[0];
        outlook.draw_each(
            &mut self.outside,
            &self.states,
            &self.shocks,
            &self.surprises,
        );
        self.step_volatility();
        let weight = self.fitted.parameters[self.fitted.plan.regression.start];
        for (variance, measure) in self.states.iter_mut().zip(&self.outside) {
            *variance += weight * measure;
        }
    }

    fn step_with_outside(&mut self, mut random: Random) {
        let recursion = self.fitted.recursion();
        let mut own = Vec::new();
        let outside = self.outside.chunks_exact_mut(self.fitted.outlooks.len());
        let paths = self.states.chunks_exact_mut(self.width).zip(outside);
        for ((state, outside), (&shock, effect)) in
            paths.zip(self.shocks.iter().zip(&mut self.mean_effects))
        {
            self.fitted
                .draw_outside(outside, self.row, [state[0], shock], &mut random);
            *effect = recursion.step(state, shock, outside, &mut own).mean;
        }
    }
}

/// One simulated future.
#[derive(Debug, Clone, PartialEq)]
pub struct Simulation {
    returns: Vec<f64>,
    variances: Vec<f64>,
    inputs: Vec<(String, Vec<f64>)>,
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

    /// Each day's value of an observed input that the model reads.
    pub fn input(&self, name: &str) -> Option<&[f64]> {
        let (_, values) = self.inputs.iter().find(|(own, _)| own == name)?;
        Some(values)
    }
}

impl Forecaster {
    /// `count` paths that all start from the present state.
    ///
    /// # Errors
    /// If `count` is 0, or the paths would hold more than [`MAX_SIMULATED_VALUES`].
    pub fn paths(&self, count: usize) -> Result<Paths, ModelError> {
        self.paths_for(count, usize::MAX)
    }

    /// Like [`paths`](Self::paths), for at most `days` days, which spares a long memory's state.
    ///
    /// # Errors
    /// As for `paths`.
    #[doc(hidden)]
    pub fn paths_for(&self, count: usize, days: usize) -> Result<Paths, ModelError> {
        check_size("paths", count, self.most_paths(days))?;
        let state = self.state_for(days);
        let effects = if self.outside.is_empty() { 0 } else { count };
        Ok(Paths {
            fitted: self.fitted.clone(),
            row: self.row,
            days_left: days,
            outside: self.outside.repeat(count),
            mean_effects: vec![self.state.effects.mean; effects],
            width: state.len(),
            states: state.repeat(count),
            lags: self.state.lags.repeat(count),
            shocks: vec![0.0; count],
            seed: None,
            surprises: Vec::new(),
        })
    }

    /// Simulates `count` paths, however large their states. For each of `days`, `draw` fills one
    /// standardised shock a path and `each_day` gets the returns.
    ///
    /// # Errors
    /// If `count` is 0, or the states and the returns would each pass [`MAX_SIMULATED_VALUES`].
    pub fn simulate_paths(
        &self,
        count: usize,
        days: usize,
        draw: &mut dyn FnMut(&mut [f64]),
        each_day: &mut dyn FnMut(&[f64]),
    ) -> Result<(), ModelError> {
        self.simulate_seeded_paths(count, days, None, draw, each_day)
    }

    /// The same with a `seed` for the inputs' surprises, which then do not depend on the draws.
    ///
    /// # Errors
    /// As for `simulate_paths`.
    #[doc(hidden)]
    pub fn simulate_seeded_paths(
        &self,
        count: usize,
        days: usize,
        seed: Option<u64>,
        draw: &mut dyn FnMut(&mut [f64]),
        each_day: &mut dyn FnMut(&[f64]),
    ) -> Result<(), ModelError> {
        let batch = self.most_paths(days).max(1);
        check_size(
            "paths",
            count,
            batch.max(MAX_SIMULATED_VALUES / days.max(1)),
        )?;
        let mut shocks = vec![0.0; count];
        if count <= batch {
            let (mut paths, mut returns) = (self.paths_for(count, days)?, vec![0.0; count]);
            paths.seed = seed;
            for _ in 0..days {
                draw(&mut shocks);
                paths.step(&shocks, &mut returns)?;
                each_day(&returns);
            }
            return Ok(());
        }
        // The draws are made first, in the same order, and turned into returns batch by batch.
        let mut table = vec![0.0; count * days];
        table.chunks_exact_mut(count).for_each(draw);
        for first in (0..count).step_by(batch) {
            let part = first..count.min(first + batch);
            let mut paths = self.paths_for(part.len(), days)?;
            paths.seed = seed.map(|seed| seed ^ first as u64);
            for day in table.chunks_exact_mut(count) {
                shocks.copy_from_slice(day);
                paths.step(&shocks[part.clone()], &mut day[part.clone()])?;
            }
        }
        table.chunks_exact(count).for_each(each_day);
        Ok(())
    }

    /// The most paths of `days` days that can be held at once.
    pub(super) fn most_paths(&self, days: usize) -> usize {
        let width = self.state_for(days).len() + self.state.lags.len() + self.outside.len();
        MAX_SIMULATED_VALUES / width
    }

    fn state_for(&self, days: usize) -> &[f64] {
        let whole = &self.state.volatility;
        let part = self.model().volatility.state_for(whole, days);
        if part.is_empty() { whole } else { part }
    }

    /// Draws the coming `days` from the model's law, and with them any input that is not known.
    ///
    /// # Errors
    /// If `days` is 0 or above [`MAX_SIMULATED_VALUES`], the regressors run out, or a variance is
    /// not positive and finite.
    pub fn simulate(&self, days: usize, seed: u64) -> Result<Simulation, ModelError> {
        check_size("days", days, MAX_SIMULATED_VALUES)?;
        let (mut returns, mut variances) = (vec![0.0; days], Vec::with_capacity(days));
        self.law().sample(&mut Random::seeded(seed), &mut returns);
        let (sources, outlooks) = (&self.fitted.plan.sources, &self.fitted.outlooks);
        let (mut future, mut next) = (self.clone(), self.outside.clone());
        let (mut drawn, mut random) = (vec![Vec::new(); next.len()], Random::stream(seed, 1));
        for value in &mut returns {
            let (variance, row) = (future.next_variance(), future.row.saturating_add(1));
            let shock = variance.sqrt() * *value;
            *value = future.next_mean() + shock;
            variances.push(variance);
            self.fitted
                .draw_outside(&mut next, row, [variance, shock], &mut random);
            for ((next, source), drawn) in next.iter_mut().zip(sources).zip(&mut drawn) {
                if !source.rows.is_empty() {
                    *next = *source.rows.get(row).ok_or_else(|| source.lacks_row(row))?;
                }
                drawn.push(*next);
            }
            future.advance(*value, &next)?;
        }
        let mut inputs = Vec::new();
        for ((source, outlook), mut values) in sources.iter().zip(outlooks).zip(drawn) {
            if outlook.reading == Reading::LogVariance {
                values.iter_mut().for_each(|value| *value = value.exp());
            }
            inputs.extend(outlook.is_observed.then(|| (source.name.clone(), values)));
        }
        Ok(Simulation {
            returns,
            variances,
            inputs,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Inputs, IntoModel};

    #[test]
    fn a_measure_is_drawn_in_lanes_as_it_is_path_by_path() {
        let model = Gjr::new(1, 1).input("range");
        let parameters = [0.05, 0.03, 0.1, 0.6, 0.25];
        let past = model.forecaster(&parameters, 1.0).unwrap();
        let past = past.simulate(500, 1).unwrap();
        let inputs = Inputs::new().observed("range", past.input("range").unwrap());
        let fit = model.filter_with(&parameters, past.returns(), &inputs.unwrap());
        let mut fast = fit.unwrap().forecaster().paths(21).unwrap();
        let mut random = Random::seeded(2);
        for _ in 0..5 {
            fast.shocks.fill_with(|| random.normal());
            assert!(fast.adds_one_measure());
            let mut plain = fast.clone();
            fast.step_with_measure(random.clone());
            plain.step_with_outside(random.clone());
            for (fast, plain) in fast.variances().zip(plain.variances()) {
                assert!((fast / plain - 1.0).abs() < 1e-13, "{fast} {plain}");
            }
        }
    }
}
