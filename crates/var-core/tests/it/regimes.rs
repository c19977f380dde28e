//! Markov switching. Fixed figures are those of the R package MSGARCH, or come from a separate plain
//! filter with bisection and Simpson's rule.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use var_core::ndarray::Axis;
use var_core::numerics::Random;
use var_core::prelude::*;
use var_core::quantile::{Memory, Mixture, RegimeFit, RiskDistribution, RiskError};

/// Two regimes of GARCH, then `p11` and `p21`.
const TRUTH: [f64; 8] = [0.02, 0.03, 0.9, 1.0, 0.1, 0.8, 0.98, 0.06];

fn garch() -> MarkovSwitching {
    MarkovSwitching::new(Garch::new(1, 1))
}

fn level(confidence: f64) -> Level {
    Level::confidence(confidence).unwrap()
}

fn values(fit: &RegimeFit) -> Vec<f64> {
    fit.parameters().into_iter().map(|it| it.1).collect()
}

#[track_caller]
fn assert_risk(found: Result<Risk, RiskError>, [var, es]: [f64; 2], tolerance: f64) {
    let found = found.unwrap();
    assert_abs_diff_eq!(found.var(), var, epsilon = tolerance);
    assert_abs_diff_eq!(found.es().unwrap(), es, epsilon = tolerance);
}

fn simulated(days: usize, seed: u64) -> Vec<f64> {
    let mut random = Random::seeded(seed);
    let mut variances = [0.3, 10.0];
    let mut regime = 0;
    let day = |_| {
        regime = usize::from(random.uniform() > TRUTH[6 + regime]);
        let value = f64::sqrt(variances[regime]) * random.normal();
        for (variance, p) in variances.iter_mut().zip(TRUTH.chunks(3)) {
            *variance = p[0] + p[1] * value * value + p[2] * *variance;
        }
        value
    };
    (0..days).map(day).collect()
}

fn market(file: &str) -> Returns {
    let path = format!("{}/{file}", std::env::var("VAR_CORE_DATA").unwrap());
    CsvReader::new().column("return").read(path).unwrap().data
}

#[test]
fn a_mixture_has_its_own_quantiles_and_shortfalls() -> var_core::Result<()> {
    let mixture = Mixture::new(7.0, 0.2, 0.8, Law::normal())?
        .and(2.0, -0.5, 1.5, Law::normal())?
        .and(1.0, -2.0, 3.0, Law::normal())?;
    let left = mixture.risk(level(0.99), Tail::Left);
    assert_risk(left, [5.850_830_221, 7.266_301_161], 1e-8);
    let right = mixture.risk(level(0.975), Tail::Right);
    assert_risk(right, [2.050_630_476, 2.839_289_468], 1e-8);
    assert_abs_diff_eq!(mixture.cdf(-5.850_830_221).unwrap(), 0.01, epsilon = 1e-10);

    let law = Law::new(SkewT::estimated(), &[5.0, 0.8])?;
    let twins = Mixture::new(0.3, 0.0, 1.0, law.clone())?.and(0.7, 0.0, 1.0, law.clone())?;
    for tail in [Tail::Left, Tail::Right] {
        let alone = law.risk(level(0.999), tail)?;
        let alone = [alone.var(), alone.es().unwrap()];
        assert_risk(twins.risk(level(0.999), tail), alone, 1e-9);
    }
    for [weight, mean, scale] in [[0.0, 0.0, 1.0], [1.0, f64::NAN, 1.0], [1.0, 0.0, -1.0]] {
        assert!(Mixture::new(weight, mean, scale, Law::normal()).is_err());
    }
    Ok(())
}

#[test]
fn the_filter_and_its_updates_match_a_plain_one() -> var_core::Result<()> {
    let wave = |day: i32| f64::from(day * day).sin() * if day % 50 > 40 { 6.0 } else { 2.0 };
    let returns = Vec::from_iter((0..200).map(wave));
    let parameters = [0.1, 0.05, 0.85, 2.0, 0.2, 0.6, 0.95, 0.3];
    let whole = garch().filter(&parameters, &returns)?;
    assert_abs_diff_eq!(whole.log_likelihood(), -423.258_024_610, epsilon = 1e-8);

    let mut updated = garch().filter(&parameters, &returns[..20])?;
    for &value in &returns[20..] {
        assert!(updated.update(f64::NAN).is_err() && updated.update(1e200).is_err());
        updated.update(value)?;
    }
    for fit in [whole, updated] {
        assert_abs_diff_eq!(fit.next_probability(), 0.426_441_166_3, epsilon = 1e-9);
        assert_abs_diff_eq!(fit.next_variance(), 10.357_075_219, epsilon = 1e-8);
        let risk = fit.risk(level(0.999), Tail::Left);
        assert_risk(risk, [11.076_833_378, 12.171_656_623], 1e-8);
    }
    Ok(())
}

