//! Results through serde.

use serde_json::{Value, json};
use var_backtest::{Comparison, Criteria, all_tests};

use crate::fixtures::dollar;

#[test]
fn a_comparison_comes_back_the_same_and_damage_is_an_error() {
    let models = [0.94, 0.97].map(|decay| dollar(decay, 0.05).slice(..300).unwrap());
    let criteria = Criteria::default()
        .report(&all_tests())
        .period_by_position("start", ..100);
    let comparison = criteria.compare(&models).unwrap();
    let text = serde_json::to_string(&comparison).unwrap();
    assert_eq!(
        serde_json::from_str::<Comparison>(&text).unwrap(),
        comparison
    );

    for (path, damage) in [
        ("", json!([])),
        ("/0/scores/forecasts/var", json!([1.0])),
        ("/0/scores/forecasts/returns", json!([])),
        ("/0/scores/forecasts/horizon", json!(10)),
        ("/0/scores/forecasts/transforms/3", json!(1.5)),
        ("/0/scores/results/0/1/Ok/p_value", json!(-0.1)),
    ] {
        let mut saved: Value = serde_json::from_str(&text).unwrap();
        *saved
            .pointer_mut(&format!("/groups/0/entries{path}"))
            .unwrap() = damage;
        assert!(
            serde_json::from_value::<Comparison>(saved).is_err(),
            "{path}"
        );
    }
}
