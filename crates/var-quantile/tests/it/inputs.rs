//! Dated inputs in risk models.

use var_garch::{Garch, Gjr, Inputs, IntoModel, Model, Regressors};
use var_quantile::{Filtered, FittedRisk, History, Memory, RiskModel};
use var_returns::{Level, Tail};

fn model() -> Model {
    Gjr::new(1, 1).input("rv")
}

fn returns_and_measure() -> (Vec<f64>, Vec<f64>) {
    let process = model().forecaster(&[0.05, 0.02, 0.1, 0.6, 0.25], 1.0);
    let past = process.unwrap().simulate(700, 3).unwrap();
    (past.returns().into(), past.input("rv").unwrap().into())
}

fn var(forecast: var_quantile::Forecast) -> f64 {
    let level = Level::confidence(0.99).unwrap();
    forecast.risk(level, Tail::Left).unwrap().var()
}

#[test]
fn an_input_of_a_day_never_reaches_the_forecast_for_that_day() {
    let (returns, measure) = returns_and_measure();
    let forecasts_for_day_601 = |changed_from: usize| {
        let mut measure = measure.clone();
        measure[changed_from..].iter_mut().for_each(|x| *x *= 9.0);
        let inputs = Inputs::new().observed("rv", &measure).unwrap();
        let history = History::new(&returns).unwrap();
        let history = history.with_inputs(&inputs).unwrap();
        let (window, ahead) = (history.window(100..600).unwrap(), history.ahead(601, 0));
        assert!(window.has_input("rv") && ahead.input("rv", 0).is_none());
        let fitted = Filtered::new(model()).estimate(&window, &mut Memory::default());
        let mut fitted = fitted.unwrap();
        fitted.update(&history.day(600).unwrap()).unwrap();
        [1, 10].map(|horizon| var(fitted.forecast(horizon, &ahead).unwrap()))
    };
    let unchanged = forecasts_for_day_601(700);
    assert_eq!(forecasts_for_day_601(601), unchanged);
    let changed = forecasts_for_day_601(600);
    assert!(changed[0] > 1.1 * unchanged[0] && changed[1] > unchanged[1]);
}

#[test]
fn updates_take_inputs_and_regressors_by_name() {
    let (returns, measure) = returns_and_measure();
    let lagged = [1.0].into_iter().chain(measure.iter().copied());
    let by_position = Garch::new(1, 1).variance_regressors(Regressors::new().with("rv", lagged));
    let inputs = Inputs::new().observed("rv", &measure).unwrap();
    for model in [by_position, Garch::new(1, 1).input("rv")] {
        let fit = model.fit_with(&returns, &inputs).unwrap();
        let mut live = FittedRisk::with_inputs(&Filtered::new(model), &returns, &inputs).unwrap();
        assert!(live.update(-2.0).is_err());
        assert!(live.update_with(-2.0, &[("rv", f64::INFINITY)]).is_err());
        live.update_with(-2.0, &[("other", 7.0), ("rv", 3.0)])
            .unwrap();
        let p = fit.parameters();
        let variance = p[0] + 4.0 * p[1] + fit.next_variance() * p[2] + 3.0 * p[3];
        assert!((var(live.forecast(1).unwrap()) / variance.sqrt() - 2.326348).abs() < 1e-6);
    }
}

#[test]
fn a_window_uses_a_calendar_ahead_but_not_later_rows_of_a_regressor() {
    let calendar = Vec::from_iter((0..720).map(|day| f64::from(day % 50 == 4)));
    let regressor = Regressors::new().with("event", calendar.iter().copied());
    let by_position = Garch::new(1, 1).variance_regressors(regressor);
    let process = by_position
        .forecaster(&[0.1, 0.05, 0.6, 30.0], 1.0)
        .unwrap();
    let past = process.simulate(700, 1).unwrap();
    let inputs = Inputs::new().scheduled("event", &calendar).unwrap();
    let history = History::new(past.returns()).unwrap();
    let history = history.with_inputs(&inputs).unwrap();
    assert_eq!(history.ahead(600, 0).input("event", 4), Some(1.0));
    let ten_days = |model: Model| {
        let fitted = FittedRisk::new(&Filtered::new(model), &history.window(0..600).unwrap());
        var(fitted.unwrap().forecast(10).unwrap())
    };
    let [known, unknown] = [Garch::new(1, 1).input("event"), by_position].map(ten_days);
    assert!(known > 1.5 * unknown, "{known} {unknown}");
}
