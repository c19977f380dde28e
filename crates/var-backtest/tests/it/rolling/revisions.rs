//! Appending after a change that only the earliest forecasts rest on.

use ndarray::Array2;
use var_backtest::{BacktestError, Rolling, Study};
use var_garch::{Ewma, Garch, Inputs, IntoModel, Mean, Regressors};
use var_multivariate::MultivariateEwma;
use var_quantile::{Historical, History};
use var_returns::{Book, Portfolio, Position, Prices, ReturnPanel};

use super::{date, turbulent};

const EARLIER: usize = 700;
const LATER: usize = 720;

type Outcome = Result<Study, BacktestError>;

fn rolling() -> Rolling {
    Rolling::window(150).refit(64)
}

#[track_caller]
fn assert_refused(outcome: Outcome, fault: &str) {
    let message = outcome.map(drop).unwrap_err().to_string();
    assert!(message.contains(fault), "{message}");
}

/// Appending on the same data gives a whole run's study, and on the revised data this `fault`.
#[track_caller]
fn assert_checked(run: impl Fn(Rolling, usize, bool) -> Outcome, fault: &str) {
    let earlier = run(rolling(), EARLIER, false).unwrap();
    let append = |is_revised| run(rolling().appending_to(&earlier), LATER, is_revised);
    assert!(append(false).unwrap() == run(rolling(), LATER, false).unwrap());
    assert_refused(append(true), fault);
}

fn measure(days: usize, is_revised: bool) -> Vec<f64> {
    let mut values = Vec::from_iter(turbulent(days, 1).iter().map(|it| 0.5 + it * it));
    values[20] += f64::from(is_revised) * 1e-4;
    values
}

fn with_input(rolling: Rolling, values: &[f64]) -> Outcome {
    let returns = turbulent(values.len(), 1);
    let inputs = Inputs::new().observed("rv", values).unwrap();
    let history = History::new(&returns)?.with_inputs(&inputs)?;
    let model = Garch::new(1, 1).input("rv");
    rolling.model(model).run_history(&history)
}

#[test]
fn an_input_is_checked() {
    let run = |rolling, days, is_revised| with_input(rolling, &measure(days, is_revised));
    assert_checked(run, "the input `rv`");
}

#[test]
fn the_last_days_input_may_come_in_late() {
    let mut provisional = measure(EARLIER, false);
    provisional[EARLIER - 1] = 9.0;
    let earlier = with_input(rolling(), &provisional).unwrap();
    let run = |rolling| with_input(rolling, &measure(LATER, false)).unwrap();
    assert!(run(rolling().appending_to(&earlier)) == run(rolling()));
}

#[test]
fn regressors_and_bounds_are_checked() {
    let of_mean = |rolling: Rolling, days, is_revised| {
        let regressors = Regressors::new().with("rv", measure(days + 1, is_revised));
        let model = Ewma::default().mean(Mean::zero().with_regressors(regressors));
        rolling.model(model).run(&turbulent(days, 2))
    };
    assert_checked(of_mean, "the regressor `rv`");

    let bounded = |rolling: Rolling, days, is_revised| {
        let model = Garch::new(1, 1).bound("alpha", 0.0, if is_revised { 0.8 } else { 0.9 });
        rolling.model(model).run(&turbulent(days, 2))
    };
    assert_checked(bounded, "the bounds of `alpha`");
}

fn panel(days: usize, change: impl Fn(&mut Array2<f64>)) -> ReturnPanel {
    let columns = [turbulent(days, 1), turbulent(days, 2)];
    let mut values = Array2::from_shape_fn((days, 2), |(day, asset)| columns[asset][day]);
    change(&mut values);
    let panel = ReturnPanel::new(&values).unwrap();
    panel.with_dates((1..=days).map(date)).unwrap()
}

#[test]
fn assets_and_weights_are_checked_where_their_sum_hides_a_change() {
    let swapped = |rolling: Rolling, days, is_revised| {
        let panel = panel(days, |all| all.swap([20, 0], [20, usize::from(is_revised)]));
        let rolling = rolling.model(MultivariateEwma::new(0.97));
        rolling.run_portfolio(&panel, &Portfolio::equal())
    };
    assert_checked(swapped, "the returns of");

    let reweighted = |rolling: Rolling, days, is_revised| {
        let panel = panel(days, |all| all.row_mut(200).fill(0.0));
        let holiday = if is_revised { [0.9, 0.1] } else { [0.2, 0.8] };
        let sets = [(0, [0.5, 0.5]), (200, holiday), (201, [0.5, 0.5])];
        let portfolio = Portfolio::dated(sets.map(|(day, set)| (date(day), set))).unwrap();
        let rolling = rolling.model(MultivariateEwma::new(0.97));
        rolling.run_portfolio(&panel, &portfolio)
    };
    assert_checked(reweighted, "the holding of");
}

#[test]
fn whether_models_saw_todays_weights_is_checked() {
    let run = |rolling: Rolling, days, sees_today| {
        let sets = [(date(0), [0.9, 0.1]), (date(100), [0.1, 0.9])];
        let rolling = rolling
            .model(Historical::default())
            .todays_weights(sees_today);
        rolling.run_portfolio(&panel(days, |_| ()), &Portfolio::dated(sets).unwrap())
    };
    assert_checked(run, "`todays_weights`");
    assert_checked(
        |rolling, days, is_revised| run(rolling, days, !is_revised),
        "`hs` now gives another forecast",
    );
}

#[test]
fn a_book_is_checked_and_may_buy_a_new_asset() {
    let run = |rolling: Rolling, days: usize, is_revised| {
        let prices = |name, seed| {
            let walk = turbulent(days, seed).into_iter().scan(100.0, |price, it| {
                *price *= 1.0 + it / 100.0;
                Some(*price)
            });
            let mut closes = Vec::from_iter(walk);
            closes[20] += f64::from(is_revised) * 1e-3;
            let dated = Prices::new(closes).unwrap().with_dates((0..days).map(date));
            dated.unwrap().with_name(name)
        };
        let mut rows = vec![Position::quantity("gold", 10.0).dated(date(0))];
        if days > EARLIER {
            rows.push(Position::quantity("tin", 5.0).dated(date(EARLIER + 5)));
        }
        let book = Book::new(rows).unwrap();
        let priced = book.priced([prices("gold", 1), prices("tin", 2)]).unwrap();
        rolling.model(Historical::default()).run_book(&priced)
    };
    assert_checked(run, "the returns of `gold`");
}
