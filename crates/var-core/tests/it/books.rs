//! The risk of books in money, under every family of models.

use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

use approx::assert_relative_eq;
use var_core::numerics::Random;
use var_core::prelude::*;
use var_core::quantile::{History, RiskError};
use var_core::returns::{PricedBook, ReturnsError};

pub(crate) const WINDOW: usize = 400;
const NAMES: [&str; 3] = ["a", "b", "c"];

/// Three related assets with clustered moves of about 3% a day.
pub(crate) static PRICES: LazyLock<Vec<Prices>> = LazyLock::new(|| {
    let process = Model::new(Garch::new(1, 1))
        .forecaster(&[0.3, 0.1, 0.85], 6.0)
        .unwrap();
    let moves = |seed| process.simulate(520, seed).unwrap().returns().to_vec();
    let (market, days) = (
        moves(9),
        Date::constant(2020, 1, 1).series(jiff::Span::new().days(1)),
    );
    let series = |(name, seed): (&str, u64)| {
        let returns = moves(seed)
            .into_iter()
            .zip(&market)
            .map(|(own, all)| 0.8 * own + 0.7 * all);
        let prices = returns.scan(50.0, |price, percent| {
            *price *= (percent / 100.0).exp();
            Some(*price)
        });
        Prices::dated(days.clone().zip(prices))
            .unwrap()
            .with_name(name)
    };
    NAMES.into_iter().zip(1..).map(series).collect()
});

/// A user's own volatility model.
#[derive(Debug)]
struct Smoothing;

impl VolatilityModel for Smoothing {
    fn name(&self) -> String {
        "smoothing".into()
    }
    fn parameters(&self) -> Vec<Parameter> {
        vec![Parameter::new("decay", 0.5, 0.999).starting_at(0.9)]
    }
    fn rescale(&self, _: &mut [f64], _: f64) {}
    fn step(&self, decay: &[f64], state: &mut [f64], shock: f64, _: &Context) {
        state[0] = decay[0] * state[0] + (1.0 - decay[0]) * shock * shock;
    }
}

pub(crate) fn models() -> Vec<Arc<dyn RiskModel>> {
    let named = [
        "hs",
        "hs(300, horizon=root)",
        "hs(paths=500)",
        "agehs(0.99)",
        "caviar(sav)",
        "ewma",
        "ma-t(4)",
        "const+gjr-t/law(paths=500)",
        "garch/fhs(horizon=overlapping)",
        "garch/evt(horizon=summed)",
        "ms(garch)/law(paths=500)",
        "cov/fhs",
        "mewma",
        "ccc/law(horizon=summed)",
        "dcc/fhs(paths=500)",
        "ogarch/law(paths=500)",
        "avg(hs, ewma, mewma)",
    ];
    let worst = FromWindow::new("worst", |returns, _, tail| {
        let worst = returns.iter().map(|&it| tail.loss(it)).fold(0.0, f64::max);
        Ok(Risk::new(worst, Some(worst)))
    });
    let own = [
        worst.into_risk_model(),
        Smoothing
            .horizon_method(HorizonMethod::Simulated(500))
            .into_risk_model(),
    ];
    let named = named.map(|name| NamedModel::new(name).unwrap().into_risk_model());
    named.into_iter().chain(own).collect()
}

pub(crate) fn level() -> Level {
    Level::confidence(0.99).unwrap()
}

pub(crate) fn book(values: [f64; 3]) -> PricedBook {
    let positions = NAMES
        .iter()
        .zip(values)
        .map(|(name, value)| Position::value(*name, value));
    Book::new(positions).unwrap().priced(&*PRICES).unwrap()
}

pub(crate) fn fitted(model: &Arc<dyn RiskModel>, values: [f64; 3]) -> BookRisk {
    BookRisk::new(model.clone(), &book(values), WINDOW).unwrap()
}

pub(crate) fn pair(risk: Result<Risk, RiskError>) -> [f64; 2] {
    let risk = risk.unwrap();
    [risk.var(), risk.es().unwrap_or(risk.var())]
}

#[track_caller]
fn assert_same(found: [f64; 2], wanted: [f64; 2], what: &str) {
    let is_near = |at: usize| (found[at] - wanted[at]).abs() <= 1e-5 * wanted[at].abs();
    assert!(is_near(0) && is_near(1), "{what}: {found:?} for {wanted:?}");
}

