//! JSON and CSV.

use approx::assert_abs_diff_eq;
use serde_json::{Value, json};
use var_backtest::{Criteria, Forecasts};
use var_report::{Report, ReportError};
use var_returns::Tail;

use crate::support::{self, flat, forecasts_csv, level, records, troubled_study};

fn results(report: &Report) -> Vec<Value> {
    support::json(&report.json())["results"]
        .as_array()
        .unwrap()
        .clone()
}

#[test]
fn rows_come_in_the_order_given_and_hold_the_study() {
    let study = troubled_study();
    let results = results(&Report::new(&study).unwrap());
    let mut rows = results.iter().zip(study.rows());
    for model in ["hs", "garch", "ewma"] {
        for level in [0.9999, 0.95] {
            for (horizon, tail) in [(5, "right"), (5, "left"), (1, "right"), (1, "left")] {
                let (row, own) = rows.next().unwrap();
                let (forecasts, next) = (own.forecasts(), own.next_risk().ok());
                let wanted = json!({
                    "model": model, "level": level, "horizon": horizon, "tail": tail,
                    "forecasts": forecasts.map_or(0, Forecasts::days),
                    "exceptions": forecasts.map_or(0, Forecasts::exceptions),
                    "failed_fits": own.failed_fits().len(),
                    "mean_var": forecasts.map(Forecasts::mean_var),
                    "mean_es": forecasts.and_then(Forecasts::mean_es),
                    "next_var": next.map(|risk| risk.var()),
                    "next_es": next.and_then(|risk| risk.es()),
                });
                for (key, value) in wanted.as_object().unwrap() {
                    assert_eq!(row.get(key), Some(value), "{key} of {model}");
                }
            }
        }
    }
    assert_eq!(results.len(), 24);
    assert_eq!(
        (&results[0]["status"], &results[0]["mean_var"]),
        (&json!("no_forecasts"), &Value::Null)
    );
    assert_eq!(results[8]["fit_failures"][0]["date"], "2001-10-27");
    assert_eq!(results[10]["gaps"][0]["periods"], 100);
}

#[test]
fn a_test_has_its_textbook_figures_or_a_reason() {
    let returns: Vec<f64> = (0..4000)
        .map(|day| if day < 216 { -3.0 } else { 1.0 })
        .collect();
    let desk = Forecasts::new("desk", &returns, &[2.0; 4000], level(0.95), Tail::Left).unwrap();
    let row = &results(&Report::from_forecasts([&desk]).unwrap())[0];
    let (kupiec, shortfall) = (&row["tests"]["kupiec"], &row["tests"]["mcneil_frey"]);
    assert_abs_diff_eq!(
        kupiec["statistic"].as_f64().unwrap(),
        1.3146,
        epsilon = 1e-4
    );
    assert_abs_diff_eq!(kupiec["p_value"].as_f64().unwrap(), 0.2516, epsilon = 1e-4);
    assert_eq!(shortfall.get("p_value"), Some(&Value::Null));
    assert!(
        shortfall["not_applicable"]
            .as_str()
            .unwrap()
            .starts_with("needs")
    );
    assert_eq!(row["tests"]["traffic_light"]["details"]["zone"], "green");
}

#[test]
fn the_summary_csv_agrees_with_the_json_in_every_period() {
    let criteria = Criteria::default().period_by_position("late", 600..);
    let report = Report::with_criteria(&troubled_study(), &criteria).unwrap();
    let whole = support::json(&report.json());
    let late = whole["periods"][0]["results"].as_array().unwrap();
    let rows: Vec<&Value> = whole["results"]
        .as_array()
        .unwrap()
        .iter()
        .chain(late)
        .collect();
    let records = records(&report.summary_csv());
    // Six rows have no forecasts, and so no part in the sub-period.
    assert_eq!((records.len(), rows.len()), (24 + 18, 24 + 18));
    for (index, (record, row)) in records.iter().zip(rows).enumerate() {
        assert_eq!(record["period"], if index < 24 { "" } else { "late" });
        assert_eq!(record["model"], row["model"]);
        for key in ["level", "exceptions", "mean_var", "next_es", "rank"] {
            assert_eq!(record[key].parse::<f64>().ok(), row[key].as_f64());
        }
        let p_value = row["tests"]["kupiec"]["p_value"].as_f64();
        assert_eq!(record["kupiec_p_value"].parse::<f64>().ok(), p_value);
    }
}

#[test]
fn the_daily_csv_has_every_digit_and_leaves_out_what_is_undefined() {
    let desk = Forecasts::new(
        "a,b",
        &[0.1 + 0.2, -2.5],
        &[2.0, 1e-7],
        level(0.975),
        Tail::Left,
    );
    let desk = desk.unwrap().with_es([None, Some(3.0)]).unwrap();
    let report = Report::from_forecasts([&desk.with_dates(support::dates(2)).unwrap()]).unwrap();
    let wanted = "date,position,model,level,horizon,tail,return,var,es,exception,caveats\n\
                  2001-01-01,0,\"a,b\",0.975,1,left,0.30000000000000004,2.0,,0,\n\
                  2001-01-02,1,\"a,b\",0.975,1,left,-2.5,1e-7,3.0,1,\n";
    assert_eq!(forecasts_csv(&report), wanted);
}

#[test]
fn the_daily_csv_has_a_row_for_each_forecast_of_a_study() {
    let study = troubled_study();
    let records = records(&forecasts_csv(&Report::new(&study).unwrap()));
    let written = records
        .iter()
        .map(|record| record["var"].parse::<f64>().unwrap());
    assert!(written.eq(study.forecasts().flat_map(|one| one.var().iter().copied())));
}

#[test]
fn a_full_destination_is_an_error() {
    let report = Report::from_forecasts([&flat("desk", 2.33, 20)]).unwrap();
    let result = report.write_forecasts_csv(&mut [0_u8; 100][..]);
    assert!(matches!(result, Err(ReportError::Write(_))));
}
