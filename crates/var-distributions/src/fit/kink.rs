//! The search for a density with a kink at its mode, such as the Laplace law's.
//!
//! The likelihood then has a ridge wherever the mode meets a value of the sample, and Newton steps
//! stall on it. With the mode as a parameter the ridges follow an axis, so it is enough to take
//! turns: the mode by a direct search, and the rest, which is then smooth, by Newton steps.

use var_numerics::optimise::{Stop, minimise_function};
use var_numerics::roots::bracketed_minimum;

use super::Summit;
use super::likelihood::Likelihood;
use crate::ErrorDistribution;

const MOST_TURNS: usize = 200;

/// The mode by golden section, which on a kink is exact to rounding.
fn mode(law: &dyn ErrorDistribution, shape: &[f64]) -> f64 {
    const GOLDEN: f64 = 0.618_033_988_749_894_9;
    let height = |z| law.ln_density(shape, z);
    if height(0.0) > height(1e-13).max(height(-1e-13)) {
        return 0.0;
    }
    // The mode of a unimodal law is within √3 standard deviations of its mean.
    let (mut near, mut far, mut best, mut highest) = (-1.8, 1.8, 0.0, height(0.0));
    for _ in 0..80 {
        if f64::abs(far - best) < f64::abs(near - best) {
            (near, far) = (far, near);
        }
        let trial = far + GOLDEN * (best - far);
        match height(trial) {
            higher if higher > highest => (near, best, highest) = (best, trial, higher),
            _ => far = trial,
        }
    }
    best
}

/// The best anchor near `anchor`, on a value of the sample or between two.
fn best_anchor(sorted: &[f64], anchor: f64, mut cost: impl FnMut(f64) -> f64) -> f64 {
    let last = sorted.len() - 1;
    let mut index = sorted.partition_point(|&x| x < anchor).min(last);
    let mut stride = (sorted.len().isqrt() / 32).max(1);
    while stride > 0 {
        let around = (0..=64).map(|i| (index + i * stride).saturating_sub(32 * stride).min(last));
        let costs = around.map(|i| (i, cost(sorted[i])));
        index = costs
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .map_or(index, |best| best.0);
        stride = if stride > 1 { stride.div_ceil(16) } else { 0 };
    }
    let on = sorted[index];
    let below = sorted.partition_point(|&x| x < on).saturating_sub(1);
    let above = sorted.partition_point(|&x| x <= on).min(last);
    let mut best = (anchor, cost(anchor));
    for (from, to) in [(sorted[below], on), (on, sorted[above])] {
        match bracketed_minimum(&mut cost, from, to) {
            Some(least) if least.value < best.1 => best = (least.at, least.value),
            _ => {}
        }
    }
    best.0
}

pub(super) fn follow(likelihood: &mut Likelihood<'_>, summit: Summit) -> Summit {
    if likelihood.sample.is_standardised() {
        return summit;
    }
    let (law, mut sorted) = (likelihood.law, likelihood.sample.values().to_vec());
    sorted.sort_unstable_by(f64::total_cmp);
    // The log deviation, then the shape.
    let mut rest = [vec![summit.point[1]], likelihood.shape_at(&summit.point)].concat();
    let mut offset = mode(law, &rest[1..]);
    let mut anchor = summit.point[0] + offset * rest[0].exp();
    let (mut value, mut stop) = (summit.value, Stop::IterationLimit);
    for _ in 0..MOST_TURNS {
        anchor = best_anchor(&sorted, anchor, |x| {
            likelihood.anchored(x, offset, rest[0], &rest[1..])
        });
        let parameters = likelihood.parameters[1..].iter().zip(&rest);
        let parameters: Vec<_> = parameters.map(|(p, &x)| p.clone().starting_at(x)).collect();
        let minimum = minimise_function(&parameters, |x| {
            likelihood.anchored(anchor, mode(law, &x[1..]), x[0], &x[1..])
        });
        let gain = value - minimum.value();
        (rest, value) = (minimum.point().to_vec(), minimum.value());
        offset = mode(law, &rest[1..]);
        if gain < 1e-8 {
            stop = match minimum.stop() {
                Stop::Converged => Stop::ConvergedAtKink,
                other => other,
            };
            break;
        }
    }
    if summit.stop.is_converged() && value > summit.value - 1e-7 {
        return summit;
    }
    let point = likelihood.point([anchor - offset * rest[0].exp(), rest[0]], &rest[1..]);
    super::better(summit, Summit { point, value, stop })
}
