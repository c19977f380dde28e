//! Iorgulescu's (2008) grid: each volatility model with each way to a quantile. The methods on one
//! volatility model share its fit.
//!
//! It takes the data options of `fit`: `cargo run --release --example iorgulescu -- prices.csv`.

use var_core::prelude::*;
use var_core::quantile::ParetoTail;

fn main() -> anyhow::Result<()> {
    let returns = var_examples::returns_from_arguments()?;

    // Volatility explains only part of the fat tails. The methods differ on what is left.
    let fit = Garch::new(1, 1).fit(&returns)?;
    let residuals = fit.standardised_residuals();
    let laws = [
        LawEstimator::new(StudentT::estimated()),
        LawEstimator::new(Nig::estimated()),
        LawEstimator::new(Gh::estimated()),
    ];
    for law in &laws {
        println!("{}\n", law.fit(residuals)?);
    }
    let tail = ParetoTail::fit(residuals, Tail::Left, 0.05)?;
    let (threshold, shape) = (tail.threshold(), tail.shape());
    println!("Beyond {threshold:.3} deviations, losses have a Pareto tail of shape {shape:.3}.\n");

    let volatilities: [Model; 3] = [
        Ewma::default().into(),
        Garch::new(1, 1).into(),
        Gjr::new(1, 1).into(),
    ];
    let mut rolling = Rolling::window(1000).refit(10).model(Historical::default());
    for volatility in volatilities {
        let normal = Filtered::new(volatility);
        rolling = rolling
            .model(normal.clone())
            .models(laws.clone().map(|law| normal.clone().quantile(law)))
            .model(normal.clone().quantile(Fhs::default()))
            .model(normal.clone().quantile(CornishFisher))
            .model(normal.quantile(Evt::default()));
    }
    let study = rolling.run(&returns)?;
    study.notes().iter().for_each(|note| eprintln!("{note}"));

    let criteria = Criteria::default().report(&[&ShortfallRatio]);
    println!("{}", criteria.compare(study.forecasts())?);
    Ok(())
}
