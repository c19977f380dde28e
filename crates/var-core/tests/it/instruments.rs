//! Books of instruments, under every family of models.

use std::sync::{Arc, LazyLock};

use approx::assert_relative_eq;
use var_core::instruments::Future;
use var_core::ndarray::Axis;
use var_core::numerics::Random;
use var_core::prelude::*;
use var_core::quantile::{RiskDistribution, Sample};

use crate::books::{PRICES, WINDOW, level, models, pair};

pub(crate) const EXPIRY: Date = Date::constant(2021, 9, 17);

/// The prices, and a volatility that is made of `c`.
static SERIES: LazyLock<Vec<Prices>> = LazyLock::new(|| {
    let volatility = PRICES[2]
        .values()
        .iter()
        .map(|price| 45.0 * (price / 50.0).powf(-0.5));
    let volatility = Prices::new(volatility)
        .unwrap()
        .with_dates(dates())
        .unwrap();
    [&PRICES[..2], &[volatility.with_name("vol")]].concat()
});

pub(crate) fn dates() -> &'static [Date] {
    PRICES[0].dates().unwrap()
}

fn tenors() -> Vec<Prices> {
    let mut random = Random::seeded(3);
    let common = Vec::from_iter(dates().iter().map(|_| 0.03 * random.normal()));
    let tenor = |(name, start): (&str, f64)| {
        let rates = common.iter().scan(start, |rate, step| {
            *rate += step + 0.02 * random.normal();
            Some(*rate)
        });
        Prices::new(rates)
            .unwrap()
            .with_dates(dates())
            .unwrap()
            .with_name(name)
    };
    [("1Y", -0.2), ("10Y", 1.5)].map(tenor).into()
}

pub(crate) fn market_data() -> MarketData {
    let curves = [
        RateCurve::zero("zero", tenors()).unwrap(),
        RateCurve::par("par", tenors()).unwrap(),
    ];
    MarketData::new(SERIES.clone()).with_curves(curves)
}

pub(crate) fn priced(rows: impl IntoIterator<Item = Position>) -> PricedBook {
    market_data().price(&Book::new(rows).unwrap()).unwrap()
}

pub(crate) fn spot() -> f64 {
    PRICES[0].values()[519]
}

/// Shares, a future, a bond and cash, and perhaps puts.
pub(crate) fn fund(times: f64, has_options: bool) -> PricedBook {
    let put = Vanilla::put("a", spot(), EXPIRY, "vol").curve("zero");
    let rows = [
        Position::value("a", 1e5 * times),
        Position::value("b", -4e4 * times).instrument(Future::new("b")),
        Position::quantity("note", 3e5 * times).instrument(Bond::new(
            2.0,
            Date::constant(2029, 3, 1),
            "zero",
        )),
        Position::quantity("euros", 5e4 * times).instrument(Cash),
        Position::quantity("a", 1.5e5 / spot() * times).instrument(put),
    ];
    priced(rows.into_iter().take(4 + usize::from(has_options)))
}

pub(crate) fn all_models() -> impl Iterator<Item = Arc<dyn RiskModel>> {
    models()
        .into_iter()
        .chain([Auto::default().into_risk_model()])
}

#[track_caller]
fn assert_near(found: [f64; 2], wanted: [f64; 2], share: f64, what: &str) {
    let is_near = |at: usize| (found[at] / wanted[at] - 1.0).abs() <= share;
    assert!(is_near(0) && is_near(1), "{what}: {found:?} for {wanted:?}");
}

