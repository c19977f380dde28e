use approx::assert_relative_eq;
use var_returns::{Convention, Level, ReturnsError, Risk, Tail, Unit};

use crate::assert_says;

#[test]
fn a_mistaken_level_is_named() {
    assert_says(Level::confidence(99.0), "write 0.99");
    assert_says(Level::confidence(0.01), "looks like a tail probability");
    assert_says(Level::tail_probability(0.99), "looks like a confidence");
    assert_says(Level::tail_probability(5.0), "write 0.05");
    for value in [f64::NAN, f64::INFINITY, -0.5, 0.0, 1.0] {
        assert!(Level::confidence(value).is_err() && Level::tail_probability(value).is_err());
    }
}

#[test]
fn the_tail_rank_is_that_of_exact_arithmetic() {
    for basis_points in 1..=5000_usize {
        let confidence = (10_000 - basis_points) as f64 / 1e4;
        let levels = [
            Level::confidence(confidence),
            Level::tail_probability(1.0 - confidence),
        ];
        for (level, n) in levels
            .into_iter()
            .flat_map(|l| [100, 250, 1000, 70_000].map(|n| (l.clone(), n)))
        {
            assert_eq!(
                level.unwrap().tail_rank(n),
                (n * basis_points).div_ceil(10_000)
            );
        }
    }
}

#[test]
fn levels_print_and_compare_by_confidence() {
    let [low, high] = [0.975, 0.9999].map(|c| Level::confidence(c).unwrap());
    assert_eq!(format!("{low} {high:>7}"), "97.5%  99.99%");
    assert!(low < high);
    assert_eq!(
        (high.probability(), high.confidence_level()),
        (0.0001, 0.9999)
    );
}

#[test]
fn var_in_money_is_the_revalued_position() {
    let log = Convention::log(Unit::Percent);
    let money = |tail, price: f64| {
        let var = 100.0 * (price / 50.0).ln().abs();
        Risk::new(var, None).in_money(5000.0, tail, log).unwrap()
    };
    assert_relative_eq!(money(Tail::Left, 45.0).var(), 500.0, max_relative = 1e-14);
    assert_relative_eq!(money(Tail::Right, 58.0).var(), 800.0, max_relative = 1e-14);
    assert_eq!(money(Tail::Left, 45.0).es(), None);

    let held = Risk::new(1.5, Some(2.0)).for_units(10.0, Convention::difference());
    assert_eq!(held, Ok(Risk::new(15.0, Some(20.0))));
}

#[test]
fn money_is_never_guessed() {
    let (risk, simple) = (
        Risk::new(2.0, Some(3.0)),
        Convention::simple(Unit::Fraction),
    );
    assert_says(
        risk.in_money(1.0, Tail::Left, Convention::default()),
        "not known",
    );
    assert_eq!(
        risk.in_money(1.0, Tail::Left, Convention::difference()),
        Err(ReturnsError::NotRelative)
    );
    assert_eq!(
        risk.for_units(1.0, simple),
        Err(ReturnsError::NotDifferences)
    );
    for value in [-1.0, f64::NAN, f64::MAX] {
        assert_says(risk.in_money(value, Tail::Left, simple), "position of size");
    }
}
