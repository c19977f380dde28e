//! Quantities are valued at the real close, and moved by the adjusted one.

use approx::assert_relative_eq;
use var_returns::files::{CsvReader, Origin};
use var_returns::{Book, Position, PricePanel, PricedBook, Prices};

use crate::day;

/// A split of 2 for 1 on the 4th, and a payout of a fifth on the 8th.
const DAYS: [(&str, f64, f64); 5] = [
    ("2024-01-02", 100.0, 40.0),
    ("2024-01-03", 110.0, 44.0),
    ("2024-01-04", 55.0, 44.0),
    ("2024-01-05", 60.0, 48.0),
    ("2024-01-08", 48.0, 48.0),
];

fn file(header: &str, row: impl Fn(&str, f64, f64) -> String) -> Vec<u8> {
    let rows = DAYS
        .iter()
        .rev()
        .map(|&(date, close, adjusted)| row(date, close, adjusted));
    format!("{header}\n{}", Vec::from_iter(rows).join("\n")).into_bytes()
}

fn download() -> Origin<'static> {
    let row = |date: &str, close, adjusted| format!("{date},1,{close},{adjusted}");
    Origin::memory("KO.csv", file("Date,Last,Close,Adj Close", row))
}

fn priced(position: Position, to: &str) -> PricedBook {
    let reader = CsvReader::new().assets(["KO"]).between(None, day(to));
    let prices: Vec<Prices> = reader.read_files(&[download()]).unwrap().data;
    Book::new([position]).unwrap().priced(prices).unwrap()
}

#[test]
fn a_quantity_has_the_real_worth_of_the_last_day_and_the_adjusted_moves() {
    for (date, close, _) in &DAYS[1..] {
        let book = priced(Position::quantity("KO", 10.0), date);
        assert_relative_eq!(book.value(), 10.0 * close, max_relative = 1e-14);
        assert_relative_eq!(book.levels()[0], close, max_relative = 1e-14);
        let profits = book.profits(&book.values(), 0..2, 1);
        assert_relative_eq!(profits[0], close, max_relative = 1e-12);
        assert_eq!(priced(Position::value("KO", 7.0), date).value(), 7.0);
    }
}

#[test]
fn dated_quantities_are_those_of_their_own_day() {
    let book = priced(
        Position::quantity("KO", 10.0).dated(day("2024-01-03")),
        "2024-01-05",
    );
    assert_relative_eq!(book.values_on(1)[0], 1100.0, max_relative = 1e-14);
    assert_relative_eq!(book.value(), 20.0 * 60.0, max_relative = 1e-14);
}

#[test]
fn every_layout_keeps_its_real_closes_through_a_panel() {
    let long = file("date,symbol,close,adj_close", |date, close, adjusted| {
        format!("{date},KO,{close},{adjusted}\n{date},PEP,,3")
    });
    let wide = file(
        ",Adj Close,Adj Close,Close,Close\n,PEP,KO,PEP,KO",
        |date, close, adjusted| format!("{date},3,{adjusted},3,{close}"),
    );
    let other = file("Date,Close", |date, _, _| format!("{date},3"));
    let book = Book::new([
        Position::quantity("KO", 1.0),
        Position::quantity("PEP", 1.0),
    ])
    .unwrap();
    for files in [
        vec![Origin::memory("long.csv", long)],
        vec![Origin::memory("wide.csv", wide)],
        vec![download(), Origin::memory("PEP.csv", other)],
    ] {
        let panel: PricePanel = CsvReader::new()
            .all_columns()
            .read_files(&files)
            .unwrap()
            .data;
        let part = panel.slice(..4).unwrap().select(["PEP", "KO"]).unwrap();
        assert_eq!(part.row(3), Some(&[3.0, 48.0][..]));
        assert_eq!(book.priced(part.columns()).unwrap().values(), [60.0, 3.0]);
    }
}

#[test]
fn closes_that_are_given_are_matched_by_date() {
    let adjusted = Prices::dated(DAYS.map(|it| (day(it.0), it.2))).unwrap();
    assert_eq!(adjusted.real_closes(), None);
    let some = Prices::dated([DAYS[0], DAYS[2], DAYS[4]].map(|it| (day(it.0), it.1))).unwrap();
    let closes = adjusted.with_real_closes(&some).real_closes().unwrap();
    assert_eq!(closes.values(), DAYS.map(|it| it.1));
}
