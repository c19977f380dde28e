use ndarray::array;
use var_returns::{Portfolio, ReturnPanel};

use crate::{assert_says, day, usd};

fn panel() -> ReturnPanel {
    let panel = ReturnPanel::new(&array![[1.0, 10.0], [2.0, 20.0], [3.0, 30.0]]).unwrap();
    panel
        .with_dates(["2024-07-02", "2024-07-03", "2024-07-05"].map(day))
        .unwrap()
}

fn switching_on(date: &str) -> Portfolio {
    Portfolio::dated([(day("2024-07-01"), [1.0, 0.0]), (day(date), [0.0, 1.0])]).unwrap()
}

#[test]
fn weights_are_used_as_given() {
    let returns = Portfolio::new([3.0, -0.5])
        .unwrap()
        .returns(&panel())
        .unwrap();
    assert_eq!(returns.values(), [-2.0, -4.0, -6.0]);
    assert_eq!(returns.dates(), panel().dates());
}

#[test]
fn a_single_series_is_a_portfolio_of_one() {
    let returns = usd().log_returns().unwrap();
    assert_eq!(Portfolio::equal().returns(&(&returns).into()), Ok(returns));
}

#[test]
fn weights_never_earn_a_return_that_began_before_they_were_set() {
    let earned = |date| {
        switching_on(date)
            .returns(&panel())
            .unwrap()
            .values()
            .to_vec()
    };
    assert_eq!(earned("2024-07-02"), [1.0, 20.0, 30.0]);
    assert_eq!(earned("2024-07-03"), [1.0, 2.0, 30.0]);
    // The last return spans the 4th, on which the panel has no close.
    assert_eq!(earned("2024-07-04"), [1.0, 2.0, 3.0]);

    let tomorrow = |date| {
        switching_on(date)
            .holdings(&panel())
            .unwrap()
            .latest()
            .to_vec()
    };
    assert_eq!(tomorrow("2024-07-05"), [0.0, 1.0]);
    assert_eq!(tomorrow("2024-07-08"), [1.0, 0.0]);
}

#[test]
fn unusable_weights_are_refused() {
    assert_says(Portfolio::new([1.0, f64::NAN]), "position 1 is NaN");
    assert_says(
        Portfolio::new([1.0]).unwrap().returns(&panel()),
        "where 2 are needed",
    );
    let late = Portfolio::dated([(day("2024-07-02"), [1.0, 0.0])]).unwrap();
    assert_says(
        late.returns(&panel()),
        "too late for the return of 2024-07-02",
    );
    let uneven = [
        (day("2024-07-01"), vec![1.0]),
        (day("2024-07-02"), vec![1.0, 0.0]),
    ];
    assert_says(Portfolio::dated(uneven), "weights");
}
