//! Risk beyond one day: the term structure, four ways to ten days, and an option revalued on
//! simulated paths.

use var_core::numerics::special::normal_cdf;
use var_core::prelude::*;
use var_core::quantile::{RiskDistribution, Sample};

const DAYS: usize = 10;

fn main() -> var_core::Result<()> {
    let prices = PricePanel::read_csv(var_examples::RATES)?.column("USD")?;
    let returns = prices.log_returns()?.in_percent()?;
    let level = Level::confidence(0.99)?;

    // One simulation serves every day and level, and reports its own Monte Carlo error.
    let model = Gjr::new(1, 1).quantile(Fhs::default());
    let fitted = model.fit(&returns)?.seed(1);
    let levels = [Level::confidence(0.95)?, level];
    println!("{}", fitted.term_structure(&levels, Tail::Left, DAYS)?);

    // Scaling by the root of time ignores that volatility returns to its long-run level.
    for method in [
        HorizonMethod::RootTime,
        HorizonMethod::SummedVariance,
        HorizonMethod::Overlapping,
        HorizonMethod::Simulated(50_000),
    ] {
        let fitted = model.clone().horizon_method(method).fit(&returns)?;
        let risk = fitted.forecast(DAYS)?.risk(level, Tail::Left)?;
        println!("{:<30}{risk}", fitted.name());
    }

    // An option is not linear in the return, so its risk comes from its value on each path.
    let spot = prices.values()[prices.len() - 1];
    let put = |rate: f64, days_left: usize| put_price(rate, spot, 0.08, days_left as f64 / 252.0);
    let paths = fitted.paths(DAYS, 20_000)?;
    let profits = paths.outer_iter().map(|path| {
        let rate = spot * (path.sum() / 100.0).exp();
        1e6 * (put(spot, 63) - put(rate, 63 - DAYS))
    });
    let risk = Sample::new(profits.collect::<Vec<_>>())?.risk(level, Tail::Left)?;
    println!("\nA three-month put sold on a million euros, in dollars over {DAYS} days: {risk}");
    Ok(())
}

/// Black and Scholes's price, with no interest in either currency.
fn put_price(spot: f64, strike: f64, volatility: f64, years: f64) -> f64 {
    let deviation = volatility * years.sqrt();
    let d = (spot / strike).ln() / deviation + deviation / 2.0;
    strike * normal_cdf(deviation - d) - spot * normal_cdf(-d)
}
