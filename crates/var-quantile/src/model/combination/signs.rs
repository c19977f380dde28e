//! What [`Auto`](crate::Auto) looks for in a window before it fits anything.

use ndarray::{Array1, ArrayView1, Axis};
use var_multivariate::Shrinkage;

use crate::Window;
use crate::distribution::{ACCRUAL, mean_and_deviation, mean_of};

/// How many standard errors from 0 an autocorrelation has to be, and how large, to be modelled.
const CLEAR: f64 = 3.0;
const MATERIAL: f64 = 0.1;

/// The days that carry most of the members' weight, and so those on which a hedge can flatter them.
const RECENT: usize = 250;

/// The fewest positions, and the fewest of them that matter, with which a book can fit the noise.
const MANY_POSITIONS: usize = 50;
const MANY_THAT_MATTER: f64 = 10.0;

/// A book counts as hedged below this share of the variance of independent positions.
const HEDGED: f64 = 0.7;

/// Books that were chosen blindly reach the first by chance. Nothing is widened beyond the second.
const BY_CHANCE: f64 = 1.05;
pub(super) const MOST_WIDENING: f64 = 4.0;

/// A forecast that errs either way is passed more often than one that does not, by as much as the
/// variance of its error, which falls as one over the window. The members' tails allow for that of
/// the usual window already.
pub(super) fn allowance(returns: usize) -> f64 {
    const USUAL_WINDOW: f64 = 1000.0;
    const FOR_ONE_RETURN: f64 = 2.0;
    1.0 + FOR_ONE_RETURN * ((returns.max(1) as f64).recip() - USUAL_WINDOW.recip()).max(0.0)
}

/// Whether the mean return is too large to pass over and too clear to be luck, as with a bill or a
/// money fund. A mean of a quarter of the deviation is a tenth of a day's VaR.
pub(super) fn accrues(returns: &[f64]) -> bool {
    const STANDARD_ERRORS: f64 = 4.0;
    let (mean, deviation) = mean_and_deviation(returns);
    let by_luck = STANDARD_ERRORS / (returns.len() as f64).sqrt();
    mean.abs() > deviation * by_luck.max(ACCRUAL)
}

/// Whether each return clearly foretells the next, as with smoothed prices or markets that close
/// hours apart. Returns are first divided by their recent size, so that no storm decides this.
pub(super) fn has_lags(returns: &[f64]) -> bool {
    let (mean, deviation) = mean_and_deviation(returns);
    let steadied = returns
        .iter()
        .scan(deviation * deviation, |variance, value| {
            *variance = 0.94 * *variance + 0.06 * (value - mean).powi(2);
            Some(*variance)
        });
    let mut steadied: Vec<f64> = steadied.collect();
    for (size, value) in steadied.iter_mut().zip(returns) {
        *size = (value - mean) / size.sqrt();
    }
    let (centre, spread) = mean_and_deviation(&steadied);
    let later = steadied.iter().skip(1);
    let products: Vec<f64> = (steadied.iter().zip(later))
        .map(|(a, b)| (a - centre) * (b - centre))
        .collect();
    let covariance = mean_of(&products, |product| product).abs();
    let error = (mean_of(&products, |product| product * product) / products.len() as f64).sqrt();
    covariance > CLEAR * error && covariance > MATERIAL * spread * spread
}

/// The factor by which a book's own history understates its risk, because its weights were chosen
/// to do well on those very days: its volatility under a shrunk covariance, over that in the sample.
pub(super) fn widening(window: &Window<'_>) -> f64 {
    let ratio = flattery(window).filter(|ratio| *ratio > BY_CHANCE);
    // It comes in by a ramp, so that the forecast does not jump.
    ratio.map_or(1.0, |ratio| {
        ratio
            .min(1.0 + 2.0 * (ratio - BY_CHANCE))
            .min(MOST_WIDENING)
    })
}

fn flattery(window: &Window<'_>) -> Option<f64> {
    let (weights, days) = (window.next_weights(), window.positions().len());
    let first = days.saturating_sub(RECENT);
    // Returns that earlier weights earned are out of sample already.
    if weights.len() < MANY_POSITIONS || (first..days).any(|day| window.weights_on(day) != weights)
    {
        return None;
    }
    let recent = window.assets().split_at(Axis(0), first).1;
    let sizes = recent.pow2().mean_axis(Axis(0))?.sqrt();
    let exposures = &sizes * &ArrayView1::from(weights);
    let variance = recent.dot(&ArrayView1::from(weights)).pow2().mean()?;
    let independent = exposures.dot(&exposures);
    let that_matter = (exposures.pow2() / independent).pow2().sum().recip();
    let held = Vec::from_iter((0..weights.len()).filter(|&at| exposures[at] != 0.0));
    if held.len() < MANY_POSITIONS
        || that_matter < MANY_THAT_MATTER
        || variance > HEDGED * independent
    {
        return None;
    }
    let of_held = |all: &Array1<f64>| all.select(Axis(0), &held);
    let standardised = recent.select(Axis(1), &held) / of_held(&sizes);
    let shrunk = Shrinkage::Nonlinear.covariance(&standardised).ok()?;
    let exposures = of_held(&exposures);
    Some((exposures.dot(&shrunk.dot(&exposures)) / variance).sqrt())
}
