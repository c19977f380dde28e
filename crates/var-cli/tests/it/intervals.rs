//! The intervals of `var risk`.

use serde_json::Value;

use crate::{failure, json, text};

fn codes(report: &Value) -> Vec<&Value> {
    let notices = report["notices"].as_array().unwrap();
    notices.iter().map(|it| &it["code"]).collect()
}

#[test]
fn each_figure_lies_within_its_interval_on_any_number_of_threads() {
    let line = "risk --no-backtest --level 0.975 --level 0.99 --horizon 1 --horizon 5";
    let report = json(&format!("{line} --threads 1"), None);
    for result in report["results"].as_array().unwrap() {
        for figure in ["var", "es"] {
            let bounds = &result[format!("{figure}_interval")];
            let all = [&bounds[0], &result[figure], &bounds[1]];
            assert!(all.map(|it| it.as_f64().unwrap()).is_sorted(), "{all:?}");
        }
    }
    assert_eq!(report, json(&format!("{line} --threads 3"), None));
    let first = |report: Value| report["results"][0]["var_interval"].clone();
    assert_ne!(
        first(json(&format!("{line} --seed 1"), None)),
        first(report)
    );
}

#[test]
fn text_shows_it_unless_it_is_declined() {
    for format in ["", "--markdown"] {
        let line = format!("risk --no-backtest {format}");
        assert_eq!(text(&line, None).matches("90% interval").count(), 2);
        assert!(!text(&format!("{line} --no-interval"), None).contains("interval"));
    }
    let report = json("risk --no-backtest --no-interval", None);
    assert!(report["results"][0]["var_interval"].is_null());
    assert!(!codes(&report).contains(&&"no_interval".into()));
    assert!(failure("risk --interval --no-interval", None).contains("cannot be used with"));
}

#[test]
fn errors_of_simulation_leave_the_table_whole_beside_it() {
    let line = "risk --no-backtest --horizon 1 --horizon 10";
    let said = text(line, None);
    assert!(!said.contains('±'), "{said}");
    let ten_days = &json(line, None)["results"][1];
    let share = ten_days["var_error"].as_f64().unwrap() / ten_days["var"].as_f64().unwrap();
    let words = Vec::from_iter(said.split_whitespace()).join(" ");
    assert!(
        words.contains(&format!("up to {:.1}% of a VaR", 100.0 * share)),
        "{said}"
    );
    assert!(words.contains("Over 10 days, auto is"), "{said}");
    assert!(text(&format!("{line} --no-interval"), None).contains('±'));
}

#[test]
fn a_dear_model_has_one_on_request_and_says_so() {
    let line = "risk --no-backtest --model ccc --window 300";
    let unasked = json(line, None);
    assert!(unasked["results"][0]["var_interval"].is_null());
    assert!(codes(&unasked).contains(&&"no_interval".into()));
    let asked = json(&format!("{line} --interval"), None);
    assert!(asked["results"][0]["es_interval"].is_array());
    assert_eq!(asked["results"][0]["var"], unasked["results"][0]["var"]);
}

#[test]
fn one_that_was_asked_for_and_cannot_be_given_draws_a_warning() {
    let screen = text("risk --no-backtest --model ewma --interval", None);
    assert!(
        screen.contains("no interval: its decays are fixed"),
        "{screen}"
    );
}
