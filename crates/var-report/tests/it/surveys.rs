//! Many series in one table.

use approx::assert_relative_eq;
use var_backtest::Loss;
use var_report::{Report, Survey};

use crate::support::{flat, json, read_html, read_markdown, records, unwrapped};

fn survey() -> Survey {
    let report = |ours, theirs| {
        Report::from_forecasts(&[flat("ours", ours, 2000), flat("theirs", theirs, 2000)])
    };
    let subjects = [
        ("<oil>", report(2.33, 4.0)),
        ("gas", Report::from_forecasts([])),
        ("tin", report(1.5, 1.6)),
    ];
    Survey::new(subjects)
}

#[test]
fn every_format_has_a_row_for_each_series_and_says_which_have_none() {
    let survey = survey();
    let readings = [
        survey.to_string(),
        read_markdown(&survey.markdown()).0,
        read_html(&survey.html()).0,
    ];
    for reading in readings.map(|text| unwrapped(&text)) {
        for part in [
            "<oil> ours recommended 1 of 2",
            "tin theirs fails 0 of 2",
            "gas: no study: there are no forecasts",
        ] {
            assert!(reading.contains(part), "{part} is not in {reading}");
        }
    }
    let rows = records(&survey.summary_csv());
    assert!(
        rows.iter()
            .map(|row| &*row["series"])
            .eq(["<oil>", "<oil>", "tin", "tin"])
    );
}

#[test]
fn the_json_tallies_each_model_and_holds_each_report() {
    let all = json(&survey().json());
    let loss = |var| Loss::Quantile.mean(&flat("", var, 2000)).unwrap();
    let ours = &all["models"][0];
    assert!(ours["series"] == 2 && ours["passed"] == 1 && ours["chosen"] == 1);
    assert_relative_eq!(
        ours["relative_loss"].as_f64().unwrap(),
        (loss(1.5) / loss(1.6)).sqrt(),
        max_relative = 1e-12
    );
    assert!(
        all["series"][0]["verdicts"][0]["choice"] == "ours"
            && all["series"][1]["error"].is_string()
    );
}
