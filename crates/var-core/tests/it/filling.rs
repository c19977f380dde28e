//! Books in which a small part lacks days.

use approx::assert_relative_eq;
use var_core::numerics::Random;
use var_core::prelude::*;

use crate::books::{PRICES, WINDOW, level};
use crate::covariance::market;

fn var<Kind>(
    model: impl IntoRiskModel<Kind>,
    book: &Book,
    prices: &[Prices],
    window: usize,
) -> f64 {
    let risk = BookRisk::new(model, &book.priced(prices).unwrap(), window).unwrap();
    risk.risk(level(), 1).unwrap().var()
}

fn notices(book: &Book, prices: &[Prices]) -> Vec<Notice> {
    let risk = BookRisk::new(Historical::default(), &book.priced(prices).unwrap(), WINDOW);
    risk.unwrap().notices(level(), 1).unwrap()
}

/// The prices, with `c` only on the days to `keep`.
fn lacking(mut keep: impl FnMut(usize) -> bool) -> Vec<Prices> {
    let days = PRICES[2]
        .dates()
        .unwrap()
        .iter()
        .copied()
        .zip(PRICES[2].values().iter().copied());
    let kept = days
        .enumerate()
        .filter(|(at, _)| keep(*at))
        .map(|(_, day)| day);
    [&PRICES[..2], &[Prices::dated(kept).unwrap().with_name("c")]].concat()
}

fn with_small(small: Position) -> Book {
    Book::new([Position::value("a", 1e6), Position::value("b", 1e6), small]).unwrap()
}

#[test]
fn a_sparse_position_is_blamed_and_then_filled() {
    let mut random = Random::seeded(21);
    let prices = lacking(|at| at == 0 || at == 519 || random.index(10) < 7);
    let book = with_small(Position::value("c", 1000.0));
    let told = notices(&book, &prices);
    let lost = told.iter().find(|it| it.code() == "lost_days").unwrap();
    assert_eq!(
        (lost.severity(), lost.column()),
        (Severity::Warning, Some("c"))
    );
    assert!(lost.to_string().contains("--fill"), "{lost}");

    let whole = var(Historical::default(), &book, &PRICES, WINDOW);
    let filled = book.filled();
    assert_relative_eq!(
        var(Historical::default(), &filled, &prices, WINDOW),
        whole,
        max_relative = 1e-3
    );
    let told = notices(&filled, &prices);
    assert!(told.iter().all(|it| it.code() != "lost_days"), "{told:?}");
    assert!(
        told.iter()
            .any(|it| it.code() == "filled" && it.column() == Some("c"))
    );
}

#[test]
fn a_new_listing_costs_the_book_no_days_under_fill_or_a_proxy() {
    let prices = lacking(|at| at >= 400);
    let listing = Position::value("c", 1e5);
    assert_eq!(
        with_small(listing.clone()).priced(&prices).unwrap().days(),
        120
    );
    for (book, source) in [
        (with_small(listing.clone()).filled(), "the rest of the book"),
        (with_small(listing.clone().proxy("b")), "from `b`"),
    ] {
        assert_eq!(book.priced(&prices).unwrap().days(), 520);
        let whole = var(Historical::default(), &book, &PRICES, WINDOW);
        assert_relative_eq!(
            var(Historical::default(), &book, &prices, WINDOW),
            whole,
            max_relative = 0.03
        );
        assert!(
            notices(&book, &prices)
                .iter()
                .any(|it| it.to_string().contains(source)),
            "{source}"
        );
    }
}

#[test]
fn filling_a_whole_book_changes_nothing() {
    let book = with_small(Position::value("c", 1e5));
    let plain = var(Historical::default(), &book, &PRICES, WINDOW);
    assert_eq!(
        var(Historical::default(), &book.filled(), &PRICES, WINDOW),
        plain
    );
}

#[test]
fn a_backtest_fills_from_past_days_only() {
    let prices = lacking(|at| at >= 400);
    let mut wilder = prices.clone();
    let swung = prices[2].values().iter().enumerate();
    let swung = swung.map(|(at, price)| price * if at > 60 && at % 2 == 0 { 1.2 } else { 1.0 });
    wilder[2] = Prices::new(swung)
        .unwrap()
        .with_dates(prices[2].dates().unwrap())
        .unwrap()
        .with_name("c");

    let rows = [("a", 1000.0), ("b", 1000.0), ("c", 300.0)];
    let book = Book::new(rows.map(|(name, units)| Position::quantity(name, units)))
        .unwrap()
        .filled();
    let [first, second] = [prices, wilder].map(|prices| {
        let rolling = Rolling::window(300).model(Historical::default());
        let study = rolling.run_book(&book.priced(&prices).unwrap()).unwrap();
        study.forecasts().next().unwrap().var().to_vec()
    });
    assert_relative_eq!(first[..160], second[..160], max_relative = 1e-9);
    assert_ne!(first[200..], second[200..]);
}

#[test]
#[ignore = "needs the market data in VAR_CORE_DATA"]
fn two_short_histories_of_eight_leave_auto_near_the_whole() {
    let panel = PricePanel::read_csv(market("panel150.csv")).unwrap();
    let mut random = Random::seeded(21);
    let mut gaps = Vec::new();
    for _ in 0..60 {
        let mut names = panel.names().to_vec();
        let names = Vec::from_iter((0..8).map(|_| names.swap_remove(random.index(names.len()))));
        let end = 1001 + random.index(panel.len() - 1000);
        let whole = names
            .iter()
            .map(|name| panel.column(name).unwrap().slice(..end).unwrap());
        let whole = Vec::from_iter(whole);
        let mut cut = whole.clone();
        for one in &mut cut[..2] {
            *one = one.slice(end - 121..).unwrap();
        }
        let book = Book::new(names.iter().map(|name| Position::value(name, 1e5)))
            .unwrap()
            .filled();
        let [filled, true_one] =
            [cut, whole].map(|prices| var(Auto::default(), &book, &prices, 1000));
        gaps.push((filled / true_one - 1.0).abs());
    }
    gaps.sort_by(f64::total_cmp);
    println!("the filled books are off by {gaps:.3?}");
    assert!(gaps[30] < 0.03 && gaps[58] < 0.12, "{gaps:?}");
}
