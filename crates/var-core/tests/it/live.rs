//! A live book, against one that is built afresh.

use approx::assert_relative_eq;
use var_core::instruments::{Factor, Future, Scenarios};
use var_core::numerics::Random;
use var_core::prelude::*;
use var_core::saved::SaveError;

use crate::book_parts::named;
use crate::books::{level, pair};
use crate::instruments::{EXPIRY, all_models, dates, market_data};

const WINDOW: usize = 200;

fn plain() -> Vec<Position> {
    vec![
        Position::quantity("a", 3000.0),
        Position::quantity("b", -1000.0).tagged("desk", "x"),
    ]
}

fn mixed() -> Vec<Position> {
    let others = [
        Position::quantity("a", 10.0)
            .instrument(Vanilla::put("a", 50.0, EXPIRY, "vol").curve("zero"))
            .multiplier(100.0),
        Position::quantity("note", 2e5)
            .instrument(Bond::new(2.0, Date::constant(2029, 3, 1), "zero").at_price(101.0)),
        Position::quantity("a", -5.0)
            .instrument(Future::new("a"))
            .rate("0.01*b"),
        Position::quantity("euros", 1e4).instrument(Cash),
    ];
    [plain(), others.into()].concat()
}

fn up_to(day: usize) -> MarketData {
    market_data().between(None, Some(dates()[day]))
}

fn levels_on(data: &MarketData, day: usize) -> Vec<(String, f64)> {
    let tenors = data.curves().iter().flat_map(RateCurve::series);
    let level = |one: &Prices| (one.name().unwrap().to_owned(), one.values()[day]);
    data.prices().iter().chain(tenors).map(level).collect()
}

fn live<Kind>(model: impl IntoRiskModel<Kind>, rows: Vec<Position>, day: usize) -> LiveBook {
    LiveBook::new(model, &Book::new(rows).unwrap(), &up_to(day), WINDOW).unwrap()
}

fn figures(risk: &BookRisk) -> [f64; 2] {
    pair(risk.risk(level(), 1))
}

fn json(live: &LiveBook) -> String {
    Saved::new(live).unwrap().to_json().unwrap()
}

#[test]
fn a_year_of_days_and_trades_gives_the_figures_of_a_new_book() {
    let data = market_data();
    let mut unpriced = mixed();
    unpriced.retain(|row| row.asset() != "note");
    for (model, mut rows) in [("hs", unpriced), ("auto", plain()), ("mewma", plain())] {
        let mut book = live(named(model), rows.clone(), 265);
        let (mut random, size) = (Random::seeded(22), json(&book).len());
        for day in 266..520 {
            if day % 7 == 0 {
                book.mark(
                    dates()[day],
                    &[("a", data.prices()[0].values()[day] * 1.01)],
                )
                .unwrap();
            }
            if day % 5 == 0 {
                let order =
                    Position::quantity(["a", "b"][day % 2], (100.0 * random.normal()).round());
                book.trade([order.clone()]).unwrap();
                rows.push(order);
            }
            book.close(dates()[day], &levels_on(&data, day)).unwrap();
        }
        let whole = data.price(&Book::new(rows).unwrap()).unwrap();
        let afresh = BookRisk::new(named(model), &whole, WINDOW).unwrap();
        assert_relative_eq!(
            figures(book.risk())[..],
            figures(&afresh)[..],
            max_relative = 1e-9
        );
        assert!(json(&book).len() < size + size / 20, "{model} has grown");
    }
}

#[test]
fn a_provisional_price_is_near_the_close_at_that_price() {
    let data = market_data();
    for (model, share) in [
        ("hs", 1e-9),
        ("garch-t", 0.02),
        ("auto", 0.03),
        ("dcc", 0.03),
    ] {
        let mut marked = live(named(model), plain(), 400);
        let mut closed = marked.clone();
        let levels = levels_on(&data, 401);
        marked
            .mark(dates()[401], &[("a", 0.5 * levels[0].1)])
            .unwrap();
        marked.mark(dates()[401], &levels[..1]).unwrap();
        marked.mark(dates()[401], &levels[1..]).unwrap();
        closed.close(dates()[401], &levels).unwrap();
        assert_relative_eq!(
            figures(marked.risk())[..],
            figures(closed.risk())[..],
            max_relative = share
        );
        assert_eq!(marked.risk().book().value(), closed.risk().book().value());
    }
}