#[test]
fn risk_scales_mirrors_and_adds_up_under_every_model() {
    for model in all_models() {
        for (has_options, horizon) in [(false, 1), (false, 3), (true, 1), (true, 3)] {
            let what = format!("{} {has_options} {horizon}", model.name());
            let fitted = |times| {
                BookRisk::new(model.clone(), &fund(times, has_options), WINDOW).expect(&what)
            };
            let risk = fitted(1.0);
            let total = pair(risk.risk(level(), horizon));
            assert!(total[1] >= total[0] && total[0] > 0.0, "{what}: {total:?}");
            let opposite = fitted(-2.0)
                .forecast(horizon)
                .unwrap()
                .risk(level(), Tail::Right);
            assert_near(pair(opposite), total.map(|it| 2.0 * it), 1e-4, &what);

            let parts = risk.components(level(), horizon).unwrap().positions;
            let var = parts.iter().map(|it| it.component_var).sum();
            let es: Option<f64> = parts.iter().map(|it| it.component_es).sum();
            assert_near([var, es.unwrap_or(var)], total, 1e-6, &what);
            assert_eq!(parts[3].component_var, 0.0, "{what}");

            let profits = risk.profits(horizon).unwrap().sum_axis(Axis(1)).to_vec();
            let var = Sample::new(profits)
                .unwrap()
                .risk(level(), Tail::Left)
                .unwrap()
                .var();
            assert_near([var; 2], [total[0]; 2], 0.01, &what);
        }
    }
}

#[test]
fn a_future_cancels_the_asset_that_it_hedges() {
    let mut random = Random::seeded(5);
    for model in all_models() {
        let units = 1e3 * random.normal();
        let future = |units| {
            Position::quantity("a", units / 50.0)
                .instrument(Future::new("a"))
                .multiplier(50.0)
        };
        let var = |rows: &[Position]| {
            let risk = BookRisk::new(model.clone(), &priced(rows.to_vec()), WINDOW);
            risk.and_then(|it| it.risk(level(), 2))
                .unwrap_or_else(|cause| panic!("{}: {cause}", model.name()))
                .var()
        };
        let alone = var(&[future(units)]);
        let hedged = var(&[Position::quantity("a", units), future(-units)]);
        assert!(hedged.abs() < 1e-9 * alone, "{}: {hedged}", model.name());
        if model.scale_models().iter().all(|it| !it.is_joint()) {
            assert_relative_eq!(
                alone,
                var(&[Position::quantity("a", units)]),
                max_relative = 1e-4
            );
        }
    }
}

#[test]
fn a_call_less_a_put_has_the_risk_of_a_forward() {
    let mut random = Random::seeded(6);
    for _ in 0..10 {
        let (strike, dividend) = (
            spot() * (0.3 * random.normal()).exp(),
            2.0 * random.normal(),
        );
        let option = |units: f64, it: Vanilla| {
            Position::quantity("a", units).instrument(it.curve("par").dividend(dividend))
        };
        let both = [
            option(1e3, Vanilla::call("a", strike, EXPIRY, "vol")),
            option(-1e3, Vanilla::put("a", strike, EXPIRY, "vol")),
        ];
        let forward = Forward::new("a", strike, EXPIRY)
            .curve("par")
            .dividend(dividend);
        let horizon = 1 + random.index(20);
        let figures = |book: PricedBook| {
            let risk = BookRisk::new(Historical::default(), &book, WINDOW).unwrap();
            pair(risk.risk(level(), horizon))
        };
        let wanted = figures(priced([Position::quantity("a", 1e3).instrument(forward)]));
        assert_near(figures(priced(both)), wanted, 1e-9, "parity");
    }
}

#[test]
fn a_bond_at_the_par_yield_is_worth_its_face() {
    let coupon = tenors()[1].values()[519];
    let today = dates()[519];
    let bond = Bond::new(
        coupon,
        Date::constant(today.year() + 10, today.month(), today.day()),
        "par",
    );
    assert_relative_eq!(
        priced([Position::quantity("note", 100.0).instrument(bond)]).value(),
        100.0,
        epsilon = 0.02
    );
}

