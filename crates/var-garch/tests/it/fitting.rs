//! Inputs that break other libraries, for every model.

use approx::assert_relative_eq;
use proptest::prelude::*;
use var_garch::{
    ActiveBound, Context, Fit, FitWarning, Mean, Model, ModelError, Parameter, VolatilityModel,
};
use var_numerics::Random;
use var_returns::{Returns, ReturnsError};

use crate::data::{LAWS, currency, market, means, model, volatilities};

fn every_model(law: &str) -> impl Iterator<Item = Model> {
    volatilities().into_iter().map(move |volatility| {
        Model::from_shared(volatility, var_distributions::named(law).unwrap())
    })
}

fn times(returns: &[f64], factor: f64) -> Vec<f64> {
    returns.iter().map(|value| value * factor).collect()
}

#[test]
fn no_fit_depends_on_the_unit() {
    let returns = &currency("GBP").values()[1500..3000].to_vec();
    for model in
        every_model("skewt").chain(every_model("normal").map(|model| model.mean(Mean::constant())))
    {
        let base = model.fit(returns).unwrap();
        for factor in [1e-4, 0.01, 100.0, 1e4] {
            let scaled = model.fit(&times(returns, factor)).unwrap();
            for (name, (own, other)) in model
                .parameter_names()
                .unwrap()
                .iter()
                .zip(base.parameters().iter().zip(scaled.parameters()))
            {
                assert!(
                    ["omega", "mu"].contains(&name.as_str()) || (own - other).abs() < 1e-6,
                    "{name}\n{base}\n{scaled}"
                );
            }
            assert_relative_eq!(
                scaled.next_variance(),
                base.next_variance() * factor * factor,
                max_relative = 1e-6
            );
            assert!(
                (scaled.log_likelihood() + 1500.0 * factor.ln() - base.log_likelihood()).abs()
                    < 1e-6,
                "{model}"
            );
        }
    }
}

#[test]
fn mirrored_returns_give_mirrored_fits() {
    let returns = &currency("JPY").values()[2000..3500].to_vec();
    for model in every_model("skewt") {
        let (fit, mirrored) = (
            model.fit(returns).unwrap(),
            model.fit(&times(returns, -1.0)).unwrap(),
        );
        // The component model measures alpha's term from the trend but not gamma's, so it has no mirror image.
        if model.name().starts_with("component") {
            continue;
        }
        assert!(
            (fit.log_likelihood() - mirrored.log_likelihood()).abs() < 1e-6,
            "{fit}\n{mirrored}"
        );
        assert_relative_eq!(
            fit.next_variance(),
            mirrored.next_variance(),
            max_relative = 1e-5
        );
        assert_relative_eq!(
            fit.law().quantile(0.01).unwrap(),
            -mirrored.law().quantile(0.99).unwrap(),
            max_relative = 1e-5
        );
    }
}

#[test]
fn unusable_series_are_named() {
    let mut broken = currency("USD").values()[..300].to_vec();
    for model in every_model("t") {
        let needed = model.minimum_observations().unwrap();
        assert!(model.fit(&[]).unwrap_err().to_string().contains("empty"));
        let short = model.fit(&broken[..needed - 1]).unwrap_err();
        assert!(
            matches!(short, ModelError::TooFewReturns { needed: said, .. } if said == needed),
            "{short}"
        );
        for value in [0.0, 0.3] {
            assert!(matches!(
                model.fit(&[value; 300]),
                Err(ModelError::ConstantSeries { .. })
            ));
        }
        assert!(matches!(
            model.fit(&times(&broken, 1e200)),
            Err(ModelError::ExtremeScale { .. })
        ));
    }
    for bad in [f64::NAN, f64::INFINITY] {
        broken[123] = bad;
        for model in every_model("t") {
            assert!(
                matches!(model.fit(&broken), Err(ModelError::Returns(ReturnsError::NotFinite { place, .. })) if place.position == 123)
            );
        }
    }
}

#[test]
fn prices_given_as_returns_draw_a_warning() {
    let mut price = 100.0;
    let grow = |value: &f64| {
        price *= 1.0 + value / 100.0;
        price
    };
    let prices: Vec<f64> = currency("USD").values()[..400].iter().map(grow).collect();
    for model in every_model("normal") {
        assert!(
            model
                .fit(&prices)
                .unwrap()
                .warnings()
                .iter()
                .any(|warning| matches!(warning, FitWarning::Data(_))),
            "{model}"
        );
    }
}

#[test]
fn a_runaway_variance_draws_a_warning() {
    let mut returns = currency("USD").values()[..300].to_vec();
    let explodes = |returns: &[f64]| {
        let fit = model("egarch")
            .filter(&[-0.05, 0.2, -0.1, 0.95], returns)
            .unwrap();
        fit.warnings()
            .iter()
            .any(|warning| matches!(warning, FitWarning::Explosive(_)))
    };
    assert!(!explodes(&returns));
    returns.push(-100.0);
    assert!(explodes(&returns));
}

#[test]
fn an_optimum_on_a_bound_is_named_and_has_no_standard_error() {
    let mut random = Random::seeded(4);
    let thin_tailed: Vec<f64> = (0..600)
        .map(|day| (random.uniform() - 0.5) * (1.0 + f64::from(day) / 100.0))
        .collect();
    let fit = model("garch-t").fit(&thin_tailed).unwrap();
    assert!(fit.converged());
    assert_eq!(fit.parameter("nu"), Some(100.0));
    assert!(
        fit.active_bounds()
            .iter()
            .any(|bound| matches!(bound, ActiveBound::Upper { name, .. } if name == "nu"))
    );
    assert_eq!(fit.estimates()[3].hessian_se, None);
    assert!(
        fit.to_string().contains("nu is at its upper bound") && !fit.to_string().contains("NaN")
    );

    let capped = model("garch")
        .persistence_at_most(0.9)
        .fit(&currency("USD"))
        .unwrap();
    assert!((0.9 - 1e-12..=0.9).contains(&capped.persistence().unwrap()));
    assert!(matches!(
        capped.active_bounds()[..],
        [ActiveBound::Constraint { .. }]
    ));
    assert_eq!(
        capped
            .estimates()
            .iter()
            .map(|e| e.robust_se.is_some())
            .collect::<Vec<_>>(),
        [true, false, false]
    );
}

