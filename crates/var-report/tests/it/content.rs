//! What the formats for people say.

use var_backtest::{Criteria, Forecasts, Rolling};
use var_garch::Ewma;
use var_quantile::Historical;
use var_report::{Plot, Report};
use var_returns::Tail;

use crate::support::{dates, flat, level, normals, readings, troubled_study};

fn assert_says(report: &Report, phrases: &[&str]) {
    for reading in readings(report) {
        let mut rest = reading.as_str();
        for phrase in phrases {
            let found = rest.split_once(phrase);
            rest = found
                .unwrap_or_else(|| panic!("no {phrase:?} in its place in {reading}"))
                .1;
        }
    }
}

fn desks() -> [Forecasts; 3] {
    [("bold", 1.8), ("fair", 2.33), ("timid", 3.5)].map(|(name, var)| flat(name, var, 2000))
}

#[test]
fn the_verdict_comes_before_its_evidence() {
    let desks = desks();
    let report = Report::from_forecasts(&desks).unwrap().unit("EUR");
    let hits = normals(2000, 2)
        .iter()
        .filter(|&&value| value < -2.33)
        .count();
    let record =
        format!("fair had {hits} exceptions in 2000 forecasts, where a correct model has 20.0");
    let row = format!("fair recommended 2000 {hits} 20.0 2.330");
    let scope =
        "from 2001-01-01 to 2006-06-23 were supplied. VaR and ES are positive for a loss, in EUR";
    let order = [
        scope,
        "Use fair",
        &record,
        "only fair passes",
        "bold fails",
        &row,
        "Kupiec",
        "Ranking",
    ];
    assert_says(&report, &order);
}

#[test]
fn with_no_choice_the_closest_model_and_its_failures_are_named() {
    let report = Report::from_forecasts(&[flat("a", 1.2, 2000), flat("b", 1.7, 2000)]).unwrap();
    assert_says(
        &report,
        &[
            "No model passes",
            "b has the least loss",
            "b had",
            "reject it: Kupiec",
        ],
    );
}

#[test]
fn the_overview_says_when_a_choice_needs_care() {
    // The VaR that knows each day's loss has far the least loss, and too few exceptions to pass.
    let (returns, fair) = (normals(2000, 2), flat("fair", 2.33, 2000));
    let hindsight: Vec<f64> = returns.iter().map(|value| value.abs() + 0.01).collect();
    let seer = |tail| Forecasts::new("seer", &returns, &hindsight, level(0.99), tail).unwrap();
    let all =
        [fair, seer(Tail::Left), seer(Tail::Right)].map(|one| one.with_dates(dates(2000)).unwrap());
    let order = [
        "left tail fair, with care 1 of 2",
        "right tail no choice 0 of 1",
        "Use fair, with care",
    ];
    assert_says(&Report::from_forecasts(&all).unwrap(), &order);
}

#[test]
fn tomorrow_is_the_tenth_worst_of_the_last_thousand() {
    let returns = normals(1500, 1);
    let study = Rolling::window(1000)
        .model(Historical::default())
        .run(&returns)
        .unwrap();
    let mut window = returns[500..].to_vec();
    window.sort_by(f64::total_cmp);
    let (var, es) = (-window[9], -window[..10].iter().sum::<f64>() / 10.0);
    let outlook = format!("For the next day its VaR is {var:.3} and its ES is {es:.3}.");
    assert_says(
        &Report::new(&study).unwrap(),
        &["moving window of 1000 days", &outlook],
    );
}

#[test]
fn no_format_hides_a_failed_fit_or_a_missing_forecast() {
    let study = troubled_study();
    let report = Report::new(&study).unwrap().note("3 rows were skipped");
    let notes = study.notes();
    assert!(
        notes
            .iter()
            .any(|note| note.starts_with("garch: 1 of its fits failed"))
    );
    let mut order = vec!["At a glance", "Warnings"];
    order.extend(notes.iter().map(String::as_str));
    order.extend([
        "3 rows were skipped",
        "hs none 0 0",
        "hs: not tested: there are no forecasts",
    ]);
    assert_says(&report, &order);
}

#[test]
fn a_level_that_no_model_reaches_still_has_its_verdict() {
    let rolling = Rolling::window(250).model(Historical::default());
    let study = rolling
        .levels([level(0.9999), level(0.95)])
        .run(&normals(600, 1))
        .unwrap();
    let order = [
        "99.99% 1-day VaR",
        "No choice: no model gave a forecast.",
        "95% 1-day VaR",
    ];
    assert_says(&Report::new(&study).unwrap(), &order);
}

#[test]
fn a_likely_mistake_in_the_input_is_shown_beside_the_verdict() {
    let report = Report::from_forecasts([&flat("desk", -2.33, 500)]).unwrap();
    let order = [
        "warnings about its forecasts",
        "desk: the VaR is mostly negative",
        "Summary",
    ];
    assert_says(&report, &order);
}

#[test]
fn overlapping_periods_say_why_they_are_not_tested() {
    let rolling = Rolling::window(250).model(Ewma::default()).horizons([10]);
    let study = rolling.overlapping(true).run(&normals(600, 1)).unwrap();
    let order = [
        "tests do not apply",
        "next 10 days",
        "untested",
        "not apply to overlapping periods",
    ];
    assert_says(&Report::new(&study).unwrap(), &order);
}

#[test]
fn a_sub_period_has_its_own_verdict_and_counts() {
    let (desks, days) = (desks(), dates(2000));
    let criteria = Criteria::default().period("storm", days[500]..days[1500]);
    let report = Report::from(criteria.compare(&desks).unwrap());
    let hits = normals(2000, 2)[500..1500]
        .iter()
        .filter(|&&value| value < -1.8)
        .count();
    let row = format!("bold fails 1000 {hits} 10.0");
    assert_says(
        &report,
        &["Sub-period storm", "from 2002-05-16 to 2005-02-08", &row],
    );
}

#[test]
fn one_forecast_and_no_tests_make_a_report() {
    let one = Forecasts::new("desk", &[-3.0], &[2.0], level(0.99), Tail::Left).unwrap();
    let criteria = Criteria::default().require(&[]).report(&[]);
    for report in [
        Report::from_forecasts([&one]).unwrap(),
        criteria.compare([&one]).unwrap().into(),
    ] {
        assert_says(&report, &["desk had 1 exception in 1 forecast,"]);
    }
}

#[test]
fn an_added_plot_is_on_the_page() {
    let desk = flat("desk", 2.33, 300);
    let plot = Plot::exceptions(&desk).title("My own");
    let html = Report::from_forecasts([&desk])
        .unwrap()
        .plot(plot.clone())
        .html();
    assert!(html.unwrap().contains(&plot.svg().unwrap()));
}
