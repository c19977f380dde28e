//! Holdings as brokers and fund sponsors export them.

use std::path::{Path, PathBuf};

use approx::assert_relative_eq;
use serde_json::Value;
use var_returns::files::{CsvReader, Setting};
use var_returns::{Book, MarketData, Notice, Position, PricedBook, Prices, ReturnsError, Severity};

use crate::{assert_says, day};

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata/holdings")
}

pub(super) fn prices() -> Vec<Prices> {
    let last = [
        ("AXP", 86.06494),
        ("BLK", 326.0415),
        ("C", 40.29876),
        ("MS", 31.54456),
        ("MCO", 131.2642),
        ("EURUSD=X", 1.25),
        ("USD/SEK", 10.0),
        ("USDJPY", 100.0),
        ("GBPUSD", 1.5),
    ];
    let series = |(name, last): (&str, f64)| {
        let days = [
            (day("2016-03-01"), 0.8 * last),
            (day("2018-12-28"), 0.99 * last),
            (day("2018-12-31"), last),
        ];
        Prices::dated(days).unwrap().with_name(name)
    };
    last.map(series).into()
}

fn case(reader: &CsvReader, name: &str) -> Result<PricedBook, ReturnsError> {
    let book: Book = reader.read(folder().join(name))?.data;
    book.priced(prices())
}

pub(super) fn typed(reader: &CsvReader, file: &str) -> Result<PricedBook, ReturnsError> {
    let book: Book = reader.parse(file.replace('|', "\n"))?.data;
    book.priced(prices())
}

/// The codes of the warnings that say a figure may be wrong.
pub(super) fn doubts(book: &PricedBook) -> Vec<String> {
    let notices = book.warnings().iter().map(Notice::from);
    let grave = notices.filter(|it| it.severity() == Severity::Warning);
    grave.map(|it| it.code().to_owned()).collect()
}

#[track_caller]
fn assert_worth(book: Result<PricedBook, ReturnsError>, value: f64, currency: Option<&str>) {
    let book = book.unwrap();
    assert_relative_eq!(book.value(), value, max_relative = 1e-3);
    assert_eq!((book.currency(), doubts(&book)), (currency, vec![]));
}

/// `reader` with the option that its error advises.
#[track_caller]
pub(super) fn advised(reader: &CsvReader, outcome: Result<PricedBook, ReturnsError>) -> CsvReader {
    let Err(ReturnsError::File(error)) = outcome else {
        panic!("not refused: {outcome:?}");
    };
    let reader = reader.clone();
    let value = error.suggestion().unwrap_or_default();
    let (name, rest) = value.split_once('=').unwrap_or_default();
    match error.setting() {
        Some(Setting::Exclude) => reader.exclude(value),
        Some(Setting::Currency) => reader.currency(value),
        Some(Setting::Lots) => reader.lots(),
        Some(Setting::HeaderLine) => reader.header_line(value.parse().unwrap()),
        Some(Setting::HoldingsColumn) => reader.holdings_column(name, rest),
        Some(Setting::Rate) => reader.rate(name, rest),
        _ => panic!("no way forward: {error}"),
    }
}

#[test]
fn every_export_is_read_as_it_is_meant() {
    let expected = std::fs::read_to_string(folder().join("expected.json")).unwrap();
    let expected: Value = serde_json::from_str(&expected).unwrap();
    let mut count = 0;
    for (name, right) in expected["cases"].as_object().unwrap() {
        let Some(value) = right["value_without_cash"].as_f64() else {
            continue;
        };
        if name.ends_with(".xlsx") && !cfg!(feature = "workbooks") {
            continue;
        }
        let mut reader = CsvReader::new();
        if name == "put_call_1.csv" {
            reader = advised(&reader, case(&reader, name));
        }
        let book = case(&reader, name).expect(name);
        let held = right["quantity"].as_object().or(right["value"].as_object());
        let is_asset = |name: &String| held.unwrap().contains_key(name);
        let sum = |of_assets: bool| {
            let all = book.names().iter().zip(book.values());
            all.filter(|it| is_asset(it.0) == of_assets)
                .map(|it| it.1)
                .sum::<f64>()
        };
        let cash = right["cash"].as_f64().unwrap_or(0.0);
        assert!((sum(true) - value).abs() < 0.011, "{name}: {}", sum(true));
        assert!((sum(false) - cash).abs() < 0.011, "{name}: {}", sum(false));
        assert_eq!(book.factors().len(), held.unwrap().len(), "{name}");
        assert_eq!(doubts(&book), [""; 0], "{name}");
        count += 1;
    }
    assert!(count >= 17, "{count}");
}

