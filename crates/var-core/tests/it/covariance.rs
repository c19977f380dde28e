//! Covariance models by name, and a user's own.

use std::path::PathBuf;

use var_core::multivariate::Shrinkage;
use var_core::ndarray::{Array2, Axis};
use var_core::numerics::Random;
use var_core::numerics::dense::Cholesky;
use var_core::prelude::*;

const NEW_NAMES: [&str; 12] = [
    "cov(shrink=linear)",
    "ccc(gjr, shrink=nonlinear)-t",
    "dcc(likelihood=composite, shrink=linear)/fhs",
    "vecar(1)+dcc-t",
    "vecar(2)+mewma/evt",
    "vecar(1)+gogarch(const+garch)/fhs",
    "copula",
    "copula(gjr-skewt)/fhs",
    "copula(garch/evt(0.1), correlation=ccc)-t(5)",
    "copula(garch-t, gjr-ged, ewma, correlation=adcc)-normal",
    "vecar(1)+copula(gjr/evt, shrink=linear)",
    "dcc/fhs",
];

fn named(name: &str) -> NamedModel {
    name.parse().unwrap()
}

fn level() -> Level {
    Level::confidence(0.99).unwrap()
}

fn fitted(name: &str, returns: &Array2<f64>, weights: &[f64]) -> FittedRisk {
    let model = named(name);
    let fit = model.covariance_model().unwrap().fit(returns).unwrap();
    model
        .filtered()
        .unwrap()
        .with_covariance_fit(&fit, weights)
        .unwrap()
}

/// Three assets with clustered volatility and heavy tails of their own.
fn clustered(days: usize) -> Array2<f64> {
    let process = Garch::new(1, 1).errors(StudentT::fixed(6.0));
    let start = process.forecaster(&[0.03, 0.1, 0.87, 6.0], 1.0).unwrap();
    let paths = [1, 2, 3].map(|seed| start.simulate(days, seed).unwrap());
    Array2::from_shape_fn((days, 3), |(day, asset)| paths[asset].returns()[day])
}

#[test]
fn names_read_back_and_mistakes_are_explained() {
    for name in NEW_NAMES {
        assert_eq!(named(name).to_string(), name);
    }
    assert_eq!(
        named("const + VECAR + copula(correlation=constant) - t").to_string(),
        "vecar(1)+copula(const+garch, correlation=ccc)"
    );
    for (name, advice) in [
        ("cov(shrink=nonlinar)", "nonlinear"),
        ("mewma(shrink=linear)", "not an option of `mewma`"),
        ("vecar(0)+dcc", "from 1 to 6"),
        ("vecar+vecar+dcc", "given already"),
        ("copula(garch/fhs)", "only `/evt`"),
        ("copula(garch/evt, gjr)", "the same `/evt`"),
    ] {
        let error = NamedModel::new(name).unwrap_err().to_string();
        assert!(error.contains(advice), "{error}");
    }
}

#[cfg(feature = "serde")]
#[test]
fn every_fitted_model_saves_and_carries_on() {
    let returns = clustered(300);
    for name in NEW_NAMES {
        let mut original = fitted(name, &returns, &[0.5, 0.7, -0.2]);
        original.update_assets(&[1.0, -2.0, 0.3]).unwrap();
        let text = Saved::new(&original).unwrap().to_json().unwrap();
        let restored: FittedRisk = Saved::from_json(&text).unwrap().load().unwrap();
        let [one, other] = [original, restored].map(|mut live| {
            live.update_assets(&[-1.5, 0.2, 0.1]).unwrap();
            live.set_weights(&[1.0, -1.0, 0.5]).unwrap();
            (
                live.risk(level(), Tail::Left).unwrap(),
                live.paths(2, 8).unwrap(),
            )
        });
        assert_eq!(one, other, "{name}");
    }
}

#[test]
fn a_misjudged_hedge_says_so() {
    let (mut returns, mut random) = (clustered(1000), Random::seeded(1));
    for mut day in returns.rows_mut() {
        day[2] = day[0] - day[1] + 0.003 * random.normal();
    }
    let is_far = |name, weights: [f64; 3], horizon| {
        let forecast = fitted(name, &returns, &weights).forecast(horizon).unwrap();
        forecast.caveats().contains(Caveat::FarFromHistory)
    };
    let hedge = [1.0, -1.0, -1.0];
    assert!(is_far("dcc", hedge, 1) && is_far("ccc", hedge, 2));
    assert!(
        !is_far("dcc", [1.0, 1.0, 1.0], 1)
            && !is_far("mewma", hedge, 1)
            && !is_far("dcc", [0.0; 3], 1)
    );
}

#[test]
fn a_gogarch_of_many_factors_says_that_it_has_rivals() {
    let mut random = Random::seeded(4);
    let returns = Array2::from_shape_fn((300, 11), |_| random.normal() * random.normal());
    let has_rivals = |name| {
        let forecast = fitted(name, &returns, &[1.0; 11]).forecast(1).unwrap();
        forecast.caveats().contains(Caveat::RivalFits)
    };
    assert!(has_rivals("gogarch(ewma)") && has_rivals("vecar(1)+gogarch(ewma)"));
    assert!(!has_rivals("gogarch(ewma, k=3)") && !has_rivals("ogarch(ewma)"));
}

