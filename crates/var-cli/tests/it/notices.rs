//! What is said beside the figures, where, and what `--strict` makes of it.

use std::path::PathBuf;

use serde_json::Value;
use var_core::prelude::*;

use crate::{SCRATCH, command, failure, file, json, stderr};

const RATES: &str = include_str!("../../data/ecb_eur_fx.csv");

/// The shipped dollar and yen rates, after `edit` has had each row's distance from the end and its cells.
fn rates(name: &str, edit: impl Fn(usize, &mut [String; 2])) -> PathBuf {
    let rows = Vec::from_iter(RATES.lines().skip(1));
    let line = |(at, row): (usize, &&str)| {
        let cells = Vec::from_iter(row.split(','));
        let mut own = [cells[1].to_owned(), cells[2].to_owned()];
        edit(rows.len() - 1 - at, &mut own);
        format!("{},{}\n", cells[0], own.join(","))
    };
    let lines = String::from_iter(rows.iter().enumerate().map(line));
    file(name, &format!("date,a,b\n{lines}"))
}

fn tenfold(cell: &mut String) {
    *cell = (10.0 * cell.parse::<f64>().unwrap()).to_string();
}

fn severities<'a>(report: &'a Value, code: &str) -> Vec<&'a str> {
    let all = report["notices"].as_array().unwrap().iter();
    let own = all.filter(|notice| notice["code"] == code);
    own.map(|it| it["severity"].as_str().unwrap()).collect()
}

fn risk_of_both(name: &str) -> String {
    file(name, "asset,value\na,100\nb,50\n");
    format!("risk --holdings {name} --model hs")
}

#[test]
fn a_fault_in_the_window_is_said_once_and_fails_strict() {
    let prices = rates("spiked.csv", |back, cells| {
        if back == 30 {
            tenfold(&mut cells[0]);
        }
    });
    let line = risk_of_both("spiked-book.csv");
    let report = json(&line, Some(&prices));
    let notice = &report["notices"][0];
    assert_eq!(
        (&notice["code"], &notice["place"]["column"]),
        (&"spike".into(), &"a".into())
    );
    assert_eq!(notice["remedy"], "settle it with --repair spikes");
    assert_eq!(report["warnings"][0], notice["message"]);

    let output = command(&format!("{line} --html spiked.html"), Some(&prices))
        .output()
        .unwrap();
    let said = stderr(&output) + &String::from_utf8_lossy(&output.stdout);
    let page = std::fs::read_to_string(PathBuf::from(SCRATCH).join("spiked.html")).unwrap();
    for text in [&*said, &page] {
        assert_eq!(text.matches("settle it").count(), 1, "{text}");
    }
    assert!(failure(&format!("{line} --strict"), Some(&prices)).contains("--repair spikes"));
}

#[test]
fn a_fault_that_no_figure_rests_on_is_a_note() {
    let prices = rates("old-faults.csv", |back, cells| match back {
        5000.. => cells[1].clear(),
        3000 => tenfold(&mut cells[0]),
        _ => {}
    });
    let line = risk_of_both("old-faults-book.csv");
    let report = json(&format!("{line} --strict"), Some(&prices));
    assert_eq!(report["warnings"], serde_json::json!([]));
    assert_eq!(report["findings"].as_array().unwrap().len(), 2);
    assert_eq!(severities(&report, "spike"), ["note"]);
    assert_eq!(severities(&report, "late_start"), ["note"]);

    for more in [
        "--stress",
        "--window 2500",
        "--replay 2008-01-01..2020-01-01",
    ] {
        let report = json(&format!("{line} {more}"), Some(&prices));
        assert_eq!(severities(&report, "spike"), ["warning"], "{more}");
    }
    file("old-book.csv", "date,asset,value\n2005-01-03,a,100\n");
    let of_old = json("risk --holdings old-book.csv --model hs", Some(&prices));
    assert_eq!(severities(&of_old, "spike"), ["warning"]);

    let report = json(&format!("{line} --window 4500"), Some(&prices));
    assert_eq!(severities(&report, "late_start"), ["caution"]);
    let report = json(&format!("{line} --window 6000"), Some(&prices));
    assert_eq!(severities(&report, "late_start"), ["warning"]);
}

