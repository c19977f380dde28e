//! Inputs and regressors: how they are matched, refused and forecast.

use approx::assert_relative_eq;
use var_garch::{
    Egarch, FitWarning, Garch, Gjr, Igarch, Inputs, IntoModel, Mean, Model, ModelError,
    MovingAverage, RealisedGarch, Regressors,
};
use var_numerics::Random;
use var_returns::{Prices, Returns};

use crate::data::{currency, measure};

fn dated(like: &Returns, values: Vec<f64>) -> Returns {
    let dates = like.dates().unwrap().to_vec();
    Returns::new(values).unwrap().with_dates(dates).unwrap()
}

#[test]
fn an_input_follows_its_dates_and_acts_on_the_next_day() {
    let all = currency("GBP").slice(..3000).unwrap();
    let x = measure(all.values());
    let inputs = Inputs::new()
        .observed("X", &dated(&all, x.clone()))
        .unwrap();
    let (window, p) = (all.slice(2200..2700).unwrap(), [0.01, 0.02, 0.7, 0.25]);
    let fit = Garch::new(1, 1)
        .input("x")
        .filter_with(&p, &window, &inputs)
        .unwrap();
    let (e, h) = (window.values()[499], fit.variances()[499]);
    let expected = p[0] + p[1] * e * e + p[2] * h + p[3] * x[2699];
    assert_relative_eq!(fit.next_variance(), expected, max_relative = 1e-14);
    assert_eq!(fit.warnings(), []);

    let undated = Inputs::new().observed("x", &x).unwrap();
    let refusal = fit.model().fit_with(&window, &undated).unwrap_err();
    assert!(refusal.to_string().contains("3000 values for 500 returns"));
    let by_position = Garch::new(1, 1).variance_regressors(Regressors::new().with("x", x));
    let warnings = by_position.filter(&p, &window).unwrap().warnings();
    assert_eq!(warnings, [FitWarning::UndatedRegressors(2499)]);
}

#[test]
fn the_range_is_parkinsons_in_the_unit_of_the_returns() {
    let returns = currency("GBP").slice(..3).unwrap();
    let prices = |values: [f64; 3]| Prices::new(values).unwrap();
    let (highs, lows) = (prices([102.0, 101.0, 100.0]), prices([100.0; 3]));
    let inputs = Inputs::new().range(&highs, &lows).unwrap();
    let rows = inputs.matched_to(&returns).unwrap();
    let expected = [1.414_355, 0.357_099, 0.0];
    assert_relative_eq!(rows.values("range").unwrap(), &expected[..], epsilon = 1e-5);
    assert!(Inputs::new().range(&lows, &highs).is_err());
}

#[test]
fn short_gaps_are_bridged_with_a_warning_and_long_ones_refused() {
    let returns = currency("GBP").slice(..400).unwrap();
    let fit = |model: Model, days: std::ops::Range<usize>, value: f64| {
        let mut x = measure(returns.values());
        x[days].fill(value);
        model.fit_with(&returns, &Inputs::new().observed("x", &x)?)
    };
    let (plain, logarithmic) = (
        || Garch::new(1, 1).input("x"),
        || Egarch::new(1, 1).input("x"),
    );
    for fit in [
        fit(plain(), 398..400, f64::NAN),
        fit(logarithmic(), 398..400, 0.0),
    ] {
        let fit = fit.unwrap();
        assert!(matches!(
            fit.warnings()[0],
            FitWarning::FilledInput { days: 2, .. }
        ));
        assert!(fit.forecaster().has_stale_input());
    }
    for (days, value) in [(100..106, f64::NAN), (100..101, -1.0)] {
        let message = fit(plain(), days, value).unwrap_err().to_string();
        assert!(
            message.contains(&returns.dates().unwrap()[100].to_string()),
            "{message}"
        );
    }
}

#[test]
fn known_rows_move_the_later_days() {
    // With persistence 0.9 from the long-run level, an event adds 30 and then fades.
    let events = Regressors::new().with("event", [0.0, 0.0, 1.0, 0.0, 0.0]);
    let model = Garch::new(1, 1).variance_regressors(events);
    let forecaster = model.forecaster(&[0.1, 0.1, 0.8, 30.0], 1.0).unwrap();
    let forecast = forecaster.forecast(5).unwrap();
    assert_relative_eq!(
        forecast.variances(),
        &[1.0, 1.0, 31.0, 28.0, 25.3][..],
        epsilon = 1e-10
    );
}

