//! A book's components, incremental figures, scenarios and shocks agree with its total.

use std::sync::{Arc, Mutex};

use approx::assert_relative_eq;
use var_core::ndarray::{Array2, Axis};
use var_core::numerics::Random;
use var_core::prelude::*;
use var_core::quantile::{
    History, Memory, RiskDistribution, RiskError, RiskForecaster, Sample, Window,
};
use var_core::returns::PricedBook;

use crate::books::{PRICES, WINDOW, book, fitted, level, models, pair};
use crate::covariance::market;

pub(crate) fn named(name: &str) -> Arc<dyn RiskModel> {
    NamedModel::new(name).unwrap().into_risk_model()
}

fn risk_of(profits: &Array2<f64>, level: Level, tail: Tail) -> [f64; 2] {
    let sample = Sample::new(profits.sum_axis(Axis(1)).to_vec()).unwrap();
    pair(sample.risk(level, tail))
}

#[track_caller]
fn assert_near(found: [f64; 2], wanted: [f64; 2], share: f64, what: &str) {
    let is_near = |at: usize| (found[at] / wanted[at] - 1.0).abs() <= share;
    assert!(is_near(0) && is_near(1), "{what}: {found:?} for {wanted:?}");
}

/// Each position's component and its slope by a central difference of new fits, as shares of the VaR.
fn components_and_slopes(risk: &BookRisk, horizon: usize, step: f64) -> Vec<(f64, f64)> {
    let parts = risk.components(level(), horizon).unwrap();
    let share = |(at, position): (usize, &var_core::quantile::PositionRisk)| {
        let var = |times: f64| {
            let mut values = risk.book().values();
            values[at] *= times;
            let other = risk.for_book(&risk.book().with_values(&values).unwrap());
            other.unwrap().risk(level(), horizon).unwrap().var()
        };
        let slope = (var(1.0 + step) - var(1.0 - step)) / (2.0 * step);
        let total = parts.total.var();
        (position.component_var / total, slope / total)
    };
    parts.positions.iter().enumerate().map(share).collect()
}

#[test]
fn components_are_the_slopes_of_a_volatility_model() {
    let cases = [
        ("ewma", 1, 1e-3),
        ("gjr-t", 1, 0.01),
        ("const+garch/law(horizon=summed)", 10, 0.02),
        ("avg(ewma, garch-t)", 1, 0.01),
        ("auto", 1, 0.04),
        ("garch-t/law(paths=20000)", 5, 0.04),
    ];
    for (name, horizon, tolerance) in cases {
        for values in [[6e5, -3e5, 2e5], [-6e5, 1e5, -2e5]] {
            let risk = fitted(&named(name), values);
            // The Pareto tail of `auto` is rough, since days pass in and out of it.
            let step = if name == "auto" { 0.05 } else { 0.01 };
            for (part, slope) in components_and_slopes(&risk, horizon, step) {
                assert!((part - slope).abs() < tolerance, "{name}: {part} {slope}");
            }
        }
    }
}

#[test]
#[ignore = "needs the market data in VAR_CORE_DATA"]
fn auto_gives_the_slopes_on_hedged_books_of_stocks() {
    let panel = PricePanel::read_csv(market("panel150.csv")).unwrap();
    let returns = panel.log_returns().unwrap();
    let mut random = Random::seeded(19);
    let mut worst = Vec::new();
    for _ in 0..40 {
        let first = random.index(panel.assets() - 5);
        let end = 1000 + random.index(returns.len() - 1000);
        let five = returns.select(&returns.names()[first..first + 5]).unwrap();
        let signs = [1.0, 1.0, 1.0, -1.0, -1.0];
        let weights = signs.map(|sign| sign * (0.5 * random.normal()).exp());
        let portfolio = Portfolio::new(weights).unwrap();
        let book = portfolio.book(&five.slice(..end).unwrap(), 1e6).unwrap();
        let risk = BookRisk::new(Auto::default(), &book, 1000).unwrap();
        let [shares, wider] = [0.05, 0.1].map(|step| components_and_slopes(&risk, 1, step));
        for (&(part, slope), (_, again)) in shares.iter().zip(wider) {
            // A new fit now and then jumps to another maximum, which one step alone takes for a slope.
            let is_clear = slope.abs().min(again.abs()) > 0.05 && slope * again > 0.0;
            assert!(!is_clear || part * slope > 0.0, "{part} {slope}");
        }
        let gaps = shares.iter().map(|(part, slope)| (part - slope).abs());
        worst.push(gaps.fold(0.0, f64::max));
    }
    worst.sort_by(f64::total_cmp);
    println!("the worst component of each book is off by {worst:.4?}");
    assert!(worst[20] < 0.02, "{worst:?}");
}

