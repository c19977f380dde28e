//! Covariance models as risk models.

use std::sync::LazyLock;

use approx::assert_relative_eq;
use var_distributions::{LawEstimator, StudentT};
use var_garch::{Egarch, Ewma, Garch, IntoModel, Mean};
use var_multivariate::*;
use var_quantile::*;
use var_returns::{Portfolio, PricePanel, ReturnPanel, Tail};

use crate::support::{TAILS, assert_near, level, pair};

const WEIGHTS: [f64; 3] = [0.9, -0.4, 0.8];
const HORIZON_METHODS: [HorizonMethod; 4] = [
    HorizonMethod::RootTime,
    HorizonMethod::Overlapping,
    HorizonMethod::SummedVariance,
    HorizonMethod::Simulated(4000),
];

static RATES: LazyLock<ReturnPanel> = LazyLock::new(|| {
    let file = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../../examples/data/ecb_eur_fx.csv"
    );
    let all = PricePanel::read_csv(file).unwrap().log_returns().unwrap();
    all.select(["USD", "JPY", "GBP"])
        .unwrap()
        .slice(1000..2000)
        .unwrap()
});

fn models() -> [CovarianceModel; 6] {
    [
        SampleCovariance::default().into(),
        MultivariateEwma::default().into(),
        Ccc::default()
            .margins(Garch::new(1, 1).mean(Mean::ar(1)))
            .into(),
        Dcc::new(1, 1).errors(JointLaw::StudentT).into(),
        OGarch::default().components(2).into(),
        GoGarch::default().into(),
    ]
}

fn with_each_method(desk: &PortfolioRisk) -> [PortfolioRisk; 5] {
    [
        desk.clone(),
        desk.clone().quantile(Fhs::default()),
        desk.clone().quantile(Evt::default()),
        desk.clone().quantile(CornishFisher),
        desk.clone()
            .quantile(LawEstimator::new(StudentT::estimated())),
    ]
}

fn fitted(model: Filtered, weights: &[f64]) -> FittedRisk {
    let history = History::portfolio(&RATES, &Portfolio::new(weights).unwrap()).unwrap();
    FittedRisk::new(&model, &history.whole()).unwrap()
}

#[test]
fn multivariate_ewma_is_ewma_of_the_portfolio() {
    let (joint, single) = (
        Filtered::new(MultivariateEwma::default()),
        Filtered::new(Ewma::default()),
    );
    let by_residuals = [&joint, &single].map(|model| model.clone().quantile(Fhs::default()));
    for models in [[joint, single], by_residuals] {
        let [joint, single] = models.map(|model| fitted(model, &WEIGHTS));
        for (tail, days) in [(Tail::Left, 1), (Tail::Right, 10)] {
            let risk =
                |model: &FittedRisk| pair(model.forecast(days).unwrap().risk(level(0.99), tail));
            assert_near(risk(&joint), risk(&single), 1e-12);
        }
    }
}

#[test]
fn one_fit_serves_many_portfolios() {
    for model in models() {
        let desk = PortfolioRisk::new(&model.fit(&*RATES).unwrap()).quantile(Evt::default());
        for weights in [WEIGHTS, [0.0, 2.0, 1.0]] {
            let alone = fitted(model.clone().quantile(Evt::default()), &weights);
            let risk =
                |model: &FittedRisk| pair(model.forecast(3).unwrap().risk(level(0.99), Tail::Left));
            assert_eq!(
                risk(&desk.portfolio(&weights).unwrap()),
                risk(&alone),
                "{model}"
            );
        }
    }
}

#[test]
fn every_method_and_horizon_gives_components_that_add_up() {
    for model in models() {
        let desk = PortfolioRisk::new(&model.fit(&*RATES).unwrap());
        let scale = desk
            .forecaster()
            .portfolio(&WEIGHTS, 5)
            .unwrap()
            .variance
            .sqrt();
        for desk in with_each_method(&desk) {
            for (method, tail) in HORIZON_METHODS.into_iter().zip(TAILS.into_iter().cycle()) {
                let parts = desk
                    .clone()
                    .horizon_method(method)
                    .contributions(&WEIGHTS, level(0.99), tail, 5)
                    .unwrap();
                let sum = |part: fn(&AssetRisk) -> f64| parts.assets.iter().map(part).sum();
                let sums = (
                    sum(|asset| asset.component_var),
                    sum(|asset| asset.component_es.unwrap()),
                );
                assert_near(sums, pair(Ok(parts.total)), 1e-12);
                assert!(
                    (1.9..3.2).contains(&(sums.0 / scale)) && sums.1 > sums.0,
                    "{model} {method:?}: {sums:?} for {scale}"
                );
            }
        }
    }
}