#[test]
fn formulas_for_several_days_agree_with_paths() {
    let returns = currency("GBP").slice(1800..2600).unwrap();
    let calendar = Vec::from_iter((0..820).map(|day| f64::from(day % 5 == 2)));
    let inputs = Inputs::new()
        .observed("x", &measure(returns.values()))
        .unwrap();
    let inputs = inputs.scheduled("weekly", &calendar).unwrap();
    let t = var_distributions::SkewT::estimated;
    for model in [
        Gjr::new(1, 1).input("x").input("weekly"),
        Egarch::new(1, 1).input("weekly"),
        RealisedGarch::new(2, "x").into(),
        var_garch::Gas::new().errors(t()),
        var_garch::Figarch::new().into(),
    ] {
        let fit = model.fit_with(returns.values(), &inputs).unwrap();
        let forecast = fit.forecast(6).unwrap();
        assert!(!forecast.is_simulated(), "{model}");
        let (mut paths, mut random) = (
            fit.forecaster().paths_for(20_000, 6).unwrap(),
            Random::seeded(1),
        );
        let (mut draws, mut out) = (vec![0.0; 20_000], vec![0.0; 20_000]);
        for expected in forecast.variances() {
            let mean = paths.variances().sum::<f64>() / 20_000.0;
            assert!(
                (mean / expected - 1.0).abs() < 0.015,
                "{model}: {mean} {expected}"
            );
            fit.law().sample(&mut random, &mut draws);
            paths.step(&draws, &mut out).unwrap();
        }
    }
}

#[test]
#[cfg(feature = "serde")]
fn fits_with_inputs_save_and_do_not_depend_on_units() {
    let returns = currency("GBP").values()[2000..2500].to_vec();
    for model in [
        Gjr::new(1, 1).input("x"),
        Egarch::new(1, 1).input("x"),
        var_garch::Har::new("x").into(),
        RealisedGarch::new(2, "x").into(),
    ] {
        let fit = |of_returns: f64, of_input: f64| {
            let x = Vec::from_iter(measure(&returns).iter().map(|x| x * of_input));
            let returns = Vec::from_iter(returns.iter().map(|r| r * of_returns));
            model
                .fit_with(&returns, &Inputs::new().observed("x", &x).unwrap())
                .unwrap()
        };
        let plain = fit(1.0, 1.0);
        assert_relative_eq!(
            fit(0.01, 100.0).next_variance() * 1e4,
            plain.next_variance(),
            max_relative = 1e-5
        );

        let saved: var_garch::SavedFit =
            serde_json::from_str(&serde_json::to_string(&plain.save()).unwrap()).unwrap();
        let restored = saved.restore(&model).unwrap();
        assert!(restored.model().same_as(&model) && restored.to_string() == plain.to_string());
        let [own, other] = [plain, restored].map(|fit| {
            let mut forecaster = fit.into_forecaster();
            forecaster.update_inputs(-1.7, &[("x", 2.0)]).unwrap();
            forecaster.simulate(5, 1).unwrap()
        });
        assert_eq!(own, other);
    }
}

#[test]
fn collinear_columns_are_named() {
    let dummy = |all: Regressors, weekday: usize| {
        all.with(
            format!("day{weekday}"),
            (0..501).map(|day| f64::from(day % 5 == weekday)),
        )
    };
    let (week, returns) = (
        (0..5).fold(Regressors::new(), dummy),
        currency("GBP").slice(..500).unwrap(),
    );
    let in_mean = Garch::new(1, 1).mean(Mean::constant().with_regressors(week.clone()));
    for (model, constant) in [
        (in_mean.clone(), "mu"),
        (Garch::new(1, 1).variance_regressors(week), "omega"),
    ] {
        let Err(ModelError::Collinear { names, .. }) = model.fit(&returns) else {
            panic!("{model} was not refused");
        };
        assert_eq!(names, [constant, "day0", "day1", "day2", "day3", "day4"]);
    }
    assert!(in_mean.fix("mu", 0.0).fit(&returns).unwrap().converged());
}

#[test]
fn a_cap_that_cannot_act_is_refused() {
    for model in [Model::new(Igarch::new()), MovingAverage::new(20).into()] {
        let message = model
            .persistence_at_most(0.9)
            .parameter_names()
            .unwrap_err()
            .to_string();
        assert!(message.contains("persistence"), "{message}");
    }
}