/// A variance with a fine ripple, so that every gradient misleads.
#[derive(Debug)]
struct Rough;

impl VolatilityModel for Rough {
    fn name(&self) -> String {
        "rough".into()
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![Parameter::new("level", 0.1, 10.0).starting_at(3.0)]
    }

    fn rescale(&self, parameters: &mut [f64], factor: f64) {
        parameters[0] *= factor * factor;
    }

    fn step(&self, parameters: &[f64], state: &mut [f64], _: f64, _: &Context) {
        state[0] = parameters[0] + 0.01 * (1e12 * parameters[0]).sin();
    }
}

#[test]
fn a_search_that_stalls_says_so() {
    let fit = Model::new(Rough)
        .fit(&currency("USD").values()[..500])
        .unwrap();
    assert!(
        !fit.converged() && fit.to_string().contains("did not converge"),
        "{fit}"
    );
    assert_eq!(fit.estimates()[0].hessian_se, None);
}

fn assert_survives(returns: &Returns) {
    for model in every_model("normal")
        .take(12)
        .chain(every_model("t").take(12))
    {
        let fit = model.fit(returns).unwrap();
        assert!(
            fit.converged() && fit.next_variance().is_normal() && fit.log_likelihood().is_finite(),
            "{fit}"
        );
    }
}

fn up_to(returns: &Returns, date: &str, days_after: usize, length: usize) -> Returns {
    let end = returns
        .dates()
        .unwrap()
        .binary_search(&date.parse().unwrap())
        .unwrap()
        + 1
        + days_after;
    returns.slice(end - length..end).unwrap()
}

#[test]
fn the_end_of_the_franc_peg_is_survived() {
    for days_after in [0, 1, 5, 100] {
        assert_survives(&up_to(&currency("CHF"), "2015-01-15", days_after, 1000));
    }
    assert_survives(&currency("CHF"));
}

#[test]
#[ignore = "needs the market data in VAR_CORE_DATA"]
fn the_crash_of_1987_is_survived() {
    for days_after in [0, 1, 5, 100] {
        assert_survives(&up_to(
            &market("sp500.csv", "close"),
            "1987-10-19",
            days_after,
            1000,
        ));
    }
}

fn assert_zeros_are_handled(returns: &[f64]) {
    let typical =
        (returns.iter().map(|value| value * value).sum::<f64>() / returns.len() as f64).sqrt();
    let var = |fit: &Fit| -fit.law().quantile(0.01).unwrap() * fit.next_variance().sqrt();
    for model in every_model("normal").take(12) {
        assert!(var(&model.fit(returns).unwrap()) > 0.1 * typical, "{model}");
    }
    assert!(matches!(
        model("garch-t").fit(returns),
        Err(ModelError::VanishingVariance { .. })
    ));
    for model in LAWS.into_iter().flat_map(|law| every_model(law).take(9)) {
        match model.fit(returns) {
            Ok(fit) => assert!(var(&fit) > 0.1 * typical, "{fit}"),
            Err(error) => assert!(
                matches!(error, ModelError::VanishingVariance { .. }),
                "{error}"
            ),
        }
    }
}

#[test]
fn mostly_zero_returns_never_give_a_tiny_var() {
    let mut random = Random::seeded(5);
    let sparse = |value: &f64| if random.uniform() < 0.8 { 0.0 } else { *value };
    assert_zeros_are_handled(
        &currency("USD").values()[..600]
            .iter()
            .map(sparse)
            .collect::<Vec<_>>(),
    );
}

#[test]
#[ignore = "needs the market data in VAR_CORE_DATA"]
fn an_illiquid_stock_never_gives_a_tiny_var() {
    assert_zeros_are_handled(
        up_to(&market("illiquid.csv", "close"), "2004-05-03", 0, 1000).values(),
    );
}

fn extreme_series() -> impl Strategy<Value = Vec<f64>> {
    let value = prop_oneof![8 => -3.0..3.0, 3 => Just(0.0), 1 => (-40.0..40.0_f64).prop_map(|power| -(10.0_f64.powf(power)))];
    let unit = prop_oneof![4 => Just(1.0), 1 => (-250.0..250.0_f64).prop_map(|power| 10.0_f64.powf(power))];
    (prop::collection::vec(value, 0..150), unit).prop_map(|(values, unit)| times(&values, unit))
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, rng_seed: prop::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn extreme_series_give_a_finite_fit_or_an_error(returns in extreme_series(), volatility in 0..20_usize, law in 0..8_usize, mean in 0..6_usize) {
        let model = every_model(LAWS[law]).nth(volatility).unwrap().mean(means(151)[mean].clone());
        if let Ok(fit) = model.fit(&returns) {
            let summary = fit.to_string();
            prop_assert!(fit.log_likelihood().is_finite() && fit.next_variance().is_normal() && fit.next_mean().is_finite(), "{}", summary);
            prop_assert!(!summary.contains("NaN") && !summary.contains(" inf\n"), "{}", summary);
            if let Ok(forecast) = fit.forecast(2) {
                prop_assert!(forecast.variances().iter().chain(forecast.means()).all(|value| value.is_finite()));
            }
        }
    }
}
