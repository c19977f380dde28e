use ndarray::{Array1, Array2, Axis};
use var_distributions::{SkewT, StudentT};
use var_garch::{Egarch, Ewma, Garch, Gjr, IntoModel, Model};
use var_numerics::Random;
use var_numerics::dense::Cholesky;
use var_quantile::{
    Auto, Average, Cascade, Caviar, Evt, Fhs, Filtered, FittedRisk, Forecast, Historical, History,
    IntoRiskModel, IntoScaleModel, LeftOut, Member, RiskError, RiskModel,
};
use var_returns::{Convention, Portfolio, ReturnPanel, Returns, Tail, Unit};

use crate::support::{TAILS, assert_coherent, assert_near, clustered, level, pair};

fn members() -> [std::sync::Arc<dyn RiskModel>; 4] {
    [
        Gjr::new(1, 1).errors(SkewT::estimated()).into_risk_model(),
        Garch::new(1, 1).quantile(Evt::default()).into_risk_model(),
        Ewma::new(0.97).quantile(Fhs::default()).into_risk_model(),
        Historical::default().into_risk_model(),
    ]
}

fn used(forecast: &Forecast) -> Vec<&str> {
    let used = forecast.members().iter().filter(|one| one.weight() > 0.0);
    used.map(Member::name).collect()
}

#[test]
fn an_average_has_the_mean_of_its_members_figures() {
    // Simple returns are compounded, which must come before the mean is taken.
    let returns = Returns::new(clustered(600, 1)).unwrap();
    let returns = returns.with_convention(Convention::simple(Unit::Percent));
    let average = Average::new(members()).unwrap();
    let mut all = Vec::from(members().map(|model| model.fit(&returns).unwrap()));
    all.push(average.fit(&returns).unwrap());
    all.iter_mut().for_each(|one| one.update(-3.0).unwrap());
    for horizon in [1, 3] {
        let forecasts: Vec<_> = all.iter().map(|it| it.forecast(horizon).unwrap()).collect();
        for tail in TAILS {
            let figures = |at: usize| pair(forecasts[at].risk(level(0.975), tail));
            let mean = (0..4).map(figures).fold((0.0, 0.0), |sum, one| {
                (sum.0 + one.0 / 4.0, sum.1 + one.1 / 4.0)
            });
            assert_near(figures(4), mean, 1e-12);
        }
        let error = forecasts[4].simulation_errors(level(0.99), Tail::Left);
        assert_eq!(error.is_some(), horizon > 1);
    }
}

#[test]
fn the_probabilities_of_an_average_invert_its_quantiles() {
    let returns = clustered(1000, 2);
    let smooth = Average::of(Ewma::new(0.9)).and(Garch::new(1, 1).errors(StudentT::fixed(3.0)));
    // Next to a sample's jumps, probabilities are only as fine as one value in it.
    for (model, grain) in [(smooth, 1e-7), (Average::new(members()).unwrap(), 1.5e-3)] {
        let forecast = model.fit(&returns).unwrap().forecast(1).unwrap();
        for confidence in [0.5, 0.6, 0.9, 0.99, 0.998] {
            let loss = |tail| forecast.loss_at(level(confidence), tail).unwrap();
            let below = forecast.cdf(-loss(Tail::Left)).unwrap();
            assert!((below + confidence - 1.0).abs() < grain, "{below}");
            assert!((forecast.cdf(loss(Tail::Right)).unwrap() - confidence).abs() < grain);
        }
        let far = [-1e9, -30.0, 30.0, 1e9].map(|x| forecast.cdf(x).unwrap());
        assert!(
            far.is_sorted() && far[1] < 1e-3 && far[2] > 0.999,
            "{far:?}"
        );
    }
    let partial = Average::of(Caviar::AsymmetricSlope).and(Ewma::new(0.9));
    let forecast = partial.fit(&returns).unwrap().forecast(1).unwrap();
    assert_eq!(forecast.cdf(0.0), None);
}

#[test]
fn an_average_names_the_member_that_fails() {
    let model = Average::of(Ewma::new(0.9)).and(Historical::last(500));
    let error = model.fit(&clustered(300, 3)).unwrap_err();
    assert!(matches!(error, RiskError::Member { name, .. } if name == "hs(500)"));
    assert!(Average::new(Vec::<Historical>::new()).is_err());
}

