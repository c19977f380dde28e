//! `var risk`, and figures in money from `var compare`.

use std::path::{Path, PathBuf};
use std::process::Stdio;

use serde_json::Value;

use crate::{SCRATCH, assert_close, command, failure, file, json, market_data, text};

fn holdings(name: &str, rows: &Value) -> PathBuf {
    let cell = |row: &Value, key: &str| match &row[key] {
        Value::Null => String::new(),
        other => other.to_string().replace('"', ""),
    };
    let line = |row| {
        ["asset", "quantity", "value", "rate"]
            .map(|key| cell(row, key))
            .join(",")
            + "\n"
    };
    let lines: String = rows.as_array().unwrap().iter().map(line).collect();
    file(name, &format!("asset,quantity,value,rate\n{lines}"))
}

/// Checks the reference books on the shipped rates, or all the others.
fn check_reference_books(shipped: bool) {
    let cases: Vec<Value> =
        serde_json::from_str(include_str!("../../../../testdata/books.json")).unwrap();
    let cases = cases
        .iter()
        .filter(|case| (case["file"] == "ecb_eur_fx.csv") == shipped);
    assert!(cases.clone().count() >= 4);
    for case in cases {
        let name = format!("reference-{shipped}.csv");
        holdings(&name, &case["holdings"]);
        let (level, horizon) = (&case["level"], &case["horizon"]);
        let line = format!(
            "risk --holdings {name} --model hs --stress --level {level} --horizon {horizon}"
        );
        let prices = (!shipped).then(|| market_data(case["file"].as_str().unwrap()));
        let report = json(&line, prices.as_deref());
        let result = &report["results"][0];
        let same = |found: &Value, wanted: &Value, keys: &[&str]| {
            for &key in keys {
                match wanted[key].as_f64() {
                    Some(figure) => assert_close(&found[key], figure, 1e-9),
                    None => assert!(
                        found[key] == wanted[key] && found[key].is_string(),
                        "{key}: {found}"
                    ),
                }
            }
        };
        same(&report, case, &["date"]);
        same(result, case, &["var", "es"]);
        same(
            &result["stressed"],
            &case["stressed"],
            &["from", "to", "var", "es"],
        );
        for (nth, asset) in case["assets"].as_array().unwrap().iter().enumerate() {
            same(
                &result["assets"][nth],
                asset,
                &["name", "value", "component_es", "incremental_var"],
            );
        }
    }
}

#[test]
fn it_matches_the_reference_books_of_currencies() {
    check_reference_books(true);
}

#[test]
#[ignore = "needs the market data in VAR_CORE_DATA"]
fn it_matches_the_other_reference_books() {
    check_reference_books(false);
}

#[test]
fn by_default_it_answers_for_the_sample_book_in_one_screen() {
    let screen = text("risk --html risk.html", None);
    assert!(
        screen.lines().count() <= 30 && screen.lines().all(|line| line.chars().count() <= 100),
        "{screen}"
    );
    for part in ["2025-12-31", "auto", "1/USD", "Track record", "%"] {
        assert!(screen.contains(part), "{part}: {screen}");
    }
    assert!(!screen.contains('\u{1b}'));
    let page = std::fs::read_to_string(Path::new(SCRATCH).join("risk.html")).unwrap();
    assert!(page.contains("Distribution of the loss") && page.contains("Risk by position"));
}

#[test]
fn a_series_has_the_figures_of_compare() {
    let risk = json(
        "risk --column GBP --model ewma --model hs --horizon 10 --stress --no-backtest",
        None,
    );
    let study = json(
        "compare --column GBP --model ewma --model hs --horizon 10",
        None,
    );
    for nth in 0..2 {
        assert_close(
            &risk["results"][nth]["var"],
            study["results"][nth]["next_var"].as_f64().unwrap(),
            1e-9,
        );
    }
    assert_eq!(
        (&risk["value"], &risk["results"][0]["track_record"]),
        (&Value::Null, &Value::Null)
    );
    assert!(risk["results"][1]["stressed"]["es"].as_f64() > risk["results"][1]["es"].as_f64());
}

#[test]
fn an_empty_book_risks_nothing() {
    file("empty-book.csv", "asset,value\n");
    let report = json("risk --holdings empty-book.csv --stress", None);
    assert_eq!(
        (&report["date"], &report["value"]),
        (&"2025-12-31".into(), &0.0.into())
    );
    assert_eq!(report["results"][0]["var"], 0.0);
}

