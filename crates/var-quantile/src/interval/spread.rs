//! From the figures of a few refits to bounds.

use var_numerics::special::student_t_quantile;

use super::Interval;
use crate::Forecast;

/// A figure of a forecast, if it has it.
pub(super) type Figure<'a> = &'a dyn Fn(&Forecast) -> Option<f64>;

/// A spread below this share of the figure is rounding.
const ROUNDING: f64 = 1e-9;

/// Why there are no bounds.
pub(super) enum Unbounded {
    /// Too many refits lack the figure.
    Lacking,
    /// All refits agree.
    Still,
}

/// The bounds for the `figure` of `own`. Forty refits are too few for percentiles, so they give a
/// standard error, in logarithms where the figure is always a loss.
pub(super) fn bounds(
    own: &Forecast,
    refits: &[Forecast],
    fewest: usize,
    figure: Figure<'_>,
) -> Result<Interval, Unbounded> {
    let centre = figure(own).ok_or(Unbounded::Lacking)?;
    let values = Vec::from_iter(refits.iter().filter_map(figure));
    if values.len() < fewest {
        return Err(Unbounded::Lacking);
    }
    let share = 0.5 + 0.5 * Interval::CONFIDENCE;
    let errors = student_t_quantile(share, values.len() as f64 - 1.0);
    if deviation(values) <= ROUNDING * centre.abs() {
        return Err(Unbounded::Still);
    }
    let refits = Vec::from_iter(refits);
    let reach = |figure: Figure<'_>| Some(errors * variance(own, &refits, figure)?.sqrt());
    let by = reach(figure).ok_or(Unbounded::Lacking)?;
    let absolute = Interval {
        low: centre - by,
        high: centre + by,
    };
    // Near 0 a logarithm has no bounds.
    let in_logs = (by < centre)
        .then(|| reach(&|it| figure(it).map(f64::ln)))
        .flatten();
    let relative = in_logs.filter(|&by| by < 1.0).map(|by| Interval {
        low: centre / by.exp(),
        high: centre * by.exp(),
    });
    let is_finite = |it: &Interval| it.low.is_finite() && it.high.is_finite();
    let interval = relative.or(Some(absolute)).filter(is_finite);
    interval.ok_or(Unbounded::Lacking)
}

/// Whether it combines a model whose figure is the same in all the refits.
pub(super) fn has_still_member(own: &Forecast, refits: &[Forecast], figure: Figure<'_>) -> bool {
    (0..own.members().len()).any(|at| {
        let of = |whole: &Forecast| figure(whole.members().get(at)?.forecast().ok()?);
        let spread = deviation(refits.iter().filter_map(of).collect());
        of(own).is_some_and(|centre| spread <= ROUNDING * centre.abs())
    })
}

/// The variance of a figure's error, unless the figure is ever other than finite.
///
/// Any member of a combination may be the right one, and refits of each on its own terms cannot see
/// that the others are then wrong. So it has the variance of the members' mixture: the mean of
/// their own variances and of their squared distances from it.
fn variance(own: &Forecast, refits: &[&Forecast], figure: Figure<'_>) -> Option<f64> {
    let centre = figure(own).filter(|it| it.is_finite())?;
    if own.members().is_empty() {
        let values = Vec::from_iter(refits.iter().filter_map(|it| figure(it)));
        let are_finite = values.iter().all(|it| it.is_finite());
        return are_finite.then(|| deviation(values).powi(2));
    }
    let mut total = 0.0;
    for (at, member) in own.members().iter().enumerate() {
        let Ok(forecast) = member.forecast() else {
            continue;
        };
        let same = refits.iter().filter_map(|it| it.members().get(at));
        let same = Vec::from_iter(same.filter_map(|it| it.forecast().ok()));
        let distance = figure(forecast)? - centre;
        total += member.weight() * (variance(forecast, &same, figure)? + distance * distance);
    }
    Some(total)
}

/// The standard deviation by Gini's mean difference, which one wild refit moves little.
fn deviation(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    let count = values.len() as f64;
    let gaps = (1..).zip(values.windows(2));
    let weighted = |(below, pair): (u32, &[f64])| {
        let below = f64::from(below);
        (pair[1] - pair[0]) * below * (count - below)
    };
    let pairs = (0.5 * count * (count - 1.0)).max(1.0);
    0.5 * std::f64::consts::PI.sqrt() * gaps.map(weighted).sum::<f64>() / pairs
}