#[test]
fn auto_is_coherent_and_follows_the_unit_and_the_sign() {
    let returns = clustered(1000, 4);
    let forecast = |factor: f64| {
        let returns: Vec<f64> = returns.iter().map(|value| factor * value).collect();
        Auto::default().fit(&returns).unwrap().forecast(1).unwrap()
    };
    let plain = forecast(1.0);
    assert_eq!(used(&plain).len(), 3, "{:?}", plain.account());
    assert_coherent(|level, tail| plain.risk(level, tail), 0.9999);
    let (var, es) = pair(plain.risk(level(0.99), Tail::Left));
    for (factor, tail) in [(1e-4, Tail::Left), (-1e4, Tail::Right)] {
        let found = pair(forecast(factor).risk(level(0.99), tail));
        assert_near(found, (var * factor.abs(), es * factor.abs()), 1e-5);
    }
}

#[test]
fn auto_is_near_the_true_var_on_short_and_long_windows() {
    let process = Model::new(Garch::new(1, 1));
    let process = process.forecaster(&[0.05, 0.1, 0.85], 1.0).unwrap();
    let days = process.simulate(25_001, 5).unwrap();
    let (history, truth) = (
        History::new(days.returns()).unwrap(),
        days.variances()[25_000],
    );
    for size in [30, 250, 25_000] {
        let window = history.window(25_000 - size..25_000).unwrap();
        let fitted = FittedRisk::new(&Auto::default(), &window).unwrap();
        let ratio = pair(fitted.risk(level(0.99), Tail::Left)).0 / (2.3263 * truth.sqrt());
        let slack = if size < 250 { 0.5 } else { 0.15 };
        assert!((ratio - 1.0).abs() < slack, "{size}: {ratio}");
    }
}

#[test]
fn auto_does_without_members_that_fail_and_says_so() {
    // Nine days in ten are unchanged, which no t likelihood and no Pareto tail can take.
    let mut random = Random::seeded(6);
    let returns: Vec<f64> = (0..1000)
        .map(|_| f64::from(random.uniform() < 0.1) * random.normal())
        .collect();
    let forecast = Auto::default().fit(&returns).unwrap().forecast(1).unwrap();
    let failed = |one: &Member| matches!(one.forecast(), Err(LeftOut::Failed(_)));
    assert!(forecast.members().iter().any(failed));
    assert!(
        forecast
            .account()
            .unwrap()
            .contains("without gjr-skewt, which failed")
    );
    let var = pair(forecast.risk(level(0.99), Tail::Left)).0;
    assert!((0.6..2.5).contains(&var), "{var}, where the truth is 1.28");
}

#[test]
fn auto_stays_in_proportion_after_a_peg_breaks() {
    let pegged: Vec<f64> = clustered(1000, 7).iter().map(|r| 0.02 * r).collect();
    let mut fitted = Auto::default().fit(&pegged).unwrap();
    for value in [-15.0, 2.0, -1.0, 0.5] {
        fitted.update(value).unwrap();
        for horizon in [1, 5] {
            let forecast = fitted.forecast(horizon).unwrap();
            let daily = pair(forecast.risk(level(0.99), Tail::Left)).0 / (horizon as f64).sqrt();
            assert!((3.0..30.0).contains(&daily));
            assert_eq!(
                forecast.caveats(),
                var_quantile::Caveat::SuspectReturn.into()
            );
        }
    }
    let explosive = Egarch::new(1, 1);
    let mut alone = Filtered::new(explosive).fit(&pegged).unwrap();
    alone.update(-15.0).unwrap();
    assert!(!alone.forecast(1).unwrap().caveats().is_empty());
}

#[test]
fn auto_carries_a_clear_lag_over_the_horizon() {
    let mut random = Random::seeded(9);
    let next = |last: &f64| Some(0.4 * last + random.normal());
    let mut returns: Vec<f64> = std::iter::successors(Some(0.0), next).take(1000).collect();
    returns.push(0.0);
    let fitted = Auto::default().fit(&returns).unwrap();
    let var = |horizon| {
        pair(
            fitted
                .forecast(horizon)
                .unwrap()
                .risk(level(0.95), Tail::Left),
        )
        .0
    };
    let echoes = (1..=10).map(|days| ((1.0 - 0.4_f64.powi(days)) / 0.6).powi(2));
    let ratio = var(10) / 1.645 / echoes.sum::<f64>().sqrt();
    assert!(
        (ratio - 1.0).abs() < 0.15,
        "{ratio}, and 0.65 without the lag"
    );
}

