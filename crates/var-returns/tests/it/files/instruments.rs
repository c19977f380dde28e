//! Tables of holdings with instruments.

use var_instruments::{Bond, Cash, Factor, Forward, Future, Motion, Vanilla};
use var_returns::files::{CsvReader, DateOrder, Loaded, Note};
use var_returns::{Book, BookWarning, Notice, Position, Prices, RateCurve, ReturnsError};

use crate::{assert_says, day};

fn load(reader: &CsvReader, file: &str) -> Result<Loaded<Book>, ReturnsError> {
    reader.parse(file.replace('|', "\n"))
}

fn book(file: &str) -> Result<Book, ReturnsError> {
    Ok(load(&CsvReader::new(), file)?.data)
}

/// The book of `file`, where only `A`, `AMD` and `USD` have prices, holds `expected` from line 2 on.
#[track_caller]
fn assert_holds(file: &str, expected: impl IntoIterator<Item = Position>) {
    let read = book(file).and_then(|book| book.settled(&["A", "AMD", "USD"]));
    let expected = expected.into_iter().zip(2..);
    let expected = Vec::from_iter(expected.map(|(position, line)| position.at_line(line)));
    assert_eq!(read.expect(file).positions(), expected, "{file}");
}

fn held(asset: &str, quantity: f64) -> Position {
    Position::quantity(asset, quantity)
}

/// The code and the words of each doubt about a row.
fn doubts(file: &str) -> Vec<String> {
    let series = |name| {
        let days = [(day("2016-01-04"), 50.0), (day("2016-01-05"), 51.0)];
        Prices::dated(days).unwrap().with_name(name)
    };
    let curve = RateCurve::zero("eur", [series("10Y")]).unwrap();
    let priced = book(file).and_then(|it| it.priced_with(["A", "V"].map(series), &[curve]));
    let priced = priced.expect(file);
    let of_rows = priced.warnings().iter();
    let of_rows = of_rows.filter(|it| matches!(it, BookWarning::Row { .. }));
    Vec::from_iter(of_rows.map(|it| format!("{}: {it}", Notice::from(it).code())))
}

#[test]
#[rustfmt::skip]
fn books_of_instruments_are_read_as_pandas_writes_them() {
    let on_index = |option: Vanilla, contracts| {
        held("SX5E", contracts).multiplier(10.0).instrument(option.curve("eur").dividend(3.2))
    };
    let header = "asset,multiplier,vol,curve,dividend,type,quantity,strike,expiry";
    assert_holds(
        &format!("{header}|SX5E,10,VSTOXX,eur,3.2,put,-100,3100,2016-03-18 00:00:00"),
        [on_index(Vanilla::put("SX5E", 3100.0, day("2016-03-18"), "VSTOXX"), -100.0)],
    );
    assert_holds(
        &format!("{header}|SX5E,10,VSTOXX,eur,3.2,call,50,3300,2016-01-08|SX5E,10,VSTOXX,eur,3.2,put,50,3300,2016-01-08"),
        [
            on_index(Vanilla::call("SX5E", 3300.0, day("2016-01-08"), "VSTOXX"), 50.0),
            on_index(Vanilla::put("SX5E", 3300.0, day("2016-01-08"), "VSTOXX"), 50.0),
        ],
    );
    assert_holds(
        "type,curve,frequency,asset,quantity,coupon,expiry|bond,eur,1.0,2029,5000000.0,0.25,2029-02-15|\
         bond,eur,1.0,2046.0,1000000.0,2.5,2046-08-15|bond,eur,2.0,2022,-9000000.0,1.5,2022-08-31",
        [
            held("2029", 5e6).instrument(Bond::new(0.25, day("2029-02-15"), "eur").frequency(1)),
            held("2046.0", 1e6).instrument(Bond::new(2.5, day("2046-08-15"), "eur").frequency(1)),
            held("2022", -9e6).instrument(Bond::new(1.5, day("2022-08-31"), "eur")),
        ],
    );
    assert_holds(
        "type,asset,quantity,rate,strike,expiry,curve,dividend|cash,dollars,3000000.0,1/USD,,,,|\
         cash,euros,400000.0,,,,,|forward,1/USD,-2000000.0,,0.86,2026-09-30,eur,3.7",
        [
            held("dollars", 3e6).instrument(Cash).rate("1/USD"),
            held("euros", 4e5).instrument(Cash),
            held("1/USD", -2e6).instrument(Forward::new("1/USD", 0.86, day("2026-09-30")).curve("eur").dividend(3.7)),
        ],
    );
    let front = Future::new(Factor::from("front").moving(Motion::Absolute));
    assert_holds(
        "type,asset,quantity,multiplier,moves,rate|future,front,20,1000,absolute,1/USD|future,third,-15,1000,,1/USD",
        [
            held("front", 20.0).instrument(front).multiplier(1000.0).rate("1/USD"),
            held("third", -15.0).instrument(Future::new("third")).multiplier(1000.0).rate("1/USD"),
        ],
    );
    assert_holds(
        "asset,quantity,rate,type,multiplier,strike,expiry,vol,curve,frequency,coupon|AXP,8000.0,1/USD,,,,,,,,|\
         MS,-120.0,1/USD,future,100.0,,,,,,|GLD,300.0,1/USD,call,100.0,125.0,2019-06-21,GVZ,2.5,,|\
         2028,2000000.0,,bond,,,2028-02-15,,eur,1.0,0.5|euros,250000.0,,cash,,,,,,,",
        [
            held("AXP", 8000.0).rate("1/USD"),
            held("MS", -120.0).instrument(Future::new("MS")).multiplier(100.0).rate("1/USD"),
            held("GLD", 300.0).multiplier(100.0).rate("1/USD")
                .instrument(Vanilla::call("GLD", 125.0, day("2019-06-21"), "GVZ").curve(2.5)),
            held("2028", 2e6).instrument(Bond::new(0.5, day("2028-02-15"), "eur").frequency(1)),
            held("euros", 250_000.0).instrument(Cash),
        ],
    );
}

