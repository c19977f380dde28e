//! A risk desk's flags, its log and its page.

use std::path::Path;

use serde_json::Value;

use crate::{SCRATCH, assert_close, command, failure, file, json, stderr, text};

const DESKS: &str =
    "asset,quantity,desk\n1/USD,900000,<b>west\n1/GBP,400000,east\n1/USD,-300000,east\n";

fn on(name: &str, rows: &str) -> String {
    file(name, rows);
    format!("risk --holdings {name} --model hs --no-backtest")
}

fn first(line: &str) -> Value {
    json(line, None)["results"][0].clone()
}

fn var(line: &str) -> f64 {
    first(line)["var"].as_f64().unwrap()
}

fn status(line: &str) -> Option<i32> {
    command(line, None).output().unwrap().status.code()
}

#[test]
fn each_answer_is_that_of_a_separate_run() {
    file("desk_trade.csv", "asset,quantity\n1/JPY,-20000000\n");
    file("desk_benchmark.csv", "asset,value\n1/CHF,1\n");
    let line = on("desk_all.csv", DESKS);
    let flags = "--by desk --trade desk_trade.csv --hedge 1/CAD --benchmark desk_benchmark.csv";
    let all = json(
        &format!("{line} {flags} --since 2025-06-30 --limit 10%"),
        None,
    );
    let (result, worth) = (&all["results"][0], all["value"].as_f64().unwrap());
    let with = |rows: &str| var(&on("desk_other.csv", &format!("{DESKS}{rows}\n")));

    let east = var(&on(
        "desk_east.csv",
        "asset,quantity\n1/GBP,400000\n1/USD,-300000\n",
    ));
    assert_eq!(result["groups"][1]["name"], "east");
    assert_close(&result["groups"][1]["var"], east, 1e-9);
    assert_close(
        &result["after_trade"]["var"],
        with("1/JPY,-20000000,"),
        1e-9,
    );
    assert_close(
        &result["hedge"]["var"],
        with(&format!("1/CAD,{},", result["hedge"]["quantity"])),
        1e-9,
    );
    let francs = var(&on(
        "desk_francs.csv",
        &format!("asset,value\n1/CHF,{worth}\n"),
    ));
    assert_close(&result["benchmark"]["var"], francs, 1e-9);
    assert_close(&result["benchmark"]["ratio"], var(&line) / francs, 1e-9);
    assert_close(
        &result["change"]["var_before"],
        var(&format!("{line} --to 2025-06-30")),
        1e-9,
    );
    assert_close(&result["limit"]["used"], var(&line) / (0.1 * worth), 1e-9);
}

#[test]
fn a_breach_ends_with_status_3_after_the_whole_output() {
    let line = on("desk_limit.csv", DESKS);
    let output = command(&format!("{line} --limit 1000 --json"), None)
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(3), "{}", stderr(&output));
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_close(
        &report["results"][0]["limit"]["used"],
        var(&line) / 1000.0,
        1e-9,
    );
    assert_eq!(status(&format!("{line} --limit 1000000")), Some(0));
}

#[test]
fn errors_list_what_there_is() {
    let line = on("desk_errors.csv", DESKS);
    file("desk_gold.csv", "asset,quantity\nGOLD,1\n");
    for (flags, wanted) in [
        ("--by team", "`desk`"),
        ("--trade desk_gold.csv", "`USD`"),
        ("--hedge GOLD", "`JPY`"),
        ("--since 1990-01-01", "2025-12-31"),
        ("--since 2026-01-05", "2025-12-31"),
        ("--log desk_errors.csv", "would overwrite"),
        ("--log desk_gold.csv", "no column `date`"),
    ] {
        let message = failure(&format!("{line} {flags}"), None);
        assert!(message.contains(wanted), "{flags}: {message}");
    }
}

#[test]
fn a_day_is_logged_once() {
    let log = file("desk_once.csv", "");
    let line = format!("{} --log desk_once.csv", on("desk_logged.csv", DESKS));
    let logged = || std::fs::read_to_string(&log).unwrap();
    let figure = var(&format!("{line} --to 2025-12-30"));
    let once = logged();
    assert!(once.starts_with(&format!(
        "date,book,model,level,horizon,var,es,period,unit\n2025-12-30,,hs,0.99,1,{figure},"
    )));
    text(&format!("{line} --to 2025-12-30"), None);
    let other = text(&format!("{line} --to 2025-12-30 --window 500"), None);
    assert!(other.contains("the log keeps"), "{other}");
    assert!(failure(&format!("{line} --resample week"), None).contains("keep a log for each"));
    assert_eq!(logged(), once);
    text(&line, None);
    assert!(logged().starts_with(&once) && logged().lines().count() == 3);
}

