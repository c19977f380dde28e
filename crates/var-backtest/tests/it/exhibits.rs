//! Burns's (2002) tests of the 1-day 5% VaR of the S&P 500, 1931 to 2000.

use var_backtest::*;
use var_quantile::Historical;
use var_returns::{Date, Returns, Tail};

use crate::fixtures::{ewma_scales, level, normal, percent_returns};

const WARM_UP: usize = 2000;

fn sp500() -> (Vec<Date>, Vec<f64>) {
    let folder = std::env::var("VAR_CORE_DATA").expect("VAR_CORE_DATA names the market data");
    let (dates, returns) = percent_returns(&format!("{folder}/sp500.csv"));
    let period = Date::constant(1931, 4, 18)..=Date::constant(2000, 12, 29);
    let days = dates.into_iter().zip(returns);
    days.filter(|(date, _)| period.contains(date)).unzip()
}

/// Ljung-Box at 5, 15 and 50 lags, and the dynamic quantile statistic with its 11 regressors.
fn statistics(forecasts: &Forecasts) -> [f64; 4] {
    let regression = DynamicQuantile::burns().run(forecasts).unwrap();
    assert_eq!(regression.number("degrees_of_freedom"), Some(11.0));
    let [a, b, c] = [5, 15, 50].map(|lags| LjungBox::new(lags).unwrap().run(forecasts).unwrap());
    [a, b, c, regression].map(|outcome| outcome.statistic().unwrap())
}

#[track_caller]
fn near(forecasts: &Forecasts, published: [f64; 4]) {
    let found = statistics(forecasts);
    let close = found
        .iter()
        .zip(published)
        .all(|(found, published)| (found / published - 1.0).abs() < 0.15);
    assert!(close, "{}: {found:?}", forecasts.name());
}

#[test]
#[ignore = "needs the market data in VAR_CORE_DATA"]
fn exponential_smoothing_is_near_the_published_statistics() {
    let (dates, returns) = sp500();
    for (decay, published) in [
        (0.95, [124.0, 149.0, 196.0, 131.0]),
        (0.97, [157.0, 209.0, 254.0, 139.0]),
        (0.99, [265.0, 424.0, 540.0, 243.0]),
    ] {
        let scales = ewma_scales(&returns, decay, WARM_UP);
        let forecasts = normal("ewma", &returns[WARM_UP..], &scales, 0.05, Tail::Left);
        near(&forecasts.with_dates(&dates[WARM_UP..]).unwrap(), published);
    }
}

/// The forecasts of each model of `rolling`, refitted every 10 days.
fn run(rolling: Rolling) -> Vec<Forecasts> {
    let (dates, returns) = sp500();
    let returns = Returns::from_series(&returns)
        .unwrap()
        .with_dates(dates)
        .unwrap();
    let study = rolling
        .refit(10)
        .levels([level(0.05)])
        .run(&returns)
        .unwrap();
    study.forecasts().cloned().collect()
}

#[test]
#[ignore = "needs the market data in VAR_CORE_DATA"]
fn historical_simulation_is_near_the_published_statistics() {
    let models = run(Rolling::window(WARM_UP).models([500, 1000, 2000].map(Historical::last)));
    near(&models[0], [342.0, 646.0, 1029.0, 390.0]);
    near(&models[1], [433.0, 927.0, 1616.0, 522.0]);
    near(&models[2], [444.0, 934.0, 1770.0, 548.0]);
}
