//! The returns and models that the tests share.

use std::path::PathBuf;
use std::sync::Arc;

use var_distributions::named;
use var_garch::{
    Aparch, Component, Egarch, Ewma, Garch, Gjr, Igarch, Mean, Model, MovingAverage, Ngarch,
    Regressors, VolatilityModel,
};
use var_returns::files::CsvReader;
use var_returns::{Prices, Returns};

pub(crate) fn in_repository(path: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR"))
        .join("../..")
        .join(path)
}

pub(crate) fn market_file(name: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("VAR_CORE_DATA").expect("VAR_CORE_DATA names the market data"))
        .join(name)
}

fn percent_log_returns(prices: &Prices) -> Returns {
    prices.log_returns().unwrap().in_percent().unwrap()
}

pub(crate) fn currency(column: &str) -> Returns {
    let path = in_repository("examples/data/ecb_eur_fx.csv");
    percent_log_returns(&CsvReader::new().column(column).read(path).unwrap().data)
}

/// A column of the market data as percent returns.
pub(crate) fn market(file: &str, column: &str) -> Returns {
    let (reader, path) = (CsvReader::new().column(column), market_file(file));
    match file {
        "dmbp.csv" | "nikkei.csv" => reader.read(path).unwrap().data,
        "dji30ret.csv" => {
            let fractions = reader.read::<Returns>(path).unwrap().data;
            let percent =
                Returns::new(fractions.values().iter().map(|value| 100.0 * value)).unwrap();
            percent
                .with_dates(fractions.dates().unwrap().to_vec())
                .unwrap()
        }
        _ => percent_log_returns(&reader.read(path).unwrap().data),
    }
}

pub(crate) const LAWS: [&str; 8] = ["normal", "t", "skewt", "ged", "skewged", "jsu", "nig", "gh"];

pub(crate) fn volatilities() -> Vec<Arc<dyn VolatilityModel>> {
    vec![
        Arc::new(Garch::new(1, 1)),
        Arc::new(Gjr::new(1, 1)),
        Arc::new(Egarch::new(1, 1)),
        Arc::new(Aparch::new(1, 1)),
        Arc::new(Igarch::new()),
        Arc::new(Ngarch::new()),
        Arc::new(Component::new()),
        Arc::new(Garch::arch(3)),
        Arc::new(Ewma::estimated()),
        Arc::new(Ewma::default()),
        Arc::new(MovingAverage::default()),
        Arc::new(MovingAverage::new(100)),
        Arc::new(Garch::new(2, 1)),
        Arc::new(Garch::new(1, 2)),
        Arc::new(Gjr::new(2, 1)),
        Arc::new(Gjr::new(2, 2)),
        Arc::new(Egarch::new(2, 1)),
        Arc::new(Egarch::new(2, 2)),
        Arc::new(Aparch::new(2, 1)),
        Arc::new(Aparch::new(2, 2)),
        Arc::new(var_garch::Cascade),
    ]
}

/// The model called `volatility-law`.
pub(crate) fn model(name: &str) -> Model {
    let (volatility, law) = name.split_once('-').unwrap_or((name, "normal"));
    Model::from_shared(
        volatilities()
            .into_iter()
            .find(|v| v.name() == volatility)
            .unwrap(),
        named(law).unwrap(),
    )
}

/// A noisy measure of each day's variance, as a realised one is.
pub(crate) fn measure(returns: &[f64]) -> Vec<f64> {
    let (mut random, mut level) = (var_numerics::Random::seeded(5), 0.3);
    let mut of_day = |day: usize| {
        // It knows a little of the next return, so that a model has a use for it.
        let next = returns.get(day + 1).unwrap_or(&returns[day]);
        level = 0.8 * level + 0.18 * returns[day].powi(2) + 0.02 * next * next;
        level * (0.3 * random.normal()).exp()
    };
    (0..returns.len()).map(&mut of_day).collect()
}

/// A variable that is 1 on every fifth day.
pub(crate) fn weekly(name: &str, rows: usize) -> Regressors {
    Regressors::new().with(name, (0..rows).map(|day| f64::from(day % 5 == 0)))
}

pub(crate) fn means(rows: usize) -> [Mean; 6] {
    [
        Mean::zero(),
        Mean::constant(),
        Mean::ar(2),
        Mean::arma(1, 1),
        Mean::in_mean(),
        Mean::ar(1).with_regressors(weekly("weekday", rows)),
    ]
}