/// The VaR is 100 and then 300 by turns. Each loss of 200 follows a date with `var_before_loss`.
fn validated(name: &str, var_before_loss: usize) -> String {
    let first = Some(var_core::prelude::Date::constant(2023, 1, 1));
    let days = Vec::from_iter(std::iter::successors(first, |day| day.tomorrow().ok()).take(301));
    let var = |at: usize| [100, 300][at % 2];
    let mut log = "date,book,model,level,horizon,var,es,period,unit\n".to_owned();
    let mut profits = "date,pnl\n".to_owned();
    for at in 0..300 {
        log += &format!(
            "{},,hs,0.99,1,{},{},day,EUR\n",
            days[at],
            var(at),
            var(at) + 150
        );
        let is_loss = var(at) == var_before_loss && (at % 10 < 2 || at == 299) || at % 100 == 36;
        let profit = if is_loss {
            -200.0
        } else {
            50.0 * ((at * at) as f64).sin()
        };
        profits += &format!("{},{profit}\n", days[at + 1]);
    }
    file(&format!("{name}_log.csv"), &log);
    file(&format!("{name}_pnl.csv"), &profits);
    format!("validate {name}_log.csv --pnl-file {name}_pnl.csv")
}

#[test]
fn a_forecast_meets_the_profit_of_the_period_after_its_date() {
    let (covered, uncovered) = (
        validated("desk_covered", 300),
        validated("desk_uncovered", 100),
    );
    assert_eq!(first(&covered)["forecasts"], 300);
    assert_eq!(first(&covered)["exceptions"], 3);
    assert_eq!(first(&uncovered)["exceptions"], 33);
    assert_eq!(status(&uncovered), Some(0));
    assert_eq!(status(&format!("{uncovered} --must-pass")), Some(3));
    assert!(failure("validate desk_covered_log.csv", None).contains("--pnl-file"));
}

#[test]
fn a_log_that_has_stopped_or_changed_its_currency_says_so() {
    let line = validated("desk_stopped", 300);
    let log = std::fs::read_to_string(Path::new(SCRATCH).join("desk_stopped_log.csv")).unwrap();
    file(
        "desk_stopped_log.csv",
        &Vec::from_iter(log.lines().take(201)).join("\n"),
    );
    assert!(
        json(&line, None)["warnings"]
            .to_string()
            .contains("the last 100 profits go untested")
    );
    file("desk_stopped_log.csv", &log.replacen("EUR", "JPY", 100));
    assert!(failure(&line, None).contains("keep a log for each"));
}

#[test]
fn compare_can_be_told_to_fail_with_a_model() {
    assert_eq!(
        status("compare --model ma --column CHF --must-pass"),
        Some(3)
    );
    assert_eq!(
        status("compare --model gjr/fhs --from 2019-01-01 --refit 20 --must-pass"),
        Some(0)
    );
}

#[test]
fn the_page_leads_with_plain_words_and_keeps_text_as_text() {
    file("desk_page.csv", DESKS);
    text(
        "risk --holdings desk_page.csv --by desk --limit 50000 --html desk_page.html",
        None,
    );
    let page = std::fs::read_to_string(Path::new(SCRATCH).join("desk_page.html")).unwrap();
    let (sheet, _) = page.split_once("In detail").unwrap();
    for wanted in [
        "chance of losing more than",
        "of its limit of 50,000",
        "<svg",
        "&lt;b&gt;west",
        "Stress tests",
    ] {
        assert!(sheet.contains(wanted), "{wanted}");
    }
    for unwanted in ["`", "at delta", "<b>west", "<script", "src=", "href=\"http"] {
        assert!(!page.contains(unwanted), "{unwanted}");
    }
}

#[test]
#[cfg(unix)]
fn the_commands_of_the_manual_run() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let folder = Path::new(SCRATCH).join("desk_manual");
    std::fs::remove_dir_all(&folder).ok();
    std::fs::create_dir(&folder).unwrap();
    for entry in std::fs::read_dir(root.join("examples/data"))
        .unwrap()
        .flatten()
    {
        std::fs::copy(entry.path(), folder.join(entry.file_name())).unwrap();
    }
    let manual = std::fs::read_to_string(root.join("docs/desk.md")).unwrap();
    let blocks = manual
        .split("```sh\n")
        .skip(1)
        .map(|it| it.split("```").next().unwrap());
    let script = Vec::from_iter(blocks)
        .concat()
        .replace("cd examples/data\n", "");
    let binary = Path::new(env!("CARGO_BIN_EXE_var")).parent().unwrap();
    let path = format!("{}:{}", binary.display(), std::env::var("PATH").unwrap());
    let mut shell = std::process::Command::new("sh");
    let output = shell
        .args(["-ec", &script])
        .env("PATH", path)
        .current_dir(&folder)
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", stderr(&output));
    let shown = String::from_utf8(output.stdout).unwrap();
    for caption in [
        "By desk",
        "By factor",
        "The trade",
        "The best hedge",
        "The benchmark",
        "Since 2025",
    ] {
        assert!(shown.contains(caption), "{caption}");
    }
    assert!(folder.join("risk.html").is_file());
}

#[test]
fn only_an_unknown_asset_is_advised_to_be_left_out() {
    let line = on("desk_unknown.csv", "asset,value\nUSD,1\n1/XYZ,1\n");
    assert!(failure(&line, None).contains("--exclude 1/XYZ"));
    text(&format!("{line} --exclude 1/XYZ"), None);
    for rows in [
        "asset,value,rate\nUSD,1,1/XYZ\n",
        "asset,type,quantity,strike,expiry,vol\nUSD,put,1,1,2030-01-01,XYZ\n",
    ] {
        let message = failure(&on("desk_unknown_series.csv", rows), None);
        assert!(
            message.contains("add that series to the prices"),
            "{message}"
        );
    }
}
