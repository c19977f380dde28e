use serde_json::{from_str, from_value, json, to_string, to_value};
use var_distributions::{Gh, Law, LawEstimator, LawFit, StudentT};

use crate::support::*;

#[test]
fn laws_and_fits_load_as_they_were_saved() {
    let fixed = Law::new(StudentT::fixed(5.5), &[5.5]).unwrap();
    assert_eq!(
        to_string(&fixed).unwrap(),
        r#"{"name":"t(5.5)","shape":[5.5]}"#
    );
    for law in many_laws().into_iter().chain([fixed]) {
        assert_eq!(from_str::<Law>(&to_string(&law).unwrap()).unwrap(), law);
    }
    let fit = LawEstimator::new(Gh::estimated())
        .fit(&usd_returns(500))
        .unwrap();
    assert_eq!(from_str::<LawFit>(&to_string(&fit).unwrap()).unwrap(), fit);
}

#[test]
fn damaged_and_custom_laws_are_refused() {
    let custom = to_string(&plain(&Law::normal())).unwrap();
    assert!(
        from_str::<Law>(&custom)
            .unwrap_err()
            .to_string()
            .contains("not built in")
    );
    let fit = LawEstimator::new(StudentT::estimated())
        .fit(&usd_returns(500))
        .unwrap();
    for (field, damage) in [
        ("law", json!({"name": "t", "shape": [1.0]})),
        ("law", json!({"name": "t", "shape": []})),
        ("law", json!({"name": "cauchy", "shape": []})),
        ("standard_deviation", json!(-1.0)),
        ("observations", json!(0)),
        ("stop", json!("done")),
    ] {
        let mut saved = to_value(&fit).unwrap();
        saved[field] = damage;
        assert!(from_value::<LawFit>(saved).is_err(), "{field}");
    }
}
