//! The volatility that a market price implies.

use implied_vol::{DefaultSpecialFn, ImpliedBlackVolatility};
use var_numerics::roots::bracketed_root;

use super::{Right, Style, VOLATILITY, Vanilla};
use crate::forward::{CURVE, DIVIDEND, UNDERLYING};
use crate::terms::Range;
use crate::{InstrumentError, Scenarios};

/// The range of `σ √T` that is searched. At its ends a price is at its bounds.
const LEAST_DEVIATION: f64 = 1e-14;
const MOST_DEVIATION: f64 = 100.0;

/// Prices that differ by less than this share of the strike are the same.
const TOLERANCE: f64 = 1e-12;

/// What today's volatility must be multiplied by for `option` to be worth `price`.
pub(super) fn scale(
    option: &Vanilla,
    price: f64,
    today: &Scenarios<'_>,
) -> Result<f64, InstrumentError> {
    let quoted = today.today(VOLATILITY);
    Range::Positive.check("vol", quoted)?;
    let years = today.years_to(option.forward.expiry);
    let quoted = 0.01 * quoted * years.sqrt();
    let worth_at = |deviation: f64| {
        let mut worth = [f64::NAN];
        option.values_at(deviation / quoted, today, &mut worth);
        worth[0]
    };

    let tolerance = TOLERANCE * option.forward.strike;
    if (worth_at(quoted) - price).abs() <= tolerance {
        return Ok(1.0);
    }
    let least = worth_at(LEAST_DEVIATION);
    let most = worth_at(MOST_DEVIATION);
    let arbitrage = InstrumentError::Arbitrage { price, least, most };
    if !(least - tolerance..most).contains(&price) {
        return Err(arbitrage);
    }

    // With a trace of time value, one volatility matches: the highest of those that nearly do.
    let price = price.max(least + tolerance);
    let deviation = match option.style {
        Style::European => european_deviation(option, price, today),
        Style::American => {
            let excess = |log: f64| worth_at(log.exp()) - price;
            bracketed_root(excess, LEAST_DEVIATION.ln(), MOST_DEVIATION.ln()).map(f64::exp)
        }
    };
    let scale = deviation.map(|deviation| deviation / quoted);
    scale.filter(|scale| scale.is_finite()).ok_or(arbitrage)
}

/// By Jäckel's method. Given both legs as they are worth now, it needs no rates or time.
fn european_deviation(option: &Vanilla, price: f64, today: &Scenarios<'_>) -> Option<f64> {
    let years = today.years_to(option.forward.expiry);
    let discount = |factor| today.todays_curve(factor).discounts(years).next();
    ImpliedBlackVolatility::builder()
        .option_price(price)
        .forward(today.today(UNDERLYING) * discount(DIVIDEND)?)
        .strike(option.forward.strike * discount(CURVE)?)
        .expiry(1.0)
        .is_call(option.right == Right::Call)
        .build()?
        .calculate::<DefaultSpecialFn>()
}
