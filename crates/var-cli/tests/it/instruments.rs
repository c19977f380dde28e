//! Books of cash, futures, forwards, bonds and options.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::{assert_close, command, failure, file, json, market_data, stderr, text};

fn sample(name: &str) -> String {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../examples/data");
    std::fs::copy(folder.join(name), Path::new(crate::SCRATCH).join(name)).unwrap();
    name.to_owned()
}

/// The arguments for a book with these rows, on the simulated index and curve and the euro rates.
fn on_samples(name: &str, rows: &str) -> String {
    static FILES: std::sync::LazyLock<[String; 3]> = std::sync::LazyLock::new(|| {
        [
            "simulated_index.csv",
            "ecb_eur_fx.csv",
            "simulated_curve.csv",
        ]
        .map(sample)
    });
    let [index, rates, curve] = &*FILES;
    file(name, &rows.replace('|', "\n"));
    format!("risk {index} {rates} --zero-curve eur={curve} --holdings {name} --no-backtest")
}

fn holdings(name: &str, rows: &Value) -> PathBuf {
    let rows = rows.as_array().unwrap();
    let columns = BTreeSet::from_iter(rows.iter().flat_map(|row| row.as_object().unwrap().keys()));
    let line =
        |cell: &dyn Fn(&str) -> String| Vec::from_iter(columns.iter().map(|it| cell(it))).join(",");
    let of_row =
        |row: &Value| line(&|key| row[key].to_string().replace('"', "").replace("null", ""));
    let lines = Vec::from_iter(rows.iter().map(of_row)).join("\n");
    file(name, &format!("{}\n{lines}\n", line(&str::to_owned)))
}