#[test]
fn a_fit_beats_the_truth_and_finds_it_in_any_unit() -> var_core::Result<()> {
    for seed in 0..3 {
        let returns = simulated(2000, seed);
        let fit = garch().fit(&returns)?;
        assert!(fit.caveats().is_empty(), "{fit}");
        // Twice the gain is chi-squared with 8 degrees of freedom.
        let gain = fit.log_likelihood() - garch().filter(&TRUTH, &returns)?.log_likelihood();
        assert!((0.0..13.0).contains(&gain), "{gain}");
        let found = values(&fit);
        assert!((found[6] - TRUTH[6]).abs() < 0.015 && (found[7] - TRUTH[7]).abs() < 0.04);

        let fractions = Vec::from_iter(returns.iter().map(|it| it / 100.0));
        let variance = garch().fit(&fractions)?.next_variance();
        assert_relative_eq!(1e4 * variance, fit.next_variance(), max_relative = 1e-3);
    }
    Ok(())
}

#[test]
fn warm_fits_keep_up_with_cold_ones() -> var_core::Result<()> {
    let returns = simulated(700, 4);
    let history = History::new(&returns)?;
    let model = Filtered::new(garch());
    let mut memory = Memory::default();
    for first in (0..40).chain([100, 0]) {
        let window = history.window(first..first + 600)?;
        let warm = model.estimate(&window, &mut memory)?.parameters();
        // A new maximum may wait some days for its start, but a leap or a step back tries them all.
        let lag = match first {
            0 | 100 => 2e-3,
            13 | 26 | 39 => 1.0,
            _ => continue,
        };
        let warm = Vec::from_iter(warm.into_iter().map(|it| it.1));
        let warm = garch().filter(&warm, &window)?.log_likelihood();
        let cold = garch().fit(&window)?.log_likelihood();
        assert!(warm > cold - lag, "{first}: {warm} for {cold}");
    }
    Ok(())
}

#[test]
fn paths_have_the_mixture_and_the_variances_of_the_formula() -> var_core::Result<()> {
    let returns = simulated(1000, 1);
    let fitted = Filtered::new(garch()).fit(&returns)?;
    let fit = fitted.regime_fit().unwrap();
    let paths = fitted.paths(10, 100_000)?;
    let var = fitted.risk(level(0.99), Tail::Left)?.var();
    let beyond = paths.column(0).iter().filter(|&&it| it < -var).count();
    assert!((900..1100).contains(&beyond), "{beyond}");

    // `moments[k][s]` is the expectation of regime k's variance on the paths that are in regime s.
    let p = values(fit);
    let mut variances = [0, 3].map(|at| p[at] / (1.0 - p[at + 1] - p[at + 2]));
    for value in &returns {
        for (variance, p) in variances.iter_mut().zip(p.chunks(3)) {
            *variance = p[0] + p[1] * value * value + p[2] * *variance;
        }
    }
    let moved = |[a, b]: [f64; 2]| [a * p[6] + b * p[7], a * (1.0 - p[6]) + b * (1.0 - p[7])];
    let mut chances = [fit.next_probability(), 1.0 - fit.next_probability()];
    let mut moments = variances.map(|variance| chances.map(|chance| chance * variance));
    let mut total = 0.0;
    for _ in 0..10 {
        let squares = [moments[0][0], moments[1][1]];
        total += squares[0] + squares[1];
        for (moments, p) in moments.iter_mut().zip(p.chunks(3)) {
            *moments =
                moved([0, 1].map(|s| p[0] * chances[s] + p[1] * squares[s] + p[2] * moments[s]));
        }
        chances = moved(chances);
    }
    let simulated = paths.sum_axis(Axis(1)).var(0.0);
    assert_relative_eq!(simulated, total, max_relative = 0.03);
    let summed = garch().horizon_method(HorizonMethod::SummedVariance);
    let scale = summed.fit(&returns)?.forecast(10)?.scale().unwrap();
    assert_relative_eq!(scale * scale, total, max_relative = 0.05);
    // The residuals have a variance near 1, and so their paths have about the same.
    let resampled = garch().quantile(Fhs::default()).fit(&returns)?;
    let scale = resampled.forecast(10)?.scale().unwrap();
    assert_relative_eq!(scale * scale, total, max_relative = 0.25);
    Ok(())
}

