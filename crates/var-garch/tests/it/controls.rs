//! Fixed values, bounds, starts, weights, targeting and start rules.

use approx::assert_relative_eq;
use var_distributions::StudentT;
use var_garch::{
    Context, Ewma, Garch, IntoModel, Mean, Model, ModelError, Parameter, StartRule,
    VolatilityModel, Weights,
};

use crate::data::{currency, model, volatilities};

fn fractions() -> Vec<f64> {
    currency("GBP").values()[1500..3000]
        .iter()
        .map(|value| value / 100.0)
        .collect()
}

#[test]
fn fixing_a_parameter_at_its_estimate_changes_nothing() {
    let returns = fractions();
    for volatility in volatilities().into_iter().take(9) {
        let model = volatility.errors(StudentT::estimated()).mean(Mean::ar(1));
        let free = model.fit(&returns).unwrap();
        for (name, &value) in model
            .parameter_names()
            .unwrap()
            .iter()
            .zip(free.parameters())
        {
            let fixed = model.clone().fix(name, value).fit(&returns).unwrap();
            assert_eq!(
                (fixed.parameter(name), fixed.free_parameters()),
                (Some(value), free.free_parameters() - 1)
            );
            assert!(
                (fixed.log_likelihood() - free.log_likelihood()).abs() < 1e-4,
                "{name}\n{fixed}\n{free}"
            );
        }
    }
}

#[test]
fn own_bounds_are_in_the_unit_of_the_returns() {
    let returns = fractions();
    for (name, parameter, lower, upper) in [
        ("garch", "omega", 2e-6, f64::INFINITY),
        ("egarch", "omega", -2.0, -1.0),
        ("aparch", "gamma", 0.5, 1.0),
        ("garch-t", "nu", 150.0, 500.0),
    ] {
        let fit = model(name)
            .bound(parameter, lower, upper)
            .fit(&returns)
            .unwrap();
        let value = fit.parameter(parameter).unwrap();
        assert!(
            fit.converged() && (value == lower || value == upper),
            "{fit}"
        );
        assert!(
            fit.active_bounds()
                .iter()
                .any(|bound| bound.to_string().starts_with(parameter))
        );
        let fixed = model(name).fix(parameter, value).fit(&returns).unwrap();
        assert!(
            (fixed.log_likelihood() - fit.log_likelihood()).abs() < 1e-6,
            "{fit}\n{fixed}"
        );
    }
}

#[test]
fn own_starts_are_searched_from() {
    let returns = fractions();
    let free = model("garch").fit(&returns).unwrap();
    let started = ["omega", "alpha", "beta"]
        .iter()
        .fold(model("garch"), |model, name| {
            model.start_at(name, free.parameter(name).unwrap())
        });
    let fit = started.fit(&returns).unwrap();
    assert!(
        fit.evaluations() < free.evaluations()
            && (fit.log_likelihood() - free.log_likelihood()).abs() < 1e-8
    );
}

#[test]
fn targeting_makes_the_long_run_variance_the_samples() {
    let returns = fractions();
    let variance = returns.iter().map(|value| value * value).sum::<f64>() / 1500.0;
    for name in [
        "garch",
        "gjr-skewt",
        "egarch-t",
        "aparch",
        "ngarch",
        "component",
    ] {
        let (free, fit) = (
            model(name).fit(&returns).unwrap(),
            model(name).variance_targeting().fit(&returns).unwrap(),
        );
        assert_relative_eq!(
            fit.long_run_variance().unwrap(),
            variance,
            max_relative = 1e-9
        );
        assert!(
            fit.converged()
                && (-1e-6..3.0).contains(&(free.log_likelihood() - fit.log_likelihood())),
            "{fit}\n{free}"
        );
    }
}

#[test]
fn zero_weights_leave_returns_out() {
    let (returns, model) = (
        fractions(),
        model("gjr-t").start_rule(StartRule::Given(2e-5)),
    );
    let weighted = model
        .clone()
        .weights(Weights::given(
            (0..1500).map(|day| 7.0 * f64::from(day < 1000)),
        ))
        .fit(&returns)
        .unwrap();
    let shorter = model.fit(&returns[..1000]).unwrap();
    assert_relative_eq!(
        weighted.parameters(),
        shorter.parameters(),
        max_relative = 1e-4
    );
    assert_relative_eq!(
        weighted.log_likelihood(),
        1.5 * shorter.log_likelihood(),
        max_relative = 1e-9
    );
    assert_relative_eq!(
        weighted.estimates()[3].robust_se.unwrap(),
        shorter.estimates()[3].robust_se.unwrap(),
        max_relative = 1e-3
    );
}

