//! Boman (2019): CCC, DCC and GO-GARCH over 1, 5 and 10 days, and where a portfolio's risk lies.
//!
//! It takes the data options of `fit`, and holds every column in equal weights unless told otherwise:
//! `cargo run --release --example boman -- prices.csv`. Boman used portfolios of five stocks.

use var_core::prelude::*;
use var_examples::Data;

const TESTED_DAYS: usize = 1000;

fn main() -> anyhow::Result<()> {
    let Data { panel, portfolio } = var_examples::portfolio_from_arguments()?;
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
        .run_portfolio(&panel, &portfolio)?;
    study.notes().iter().for_each(|note| eprintln!("{note}"));
    println!("{}", study.test(&[&Kupiec, &ConditionalCoverage]));

    // The components add up to the portfolio's VaR.
    let holdings = portfolio.holdings(&panel)?;
    let parts =
        PortfolioRisk::new(&fit).contributions(holdings.latest(), levels[0], Tail::Left, 1)?;
    println!(
        "\nTomorrow's 99% VaR under DCC is {:.4}, of which:",
        parts.total.var()
    );
    for asset in parts.assets {
        println!("{:>8} {:7.4}", asset.name, asset.component_var);
    }
    Ok(())
}
