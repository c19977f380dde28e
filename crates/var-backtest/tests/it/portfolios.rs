//! Rolling backtests of covariance models.

use std::path::PathBuf;

use approx::assert_relative_eq;
use var_backtest::{Rolling, Study};
use var_multivariate::{
    Ccc, CovarianceModel, Dcc, GoGarch, MultivariateEwma, OGarch, SampleCovariance,
};

use var_returns::{Level, Portfolio, PricePanel, ReturnPanel, Tail};

fn market_file(name: &str) -> PathBuf {
    PathBuf::from(std::env::var("VAR_CORE_DATA").expect("VAR_CORE_DATA names the data's folder"))
        .join(name)
}

fn rates() -> ReturnPanel {
    let file = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../../examples/data/ecb_eur_fx.csv"
    );
    let all = PricePanel::read_csv(file).unwrap().log_returns().unwrap();
    all.select(["USD", "JPY", "GBP"])
        .unwrap()
        .slice(..800)
        .unwrap()
}

fn models() -> [CovarianceModel; 6] {
    [
        Ccc::default().into(),
        Dcc::new(1, 1).into(),
        OGarch::default().into(),
        GoGarch::default().into(),
        MultivariateEwma::default().into(),
        SampleCovariance::default().into(),
    ]
}

fn var_series(study: &Study) -> Vec<Vec<f64>> {
    study
        .forecasts()
        .map(|forecasts| forecasts.var().to_vec())
        .collect()
}

#[test]
fn changing_weights_give_each_day_the_risk_of_that_days_portfolio() {
    let (panel, sets) = (rates(), [[1.0, 0.5, 0.0], [-0.3, 0.2, 2.0]]);
    let dates = panel.dates().unwrap();
    let long_ago = "1990-01-01".parse().unwrap();
    let changing = Portfolio::dated([(long_ago, sets[0]), (dates[649], sets[1])]).unwrap();
    let rolling = Rolling::window(500).refit(40).models(models());
    let run =
        |portfolio: &Portfolio| var_series(&rolling.run_portfolio(&panel, portfolio).unwrap());
    let [before, after] = sets.map(|set| run(&Portfolio::new(set).unwrap()));
    for ((both, before), after) in run(&changing).iter().zip(before).zip(after) {
        assert_eq!(*both, [&before[..150], &after[150..]].concat());
    }
}

#[cfg(feature = "threads")]
#[test]
fn threads_and_later_days_change_nothing() {
    use var_quantile::{Fhs, IntoScaleModel};

    let rolling = Rolling::window(500)
        .horizons([1, 10])
        .refit(5)
        .model(Dcc::new(1, 1))
        .model(Dcc::new(1, 1).quantile(Fhs::default()));
    let run = |panel: &ReturnPanel, threads| {
        var_series(
            &rolling
                .clone()
                .threads(threads)
                .run_portfolio(panel, &Portfolio::equal())
                .unwrap(),
        )
    };
    let whole = run(&rates(), 1);
    assert_eq!(whole, run(&rates(), 4));
    for (whole, part) in whole.iter().zip(run(&rates().slice(..600).unwrap(), 1)) {
        assert!(whole.starts_with(&part));
    }
}

/// Each model's exceptions in the left and right tails are within 2, and its mean VaR within 0.5%.
fn assert_table(study: &Study, confidence: f64, table: [(&str, [usize; 2], Option<f64>); 3]) {
    for (model, exceptions, mean_var) in table {
        for (tail, expected) in [Tail::Left, Tail::Right].into_iter().zip(exceptions) {
            let row = study
                .row(model, Level::confidence(confidence).unwrap(), tail, 1)
                .unwrap();
            let forecasts = row.forecasts().unwrap();
            assert!(row.failed_fits().is_empty() && row.caveats().next().is_none());
            assert!(
                forecasts.exceptions().abs_diff(expected) <= 2,
                "{model}, {tail:?}: {}",
                forecasts.exceptions()
            );
            assert_relative_eq!(
                forecasts.mean_var(),
                mean_var.unwrap_or(forecasts.mean_var()),
                max_relative = 0.005
            );
        }
    }
}

fn study(panel: &ReturnPanel, window: usize, refit: usize, models: &[CovarianceModel]) -> Study {
    let levels = [0.99, 0.95].map(|confidence| Level::confidence(confidence).unwrap());
    let rolling = Rolling::window(window)
        .refit(refit)
        .levels(levels)
        .tails([Tail::Left, Tail::Right]);
    rolling
        .models(models)
        .run_portfolio(panel, &Portfolio::equal())
        .unwrap()
}

#[test]
#[ignore = "needs the market data in VAR_CORE_DATA"]
fn lees_thirty_stocks() {
    let fractions = ReturnPanel::read_csv(market_file("dji30ret.csv")).unwrap();
    let study = study(
        &ReturnPanel::new(&(100.0 * &fractions.values())).unwrap(),
        1000,
        100,
        &models()[..3],
    );
    assert_table(
        &study,
        0.99,
        [
            ("ccc", [80, 68], Some(2.4073)),
            ("dcc", [80, 64], Some(2.4143)),
            ("ogarch", [72, 56], Some(2.4331)),
        ],
    );
}

#[test]
#[ignore = "needs the market data in VAR_CORE_DATA"]
fn bomans_five_financial_stocks() {
    let returns = PricePanel::read_csv(market_file("financials5.csv"))
        .unwrap()
        .log_returns()
        .unwrap();
    let study = study(&returns.in_percent().unwrap(), 3772, 20, &models()[..4]);
    assert_table(
        &study,
        0.99,
        [
            ("ccc", [21, 12], Some(2.7492)),
            ("dcc", [19, 10], Some(2.8649)),
            ("ogarch", [19, 10], Some(2.9113)),
        ],
    );
    assert_table(
        &study,
        0.95,
        [
            ("ccc", [49, 46], None),
            ("dcc", [44, 41], None),
            ("ogarch", [41, 41], None),
        ],
    );

    // The volatility of GO-GARCH under a normal quantile, beside rmgarch's mean VaR of 2.92.
    let forecasts = study
        .forecasts()
        .find(|forecasts| forecasts.name() == "gogarch")
        .unwrap();
    let scales = forecasts.scales().unwrap();
    let mean_normal_var = 2.3263 * scales.iter().sum::<f64>() / scales.len() as f64;
    assert_relative_eq!(mean_normal_var, 2.92, max_relative = 0.03);
    assert!(forecasts.mean_var() > 1.05 * mean_normal_var);
}

#[test]
#[ignore = "needs the market data in VAR_CORE_DATA"]
fn markets_with_different_holidays() {
    let prices = PricePanel::read_csv(market_file("markets.csv")).unwrap();
    assert!(prices.assets() == 7 && prices.dropped_days() > 500);
    let study = study(&prices.log_returns().unwrap(), 1000, 50, &models());
    for row in study.rows() {
        let forecasts = row.forecasts().unwrap();
        let ratio = forecasts.exceptions() as f64 / forecasts.expected_exceptions();
        assert!(
            row.missing() == 0 && row.failed_fits().is_empty() && (0.5..2.5).contains(&ratio),
            "{}: {ratio}",
            row.model()
        );
    }
}
