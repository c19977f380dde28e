//! An update succeeds or changes nothing, and a live fit does not grow.

use std::sync::LazyLock;

use var_core::ndarray::Array2;
use var_core::numerics::Random;
use var_core::prelude::*;

const WINDOW: usize = 400;

const OF_ONE_SERIES: &str = "ma; ma(50); ewma; ewma(estimated); arch(5); garch; garch(2,1)-t; igarch; \
    gjr-skewt; egarch; aparch-ged; ngarch; component; figarch; gas-t; har(x=rv); cascade; realgarch(x=rv); \
    gjr(x=rv); egarch(x=rv); ar(1)+garch; arma(1,1)+inmean+gjr; garch/fhs; garch/evt; garch/cf; \
    garch/nig; ms(garch); ms(gjr-t)/fhs; hs; hs(250); agehs(0.98); caviar(sav); caviar(as); caviar(ig); auto; \
    avg(ewma, gjr(x=rv)); avg(hs, caviar(ig), avg(auto, garch(x=rv)))";
const OF_PORTFOLIOS: &str = "cov; mewma; ccc; dcc; cdcc-t; adcc; ogarch(k=2); gogarch; dcc/fhs; \
    dcc(garch(x=rv)); copula(garch-t); vecar(1)+dcc; avg(hs, dcc(garch(x=rv)), mewma); auto; hs";

/// Returns in percent on three assets, and a measure of the first one's variance.
struct Market {
    returns: Array2<f64>,
    measure: Vec<f64>,
}

static MARKET: LazyLock<Market> = LazyLock::new(|| {
    let days = WINDOW + 1600;
    let process = Gjr::new(1, 1).input("rv");
    let process = process.forecaster(&[0.05, 0.02, 0.1, 0.6, 0.25], 1.0);
    let past = process.unwrap().simulate(days, 3).unwrap();
    let mut random = Random::seeded(1);
    let of_asset = |(day, asset)| past.returns()[day] + 0.5 * asset as f64 * random.normal();
    Market {
        returns: Array2::from_shape_fn((days, 3), of_asset),
        measure: past.input("rv").unwrap().to_vec(),
    }
});

fn level() -> Level {
    Level::confidence(0.95).unwrap()
}

fn fit(name: &str, assets: usize) -> FittedRisk {
    let values = Array2::from_shape_fn((WINDOW, assets), |at| MARKET.returns[at]);
    let measure = &MARKET.measure[..WINDOW];
    let inputs = Inputs::new().observed("rv", measure).unwrap();
    let inputs = inputs.observed(Inputs::RANGE, measure).unwrap();
    let panel = ReturnPanel::new(&values).unwrap();
    let series = values.column(0).to_vec();
    let history = match assets {
        1 => History::new(&series),
        _ => History::portfolio(&panel, &Portfolio::new([0.5, 0.3, 0.2]).unwrap()),
    };
    let history = history.unwrap().with_inputs(&inputs).unwrap();
    let fitted = FittedRisk::new(&NamedModel::new(name).unwrap(), &history.whole());
    fitted.unwrap_or_else(|error| panic!("{name}: {error}"))
}

fn next_returns(fitted: &FittedRisk) -> Vec<f64> {
    let day = MARKET.returns.row(fitted.days_seen());
    day.to_vec()[..fitted.weights().len()].to_vec()
}