#[test]
fn each_refusal_leads_to_the_right_reading() {
    let plain = &CsvReader::new();
    let followed = |name| case(&advised(plain, case(plain, name)), name);
    assert_worth(followed("currency_3.csv"), 12_090.0 + 8151.0, Some("USD"));
    let value = 86_064.94 + 131.2642 + 200.0 * 40.29876 * 1.25;
    assert_worth(followed("currency_4.csv"), value, Some("USD"));

    let warned = |name| doubts(&case(plain, name).unwrap());
    assert_eq!(warned("same_ticker_1.csv"), ["same_ticker", "unconverted"]);
    let without = plain.clone().exclude("Mistral Media SpA");
    assert_worth(case(&without, "same_ticker_1.csv"), 685_500.0, Some("USD"));
    assert!(warned("purchase_dates.csv").contains(&"dates_of_lots".into()));
    assert_worth(
        case(&plain.clone().lots(), "purchase_dates.csv"),
        115_330.46,
        None,
    );
    assert_eq!(warned("option_columns.csv"), ["unread_column"; 2]);
}

#[test]
#[rustfmt::skip]
fn a_guess_is_refused_with_the_option_that_settles_it() {
    for (file, words, value) in [
        ("Slice,Name,Shares|AXP,Alder Cards,10|MS,Maple Brokers,0", "no column `asset`", 860.65),
        ("asset,amount|AXP,10", "could hold the `quantity` or the `value`", 860.65),
        ("asset,weight|AXP,2|MS,3", "`fraction` or a `percent`", 5.0),
        ("Date,Action,Symbol,Qty|2017-01-03,Buy,AXP,30|2018-01-03,Sell,AXP,20|2018-02-01,Dividend,AXP,", "are trades", 860.65),
        ("Symbol,Shares|AXP,10||Symbol,Shares,Cost Basis|AXP,4,300|AXP,6,420", "counted twice", 860.65),
        ("Symbol,Name,Shares,Value|AXP,Alder,10,860.60|,Private Co,5,900", "no symbol", 860.65),
        ("asset,quantity,currency,rate|AXP,10,USD,1/EURUSD=X|MS,10,USD,", "`USD` has one on line 2", 940.88),
    ] {
        let plain = &CsvReader::new();
        assert_says(typed(plain, file), words);
        let book = typed(&advised(plain, typed(plain, file)), file).expect(file);
        assert_relative_eq!(book.value(), value, max_relative = 1e-4);
        assert_eq!(doubts(&book), [""; 0], "{file}");
    }
}

