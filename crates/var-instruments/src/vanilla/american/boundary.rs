//! An American put with one exercise boundary, by the method of Andersen, Lake and Offengenden.
//!
//! The put is a European one, plus the interest on the strike less the income on the underlying for
//! as long as the spot is below the boundary. At the boundary that sum must be the payoff, which
//! gives the boundary as a fixed point. The number of rounds is fixed, so the price is smooth.
//!
//! The strike and the time to expiry are 1 here. The boundary starts from a limit at expiry, and
//! its depth is the logarithm of that limit over it.

use var_numerics::simd::{Lanes, Simd, exp, ln, ln_1p, prelude::*, splat};

use super::grid::{GRID, Grid, NODES, POINTS, Point};
use crate::forward::Exchange;
use crate::lanes::{at_least, at_most, within};
use crate::vanilla::normal::cdf;

const ROUNDS: usize = 8;

const LEAST_DEVIATION: f64 = 1e-20;
const MOST_DEVIATION: f64 = 1e20;
/// With no interest at all, the boundary of a perpetual put can be at 0.
const LEAST_INTEREST: f64 = 1e-30;
const TINY: f64 = 1e-300;

/// Below the boundary the put is worth its payoff. The method's small error there is faded out over
/// this many deviations, since a jump would spoil a delta.
const FADE: f64 = 0.05;

/// The price, given that of the `european` put.
#[inline(always)]
pub(super) fn put<S: Simd>(
    exchange: &Exchange<S>,
    deviation: Lanes<S>,
    european: Lanes<S>,
) -> Lanes<S> {
    let grid: &Grid = &GRID;
    let process = Process::new(exchange, deviation);
    let boundary = Boundary::solve(&process, grid);
    let height = ln(exchange.spot / exchange.strike) - process.log_limit;

    let mut price = european;
    for point in &grid.price_points {
        let stay = process.odds_above(height + boundary.depth_at(point), point.root);
        let flows = process.flows(point);
        price += exchange.strike * flows.strike * cdf(-stay.strike)
            - exchange.spot * flows.spot * cdf(-stay.spot);
    }
    let payoff = exchange.strike - exchange.spot;
    let above = (height + boundary.depths[NODES - 1]) / process.deviation;
    let error_kept = within(above / FADE + 1.0, 0.0, 1.0);
    price * error_kept + payoff * (-error_kept + 1.0)
}

/// One number for the strike's leg and one for the underlying's.
#[derive(Clone, Copy)]
struct Legs<S: Simd> {
    strike: Lanes<S>,
    spot: Lanes<S>,
}

/// How the underlying moves.
struct Process<S: Simd> {
    interest: Lanes<S>,
    income: Lanes<S>,
    deviation: Lanes<S>,
    inverse_deviation: Lanes<S>,
    /// That of the logarithm of the spot.
    drift: Lanes<S>,
    /// The logarithm of the boundary just before expiry.
    log_limit: Lanes<S>,
}

impl<S: Simd> Process<S> {
    #[inline(always)]
    fn new(exchange: &Exchange<S>, deviation: Lanes<S>) -> Self {
        let deviation = within(deviation, LEAST_DEVIATION, MOST_DEVIATION);
        let interest = at_least(exchange.interest, LEAST_INTEREST);
        let income = exchange.income;
        Self {
            interest,
            income,
            deviation,
            inverse_deviation: splat(deviation.simd, 1.0) / deviation,
            drift: interest - income - deviation * deviation * 0.5,
            log_limit: ln(interest / at_least(income, interest)),
        }
    }

    /// Black's `d₋` and `d₊`, for being above a level after `root²` from `log_ratio` above it.
    #[inline(always)]
    fn odds_above(&self, log_ratio: Lanes<S>, root: f64) -> Legs<S> {
        let strike = self.drift.mul_add(root, log_ratio * root.recip()) * self.inverse_deviation;
        let spot = self.deviation.mul_add(root, strike);
        Legs { strike, spot }
    }

    /// What 1 of each leg, due after `root²`, is worth now.
    #[inline(always)]
    fn discounts(&self, root: f64) -> Legs<S> {
        Legs {
            strike: exp(self.interest * -(root * root)),
            spot: exp(self.income * -(root * root)),
        }
    }

    /// What 1 of each leg earns during `point`, as it is worth now.
    #[inline(always)]
    fn flows(&self, point: &Point) -> Legs<S> {
        let discounts = self.discounts(point.root);
        Legs {
            strike: discounts.strike * self.interest * point.weight,
            spot: discounts.spot * self.income * point.weight,
        }
    }

    /// The depth of the boundary of a put that never expires, which no other passes.
    #[inline(always)]
    fn perpetual_depth(&self) -> Lanes<S> {
        let variance = self.deviation * self.deviation;
        let root = (self.drift * self.drift + self.interest * variance * 2.0).sqrt();
        // Two forms of one root of a quadratic, each free of cancellation on its side.
        let rising = variance / (root + self.drift);
        let falling = (root - self.drift) / (self.interest * 2.0);
        let strike_over_boundary_less_1 = self.drift.simd_gt(0.0).select(rising, falling);
        at_least(ln_1p(strike_over_boundary_less_1) + self.log_limit, TINY)
    }
}

/// The boundary at the nodes.
struct Boundary<S: Simd> {
    depths: [Lanes<S>; NODES],
}

