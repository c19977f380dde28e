//! An American put on a binomial lattice, which makes no assumption about where it is exercised.

use var_numerics::simd::{Lanes, Simd, exp, prelude::*, splat};

use crate::forward::Exchange;
use crate::lanes::{at_least, within};
use crate::vanilla::european::European;

const STEPS: usize = 256;

/// Past this the lattice's lowest prices would underflow.
const MOST_DEVIATION: f64 = 15.0;

/// Broadie and Detemple's method: the last step is Black's, which leaves an error that falls as one
/// over the number of steps, and two lattices cancel that.
#[inline(always)]
pub(super) fn put<S: Simd>(exchange: &Exchange<S>, deviation: Lanes<S>) -> Lanes<S> {
    let deviation = within(deviation, 0.0, MOST_DEVIATION);
    let mut price = splat(deviation.simd, 0.0);
    for (steps, weight) in [(STEPS, 2.0), (STEPS / 2, -1.0)] {
        price += rolled_back(exchange, deviation, steps) * weight;
    }
    price
}

/// Moves up and down are equally likely and centred on the forward, so any volatility is stable.
#[inline(always)]
fn rolled_back<S: Simd>(exchange: &Exchange<S>, deviation: Lanes<S>, steps: usize) -> Lanes<S> {
    let simd = deviation.simd;
    let step = 1.0 / steps as f64;
    let deviation = deviation * step.sqrt();
    let discount = exp(exchange.interest * -step);
    let retained = exp(exchange.income * -step);
    let up_over_down = exp(deviation * 2.0);
    let down = retained / discount * 2.0 / (up_over_down + 1.0);

    // A node's price is the lowest of its step, times a power of `up_over_down`.
    let mut lowest = [exchange.spot; STEPS];
    let mut powers = [splat(simd, 1.0); STEPS];
    for at in 1..steps {
        lowest[at] = lowest[at - 1] * down;
        powers[at] = powers[at - 1] * up_over_down;
    }

    let mut worth = [splat(simd, 0.0); STEPS];
    for node in 0..steps {
        let spot = lowest[steps - 1] * powers[node];
        let held = European::new(spot * retained, exchange.strike * discount, deviation).price();
        worth[node] = at_least(held, exchange.strike - spot);
    }
    let half_discount = discount * 0.5;
    for at in (0..steps - 1).rev() {
        let short = -lowest[at];
        for node in 0..=at {
            let held = (worth[node] + worth[node + 1]) * half_discount;
            worth[node] = held.max(short.mul_add(powers[node], exchange.strike));
        }
    }
    worth[0]
}
