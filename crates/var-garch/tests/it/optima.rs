//! Fits reach the best optimum, cold and rolling, and larger models never do worse.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use var_garch::{
    Figarch, Fit, FitWarning, Gas, Har, Inputs, Mean, Model, ModelError, RealisedGarch,
    VolatilityModel,
};
use var_returns::Returns;

use crate::data::{
    LAWS, currency, in_repository, market, market_file, means, measure, model, volatilities,
};

/// A window of real returns with the best likelihood known for one model.
struct HardFit {
    series: Returns,
    first: usize,
    length: usize,
    model: String,
    best: f64,
}

impl HardFit {
    fn window(&self, days_earlier: usize) -> &[f64] {
        &self.series.values()[self.first - days_earlier..][..self.length]
    }
}

/// The cases on the euro rates, which are shipped.
fn shipped_fits() -> Vec<HardFit> {
    read_fits(&in_repository("testdata/hard-fits.csv"), 175)
}

fn hard_fits() -> Vec<HardFit> {
    read_fits(&market_file("../reference/hard-fits.csv"), 961)
}

fn read_fits(path: &Path, count: usize) -> Vec<HardFit> {
    let table = std::fs::read_to_string(path).unwrap();
    assert_eq!(table.lines().count(), 1 + count);
    let mut columns = HashMap::new();
    let row = |line: &str| {
        let cells: Vec<&str> = line.split(',').collect();
        let series: &Returns =
            columns
                .entry(cells[..2].join(","))
                .or_insert_with(|| match cells[0] {
                    "ecb_eur_fx.csv" => currency(cells[1]),
                    file => market(file, cells[1]),
                });
        let first = series
            .dates()
            .unwrap()
            .binary_search(&cells[2].parse().unwrap())
            .unwrap();
        HardFit {
            series: series.clone(),
            first,
            length: cells[4].parse().unwrap(),
            model: cells[5].into(),
            best: cells[6].parse().unwrap(),
        }
    };
    table.lines().skip(1).map(row).collect()
}

fn assert_reached(rows: &[HardFit], fit: impl Fn(&HardFit) -> Fit) {
    let is_reached = |row: &&HardFit| {
        let fit = fit(row);
        fit.converged() && fit.log_likelihood() > row.best - 0.01
    };
    let reached = rows.iter().filter(is_reached).count();
    assert!(
        reached as f64 >= 0.995 * rows.len() as f64,
        "{reached} of {}",
        rows.len()
    );
}

fn cold(row: &HardFit) -> Fit {
    model(&row.model).fit(row.window(0)).unwrap()
}

fn rolled(row: &HardFit) -> Fit {
    let mut tracker = model(&row.model).tracker();
    let fits = (0..=row.first.min(40))
        .rev()
        .map(|days| tracker.refit(row.window(days)));
    fits.last().unwrap().unwrap()
}

#[test]
fn fits_reach_the_best_known_likelihoods_on_the_euro_rates() {
    let rows = shipped_fits();
    assert_reached(&rows, cold);
    assert_reached(&rows, rolled);
}

#[test]
#[ignore = "needs the market data in VAR_CORE_DATA"]
fn fits_reach_the_best_known_likelihoods() {
    let rows = hard_fits();
    assert_reached(&rows, cold);
    assert_reached(&rows, rolled);
}

const CHAINS: [&[&str]; 9] = [
    &["garch", "gjr", "aparch"],
    &["garch-t", "garch-skewt", "gjr-skewt", "aparch-skewt"],
    &["garch-t", "gjr-t", "aparch-t"],
    &["garch", "garch(2,1)", "gjr(2,1)"],
    &["garch", "garch(1,2)"],
    &["garch", "ngarch"],
    &["garch", "component"],
    &["egarch", "egarch(2,1)"],
    &["egarch-t", "egarch-skewt"],
];

fn assert_nested(returns: &[f64], chains: &[&[&str]]) {
    let mut likelihoods = HashMap::new();
    let mut likelihood = |name: &str| {
        *likelihoods
            .entry(name.to_owned())
            .or_insert_with(|| match model(name).fit(returns) {
                Ok(fit) => {
                    let says_why = fit
                        .warnings()
                        .iter()
                        .any(|warning| matches!(warning, FitWarning::NotConverged(_)));
                    assert_eq!(says_why, !fit.converged());
                    assert!(fit.log_likelihood().is_finite(), "{fit}");
                    fit.log_likelihood()
                }
                // Only a heavy tail can pay for a variance that vanishes, and only on many zeros.
                Err(ModelError::VanishingVariance { repeats, .. })
                    if name.contains('-') && 20 * repeats >= returns.len() =>
                {
                    f64::INFINITY
                }
                Err(error) => panic!("{error}"),
            })
    };
    for pair in chains.iter().flat_map(|chain| chain.windows(2)) {
        let (smaller, larger) = (likelihood(pair[0]), likelihood(pair[1]));
        assert!(smaller <= larger + 1e-4, "{pair:?}: {smaller} {larger}");
    }
}

#[test]
#[ignore = "needs the market data in VAR_CORE_DATA"]
fn no_model_does_worse_than_one_it_nests_on_the_hard_windows() {
    hard_fits()
        .iter()
        .filter(|row| row.model == "garch-normal")
        .for_each(|row| assert_nested(row.window(0), &CHAINS));
}

