//! Holdings that could pass for another book than the one that is meant.

use var_returns::files::{CsvReader, holdings_meaning};
use var_returns::{Book, Position};

use super::brokers::{advised, doubts, prices, typed};
use crate::{assert_says, day};

/// The amounts of AXP and of MS, and the warnings.
fn read(reader: &CsvReader, file: &str) -> ([f64; 2], Vec<String>) {
    let book = typed(reader, file).expect(file);
    let today = book.snapshot();
    let is_by_quantity = ["Qty", "Quantity", "Units", "Stück", "shares"]
        .iter()
        .any(|it| file.contains(it));
    let amounts = if is_by_quantity {
        today.units().to_vec()
    } else {
        book.values()
    };
    let net = |asset: &str| {
        let at = book.names().iter().position(|it| it.starts_with(asset));
        at.map_or(0.0, |at| (1e3 * amounts[at]).round() / 1e3)
    };
    (["AXP", "MS"].map(net), doubts(&book))
}

#[track_caller]
fn assert_read(reader: &CsvReader, amounts: [f64; 2], codes: &[&str], files: &[&str]) {
    let outcomes = files.iter().map(|file| (file, read(reader, file)));
    let wrong = Vec::from_iter(outcomes.filter(|(_, it)| it.0 != amounts || it.1 != codes));
    assert!(wrong.is_empty(), "{wrong:?}");
}

#[test]
#[rustfmt::skip]
fn shorts_are_short() {
    let plain = &CsvReader::new();
    assert_read(plain, [100.0, -300.0], &[], &[
        "Symbol,Quantity,Long/Short|AXP,100,L|MS,300,S",
        "Symbol,Quantity,Side,Value|AXP,100,Long,8606|MS,300,Sell Short,9462",
        "Symbol,Quantity,Type,Position Type|AXP,100,Margin,Long|MS,300,Margin,Short",
        "Symbol,Quantity,L/S|AXP,100,Long|MS,300,Short",
        "Symbol,Quantity,Quantity Direction|AXP,100,Long|MS,300,Short",
        "Symbol,Quantity,Type|AXP,100,Cash|MS,300,Short",
        "Symbol,Long Quantity,Short Quantity,Market Value|AXP,100,0,8606|MS,0,300,9462",
        "Symbol,Long Qty,Short Qty|AXP,100,|MS,,300",
        "Symbol,Quantity,Side|AXP,100,Long (core)|MS,300,Short",
        "Date,Symbol,Quantity,Side|2018-01-02,AXP,90,Buy|2018-01-02,MS,200,Sell|2018-03-02,AXP,100,Buy|2018-03-02,MS,300,Sell",
        "Symbol,Quantity,Price|AXP,100,86|Short positions,,|MS,-300,31",
    ]);
    assert_read(plain, [100.0, 300.0], &["unread_side"], &[
        "Long positions|Symbol,Quantity,Price|AXP,100,86.06||Short positions|Symbol,Quantity,Price|MS,300,31.54",
        "Symbol,Name,Quantity|Long Positions,,|AXP,Alder,100|Securities Sold Short,,|Banks,,|MS,Maple,300",
        "Short positions|Symbol,Quantity|AXP,100|MS,300",
        "Symbol,Quantity,Book|AXP,100,Long|MS,300,Short",
        "Symbol,Quantity,Action|AXP,100,Buy|MS,300,Sell",
        "Symbol,Quantity,Short Quantity|AXP,100,0|MS,300,300",
        "Symbol,Quantity,Side|AXP,100,2|MS,300,2",
    ]);
    let file = "Symbol,Quantity,Side|AXP,100,Long|MS,300,Borrowed";
    assert_says(typed(plain, file), "line 3: `Borrowed` in column `Side`");
    assert_read(&advised(plain, typed(plain, file)), [100.0, 300.0], &[], &[file]);
    assert_says(typed(plain, "Symbol,Long Qty,Short Qty|AXP,100,5"), "contradicts");
}

#[test]
#[rustfmt::skip]
fn tags_and_ratings_give_no_signs() {
    assert_read(&CsvReader::new(), [100.0, 300.0], &[], &[
        "Symbol,Quantity,Type|AXP,100,Cash|MS,300,Margin",
        "Symbol,Quantity,Type|AXP,100,S|MS,300,Short Term Bond",
        "Symbol,Quantity,Holding Period|AXP,100,Long|MS,300,Short",
        "Symbol,Quantity,Analyst Rating|AXP,100,Buy|MS,300,Sell",
        "Symbol,Quantity,Action|AXP,100,Hold|MS,300,Sell",
        "Symbol,Quantity,Note|AXP,100,sell in May|MS,300,core",
        "Symbol,Quantity,Proxy|AXP,100,yes|MS,300,no",
        "Symbol,Quantity,Dividend Currency|AXP,100,USD|MS,300,EUR",
        "Symbol,Quantity|# no short sales here|AXP,100|MS,300",
        "Symbol,Quantity,Price|AXP,100,86|Short-term investments,,|MS,300,31",
        "Code,Stock,Units held,Price (pence),Value (£)|AXP,Alder,100,86.06,86.06|MS,Maple,300,31.54,94.62|,Totals,,,180.68",
    ]);
}

