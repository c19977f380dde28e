//! Lee (2005): does modelling the assets beat modelling the portfolio's own return?
//!
//! It takes the data options of `fit`, and holds every column in equal weights unless told otherwise:
//! `cargo run --release --example lee -- prices.csv`. Lee used 30 Dow stocks.

use var_core::prelude::*;
use var_examples::Data;

fn main() -> anyhow::Result<()> {
    let Data { panel, portfolio } = var_examples::portfolio_from_arguments()?;

    // How many lags do the correlations need, and how far do they move?
    let fit = Dcc::new(2, 2).select_order(&panel)?;
    println!("{fit}");
    let averages = fit.average_correlations()?;
    let least = averages.iter().copied().fold(1.0, f64::min);
    let greatest = averages.iter().copied().fold(-1.0, f64::max);
    println!("The average correlation ranges from {least:.2} to {greatest:.2}.\n");

    // The first five models see only the portfolio's return, the last two its assets.
    let study = Rolling::window(1000)
        .tails([Tail::Left, Tail::Right])
        .model(MovingAverage::default())
        .model(Ewma::default())
        .model(Historical::default())
        .model(Garch::new(1, 1))
        .model(Garch::new(1, 1).errors(StudentT::estimated()))
        .model(Dcc::new(1, 1))
        .model(OGarch::default())
        .run_portfolio(&panel, &portfolio)?;
    study.notes().iter().for_each(|note| eprintln!("{note}"));

    // Lee asks for the right number of exceptions, and for no clusters of them.
    println!("{}", study.test(&[&Kupiec, &Runs]));
    Ok(())
}
