//! Figures that recent returns contradict, and track records that fail.

use std::path::Path;

use serde_json::Value;

use crate::{failure, file, json, market_data, text};

const PEG_BREAK: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../testdata/peg_break.csv");

fn warns_of(code: &str, report: &Value) -> bool {
    let mut notices = report["notices"].as_array().unwrap().iter();
    notices.any(|it| it["code"] == code && it["severity"] == "warning")
}

fn unwrapped(text: &str) -> String {
    Vec::from_iter(text.split_whitespace()).join(" ")
}

#[test]
fn a_broken_peg_is_told_by_every_command() {
    let prices = Some(Path::new(PEG_BREAK));
    file("peg-book.csv", "asset,value\nclose,1000\n");
    for line in [
        "risk --no-backtest",
        "risk --no-backtest --holdings peg-book.csv",
        "compare",
        "compare --holdings peg-book.csv",
        "fit",
    ] {
        let report = json(&format!("{line} --model garch-t"), prices);
        assert!(warns_of("implausible", &report), "{line}");
    }
    assert!(failure("risk --model hs --strict", prices).contains("far below"));
    assert!(unwrapped(&text("risk --model hs", prices)).contains("times its VaR."));
}

#[test]
fn a_track_record_that_fails_names_the_test() {
    let line = "risk --model ma(3)";
    let report = json(line, None);
    let record = &report["results"][0]["track_record"];
    assert_eq!(record["status"], "fails");
    assert_eq!(record["failed_tests"][0], "kupiec");
    let screen = unwrapped(&text(line, None));
    assert!(screen.contains("FAILS the backtests: Kupiec"), "{screen}");
}

#[test]
#[ignore = "needs the market data in VAR_CORE_DATA"]
fn figures_that_have_run_away_say_so() {
    let prices = market_data("sp500.csv");
    for command in [
        "risk --no-backtest",
        "risk --no-backtest --level 0.95 --horizon 10",
    ] {
        let line = format!("{command} --to 1987-10-20 --window 60 --model gas");
        assert!(warns_of("excessive", &json(&line, Some(&prices))), "{line}");
    }

    let prices = market_data("btc_usd.csv");
    for (quantity, explodes) in [(-10, true), (10, false)] {
        file(
            "bitcoins.csv",
            &format!("asset,quantity\nclose,{quantity}\n"),
        );
        for command in ["risk --no-backtest", "compare --refit 500"] {
            let line = format!("{command} --holdings bitcoins.csv --horizon 30 --model auto");
            let report = json(&line, Some(&prices));
            assert_eq!(warns_of("explosive_shortfall", &report), explodes, "{line}");
        }
    }
}