#[test]
fn a_far_level_gets_the_paths_that_it_needs() {
    let far = Level::confidence(0.99996).unwrap();
    let risk = fitted(&named("garch-t"), [6e5, -3e5, 2e5]);
    let parts = risk.components(far, 2).unwrap();
    assert!(parts.total.var() > 1.5 * risk.risk(level(), 2).unwrap().var());
    assert!(parts.positions[0].component_var > 0.0);
    assert!(risk.incremental_var(0, far, 2).unwrap() > 0.0);
}

#[test]
fn scenarios_carry_the_figures_of_every_model() {
    for model in models().into_iter().chain([named("auto")]) {
        for (values, horizon) in [([6e5, -3e5, 2e5], 1), ([-5e5, 0.0, 1e5], 10)] {
            let what = format!("{} {values:?} {horizon}", model.name());
            let risk = fitted(&model, values);
            let profits = risk.profits(horizon).unwrap();
            let wanted = pair(risk.risk(level(), horizon));
            let found = risk_of(&profits, level(), Tail::Left);
            // A model with no shortfall has its VaR in that place.
            let has_es = risk.risk(level(), horizon).unwrap().es().is_some();
            let found = [found[0], found[usize::from(has_es)]];
            assert_near(found, wanted, 0.01, &what);

            let returns = risk.scenarios(horizon).unwrap();
            assert!(returns.iter().all(|&it| it > -1.0), "{what}");
            assert!(returns.column(1).std(0.0) > 0.005, "{what}");
            let same = returns * &var_core::ndarray::arr1(&values) - profits;
            assert!(same.iter().all(|gap| gap.abs() < 1e-6), "{what}");
        }
    }
}

#[test]
fn scenarios_follow_the_model_into_a_storm() {
    let rates = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../../examples/data/ecb_eur_fx.csv"
    );
    let reader = CsvReader::new().between(None, Some(Date::constant(2020, 3, 20)));
    let prices: Vec<Prices> = reader.assets(["NOK", "GBP"]).read(rates).unwrap().data;
    let positions = ["1/NOK", "1/GBP"].map(|name| Position::value(name, 1e6));
    let book = Book::new(positions).unwrap().priced(&prices).unwrap();
    for name in ["auto", "gjr/fhs", "dcc-t", "copula", "agehs"] {
        let risk = BookRisk::new(named(name), &book, 1000).unwrap();
        let (profits, forecast) = (risk.profits(1).unwrap(), risk.forecast(1).unwrap());
        assert!(risk.risk(level(), 1).unwrap().var() > 55_000.0, "{name}");
        for confidence in [0.95, 0.975, 0.99] {
            let level = Level::confidence(confidence).unwrap();
            for tail in [Tail::Left, Tail::Right] {
                let wanted = pair(forecast.risk(level, tail));
                assert_near(risk_of(&profits, level, tail), wanted, 0.005, name);
            }
        }
    }
}

#[test]
fn the_losses_in_the_tail_of_the_scenarios_are_near_the_components() {
    let risk = fitted(&named("auto"), [6e5, -3e5, 2e5]);
    let level = Level::confidence(0.95).unwrap();
    let (parts, profits) = (risk.components(level, 1).unwrap(), risk.profits(1).unwrap());
    let totals = profits.sum_axis(Axis(1));
    let tail = Vec::from_iter((0..totals.len()).filter(|&at| totals[at] < -parts.total.var()));
    let means = profits.select(Axis(0), &tail).mean_axis(Axis(0)).unwrap();
    for (position, mean) in parts.positions.iter().zip(means) {
        let gap = (position.component_es.unwrap() + mean) / parts.total.es().unwrap();
        assert!(gap.abs() < 0.1, "{position:?} {mean}");
    }
}

#[test]
fn incremental_var_is_what_closing_the_position_saves() {
    let simulated = [("auto", 0.03), ("dcc", 0.03)].map(|(name, share)| (named(name), share));
    let exact = models().into_iter().map(|model| (model, 1e-9));
    for (model, share) in exact.chain(simulated) {
        let risk = fitted(&model, [6e5, -3e5, 0.0]);
        let var = |risk: &BookRisk| risk.risk(level(), 5).unwrap().var();
        for position in 0..3 {
            let wanted = var(&risk) - var(&risk.without(position).unwrap());
            let gap = risk.incremental_var(position, level(), 5).unwrap() - wanted;
            assert!(gap.abs() <= share * var(&risk), "{}: {gap}", model.name());
        }
        assert!(risk.incremental_var(3, level(), 5).is_err());
    }
}