#[test]
fn what_if_is_near_the_trade_under_every_model() {
    for model in all_models() {
        let holdings = Book::new(plain()).unwrap();
        let book = LiveBook::new(model.clone(), &holdings, &market_data(), 400).unwrap();
        let order = Position::quantity("b", 300.0);
        let mut traded = book.clone();
        traded.trade([order.clone()]).unwrap();
        let [guess, var] =
            [&book.what_if([order]).unwrap(), traded.risk()].map(|it| figures(it)[0]);
        assert!(
            (guess / var - 1.0).abs() < 0.02,
            "{}: {guess} for {var}",
            model.name()
        );
        assert_ne!(figures(book.risk())[0], var);
    }
}

#[test]
fn a_change_that_fails_changes_nothing() {
    let mut book = live(named("hs"), mixed(), 400);
    book.mark(dates()[401], &[("b", 40.0)]).unwrap();
    let (before, next) = (json(&book), dates()[401]);
    assert!(book.close(dates()[399], &[("a", 50.0)]).is_err());
    assert!(book.close(dates()[500], &[("a", 50.0)]).is_err());
    assert!(book.close(next, &[("a", 50.0), ("A", 51.0)]).is_err());
    assert!(book.mark(next, &[("gold", 50.0)]).is_err());
    assert!(book.mark(next, &[("a", f64::NAN)]).is_err());
    assert!(book.mark(next, &[("a", -1.0)]).is_err());
    assert!(book.trade([Position::quantity("gold", 1.0)]).is_err());
    assert!(
        book.trade([Position::quantity("a", f64::INFINITY)])
            .is_err()
    );
    assert_eq!(json(&book), before);
}

#[test]
fn a_crash_within_the_day_counts_as_it_does_at_the_close() {
    let fallen = Vec::from_iter(
        levels_on(&market_data(), 400)
            .into_iter()
            .take(2)
            .map(|(name, price)| (name, 0.6 * price)),
    );
    for model in ["gas", "dcc", "auto"] {
        let mut marked = live(named(model), plain(), 400);
        let mut closed = marked.clone();
        marked.mark(dates()[401], &fallen).unwrap();
        closed.close(dates()[401], &fallen).unwrap();
        assert_eq!(figures(marked.risk()), figures(closed.risk()), "{model}");
    }
}

#[test]
fn a_close_that_lacks_a_price_keeps_the_others_and_can_be_completed() {
    let levels = levels_on(&market_data(), 401);
    let mut book = live(named("ewma"), plain(), 400);
    book.close(dates()[401], &[("a", 1.0)]).unwrap();
    book.close(dates()[401], &levels[..1]).unwrap();
    assert_eq!(book.risk().book().date(), Some(dates()[401]));
    let notices = book.risk().notices(level(), 1).unwrap();
    assert!(
        notices
            .iter()
            .any(|it| it.code() == "ends_early" && it.column() == Some("b"))
    );

    book.close(dates()[401], &levels[1..]).unwrap();
    assert_eq!(
        figures(book.risk()),
        figures(live(named("ewma"), plain(), 401).risk())
    );
    assert_eq!(book.risk().notices(level(), 1).unwrap(), []);
}

#[test]
fn what_has_expired_or_been_closed_is_gone() {
    let put =
        Position::quantity("a", 100.0).instrument(Vanilla::put("a", 50.0, dates()[401], "vol"));
    let mut book = live(named("hs"), [plain(), vec![put]].concat(), 400);
    for units in [0.1, 0.2, -0.3] {
        book.trade([Position::quantity("vol", units)]).unwrap();
    }
    for day in 401..404 {
        book.mark(dates()[day], &[("b", 40.0)]).unwrap();
        book.close(dates()[day], &levels_on(&market_data(), day))
            .unwrap();
    }
    assert_eq!(book.risk().book().names(), ["a", "b"]);
}