#[test]
#[rustfmt::skip]
fn terms_are_read_however_they_are_written() {
    let put = Vanilla::put("A", 1250.5, day("2016-03-18"), 22.5).american().at_price(3.25);
    for file in [
        "asset,quantity,type,strike,expiry,vol,style,price|A,2,PUT,\"1,250.50\",3/18/2016,22.5%,American,$3.25",
        "asset;quantity;type;strike;expiry;vol;style;price|A;2;Put Option;1.250,5;18.03.16;22,5 %;A;3,25",
        "Symbol,Qty,Type,Put/Call,Strike Price,Expiration,IV (%),Exercise,Price|A,2,Option,P,1250.5,20160318,22.5,american,3.25",
        "asset quantity type strike expiry vol style price|A 2 put 1250.5 42447 22.5 american 3.25",
        "asset,quantity,right,strike,expiry,vol,style,price|A,2,put,1250.5,18-Mar-16,22.5,american,3.25",
    ] {
        assert_holds(file, [held("A", 2.0).instrument(put.clone())]);
    }
    let bond = Bond::new(4.125, day("2055-02-15"), "usd").frequency(4).spread(1.2);
    for file in [
        "asset;quantity;type;coupon;maturity;curve;frequency;spread (bp)|T;1000;Bonds;4,125;15.02.2055;usd;Quarterly;120",
        "asset,quantity,type,coupon,expiry,curve,frequency,spread|T,\"1,000\",bond,4.125%,2/15/55,usd,4,1.2",
    ] {
        assert_holds(file, [held("T", 1000.0).instrument(bond.clone())]);
    }
    let future = held("A", 1.0).instrument(Future::new("A")).multiplier(50.0);
    assert_holds("asset,quantity,type,contract size|A,1,Futures,50", [future.clone()]);
    assert_holds("asset,quantity,type,mult,expiry,price|A,1,FUT,50,Mar 16,high", [future]);
    assert_holds("asset,quantity,moves,multiplier|A,1,Absolute,2", [held("A", 1.0).moving(Motion::Absolute).multiplier(2.0)]);
    assert_holds(
        "asset;quantity;rate|A;1;0,01 * 1/GBP|A;2;1/1,25|A;3;1,0|A;4;EUR6",
        [held("A", 1.0).rate("0.01*1/GBP"), held("A", 2.0).rate("1/1.25"), held("A", 3.0), held("A", 4.0).rate("EUR6")],
    );
    assert_holds(
        "asset;quantity;rate|A;1.500;0.01*1/GBP|A;2;0,5",
        [held("A", 1500.0).rate("0.01*1/GBP"), held("A", 2.0).rate("0.5")],
    );
}