#[test]
fn start_rules_set_the_first_variance() {
    let first = |rule| {
        model("garch")
            .start_rule(rule)
            .filter(&[0.1, 0.1, 0.8], &[1.0, -2.0, 4.0])
            .unwrap()
            .variances()[0]
    };
    let backcast = (1.0 + 0.94 * 4.0 + 0.8836 * 16.0) / 2.8236;
    let rules = [
        StartRule::SampleMean,
        StartRule::Given(2.0),
        StartRule::FirstVariance,
        StartRule::Backcast,
    ];
    assert_relative_eq!(
        &rules.map(first)[..],
        &[6.4, 1.9, 7.0, 0.1 + 0.9 * backcast][..],
        max_relative = 1e-14
    );
}

/// Python's arch 9.0.0 on the first 1000 dollar returns, at fixed parameters.
#[test]
fn the_backcast_reproduces_arch() {
    let returns = &currency("USD").values()[..1000].to_vec();
    let cases: [(&str, &[f64], f64); 4] = [
        ("garch(2,1)", &[0.02, 0.03, 0.02, 0.9], -1047.846051199),
        ("gjr", &[0.02, 0.03, 0.04, 0.9], -1048.19853116),
        ("egarch", &[-0.02, 0.1, -0.03, 0.97], -1041.257947096),
        ("aparch", &[0.02, 0.05, 0.3, 0.92, 1.4], -1044.485680778),
    ];
    for (name, parameters, expected) in cases {
        let fit = model(name)
            .start_rule(StartRule::Backcast)
            .filter(parameters, returns)
            .unwrap();
        assert_relative_eq!(fit.log_likelihood(), expected, max_relative = 1e-10);
    }
}

#[test]
fn senseless_settings_are_refused_with_the_cause() {
    let returns = fractions();
    let cases = [
        (
            model("garch").fix("alpah", 0.1),
            "no parameter called alpah",
        ),
        (model("garch").bound("alpha", 0.5, 0.1), "alpha cannot be"),
        (model("garch").fix("beta", f64::NAN), "beta cannot be"),
        (
            model("garch").fix("alpha", 0.5).fix("beta", 0.6),
            "persistence",
        ),
        (model("garch-t").fix("nu", 1.5), "not defined"),
        (model("garch").weights(Weights::given([1.0; 3])), "weights"),
        (
            model("garch").weights(Weights::linear(-1.0, 3.0)),
            "weight -1",
        ),
        (model("ewma").variance_targeting(), "omega"),
        (model("garch").mean(Mean::ar(usize::MAX)), "limit"),
        (Model::new(Garch::new(usize::MAX, 1)), "limit"),
        (Model::new(Garch::new(0, 1)), "at least one lag"),
        (Model::new(Ewma::new(94.0)), "decay"),
    ];
    for (model, cause) in cases {
        let message = model.fit(&returns).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    for parameters in [
        &[1e-6, 0.1][..],
        &[1e-6, -0.1, 0.8],
        &[0.0, 0.1, 0.8],
        &[1e-6, 0.5, 0.8],
        &[1e-6, f64::NAN, 0.8],
    ] {
        assert!(
            matches!(
                model("garch").filter(parameters, &returns),
                Err(ModelError::Inadmissible { .. })
            ),
            "{parameters:?}"
        );
    }
}

/// GARCH as a user would write it.
#[derive(Debug)]
struct PlainGarch;

impl VolatilityModel for PlainGarch {
    fn name(&self) -> String {
        "plain".into()
    }

    fn parameters(&self) -> Vec<Parameter> {
        [("omega", 0.05), ("alpha", 0.05), ("beta", 0.9)]
            .map(|(name, start)| Parameter::new(name, 1e-9, 1.0).starting_at(start))
            .into()
    }

    fn rescale(&self, parameters: &mut [f64], factor: f64) {
        parameters[0] *= factor * factor;
    }

    fn step(&self, p: &[f64], state: &mut [f64], shock: f64, _: &Context) {
        state[0] = p[0] + p[1] * shock * shock + p[2] * state[0];
    }
}

#[test]
fn a_model_without_derivatives_gets_the_same_results() {
    let returns = fractions();
    let [own, built_in] = [Model::new(PlainGarch), model("garch")].map(|model| {
        model
            .errors(StudentT::estimated())
            .mean(Mean::constant())
            .fit(&returns)
            .unwrap()
    });
    assert!(own.converged());
    for (own, built_in) in own.estimates().iter().zip(built_in.estimates()) {
        assert_relative_eq!(own.value, built_in.value, max_relative = 1e-5);
        assert_relative_eq!(
            own.robust_se.unwrap(),
            built_in.robust_se.unwrap(),
            max_relative = 1e-3
        );
    }
    let (own, built_in) = (own.forecast(10).unwrap(), built_in.forecast(10).unwrap());
    assert!(own.is_simulated() && !built_in.is_simulated());
    assert_relative_eq!(own.variances(), built_in.variances(), max_relative = 5e-3);
}
