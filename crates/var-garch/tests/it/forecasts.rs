//! Forecasts, updates and what else a fit offers.

use approx::assert_relative_eq;
use var_distributions::SkewT;
use var_garch::{
    Cascade, Criterion, Forecaster, Mean, Model, ModelError, StartRule, likelihood_ratio,
};
use var_numerics::Random;

use crate::data::{currency, means, model, volatilities, weekly};
use crate::derivatives::interior_point;

#[test]
fn garch_variances_revert_geometrically() {
    let forecast = model("garch")
        .forecaster(&[0.1, 0.1, 0.8], 4.0)
        .unwrap()
        .forecast(3)
        .unwrap();
    assert_relative_eq!(
        forecast.variances(),
        &[4.0, 3.7, 3.43][..],
        max_relative = 1e-14
    );
    assert_relative_eq!(
        forecast.cumulative_variances()[2],
        11.13,
        max_relative = 1e-14
    );
}

fn assert_matches_simulation(forecaster: &Forecaster) {
    const PATHS: usize = 190_000;
    let (forecast, mut paths, mut random) = (
        forecaster.forecast(6).unwrap(),
        forecaster.paths(PATHS).unwrap(),
        Random::seeded(8),
    );
    let [mut draws, mut returns, mut totals] = [(); 3].map(|()| vec![0.0; PATHS]);
    let mean = |values: &mut dyn Iterator<Item = f64>| values.sum::<f64>() / PATHS as f64;
    for day in 0..6 {
        let (name, variance) = (forecaster.model().name(), mean(&mut paths.variances()));
        assert!(
            (forecast.variances()[day] / variance - 1.0).abs() < 0.006,
            "{name}: {forecast:?} against {variance}"
        );
        forecaster.law().sample(&mut random, &mut draws);
        paths.step(&draws, &mut returns).unwrap();
        assert!(
            (forecast.means()[day] - mean(&mut returns.iter().copied())).abs() < 0.02,
            "{name}"
        );
        totals
            .iter_mut()
            .zip(&returns)
            .for_each(|(total, value)| *total += value);
        let centre = mean(&mut totals.iter().copied());
        let of_sum = mean(&mut totals.iter().map(|total| (total - centre).powi(2)));
        assert!(
            (forecast.cumulative_variances()[day] / of_sum - 1.0).abs() < 0.025,
            "{name}: {forecast:?} against {of_sum}"
        );
    }
}

#[test]
fn forecasts_agree_with_a_large_simulation() {
    let cases: [(Model, &[f64]); 11] = [
        (model("gjr-skewt"), &[0.05, 0.0, 0.25, 0.8, 9.0, 0.6]),
        (model("gjr(2,2)"), &[0.05, 0.05, 0.08, 0.15, 0.1, 0.2, 0.45]),
        (model("egarch"), &[0.01, 0.3, -0.15, 0.9]),
        (
            model("egarch(2,2)-skewged"),
            &[0.01, 0.2, 0.1, -0.15, 0.05, 0.6, 0.3, 1.6, 0.8],
        ),
        (
            model("aparch-skewt"),
            &[0.04, 0.15, 0.5, 0.8, 1.1, 9.0, 0.8],
        ),
        (model("aparch"), &[0.04, 0.1, 0.5, 0.8, 2.0]),
        (model("ngarch"), &[0.04, 0.08, 0.7, 0.8]),
        (
            model("component-skewt"),
            &[0.01, 0.99, 0.03, 0.1, 0.6, 0.1, 9.0, 0.7],
        ),
        (model("ma(100)"), &[]),
        (
            model("garch").mean(Mean::arma(2, 1)),
            &[0.2, 0.5, -0.2, 0.3, 0.05, 0.1, 0.8],
        ),
        (
            model("igarch").mean(Mean::ar(1).with_volatility()),
            &[0.1, 0.3, 0.4, 0.05, 0.1],
        ),
    ];
    for (model, parameters) in cases {
        let mut forecaster = model.forecaster(parameters, 2.0).unwrap();
        forecaster.update(-2.5).unwrap();
        assert_matches_simulation(&forecaster);
    }
}

#[test]
fn an_infinite_expectation_is_an_error() {
    let forecaster = model("egarch-t")
        .forecaster(&[0.0, 0.2, -0.1, 0.9, 6.0], 1.0)
        .unwrap();
    assert_eq!(forecaster.forecast(1).unwrap().variances(), [1.0]);
    assert!(matches!(
        forecaster.forecast(5),
        Err(ModelError::InfiniteForecast { day: 2, .. })
    ));
    assert!(forecaster.has_finite_variance(1) && !forecaster.has_finite_variance(2));
}

#[test]
fn updating_is_filtering_the_longer_series() {
    let returns = currency("USD").values()[..420].to_vec();
    // The whole-window average has another length on a longer series.
    for volatility in volatilities()
        .into_iter()
        .filter(|volatility| volatility.name() != "ma")
    {
        for mean in means(421) {
            let model = Model::from(volatility.clone())
                .mean(mean)
                .start_rule(StartRule::Given(0.4));
            let short = model
                .filter(
                    &crate::derivatives::interior_point(&model, &mut Random::seeded(1)),
                    &returns[..400],
                )
                .unwrap();
            let long = model.filter(short.parameters(), &returns).unwrap();
            let mut forecaster = short.into_forecaster();
            for (day, &value) in returns.iter().enumerate().skip(400) {
                assert_relative_eq!(
                    forecaster.next_variance(),
                    long.variances()[day],
                    max_relative = 1e-12
                );
                assert_relative_eq!(
                    forecaster.next_mean(),
                    value - long.residuals()[day],
                    epsilon = 1e-12
                );
                forecaster.update(value).unwrap();
            }
        }
    }
}

