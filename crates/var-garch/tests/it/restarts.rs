//! How often a search from a random start finds a better maximum than the default fit.
//!
//! With `--nocapture` these print the figures of `docs/validation.md`.

use var_garch::{Fit, Model};
use var_numerics::Random;
use var_returns::Returns;

use crate::data::{currency, market, model};

const RESTARTS: usize = 5;
/// A fit that is more than this below another's log-likelihood has missed it.
const MISS: f64 = 0.01;

fn series() -> Vec<Returns> {
    let rates = "USD JPY GBP CHF SEK NOK CAD AUD ZAR".split(' ');
    let markets = "DAX FTSE HSI SSEC BRENT GOLD".split(' ');
    let stocks = "AA AXP BA BAC C CAT CVX DD DIS GE GM HD HPQ IBM INTC JNJ JPM AIG KO MCD MMM MRK \
        MSFT PFE PG T UTX VZ WMT XOM";
    let stocks = stocks.split(' ').map(|it| market("dji30ret.csv", it));
    let markets = markets.map(|it| market("markets.csv", it));
    rates.map(currency).chain(markets).chain(stocks).collect()
}

fn random_window<'a>(all: &'a [Returns], days: usize, random: &mut Random) -> &'a [f64] {
    let returns = all[random.index(all.len())].values();
    &returns[random.index(returns.len() - days)..][..days]
}

/// A model with a start drawn from the whole range of its parameters, for returns of `variance`.
fn from_random_start(name: &str, variance: f64, random: &mut Random) -> Model {
    let mut u = || random.uniform();
    let kept = if u() < 0.6 {
        1.0 - 1e-3_f64.powf(u())
    } else {
        u()
    };
    let news = kept * 0.4 * u() * u();
    let omega = variance * (1.0 - kept);
    let memory = kept - news;
    let share = u();
    let start = match name {
        "garch" => vec![omega, news, memory],
        "garch-t" => vec![omega, news, memory, 3.0 + 20.0 * share * share],
        "garch(2,1)" => vec![omega, share * news, (1.0 - share) * news, memory],
        "gjr" => vec![omega, share * news, 2.0 * (1.0 - share) * news, memory],
        "ngarch" => {
            let gamma = 4.0 * (share - 0.5);
            vec![omega, news / (1.0 + gamma * gamma), gamma, memory]
        }
        "component" => vec![omega, kept, 0.5 * news * u(), news, share * memory],
        "egarch" => {
            let beta = if share < 0.3 { -kept } else { kept };
            vec![
                variance.ln() * (1.0 - beta),
                0.5 * u() * u(),
                0.4 * (u() - 0.5),
                beta,
            ]
        }
        _ => {
            let delta = 0.1 * 40.0_f64.powf(share);
            let omega = variance.powf(delta / 2.0) * (1.0 - kept);
            vec![omega, news, 1.9 * (u() - 0.5), memory, delta]
        }
    };
    let names = model(name).parameter_names().unwrap();
    let starts = names.iter().zip(start);
    starts.fold(model(name), |model, (name, value)| {
        model.start_at(name, value)
    })
}

#[test]
#[ignore = "needs the market data in VAR_CORE_DATA"]
fn default_fits_seldom_miss_the_best_maximum() {
    let all = series();
    for (name, windows, most) in [
        ("garch", 8000, 16),
        ("garch-t", 8000, 16),
        ("gjr", 2000, 4),
        ("ngarch", 800, 8),
        ("garch(2,1)", 800, 8),
        ("component", 400, 8),
        ("aparch", 800, 7),
        ("egarch", 800, 7),
    ] {
        let mut random = Random::seeded(1);
        let is_missed = |_: &usize| {
            let window = random_window(&all, 250 * (1 + random.index(4)), &mut random);
            let variance = window.iter().map(|r| r * r).sum::<f64>() / window.len() as f64;
            let reached = |model: Model| {
                let fit = model.fit(window).ok().filter(Fit::converged);
                fit.map_or(f64::NEG_INFINITY, |fit| fit.log_likelihood())
            };
            let others = [(); RESTARTS].map(|()| from_random_start(name, variance, &mut random));
            let own = reached(model(name));
            others.into_iter().any(|other| reached(other) > own + MISS)
        };
        let misses = (0..windows).filter(is_missed).count();
        println!("{name} misses {misses} of {windows}");
        assert!(misses <= most, "{name}: {misses}");
    }
}

#[test]
#[ignore = "needs the market data in VAR_CORE_DATA"]
fn daily_refits_seldom_trail_a_cold_fit() {
    const RUNS: usize = 300;
    let all = series();
    for name in ["garch", "garch-t"] {
        let (model, mut random) = (model(name), Random::seeded(1));
        let mut gaps = Vec::new();
        for _ in 0..RUNS {
            let mut tracker = model.tracker();
            for (day, window) in random_window(&all, 1249, &mut random)
                .windows(1000)
                .enumerate()
            {
                let rolled = tracker.refit(window);
                if day % 25 == 24 {
                    let both = model.fit(window).ok().zip(rolled.ok());
                    gaps.extend(both.map(|(cold, it)| cold.log_likelihood() - it.log_likelihood()));
                }
            }
        }
        let misses = gaps.iter().filter(|&&gap| gap > MISS).count();
        let worst = gaps.iter().copied().fold(0.0, f64::max);
        println!(
            "{name} trails on {misses} of {} days, by at most {worst:.2}",
            gaps.len()
        );
        assert!(gaps.len() > 9 * RUNS && 200 * misses < gaps.len(), "{name}");
    }
}
