use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use var_distributions::{Law, StudentT};
use var_garch::{Egarch, Ewma, Garch, Gjr, IntoModel, Mean, Model};
use var_numerics::Random;
use var_quantile::{
    AgeWeighted, Caviar, Evt, Fhs, Historical, HorizonMethod, IntoRiskModel, IntoScaleModel,
    NextRisk, RiskError, RiskModel, Sample,
};
use var_returns::Tail;

use crate::support::{
    HORIZON_METHODS, Process, TAILS, assert_coherent, assert_near, clustered, every_method, left,
    level, pair,
};

#[test]
fn names_follow_the_grammar() {
    let garch = Garch::new(1, 1);
    let names: Vec<String> = every_method(&garch.into())
        .iter()
        .map(RiskModel::name)
        .collect();
    let expected = "garch garch/fhs garch/fhs(newest=3) garch/evt garch/cf garch/t garch/nig";
    assert_eq!(names.join(" "), expected);
    let summed = garch.horizon_method(HorizonMethod::SummedVariance);
    assert_eq!(summed.name(), "garch/law(horizon=summed)");
    let with_evt = summed.quantile(Evt::worst(0.1).unwrap());
    assert_eq!(with_evt.name(), "garch/evt(0.1, horizon=summed)");
}

#[test]
fn var_is_the_mean_and_the_scale_times_the_quantile() {
    let returns: Vec<f64> = clustered(1000, 1).iter().map(|r| r + 0.3).collect();
    let model = Garch::new(1, 1).mean(Mean::constant());
    let fit = model.fit(&returns).unwrap();
    let on_fit = |(var, es): (f64, f64)| {
        let [var, es] = [var, es].map(|z| z * fit.next_variance().sqrt() - fit.next_mean());
        (var, es)
    };
    let own = pair(fit.risk(level(0.99), Tail::Left));
    assert_near(own, on_fit((2.326347874, 2.665214220)), 1e-9);
    let fitted = model.quantile(Fhs::default()).fit(&returns).unwrap();
    let residuals = Sample::new(fit.standardised_residuals()).unwrap();
    let found = pair(fitted.risk(level(0.99), Tail::Left));
    assert_near(found, on_fit(left(&residuals, 0.99)), 1e-12);
}

#[test]
fn an_update_moves_the_scale_and_holds_the_quantile() {
    let returns = clustered(800, 2);
    let fit = Garch::new(1, 1).fit(&returns).unwrap();
    let model = Garch::new(1, 1).quantile(Evt::default());
    let mut fitted = model.with_fit(fit.clone()).unwrap();
    let (var, es) = pair(fitted.risk(level(0.99), Tail::Right));
    fitted.update(-5.0).unwrap();
    let &[omega, alpha, beta] = fit.parameters() else {
        panic!("not three parameters")
    };
    let growth = ((omega + alpha * 25.0) / fit.next_variance() + beta).sqrt();
    let after = pair(fitted.risk(level(0.99), Tail::Right));
    assert_near(after, (growth * var, growth * es), 1e-12);
    let other = Gjr::new(1, 1).quantile(Evt::default()).with_fit(fit);
    assert!(matches!(other, Err(RiskError::OtherFit { .. })));
}

#[test]
fn shortfall_is_at_least_var_and_both_rise_for_every_method_and_horizon() {
    let returns = clustered(1200, 3);
    let model = Gjr::new(1, 1)
        .errors(StudentT::estimated())
        .mean(Mean::ar(1));
    let fit = model.fit(&returns).unwrap();
    for method in every_method(&model) {
        for horizon_method in HORIZON_METHODS {
            let model = method.clone().horizon_method(horizon_method);
            let fitted = model.with_fit(fit.clone()).unwrap();
            for horizon in [1, 5] {
                let forecast = fitted.forecast(horizon).unwrap();
                assert_coherent(|level, tail| forecast.risk(level, tail), 0.999);
            }
        }
    }
}

#[test]
fn every_method_follows_the_unit_and_mirrors_with_the_returns() {
    let returns = clustered(1000, 4);
    let mirrored: Vec<f64> = returns.iter().map(|r| -1e-4 * r).collect();
    for model in every_method(&Gjr::new(1, 1).into()) {
        let risk =
            |returns: &[f64], tail| pair(model.fit(returns).unwrap().risk(level(0.99), tail));
        let (var, es) = risk(&returns, Tail::Left);
        assert_near(risk(&mirrored, Tail::Right), (1e-4 * var, 1e-4 * es), 1e-5);
    }
}

