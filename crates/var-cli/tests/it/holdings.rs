//! Holdings as they are exported, and the flags that read them.

use std::path::{Path, PathBuf};
use std::process::Output;

use serde_json::Value;

use crate::{assert_close, command, failure, file, market_data, stderr, test_data};

const RISK: &str = "risk --model hs --no-backtest --json";

/// Made-up prices that end where the exports value their assets, and three rates that never move far.
fn prices(name: &str) -> PathBuf {
    let last = [
        86.06494, 326.0415, 40.29876, 31.54456, 131.2642, 1.25, 10.0, 100.0,
    ];
    let end = var_core::returns::Date::constant(2018, 12, 31);
    let days = std::iter::successors(Some(end), |day| day.yesterday().ok());
    let days = days.filter(|day| day.weekday().to_monday_one_offset() < 6);
    let mut rows = Vec::from_iter(days.take(1001).enumerate().map(|(back, day)| {
        let level = |(at, last): (usize, &f64)| {
            let angle = (back * back * (at + 2)) as f64;
            format!(",{:.6}", last * (1.0 + 0.01 * angle.sin()))
        };
        format!(
            "{day}{}\n",
            String::from_iter(last.iter().enumerate().map(level))
        )
    }));
    rows.push("date,AXP,BLK,C,MS,MCO,EURUSD,USDSEK,USDJPY\n".to_owned());
    rows.reverse();
    file(name, &rows.concat())
}

fn export(name: &str) -> PathBuf {
    test_data("holdings").join(name)
}

fn run(prices: &Path, holdings: &Path, flags: &[&str]) -> Output {
    let mut command = command(RISK, Some(prices));
    command
        .arg("--holdings")
        .arg(holdings)
        .args(flags)
        .output()
        .unwrap()
}

#[track_caller]
fn report(prices: &Path, holdings: &Path, flags: &[&str]) -> Value {
    let output = run(prices, holdings, flags);
    assert!(output.status.success(), "{}", stderr(&output));
    serde_json::from_slice(&output.stdout).unwrap()
}

/// The flag and the value that a refusal ends with.
#[track_caller]
fn advice(prices: &Path, holdings: &Path) -> [String; 2] {
    let output = run(prices, holdings, &[]);
    let message = stderr(&output);
    assert!(!output.status.success(), "{message}");
    let (_, advice) = message.rsplit_once("(settle it with ").expect(&message);
    let (flag, value) = advice.trim().trim_end_matches(')').split_once(' ').unwrap();
    [flag, value].map(str::to_owned)
}

#[track_caller]
fn followed(prices: &Path, holdings: &Path) -> Value {
    let [flag, value] = advice(prices, holdings);
    report(prices, holdings, &[&flag, &value])
}

fn notice(report: &Value, code: &str) -> Option<String> {
    let mut notices = report["notices"].as_array().unwrap().iter();
    let found = notices.find(|notice| notice["code"] == code)?;
    Some(format!("{} {}", found["message"], found["remedy"]))
}

/// Each case that has one right reading, with its report.
fn cases(prices: &Path) -> Vec<(String, Value, Value)> {
    let expected = std::fs::read_to_string(export("expected.json")).unwrap();
    let expected: Value = serde_json::from_str(&expected).unwrap();
    let all = expected["cases"].as_object().unwrap().iter();
    let read = |(name, right): (&String, &Value)| {
        let report = match &**name {
            "put_call_1.csv" => followed(prices, &export(name)),
            _ => report(prices, &export(name), &[]),
        };
        (name.clone(), right.clone(), report)
    };
    let cases = Vec::from_iter(all.filter(|it| it.1["hs_var_99"].is_number()).map(read));
    assert_eq!(cases.len(), 18);
    cases
}

#[test]
fn every_export_has_its_value() {
    for (_, right, report) in cases(&prices("export-prices.csv")) {
        let value = right["value_without_cash"].as_f64().unwrap();
        assert_close(
            &report["value"],
            value + right["cash"].as_f64().unwrap_or(0.0),
            1e-5,
        );
    }
}