#[test]
fn marginal_figures_are_derivatives() {
    for model in models() {
        let desk = PortfolioRisk::new(&model.fit(&*RATES).unwrap());
        for (method, days) in [
            (HorizonMethod::RootTime, 4),
            (HorizonMethod::SummedVariance, 4),
            (HorizonMethod::Simulated(10), 1),
        ] {
            let desk = desk.clone().horizon_method(method);
            let parts = desk
                .contributions(&WEIGHTS, level(0.99), Tail::Right, days)
                .unwrap();
            for (index, asset) in parts.assets.iter().enumerate() {
                let moved = |by: f64| {
                    let mut weights = WEIGHTS;
                    weights[index] += by;
                    pair(
                        desk.portfolio(&weights)
                            .unwrap()
                            .forecast(days)
                            .unwrap()
                            .risk(level(0.99), Tail::Right),
                    )
                };
                let (up, down) = (moved(1e-4), moved(-1e-4));
                let slopes = ((up.0 - down.0) / 2e-4, (up.1 - down.1) / 2e-4);
                assert_near(
                    (asset.marginal_var, asset.marginal_es.unwrap()),
                    slopes,
                    1e-5,
                );
            }
        }
    }
}

#[test]
fn weights_are_used_as_given() {
    for model in models() {
        let desk = PortfolioRisk::new(&model.fit(&*RATES).unwrap());
        let long = desk.risk(&WEIGHTS, level(0.99), Tail::Left).unwrap();
        let short = desk
            .risk(&WEIGHTS.map(|w| -3.0 * w), level(0.99), Tail::Right)
            .unwrap();
        assert_relative_eq!(short.var(), 3.0 * long.var(), max_relative = 1e-9);
        let nothing = desk
            .contributions(&[0.0; 3], level(0.99), Tail::Left, 5)
            .unwrap();
        assert!(
            nothing.total.var() == 0.0
                && nothing
                    .assets
                    .iter()
                    .all(|asset| asset.component_var == 0.0)
        );
        assert!(desk.portfolio(&[1.0]).is_err() && desk.portfolio(&[1.0, f64::NAN, 1.0]).is_err());
    }
}

#[test]
fn a_state_without_its_sample_serves_its_own_law() {
    let fit = Dcc::new(1, 1).fit(&*RATES).unwrap();
    let (whole, bare) = (
        PortfolioRisk::new(&fit),
        PortfolioRisk::from_forecaster(fit.forecaster().clone()),
    );
    let paths = |desk: &PortfolioRisk| desk.portfolio(&WEIGHTS).unwrap().paths(3, 20).unwrap();
    assert_eq!(paths(&bare), paths(&whole));
    assert_eq!(
        bare.quantile(Fhs::default())
            .portfolio(&WEIGHTS)
            .unwrap_err(),
        RiskError::NoResiduals
    );
}

#[test]
fn an_infinite_variance_withholds_the_shortfall() {
    let model = Ccc::default()
        .margins(Egarch::new(1, 1).errors(StudentT::estimated()))
        .errors(JointLaw::StudentT);
    let desk = PortfolioRisk::new(&model.fit(&*RATES).unwrap());
    for method in [HorizonMethod::SummedVariance, HorizonMethod::Simulated(500)] {
        let parts = desk
            .clone()
            .horizon_method(method)
            .contributions(&WEIGHTS, level(0.99), Tail::Left, 5)
            .unwrap();
        assert!(
            parts.total.var() > 0.0
                && parts.total.es().is_none()
                && parts.assets[0].component_es.is_none()
        );
    }
}
