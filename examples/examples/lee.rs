//! Lee (2005): does modelling the assets beat modelling the portfolio's own return?
//!
//! `cargo run --release --example lee [FILE [returns]]`
//!
//! It holds every column in equal weights: by default, the shipped exchange rates. A file holds
//! prices unless `returns` follows its name. Lee used 30 Dow stocks.

use var_core::backtest::{Kupiec, Rolling, Runs};
use var_core::distributions::StudentT;
use var_core::garch::{Ewma, Garch, IntoModel, MovingAverage};
use var_core::multivariate::{Dcc, OGarch};
use var_core::quantile::Historical;
use var_core::returns::{Portfolio, PricePanel, ReturnPanel, Tail};

const RATES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/data/ecb_eur_fx.csv");

fn main() -> anyhow::Result<()> {
    let mut arguments = std::env::args().skip(1);
    let file = arguments.next().unwrap_or(RATES.into());
    let panel = match arguments.next().as_deref() {
        None => PricePanel::read_csv(file)?.log_returns()?.in_percent()?,
        Some("returns") => ReturnPanel::read_csv(file)?,
        Some(other) => anyhow::bail!("only `returns` may follow the file, not `{other}`"),
    };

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
        .run_portfolio(&panel, &Portfolio::equal())?;
    study.notes().iter().for_each(|note| eprintln!("{note}"));

    // Lee asks for the right number of exceptions, and for no clusters of them.
    println!("{}", study.test(&[&Kupiec, &Runs]));
    Ok(())
}