#[test]
fn several_books_have_the_figures_that_each_has_alone() {
    file("desk-a.csv", "asset,value\n1/USD,100\n1/GBP,50\n");
    file("desk-b.csv", "asset,value\n1/GBP,-30\n1/JPY,80\n");
    let models = "--model hs --model cov/fhs --no-backtest";
    let both = json(
        &format!("risk --holdings desk-a.csv --holdings desk-b.csv {models}"),
        None,
    );
    let alone = json(&format!("risk --holdings desk-b.csv {models}"), None);
    for nth in 0..2 {
        assert_close(
            &both["books"][1]["results"][nth]["es"],
            alone["results"][nth]["es"].as_f64().unwrap(),
            1e-9,
        );
    }
}

#[test]
fn shocks_and_replays_are_in_money() {
    file("dollars.csv", "asset,value\n1/USD,1000\n");
    let line = "risk --holdings dollars.csv --model hs --no-backtest --shock 1/USD=-10% --replay 2025-12-31";
    let scenarios = &json(line, None)["scenarios"];
    assert_close(
        &scenarios[0]["profit"],
        1000.0 * (1.1757 / 1.175 - 1.0),
        1e-9,
    );
    assert_close(&scenarios[1]["profit"], -100.0, 1e-12);
    assert!(failure("risk --shock 1/USD=-10", None).contains("percent"));
    assert!(failure("risk --replay 1990-01-01..2000-01-01", None).contains("1999-01-04"));
}

#[test]
fn bad_holdings_are_refused_with_their_line() {
    for (rows, cause) in [
        ("asset,value\nUSD,1\nJYP,2\n", "did you mean `JPY`"),
        ("asset,value,quantity\nUSD,1,\nJPY,,\n", "neither"),
    ] {
        file("bad-book.csv", rows);
        let message = failure("risk --holdings bad-book.csv", None);
        assert!(
            message.contains(cause) && message.contains("line 3"),
            "{message}"
        );
    }
}

#[test]
fn weights_and_a_value_make_a_book() {
    file("pair.csv", "asset,value\nUSD,600000\nGBP,-400000\n");
    let wanted = &json("risk --holdings pair.csv --model hs --horizon 10", None)["results"][0];
    for how in [
        "600000,-400000 --value 1",
        "6,-4 --value 1e5 --kind simple",
        "-6,4 --value 1e5 --tail right",
    ] {
        let line =
            format!("compare --column USD --column GBP --model hs --horizon 10 --weights {how}");
        let found = &json(&line, None)["results"][0];
        assert_close(
            &found["next_var_in_money"],
            wanted["var"].as_f64().unwrap(),
            1e-9,
        );
        assert_close(
            &found["next_es_in_money"],
            wanted["es"].as_f64().unwrap(),
            1e-9,
        );
    }
    let backtest = &json("compare --holdings pair.csv --model hs --horizon 10", None)["results"][0];
    assert_close(&backtest["next_var"], wanted["var"].as_f64().unwrap(), 1e-9);
}

#[test]
#[ignore = "needs the market data in VAR_CORE_DATA"]
fn ordinary_weights_and_conventions_give_the_right_money() {
    for (name, options, wanted) in [
        (
            "financials5.csv",
            "--column AXP --column C --weights 600000,400000 --value 1",
            39_522.0,
        ),
        (
            "financials5.csv",
            "--column AXP --column C --weights 6,4 --value 100000",
            39_522.0,
        ),
        (
            "btc_usd.csv",
            "--weights -1 --value 1000000 --horizon 10",
            461_683.0,
        ),
        (
            "btc_usd.csv",
            "--tail right --value 1000000 --horizon 10",
            461_683.0,
        ),
        (
            "btc_usd.csv",
            "--kind simple --value 1000000 --horizon 365",
            799_778.0,
        ),
    ] {
        let report = json(
            &format!("compare --model hs {options}"),
            Some(&market_data(name)),
        );
        assert_close(&report["results"][0]["next_var_in_money"], wanted, 2e-5);
    }
}

#[test]
fn it_has_a_version_and_completions_and_ends_quietly_on_a_closed_pipe() {
    assert!(text("--version", None).starts_with("var 0."));
    assert!(text("completions bash", None).contains("--holdings"));
    for line in ["completions zsh", "risk --model hs --json"] {
        let mut child = command(line, None)
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        drop(child.stdout.take());
        let output = child.wait_with_output().unwrap();
        assert!(
            output.status.success() && output.stderr.is_empty(),
            "{line}: {output:?}"
        );
    }
}
