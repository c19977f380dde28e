use approx::assert_relative_eq;
use ndarray::{Array2, array};
use var_returns::{Convention, PricePanel, Prices, ReturnPanel, Returns, Series, Unit, Warning};

use crate::{assert_says, day, usd};

#[test]
fn returns_of_each_kind_are_dated_by_their_later_day() {
    let prices = usd().slice(..2).unwrap();
    let log = prices.log_returns().unwrap();
    assert_relative_eq!(
        log.values()[0],
        (1.179_f64 / 1.1789).ln(),
        max_relative = 1e-11
    );
    assert_relative_eq!(
        prices.simple_returns().unwrap().values()[0],
        1e-4 / 1.1789,
        max_relative = 1e-11
    );
    assert_eq!(
        (log.dates(), log.name()),
        (Some(&[day("1999-01-05")][..]), Some("USD"))
    );

    let percent = log.in_percent().unwrap();
    assert_eq!(percent.values()[0], 100.0 * log.values()[0]);
    assert_eq!(percent.convention(), Convention::log(Unit::Percent));
    assert_eq!(percent.in_percent().unwrap(), percent);
    assert_says(
        prices.differences().unwrap().in_percent(),
        "no percent form",
    );
    assert_says(Returns::new([1.0]).unwrap().in_percent(), "not known");
}

#[test]
fn any_container_or_number_type_gives_the_same_series() {
    let expected = Returns::new(vec![1.0, 3.0]);
    assert_eq!(
        Returns::new(array![[1.0, 2.0], [3.0, 4.0]].column(0)),
        expected
    );
    assert_eq!(Returns::from_numbers(&[1_f32, 3.0]), expected);
    assert_eq!(Returns::from_numbers(&array![1_i64, 3]), expected);
    let transposed = ReturnPanel::new(&array![[1, 3], [2, 4]].t()).unwrap();
    assert_eq!(transposed.row(1), Some(&[3.0, 4.0][..]));
}

#[test]
fn bad_data_is_refused_with_its_place() {
    let days = [day("2020-04-17"), day("2020-04-20")];
    let dated = |value| Prices::dated(days.into_iter().zip([18.3, value]));
    assert_says(dated(f64::NAN), "position 1 (2020-04-20) is NaN");
    assert_says(
        dated(-36.98).unwrap().log_returns(),
        "(2020-04-20) is -36.98",
    );
    assert_says([0.0, f64::INFINITY].finite_values(), "position 1 is inf");
    assert_says(Returns::new([0.0; 0]), "too few values");
    assert_says(Prices::new([1.0]).unwrap().log_returns(), "at least 2");
    assert_says(
        dated(1.0).unwrap().with_dates([days[1], days[0]]),
        "must increase",
    );
    assert_says(
        dated(1.0).unwrap().with_dates([days[0]]),
        "where 2 are needed",
    );
    assert_says(
        ReturnPanel::new(&Array2::<f64>::zeros((3, 0))),
        "too few columns",
    );
    assert_says(ReturnPanel::new(&array![[0.0, f64::NAN]]), "of `asset 2`");
}

#[test]
fn extreme_prices_give_finite_returns_or_an_error() {
    let prices = Prices::new([1e-300, 1e300]).unwrap();
    assert_relative_eq!(
        prices.log_returns().unwrap().values()[0],
        600.0 * 10_f64.ln()
    );
    assert_says(prices.simple_returns(), "must be finite");
}

#[test]
fn prices_and_returns_are_told_apart() {
    let (prices, returns) = (usd(), usd().log_returns().unwrap());
    assert_eq!((prices.warning(), returns.warning()), (None, None));
    assert!(matches!(
        prices.values().warning(),
        Some(Warning::LooksLikePrices { .. })
    ));
    let mistaken = Prices::new(returns.values()).unwrap();
    assert!(matches!(
        mistaken.warning(),
        Some(Warning::LooksLikeReturns { .. })
    ));
    assert_says(mistaken.log_returns(), "look like returns");
}

#[test]
fn date_ranges_include_both_ends() {
    let week = usd().between(day("1999-01-05"), day("1999-01-11")).unwrap();
    assert_eq!(week, usd().slice(1..=5).unwrap());
    assert_eq!(week.between(None, day("1999-01-10")).unwrap().len(), 4);
    assert_says(
        week.between(day("1999-01-09"), day("1999-01-10")),
        "no day lies",
    );
    assert_says(
        week.between(day("1999-01-08"), day("1999-01-05")),
        "no day lies",
    );
    assert_says(week.slice(2..9), "of 5 days");
    assert_says(
        Prices::new([1.0]).unwrap().between(day("1999-01-05"), None),
        "needs dates",
    );
}

#[test]
fn holidays_are_dropped_before_returns_are_taken() {
    let series = |name, days: &[(i8, f64)]| {
        let dated = days
            .iter()
            .map(|&(d, price)| (day(&format!("2024-07-0{d}")), price));
        Prices::dated(dated).unwrap().with_name(name)
    };
    let a = series("a", &[(1, 10.0), (2, 11.0), (3, 12.0), (5, 15.0)]);
    let b = series("b", &[(1, 40.0), (3, 30.0), (4, 99.0), (5, 33.0)]);
    let panel = PricePanel::align([&a, &b]).unwrap();
    assert_eq!(panel.dropped_days(), 2);
    let returns = panel.simple_returns().unwrap().select(["b", "a"]).unwrap();
    assert_eq!(returns.values(), array![[-0.25, 0.2], [0.1, 0.25]]);
    assert_eq!(returns.columns().next(), returns.column("b").ok());

    assert_says(returns.column("c"), "the columns are `b`, `a`");
    assert_says(PricePanel::align([&a, &a]), "two columns are named `a`");
    assert_says(
        PricePanel::align([a, series("c", &[(9, 1.0)])]),
        "`c` shares no date",
    );
}