#[test]
#[rustfmt::skip]
fn sales_are_taken_from_purchases() {
    let plain = &CsvReader::new();
    assert_read(plain, [40.0, 300.0], &[], &[
        "Symbol,Action,Quantity|AXP,Buy,100|AXP,Sell,60|MS,Buy,300",
        "Symbol,Quantity,Buy/Sell|AXP,100,B|AXP,60,S|MS,300,B",
        "Symbol,Quantity,What|AXP,100,Bought|AXP,60,Sold|MS,300,Bought",
    ]);
    for file in [
        "Datum;Typ;Ticker;Stück|02.01.2018;Kauf;AXP;100|13.03.2018;Kauf;MS;300|14.05.2018;Verkauf;AXP;60",
        "Date,Ticker,Type,Quantity|2018-01-02,AXP,Buy,100|2018-03-02,AXP,Sell,60|2018-03-05,MS,Buy,300",
        "Action,Time,Ticker,No. of shares|Market buy,2018-01-02 15:30:00,AXP,100|Market buy,2018-02-02 15:30:00,MS,300|\
         Market sell,2018-03-02 15:30:00,AXP,60|Dividend (Ordinary),2018-04-02 15:30:00,MS,300",
    ] {
        assert_read(&advised(plain, typed(plain, file)), [40.0, 300.0], &[], &[file]);
    }
}

#[test]
#[rustfmt::skip]
fn units_are_read_or_doubted() {
    let plain = &CsvReader::new();
    for (unit, factor) in [
        ("($000)", 1e3), ("(x 1,000)", 1e3), ("(USD bn)", 1e9), ("(billions)", 1e9), ("($B)", 1e9),
        ("(Rs. in Lakhs)", 1e5), ("(Rs Cr)", 1e7), ("(TEUR)", 1e3), ("(kEUR)", 1e3), ("(MSEK)", 1e6),
        ("USDm", 1e6), ("(£m)", 1e6), ("(EUR 000) 2018", 1e3), ("(in $ thousands, 31 Dec 2018)", 1e3),
        ("(万元)", 1e4), ("(千円)", 1e3), ("(US$)", 1.0), ("(Market Value)", 1.0), ("(net basis)", 1.0),
        ("(mid, Q4)", 1.0),
    ] {
        assert_read(plain, [6.0 * factor, 2.0 * factor], &[], &[&format!("Ticker,\"Value {unit}\"|AXP,6|MS,2")]);
    }
    assert_read(plain, [6.0, 2.0], &["unread_scale"], &[
        "Ticker,Value (myriads)|AXP,6|MS,2",
        "Ticker,Value (x 100)|AXP,6|MS,2",
        "Ticker,Value (b)|AXP,6|MS,2",
        "Ticker,Value (Dr/Cr)|AXP,6|MS,2",
        "Ticker,Value (m-t-m)|AXP,6|MS,2",
        "Ticker,Value (P&L incl)|AXP,6|MS,2",
    ]);
    assert_read(plain, [60.0, 40.0], &[], &[
        "Ticker,Weight (bps)|AXP,6000|MS,4000",
        "Ticker,Weight (basis points)|AXP,6000|MS,4000",
    ]);
    let file = "Ticker,Weight|AXP,1.2|MS,0.9";
    assert_read(plain, [120.0, 90.0], &["weights_unit"], &[file]);
    assert_read(&plain.clone().holdings_column("fraction", "Weight"), [120.0, 90.0], &[], &[file]);
    assert_eq!(holdings_meaning("Shares Held"), Some(("quantity", 1.0)));
}

#[test]
fn shares_are_no_cash() {
    let plain = &CsvReader::new();
    assert_says(
        typed(plain, "Ticker,Asset Class,Value|ZZZ,Cash Equity,5"),
        "no prices of `ZZZ`",
    );
    let file = |name| format!("Ticker,Name,Value|AXP,Alder,60|,{name},20");
    for name in ["Virgin Money UK", "Metro Cash & Carry"] {
        assert_says(typed(plain, &file(name)), "no symbol");
    }
    for name in ["Cash at bank", "Alder Prime Money Market Fund"] {
        assert_eq!(typed(plain, &file(name)).unwrap().value(), 80.0);
    }
}

#[test]
fn currencies_are_found_or_doubted() {
    let plain = &CsvReader::new();
    let file = |name| format!("Symbol,Quantity,{name}|AXP,100,USD|MS,300,JPY");
    for name in ["Crncy", "Instrument Currency"] {
        assert_says(typed(plain, &file(name)), "priced in `USD` and in `JPY`");
    }
    assert_read(
        plain,
        [100.0, 300.0],
        &["unread_currency"],
        &[&file("Denomination")],
    );
    let book = typed(plain, "Symbol,Qty,Price|AXP,100,86.06p").unwrap();
    assert_eq!((book.value().round(), book.currency()), (86.0, Some("GBP")));
}

#[test]
fn lots_keep_the_date_of_the_last() {
    let file = "Symbol,Date,Quantity,Last Price|AXP,2018-01-02,100,86.06|AXP,2018-12-31,50,86.06";
    assert_read(&CsvReader::new(), [50.0, 0.0], &["dates_of_lots"], &[file]);
    let lots = &CsvReader::new().lots();
    let book = typed(lots, file).unwrap();
    assert_says(
        book.day_of(day("2018-12-28")),
        "lots added up to 2018-12-31",
    );
    assert!(book.day_of(day("2018-12-31")).is_ok());
    assert_read(
        lots,
        [150.0, 0.0],
        &["later_lots"],
        &[&file.replace("2018-12-31", "2019-02-01")],
    );
}

#[test]
fn an_unknown_proxy_is_called_one() {
    let book = Book::new([Position::quantity("AXP", 1.0).proxy("NOPE")]).unwrap();
    assert_says(book.check_names(&["AXP"]), "its `proxy`");
    assert_says(book.priced(prices()), "its `proxy`");
}