fn run_json(line: &str, more: impl IntoIterator<Item = String>) -> Value {
    let output = command(&format!("{line} --json"), None)
        .args(more)
        .output()
        .unwrap();
    assert!(output.status.success(), "{line}: {}", stderr(&output));
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
#[ignore = "needs the market data in VAR_CORE_DATA"]
fn it_matches_the_reference_books_of_instruments() {
    let reference: Value =
        serde_json::from_str(include_str!("../../../../testdata/instruments.json")).unwrap();
    let path = |name: &Value| market_data(name.as_str().unwrap()).display().to_string();
    for case in reference["books"].as_array().unwrap() {
        holdings("instruments.csv", &case["holdings"]);
        let curves = case["zero_curves"].as_object().unwrap().iter();
        let curves = curves.map(|(name, file)| format!("--zero-curve={name}={}", path(file)));
        let files = Vec::from_iter(
            case["files"]
                .as_array()
                .unwrap()
                .iter()
                .map(path)
                .chain(curves),
        );
        for wanted in case["results"].as_array().unwrap() {
            let (level, horizon, to) = (
                &wanted["level"],
                &wanted["horizon"],
                case["to"].as_str().unwrap(),
            );
            let frozen = if wanted["frozen"] == true {
                "--frozen"
            } else {
                ""
            };
            let line = format!(
                "risk --holdings instruments.csv --model hs --no-backtest --level {level} --horizon {horizon} --to {to} {frozen}"
            );
            let report = run_json(&line, files.clone());
            let found = &report["results"][0];
            let assert_same = |found: &Value, expected: &Value| {
                let gap = found.as_f64().unwrap() - expected.as_f64().unwrap();
                let is_near = gap.abs() < 1e-7 * wanted["var"].as_f64().unwrap();
                assert!(is_near, "{}, {line}: {found} for {expected}", case["name"]);
            };
            assert_eq!(report["date"], wanted["date"]);
            assert_same(&report["value"], &wanted["value"]);
            ["var", "es", "theta"]
                .iter()
                .for_each(|key| assert_same(&found[key], &wanted[key]));
            for (at, asset) in wanted["assets"].as_array().unwrap().iter().enumerate() {
                assert_same(&found["assets"][at]["value"], &asset["value"]);
                assert_same(&found["assets"][at]["component_es"], &asset["component_es"]);
            }
        }
    }
}

#[test]
#[ignore = "needs the market data in VAR_CORE_DATA"]
fn a_par_bond_has_about_the_shortfall_of_a_fund_of_such_bonds() {
    let path = |name: &str| market_data(name).display().to_string();
    file(
        "note.csv",
        "type,asset,value,coupon,expiry,curve\nbond,note,1e6,2.35,2025-06-30,usd\n",
    );
    file("ief.csv", "asset,value\nIEF,1e6\n");
    let line = "risk --model hs --no-backtest --to 2016-12-30 --holdings";
    let bond = run_json(
        &format!("{line} note.csv"),
        [format!("--par-curve=usd={}", path("ust_cmt.csv"))],
    );
    let fund = run_json(&format!("{line} ief.csv"), [path("treasury_etfs.csv")]);
    println!(
        "{} against {}",
        bond["results"][0]["es"], fund["results"][0]["es"]
    );
    assert_close(
        &bond["results"][0]["es"],
        fund["results"][0]["es"].as_f64().unwrap(),
        0.12,
    );
    assert_eq!(bond["warnings"], serde_json::json!([]));
}

#[test]
#[ignore = "needs the market data in VAR_CORE_DATA"]
fn oil_is_held_across_its_negative_price_or_after_it() {
    let prices = market_data("wti_futures.csv");
    file("oil.csv", "asset,quantity\nfront,1000\n");
    file(
        "oil-absolute.csv",
        "asset,quantity,moves\nfront,1000,absolute\n",
    );
    let line = "risk --model hs --no-backtest --holdings";
    let after = json(&format!("{line} oil.csv --strict"), Some(&prices));
    let cut = json(&format!("{line} oil.csv --from 2020-05-01"), Some(&prices));
    assert_eq!(after["results"], cut["results"]);

    let within = json(&format!("{line} oil.csv --to 2022-12-30"), Some(&prices));
    assert!(within["warnings"].to_string().contains("absolute"));
    assert!(
        failure(&format!("{line} oil.csv --to 2020-12-30"), Some(&prices)).contains("absolute")
    );
    let across = json(
        &format!("{line} oil-absolute.csv --to 2020-12-30 --strict"),
        Some(&prices),
    );
    assert_eq!(across["observations"], 1000);
}

#[test]
fn the_sample_fund_shows_what_a_reader_needs() {
    let line = on_samples(
        "fund.csv",
        include_str!("../../../../examples/data/fund.csv"),
    );
    let screen = text(&format!("{line} --shock eur=+100bp --strict"), None);
    for words in [
        "of exposure",
        "If nothing moves",
        "vega",
        "basis point",
        "eur +100bp",
        "each factor filtered",
    ] {
        assert!(screen.contains(words), "{words}: {screen}");
    }
    let report = json(
        &format!("{line} --model hs --shock eur=+1bp,INDEX=0%,1/USD=0%,INDEX_VOL=0%"),
        None,
    );
    let (assets, shocked) = (
        &report["results"][0]["assets"],
        &report["scenarios"][0]["assets"],
    );
    assert_close(
        &shocked[3]["profit"],
        -assets[3]["basis_point"].as_f64().unwrap(),
        1e-3,
    );
    assert_close(
        &assets[1]["delta"],
        assets[1]["exposure"].as_f64().unwrap(),
        1e-9,
    );
    assert_eq!(
        (&assets[1]["value"], &assets[0]["delta"]),
        (&0.0.into(), &Value::Null)
    );
}

#[test]
fn cash_adds_value_and_no_risk() {
    let bare = json(
        &on_samples("no-cash.csv", "asset,value|INDEX,60000|1/USD,20000"),
        None,
    );
    let more = json(
        &on_samples("cash.csv", "asset,value|INDEX,60000|1/USD,20000|CASH,40000"),
        None,
    );
    assert_close(&more["value"], 120_000.0, 1e-12);
    assert_close(
        &more["results"][0]["var"],
        bare["results"][0]["var"].as_f64().unwrap(),
        1e-9,
    );
    let only = json(&on_samples("only-cash.csv", "asset,value|CASH,40000"), None);
    assert_eq!(only["results"][0]["var"], 0.0);
}

#[test]
fn doubtful_terms_are_warned_of_and_wrong_ones_refused_with_their_line() {
    let header = "type,asset,quantity,strike,expiry,vol,curve,price";
    for (row, code) in [
        ("put,INDEX,1,3000,2026-06-19,20,,", "still_volatility"),
        ("put,INDEX,1,3000,2026-06-19,0.2,,", "fractions"),
        ("put,INDEX,1,3000,2026-06-19,INDEX_VOL,0.025,", "fractions"),
    ] {
        let report = json(
            &on_samples("doubtful.csv", &format!("{header}|{row}")),
            None,
        );
        assert!(
            report["notices"].to_string().contains(code),
            "{row}: {}",
            report["notices"]
        );
    }
    for (row, words) in [
        (
            "put,INDEX,1,3000,2025-06-19,INDEX_VOL,,",
            "expired on 2025-06-19",
        ),
        (
            "put,INDEX,1,3000,2026-06-19,INDEX_VOL,,3500",
            "no arbitrage",
        ),
        (
            "put,INDEX,1,3000,2026-06-19,INDEX_VOL,usd,",
            "--zero-curve usd=FILE",
        ),
        ("put,INDEX,1,3000,2026-06-19,INDEX_VLO,,", "`INDEX_VOL`"),
        ("bond,note,100,,2030-01-15,,,", "`curve`"),
    ] {
        let message = failure(&on_samples("wrong.csv", &format!("{header}|{row}")), None);
        assert!(
            message.contains(words) && message.contains("line 2"),
            "{message}"
        );
    }
}
