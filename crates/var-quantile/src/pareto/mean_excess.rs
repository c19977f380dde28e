use var_returns::{Series, Tail};

use super::exceedances;
use crate::RiskError;
use crate::distribution::sample::worst_losses;

/// One point of a mean-excess plot.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct MeanExcess {
    /// A loss in the sample.
    pub threshold: f64,
    /// How many losses are greater.
    pub exceedances: usize,
    /// The mean of their excesses over the threshold.
    pub mean: f64,
    /// The standard error of that mean.
    pub standard_error: f64,
}

/// The mean excess over each distinct loss in the worst `share` that two or more losses pass,
/// lowest threshold first.
///
/// Beyond a threshold that suits a Pareto tail, the points lie on a line of slope `ξ / (1 - ξ)`.
///
/// # Errors
///
/// If a return is not finite, `share` is not above 0 and at most 0.5, or it leaves fewer than
/// [`MIN_EXCEEDANCES`](super::MIN_EXCEEDANCES) losses.
pub fn mean_excess(
    returns: &(impl Series + ?Sized),
    tail: Tail,
    share: f64,
) -> Result<Vec<MeanExcess>, RiskError> {
    let returns = returns.finite_values()?;
    let losses = worst_losses(returns, tail, exceedances(returns.len(), share)? + 1);
    let (mut points, mut mean, mut squares) = (Vec::new(), 0.0, 0.0);
    for (passed, pair) in (1..).zip(losses.windows(2)) {
        let (count, step) = (passed as f64, pair[0] - mean);
        mean += step / count;
        squares += step * (pair[0] - mean);
        if !squares.is_finite() {
            return Err(RiskError::Overflow("the mean excess"));
        }
        if passed >= 2 && pair[1] < pair[0] {
            points.push(MeanExcess {
                threshold: pair[1],
                exceedances: passed,
                mean: mean - pair[1],
                standard_error: (squares / (count * (count - 1.0))).sqrt(),
            });
        }
    }
    points.reverse();
    Ok(points)
}