#[test]
fn ignored_lags_are_a_caveat_beyond_one_day() {
    let mut returns = clustered(1000);
    (1..1000).for_each(|day| returns[[day, 1]] += 0.6 * returns[[day - 1, 0]]);
    let has_caveat = |name, horizon| {
        let forecast = fitted(name, &returns, &[1.0, -1.0, 0.0])
            .forecast(horizon)
            .unwrap();
        forecast.caveats().contains(Caveat::IgnoredLags)
    };
    assert!(
        has_caveat("ccc", 2)
            && has_caveat("mewma", 10)
            && has_caveat("ccc/fhs(horizon=summed)", 10)
    );
    assert!(!has_caveat("ccc", 1) && !has_caveat("vecar(1)+ccc", 2));
}

/// A built-in model under another type, which is all that a user's own is to the loader.
#[cfg(feature = "serde")]
#[test]
fn a_users_model_loads_only_when_supplied() {
    use var_core::multivariate::*;

    #[derive(Debug)]
    struct Own(MultivariateEwma);

    type Estimate = Result<Box<dyn CovarianceEstimate>, CovarianceError>;

    impl CovarianceEstimator for Own {
        fn name(&self) -> String {
            "mewma".into()
        }

        fn estimate(&self, window: PanelView<'_>, warm: &mut Memory) -> Estimate {
            self.0.estimate(window, warm)
        }

        fn restore(
            &self,
            saved: &SavedCovariance,
        ) -> Result<Box<dyn CovarianceState>, CovarianceError> {
            self.0.restore(saved)
        }

        fn restore_estimate(&self, saved: &SavedCovariance, window: PanelView<'_>) -> Estimate {
            self.0.restore_estimate(saved, window)
        }
    }

    let model = CovarianceModel::from(Vecar::new(1, Own(MultivariateEwma::new(0.8))));
    let fit = model.fit(&clustered(200)).unwrap();
    let saved = Saved::new(fit.forecaster()).unwrap();
    let refusal = saved
        .load::<CovarianceForecaster>()
        .unwrap_err()
        .to_string();
    assert!(refusal.contains("supply_covariance"), "{refusal}");
    let restored: CovarianceForecaster = saved.supply_covariance(&model).load().unwrap();
    assert_eq!(restored.forecast(2), fit.forecaster().forecast(2));

    let filtered = model.clone().quantile(Fhs::default());
    let live = filtered.with_covariance_fit(&fit, &[1.0; 3]).unwrap();
    let saved = Saved::new(&live).unwrap();
    for saved in [
        saved.clone().supply_covariance(&model),
        saved.supply_risk_model(filtered),
    ] {
        let restored: FittedRisk = saved.load().unwrap();
        assert_eq!(
            restored.risk(level(), Tail::Left),
            live.risk(level(), Tail::Left)
        );
    }
}

pub(crate) fn market(name: &str) -> PathBuf {
    PathBuf::from(std::env::var("VAR_CORE_DATA").expect("VAR_CORE_DATA names the data's folder"))
        .join(name)
}

fn log_returns(name: &str) -> ReturnPanel {
    PricePanel::read_csv(market(name))
        .unwrap()
        .log_returns()
        .unwrap()
}

#[test]
#[ignore = "needs the market data in VAR_CORE_DATA"]
fn a_vector_mean_mends_markets_that_close_hours_apart() {
    let panel = log_returns("world4.csv").select(["HSI", "SPX"]).unwrap();
    for weights in [[1.0, -1.0], [0.5, 0.5]] {
        let study = Rolling::window(1000)
            .refit(20)
            .levels([Level::confidence(0.975).unwrap()])
            .horizons([10])
            .model(named("vecar(1)+dcc-t"))
            .run_portfolio(&panel, &Portfolio::new(weights).unwrap())
            .unwrap();
        let exceptions = study.forecasts().next().unwrap().exceptions();
        assert!((6..=19).contains(&exceptions), "{exceptions}");
    }
}

#[test]
#[ignore = "needs the market data in VAR_CORE_DATA"]
fn shrinkage_brings_an_optimised_book_nearer_its_level() {
    let panel = log_returns("panel150.csv");
    let mut exceptions = [0, 0];
    for days in panel.values().axis_windows_with_stride(Axis(0), 255, 5) {
        let (window, later) = days.split_at(Axis(0), 250);
        let matrices = [
            window.t().dot(&window) / 250.0,
            Shrinkage::Nonlinear.covariance(window).unwrap(),
        ];
        for (count, matrix) in exceptions.iter_mut().zip(matrices) {
            let weights = Cholesky::new(matrix.view())
                .unwrap()
                .inverse()
                .sum_axis(Axis(0));
            let var = 2.3263 * weights.sum().sqrt();
            *count += later
                .dot(&weights)
                .iter()
                .filter(|&&profit| profit < -var)
                .count();
        }
    }
    assert!(exceptions[0] > 170 && exceptions[1] < 75);
}

#[test]
#[ignore = "needs the market data in VAR_CORE_DATA"]
fn independent_factors_of_thirty_stocks_are_steady() {
    let panel = ReturnPanel::read_csv(market("dji30ret.csv")).unwrap();
    let first = panel
        .dates()
        .unwrap()
        .partition_point(|&day| day < Date::constant(1997, 2, 10));
    let panel = panel.slice(first - 1000..first + 30).unwrap();
    let study = Rolling::window(1000)
        .model(named("dcc"))
        .model(named("gogarch"))
        .model(named("gogarch(seed=7)"));
    let study = study.run_portfolio(&panel, &Portfolio::equal()).unwrap();
    let [dcc, steady, reseeded] =
        [0, 1, 2].map(|index| study.forecasts().nth(index).unwrap().var());
    let daily_move = |var: &[f64]| {
        var.windows(2)
            .map(|pair| (pair[1] / pair[0]).ln().abs())
            .sum::<f64>()
            / 29.0
    };
    assert!(daily_move(steady) < 3.0 * daily_move(dcc));
    assert_eq!(steady, reseeded);
}