#[test]
fn dates_and_expiries_share_one_order() {
    let forward = |date, expiry| {
        let position = held("A", 1.0).instrument(Forward::new("A", 5.0, day(expiry)));
        position.dated(day(date))
    };
    let file = |dates| format!("asset,quantity,type,strike,date,expiry|A,1,fwd,5,{dates}");
    for (dates, date, expiry) in [
        ("01/02/2016,18/03/2016", "2016-02-01", "2016-03-18"),
        ("01/25/2016,03/04/2016", "2016-01-25", "2016-03-04"),
        ("01/01/2016,03/18/2016", "2016-01-01", "2016-03-18"),
        ("1/25/98,3/20/98", "1998-01-25", "1998-03-20"),
        ("1/25/98,3/20/28", "1998-01-25", "2028-03-20"),
    ] {
        assert_holds(&file(dates), [forward(date, expiry)]);
    }
    let doubtful = file("2016-01-04,03/04/2016");
    assert_says(
        book(&doubtful),
        "line 2: `03/04/2016` could be 2016-04-03 or 2016-03-04",
    );
    assert_says(book(&doubtful), "CsvReader::date_order");
    let settled = load(&CsvReader::new().date_order(DateOrder::DayFirst), &doubtful);
    let expected = forward("2016-01-04", "2016-04-03").at_line(2);
    assert_eq!(settled.unwrap().data.positions(), [expected]);
}

#[test]
fn cash_and_bonds_with_prices_are_plain_assets() {
    let cash = |name| held(name, 1.0).instrument(Cash);
    assert_holds(
        "type,asset,quantity,rate|Cash,A,1,|Cash,AMD,1,1/USD|cash,USD,1,1/USD|cash,AMD,1,1/AMD|cash,usd,1,|cash,till,1,",
        [
            held("A", 1.0),
            held("AMD", 1.0).rate("1/USD"),
            cash("USD").rate("1/USD"),
            cash("AMD").rate("1/AMD"),
            held("usd", 1.0),
            cash("till"),
        ],
    );
    let bond = |name| format!("type,asset,quantity,coupon,maturity|bond,{name},1,2.5,01/02/2030");
    assert_holds(&bond("A"), [held("A", 1.0)]);
    let unpriced = book(&bond("B")).unwrap().settled(&["A"]);
    assert_says(
        unpriced,
        "line 2 of the holdings: the bond `B` needs the name of a `curve`",
    );
}

#[test]
#[rustfmt::skip]
fn columns_that_only_share_a_name_change_nothing() {
    for file in [
        "asset,quantity,Type,Price,Dividend,Vol,Spread,Style|A,1000,Margin,$31.54,yes,1.2M,wide,Growth",
        "asset;quantity;Type;Price;Vol;Coupon;Expiry|A;1000;Cash;1.234;1,234;none;01/02/03",
        "asset,quantity,type,strike,delta,leverage,factor,right|A,1000,Stock,0,1.0,1x,momentum,voting",
        "asset,quantity,type,price,notional,lot size,frequency|A,1000,Covered Call ETF,51,51000,100,daily",
    ] {
        assert_holds(file, [held("A", 1000.0)]);
        assert_eq!(doubts(file), [""; 0], "{file}");
    }
}

#[test]
fn what_a_row_does_not_read_is_a_tag() {
    let file = "asset,quantity,type,currency,strike,expiry,vol,style,price,proxy,desk|\
        A,1,put,EUR,5,2016-03-18,V,,2,,options|A,1,,EUR,,,,Growth,51,B,";
    let loaded = load(&CsvReader::new(), file).unwrap();
    let tags = |row: usize| Vec::from_iter(loaded.data.positions()[row].tags());
    assert_eq!(
        tags(0),
        [("type", "put"), ("currency", "EUR"), ("desk", "options")]
    );
    let expected = [
        ("currency", "EUR"),
        ("style", "Growth"),
        ("price", "51"),
        ("proxy", "B"),
    ];
    assert_eq!(tags(1), expected);
    let unused = ["style", "desk"].map(String::from);
    assert_eq!(loaded.notes, [Note::IgnoredColumns(unused.into())]);
}

