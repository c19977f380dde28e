//! Intervals for the error of estimation.

use std::sync::Arc;

use approx::assert_relative_eq;
use var_core::prelude::*;
use var_core::quantile::{Ahead, Day, Forecast};
use var_core::quantile::{Interval, Memory, RiskError, RiskForecaster, RiskInterval, Window};

use crate::books::{self, WINDOW};
use crate::instruments::{all_models, fund};

fn named(name: &str) -> NamedModel {
    NamedModel::new(name).unwrap()
}

fn level(confidence: f64) -> Level {
    Level::confidence(confidence).unwrap()
}

fn past(days: usize) -> Vec<f64> {
    let process = Gjr::new(1, 1).errors(StudentT::estimated());
    let start = process.forecaster(&[0.02, 0.03, 0.1, 0.9, 6.0], 1.0);
    start.unwrap().simulate(days, 1).unwrap().returns().to_vec()
}

fn interval(
    model: &dyn RiskModel,
    returns: &[f64],
    horizon: usize,
) -> Result<RiskInterval, RiskError> {
    let history = History::new(returns)?;
    let refits = FittedRisk::new(model, &history.whole())?.refits(model, &history.whole())?;
    refits.interval(level(0.99), Tail::Left, horizon)
}

fn width(interval: Interval) -> f64 {
    (interval.high / interval.low).ln()
}

/// `benches/src/bin/coverage.rs` is the full study. Here 90% has a standard error of 2.4 points.
#[test]
fn auto_holds_the_truth_about_nine_times_in_ten() {
    let t = StudentT::estimated;
    let processes: [(Model, &[f64]); 3] = [
        (Garch::new(1, 1).errors(Normal), &[0.03, 0.08, 0.89]),
        (Gjr::new(1, 1).errors(t()), &[0.02, 0.02, 0.12, 0.9, 7.0]),
        (
            Egarch::new(1, 1).errors(t()),
            &[0.0, 0.12, -0.06, 0.98, 8.0],
        ),
    ];
    for window in [250, 1000] {
        let mut held = [0, 0];
        for (seed, (process, parameters)) in (0..150).zip(processes.iter().cycle()) {
            let start = process.forecaster(parameters, 1.0).unwrap();
            let past = start.simulate(200 + window, seed).unwrap();
            let known = process.filter(parameters, past.returns()).unwrap();
            let truth = known.risk(level(0.99), Tail::Left).unwrap();
            let found = interval(&Auto::default(), &past.returns()[200..], 1).unwrap();
            held[0] += usize::from(found.var.contains(truth.var()));
            held[1] += usize::from(found.es.unwrap().contains(truth.es().unwrap()));
        }
        let is_near = |count: &usize| (123..=146).contains(count);
        assert!(held.iter().all(is_near), "{window}: {held:?} of 150");
    }
}

#[test]
fn it_is_about_today_and_narrows_as_the_window_grows() {
    let model = named("gjr-t");
    let mut returns = past(4000);
    let long = interval(&model, &returns, 1).unwrap().var;
    let short = interval(&model, &returns[3500..], 1).unwrap().var;
    assert!(width(short) > 1.8 * width(long), "{short:?} {long:?}");

    returns.push(-5.0 * long.high);
    assert!(interval(&model, &returns, 1).unwrap().var.low > 2.0 * long.high);
}

/// `gjr-t` as a model from outside, with only the required methods.
#[derive(Debug)]
struct Own;

#[derive(Debug)]
struct OwnForecaster(Box<dyn RiskForecaster>);

impl RiskModel for Own {
    fn name(&self) -> String {
        "own".into()
    }

    fn estimate(
        &self,
        window: &Window<'_>,
        memory: &mut Memory,
    ) -> Result<Box<dyn RiskForecaster>, RiskError> {
        Ok(Box::new(OwnForecaster(
            named("gjr-t").estimate(window, memory)?,
        )))
    }
}

impl RiskForecaster for OwnForecaster {
    fn update(&mut self, day: &Day<'_>) -> Result<(), RiskError> {
        self.0.update(day)
    }