#[test]
fn a_regime_neither_collapses_onto_zeros_nor_hides_that_it_is_rare() -> var_core::Result<()> {
    let mut random = Random::seeded(2);
    let mut returns = Vec::from_iter((0..500).map(|_| random.normal()));
    let mut stale = returns.clone();
    (stale.iter_mut().filter(|_| random.uniform() < 0.4)).for_each(|value| *value = 0.0);
    let error = garch().fit(&stale).unwrap_err();
    assert!(
        matches!(error, RiskError::CollapsedRegime { .. }),
        "{error}"
    );

    returns[250] = -15.0;
    let fitted = Filtered::new(garch()).fit(&returns)?;
    for horizon in [1, 5] {
        let caveats = fitted.forecast(horizon)?.caveats();
        assert!(caveats.contains(Caveat::RareRegime), "{caveats:?}");
    }
    Ok(())
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    let returns = simulated(100, 0);
    let with = |at: usize, value: f64| {
        let mut parameters = TRUTH;
        parameters[at] = value;
        garch().filter(&parameters, &returns)
    };
    for (result, cause) in [
        (garch().fit(&returns[..39]), "at least 40"),
        (garch().fit(&[1.0; 100]), "constant"),
        (garch().fit(&[1.0, f64::NAN]), "NaN"),
        (garch().filter(&TRUTH[1..], &returns), "parameters"),
        (garch().filter(&TRUTH, &[0.0; 9]), "mean square"),
        (with(4, -0.1), "alpha"),
        (with(5, 0.9), "long-run variance"),
        (with(6, 1.0), "p11"),
        (MarkovSwitching::new(Ewma::default()).fit(&returns), "same"),
        (
            MarkovSwitching::new(var_core::garch::Har::new("rv")).fit(&returns),
            "only the returns",
        ),
    ] {
        let error = result.unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

/// GARCH with a plain step and no long-run variance.
#[derive(Debug)]
struct Plain;

impl VolatilityModel for Plain {
    fn name(&self) -> String {
        "plain".into()
    }

    fn parameters(&self) -> Vec<Parameter> {
        Garch::new(1, 1).parameters()
    }

    fn rescale(&self, parameters: &mut [f64], factor: f64) {
        parameters[0] *= factor * factor;
    }

    fn step(&self, p: &[f64], state: &mut [f64], shock: f64, _: &Context) {
        state[0] = p[0] + p[1] * shock * shock + p[2] * state[0];
    }
}

#[test]
#[cfg(feature = "serde")]
fn a_model_of_ones_own_has_regimes_and_is_saved() -> var_core::Result<()> {
    let returns = simulated(1000, 1);
    let own = Filtered::new(MarkovSwitching::new(Plain)).fit(&returns)?;
    let risk = own.risk(level(0.99), Tail::Left)?;
    let built_in = garch().fit(&returns)?.risk(level(0.99), Tail::Left)?;
    assert_relative_eq!(risk.var(), built_in.var(), max_relative = 0.05);

    let text = Saved::new(&own)?.to_json()?;
    assert!(Saved::from_json(&text)?.load::<FittedRisk>().is_err());
    let loaded: FittedRisk = Saved::from_json(&text)?.supply(Plain).load()?;
    assert_eq!(loaded.risk(level(0.99), Tail::Left)?, risk);
    Ok(())
}

/// These prices have one regime, so new fits would leap from one maximum to another.
#[test]
fn components_of_a_book_with_one_regime_are_near_those_of_garch() {
    let shares = |name: &str| {
        let risk = crate::books::fitted(&crate::book_parts::named(name), [6e5, -3e5, 2e5]);
        let parts = risk.components(level(0.99), 1).unwrap();
        let total = parts.total.var();
        Vec::from_iter(parts.positions.iter().map(|it| it.component_var / total))
    };
    for (found, wanted) in shares("ms(garch)").into_iter().zip(shares("garch")) {
        assert_abs_diff_eq!(found, wanted, epsilon = 0.15);
    }
}

#[test]
fn a_study_records_the_estimates_and_covers_as_it_should() -> var_core::Result<()> {
    let study = Rolling::window(1000)
        .refit(250)
        .levels([level(0.95)])
        .model(garch())
        .run(&simulated(3000, 6))?;
    assert!(study.parameter_path("ms(garch)", "p21").is_some());
    let exceptions = study.rows()[0].forecasts().unwrap().exception_days().len();
    assert!((75..125).contains(&exceptions), "{exceptions}");
    Ok(())
}

#[test]
#[cfg(feature = "serde")]
fn a_damaged_state_is_refused() -> var_core::Result<()> {
    use serde_json::{Value, json};

    let fitted = Filtered::new(garch()).fit(&simulated(300, 1))?;
    let sound: Value = serde_json::from_str(&Saved::new(&fitted)?.to_json()?).unwrap();
    for (place, value) in [
        ("parameters", json!([1.0])),
        ("parameters/1", json!(-1.0)),
        ("parameters/7", json!(0.0)),
        ("scale", json!(0.0)),
        ("state/probability", json!(1.5)),
        ("state/recursions/0", json!([])),
        ("state/recursions/1/0", json!(-1.0)),
        ("past/residuals", json!([])),
    ] {
        let mut damaged = sound.clone();
        let pointer = format!("/work/fitted_risk/state/state/screened/own/forecaster/{place}");
        *damaged.pointer_mut(&pointer).unwrap() = value;
        let loaded = Saved::from_json(damaged.to_string())?.load::<FittedRisk>();
        assert!(loaded.is_err(), "{place}");
    }
    Ok(())
}

#[test]
#[ignore = "needs the market data in VAR_CORE_DATA"]
fn the_filter_matches_msgarch() -> var_core::Result<()> {
    let smi = market("smi.csv");
    let published = [
        0.021631876185,
        0.087024443479,
        0.881493722371,
        0.020659831566,
        0.005396009353,
        0.994040728662,
        0.97834808674,
        0.998703301894,
    ];
    let fit = garch().filter(&published, &smi)?;
    assert_abs_diff_eq!(fit.log_likelihood(), -3389.29624309, epsilon = 1e-7);
    assert_abs_diff_eq!(fit.probabilities()[1999], 0.979703177331, epsilon = 1e-9);
    assert_abs_diff_eq!(fit.next_variance().sqrt(), 1.03042572115, epsilon = 1e-9);
    for (confidence, wanted) in [
        (0.95, [1.67090812829, 2.15282295108]),
        (0.99, [2.41882972533, 2.93607736288]),
        // One normal law of the same variance has a VaR of 3.18.
        (0.999, [3.64668628609, 4.42400670450]),
    ] {
        assert_risk(fit.risk(level(confidence), Tail::Left), wanted, 1e-8);
    }

    // At the next best maximum the rare regime is wilder, and one normal law is further off.
    let rival = [0.022, 0.0859, 0.8824, 6.937, 0.3902, 0.0, 0.982, 0.999999];
    let fit = garch().filter(&rival, &smi)?;
    assert_abs_diff_eq!(fit.log_likelihood(), -3392.016, epsilon = 1e-3);
    assert_abs_diff_eq!(3.0902 * fit.next_variance().sqrt(), 3.24, epsilon = 5e-3);
    let risk = fit.risk(level(0.999), Tail::Left);
    assert_risk(risk, [4.23323851527, 5.35179193468], 1e-8);
    Ok(())
}

#[test]
#[ignore = "needs the market data in VAR_CORE_DATA"]
fn fits_reach_the_best_known_likelihoods() -> var_core::Result<()> {
    let gjr_t = MarkovSwitching::new(Gjr::new(1, 1)).errors(StudentT::estimated());
    for (file, model, best, p11) in [
        ("smi.csv", garch(), -3389.29428974, 0.97833),
        ("smi.csv", gjr_t, -3350.84422915, 0.99770),
        ("dmbp.csv", garch(), -971.910999925, 0.91087),
    ] {
        let fit = model.fit(&market(file))?;
        assert!(fit.converged(), "{fit}");
        assert_abs_diff_eq!(fit.log_likelihood(), best, epsilon = 1e-4);
        let found = values(&fit);
        assert_abs_diff_eq!(found[found.len() - 2], p11, epsilon = 1e-3);
    }
    Ok(())
}
