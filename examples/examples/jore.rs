//! Jore's (2013) question: which volatility model and law give the best one-day VaR, and does the
//! answer change in a crisis? Every model is refitted every day.
//!
//! It takes the data options of `fit`: `cargo run --release --example jore -- prices.csv`.

use anyhow::Context;
use var_core::prelude::*;

const WINDOW: usize = 1000;

fn main() -> anyhow::Result<()> {
    let returns = var_examples::returns_from_arguments()?;

    let mut names = Vec::from(["hs", "ma", "ewma"].map(String::from));
    for volatility in ["arch(1)", "garch", "egarch", "gjr", "aparch"] {
        names.extend(["normal", "t", "skewt"].map(|law| format!("{volatility}-{law}")));
    }
    let models: Result<Vec<NamedModel>, _> = names.iter().map(|name| name.parse()).collect();
    let study = Rolling::window(WINDOW).models(models?).run(&returns)?;
    study.notes().iter().for_each(|note| eprintln!("{note}"));

    // The crisis is the most volatile stretch of up to 500 test days, and the calm the least.
    let tested = &returns.values()[WINDOW..];
    let days = tested.len().div_ceil(3).min(500);
    let energy = |start: &usize| tested[*start..][..days].iter().map(|r| r * r).sum::<f64>();
    let by_energy = |a: &usize, b: &usize| energy(a).total_cmp(&energy(b));
    let starts = 0..=tested.len() - days;
    let crisis = starts.clone().max_by(by_energy).context("no test days")?;
    let calm = starts.min_by(by_energy).context("no test days")?;

    let mut criteria = Criteria::default().report(&[&Independence]);
    for (name, start) in [("crisis", WINDOW + crisis), ("calm", WINDOW + calm)] {
        let name = match returns.dates() {
            Some(dates) => format!("{name}, {} to {}", dates[start], dates[start + days - 1]),
            None => name.into(),
        };
        criteria = criteria.period_by_position(name, start..start + days);
    }
    println!("{}", criteria.compare(study.forecasts())?);
    Ok(())
}