fn abroad() -> PricedBook {
    let position = Position::value("a", 1e6)
        .rate("1/b")
        .tagged("desk", "equity");
    Book::new([position]).unwrap().priced(&*PRICES).unwrap()
}

#[test]
fn a_shock_moves_factors_as_they_are_quoted() {
    let stress = Stress::new(&abroad());
    let profit = |shocks: &[(&str, f64)]| stress.shock(shocks, 500).map(|it| it.profit);
    let both = profit(&[("a", -0.1), ("1/b", -0.1)]).unwrap();
    assert_relative_eq!(both, -190_000.0, max_relative = 1e-12);
    let the_other_way = profit(&[("a", 0.0), ("B", 0.25)]).unwrap();
    assert_relative_eq!(the_other_way, -200_000.0, max_relative = 1e-12);
    let converted = profit(&[("a × 1/b", -0.1)]).unwrap();
    assert_relative_eq!(converted, -100_000.0, max_relative = 1e-9);

    assert!(profit(&[("b", 0.1), ("1/b", 0.1)]).is_err());
    assert!(profit(&[("a × 1/b", -0.1), ("a × 1/b", -0.2)]).is_err());
    assert!(profit(&[("a", 0.1), ("b", 0.1), ("a × 1/b", -0.2)]).is_err());
    assert!(profit(&[("a × a", 0.1)]).is_err());
    let unknown = profit(&[("c", 0.1)]).unwrap_err().to_string();
    assert!(
        unknown.contains("`a`") && unknown.contains("`b`"),
        "{unknown}"
    );
}

#[test]
fn a_book_keeps_its_rows_and_its_factors() {
    let rows = [("long", 300.0), ("short", -100.0)];
    let rows = rows.map(|(desk, units)| Position::quantity("a", units).tagged("desk", desk));
    let book = Book::new(rows)
        .unwrap()
        .priced(&*PRICES)
        .unwrap()
        .recent(10);
    assert_eq!(book.names(), ["a"]);
    let kept = book.rows().iter();
    let kept = kept.map(|row| {
        (
            row.given().tags().next().unwrap().1,
            row.units(),
            row.place(),
        )
    });
    assert!(kept.eq([("long", 300.0, 0), ("short", -100.0, 0)]));
    assert!(abroad().factors().iter().map(|it| it.name()).eq(["a", "b"]));
}

/// Notes what it is told will be asked for.
#[derive(Debug, Default)]
struct Listener(Mutex<Vec<(Level, Tail)>>);

impl RiskModel for Listener {
    fn name(&self) -> String {
        "listener".into()
    }

    fn estimate(
        &self,
        window: &Window<'_>,
        memory: &mut Memory,
    ) -> Result<Box<dyn RiskForecaster>, RiskError> {
        *self.0.lock().unwrap() = window.targets().to_vec();
        Historical::default().estimate(window, memory)
    }
}

#[test]
fn a_model_is_told_the_tail_and_level_that_it_will_be_asked_for() {
    let listener = Arc::new(Listener::default());
    let heard = || std::mem::take(&mut *listener.0.lock().unwrap());
    let near = Level::confidence(0.95).unwrap();
    // A short book is shown to the model as a long one, whose gains are its losses.
    for (value, tail) in [(1e6, Tail::Left), (-1e6, Tail::Right)] {
        let book = book([value, 0.1 * value, 0.0]);
        let risk = BookRisk::new(listener.clone(), &book, WINDOW).unwrap();
        assert_eq!(heard(), [(level(), tail)]);
        risk.without(1).unwrap();
        assert_eq!(heard(), [(level(), tail)]);

        let rolling = Rolling::window(WINDOW).model(listener.clone());
        rolling.levels([near]).run_book(&book).unwrap();
        assert_eq!(heard(), [(near, tail)]);

        let request = RiskRequest::default()
            .model(listener.clone())
            .levels([near]);
        request.track_record(false).run(&book).unwrap();
        assert_eq!(heard(), [(near, tail)]);
    }
    let returns = PRICES[0].log_returns().unwrap();
    let request = RiskRequest::default()
        .model(listener.clone())
        .levels([near]);
    let history = History::new(&returns).unwrap();
    request.track_record(false).run_history(&history).unwrap();
    assert_eq!(heard(), [(near, Tail::Left)]);
}
