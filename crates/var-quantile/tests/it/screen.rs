//! New returns that look wrong.

use ndarray::Array2;
use var_garch::Garch;
use var_multivariate::MultivariateEwma;
use var_quantile::{
    Auto, Caveat, Filtered, FittedRisk, Historical, History, IntoRiskModel, PortfolioRisk,
    RiskModel,
};
use var_returns::{Portfolio, ReturnPanel, Tail};

use crate::support::{clustered, level};

fn fractions(days: usize, seed: u64) -> Vec<f64> {
    clustered(days, seed).iter().map(|it| it / 200.0).collect()
}

fn is_suspect(fitted: &FittedRisk) -> bool {
    let caveats = fitted.forecast(1).unwrap().caveats();
    caveats.contains(Caveat::SuspectReturn)
}

#[test]
fn a_price_given_as_a_return_is_told_on_the_next_forecast() {
    let models = [
        Historical::default().into_risk_model(),
        Garch::new(1, 1).into_risk_model(),
        Auto::default().into_risk_model(),
    ];
    for model in models {
        let mut fitted = model.fit(&fractions(1000, 1)).unwrap();
        assert!(!is_suspect(&fitted));
        fitted.update(1.175).unwrap();
        assert!(is_suspect(&fitted));
        let notices = fitted.notices(level(0.99)).unwrap();
        let own = Vec::from_iter(notices.iter().filter(|it| it.code() == "suspect_return"));
        assert_eq!(own.len(), 1);
        assert!(own[0].message().contains("1.175, at position 1000"));
    }
}

#[test]
fn each_kind_of_fault_is_named_and_then_let_go() {
    let prices = Vec::from_iter((0..10).map(|day| 1.17 + 0.001 * f64::from(day)));
    for (new, complaint, lasts) in [
        (&[-999.0][..], "over 25 usual moves", 250),
        (&[-15.0], "over 10 usual moves", 20),
        (&[-18.0, 21.9], "undoes a jump", 250),
        (&[0.01, -0.004, 0.012, -0.02], "fractions among", 20),
        (&[0.0; 8], "stale", 20),
        (&prices, "look like prices", 250),
    ] {
        let usual = [0.9, -1.3, 0.4, 1.1, -0.7, -0.5];
        let mut fitted = Historical::default().fit(&usual.repeat(50)).unwrap();
        new.iter().for_each(|&value| fitted.update(value).unwrap());
        let notices = fitted.suspect_returns();
        let last = notices.last().map(|it| it.message());
        assert!(last.is_some_and(|it| it.contains(complaint)), "{notices:?}");
        for value in usual.into_iter().rev().cycle().take(lasts) {
            assert!(is_suspect(&fitted), "{complaint}");
            fitted.update(value).unwrap();
        }
        assert!(!is_suspect(&fitted), "{complaint}");
    }
}

#[test]
fn a_fault_in_one_asset_is_told_however_little_of_it_is_held() {
    let columns = [1, 2, 3].map(|seed| fractions(300, seed));
    let values = Array2::from_shape_fn((300, 3), |(day, asset)| columns[asset][day]);
    let panel = ReturnPanel::new(&values).unwrap();
    let weights = [1.0, 1.0, 0.001];
    let day = [0.002, -0.004, 0.8];

    let history = History::portfolio(&panel, &Portfolio::new(weights).unwrap()).unwrap();
    let model = Filtered::new(MultivariateEwma::new(0.94));
    let mut fitted = FittedRisk::new(&model, &history.whole()).unwrap();
    fitted.update_assets(&day).unwrap();

    let mut desk = PortfolioRisk::new(&MultivariateEwma::new(0.94).fit(&panel).unwrap());
    desk.update(&day).unwrap();

    for fitted in [fitted, desk.portfolio(&weights).unwrap()] {
        assert!(is_suspect(&fitted));
        let notices = fitted.suspect_returns();
        assert_eq!(notices[0].column(), Some(&*panel.names()[2]));
    }
}

#[test]
fn new_weights_are_held_against_what_they_would_have_earned() {
    let columns = [1, 2].map(|seed| clustered(300, seed));
    let mut values = Array2::from_shape_fn((300, 2), |(day, asset)| columns[asset][day]);
    // A storm in the second asset, long over, which an equal weighting of days never forgets.
    (0..100).for_each(|day| values[[day, 1]] *= 50.0);
    let fit = var_multivariate::SampleCovariance::default().fit(&values);
    let mut fitted = PortfolioRisk::new(&fit.unwrap())
        .portfolio(&[1.0, 0.0])
        .unwrap();
    let caveats = |it: &FittedRisk| it.forecast(1).unwrap().caveats_at(level(0.99), Tail::Left);
    assert!(caveats(&fitted).is_empty());
    fitted.set_weights(&[0.0, 1.0]).unwrap();
    let is_too_high = |caveat| matches!(caveat, Caveat::Explosive | Caveat::Excessive);
    assert!(caveats(&fitted).iter().any(is_too_high));
}
