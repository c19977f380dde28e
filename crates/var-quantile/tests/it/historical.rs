use var_quantile::{
    AgeWeighted, FittedRisk, Historical, History, HorizonMethod, RiskDistribution, RiskModel,
    Sample,
};
use var_returns::Tail;

use crate::support::{TAILS, assert_near, clustered, left, level, pair};

#[test]
fn the_sorted_window_equals_a_fresh_sample_every_day() {
    // Rounding makes ties, and zeros of both signs.
    let returns: Vec<f64> = clustered(500, 1)
        .iter()
        .map(|r| (4.0 * r).round())
        .collect();
    let history = History::new(&returns).unwrap();
    let models: [(&dyn RiskModel, f64); 2] = [
        (&Historical::default(), 1.0),
        (&AgeWeighted::new(0.97).unwrap(), 0.97),
    ];
    for ((model, decay), expanding) in models.into_iter().flat_map(|m| [(m, false), (m, true)]) {
        let window = history.window(0..100).unwrap().expanding(expanding);
        let mut fitted = FittedRisk::new(model, &window).unwrap();
        for day in 100..returns.len() {
            fitted.update(returns[day]).unwrap();
            let seen = &returns[if expanding { 0 } else { day - 99 }..=day];
            let weights = (0..seen.len()).rev().map(|age| decay.powi(age as i32));
            let fresh = Sample::weighted(seen, weights.collect::<Vec<_>>()).unwrap();
            for tail in TAILS {
                let expected = pair(fresh.risk(level(0.95), tail));
                assert_near(pair(fitted.risk(level(0.95), tail)), expected, 1e-12);
            }
            let below = fitted.forecast(1).unwrap().cdf(-2.0).unwrap();
            assert!((below - fresh.cdf(-2.0).unwrap()).abs() < 1e-12);
        }
    }
}

#[test]
fn several_days_use_the_overlapping_sums_of_the_last_returns() {
    let mut returns = clustered(700, 2);
    returns[300] = 1e200;
    let fitted = Historical::last(503).fit(&returns).unwrap();
    for horizon in [2, 7, 10, 250] {
        let sums = returns[197..].windows(horizon).map(|run| run.iter().sum());
        let sample = Sample::new(sums.collect::<Vec<f64>>()).unwrap();
        let risk = fitted
            .forecast(horizon)
            .unwrap()
            .risk(level(0.99), Tail::Left);
        assert_near(pair(risk), left(&sample, 0.99), 1e-13);
    }
    assert!(fitted.forecast(504).is_err() && fitted.forecast(0).is_err());
    assert!(Historical::last(701).fit(&returns).is_err());
    assert!(Historical::last(0).fit(&returns).is_err());
}

#[test]
fn root_time_and_independent_paths() {
    let returns = [1.0, -1.0].repeat(100);
    let risk = |method, confidence| {
        let fitted = Historical::default().horizon_method(method).fit(&returns);
        let forecast = fitted.unwrap().forecast(4).unwrap();
        pair(forecast.risk(level(confidence), Tail::Left))
    };
    assert_eq!(risk(HorizonMethod::RootTime, 0.9), (2.0, 2.0));
    assert_eq!(risk(HorizonMethod::Overlapping, 0.9), (0.0, 0.0));
    // Four coin tosses lose 4 with probability 1/16, and 2 with probability 4/16.
    assert_near(
        risk(HorizonMethod::Simulated(100_000), 0.875),
        (2.0, 3.0),
        0.01,
    );
}

#[test]
fn a_bad_return_is_refused_and_changes_nothing() {
    let mut fitted = Historical::default().fit(&clustered(200, 3)).unwrap();
    let before = fitted.risk(level(0.99), Tail::Left);
    assert!(fitted.update(f64::NAN).is_err() && fitted.update_assets(&[1.0, 2.0]).is_err());
    assert_eq!(fitted.risk(level(0.99), Tail::Left), before);
}