#[test]
fn auto_sees_through_a_book_that_was_optimised_on_its_window() {
    // The assets are independent with variance 1, so a book's true volatility is known.
    let mut random = Random::seeded(10);
    let values = Array2::from_shape_simple_fn((250, 140), || random.normal());
    let precision = Cholesky::new(values.t().dot(&values).view())
        .unwrap()
        .inverse();
    let blind = Array1::from_shape_simple_fn(140, || random.normal());
    let panel = ReturnPanel::new(&values).unwrap();
    for (weights, is_widened) in [(precision.sum_axis(Axis(0)), true), (blind, false)] {
        let portfolio = Portfolio::new(&weights).unwrap();
        let history = History::portfolio(&panel, &portfolio).unwrap();
        let fitted = FittedRisk::new(&Auto::default(), &history.whole()).unwrap();
        let forecast = fitted.forecast(1).unwrap();
        let var = pair(forecast.risk(level(0.95), Tail::Left)).0;
        let ratio = var / (1.645 * weights.dot(&weights).sqrt());
        assert!((0.75..1.3).contains(&ratio), "{ratio}");
        assert_eq!(forecast.widening() > 1.8, is_widened);
        assert_eq!(forecast.account().unwrap().contains("hedges"), is_widened);
    }
}

#[test]
fn the_cascade_expects_the_variance_of_its_paths() {
    let model = Cascade.errors(SkewT::fixed(12.0, 0.8));
    let mut state = model.forecaster(&[0.5, 12.0, 0.8], 1.0).unwrap();
    state.update(-4.0).unwrap();
    let (mut paths, mut random) = (state.paths(50_000).unwrap(), Random::seeded(8));
    let (mut draws, mut returns) = (vec![0.0; 50_000], vec![0.0; 50_000]);
    for expected in state.forecast(8).unwrap().variances() {
        let mean = paths.variances().sum::<f64>() / 50_000.0;
        assert!((mean / expected - 1.0).abs() < 0.015, "{mean} {expected}");
        state.law().sample(&mut random, &mut draws);
        paths.step(&draws, &mut returns).unwrap();
    }
}

/// With 5 degrees of freedom.
fn t_sample(count: usize, mean: f64, deviation: f64, seed: u64) -> Vec<f64> {
    let mut random = Random::seeded(seed);
    let mut draw = || random.normal() * (1.5 / random.gamma(2.5)).sqrt();
    Vec::from_iter((0..count).map(|_| mean + deviation * draw()))
}

#[test]
fn auto_takes_the_interest_of_a_money_fund_for_what_it_is() {
    let fitted = Auto::default()
        .fit(&t_sample(1000, 0.02, 0.005, 1))
        .unwrap();
    for (horizon, truth) in [(1, -0.007), (10, -0.162)] {
        let forecast = fitted.forecast(horizon).unwrap();
        let var = pair(forecast.risk(level(0.99), Tail::Left)).0;
        assert!(
            (var - truth).abs() < 0.002 * horizon as f64,
            "{var} over {horizon}"
        );
        assert!(!forecast.caveats().contains(var_quantile::Caveat::Drift));
    }
}

#[test]
fn a_year_that_rests_on_a_bull_market_says_so() {
    let returns = t_sample(1000, 0.1, 1.0, 2);
    let drifts = |model: &dyn RiskModel, horizon| {
        let history = var_quantile::History::new(&returns).unwrap();
        let fitted = var_quantile::FittedRisk::new(model, &history.whole()).unwrap();
        let caveats = fitted.forecast(horizon).unwrap().caveats();
        caveats.contains(var_quantile::Caveat::Drift)
    };
    let resampled =
        Filtered::new(var_garch::Garch::new(1, 1)).quantile(var_quantile::Fhs::default());
    assert!(drifts(&resampled, 250) && !drifts(&resampled, 10) && !drifts(&Auto::default(), 250));
}

#[test]
fn pooled_tails_rise_with_the_level_and_learn_from_a_long_sample() {
    use var_quantile::QuantileMethod;
    let fit = |values: &[f64]| var_quantile::Pooled::default().fit(values);
    for (count, seed) in [20, 60, 1000].into_iter().zip(0..) {
        let fit = fit(&t_sample(count, 0.0, 1.0, seed)).unwrap();
        for tail in [Tail::Left, Tail::Right] {
            let figures = [0.6, 0.85, 0.9, 0.91, 0.99, 0.999]
                .map(|it| pair(fit.distribution().risk(level(it), tail)));
            assert!(
                figures.is_sorted_by(|a, b| a.0 <= b.0 && a.1 <= b.1),
                "{figures:?}"
            );
            assert!(figures.iter().all(|(var, es)| var < es));
        }
    }
    let mut long = t_sample(50_000, 0.0, 1.0, 7);
    long[0] = -1e6;
    let var = pair(
        fit(&long)
            .unwrap()
            .distribution()
            .risk(level(0.99), Tail::Left),
    )
    .0;
    assert!((var / 2.6065 - 1.0).abs() < 0.03, "{var}");
    assert!(fit(&long[..19]).is_err());
}
