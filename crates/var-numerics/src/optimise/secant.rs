//! Learning, from the change of gradient over a step, what a stand-in for the Hessian lacks.

use super::dot;

#[derive(Debug, Clone)]
pub(super) struct Secant {
    /// The step.
    pub(super) moved: Vec<f64>,
    /// The change of gradient; `learn` takes away what the model foresaw.
    pub(super) surprise: Vec<f64>,
    /// The change that the uncorrected curvature foresaw.
    pushed: Vec<f64>,
}

impl Secant {
    pub(super) fn new(size: usize) -> Self {
        Self {
            moved: vec![0.0; size],
            surprise: vec![0.0; size],
            pushed: vec![0.0; size],
        }
    }

    /// Changes `correction` so that it and the curvature at the step's two ends reproduce the
    /// change of gradient. Says whether the step was long enough to learn from.
    pub(super) fn learn(&mut self, [before, after]: [&[f64]; 2], correction: &mut [f64]) -> bool {
        let Self {
            moved,
            surprise,
            pushed,
        } = self;
        let size = moved.len();
        for j in 0..size {
            pushed[j] = 0.5 * (dot(&before[j * size..], moved) + dot(&after[j * size..], moved));
            surprise[j] -= pushed[j] + dot(&correction[j * size..], moved);
        }
        let (length, excess) = (dot(pushed, moved), dot(surprise, moved));
        if length < 1e-14 {
            return false;
        }
        // The symmetric rank-one update keeps what earlier steps taught, but blows up when the
        // surprise lies across the step. The least change in the curvature's metric never does.
        let is_rank_one = excess.abs() > 0.02 * length;
        for (i, row) in correction.chunks_exact_mut(size).enumerate() {
            let (along_surprise, along_push) = match is_rank_one {
                true => (surprise[i] / excess, 0.0),
                false => (
                    pushed[i] / length,
                    (surprise[i] - excess * pushed[i] / length) / length,
                ),
            };
            for (j, entry) in row.iter_mut().enumerate() {
                *entry += along_surprise * surprise[j] + along_push * pushed[j];
            }
        }
        true
    }
}
