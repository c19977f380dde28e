//! The 22 VaR estimators of Burns (2002), "The Quality of Value at Risk via Univariate GARCH".
//!
//! `cargo run --release --example burns [FILE [FROM TO]]`
//!
//! With no file it runs on the dollar's euro rate. Burns used the S&P 500 from 1931-04-18 to
//! 2000-12-29.

use anyhow::Result;
use var_core::backtest::{Candidate, DynamicQuantile, Kupiec, LjungBox, Rolling};
use var_core::distributions::StudentT;
use var_core::garch::{Component, Ewma, Garch, IntoModel, Mean, Model, MovingAverage, Weights};
use var_core::quantile::{Fhs, Historical, IntoScaleModel};
use var_core::returns::files::CsvReader;
use var_core::returns::{Date, Level, Prices, Returns};

fn main() -> Result<()> {
    // Whatever its own window, every estimator is tested on the days after the first 2000.
    let mut rolling = Rolling::window(2000)
        .refit(10)
        .levels([Level::confidence(0.99)?, Level::confidence(0.95)?])
        .horizons([1, 10]);

    // Four simple volatilities under three laws. They reach 10 days by the root of time.
    let smoothed = [0.95, 0.97, 0.99].map(|decay| Model::new(Ewma::new(decay)));
    for model in smoothed.into_iter().chain([MovingAverage::new(500).into()]) {
        let with_t = [10.0, 5.0].map(|nu| model.clone().errors(StudentT::fixed(nu)));
        rolling = rolling.model(model).models(with_t);
    }

    // Historical simulation, which uses overlapping 10-day returns.
    rolling = rolling.models([500, 1000, 2000].map(Historical::last));

    // Two GARCH models on two windows, with 5000 paths drawn from their residuals.
    let component = Component::new().errors(StudentT::estimated());
    for model in [Garch::new(1, 1).into(), component.clone()] {
        let model = model.mean(Mean::constant()).quantile(Fhs::default());
        let short = Candidate::new(model.clone()).window(1000);
        rolling = rolling.candidate(short).model(model);
    }

    // Then an AR term kept at 0 or above, recent days weighted up in the fit, and in the draws too.
    let ar = component.mean(Mean::ar(1)).bound("ar1", 0.0, 0.9999);
    let weighted = ar.clone().weights(Weights::linear(1.0, 3.0));
    let doubly = weighted.clone().quantile(Fhs::time_weighted(3.0)?);
    let study = rolling
        .model(ar.quantile(Fhs::default()))
        .candidate(Candidate::new(weighted.quantile(Fhs::default())).label("weighted"))
        .candidate(Candidate::new(doubly).label("doubly weighted"))
        .run(&returns()?)?;

    // Is the level right, is it steady through time, and can exceptions be foreseen?
    let scores = study.test(&[&Kupiec, &LjungBox::new(15)?, &DynamicQuantile::burns()]);
    println!("{scores}");
    for note in study.notes() {
        eprintln!("{note}");
    }
    Ok(())
}

fn returns() -> Result<Returns> {
    let mut arguments = std::env::args().skip(1);
    let prices = match arguments.next() {
        Some(file) => Prices::read_csv(file)?,
        None => {
            let rates = include_str!("../data/ecb_eur_fx.csv");
            CsvReader::new().column("USD").parse(rates)?.data
        }
    };
    let mut date = || {
        arguments
            .next()
            .map(|text| text.parse::<Date>())
            .transpose()
    };
    Ok(prices
        .log_returns()?
        .in_percent()?
        .between(date()?, date()?)?)
}