impl<S: Simd> Boundary<S> {
    #[inline(always)]
    fn solve(process: &Process<S>, grid: &Grid) -> Self {
        let deepest = process.perpetual_depth();
        let mut depths = [deepest; NODES];
        let mut discounts = [process.discounts(0.0); NODES];
        let mut flows = [[discounts[0]; POINTS]; NODES];
        for (at, node) in grid.nodes.iter().enumerate() {
            // The first guess falls by two deviations at first, and levels off at the deepest.
            depths[at] -= deepest * exp(process.deviation * (-2.0 * node.root) / deepest);
            discounts[at] = process.discounts(node.root);
            for (flows, point) in flows[at].iter_mut().zip(&node.points) {
                *flows = process.flows(point);
            }
        }

        let mut boundary = Self { depths };
        for _ in 0..ROUNDS {
            for (at, node) in grid.nodes.iter().enumerate() {
                let depth = boundary.depths[at];
                let odds = process.odds_above(process.log_limit - depth, node.root);
                let mut strike = discounts[at].strike * cdf(odds.strike);
                let mut spot = discounts[at].spot * cdf(odds.spot);
                // Two short loops overlap in the processor better than one long one.
                let mut later = [odds; POINTS];
                for (odds, point) in later.iter_mut().zip(&node.points) {
                    *odds = process.odds_above(boundary.depth_at(point) - depth, point.root);
                }
                for (flows, odds) in flows[at].iter().zip(&later) {
                    strike = flows.strike.mul_add(cdf(odds.strike), strike);
                    spot = flows.spot.mul_add(cdf(odds.spot), spot);
                }
                let level = at_least(strike, TINY) / at_least(spot, TINY);
                depths[at] = at_most(at_least(process.log_limit - ln(level), 0.0), deepest);
            }
            boundary = Self { depths };
        }
        boundary
    }

    /// The square of the depth is nearly a polynomial in the root of the time left.
    #[inline(always)]
    fn depth_at(&self, point: &Point) -> Lanes<S> {
        let mut square = splat(self.depths[0].simd, 0.0);
        for (&depth, &weight) in self.depths.iter().zip(&point.interpolation) {
            square = (depth * depth).mul_add(weight, square);
        }
        at_least(square, 0.0).sqrt()
    }
}

#[cfg(test)]
mod tests {
    use var_numerics::special::normal_cdf;
    use var_numerics::{Random, vectorise};

    use super::*;

    /// The plain twin: what early exercise adds, for a spot above the boundary.
    fn plain_premium(spot: f64, r: f64, q: f64, sigma: f64) -> f64 {
        let limit = if q > r { r / q } else { 1.0 };
        let drift = r - q - sigma * sigma / 2.0;
        let power = (drift + (drift * drift + 2.0 * r * sigma * sigma).sqrt()) / (sigma * sigma);
        let deepest = (limit * (1.0 + 1.0 / power)).ln();
        let level_at = |levels: &[f64; NODES], point: &Point| {
            let terms = levels.iter().zip(point.interpolation);
            let square: f64 = terms.map(|(b, w)| w * (b / limit).ln().powi(2)).sum();
            limit * (-square.max(0.0).sqrt()).exp()
        };
        let legs = |ratio: f64, root: f64, sign: f64| {
            let time = root * root;
            let low = (ratio.ln() + drift * time) / (sigma * root);
            let strike = (-r * time).exp() * normal_cdf(sign * low);
            let spot = (-q * time).exp() * normal_cdf(sign * (low + sigma * root));
            [strike, spot]
        };
        let guess = |root: f64| limit * (deepest * (-2.0 * sigma * root / deepest).exp_m1()).exp();
        let mut levels = GRID.nodes.each_ref().map(|node| guess(node.root));
        for _ in 0..ROUNDS {
            levels = std::array::from_fn(|at| {
                let node = &GRID.nodes[at];
                let [mut above, mut below] = legs(levels[at], node.root, 1.0);
                for point in &node.points {
                    let [strike, spot] =
                        legs(levels[at] / level_at(&levels, point), point.root, 1.0);
                    above += point.weight * r * strike;
                    below += point.weight * q * spot;
                }
                (above / below).clamp(limit * (-deepest).exp(), limit)
            });
        }
        let flow = |point: &Point| {
            let [paid, given] = legs(spot / level_at(&levels, point), point.root, -1.0);
            point.weight * (r * paid - q * spot * given)
        };
        GRID.price_points.iter().map(flow).sum()
    }

    #[test]
    fn the_kernel_matches_its_plain_twin() {
        let mut random = Random::seeded(1);
        for _ in 0..200 {
            let spot = 1.0 + 0.2 * random.uniform();
            let interest = 0.3 * random.uniform();
            let income = 0.4 * random.uniform() - 0.1;
            let deviation = 0.05 + random.uniform();
            let fast = vectorise!(simd => {
                let exchange = Exchange {
                    spot: splat(simd, spot),
                    strike: splat(simd, 1.0),
                    interest: splat(simd, interest),
                    income: splat(simd, income),
                };
                put(&exchange, splat(simd, deviation), splat(simd, 0.0))[0]
            });
            let plain = plain_premium(spot, interest, income, deviation);
            approx::assert_abs_diff_eq!(fast, plain, epsilon = 1e-11);
        }
    }
}