fn both(measure: f64) -> [(&'static str, f64); 2] {
    [("rv", measure), (Inputs::RANGE, measure)]
}

fn take_next(fitted: &mut FittedRisk) {
    let inputs = both(MARKET.measure[fitted.days_seen()]);
    let taken = fitted.update_assets_with(&next_returns(fitted), &inputs);
    taken.unwrap_or_else(|error| panic!("{}: {error}", fitted.name()));
}

/// Offers the next day with one random fault, and says whether it was refused.
fn refuses_a_bad_day(fitted: &mut FittedRisk, random: &mut Random) -> bool {
    let mut returns = next_returns(fitted);
    let mut inputs = both(1.0).to_vec();
    let asset = random.index(returns.len());
    match random.index(8) {
        0 => returns[asset] = f64::NAN,
        1 => returns[asset] = f64::NEG_INFINITY,
        2 => returns[asset] = 1e200,
        3 => returns[asset] = -1e160,
        4 => returns.push(0.0),
        5 => inputs.clear(),
        6 => inputs = both(-1.0).to_vec(),
        _ => inputs = both(f64::INFINITY).to_vec(),
    }
    fitted.update_assets_with(&returns, &inputs).is_err()
}

fn saved(fitted: &FittedRisk) -> String {
    Saved::new(fitted).unwrap().to_json().unwrap()
}

fn loaded(fitted: &FittedRisk) -> FittedRisk {
    Saved::from_json(saved(fitted)).unwrap().load().unwrap()
}

fn var(fitted: &FittedRisk) -> f64 {
    fitted.risk(level(), Tail::Left).unwrap().var()
}

fn has(fitted: &FittedRisk, caveat: Caveat) -> bool {
    fitted.forecast(1).unwrap().caveats().contains(caveat)
}

fn check_updates(name: &str, assets: usize) {
    let mut random = Random::seeded(7);
    let mut pestered = fit(name, assets);
    let mut spared = pestered.clone();
    let mut refusals = 0;
    for day in 0..60 {
        // What is bad for one model is a day like any other for the next.
        for _ in 0..if day == 0 { 20 } else { random.index(3) } {
            let mut trial = pestered.clone();
            if refuses_a_bad_day(&mut trial, &mut random) {
                pestered = trial;
                refusals += 1;
            }
        }
        if day == 0 {
            assert!(saved(&pestered) == saved(&spared), "{name}");
        }
        take_next(&mut pestered);
        take_next(&mut spared);
    }
    assert!(refusals >= 25, "{name}: {refusals}");
    assert!(saved(&pestered) == saved(&spared), "{name}");
    assert_eq!(var(&pestered), var(&spared), "{name}");

    let mut size_after = |days: usize| {
        (0..days).for_each(|_| take_next(&mut spared));
        saved(&spared).len() as f64
    };
    let (earlier, later) = (size_after(500), size_after(1000));
    assert!(later < 1.02 * earlier, "{name}: {earlier}, then {later}");
    assert_eq!(var(&loaded(&spared)), var(&spared), "{name}");
}

#[test]
fn every_model_of_one_series_ends_as_if_it_had_only_the_good_updates() {
    OF_ONE_SERIES.split(';').for_each(|it| check_updates(it, 1));
}

#[test]
fn every_model_of_a_portfolio_ends_as_if_it_had_only_the_good_updates() {
    OF_PORTFOLIOS.split(';').for_each(|it| check_updates(it, 3));
}

#[test]
fn a_combination_outlives_a_refused_update() {
    for (name, value) in [("avg(ewma, gjr(x=rv))", -1.0), ("auto", 1e200)] {
        let mut fitted = fit(name, 1);
        let before = saved(&fitted);
        assert!(fitted.update(value).is_err(), "{name}");
        assert!(saved(&fitted) == before, "{name}");
        take_next(&mut fitted);
        assert!(var(&fitted) > 0.0);
    }
}

#[test]
fn an_input_can_be_missing_for_five_days() {
    for (name, assets) in [
        ("gjr(x=rv)", 1),
        ("avg(ewma, gjr(x=rv))", 1),
        ("dcc(garch(x=rv))", 3),
    ] {
        let mut missing = fit(name, assets);
        let mut repeated = missing.clone();
        for _ in 0..5 {
            let returns = next_returns(&missing);
            missing
                .update_assets_with(&returns, &both(f64::NAN))
                .unwrap();
            let last = both(MARKET.measure[WINDOW - 1]);
            repeated.update_assets_with(&returns, &last).unwrap();
            assert_eq!(var(&missing), var(&repeated), "{name}");
            assert!(has(&missing, Caveat::FilledInput), "{name}");
        }
        let sixth = missing.update_assets_with(&next_returns(&missing), &both(f64::NAN));
        assert!(
            sixth
                .unwrap_err()
                .to_string()
                .contains("missing for 6 days")
        );
        take_next(&mut missing);
        assert!(!has(&missing, Caveat::FilledInput), "{name}");
    }
}

#[test]
fn auto_keeps_its_heaviest_member_through_days_without_a_range() {
    let uses_range = |fitted: &FittedRisk| {
        let forecast = fitted.forecast(1).unwrap();
        forecast.members().last().unwrap().weight() > 0.4
    };
    let mut fitted = fit("auto", 1);
    assert!(uses_range(&fitted) && !has(&fitted, Caveat::FilledInput));
    for day in 1..=8 {
        fitted.update(next_returns(&fitted)[0]).unwrap();
        assert_eq!(uses_range(&fitted), day <= 5);
        assert!(has(&fitted, Caveat::FilledInput));
    }
    fitted = loaded(&fitted);
    for day in 1..=4 {
        take_next(&mut fitted);
        assert_eq!(uses_range(&fitted), day >= 3);
        assert_eq!(has(&fitted, Caveat::FilledInput), day < 3);
    }
}

#[test]
fn a_live_caviar_keeps_its_size_and_its_figures() {
    let past = MARKET.returns.column(0).to_vec();
    for model in [Caviar::AsymmetricSlope, Caviar::IndirectGarch] {
        let window = &past[..WINDOW];
        let mut plain = model.fit_quantile(window, level(), Tail::Left).unwrap();
        let mut fitted = model.fit(window).unwrap();
        let mut sizes = Vec::new();
        for _ in 0..50 {
            for &value in &past {
                fitted.update(value).unwrap();
                plain.update(value).unwrap();
            }
            sizes.push(saved(&fitted).len());
        }
        assert!(sizes[49] < sizes[0] + 100, "{sizes:?}");
        assert!((var(&fitted) / plain.risk().unwrap().var() - 1.0).abs() < 1e-6);
    }
}

#[test]
fn a_doubt_on_a_return_is_saved_with_the_fit() {
    let mut fitted = fit("garch", 1);
    fitted.update(4500.0).unwrap();
    let loaded = loaded(&fitted);
    assert!(has(&loaded, Caveat::SuspectReturn));
    assert_eq!(loaded.suspect_returns(), fitted.suspect_returns());
}