#[test]
#[rustfmt::skip]
fn what_would_change_the_risk_draws_a_doubt() {
    for (columns, cells, code, words) in [
        ("type", "Swap", "derivative_as_asset", "its `type` is `Swap`, but it is valued as a plain asset"),
        ("type", "FX Forward", "derivative_as_asset", "`FX Forward`"),
        ("type,put_call", "Futures Option,C", "derivative_as_asset", "`Futures Option`"),
        ("type,Security Type", "Cash,CFD", "derivative_as_asset", "its `Security Type` is `CFD`"),
        ("delta,leverage", "-0.45,1", "unread_column", "its `delta` of `-0.45` is not read"),
        ("delta,leverage", "1,3x", "unread_column", "its `leverage` of `3x`"),
        ("factor", "0.62", "unread_column", "`factor`"),
        ("fx rate", "0.9", "unread_column", "`fx rate`"),
        ("type,notional", "future,25500", "unread_column", "`notional`"),
        ("type,lot size", "future,50", "unread_column", "`lot size`"),
        ("type,strike", "future,50", "unread_column", "`strike` of `50` is not read for a row of type `future`"),
        ("type,strike,expiry,vol", "forward,50,2017-01-20,V", "unread_column", "`vol`"),
        ("type,strike,expiry,vol,barrier", "put,50,2017-01-20,V,40", "unread_column", "`barrier`"),
        ("type,strike,expiry,vol,underlying", "put,50,2017-01-20,V,B", "unread_column", "`underlying`"),
        ("type,strike,expiry,rate", "forward,50,2017-01-20,4.5", "bare_rate", "multiplies the row by 4.5"),
        ("type,strike,expiry,vol,Interest Rate", "put,50,2017-01-20,V,4.5", "unread_column", "`Interest Rate`"),
        ("type,curve,expiry,coupon,Coupon Type", "bond,eur,2020-01-15,2,Floating", "unread_column", "`Floating`"),
        ("type,curve,coupon", "note,eur,2", "unread_column", "`curve`"),
        ("type,curve,expiry", "bond,eur,2020-01-15", "no_coupon", "paying none"),
        ("type,curve,expiry,coupon", "bond,eur,2020-01-15,0.025", "fractions", "coupon of 0.025"),
        ("type,curve,expiry,coupon,spread", "bond,eur,2020-01-15,0.01%,120", "basis_points", "spread of 120"),
    ] {
        let doubts = doubts(&format!("asset,quantity,{columns}|A,10,{cells}"));
        let [doubt] = &doubts[..] else { panic!("{cells}: {doubts:?}") };
        assert!(doubt.starts_with(&format!("{code}: line 2")) && doubt.contains(words), "{doubt}");
    }
}

#[test]
#[rustfmt::skip]
fn faulty_terms_are_refused_with_their_cause_and_line() {
    for (columns, cells, words) in [
        ("type,expiry,vol", "put,2016-03-18,V", "the put `A` has no `strike`"),
        ("type,strike,expiry,vol", "call,5,,V", "the call `A` has no `expiry`"),
        ("type,strike,expiry,vol", "call,5,2016-03-18,NaN", "the call `A` has no `vol`"),
        ("type,strike", "forward,5", "the forward `A` has no `expiry`"),
        ("put_call", "Put", "the put `A` has no `strike`"),
        ("type,curve", "bond,eur", "the bond `A` has no `expiry`"),
        ("type,curve,expiry", "bond,2.5,2030-01-15", "`2.5` in column `curve` is not the name of a curve"),
        ("type,curve,expiry,frequency", "bond,eur,2030-01-15,2.5", "`2.5` in column `frequency` is not 1, 2,"),
        ("type,curve,expiry,coupon", "bond,eur,2030-01-15,float", "`float` in column `coupon`"),
        ("type,curve,expiry,maturity", "bond,eur,2030-01-15,2031-01-15", "`2030-01-15` in column `expiry` contradicts `2031-01-15`"),
        ("strike", "5", "`A` has a strike, so its `type` must be `call`, `put` or `forward`, but is empty"),
        ("type,strike", "Option,5", "`A` has a strike, so its `type` must be `call`, `put` or `forward`, but is `Option`"),
        ("type,put_call", "call,P", "`call` in column `type` contradicts `P` in column `put_call`"),
        ("type,strike,expiry,vol,style", "put,5,2016-03-18,V,Bermudan", "`Bermudan` in column `style` is not `european` or `american`"),
        ("type,strike,expiry", "forward,95%,2016-03-18", "`95%` in column `strike`"),
        ("type,strike,expiry", "forward,5,Mar 2016", "`Mar 2016` in column `expiry` is not a date with a day"),
        ("type,strike,expiry", "forward,5,2016-02-30", "`2016-02-30` in column `expiry` is not a date"),
        ("type,strike,expiry,dividend", "forward,5,2016-03-18,$1.20", "`$1.20` in column `dividend` is not a number in percent"),
        ("moves", "log", "`log` in column `moves` is not `relative` or `absolute`"),
        ("multiplier", "big", "`big` in column `multiplier`"),
        ("rate", "2.5%", "`2.5%` in column `rate` is not a rate of exchange"),
    ] {
        let file = format!("asset,quantity,{columns}|B,1|A,1,{cells}");
        assert_says(book(&file), &format!("line 3: {words}"));
    }
    assert_says(book("asset,quantity,multiplier|A,1,0"), "line 2 of the holdings: its multiplier");
}
