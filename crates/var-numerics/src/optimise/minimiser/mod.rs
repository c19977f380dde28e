//! The Newton iteration: propose a step, search along it, learn from it.

mod line_search;

use std::mem::swap;

use super::region::{Region, is_feasible};
use super::secant::Secant;
use super::step::{Quadratic, Step};
use super::{Minimum, Objective, Stop};

const LEAST_DAMPING: f64 = 1e-11;
/// With more damping than this a small expected gain no longer shows optimality.
const TRUSTED_DAMPING: f64 = 1e-4;
/// An expected gain this small that no step delivers is put down to rounding.
const NOISE: f64 = 1e-7;
/// Steps that expect more than this are too long to say anything about the local curvature.
const LOCAL_GAIN: f64 = 0.2;

/// What is known of the objective at one point.
#[derive(Debug, Clone, Default)]
struct Point {
    x: Vec<f64>,
    value: f64,
    gradient: Vec<f64>,
    curvature: Vec<f64>,
    slack: Vec<f64>,
}

impl Point {
    fn expand(&mut self, objective: &mut dyn Objective) -> bool {
        self.value = objective.expand(&self.x, &mut self.gradient, &mut self.curvature);
        (self.value + self.gradient.iter().chain(&self.curvature).sum::<f64>()).is_finite()
    }
}

/// A reusable search over a box, which allocates nothing while it iterates.
#[derive(Debug, Clone)]
pub struct Minimiser {
    tolerance: f64,
    iteration_limit: usize,
    region: Region,
    step: Step,
    here: Point,
    trial: Point,
    scale: Vec<f64>,
    /// What the gradients so far say must be added to the curvature to get the Hessian.
    correction: Vec<f64>,
    is_corrected: bool,
    /// Whether the region's normals are those at `here`.
    is_linearised: bool,
    damping: f64,
    evaluations: usize,
    secant: Secant,
}

impl Minimiser {
    /// A search over variables with these `(lower, upper)` bounds. Equal bounds fix a variable.
    pub fn new(bounds: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let region = Region::new(bounds);
        let size = region.lower.len();
        let zeros = vec![0.0; size];
        let point = Point {
            x: zeros.clone(),
            gradient: zeros.clone(),
            curvature: vec![0.0; size * size],
            ..Point::default()
        };
        Self {
            tolerance: 1e-11,
            iteration_limit: 200,
            region,
            step: Step::default(),
            here: point.clone(),
            trial: point,
            scale: zeros,
            correction: vec![0.0; size * size],
            is_corrected: false,
            is_linearised: false,
            damping: LEAST_DAMPING,
            evaluations: 0,
            secant: Secant::new(size),
        }
    }

    /// Ends a search with the first step that expects to gain less than this (1e-11 by default).
    /// That step is still taken, at the price of one value and no derivatives.
    pub fn set_tolerance(&mut self, tolerance: f64) {
        self.tolerance = tolerance;
    }

    /// Sets the most steps that a search may take (200 by default).
    pub fn set_iteration_limit(&mut self, limit: usize) {
        self.iteration_limit = limit;
    }

    /// Replaces the bounds of one variable. An index past the last variable changes nothing.
    pub fn set_bounds(&mut self, index: usize, lower: f64, upper: f64) {
        if index < self.scale.len() {
            (self.region.lower[index], self.region.upper[index]) = (lower, upper);
        }
    }

    /// Searches from `start`, after moving it into the feasible region.
    pub fn minimise(&mut self, objective: &mut dyn Objective, start: &[f64]) -> Minimum {
        self.forget();
        self.search(objective, start)
    }

    /// Searches from an earlier minimum, of this objective or one close to it, keeping what that
    /// search learnt about the curvature.
    pub fn resume(&mut self, objective: &mut dyn Objective, earlier: &Minimum) -> Minimum {
        self.forget();
        if earlier.correction.len() == self.correction.len() {
            self.correction.copy_from_slice(&earlier.correction);
            self.is_corrected = true;
        }
        self.search(objective, &earlier.point)
    }

    fn forget(&mut self) {
        self.correction.fill(0.0);
        self.is_corrected = false;
    }

    fn search(&mut self, objective: &mut dyn Objective, start: &[f64]) -> Minimum {
        let is_admissible = self.begin(objective, start);
        let first_value = self.here.value;
        let stop = if is_admissible {
            self.iterate(objective)
        } else {
            Stop::InadmissibleStart
        };
        Minimum {
            point: self.here.x.clone(),
            value: if is_admissible {
                self.here.value
            } else {
                f64::INFINITY
            },
            stop,
            evaluations: self.evaluations,
            descent: if is_admissible {
                first_value - self.here.value
            } else {
                0.0
            },
            curvature: self.here.curvature.clone(),
            correction: self.correction.clone(),
        }
    }

    fn begin(&mut self, objective: &mut dyn Objective, start: &[f64]) -> bool {
        (self.evaluations, self.damping, self.is_linearised) = (0, LEAST_DAMPING, false);
        if start.len() != self.scale.len() || start.iter().any(|x| x.is_nan()) {
            return false;
        }
        let here = &mut self.here;
        here.x.copy_from_slice(start);
        self.region.clamp(&mut here.x);
        here.slack.resize(objective.constraint_count(), 0.0);
        self.trial.slack.resize(here.slack.len(), 0.0);
        objective.slack(&here.x, &mut here.slack);
        if !is_feasible(&here.slack) {
            self.scale.fill(1.0);
            self.region.linearise(objective, &here.x);
            if !self
                .region
                .mend(objective, &mut here.x, &self.scale, &mut here.slack)
            {
                return false;
            }
        }
        self.evaluations = 1;
        here.expand(objective)
    }

