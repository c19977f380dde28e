use serde_json::{from_str, from_value, json, to_string, to_value};
use var_returns::{Level, Portfolio, ReturnPanel, Returns};

use crate::{day, usd};

#[test]
fn saved_data_loads_unchanged() {
    let returns = usd().slice(..50).unwrap().log_returns().unwrap();
    assert_eq!(
        from_str::<Returns>(&to_string(&returns).unwrap()).unwrap(),
        returns
    );
    let portfolio = Portfolio::dated([(day("2024-07-01"), [0.1, -0.3])]).unwrap();
    assert_eq!(
        from_str::<Portfolio>(&to_string(&portfolio).unwrap()).unwrap(),
        portfolio
    );
}

#[test]
fn damaged_data_is_an_error() {
    let saved = to_value(usd().slice(..3).unwrap().log_returns().unwrap()).unwrap();
    for (field, damage) in [
        ("names", json!([])),
        ("values", json!([1.0])),
        ("dates", json!(["2024-01-02", "2024-01-01"])),
    ] {
        let mut damaged = saved.clone();
        damaged["data"][field] = damage;
        assert!(from_value::<Returns>(damaged).is_err(), "{field}");
    }
    let two_columns = ReturnPanel::new(&ndarray::array![[1.0, 2.0]]).unwrap();
    assert!(from_value::<Returns>(to_value(two_columns).unwrap()).is_err());
    assert!(from_value::<Level>(json!({"tail_probability": 0.99})).is_err());
    assert!(from_value::<Portfolio>(json!({"dated": []})).is_err());
}
