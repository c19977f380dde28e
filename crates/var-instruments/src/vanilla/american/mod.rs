//! The price of a put that may be exercised on any day.
//!
//! | Rates | It is exercised early | Method |
//! |---|---|---|
//! | `r > 0`, or `q < r = 0` | below one boundary | [`boundary`] |
//! | `q < r < 0` | between two boundaries | [`lattice`] |
//! | others | never | the European price |

mod boundary;
mod grid;
mod lattice;

use var_numerics::simd::{Lanes, Simd, prelude::*};

use super::european::European;
use crate::forward::Exchange;
use crate::lanes::{at_least, at_most};

/// The right to give the spot for the strike at any time. `deviation` is `σ √T`.
#[inline(always)]
pub(super) fn put<S: Simd>(exchange: &Exchange<S>, deviation: Lanes<S>) -> Lanes<S> {
    let Exchange {
        spot,
        strike,
        interest,
        income,
    } = *exchange;
    let strike_leg = exchange.strike_leg();
    let european = European::new(exchange.spot_leg(), strike_leg, deviation).price();
    let early = spot.simd_gt(0.0)
        & strike.simd_gt(0.0)
        & (interest.simd_gt(0.0) | income.simd_lt(interest));
    let one_boundary = early & interest.simd_ge(0.0);
    let two_boundaries = early & interest.simd_lt(0.0);

    let mut price = european;
    if one_boundary.any_true() {
        price = one_boundary.select(boundary::put(exchange, deviation, european), price);
    }
    if two_boundaries.any_true() {
        price = two_boundaries.select(lattice::put(exchange, deviation), price);
    }
    // The bounds of no arbitrage hold even in markets too wild for either method.
    let most = at_least(strike_leg, strike);
    at_least(at_least(european, at_most(price, most)), strike - spot)
}
