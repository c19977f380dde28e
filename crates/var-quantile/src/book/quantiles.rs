//! Equally likely profits that carry a forecast's VaR and expected shortfall.

use var_returns::{Level, Tail};

use crate::{Forecast, RiskError};

/// The tail probabilities at which a model that has no whole distribution is always asked.
const ANCHORS: [f64; 3] = [0.05, 0.025, 0.01];

/// The forecast's quantile in the middle of each of `count` equal slices, worst first. The two
/// outer slices get their means, so that the shortfall is right too.
pub(super) fn quantiles(forecast: &Forecast, count: usize) -> Option<Vec<f64>> {
    forecast.cdf(0.0)?;
    let mut profits = vec![0.0; count];
    // A sample that is asked in the middle first sorts itself once.
    for rank in (0..count.div_ceil(2)).rev() {
        let level = Level::tail_probability((rank as f64 + 0.5) / count as f64).ok()?;
        profits[rank] = -forecast.loss_at(level, Tail::Left)?;
        profits[count - 1 - rank] = forecast.loss_at(level, Tail::Right)?;
    }
    if let Ok(outermost) = Level::tail_probability(1.0 / count as f64) {
        let mean = |tail| forecast.risk(outermost, tail).ok()?.es();
        profits[0] = mean(Tail::Left).map_or(profits[0], |loss| -loss);
        profits[count - 1] = mean(Tail::Right).unwrap_or(profits[count - 1]);
    }
    profits.sort_by(f64::total_cmp);
    Some(profits)
}

/// The profits of `shape`, worst first, bent to have the forecast's VaR at `levels` and the usual
/// ones, and its shortfall at the furthest. This serves a model that gives each level by itself.
pub(super) fn anchored(
    forecast: &Forecast,
    shape: &[f64],
    levels: impl Iterator<Item = Level>,
) -> Result<Vec<f64>, RiskError> {
    let usual = ANCHORS.iter().flat_map(|&it| Level::tail_probability(it));
    let mut levels = Vec::from_iter(usual.chain(levels));
    levels.sort_by(|a, b| b.probability().total_cmp(&a.probability()));
    levels.dedup();

    let left = Bend::of(forecast, shape, &levels, Tail::Left)?;
    // A model need not know what the book can gain.
    let right = Bend::of(forecast, shape, &levels, Tail::Right).ok();
    let bent = |&profit: &f64| match profit < 0.0 {
        true => -left.at(-profit),
        false => right.as_ref().unwrap_or(&left).at(profit),
    };
    Ok(shape.iter().map(bent).collect())
}

/// A rising line, with corners, from the losses of one tail of a shape to those of a forecast.
struct Bend {
    corners: Vec<Corner>,
    final_slope: f64,
}

#[derive(Clone, Copy, Default)]
struct Corner {
    from: f64,
    to: f64,
}

impl Bend {
    fn of(
        forecast: &Forecast,
        shape: &[f64],
        levels: &[Level],
        tail: Tail,
    ) -> Result<Self, RiskError> {
        let mut losses = Vec::from_iter(shape.iter().map(|&profit| tail.loss(profit)));
        losses.sort_by(|a, b| b.total_cmp(a));
        let mut corners = vec![Corner::default()];
        let mut final_slope = Err(RiskError::Constant("profits of the window"));
        for &level in levels {
            let risk = match forecast.risk(level, tail) {
                Ok(risk) => risk,
                Err(cause) => {
                    final_slope = final_slope.or(Err(cause));
                    continue;
                }
            };
            let beyond = &losses[..level.tail_rank(losses.len()).max(1)];
            let corner = Corner {
                from: beyond[beyond.len() - 1],
                to: risk.var().max(0.0),
            };
            if corner.from <= 0.0 {
                continue;
            }
            // The further levels matter more, so a nearer one that contradicts them gives way.
            corners.retain(|it| it.from < corner.from && it.to <= corner.to);
            corners.push(corner);
            let excess = beyond.iter().sum::<f64>() / beyond.len() as f64 - corner.from;
            final_slope = Ok(match risk.es().filter(|_| excess > 0.0) {
                Some(es) => (es - corner.to).max(0.0) / excess,
                None => corner.to / corner.from,
            });
        }
        let final_slope = final_slope?;
        Ok(Self {
            corners,
            final_slope,
        })
    }

    fn at(&self, loss: f64) -> f64 {
        let passed = self.corners.partition_point(|it| it.from <= loss).max(1);
        let last = self.corners[passed - 1];
        let slope_to = |next: &Corner| (next.to - last.to) / (next.from - last.from);
        let slope = self.corners.get(passed).map_or(self.final_slope, slope_to);
        last.to + slope * (loss - last.from)
    }
}