    fn iterate(&mut self, objective: &mut dyn Objective) -> Stop {
        if self.scale.is_empty() {
            return Stop::Converged;
        }
        let mut retry_damping = LEAST_DAMPING;
        for _ in 0..self.iteration_limit {
            let Some(gain) = self.propose(objective, retry_damping) else {
                return Stop::Stalled;
            };
            let is_trusted = self.damping <= TRUSTED_DAMPING;
            if gain < self.tolerance && self.take_last_step(objective, gain) {
                if is_trusted {
                    return Stop::Converged;
                }
                // No slope but no convexity: a minimum in a flat valley, unless retries led here.
                return if retry_damping > TRUSTED_DAMPING {
                    Stop::Stalled
                } else {
                    Stop::Converged
                };
            }
            if objective.abandon(&self.step.target, self.here.value, gain) {
                return Stop::Abandoned;
            }
            if let Some(length) = self.search_line(objective, gain) {
                self.accept(objective, gain * length);
                retry_damping = if length < 0.02 {
                    (1e2 * retry_damping).clamp(1e-6, TRUSTED_DAMPING)
                } else {
                    (1e-2 * retry_damping).max(LEAST_DAMPING)
                };
            } else if gain < NOISE && is_trusted {
                return Stop::Converged;
            } else if self.is_corrected {
                self.forget();
            } else if retry_damping < 1.0 {
                retry_damping = (1e3 * retry_damping).max(1e-7);
            } else {
                return Stop::Stalled;
            }
        }
        Stop::IterationLimit
    }

    /// Finds the next step and its expected gain, linearising the constraints only if one of
    /// them is in the way.
    fn propose(&mut self, objective: &mut dyn Objective, least_damping: f64) -> Option<f64> {
        let size = self.scale.len();
        for (j, scale) in self.scale.iter_mut().enumerate() {
            let diagonal = self.here.curvature[j * size + j].abs();
            *scale = if diagonal > 1e-200 {
                1.0 / diagonal.sqrt()
            } else {
                1.0
            };
        }
        if !self.is_linearised && self.here.slack.iter().all(|&room| room > 1e-6) {
            let gain = self.convex_step(least_damping)?;
            objective.slack(&self.step.target, &mut self.trial.slack);
            if is_feasible(&self.trial.slack) {
                return Some(gain);
            }
        }
        if !self.is_linearised {
            self.region.linearise(objective, &self.here.x);
            self.is_linearised = true;
        }
        self.convex_step(least_damping)
    }

    /// Solves the model, first dropping the correction and then damping until it is convex.
    fn convex_step(&mut self, least_damping: f64) -> Option<f64> {
        self.damping = least_damping;
        let mut share = 1.0;
        while self.damping < 1e9 {
            let model = Quadratic {
                x: &self.here.x,
                gradient: &self.here.gradient,
                curvature: &self.here.curvature,
                correction: self.is_corrected.then_some(&self.correction),
                damping: self.damping,
                scale: &self.scale,
                slack: if self.is_linearised {
                    &self.here.slack
                } else {
                    &[]
                },
            };
            if let Some(gain) = self.step.find(&model, &self.region) {
                return Some(gain.max(0.0));
            }
            if !self.is_corrected {
                self.damping = (10.0 * self.damping).max(1e-6);
            } else if share > 0.3 {
                share *= 0.5;
                self.correction.iter_mut().for_each(|entry| *entry *= 0.5);
            } else {
                self.forget();
            }
        }
        None
    }

    fn accept(&mut self, objective: &mut dyn Objective, gain: f64) {
        swap(&mut self.here, &mut self.trial);
        let is_held = self
            .step
            .multipliers
            .iter()
            .any(|&multiplier| multiplier != 0.0);
        self.is_linearised = false;
        if gain > LOCAL_GAIN || (objective.has_exact_curvature() && !is_held) {
            return self.forget();
        }
        let size = self.scale.len();
        let Secant {
            moved, surprise, ..
        } = &mut self.secant;
        for j in 0..size {
            moved[j] = self.here.x[j] - self.trial.x[j];
            surprise[j] = self.here.gradient[j] - self.trial.gradient[j];
        }
        if is_held {
            // On a curved constraint it is the Lagrangian's Hessian that Newton's method needs.
            let mut add_forces = |region: &Region, sign: f64| {
                for (normal, multiplier) in region
                    .normals
                    .chunks_exact(size)
                    .zip(&self.step.multipliers)
                {
                    surprise
                        .iter_mut()
                        .zip(normal)
                        .for_each(|(y, a)| *y += sign * multiplier * a);
                }
            };
            add_forces(&self.region, 1.0);
            self.region.linearise(objective, &self.here.x);
            self.is_linearised = true;
            add_forces(&self.region, -1.0);
        }
        self.is_corrected |= self.secant.learn(
            [&self.trial.curvature, &self.here.curvature],
            &mut self.correction,
        );
    }
}
