//! The search for a density with a kink at its mode, such as the Laplace law's.
//!
//! The likelihood then has a ridge wherever the mode meets a value of the sample, and Newton steps
//! stall on it. With the mode as a parameter the ridges follow an axis, so it is enough to take
//! turns: the mode by a direct search, and the rest, which is then smooth, by Newton steps.

use var_numerics::optimise::{Stop, minimise_function};
use var_numerics::roots::{bracketed_minimum, bracketed_root};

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

/// Whether the log density falls from its mode more sharply than a parabola does.
pub(super) fn exists(law: &dyn ErrorDistribution, shape: &[f64]) -> bool {
    let mode = mode(law, shape);
    let height = |distance: f64| law.ln_density(shape, mode + distance);
    let fall = |distance: f64| 2.0 * height(0.0) - height(distance) - height(-distance);
    fall(1e-5) > 0.015 * fall(1e-4).max(1e-10)
}

/// The point that has its mode at `anchor`, given the log deviation and the shape in `rest`: the
/// mode of `z`, and `rest` again. With the mean held at 0 it is the last parameter that must give.
fn settle(likelihood: &Likelihood<'_>, anchor: f64, rest: &[f64]) -> Option<(f64, Vec<f64>)> {
    let mut rest = rest.to_vec();
    if likelihood.sample.is_standardised() {
        let (last, lean) = (rest.len() - 1, likelihood.parameters.last()?);
        let gap = |value| {
            rest[last] = value;
            mode(likelihood.law, &rest[1..]) - anchor
        };
        rest[last] = bracketed_root(gap, lean.lower(), lean.upper())?;
    }
    Some((mode(likelihood.law, &rest[1..]), rest))
}

fn cost(likelihood: &mut Likelihood<'_>, anchor: f64, rest: &[f64]) -> f64 {
    settle(likelihood, anchor, rest).map_or(f64::INFINITY, |(mode, rest)| {
        likelihood.anchored(anchor, mode, rest[0], &rest[1..])
    })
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
    let (on_cost, mut best) = (cost(on), (anchor, cost(anchor)));
    if on_cost < best.1 {
        best = (on, on_cost);
    }
    for next in [sorted[below], sorted[above]] {
        if cost(on + 1e-4 * (next - on)) < on_cost
            && let Some(least) = bracketed_minimum(&mut cost, on.min(next), on.max(next))
            && least.value < best.1
        {
            best = (least.at, least.value);
        }
    }
    best.0
}

/// Goes on from where Newton steps ended.
pub(super) fn follow(likelihood: &mut Likelihood<'_>, summit: Summit) -> Summit {
    let is_standardised = likelihood.sample.is_standardised();
    let mut rest = [vec![summit.point[1]], likelihood.shape_at(&summit.point)].concat();
    let mut anchor = summit.point[0] + mode(likelihood.law, &rest[1..]) * rest[0].exp();
    if settle(likelihood, anchor + 1e-6, &rest).is_none() {
        // Nothing moves the mode, so the likelihood is smooth after all.
        return summit;
    }
    let mut sorted = likelihood.sample.values().to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    let (mut value, mut stop) = (summit.value, Stop::IterationLimit);
    for _ in 0..MOST_TURNS {
        let offset = mode(likelihood.law, &rest[1..]);
        anchor = best_anchor(&sorted, anchor, |x| match is_standardised {
            true => cost(likelihood, x, &rest),
            false => likelihood.anchored(x, offset, rest[0], &rest[1..]),
        });
        let parameters = likelihood.parameters[1..].iter().zip(&rest).enumerate();
        let parameters =
            parameters.map(
                |(j, (p, &x))| match is_standardised && j + 1 == rest.len() {
                    true => p.clone().fixed_at(x),
                    false => p.clone().starting_at(x),
                },
            );
        let minimum = minimise_function(&parameters.collect::<Vec<_>>(), |x| {
            cost(likelihood, anchor, x)
        });
        let gain = value - minimum.value();
        (rest, value) = (minimum.point().to_vec(), minimum.value());
        if gain < 1e-8 {
            stop = match minimum.stop() {
                Stop::Converged => Stop::ConvergedAtKink,
                other => other,
            };
            break;
        }
    }
    let Some((mode, rest)) = settle(likelihood, anchor, &rest) else {
        return summit;
    };
    let point = likelihood.point([anchor - mode * rest[0].exp(), rest[0]], &rest[1..]);
    super::better(
        summit,
        Summit {
            point,
            value,
            stop,
            is_rough: true,
        },
    )
}