#[test]
fn a_wrong_price_is_told_beside_the_next_figure() {
    let mut book = live(named("hs"), plain(), 400);
    let price = market_data().prices()[0].values()[400];
    let is_doubted = |book: &LiveBook| {
        let notices = book.risk().notices(level(), 1).unwrap();
        notices
            .iter()
            .any(|it| it.severity() == Severity::Warning && it.column() == Some("a"))
    };
    assert!(!is_doubted(&book));
    book.mark(dates()[401], &[("a", 10.0 * price)]).unwrap();
    assert!(is_doubted(&book));
}

#[test]
fn it_goes_on_after_loading_as_it_would_have() {
    let data = market_data();
    for model in ["hs", "auto", "gjr-t/evt", "mewma", "avg(hs, ewma)"] {
        let book = Book::new(mixed())
            .unwrap()
            .in_currency("EUR")
            .with_nav(1e6)
            .unwrap();
        let mut kept = LiveBook::new(named(model), &book, &up_to(400), WINDOW).unwrap();
        kept.mark(dates()[401], &levels_on(&data, 401)[..1])
            .unwrap();
        let bytes = postcard::to_allocvec(&Saved::new(&kept).unwrap()).unwrap();
        for saved in [
            Saved::from_json(json(&kept)).unwrap(),
            postcard::from_bytes(&bytes).unwrap(),
        ] {
            let mut both = [kept.clone(), saved.load().unwrap()];
            assert_eq!(json(&both[1]), json(&kept));
            assert!(both[1].risk().book().market_data().unwrap().curves()[1].is_par());
            assert_eq!(figures(both[0].risk()), figures(both[1].risk()), "{model}");
            for book in &mut both {
                book.close(dates()[401], &levels_on(&data, 401)).unwrap();
            }
            assert_eq!(figures(both[0].risk()), figures(both[1].risk()), "{model}");
            assert_eq!(both[1].risk().book().nav(), Some(1e6));
        }
    }
}

#[test]
fn a_book_that_holds_nothing_yet_is_saved_with_its_model() {
    let empty = live(named("auto"), Vec::new(), 400);
    let mut loaded: LiveBook = Saved::from_json(json(&empty)).unwrap().load().unwrap();
    assert_eq!(figures(loaded.risk()), [0.0; 2]);
    loaded.trade(plain()).unwrap();
    assert_eq!(
        figures(loaded.risk()),
        figures(live(named("auto"), plain(), 400).risk())
    );
}

/// This many times the square of `a`.
#[derive(Debug)]
struct Square(f64);

impl Instrument for Square {
    fn factors(&self) -> Vec<Factor> {
        vec!["a".into()]
    }

    fn values(&self, scenarios: &Scenarios<'_>, out: &mut [f64]) {
        for (worth, price) in out.iter_mut().zip(scenarios.levels(0)) {
            *worth = self.0 * price * price;
        }
    }
}

#[test]
fn an_instrument_of_your_own_is_supplied() {
    let book = live(
        named("hs"),
        vec![Position::quantity("square", 3.0).instrument(Square(2.0))],
        400,
    );
    let saved = Saved::from_json(json(&book))
        .unwrap()
        .supply_instrument(Square(1.0));
    let lacking = saved.load::<LiveBook>().unwrap_err();
    assert!(matches!(lacking, SaveError::NotSupplied { name, .. } if name == "Square(2.0)"));
    let loaded: LiveBook = saved.supply_instrument(Square(2.0)).load().unwrap();
    assert_eq!(figures(loaded.risk()), figures(book.risk()));
}

#[test]
fn a_damaged_file_is_refused() {
    let text = json(&live(named("auto"), mixed(), 400));
    for (sound, damaged) in [
        (r#""frequency":2"#, r#""frequency":0"#),
        (r#""window":200"#, r#""window":0"#),
        (r#""multiplier":100.0"#, r#""multiplier":-1.0"#),
        (r#""scale":1.0"#, r#""scale":-1.0"#),
        (r#""recipe":"#, r#""recipe":99"#),
        ("zero:1Y", "zero:never"),
    ] {
        assert!(text.contains(sound), "{sound}");
        let loaded = Saved::from_json(text.replace(sound, damaged))
            .unwrap()
            .load::<LiveBook>();
        assert!(matches!(loaded, Err(SaveError::Damaged(_))), "{damaged}");
    }
}