#[test]
fn a_failed_update_changes_nothing() {
    let model = model("garch").variance_regressors(weekly("weekly", 2));
    let mut forecaster = model.forecaster(&[0.1, 0.1, 0.8, 0.5], 1.0).unwrap();
    assert!(forecaster.update(f64::NAN).is_err() && forecaster.update(1e200).is_err());
    forecaster.update(1.0).unwrap();
    assert!(matches!(
        forecaster.update(1.0),
        Err(ModelError::MissingRegressors { .. })
    ));
    forecaster.update_with(1.0, &[], &[2.0]).unwrap();
    assert_relative_eq!(forecaster.next_variance(), 2.0, max_relative = 1e-14);
}

#[test]
fn the_moving_average_is_the_mean_of_the_last_squares() {
    let mut returns = currency("USD").values()[..350].to_vec();
    returns[120] = 1e9;
    let mean_square = |values: &[f64]| {
        values.iter().map(|value| value * value).sum::<f64>() / values.len() as f64
    };
    assert_relative_eq!(
        model("ma").fit(&returns).unwrap().next_variance(),
        mean_square(&returns),
        max_relative = 1e-12
    );
    assert!(model("ma").forecaster(&[], 1.0).is_err());
    let fit = model("ma(100)").fit(&returns).unwrap();
    for day in 100..350 {
        assert_relative_eq!(
            fit.variances()[day],
            mean_square(&returns[day - 100..day]),
            max_relative = 1e-12
        );
    }
}

#[test]
fn summaries_follow_from_the_parameters() {
    let fit = model("gjr")
        .filter(&[0.1, 0.05, 0.1, 0.8], &currency("USD"))
        .unwrap();
    assert_relative_eq!(fit.persistence().unwrap(), 0.9, max_relative = 1e-14);
    assert_relative_eq!(
        fit.half_life().unwrap(),
        6.578_813_478_960_585,
        max_relative = 1e-12
    );
    assert_relative_eq!(fit.long_run_variance().unwrap(), 1.0, max_relative = 1e-12);
    assert_relative_eq!(
        &fit.news_impact(&[-2.0, 0.0, 2.0]).unwrap()[..],
        &[1.5, 0.9, 1.1][..],
        max_relative = 1e-12
    );
    assert_relative_eq!(
        fit.bic() - fit.aic(),
        4.0 * (6912.0_f64.ln() - 2.0),
        max_relative = 1e-10
    );
}

#[test]
fn likelihood_ratios_and_criteria_choose_between_fits() {
    let returns = currency("USD");
    let [garch, gjr] = ["garch", "gjr"].map(|name| model(name).fit(&returns).unwrap());
    let test = likelihood_ratio(&garch, &gjr).unwrap();
    assert!(
        (test.statistic - 3.995_801).abs() < 1e-4 && (test.p_value - 0.045_614).abs() < 1e-5,
        "{test:?}"
    );
    assert!(matches!(
        likelihood_ratio(&gjr, &garch),
        Err(ModelError::Incomparable(_))
    ));
    let best = |criterion: Criterion| {
        criterion
            .select(&returns, ["garch", "gjr"].map(model))
            .unwrap()
            .best()
            .model()
            .name()
    };
    assert_eq!(
        [best(Criterion::Aic), best(Criterion::Bic)],
        ["gjr", "garch"]
    );
}

#[test]
fn paths_in_lanes_follow_the_plain_recursion() {
    // One row of lanes, and three paths beyond it.
    const PATHS: usize = 11;
    let mut random = Random::seeded(3);
    let mut cases = vec![(model("aparch"), vec![0.04, 0.1, 0.5, 0.85, 1.0])];
    let others = [Model::new(var_garch::Gas::new())];
    for volatility in volatilities().into_iter().map(Model::from).chain(others) {
        for mean in [Mean::zero(), Mean::ar(1)] {
            let model = volatility.clone().errors(SkewT::estimated()).mean(mean);
            let parameters = interior_point(&model, &mut random);
            cases.push((model, parameters));
        }
    }
    let returns = currency("JPY");
    for (model, parameters) in cases {
        let fit = model.filter(&parameters, &returns.values()[..200]).unwrap();
        let mut paths = fit.forecaster().paths(PATHS).unwrap();
        let mut twins = vec![fit.into_forecaster(); PATHS];
        for _ in 0..6 {
            let mut draws = [(); PATHS].map(|()| 1.5 * random.normal());
            draws[2] = 0.0;
            let mut returns = [0.0; PATHS];
            paths.step(&draws, &mut returns).unwrap();
            for (at, variance) in paths.variances().enumerate() {
                let twin = &mut twins[at];
                let value = twin.next_mean() + twin.next_variance().sqrt() * draws[at];
                twin.update(value).unwrap();
                assert!((returns[at] - value).abs() < 1e-11, "{model}");
                assert!(
                    (variance / twin.next_variance() - 1.0).abs() < 1e-11,
                    "{model}"
                );
            }
        }
    }
}

#[test]
fn the_cascade_starts_all_its_averages_at_the_mean_square() {
    let fit = Model::new(Cascade)
        .filter(&[0.5], &[-2.0, 1.0, 1.0])
        .unwrap();
    let second = 0.2 * (1.2 + 0.4 * 6.0) + 0.45 * (1.86 + 0.07 * 6.0) + 0.3 * 2.02 + 0.1;
    assert_relative_eq!(
        fit.variances()[..2],
        [2.0, second][..],
        max_relative = 1e-14
    );
}