#[test]
fn a_long_option_cannot_lose_more_than_it_is_worth_over_several_days() {
    let call = Vanilla::call("a", 1.1 * spot(), Date::constant(2021, 6, 25), "vol");
    let book = priced([Position::quantity("a", 1e3).instrument(call)]);
    for model in all_models() {
        let risk = BookRisk::new(model.clone(), &book, WINDOW).unwrap();
        let [var, _] = pair(risk.risk(level(), 30));
        // By then it has expired, and mostly for nothing.
        assert_relative_eq!(var, book.value(), max_relative = 0.02);
        assert_relative_eq!(risk.theta(30), -book.value(), max_relative = 1e-9);
    }
    let frozen = BookRisk::new(Historical::default(), &book.frozen(), WINDOW).unwrap();
    assert_eq!(frozen.theta(30), 0.0);
}

#[test]
fn a_backtest_ages_the_holdings_by_the_real_dates_and_settles_what_expires() {
    let expiry = dates()[480];
    let put = Vanilla::put("a", PRICES[0].values()[400], expiry, "vol");
    let row = Position::quantity("a", 100.0)
        .instrument(put)
        .dated(dates()[400]);
    let book = priced([row, Position::quantity("b", 1.0).dated(dates()[400])]);
    assert!(
        book.warnings()
            .iter()
            .any(|it| it.to_string().contains("expired"))
    );
    let rolling = Rolling::window(300)
        .model(Historical::default())
        .model(Auto::default());
    let study = rolling.model(Ewma::default()).run_book(&book).unwrap();
    for forecasts in study.forecasts() {
        assert_eq!(forecasts.days(), 119, "{:?}", study.notes());
        for (day, profit) in (400..).zip(forecasts.returns()) {
            let worth = |day: usize| book.values_on(day).iter().sum::<f64>();
            let of_share = PRICES[1].values()[day + 1] - PRICES[1].values()[day];
            match day {
                ..480 => assert_relative_eq!(*profit, worth(day + 1) - worth(day), epsilon = 1e-8),
                480 => {}
                _ => assert_relative_eq!(*profit, of_share, epsilon = 1e-8),
            }
        }
    }
}

fn codes(model: &str, row: Position, horizon: usize) -> Vec<String> {
    let risk = BookRisk::new(NamedModel::new(model).unwrap(), &priced([row]), 519).unwrap();
    let notices = risk.notices(level(), horizon).unwrap();
    notices.iter().map(|it| it.code().to_owned()).collect()
}

#[test]
fn the_value_of_a_forward_is_what_it_controls_at_any_strike() {
    for strike in [spot(), 1.001 * spot()] {
        let book =
            priced([Position::value("a", 1e6).instrument(Forward::new("a", strike, EXPIRY))]);
        assert_relative_eq!(book.gross_exposure(), 1e6, max_relative = 1e-12);
        assert_relative_eq!(book.value(), 1e6 * (1.0 - strike / spot()), epsilon = 1e-6);
    }
}

#[test]
fn a_price_in_another_unit_is_doubted() {
    let note = Bond::new(2.0, Date::constant(2029, 3, 1), "zero");
    let held = |price| Position::quantity("note", 1e6).instrument(note.clone().at_price(price));
    assert!(codes("hs", held(96.0), 1).is_empty());
    for price in [0.96, 960.0] {
        assert!(
            codes("hs", held(price), 1).contains(&"odd_price".into()),
            "{price}"
        );
    }
}

#[test]
fn a_model_that_does_not_revalue_says_where_that_matters() {
    let soon = Date::constant(2021, 6, 10);
    let call =
        Position::quantity("a", 1e3).instrument(Vanilla::call("a", 1.1 * spot(), soon, "vol"));
    assert_eq!(codes("ma", call.clone(), 1), ["excessive"]);
    assert!(codes("auto", call, 10).is_empty());

    let bill = Position::quantity("bill", 1e6).instrument(Bond::new(0.0, soon, "zero"));
    assert_eq!(codes("auto", bill.clone(), 20), ["expiring"]);
    assert!(codes("hs", bill, 20).is_empty());
}
