//! Books, and how they are priced.

use var_returns::{Book, BookError, BookWarning, Date, Position, PricedBook, Prices, ReturnsError};

fn day(day: i8) -> Date {
    Date::constant(2024, 1, day)
}

/// A price of `start` plus the day of the month, on `days`.
fn series(name: &str, start: f64, days: impl IntoIterator<Item = i8>) -> Prices {
    let prices = days.into_iter().map(|it| (day(it), start + f64::from(it)));
    Prices::dated(prices).unwrap().with_name(name)
}

fn priced<const N: usize>(positions: [Position; N]) -> Result<PricedBook, ReturnsError> {
    let prices = [
        series("steel", 70.0, 1..=30),
        series("wheat", 20.0, (1..=30).filter(|&it| it != 15)),
        series("USD", -28.0, 29..=30),
        series("lagging", 0.0, 1..=27),
        series("delisted", 0.0, 1..=12),
        series("oil", -5.0, 1..=30),
    ];
    Book::new(positions)?.priced(prices)
}

fn refusal<const N: usize>(positions: [Position; N]) -> String {
    priced(positions).unwrap_err().to_string()
}

#[test]
fn rows_of_one_asset_add_up_and_rates_convert() {
    let steel = |units| Position::quantity("steel", units);
    let book = priced([
        steel(3.0),
        Position::value("Steel", -50.0),
        steel(1.0).rate("1 / USD"),
        Position::quantity("1/USD", 8.0),
    ])
    .unwrap();
    assert_eq!(book.names(), ["steel", "steel × 1 / USD", "1/USD"]);
    assert_eq!(book.values(), [250.0, 50.0, 4.0]);
    assert_eq!(book.days(), 2);
}

#[test]
fn only_what_is_held_decides_the_days() {
    let days = |wheat| {
        priced([
            Position::value("steel", 1.0),
            Position::value("wheat", wheat),
        ])
        .unwrap()
        .days()
    };
    assert_eq!([days(1.0), days(0.0)], [29, 30]);
}

#[test]
fn prices_that_end_early_are_refused_or_warned_of() {
    let with = |name| {
        [
            Position::value("steel", 1.0),
            Position::value(name, 1.0).at_line(7),
        ]
    };
    let message = refusal(with("delisted"));
    assert!(
        message.contains("line 7") && message.contains("2024-01-12"),
        "{message}"
    );
    let book = priced(with("lagging")).unwrap();
    assert_eq!(book.date(), Some(day(27)));
    assert!(matches!(book.warnings(), [BookWarning::EndsEarly { name, .. }] if name == "lagging"));
}

#[test]
fn dated_holdings_replace_each_other_and_a_sold_asset_may_end() {
    let book = priced([
        Position::value("wheat", 90.0).dated(day(10)),
        Position::quantity("delisted", 2.0).dated(day(5)),
        Position::quantity("steel", 1.0).dated(day(15)),
        Position::quantity("steel", 9.0).dated(day(31)),
    ])
    .unwrap();
    let on = |date| book.values_on(book.dates().unwrap().binary_search(&day(date)).unwrap());
    assert_eq!([on(4), on(9)], [[0.0; 3], [18.0, 0.0, 0.0]]);
    assert_eq!([on(10), on(14)], [[0.0, 90.0, 0.0], [0.0, 102.0, 0.0]]);
    assert_eq!((book.first_held_day(), book.value().round()), (4, 100.0));
    assert!(matches!(
        book.warnings(),
        [BookWarning::LaterHoldings { .. }]
    ));

    // What was sold no longer costs today's holdings any day.
    assert_eq!((book.days(), book.today().days()), (29, 30));
    assert_eq!(book.today().names(), ["steel"]);
}

#[test]
fn bad_positions_are_named() {
    assert!(refusal([Position::value("stele", 1.0).at_line(3)]).contains("did you mean `steel`?"));
    assert!(refusal([Position::value("steel", 1.0).rate("EUR")]).contains("position 0"));
    assert!(refusal([Position::value("oil", 1.0)]).contains("2024-01-05"));
    assert!(refusal([Position::value("1/", 1.0)]).contains("no name"));
    for amount in [f64::NAN, 1e300] {
        assert!(matches!(
            priced([Position::quantity("steel", amount)]),
            Err(ReturnsError::Book(BookError::Size { .. }))
        ));
    }
    let steel = Position::value("steel", 1.0);
    assert!(refusal([steel.clone().dated(day(2)), steel.clone()]).contains("position 1"));
    assert!(
        refusal([steel.dated(Date::constant(2024, 6, 1))]).contains("the prices end on 2024-01-30")
    );
}

#[test]
fn bars_are_aligned_by_their_times() {
    let bars = |name, hours: [i8; 3]| {
        let prices = Prices::new(hours.map(f64::from)).unwrap().with_name(name);
        prices
            .with_times(hours.map(|hour| day(2).at(hour, 0, 0, 0)))
            .unwrap()
    };
    let book = Book::new([Position::quantity("a", 1.0), Position::quantity("b", -1.0)]).unwrap();
    let book = book
        .priced([bars("a", [9, 10, 12]), bars("b", [10, 11, 12])])
        .unwrap();
    assert_eq!(book.profits(&book.values(), 0..book.days(), 1), [0.0]);
    assert_eq!(book.date(), Some(day(2)));
}
