//! `var validate`.

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::{SCRATCH, assert_close, command, failure, file, json, stderr, test_data, text};

const DESK: &str = include_str!("../../data/desk_var.csv");

/// The sample desk, with each row's date, profit, VaR and ES changed by `edit`.
fn edited(name: &str, header: &str, edit: impl Fn(usize, &mut [String])) -> PathBuf {
    let row = |(at, line): (usize, &str)| {
        let mut cells: Vec<String> = line.split(',').map(String::from).collect();
        edit(at, &mut cells);
        cells.join(",") + "\n"
    };
    let rows: String = DESK.lines().skip(1).enumerate().map(row).collect();
    file(name, &format!("{header}\n{rows}"))
}

fn only(line: &str, path: &Path) -> Value {
    json(line, Some(path))["results"][0].clone()
}

#[test]
fn the_sample_and_its_file_give_the_count_of_a_plain_loop() {
    let is_exception = |line: &&str| {
        let cells: Vec<f64> = line.split(',').flat_map(str::parse).collect();
        -cells[0] > cells[1]
    };
    let results = json("validate --html desk.html", None);
    let row = &results["results"][0];
    assert_eq!(
        row["exceptions"],
        DESK.lines().skip(1).filter(is_exception).count()
    );
    assert!(row["tests"]["nolde_ziegel"]["exact_p_value"].is_f64());
    assert_eq!(results, json("validate", Some(&file("desk.csv", DESK))));
    assert!(
        std::fs::read_to_string(Path::new(SCRATCH).join("desk.html"))
            .unwrap()
            .contains("<svg")
    );
    assert!(text("validate --frtb", None).contains("FRTB"));
    assert_eq!(
        json("validate --from 2023-01-01", None)["results"][0]["first_date"],
        "2023-01-02"
    );
}

#[test]
fn blank_cells_are_exceptions_and_a_last_var_sets_the_charge() {
    let light = |row: &Value| row["tests"]["traffic_light"].clone();
    let path = edited("desk-gaps.csv", "date,pnl,var,es", |at, cells| match at {
        700..=704 => cells[2].clear(),
        710 => cells[1].clear(),
        749 => (cells[1], cells[2], cells[3]) = (String::new(), "9000000".into(), "9900000".into()),
        _ => {}
    });
    let row = only("validate", &path);
    assert!(row["forecasts"] == 743 && row["missing_forecasts"] == 6);
    assert!(light(&row)["details"]["missing"] == 6 && light(&row)["details"]["zone"] != "green");
    assert_close(
        &light(&row)["details"]["capital_charge"],
        9e6 * 10_f64.sqrt(),
        1e-12,
    );
}

#[test]
fn the_advice_on_a_negative_var_gives_the_right_reading() {
    let path = edited("desk-negative.csv", "date,Profit,VaR 99,ES", |_, cells| {
        cells[2..].iter_mut().for_each(|cell| cell.insert(0, '-'));
    });
    let run = |more: &[&str]| {
        let mut command = command("validate --pnl Profit --es ES --json", Some(&path));
        command
            .args(["--var", "VaR 99"])
            .args(more)
            .output()
            .unwrap()
    };
    assert!(stderr(&run(&[])).contains("use --negative-var"));
    let results: Value = serde_json::from_slice(&run(&["--negative-var"]).stdout).unwrap();
    assert_eq!(
        results["results"][0]["tests"],
        json("validate", None)["results"][0]["tests"]
    );
}

#[test]
fn several_columns_of_var_are_ranked() {
    let path = edited("desk-two.csv", "date,pnl,ours,vendor", |_, cells| {
        cells[3] = "1000".into()
    });
    let results = json("validate --var vendor --var ours", Some(&path));
    assert_eq!(results["verdicts"][0]["least_loss"], "ours");
    assert!(
        failure("validate --var vendor --var ours --es pnl", Some(&path)).contains("once for each")
    );
    assert!(failure("validate", Some(&path)).contains("vendor"));
    assert!(failure("validate --var ours --weights 2", Some(&path)).contains("--weights"));
}

/// The flags with which a refusal ends.
fn advised(line: &str, path: &Path) -> String {
    let message = failure(line, Some(path));
    let (_, flags) = message.split_once("(settle it with ").expect(&message);
    flags.split([')', ',']).next().unwrap().to_owned()
}

fn warnings(line: &str, path: &Path) -> String {
    json(line, Some(path))["warnings"].to_string()
}

#[test]
fn columns_with_usual_names_are_found() {
    let sample = json("validate", None)["results"][0]["tests"].clone();
    for (nth, header) in [
        "date,P&L,VaR 99%,ES 99%",
        "date,daily_return,value_at_risk,Expected Shortfall",
        "date,Actual PnL,var99_1d,es",
        "date,DailyPnL,DailyVaR,DailyCVaR",
    ]
    .iter()
    .enumerate()
    {
        let path = edited(&format!("desk-usual-{nth}.csv"), header, |_, _| {});
        assert_eq!(only("validate", &path)["tests"], sample, "{header}");
    }
}

#[test]
fn a_guess_that_needs_more_flags_is_refused_with_them_all() {
    let path = test_data("desk/validate_columns_1.csv");
    let flags = advised("validate", &path);
    assert_eq!(
        flags,
        "--pnl portfolio_return --var var_thr_99 --negative-var"
    );
    assert_eq!(only(&format!("validate {flags}"), &path)["exceptions"], 2);

    let path = test_data("desk/loss_column_1.csv");
    let flags = advised("validate", &path);
    assert_eq!(only(&format!("validate {flags}"), &path)["exceptions"], 39);

    let path = edited("desk-named.csv", "date,pnl,var_95_10d,es_975", |_, _| {});
    let row = only(&format!("validate {}", advised("validate", &path)), &path);
    assert!(row["level"] == 0.95 && row["horizon"] == 10 && row["mean_es"].is_null());
}

#[test]
fn a_column_in_doubt_is_asked_for_by_its_own_flag() {
    let sample = &json("validate", None)["results"][0]["exceptions"];
    let path = edited("desk-odd.csv", "date,x,var,es", |_, _| {});
    assert_eq!(advised("validate", &path), "--pnl");
    assert_eq!(advised("validate --pnl x --es y", &path), "--es");
    assert_eq!(&only("validate --pnl x", &path)["exceptions"], sample);

    let path = edited("desk-rivals.csv", "date,pnl,var_hs,var_mc", |_, _| {});
    let flags = advised("validate", &path);
    assert_eq!(
        &only(&format!("validate {flags}"), &path)["exceptions"],
        sample
    );
}

#[test]
fn rows_that_must_overlap_draw_a_warning_with_its_flag() {
    let path = test_data("desk/overlap_1.csv");
    assert!(warnings("validate --horizon 10", &path).contains("use --overlapping"));
    assert!(failure("validate --horizon 10 --strict", Some(&path)).contains("overlap"));
    assert_eq!(
        only("validate --horizon 10 --overlapping --strict", &path)["exceptions"],
        4
    );
}

#[test]
fn losses_given_as_profits_draw_a_warning_with_its_flag() {
    let path = test_data("desk/loss_column_1.csv");
    let line = "validate --pnl loss --var var";
    assert!(warnings(line, &path).contains("use --tail right"));
    assert!(failure(&format!("{line} --strict"), Some(&path)).contains("named as losses"));
    let row = only(&format!("{line} --tail right --strict"), &path);
    assert!(row["exceptions"] == 39 && row["status"] == "failed");
    assert!(!warnings(&format!("{line} --tail left"), &path).contains("--tail"));
}