#[test]
fn risk_scales_mirrors_and_adds_up_under_every_model() {
    let mut random = Random::seeded(10);
    for model in models() {
        let [a, b, c] = [(); 3].map(|()| 1e6 * random.normal());
        for values in [[a, b, c], [a.abs(), b.abs(), 0.0], [a, b, -a - b]] {
            let (times, horizon) = (random.normal().exp(), [1, 2, 10][random.index(3)]);
            let what = format!("{} {values:?} {horizon}", model.name());
            let risk = fitted(&model, values);
            let total = pair(risk.risk(level(), horizon));
            assert!(total[1] >= total[0] && total[0] > 0.0, "{what}: {total:?}");

            let larger = fitted(&model, values.map(|value| times * value)).risk(level(), horizon);
            assert_same(pair(larger), total.map(|it| times * it), &what);
            let opposite = fitted(&model, values.map(|value| -value))
                .forecast(horizon)
                .unwrap();
            assert_same(pair(opposite.risk(level(), Tail::Right)), total, &what);

            let parts = risk.components(level(), horizon).unwrap().positions;
            let var = parts.iter().map(|it| it.component_var).sum();
            let es: Option<f64> = parts.iter().map(|it| it.component_es).sum();
            assert_same([var, es.unwrap_or(var)], total, &what);
        }
    }
}

#[test]
fn a_long_book_cannot_lose_more_than_it_is_worth() {
    for model in models() {
        let far = Level::confidence(0.975).unwrap();
        let [var, es] = pair(fitted(&model, [700.0, 300.0, 0.0]).risk(far, 250));
        assert!(var <= es && es <= 1000.0, "{}: {var} {es}", model.name());
    }
}

#[test]
fn an_empty_book_risks_nothing() {
    let empty = Book::default().priced(&*PRICES).unwrap();
    for model in models() {
        for book in [&empty, &book([0.0; 3])] {
            let risk = BookRisk::new(model.clone(), book, WINDOW).unwrap();
            for horizon in [1, 10] {
                let parts = risk.components(level(), horizon).unwrap();
                assert_eq!(parts.total, Risk::new(0.0, Some(0.0)), "{}", model.name());
                assert!(parts.positions.iter().all(|it| it.component_var == 0.0));
            }
        }
    }
}

#[test]
fn the_book_without_a_position_is_the_smaller_book() {
    for model in models() {
        let without = fitted(&model, [5e5, -2e5, 3e5]).without(0).unwrap();
        let smaller = fitted(&model, [0.0, -2e5, 3e5]);
        assert_same(
            pair(without.risk(level(), 5)),
            pair(smaller.risk(level(), 5)),
            &model.name(),
        );
        let nothing = without.without(1).and_then(|it| it.without(2)).unwrap();
        assert_eq!(nothing.risk(level(), 5).unwrap().var(), 0.0);
    }
}

#[test]
fn one_asset_has_the_var_of_its_log_return() {
    let returns = PRICES[0]
        .log_returns()
        .and_then(|it| it.in_percent())
        .unwrap();
    let returns = returns.slice(returns.len() - WINDOW..).unwrap();
    for name in ["hs", "ewma", "gjr-t/law(horizon=summed)", "caviar(sav)"] {
        let model = NamedModel::new(name).unwrap();
        let forecast = model.fit(&returns).unwrap().forecast(10).unwrap();
        for (tail, value) in [(Tail::Left, 1e6), (Tail::Right, -1e6)] {
            let wanted =
                forecast
                    .risk(level(), tail)
                    .unwrap()
                    .in_money(1e6, tail, returns.convention());
            let found =
                fitted(&model.clone().into_risk_model(), [value, 0.0, 0.0]).risk(level(), 10);
            assert_relative_eq!(
                found.unwrap().var(),
                wanted.unwrap().var(),
                max_relative = 1e-5
            );
        }
    }
}

