//! Forecasts made plainly, with no model of the library.

use var_backtest::Forecasts;
use var_distributions::Law;
use var_numerics::Random;
use var_numerics::special::normal_quantile;
use var_returns::{Date, Level, Tail};

pub(crate) fn level(p: f64) -> Level {
    Level::tail_probability(p).unwrap()
}

/// Normal forecasts with mean 0 and these `scales`.
pub(crate) fn normal(name: &str, returns: &[f64], scales: &[f64], p: f64, tail: Tail) -> Forecasts {
    let unit = Law::normal().upper_tail(p).unwrap();
    let var: Vec<f64> = scales.iter().map(|scale| scale * unit.quantile).collect();
    Forecasts::new(name, returns, &var, level(p), tail)
        .and_then(|f| f.with_es(scales.iter().map(|scale| scale * unit.mean)))
        .and_then(|f| f.with_law(&Law::normal(), &vec![0.0; var.len()], scales))
        .unwrap()
}

/// The dates and percent log returns of a file whose first columns are date and price.
pub(crate) fn percent_returns(path: &str) -> (Vec<Date>, Vec<f64>) {
    let file = std::fs::read_to_string(path).unwrap();
    let rows = file.lines().skip(1).map(|line| {
        let cells: Vec<&str> = line.split(',').collect();
        (cells[0].parse().unwrap(), cells[1].parse().unwrap())
    });
    let rows: Vec<(Date, f64)> = rows.collect();
    let pairs = rows.windows(2);
    pairs
        .map(|pair| (pair[1].0, 100.0 * (pair[1].1 / pair[0].1).ln()))
        .unzip()
}

/// The EWMA standard deviation for each day after the first `window`.
pub(crate) fn ewma_scales(returns: &[f64], decay: f64, window: usize) -> Vec<f64> {
    let squares = returns[..window].iter().map(|value| value * value);
    let (mut variance, mut scales) = (squares.sum::<f64>() / window as f64, Vec::new());
    for value in returns {
        scales.push(variance.sqrt());
        variance = decay * variance + (1.0 - decay) * value * value;
    }
    scales.split_off(window)
}

/// EWMA forecasts of the dollar's percent log returns, after the first 1000.
pub(crate) fn dollar(decay: f64, p: f64) -> Forecasts {
    let (dates, returns) = percent_returns(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../../examples/data/ecb_eur_fx.csv"
    ));
    let (name, scales) = (format!("ewma({decay})"), ewma_scales(&returns, decay, 1000));
    let forecasts = normal(&name, &returns[1000..], &scales, p, Tail::Left);
    forecasts.with_dates(&dates[1000..]).unwrap()
}

/// A constant VaR of 1 with exceptions on just these days.
pub(crate) fn with_hits(days: usize, p: f64, is_hit: impl Fn(usize) -> bool) -> Forecasts {
    let returns: Vec<f64> = (0..days)
        .map(|day| if is_hit(day) { -2.0 } else { 0.5 })
        .collect();
    Forecasts::new("hits", &returns, &vec![1.0; days], level(p), Tail::Left).unwrap()
}

/// 95% forecasts of the same 2000 standard normal returns, which take their scale to be `scale`.
pub(crate) fn flat(name: &str, scale: f64) -> Forecasts {
    let mut random = Random::seeded(2);
    // Evenly spread quantiles in random order, so that a scale of 1 has just the right level.
    let quantile = |rank| normal_quantile((f64::from(rank) + 0.5) / 2000.0);
    let mut returns: Vec<f64> = (0..2000).map(quantile).collect();
    for last in 1..returns.len() {
        returns.swap(last, random.index(last + 1));
    }
    normal(name, &returns, &[scale; 2000], 0.05, Tail::Left)
}
