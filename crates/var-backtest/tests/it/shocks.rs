//! What an assessment says of a shock that it cannot apply.

use var_backtest::assessment::{Background, Questions, Refusal};
use var_returns::{Book, Position, Prices};

/// The data has `oil`, `gas` and `index`, and the book holds the first two.
fn refusal_of(names: &[&str]) -> String {
    let wave = |name: &str, speed: f64| {
        let prices = (0..100).map(|day| 100.0 + (speed * f64::from(day)).sin());
        Prices::new(prices).unwrap().with_name(name)
    };
    let prices = [wave("oil", 1.0), wave("gas", 0.7), wave("index", 0.4)];
    let book = Book::new([Position::value("oil", 1e3), Position::value("gas", 1e3)]).unwrap();
    let book = book.priced(&prices).unwrap();

    let mut questions = Questions::default();
    let shock = names.iter().map(|&name| (name.to_owned(), -0.1));
    questions.shocks.push(shock.collect());
    match questions.of_books(&[(&book, &Background::default())]) {
        Err(Refusal::Data(cause)) => cause.to_string(),
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_series_that_is_not_held_is_not_called_missing() {
    let message = refusal_of(&["index"]);
    assert!(!message.contains("no column"), "{message}");
    for part in ["`index`", "`oil`", "`gas`", "a position of 0"] {
        assert!(message.contains(part), "{message}");
    }
}

#[test]
fn a_shock_that_follows_from_the_others_is_named() {
    let message = refusal_of(&["oil", "1/oil"]);
    assert!(message.starts_with("`1/oil` follows from"), "{message}");
}