/// Fits to a long series, and compares with the process's own figures at 1 and 10 days.
fn assert_converges(law: &Law, models: impl IntoIterator<Item = var_quantile::Filtered>) {
    let (mut random, mut process) = (Random::seeded(5), Process { variance: 1.0 });
    let mut draw = |count: usize| {
        let mut shocks = vec![0.0; count];
        law.sample(&mut random, &mut shocks);
        shocks
    };
    let mut returns: Vec<f64> = draw(60_000).iter().map(|&z| process.step(z)).collect();
    // A last shock makes the coming days unlike the average.
    returns.push(process.step(-4.0));
    let variance = process.variance;
    let path = |shocks: &[f64]| {
        let mut future = Process { variance };
        shocks.iter().map(|&z| future.step(z)).sum()
    };
    let sums: Vec<f64> = draw(2_000_000).chunks(10).map(path).collect();
    let ten_days = left(&Sample::new(sums).unwrap(), 0.99);
    let (var, es) = left(law, 0.99);
    for model in models {
        let model = model.horizon_method(HorizonMethod::Simulated(100_000));
        let fitted = model.fit(&returns).unwrap();
        let risk = |days| pair(fitted.forecast(days).unwrap().risk(level(0.99), Tail::Left));
        assert_near(
            risk(1),
            (var * variance.sqrt(), es * variance.sqrt()),
            0.035,
        );
        assert_near(risk(10), ten_days, 0.045);
    }
}

#[test]
fn every_method_converges_on_a_normal_garch_process() {
    assert_converges(&Law::normal(), every_method(&Garch::new(1, 1).into()));
}

#[test]
fn the_methods_that_allow_for_heavy_tails_converge_on_a_t_garch_process() {
    let law = Law::new(StudentT::estimated(), &[6.0]).unwrap();
    let right = ["garch/fhs", "garch/fhs(newest=3)", "garch/evt", "garch/t"];
    let mut models = every_method(&Garch::new(1, 1).into());
    models.retain(|model| right.contains(&&*model.name()));
    let joint = var_quantile::Filtered::new(Garch::new(1, 1).errors(StudentT::estimated()));
    assert_converges(&law, models.into_iter().chain([joint]));
}

#[test]
fn methods_that_assume_independence_converge_on_independent_returns() {
    let mut random = Random::seeded(6);
    let returns: Vec<f64> = (0..200_000).map(|_| 2.0 * random.normal()).collect();
    let slow = Ewma::new(0.99995);
    for horizon_method in [&HORIZON_METHODS[..3], &[HorizonMethod::Simulated(50_000)]].concat() {
        for model in [
            Historical::default()
                .horizon_method(horizon_method)
                .into_risk_model(),
            AgeWeighted::new(0.99999)
                .unwrap()
                .horizon_method(horizon_method)
                .into_risk_model(),
            slow.horizon_method(horizon_method).into_risk_model(),
        ] {
            let fitted = model.fit(&returns).unwrap();
            for days in [1, 10] {
                let scale = 2.0 * (days as f64).sqrt();
                let risk = fitted.forecast(days).unwrap().risk(level(0.99), Tail::Left);
                assert_near(pair(risk), (2.326348 * scale, 2.665214 * scale), 0.03);
            }
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn extreme_returns_give_finite_figures_or_an_error(
        seed: u64,
        unit in prop::sample::select(vec![1e-300, 1e-40, 1.0, 1.0, 1e40, 1e300]),
        outlier in prop::sample::select(vec![1.0, 1e3, -1e7]),
        zeros in prop::sample::select(vec![0.0, 0.6, 0.97]),
    ) {
        let mut random = Random::seeded(seed);
        let thinned = |r: &f64| if random.uniform() < zeros { 0.0 } else { r * unit };
        let mut returns: Vec<f64> = clustered(240, seed).iter().map(thinned).collect();
        returns[random.index(240)] = outlier * unit;
        let volatilities: [Model; 2] = [Ewma::new(0.94).into(), Egarch::new(1, 1).into()];
        let filtered = volatilities.iter().flat_map(every_method).map(|m| m.into_risk_model());
        let direct = [
            Historical::default().into_risk_model(),
            AgeWeighted::new(0.9).unwrap().into_risk_model(),
            Caviar::AsymmetricSlope.into_risk_model(),
            Caviar::IndirectGarch.into_risk_model(),
        ];
        for fitted in filtered.chain(direct).filter_map(|model| model.fit(&returns).ok()) {
            for (tail, days) in TAILS.into_iter().zip([1, 3]) {
                if let Ok(risk) = fitted.forecast(days).and_then(|f| f.risk(level(0.99), tail)) {
                    let (var, es) = (risk.var(), risk.es().unwrap_or(f64::MAX));
                    prop_assert!(var.is_finite() && es.is_finite() && es >= var, "{}", fitted.name());
                }
            }
        }
    }
}
