//! How far to go along a proposed step.

use std::mem::swap;

use super::{Minimiser, NOISE};
use crate::optimise::Objective;
use crate::optimise::region::is_feasible;
use crate::optimise::step::Step;

const SHORTENINGS: usize = 14;

impl Minimiser {
    /// Puts the trial point `length` of the way along the step. Says whether it is feasible.
    fn place_trial(&mut self, objective: &mut dyn Objective, length: f64) -> bool {
        let trial = &mut self.trial;
        for ((x, from), &to) in trial.x.iter_mut().zip(&self.here.x).zip(&self.step.target) {
            *x = if length == 1.0 {
                to
            } else {
                from + length * (to - from)
            };
        }
        self.region.clamp(&mut trial.x);
        if self.is_linearised {
            return self
                .region
                .mend(objective, &mut trial.x, &self.scale, &mut trial.slack);
        }
        // `propose` has left the slack of the whole step.
        if length != 1.0 {
            objective.slack(&trial.x, &mut trial.slack);
        }
        is_feasible(&trial.slack)
    }

    fn rounding(&self) -> f64 {
        4e-15 * (self.here.value.abs() + 1.0)
    }

    /// Takes a step that expects little, and says whether its outcome bears the model out.
    pub(super) fn take_last_step(&mut self, objective: &mut dyn Objective, gain: f64) -> bool {
        if gain < 1e-20 || !self.place_trial(objective, 1.0) {
            return gain < NOISE;
        }
        self.evaluations += 1;
        let value = objective.value(&self.trial.x);
        let fall = self.here.value - value;
        let is_borne_out = gain < 0.1 * NOISE || (fall - gain).abs() < 0.4 * gain;
        if is_borne_out && value.is_finite() && fall > -self.rounding() {
            swap(&mut self.here.x, &mut self.trial.x);
            self.here.value = value;
        }
        is_borne_out
    }

    /// Whether one of the first steps heads for a new face. Those steps overshoot, and a face
    /// reached too soon is slow to leave, so they stop short.
    fn is_early_leap(&self, gain: f64) -> bool {
        let (
            Step {
                target,
                multipliers,
                ..
            },
            region,
        ) = (&self.step, &self.region);
        let meets_bound = |j: usize| {
            target[j] != self.here.x[j]
                && (target[j] <= region.lower[j] || target[j] >= region.upper[j])
        };
        let meets_constraint = |(&force, &room): (&f64, &f64)| force != 0.0 && room > 1e-6;
        self.evaluations <= 3
            && gain > 0.05
            && ((0..target.len()).any(meets_bound)
                || multipliers
                    .iter()
                    .zip(&self.here.slack)
                    .any(meets_constraint))
    }

    /// Shortens the step until it lowers the value enough, and returns the share that is left.
    pub(super) fn search_line(&mut self, objective: &mut dyn Objective, gain: f64) -> Option<f64> {
        let offsets = self
            .step
            .target
            .iter()
            .zip(&self.here.x)
            .map(|(to, from)| to - from);
        let slope: f64 = offsets.zip(&self.here.gradient).map(|(d, g)| d * g).sum();
        let mut length = if self.is_early_leap(gain) { 0.7 } else { 1.0 };
        for _ in 0..SHORTENINGS {
            let mut shrink = 0.3;
            if self.place_trial(objective, length) {
                self.evaluations += 1;
                if self.trial.expand(objective) {
                    let rise = self.trial.value - self.here.value;
                    let allowance = if length == 1.0 { self.rounding() } else { 0.0 };
                    if rise < allowance - 0.02 * length * gain {
                        return Some(length);
                    }
                    shrink = (-0.5 * slope * length / (rise - slope * length)).clamp(0.2, 0.6);
                }
            }
            length *= shrink;
            if length.is_nan() || length * gain < self.rounding() {
                break;
            }
        }
        None
    }
}
