//! Boman (2019): CCC, DCC and GO-GARCH over 1, 5 and 10 days, and where a portfolio's risk lies.
//!
//! `cargo run --release --example boman [FILE]`
//!
//! It holds every column of a file of prices in equal weights: by default, five of the shipped
//! exchange rates. Boman used portfolios of five stocks.

use var_core::backtest::{ConditionalCoverage, Kupiec, Rolling};
use var_core::multivariate::{Ccc, Dcc, GoGarch};
use var_core::quantile::PortfolioRisk;
use var_core::returns::{Level, Portfolio, PricePanel, Tail};

const TESTED_DAYS: usize = 1000;

fn main() -> anyhow::Result<()> {
    let prices = match std::env::args().nth(1) {
        Some(file) => PricePanel::read_csv(file)?,
        None => PricePanel::read_csv(concat!(env!("CARGO_MANIFEST_DIR"), "/data/ecb_eur_fx.csv"))?
            .select(["USD", "JPY", "GBP", "SEK", "NOK"])?,
    };
    let panel = prices.log_returns()?.in_percent()?;
    let levels = [Level::confidence(0.99)?, Level::confidence(0.95)?];

    // If correlations were constant, CCC would be enough.
    let fit = Dcc::new(1, 1).fit(&panel)?;
    println!("{fit}");
    println!(
        "Constant correlation has a p-value of {:.4}.\n",
        fit.constancy_test(5)?.p_value
    );

    // Beyond one day each model simulates the assets jointly.
    let window = panel.len().saturating_sub(TESTED_DAYS).max(panel.len() / 2);
    let study = Rolling::window(window)
        .refit(20)
        .levels(levels)
        .horizons([1, 5, 10])
        .model(Ccc::default())
        .model(Dcc::new(1, 1))
        .model(GoGarch::default())
        .run_portfolio(&panel, &Portfolio::equal())?;
    study.notes().iter().for_each(|note| eprintln!("{note}"));
    println!("{}", study.test(&[&Kupiec, &ConditionalCoverage]));

    // The components add up to the portfolio's VaR.
    let weights = vec![1.0 / panel.assets() as f64; panel.assets()];
    let parts = PortfolioRisk::new(&fit).contributions(&weights, levels[0], Tail::Left, 1)?;
    println!(
        "\nTomorrow's 99% VaR under DCC is {:.3}%, of which:",
        parts.total.var()
    );
    for asset in parts.assets {
        println!("{:>8} {:6.3}", asset.name, asset.component_var);
    }
    Ok(())
}