#[test]
#[rustfmt::skip]
fn other_files_of_the_same_kinds_are_read() {
    // Each holds 10 of AXP and 20 of MS.
    for (file, cash) in [
        ("\"Positions as of 12/31/2018\"||Individual 1234|Symbol,Description,Qty (Quantity),Price,Mkt Val (Market Value),Security Type|\
          AXP,ALDER,10,$86.06,$860.60,Equity|Cash & Cash Investments,--,--,--,$50.00,Cash and Money Market|\
          Account Total,--,--,--,$910.60,--||ROTH|Symbol,Description,Qty (Quantity),Price,Mkt Val (Market Value),Security Type|\
          MS,MAPLE,20,$31.54,$630.80,Equity|Account Total,--,--,--,$630.80,--", 50.0),
        ("Symbol,Name,Shares,Share Price,Total Value|AXP,Alder,10,86.06,860.6|MS,Maple,20,31.54,630.8|VMFXX,Federal Fund,75.5,1,75.5|,,,,1566.9", 75.5),
        ("Fund Ticker,Holding Ticker,Shares/Par Value,MarketValue,Weight,Name,Date|ZZ,AXP ,10,860.60,57.7,Alder,12/31/2018|ZZ,MS ,20,630.80,42.3,Maple,12/31/2018", 0.0),
        ("Product,Symbol/ISIN,Amount,Closing,Local value,,Value in EUR|CASH (USD),,,,USD,9.00,7.20|ALDER,AXP,10,86.06,USD,860.60,688.48|MAPLE,MS,20,31.54,USD,630.80,504.64", 9.0),
        ("Produkt;Symbol/ISIN;Anzahl;Schlußkurs;Wert;;Wert in EUR|ALDER;AXP;10;86,06;USD;860,60;688,48|MAPLE;MS;20;31,54;USD;630,80;504,64|Summe;;;;;;1193,12", 0.0),
        ("Ticker,Shares,Value|Equities,,|AXP,10,860.60|Total Equities,,860.60|Other,,|MS,20,630.80|Total,,1491.40|Prices are delayed, and may be wrong, so check them", 0.0),
        ("Symbol,Position,MarkPrice,PositionValue,LevelOfDetail|AXP,10,86.06,860.6,SUMMARY|AXP,4,86.06,344.24,LOT|AXP,6,86.06,516.36,LOT|MS,20,31.54,630.8,SUMMARY", 0.0),
        ("Trade Date,Type,Symbol,Shares|2017-01-03,Buy,AXP,15|2018-01-03,Sell,AXP,5|2018-01-04,Buy,MS,20|2018-02-01,Deposit,,900|,,Total,940", 0.0),
        ("```|Asset Currency,Symbol,Shares,Value in local currency|,,(units),|USD,AXP,10,860.6|USD,MS,20,630.8|```", 0.0),
        ("Shares,Ticker|10,AXP|20,MS|,\"Small print comes last|and has lines, with commas\"", 0.0),
        (",Cash Report,Header,Name,Currency,Total|1,Cash Report,Data,Ending Cash,USD,7|2,Positions,Header,Symbol,Quantity|3,Positions,Data,AXP,10|4,Positions,Data,MS,20", 7.0),
        ("Symbol,Current Price,Date,Quantity|AXP,86.06,2018/12/28,10|MS,31.54,2018/12/31,20", 0.0),
        ("Ticker,Shares,Value|AXP,10,860.6|MS,20,630.8|GONE,0,0|USD,50,50", 50.0),
        ("Symbol,Shares,Side|AXP,15,Buy|AXP,5,Sell|MS,20,Buy", 0.0),
        ("Symbol,Shares,Price,Value|AXP,1,86.06,860.60|MS,2000,31.54,630.80", 0.0),
        ("Symbol,Value (in millions),Value %|AXP,0.0008606,57.7|MS,0.0006308,42.3", 0.0),
        ("As of,Ticker,Shares|2018-12-28,AXP,99|2018-12-28,MS,1|2018-12-31,AXP,10|2018-12-31,MS,20", 0.0),
        ("Ticker,Shares|AXP,10|MS,20||Date,Ticker,Amount|2018-11-01,AXP,3.90", 0.0),
    ] {
        let book = typed(&CsvReader::new(), file).expect(file);
        assert!((book.value() - 1491.5 - cash).abs() < 0.2, "{file}: {}", book.value());
        assert_eq!((book.factors().len(), doubts(&book)), (2, vec![]), "{file}");
    }
}

#[test]
#[rustfmt::skip]
fn what_may_be_misread_draws_a_warning() {
    for (file, code) in [
        ("asset,quantity,value|AXP,10,1721.20|MS,20,630.80|C,10,403", "value_mismatch"),
        ("Symbol,Shares,Value|AXP,10,-860.60", "value_mismatch"),
        ("Symbol,Shares,Value (EUR)|AXP,10,752|MS,20,551.2", "value_mismatch"),
        ("Amounts in thousands|Symbol,Value|AXP,12", "unread_scale"),
        ("Symbol,Shares,Transaction Type|AXP,10,Buy|AXP,15,Sell", "oversold"),
        ("Symbol,Value,Transaction Type|AXP,10,Buy", "lots_by_value"),
        ("Symbol,Name,Shares|AXP,ALDER JAN 19 90 PUT,10", "derivative_as_asset"),
        ("Symbol,CUSIP,Shares|AXP,000000X100,10|AXP,000000X999,5", "same_ticker"),
        ("asset,value,currency|AXP,10,USD|MS,10,JPY", "unconverted"),
    ] {
        assert_eq!(doubts(&typed(&CsvReader::new(), file).expect(file)), [code], "{file}");
    }
    // Shares in a cash account are no cash, whether or not there are prices of them.
    for file in ["Symbol,Quantity,Type|ZZZ,10,Cash", "asset,quantity,type,price|ZZZ,10,Cash,31.5"] {
        assert_says(typed(&CsvReader::new(), file), "no prices of `ZZZ`");
    }
}