    fn forecast(&self, horizon: usize, ahead: &Ahead<'_>) -> Result<Forecast, RiskError> {
        self.0.forecast(horizon, ahead)
    }
}

#[test]
fn a_model_of_ones_own_gets_much_the_same_as_the_built_in_one() {
    let returns = past(1000);
    for horizon in [1, 5] {
        let own = interval(&Own, &returns, horizon).unwrap().var;
        let built_in = interval(&named("gjr-t"), &returns, horizon).unwrap().var;
        let ratio = width(own) / width(built_in);
        assert!((0.6..1.7).contains(&ratio), "{own:?} {built_in:?}");
    }
}

#[test]
fn an_average_of_the_window_has_the_error_of_a_sample_variance() {
    let mut random = var_core::numerics::Random::seeded(1);
    let returns = Vec::from_iter((0..2000).map(|_| random.normal()));
    let found = width(interval(&named("ma"), &returns, 1).unwrap().var);
    let in_theory = 2.0 * 1.645 / 4000.0_f64.sqrt();
    assert_relative_eq!(found, in_theory, max_relative = 0.3);
}

#[test]
fn where_there_is_none_the_reason_is_given() {
    let returns = past(1000);
    let reason = |name, days: usize, horizon| {
        let refusal = interval(&named(name), &returns[..days], horizon).unwrap_err();
        assert!(matches!(refusal, RiskError::NoInterval(_)), "{refusal}");
        refusal.to_string()
    };
    assert!(reason("ewma", 1000, 1).contains("its decays are fixed"));
    assert!(reason("hs", 250, 1).contains("2.5 separate losses"));
    assert!(reason("hs", 1000, 10).contains("1.0 separate losses"));
    assert!(reason("agehs(0.98)", 1000, 1).contains("1.0 separate losses"));
    assert!(interval(&named("hs(horizon=root)"), &returns, 10).is_ok());

    let history = History::new(&returns).unwrap();
    let mut fitted = FittedRisk::new(&Auto::default(), &history.whole()).unwrap();
    assert!(fitted.refits(&named("hs"), &history.whole()).is_err());
    fitted.update(1.0).unwrap();
    assert!(fitted.refits(&Auto::default(), &history.whole()).is_err());
}

#[test]
fn a_books_interval_is_in_money_under_every_model() {
    let level = level(0.9);
    let check = |model: &Arc<dyn RiskModel>, book: &PricedBook| {
        let risk = BookRisk::new(model.clone(), book, WINDOW).unwrap();
        let refits = risk
            .refits()
            .unwrap_or_else(|cause| panic!("{}: {cause}", model.name()));
        for horizon in [1, 3] {
            let what = format!("{} {horizon}", model.name());
            let var = risk.risk(level, horizon).unwrap().var();
            match refits.interval(level, Tail::Left, horizon) {
                Ok(RiskInterval { var: found, .. }) => {
                    assert!(found.contains(var), "{what}: {found:?}");
                    assert!(width(found) < 2.0, "{what}: {found:?}");
                }
                Err(cause) => {
                    let name = model.name().to_lowercase();
                    let without = ["ewma", "mewma", "ma-t(4)", "avg(hs", "smooth"];
                    let has_no_estimates = without.iter().any(|it| name.starts_with(it));
                    let has_no_state = cause.to_string().contains("today's volatilities");
                    assert!(has_no_estimates || has_no_state, "{what}: {cause}");
                }
            }
        }
    };
    for model in all_models() {
        check(&model, &books::book([-1e6, 3e5, -2e5]));
        check(&model, &fund(1.0, true));
    }
}

#[test]
fn a_book_with_options_scales_its_interval() {
    let of = |times| {
        let risk = BookRisk::new(Auto::default(), &fund(times, true), WINDOW).unwrap();
        let found = risk.refits().unwrap().interval(level(0.975), Tail::Left, 1);
        found.unwrap().var
    };
    assert_relative_eq!(of(3.0).high, 3.0 * of(1.0).high, max_relative = 1e-6);
}
