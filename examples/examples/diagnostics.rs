//! Looks at a series, chooses a model for it and checks what the model leaves unexplained.
//!
//! It takes the data options of `fit`: `cargo run --release --example diagnostics -- prices.csv`.

use var_core::garch::likelihood_ratio;
use var_core::prelude::*;
use var_core::returns::statistics::{self, DickeyFuller, Summary};

fn main() -> anyhow::Result<()> {
    let returns = var_examples::returns_from_arguments()?;

    // Small p-values in the last two say that tails are fat and that volatility clusters.
    println!("{}\n", Summary::of(&returns)?);
    println!("Unit root     {}", DickeyFuller::new().test(&returns)?.test);
    println!("Ljung-Box     {}", statistics::ljung_box(&returns, 10)?);
    println!("Jarque-Bera   {}", statistics::jarque_bera(&returns)?);
    println!("ARCH-LM       {}\n", statistics::arch_lm(&returns, 10)?);

    // BIC charges more than AIC for each parameter, so it prefers the smaller model.
    let t = StudentT::estimated();
    let candidates = [
        Garch::new(1, 1).errors(Normal),
        Garch::new(1, 1).errors(t),
        Garch::new(1, 1).errors(Ged::estimated()),
        Gjr::new(1, 1).errors(t),
        Gjr::new(1, 1).errors(SkewT::estimated()),
        Egarch::new(1, 1).errors(t),
    ];
    let selection = Criterion::Bic.select(&returns, candidates)?;
    println!("{:<14}{:>12}{:>12}", "model", "AIC", "BIC");
    for fit in selection.fits() {
        println!("{:<14}{:>12.2}{:>12.2}", fit.model(), fit.aic(), fit.bic());
    }
    for (model, error) in selection.failures() {
        println!("{model:<14}{error}");
    }

    let orders = Criterion::Bic.select_order(&returns, 2, 2, |p, q| Garch::new(p, q).errors(t))?;
    println!("\nBest order up to (2,2): {}", orders.best().model());

    // GJR is GARCH with one more parameter, so a likelihood ratio says whether that one matters.
    let symmetric = Garch::new(1, 1).errors(t).fit(&returns)?;
    let asymmetric = Gjr::new(1, 1).errors(t).fit(&returns)?;
    println!("Leverage: {}", likelihood_ratio(&symmetric, &asymmetric)?);

    // The summary tests the standardised residuals, where a good model leaves no clustering.
    let best = selection.best();
    println!("\n{best}");
    let shocks = [-2.0, 0.0, 2.0];
    for (shock, variance) in shocks.iter().zip(best.news_impact(&shocks)?) {
        println!(
            "After a shock of {shock:+}, volatility is {:.3}",
            variance.sqrt()
        );
    }
    Ok(())
}