#[test]
#[ignore = "needs the market data in VAR_CORE_DATA"]
fn every_export_has_its_var() {
    let prices = market_data("financials5.csv");
    for (name, right, report) in cases(&prices) {
        assert_close(
            &report["results"][0]["var"],
            right["hs_var_99"].as_f64().unwrap(),
            1e-4,
        );
        assert_eq!(notice(&report, "value_mismatch"), None, "{name}");
    }
    let in_percent = report(&prices, &export("weights_1.csv"), &[]);
    assert_close(&in_percent["results"][0]["var"], 3.9218, 1e-4);
}

#[test]
fn each_refusal_or_warning_leads_to_the_right_reading() {
    let prices = &prices("refusal-prices.csv");
    for (name, value) in [("currency_3.csv", 20_241.0), ("currency_4.csv", 96_270.89)] {
        let converted = followed(prices, &export(name));
        assert_close(&converted["value"], value, 1e-6);
        assert_eq!(converted["currency"], "USD");
    }
    let slices = file("slices.csv", "Slice,Shares\nAXP,100\n");
    assert_eq!(
        advice(prices, &slices),
        ["--holdings-column", "asset=Slice"]
    );
    assert_close(&followed(prices, &slices)["value"], 8606.494, 1e-6);

    for (name, code, flags, value) in [
        (
            "same_ticker_1.csv",
            "same_ticker",
            &["--exclude", "MISTRAL MEDIA SPA"][..],
            685_500.0,
        ),
        (
            "purchase_dates.csv",
            "dates_of_lots",
            &["--lots"],
            115_330.46,
        ),
        ("weights_1.csv", "in_percent", &["--nav", "2e6"], 2e6),
    ] {
        let doubt = notice(&report(prices, &export(name), &[]), code).expect(name);
        assert!(doubt.contains(flags[0]), "{doubt}");
        let settled = report(prices, &export(name), flags);
        assert_close(&settled["value"], value, 1e-6);
        assert_eq!(notice(&settled, code), None);
    }
    let strict = run(prices, &export("option_columns.csv"), &["--strict"]);
    assert!(!strict.status.success() && stderr(&strict).contains("`delta`"));
}

#[test]
fn a_rate_serves_all_rows_in_its_currency() {
    let prices = &prices("rate-prices.csv");
    let book = &file(
        "in-dollars.csv",
        "asset,quantity,currency\nAXP,100,USD\nMS,100,EUR\n",
    );
    let by_pair = report(prices, book, &["--currency", "EUR"]);
    let by_rate = report(prices, book, &["--rate", "USD=1/EURUSD"]);
    assert_close(&by_pair["value"], 8606.494 / 1.25 + 3154.456, 1e-6);
    assert_eq!(by_pair["results"], by_rate["results"]);
    assert_eq!(by_rate["currency"], "EUR");
    let lacking = stderr(&run(prices, book, &["--currency", "CHF"]));
    assert!(lacking.contains("--rate USD="), "{lacking}");
    assert!(failure("risk --nav 100", Some(prices)).contains("--nav serves only --holdings"));
}

#[test]
fn an_excluded_row_is_out_of_the_figure_and_tells_its_share() {
    let prices = &prices("exclude-prices.csv");
    let both = &file("with-ms.csv", "asset,quantity\nAXP,10\nMS,-10\n");
    let alone = report(
        prices,
        &file("without-ms.csv", "asset,quantity\nAXP,10\n"),
        &[],
    );
    let without = report(prices, both, &["--exclude", "MS"]);
    assert_eq!(without["results"], alone["results"]);
    assert!(notice(&without, "left_out").unwrap().contains("26.82%"));

    let unknown = &file("with-zzz.csv", "asset,quantity\nAXP,10\nZZZ,1\n");
    assert!(stderr(&run(prices, unknown, &[])).contains("--exclude ZZZ"));
    assert_eq!(
        report(prices, unknown, &["--exclude", "ZZZ"])["results"],
        alone["results"]
    );
}