#[test]
fn shortfall_in_money_is_the_lognormal_one() {
    let risk = fitted(&Ewma::default().into_risk_model(), [1.0, 0.0, 0.0]);
    let returns = PRICES[0].log_returns().unwrap();
    let daily = Ewma::default()
        .fit(&returns.slice(returns.len() - WINDOW..).unwrap())
        .unwrap();
    let (scale, normal) = ((20.0 * daily.next_variance()).sqrt(), Law::normal());
    let z = normal.quantile(0.01).unwrap();
    let growth = |shift: f64| (scale * scale / 2.0).exp() * normal.cdf(z + shift) / 0.01;
    let forecast = risk.forecast(20).unwrap();
    let es = |tail| forecast.risk(level(), tail).unwrap().es().unwrap();
    assert_relative_eq!(es(Tail::Left), 1.0 - growth(-scale), max_relative = 2e-4);
    assert_relative_eq!(es(Tail::Right), growth(scale) - 1.0, max_relative = 2e-4);
}

#[test]
fn simulated_figures_are_those_of_the_scenarios_by_asset() {
    let values = [6e5, -3e5, 2e5];
    for name in ["hs", "dcc/law(paths=2000)", "ccc/fhs(paths=2000)"] {
        let risk = fitted(&NamedModel::new(name).unwrap().into_risk_model(), values);
        let profits = risk
            .scenarios(10)
            .unwrap()
            .dot(&var_core::ndarray::arr1(&values));
        let sample = var_core::quantile::Sample::new(profits.to_vec()).unwrap();
        let wanted = var_core::quantile::RiskDistribution::risk(&sample, level(), Tail::Left);
        assert_same(pair(risk.risk(level(), 10)), pair(wanted), name);
    }
}

#[test]
fn a_backtest_follows_the_holdings_of_each_day() {
    let date = |day: usize| PRICES[0].dates().unwrap()[day];
    let sets = [
        (0, [100.0, 50.0, 0.0]),
        (450, [0.0; 3]),
        (460, [0.0, -70.0, 30.0]),
        (519, [0.0, -700.0, 300.0]),
    ];
    let rows = |up_to: usize| {
        let held = sets.iter().filter(move |(day, _)| *day <= up_to);
        let row =
            |day, (name, units): (&&str, f64)| Position::quantity(*name, units).dated(date(day));
        Book::new(
            held.flat_map(|&(day, units)| NAMES.iter().zip(units).map(move |it| row(day, it))),
        )
        .unwrap()
    };
    for name in ["hs", "ewma", "garch/law(horizon=summed)", "cov/fhs"] {
        let model = NamedModel::new(name).unwrap();
        let rolling = Rolling::window(WINDOW).model(model.clone()).horizons([5]);
        let study = rolling
            .run_book(&rows(519).priced(&*PRICES).unwrap())
            .unwrap();
        let (row, forecasts) = (&study.rows()[0], study.forecasts().next().unwrap());
        assert_eq!(row.missing(), 0, "{name}");
        for (nth, day) in (WINDOW..515).step_by(5).enumerate() {
            let units = sets.iter().rfind(|(from, _)| *from <= day).unwrap().1;
            let gain = |asset: usize| {
                units[asset] * (PRICES[asset].values()[day + 5] - PRICES[asset].values()[day])
            };
            assert_relative_eq!(
                forecasts.returns()[nth],
                (0..3).map(gain).sum::<f64>(),
                epsilon = 1e-8
            );

            let known = PRICES.iter().map(|prices| prices.slice(..=day).unwrap());
            let then =
                BookRisk::new(model.clone(), &rows(day).priced(known).unwrap(), WINDOW).unwrap();
            assert_relative_eq!(
                forecasts.var()[nth],
                then.risk(level(), 5).unwrap().var(),
                max_relative = 2e-3
            );
        }
        let today = BookRisk::new(model, &rows(519).priced(&*PRICES).unwrap(), WINDOW).unwrap();
        assert_relative_eq!(
            row.next_risk().unwrap().var(),
            today.risk(level(), 5).unwrap().var(),
            max_relative = 2e-3
        );
        study.compare().unwrap();
    }
}

#[test]
fn a_shortfall_that_hangs_on_a_few_paths_says_so() {
    let model = NamedModel::new("garch-t(3)/law(paths=500)")
        .unwrap()
        .into_risk_model();
    let is_unsteady = |value: f64| {
        let forecast = fitted(&model, [value, 0.0, 0.0]).forecast(2000).unwrap();
        forecast
            .caveats_at(level(), Tail::Left)
            .contains(Caveat::UnsteadyShortfall)
    };
    assert!(is_unsteady(-1000.0));
    assert!(!is_unsteady(1000.0));
}