#[test]
fn no_model_does_worse_than_one_it_nests() {
    let laws: [&[&str]; 2] = [
        &["garch", "garch-ged", "garch-skewged"],
        &["gjr-nig", "gjr-gh"],
    ];
    for (at, column) in ["USD", "JPY", "SEK", "ZAR"].into_iter().enumerate() {
        let returns = currency(column);
        let window = &returns.values()[1500 * at..][..250 * (at + 1)];
        assert_nested(window, &CHAINS);
        assert_nested(window, &laws);
        let means = [
            Mean::zero(),
            Mean::constant(),
            Mean::ar(1),
            Mean::arma(1, 1),
        ];
        let likelihoods = means.map(|mean| {
            model("gjr-t")
                .mean(mean)
                .fit(window)
                .unwrap()
                .log_likelihood()
        });
        assert!(
            likelihoods.is_sorted_by(|smaller, larger| *smaller < larger + 1e-4),
            "{likelihoods:?}"
        );
    }
}

#[test]
fn a_mean_does_not_hide_the_maximum_that_an_outlier_makes() {
    for (column, first, length) in [("USD", 6109, 500), ("CAD", 5568, 1000)] {
        let returns = currency(column);
        let fit = |mean| {
            model("garch")
                .mean(mean)
                .fit(&returns.values()[first..][..length])
                .unwrap()
                .log_likelihood()
        };
        let likelihoods = [Mean::zero(), Mean::constant(), Mean::ar(1)].map(fit);
        assert!(
            likelihoods.is_sorted_by(|smaller, larger| *smaller < larger + 1e-4),
            "{likelihoods:?}"
        );
    }
}

#[test]
fn rolling_fits_agree_with_cold_ones() {
    let returns = currency("GBP");
    for name in ["garch", "gjr-t", "egarch", "aparch-skewt", "component"] {
        let (model, mut tracker) = (model(name), model(name).tracker());
        for (day, window) in returns.values()[3300..4500].windows(1000).enumerate() {
            let rolled = tracker.refit(window).unwrap();
            if day % 10 == 9 {
                let cold = model.fit(window).unwrap();
                assert!(
                    rolled.converged() && rolled.log_likelihood() > cold.log_likelihood() - 1e-4,
                    "{rolled}\n{cold}"
                );
                assert!(
                    (rolled.next_variance() / cold.next_variance() - 1.0).abs() < 5e-3,
                    "{rolled}\n{cold}"
                );
            }
        }
    }
}

#[test]
fn every_pair_of_a_mean_a_volatility_and_a_law_fits_real_returns() {
    assert_combinations_fit(|sum| sum % 6 == 0);
}

#[test]
#[ignore = "a long sweep"]
fn so_do_all_other_combinations() {
    assert_combinations_fit(|sum| sum % 6 != 0);
}

/// Fits those for which the sum of the three parts' positions is chosen.
fn assert_combinations_fit(is_chosen: impl Fn(usize) -> bool) {
    let returns = currency("GBP");
    let window = &returns.values()[2200..2600];
    let mut unconverged = Vec::new();
    let inputs = Inputs::new().observed("rv", &measure(window)).unwrap();
    let others: [Arc<dyn VolatilityModel>; 5] = [
        Arc::new(var_garch::Cascade),
        Arc::new(Figarch::new()),
        Arc::new(Gas::new()),
        Arc::new(Har::new("rv")),
        Arc::new(RealisedGarch::new(1, "rv")),
    ];
    let of_first_order = volatilities().into_iter().take(12);
    for (first, volatility) in of_first_order.chain(others).enumerate() {
        for (second, law) in LAWS.into_iter().enumerate() {
            let means = (first + second..).zip(means(401));
            for (_, mean) in means.filter(|(sum, _)| is_chosen(*sum)) {
                let model =
                    Model::from_shared(volatility.clone(), var_distributions::named(law).unwrap())
                        .mean(mean);
                let fit = model.fit_with(window, &inputs).unwrap();
                let ratio = fit.next_variance() / fit.variances()[399];
                assert!(
                    fit.log_likelihood().is_finite() && (0.2..5.0).contains(&ratio),
                    "{fit}"
                );
                // Below a power of 1 every return is a cusp for APARCH's mean, and a search may say so.
                let may_stall =
                    model.name().contains("+aparch") && fit.parameter("delta") < Some(1.0);
                unconverged
                    .extend((!fit.converged() && !may_stall).then(|| (model.name(), fit.stop())));
            }
        }
    }
    assert!(unconverged.is_empty(), "{unconverged:?}");
}

#[test]
#[ignore = "needs the market data in VAR_CORE_DATA"]
fn a_rolling_fit_finds_an_optimum_that_is_born_on_a_flat_ridge() {
    let prices = market("financials5.csv", "BLK");
    let simple = Vec::from_iter(prices.values().iter().map(|r| 100.0 * (r / 100.0).exp_m1()));
    let born = prices
        .dates()
        .unwrap()
        .binary_search(&"2005-01-06".parse().unwrap());
    let (born, mut tracker) = (born.unwrap(), model("garch").tracker());
    for window in simple[born.saturating_sub(1030)..born + 10].windows(1000) {
        let gap = model("garch").fit(window).unwrap().log_likelihood()
            - tracker.refit(window).unwrap().log_likelihood();
        assert!(gap < 0.01, "{gap}");
    }
}

#[test]
fn egarchs_best_point_on_the_edge_of_chaos_beats_a_poor_ordinary_maximum() {
    let returns = currency("JPY");
    let window = &returns.values()[5743..][..250];
    // Started here, a search ends on an ordinary maximum with a negative beta.
    let poor = [
        ("omega", -1.7),
        ("alpha", -0.11),
        ("gamma", -0.05),
        ("beta", -0.26),
    ];
    let led = poor
        .into_iter()
        .fold(model("egarch"), |model, (name, value)| {
            model.start_at(name, value)
        });
    let (fit, there) = (
        led.fit(window).unwrap(),
        led.filter(&poor.map(|it| it.1), window).unwrap(),
    );
    assert!(
        fit.converged() && fit.log_likelihood() > there.log_likelihood() + 10.0,
        "{fit}"
    );
}
