//! Files as their publishers wrote them.

use std::path::PathBuf;

use approx::assert_relative_eq;
use serde_json::Value;
use var_returns::files::CsvReader;
use var_returns::{Date, Portfolio, PricePanel, Prices, ReturnPanel, Returns};

use crate::assert_says;

fn data(name: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("VAR_CORE_DATA").expect("VAR_CORE_DATA is not set")).join(name)
}

fn assert_matches(values: &[f64], dates: Option<&[Date]>, expected: &Value) {
    let (dates, last) = (dates.unwrap(), values.len() - 1);
    assert_eq!(expected["observations"], values.len());
    assert_eq!(expected["first_date"], dates[0].to_string());
    assert_eq!(expected["last_date"], dates[last].to_string());
    assert_eq!(expected["first_value"], values[0]);
    assert_eq!(expected["last_value"], values[last]);
    assert_relative_eq!(
        expected["sum"].as_f64().unwrap(),
        values.iter().sum(),
        max_relative = 1e-12
    );
}

#[test]
#[ignore = "needs the market data in VAR_CORE_DATA"]
fn every_export_reads_as_expected() {
    let cases = std::fs::read(data("exports/expected.json")).unwrap();
    for case in serde_json::from_slice::<Vec<Value>>(&cases).unwrap() {
        let path = data("exports").join(case["file"].as_str().unwrap());
        let named = CsvReader::new().column(case["column"].as_str().unwrap());
        if case["kind"] != "prices" {
            let returns = named.read::<Returns>(&path).unwrap().data;
            assert_matches(returns.values(), returns.dates(), &case);
        } else if let Some(symbols) = case["by_symbol"].as_object() {
            for (symbol, expected) in symbols {
                let prices = CsvReader::new()
                    .symbol(symbol)
                    .read::<Prices>(&path)
                    .unwrap()
                    .data;
                assert_matches(prices.values(), prices.dates(), expected);
            }
        } else {
            let prices = named.read::<Prices>(&path).unwrap().data;
            assert_matches(prices.values(), prices.dates(), &case);
            assert_eq!(Prices::read_csv(&path).unwrap(), prices);
        }
    }
}

#[test]
#[ignore = "needs the market data in VAR_CORE_DATA"]
fn markets_with_different_holidays_make_a_portfolio() {
    let panel = PricePanel::read_csv(data("markets.csv")).unwrap();
    let alone = |name| {
        CsvReader::new()
            .column(name)
            .read::<Prices>(data("markets.csv"))
            .unwrap()
            .data
    };
    assert_eq!(
        PricePanel::align(panel.names().iter().map(alone)).unwrap(),
        panel
    );
    let returns = Portfolio::equal()
        .returns(&panel.log_returns().unwrap())
        .unwrap();
    assert_eq!(
        (panel.assets(), returns.len(), panel.dropped_days()),
        (7, 5666, 856)
    );
}

#[test]
#[ignore = "needs the market data in VAR_CORE_DATA"]
fn awkward_series_are_read_and_judged_rightly() {
    let oil = Prices::read_csv(data("wti.csv")).unwrap();
    assert_says(oil.log_returns(), "(2020-04-20) of `close` is -36.98");
    assert_eq!(oil.differences().unwrap().len(), 9221);

    let illiquid = Prices::read_csv(data("illiquid.csv"))
        .unwrap()
        .log_returns()
        .unwrap();
    assert_says(
        Prices::new(illiquid.values()).unwrap().log_returns(),
        "look like returns",
    );
    assert_eq!(
        ReturnPanel::read_csv(data("dji30ret.csv"))
            .unwrap()
            .warnings(),
        []
    );
    assert_eq!(Returns::read_csv(data("dmbp.csv")).unwrap().len(), 1974);
}