#[test]
fn strict_fails_on_a_figure_that_may_be_wrong_but_not_on_a_short_history() {
    let short = json("risk --model hs --from 2025-01-01 --strict", None);
    assert_eq!(severities(&short, "short_window"), ["caution"]);

    let stale = rates("stale-end.csv", |back, cells| {
        if back < 2 {
            cells[1].clear();
        }
    });
    let line = risk_of_both("stale-end-book.csv");
    assert_eq!(
        severities(&json(&line, Some(&stale)), "ends_early"),
        ["warning"]
    );
    assert!(failure(&format!("{line} --strict"), Some(&stale)).contains("`b` end on"));
    let compare = line.replace("risk", "compare");
    assert!(failure(&format!("{compare} --strict"), Some(&stale)).contains("`b` end on"));
    assert!(failure("validate --negative-var --strict", None).contains("--strict"));
}

#[test]
fn a_book_has_its_own_days_and_notices_whatever_it_runs_with() {
    let prices = rates("holidays.csv", |back, cells| match back {
        _ if back % 7 == 3 => cells[1].clear(),
        40 => tenfold(&mut cells[1]),
        _ => {}
    });
    file("only-a.csv", "asset,value\na,100\n");
    file("both.csv", "asset,value\na,100\nb,50\n");
    let alone = json("risk --holdings only-a.csv --model hs", Some(&prices));
    let both = "--holdings only-a.csv --holdings both.csv --model hs";
    let beside = &json(&format!("risk {both} --model mewma"), Some(&prices))["books"][0];
    assert_eq!(beside["results"][0], alone["results"][0]);
    assert_eq!(beside["warnings"], alone["warnings"]);

    let alone = json("compare --holdings only-a.csv --model hs", Some(&prices));
    let beside = &json(&format!("compare {both}"), Some(&prices))["series"][0];
    for field in ["forecasts", "exceptions", "next_var"] {
        assert!(!alone["results"][0][field].is_null(), "{field}");
        assert_eq!(beside["results"][0][field], alone["results"][0][field]);
    }
    assert_eq!(beside["findings"], alone["findings"]);
}

#[test]
fn the_library_gives_the_same_notices_by_every_way_in() {
    let wave = |day: i32| 100.0 + f64::from(day * day).sin();
    let tenfold_last = (0..300).map(|day| wave(day) * if day == 299 { 10.0 } else { 1.0 });
    let cases = [
        (Prices::new((0..30).map(wave)), 1000, Caveat::ShortWindow),
        (Prices::new(tenfold_last), 250, Caveat::SuspectData),
    ];
    for (prices, window, caveat) in cases {
        let prices = [prices.unwrap().with_name("a")];
        let job = Job::of_book(&Book::new([Position::value("a", 1e6)]).unwrap(), &prices).unwrap();
        let (book, level) = (job.book().unwrap(), Level::confidence(0.99).unwrap());
        let risk = BookRisk::new(Ewma::default(), book, window).unwrap();
        assert!(risk.forecast(1).unwrap().caveats().contains(caveat));

        let request = RiskRequest::default().model(Ewma::default());
        let request = request.window(window).track_record(false).interval(false);
        let notices = risk.notices(level, 1).unwrap();
        assert!(!notices.is_empty());
        assert_eq!(request.run(book).unwrap().notices(), notices);
        assert_eq!(job.risk(&request).unwrap().notices(), notices);
    }
}

#[test]
fn a_fault_in_the_prices_of_a_trade_names_its_flag() {
    let prices = rates("spiked-trade-prices.csv", |back, cells| {
        if back == 30 {
            tenfold(&mut cells[1]);
        }
    });
    file("spiked-held.csv", "asset,value\na,100\n");
    file("spiked-trade.csv", "asset,value\nb,50\n");
    let line = "risk --holdings spiked-held.csv --model hs --no-backtest";
    for question in [
        "--trade spiked-trade.csv",
        "--benchmark spiked-trade.csv",
        "--hedge b",
    ] {
        let report = json(&format!("{line} {question}"), Some(&prices));
        let mut notices = report["notices"].as_array().unwrap().iter();
        let spike = notices.find(|it| it["code"] == "spike").unwrap();
        assert_eq!(spike["remedy"], "settle it with --repair spikes");
    }
}
