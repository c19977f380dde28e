//! Tables of holdings.

use var_returns::files::CsvReader;
use var_returns::{Book, Position, ReturnsError};

use crate::{assert_says, day};

fn book(file: &str) -> Result<Book, ReturnsError> {
    Ok(CsvReader::new().parse(file.replace('|', "\n"))?.data)
}

#[test]
fn a_book_is_read_however_it_is_written() {
    for (file, line) in [
        ("asset,quantity,value,rate|007,1500,,|NA,,-2000.5,1/USD", 2),
        (
            "My book, as of today||Rate;VALUE;Asset;Quantity;Desk|;;007;1.500;a|1/USD;-2.000,50 €;NA;;b",
            4,
        ),
        (
            "Ticker\tShares\tValue (EUR)\tRate|007\t1,500\t-|NA\t\t(2,000.50)\t1/USD|Source: the desk",
            2,
        ),
        (
            "# mine|asset quantity value rate|007 1.5e3 - -|NA - -2000.5 1/USD",
            3,
        ),
    ] {
        let expected = [
            Position::quantity("007", 1500.0).at_line(line),
            Position::value("NA", -2000.5)
                .rate("1/USD")
                .at_line(line + 1),
        ];
        assert_eq!(book(file).expect(file).positions(), expected, "{file}");
    }
    for file in [
        "asset,value,ccy|A,1,USD|B,2,JPY",
        "asset,quantity,ccy,rate|A,1,USD,1|B,2,JPY,1",
    ] {
        assert_eq!(book(file).unwrap().columns(), ["A", "B"]);
    }
    assert_eq!(book("asset;value|").unwrap(), Book::default());
    let dated = book("date,asset,value|31/01/2024,A,\"600,000.00\"|01/02/2024,A,0").unwrap();
    assert_eq!(
        dated.positions()[0],
        Position::value("A", 6e5)
            .dated(day("2024-01-31"))
            .at_line(2)
    );
}

#[test]
fn a_total_is_skipped_only_if_it_adds_up() {
    assert_eq!(
        book("asset,value|A,5|B,6|Total,11").unwrap().columns(),
        ["A", "B"]
    );
    assert_eq!(book("asset,value|A,5|Total,5").unwrap().columns(), ["A"]);
    assert_eq!(
        book("asset,value|A,5|B,6|TOTAL,7").unwrap().columns(),
        ["A", "B", "TOTAL"]
    );
}

#[test]
#[rustfmt::skip]
fn a_faulty_book_is_refused_with_its_cause_and_line() {
    for (file, words) in [
        ("asset,quantity,value|A,1,|B,,", "line 3: `B` has neither"),
        ("asset,value|A,lots", "line 2: `lots` in column `value`"),
        ("asset,value|A,5|Total,lots", "line 3: `lots` in column `value`"),
        ("asset,value|A,5|Total SA,", "line 3: `Total SA` has neither"),
        ("asset,value|A,60%", "line 2: `60%`"),
        ("asset,value|A,$5|B,€6", "line 3: `€6` in column `value` is in another unit"),
        ("asset,value|A,1,000", "line 2: the row has 3 cells"),
        ("asset;value|A;1.000", "decimals or thousands"),
        ("slice,value|A,1", "line 1: the holdings have no column `asset`"),
        ("asset,cost|A,1", "no column `quantity` or `value`"),
        ("asset,value,value|A,1,2", "two columns are named `value`"),
        ("asset,value|,1", "line 2: the row has no symbol"),
        ("asset,value,side|A,1,Long|B,-2,Short|C,3,Short", "line 4: `C` is marked `Short`"),
        ("asset,quantity,ccy|A,1,USD|B,2,usd|C,3,JPY", "line 4: the assets are priced in `USD` and in `JPY`"),
        ("asset,value,date|A,1,2024-01-02|B,1,", "line 3 of the holdings: either every"),
        ("asset,value,date|A,1,2024-01-02|B,1,soon", "line 3: `soon`"),
        ("asset,value,date|A,1,01/02/2024", "could be 2024-02-01 or 2024-01-02"),
        ("", "no rows"),
    ] {
        assert_says(book(file), words);
    }
}