fn panel() -> ReturnPanel {
    PricePanel::align(&*PRICES)
        .and_then(|it| it.simple_returns())
        .unwrap()
}

#[test]
fn weights_that_grow_at_the_last_close_reach_the_forecast() {
    let (panel, weights) = (panel(), [0.5, 0.3, 0.2]);
    let (first, last) = (PRICES[0].dates().unwrap()[0], panel.last_date().unwrap());
    let grown = Portfolio::dated([(first, weights), (last, weights.map(|it| 10.0 * it))]).unwrap();
    for name in ["hs", "ewma", "garch"] {
        let model = NamedModel::new(name).unwrap();
        let fit = |portfolio: &Portfolio| {
            FittedRisk::new(
                &model,
                &History::portfolio(&panel, portfolio).unwrap().whole(),
            )
            .unwrap()
        };
        let mut steady = fit(&Portfolio::new(weights).unwrap());
        let tenfold = pair(steady.risk(level(), Tail::Left)).map(|it| 10.0 * it);
        assert_same(pair(fit(&grown).risk(level(), Tail::Left)), tenfold, name);

        assert_eq!(
            steady.set_weights(&[0.2, 0.3, 0.5]),
            Err(RiskError::OtherWeights)
        );
        steady.set_weights(&weights.map(|it| -10.0 * it)).unwrap();
        assert_same(pair(steady.risk(level(), Tail::Right)), tenfold, name);

        let rolling = Rolling::window(500)
            .model(model)
            .model(SampleCovariance::default());
        let blind = rolling.run_portfolio(&panel, &grown).unwrap();
        let note = blind
            .notes()
            .into_iter()
            .find(|note| note.contains("today's weights"))
            .unwrap();
        assert!(note.contains(name) && !note.contains("cov"), "{note}");
        let seeing = rolling
            .todays_weights(true)
            .run_portfolio(&panel, &grown)
            .unwrap();
        let next = |study: &Study| study.rows()[0].next_risk().unwrap().var();
        assert_relative_eq!(next(&seeing), 10.0 * next(&blind), max_relative = 1e-3);
        assert!(
            seeing
                .notes()
                .iter()
                .all(|note| !note.contains("today's weights"))
        );
    }
}

#[test]
fn weights_that_are_flat_on_a_refit_day_reopen_whole() {
    let (panel, weights) = (panel(), [0.5, -0.3, 0.2]);
    let date = |day: usize| PRICES[0].dates().unwrap()[day];
    let paused = Portfolio::dated([
        (date(0), weights),
        (date(445), [0.0; 3]),
        (date(455), weights),
    ])
    .unwrap();
    for name in ["dcc/fhs", "mewma/fhs", "mewma/evt"] {
        let rolling = Rolling::window(WINDOW)
            .refit(50)
            .model(NamedModel::new(name).unwrap());
        let var = |portfolio: &Portfolio| {
            rolling
                .run_portfolio(&panel, portfolio)
                .unwrap()
                .forecasts()
                .next()
                .unwrap()
                .var()
                .to_vec()
        };
        let (paused, steady) = (var(&paused), var(&Portfolio::new(weights).unwrap()));
        assert_eq!(paused[45..55], [0.0; 10], "{name}");
        assert_relative_eq!(paused[55..], steady[55..], max_relative = 1e-9);
    }
}

#[test]
fn simple_returns_compound() {
    let (simple, log) = (
        PRICES[0].simple_returns().unwrap(),
        PRICES[0].log_returns().unwrap(),
    );
    // The two kinds of return are dealt to other paths. Summing would be off by over a third.
    let simulated = Historical::default().horizon_method(HorizonMethod::Simulated(20_000));
    for (model, tolerance) in [(Historical::default(), 1e-9), (simulated, 0.05)] {
        for tail in [Tail::Left, Tail::Right] {
            let money = |returns: &Returns| {
                let risk = model
                    .fit(returns)
                    .unwrap()
                    .forecast(200)
                    .unwrap()
                    .risk(level(), tail)
                    .unwrap();
                risk.in_money(1e6, tail, returns.convention())
                    .unwrap()
                    .var()
            };
            assert_relative_eq!(money(&simple), money(&log), max_relative = tolerance);
        }
    }
    let study = Rolling::window(300)
        .model(Ewma::default())
        .horizons([100])
        .run(&simple)
        .unwrap();
    let prices = PRICES[0].values();
    assert_relative_eq!(
        study.forecasts().next().unwrap().returns()[0],
        prices[400] / prices[300] - 1.0,
        max_relative = 1e-9
    );
}

