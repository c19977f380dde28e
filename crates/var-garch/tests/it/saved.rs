//! Saved models carry on exactly, and damaged ones are refused.

use serde_json::{Value, json};
use var_garch::{Mean, Model, SavedFit, Weights};

use crate::data::{currency, model, volatilities};

#[test]
fn a_restored_fit_carries_on_bit_for_bit() {
    let returns = currency("USD").slice(2000..2600).unwrap();
    for volatility in volatilities().into_iter().take(15) {
        let parts = Model::from(volatility);
        let model = parts
            .clone()
            .mean(Mean::ar(1))
            .bound("ar1", 0.0, f64::INFINITY)
            .weights(Weights::linear(1.0, 3.0));
        let fit = model.fit(&returns).unwrap();
        let saved: SavedFit =
            serde_json::from_str(&serde_json::to_string(&fit.save()).unwrap()).unwrap();
        let restored = saved.restore(&parts).unwrap();
        assert!(restored.model().same_as(&model));
        assert_eq!(restored.to_string(), fit.to_string());
        let [own, other] = [fit, restored].map(|fit| {
            let mut forecaster = fit.into_forecaster();
            forecaster.update(-1.7).unwrap();
            (forecaster.next_mean(), forecaster.next_variance())
        });
        assert_eq!(own, other);
    }
}

#[test]
fn damage_is_refused() {
    let saved = model("gjr(2,1)-t")
        .fit(&currency("USD").values()[..600])
        .unwrap()
        .save();
    assert!(
        saved
            .restore(&model("gjr-t"))
            .unwrap_err()
            .to_string()
            .contains("gjr(2,1)")
    );
    let changes = [
        ("/forecaster/parameters/1/1", json!(-0.5)),
        ("/forecaster/parameters/5/1", json!(1.5)),
        ("/forecaster/parameters/6/1", json!(1.0)),
        ("/forecaster/parameters/0/0", json!("other")),
        ("/forecaster/state/volatility", json!([0.4])),
        ("/forecaster/state/volatility/0", json!(-1.0)),
        ("/forecaster/state/volatility/0", json!(77.0)),
        ("/forecaster/state/lags", json!([0.0])),
        ("/forecaster/position", json!(3)),
        ("/returns", json!([])),
        ("/search/stop", json!("bored")),
    ];
    for (path, value) in changes {
        let mut damaged: Value = serde_json::to_value(&saved).unwrap();
        *damaged.pointer_mut(path).unwrap() = value;
        assert!(
            serde_json::from_value::<SavedFit>(damaged)
                .unwrap()
                .restore(&model("gjr(2,1)-t"))
                .is_err(),
            "{path}"
        );
    }
}