#[test]
#[rustfmt::skip]
fn amounts_in_two_currencies_are_never_added() {
    let in_euros = &CsvReader::new().currency("EUR");
    for (file, value) in [
        ("asset,quantity,currency|AXP,10,USD|MS,10,EUR", 688.52 + 315.45),
        ("asset,quantity,currency|BLK,100,GBp", 326.04 * 1.5 / 1.25),
        ("asset,quantity,currency,rate|AXP,10,USD,1|MS,10,USD,", 860.65 + 252.36),
        ("type,asset,quantity|cash,USD,100|cash,EUR,5", 85.0),
        ("asset,local_value,currency|AXP,1000,JPY", 8.0),
        ("asset,base_value,currency|AXP,1000,JPY", 1000.0),
        ("Symbol,Quantity,Value|AXP,10,$860.60|Cash,,$100.00", 768.52),
        ("Symbol,Shares,Price,Value,Currency|BLK,100,326.04,326.04,GBX", 326.04 * 1.5 / 1.25),
        ("Ticker,Market Value,Market Currency|AXP,1000,USD", 800.0),
    ] {
        assert_worth(typed(in_euros, file), value, Some("EUR"));
    }
    let by_rate = CsvReader::new().rate("GBP", "GBPUSD");
    let file = "asset,quantity,currency|BLK,100,GBX|MS,10,USD";
    assert_worth(typed(&by_rate, file), 489.06 + 315.45, Some("USD"));

    let file = "Symbol,Value,Currency|AXP,1000,JPY|MS,5,EUR";
    assert_worth(typed(&advised(in_euros, typed(in_euros, file)), file), 13.0, Some("EUR"));
    let book = typed(in_euros, "asset,value,currency|AXP,1000,JPY").unwrap();
    assert_eq!((book.value(), doubts(&book)), (1000.0, vec!["value_currency".into()]));

    assert_says(typed(in_euros, "asset,quantity,currency|AXP,1,CHF"), "no series such as `CHFEUR`");
    assert_says(typed(in_euros, "Symbol,Value (CHF),Currency|AXP,1,USD"), "the value is in `CHF`");
    for file in [
        "type,asset,quantity|cash,EUR,5|cash,USD,5",
        "Symbol,Shares,Price|AXP,1,€86|MS,1,$31",
        "asset,quantity,currency,rate|AXP,1,EUR,1|MS,1,USD,",
    ] {
        assert_says(typed(&CsvReader::new(), file), "priced in `EUR` and in `USD`");
    }
}

#[test]
fn weights_are_shares_of_the_fund() {
    let book = Book::read_csv(folder().join("weights_1.csv")).unwrap();
    let in_percent = book.priced(prices()).unwrap();
    assert!(in_percent.is_in_percent());
    assert_eq!(in_percent.values(), [25.0, 20.0, 15.0, 40.0]);
    let fund = MarketData::new(prices())
        .price(&book.with_nav(2e3).unwrap())
        .unwrap();
    assert_eq!(fund.values(), [500.0, 400.0, 300.0, 800.0]);
    let traded = fund.with_rows([Position::weight("AXP", 0.1)]).unwrap();
    assert_eq!(traded.value(), 2200.0);

    for file in [
        "Ticker;Weight|AXP;60 %|MS;1,5 %",
        "Ticker,% of Net Assets|AXP,60|MS,1.5",
    ] {
        assert_eq!(
            typed(&CsvReader::new(), file).unwrap().values(),
            [60.0, 1.5]
        );
    }
    let mixed = typed(&CsvReader::new(), "asset,quantity,weight|AXP,1,|MS,,0.5");
    assert_says(mixed, "line 3 of the holdings: a weight among quantities");
}

#[test]
fn rows_that_are_left_out_tell_their_share() {
    let told = |name: &str, file: &str| {
        let book = typed(&CsvReader::new().exclude(name), file).unwrap();
        book.warnings()[0].to_string()
    };
    let file = "Symbol,Shares,Value,Asset Class|AXP,10,860.6,Equity|ZZ,1,139.4,Warrant";
    assert_eq!(
        told("zz", file),
        "`zz` is left out, and was 13.94% of the book"
    );
    assert!(told("warrant", file).contains("13.94%"));
    assert!(told("MS", "asset,quantity|AXP,10|MS,-10").contains("26.82%"));
    assert!(told("ZZ", "asset,quantity|AXP,10|ZZ,1").contains("not known"));
    assert!(told("ZZ", "asset,quantity|AXP,10").contains("none is left out"));

    let book = Book::new([
        Position::quantity("AXP", 1.0),
        Position::quantity("MS", 1.0),
    ]);
    let without = book.unwrap().without("ms");
    assert_eq!(without.columns(), ["AXP"]);
    assert_eq!(without.columns_left_out(&["AXP", "MS"]), ["MS"]);
}