#[test]
fn geared_log_returns_have_no_figure_in_money() {
    let panel = PricePanel::align(&*PRICES)
        .and_then(|it| it.log_returns())
        .unwrap();
    let money = |weights: [f64; 3]| {
        let returns = Portfolio::new(weights).unwrap().returns(&panel).unwrap();
        Risk::new(0.02, None).in_money(1e6, Tail::Left, returns.convention())
    };
    assert!(money([0.6, 0.4, 0.0]).is_ok());
    for weights in [[6.0, 4.0, 0.0], [-1.0, 0.0, 0.0], [1.5, -0.5, 0.0]] {
        assert_eq!(money(weights), Err(ReturnsError::WeightedLogReturns));
    }
}

fn testdata(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../../testdata")
        .join(name)
}

#[test]
fn the_asset_that_crashes_bears_the_shortfall() {
    let panel = ReturnPanel::read_csv(testdata("crash_pair.csv")).unwrap();
    let fit = SampleCovariance::default().fit(&panel).unwrap();
    let desk = PortfolioRisk::new(&fit).quantile(Fhs::default());
    let parts = desk
        .contributions(&[0.5, 0.5], level(), Tail::Left, 1)
        .unwrap()
        .assets;
    assert_relative_eq!(parts[0].component_es.unwrap(), 0.05, epsilon = 0.005);
    assert_relative_eq!(parts[1].component_es.unwrap(), 4.94, epsilon = 0.005);

    let mut fitted = desk.portfolio(&[0.0, -1.0]).unwrap();
    fitted.set_weights(&[0.0, 1.0]).unwrap();
    assert_relative_eq!(
        fitted.risk(level(), Tail::Left).unwrap().var(),
        9.54,
        epsilon = 0.005
    );
}

#[test]
fn a_replay_holds_the_quantities_and_the_worst_days_are_the_worst() {
    let book = book([600.0, -200.0, 0.0]);
    let (stress, dates) = (Stress::new(&book), PRICES[0].dates().unwrap());
    let change = |asset: usize, from: usize, to: usize| {
        PRICES[asset].values()[to] / PRICES[asset].values()[from] - 1.0
    };
    let profit = |from, to| 600.0 * change(0, from, to) - 200.0 * change(1, from, to);
    assert_relative_eq!(
        stress.replay(dates[10], dates[40]).unwrap().profit,
        profit(9, 40),
        max_relative = 1e-12
    );
    assert!(matches!(
        stress.replay(dates[0], dates[40]),
        Err(RiskError::OutsideHistory { .. })
    ));

    let mut days: Vec<(f64, Date)> = (1..520)
        .map(|day| (profit(day - 1, day), dates[day]))
        .collect();
    days.sort_by(|a, b| a.0.total_cmp(&b.0));
    let worst: Vec<Date> = stress
        .worst(3, 1)
        .unwrap()
        .iter()
        .map(|it| it.to.unwrap())
        .collect();
    assert_eq!(worst, [days[0].1, days[1].1, days[2].1]);
}

#[test]
fn a_shock_moves_the_others_by_their_betas() {
    let returns = |asset: usize| PRICES[asset].log_returns().unwrap().values().to_vec();
    let dot = |a: usize, b: usize| {
        returns(a)
            .iter()
            .zip(returns(b))
            .map(|(x, y)| x * y)
            .sum::<f64>()
    };
    let shocked = Stress::new(&book([0.0, 100.0, 0.0]))
        .shock(&[("A", -0.2)], 1000)
        .unwrap();
    let wanted = 100.0 * (0.8_f64.powf(dot(0, 1) / dot(0, 0)) - 1.0);
    assert_relative_eq!(shocked.profit, wanted, max_relative = 1e-10);
}
