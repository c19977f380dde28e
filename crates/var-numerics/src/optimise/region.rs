//! The feasible region: bounds, and constraints that are linearised only when they matter.

use super::Objective;

/// Constraints are aimed at with this much room, so that rounding leaves them satisfied.
pub(super) const MARGIN: f64 = 2e-15;
const MENDING_ROUNDS: usize = 30;

#[derive(Debug, Clone, Default)]
pub(super) struct Region {
    pub(super) lower: Vec<f64>,
    pub(super) upper: Vec<f64>,
    /// The gradient of each constraint's slack, one per row.
    pub(super) normals: Vec<f64>,
    probe: Vec<f64>,
    ahead: Vec<f64>,
    behind: Vec<f64>,
}

pub(super) fn is_feasible(slack: &[f64]) -> bool {
    slack.iter().all(|&room| room >= 0.0)
}

impl Region {
    pub(super) fn new(bounds: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let (lower, upper) = bounds.into_iter().unzip();
        Self {
            lower,
            upper,
            ..Self::default()
        }
    }

    pub(super) fn clamp(&self, x: &mut [f64]) {
        for ((x, &lower), &upper) in x.iter_mut().zip(&self.lower).zip(&self.upper) {
            *x = x.max(lower).min(upper);
        }
    }

    /// Fills `normals` by central differences that stay within the bounds.
    pub(super) fn linearise(&mut self, objective: &mut dyn Objective, x: &[f64]) {
        let count = objective.constraint_count();
        self.normals.resize(count * x.len(), 0.0);
        self.ahead.resize(count, 0.0);
        self.behind.resize(count, 0.0);
        x.clone_into(&mut self.probe);
        for j in 0..x.len() {
            let step = 1e-6 * x[j].abs().max(0.1);
            let (low, high) = (
                (x[j] - step).max(self.lower[j]),
                (x[j] + step).min(self.upper[j]),
            );
            self.probe[j] = high;
            objective.slack(&self.probe, &mut self.ahead);
            self.probe[j] = low;
            objective.slack(&self.probe, &mut self.behind);
            self.probe[j] = x[j];
            for i in 0..count {
                let slope = (self.ahead[i] - self.behind[i]) / (high - low);
                self.normals[i * x.len() + j] = if slope.is_finite() { slope } else { 0.0 };
            }
        }
    }

    /// Moves `x` into the region along `normals`, each variable in proportion to the square of
    /// its `scale`, and leaves its slack in `slack`. Says whether that worked.
    pub(super) fn mend(
        &self,
        objective: &mut dyn Objective,
        x: &mut [f64],
        scale: &[f64],
        slack: &mut [f64],
    ) -> bool {
        for round in 0..MENDING_ROUNDS {
            objective.slack(x, slack);
            let Some(broken) = slack.iter().position(|room| room.is_nan() || *room < 0.0) else {
                return true;
            };
            let normal = &self.normals[broken * x.len()..][..x.len()];
            // Variables on a bound leave it only when the others cannot do the job.
            let direction = |j: usize, x: f64| {
                let (at_lower, at_upper) = (x <= self.lower[j], x >= self.upper[j]);
                let blocked = if normal[j] < 0.0 { at_lower } else { at_upper };
                let held = blocked || (round < 4 && (at_lower || at_upper));
                if held {
                    0.0
                } else {
                    normal[j] * scale[j] * scale[j]
                }
            };
            let rate: f64 = (0..x.len()).map(|j| normal[j] * direction(j, x[j])).sum();
            let length = (MARGIN * (1 + round * round) as f64 - slack[broken]) / rate;
            if !slack[broken].is_finite() {
                return false;
            }
            if length.is_finite() {
                for (j, x) in x.iter_mut().enumerate() {
                    *x += length * direction(j, *x);
                }
                self.clamp(x);
            }
        }
        false
    }
}
