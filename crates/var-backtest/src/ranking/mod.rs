//! Losses, and tests of which forecasts have the least.

mod confidence_set;
mod diebold_mariano;
mod loss;

use crate::{BacktestError, Forecasts, Inapplicable};
pub use confidence_set::ConfidenceSet;
pub use diebold_mariano::DieboldMariano;
pub use loss::{Capital, Loss};

/// The fewest days on which losses are compared.
pub(crate) const FEWEST_DAYS: usize = 10;

/// Mean losses closer than this share of their size differ by rounding alone.
pub(crate) const ROUNDING: f64 = 1e-10;

/// The span over which losses may be correlated: the cube root of the number of days, and twice the
/// horizon if periods overlap, but at most half the sample.
fn memory(days: usize, overlap: usize) -> usize {
    let cube_root = ((days as f64).cbrt() - 1e-9).ceil() as usize;
    cube_root.max(overlap.saturating_mul(2)).min(days / 2)
}

/// The days that a period shares with its neighbours, itself included, or 0.
pub(crate) fn overlap(forecasts: &Forecasts) -> usize {
    if forecasts.is_overlapping() {
        forecasts.horizon()
    } else {
        0
    }
}

/// One model's losses, in a unit shared with its rivals in which no square overflows.
struct Losses {
    /// Each day's loss less the mean.
    deviations: Vec<f64>,
    mean: f64,
    /// The mean absolute loss.
    size: f64,
}

impl Losses {
    /// Checks and rescales the losses of all the models, and gives the unit.
    fn of_all(all: &[&[f64]]) -> Result<(Vec<Self>, f64), BacktestError> {
        let days = all.first().map_or(0, |losses| losses.len());
        let mut unit = f64::MIN_POSITIVE;
        for (model, losses) in all.iter().enumerate() {
            if losses.len() != days {
                return Err(BacktestError::LossLengths {
                    model,
                    found: losses.len(),
                    expected: days,
                });
            }
            if let Some(position) = losses.iter().position(|loss| !loss.is_finite()) {
                return Err(BacktestError::InvalidValue {
                    name: format!("model {model}"),
                    what: "losses",
                    value: losses[position],
                    position,
                    date: None,
                    requirement: "a finite number",
                });
            }
            unit = losses.iter().fold(unit, |unit, loss| unit.max(loss.abs()));
        }
        if days < FEWEST_DAYS {
            return Err(Inapplicable::TooFewDays {
                needed: FEWEST_DAYS,
                found: days,
            }
            .into());
        }
        let rescaled = |losses: &&[f64]| {
            let scaled = losses.iter().map(|loss| loss / unit);
            let mean = scaled.clone().sum::<f64>() / days as f64;
            Self {
                mean,
                size: scaled.clone().map(f64::abs).sum::<f64>() / days as f64,
                deviations: scaled.map(|loss| loss - mean).collect(),
            }
        };
        Ok((all.iter().map(rescaled).collect(), unit))
    }

    /// The largest difference from `other` that rounding explains.
    fn noise(&self, other: &Self) -> f64 {
        (ROUNDING * self.size.max(other.size)).max(f64::MIN_POSITIVE)
    }

    /// How far the mean loss is above that of `other`, or 0 if rounding explains it.
    fn excess(&self, other: &Self) -> f64 {
        let excess = self.mean - other.mean;
        if excess.abs() > self.noise(other) {
            excess
        } else {
            0.0
        }
    }
}
