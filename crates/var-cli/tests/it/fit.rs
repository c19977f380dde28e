use serde_json::Value;

use crate::{assert_close, json, market_data, text};

#[test]
fn with_no_arguments_it_fits_the_dollar_rate() {
    let fit = json("fit", None);
    assert_eq!(
        fit,
        json("fit --column USD --model GARCH(1,1) --threads 1", None)
    );
    assert_eq!(fit["model"], "garch");
    assert_eq!(fit["first_date"], "1999-01-05");
    assert_eq!(fit["converged"], true);
    assert_eq!(fit["parameters"][0]["name"], "omega");
    let deviation = fit["next_variance"].as_f64().unwrap().sqrt();
    assert_close(&fit["risks"][0]["var"], 2.326_347_874 * deviation, 1e-9);
    assert!(text("fit", None).contains("Tomorrow at 99%"));
}

#[test]
fn both_kinds_of_model_serve_a_portfolio() {
    let line = "fit --column USD --column GBP --weights -1,0.5 --from 2020-01-01 --model";
    let fit = |model| json(&format!("{line} {model}"), None);
    let own = fit("ewma")["next_variance"].as_f64().unwrap();
    assert_close(&fit("mewma")["next_variance"], own, 1e-9);

    let dcc = fit("dcc/fhs");
    assert_eq!(dcc["model"], "dcc/fhs");
    assert_eq!(dcc["parameters"][1]["name"], "b");
    assert_eq!(dcc["margins"].as_array().unwrap().len(), 2);
    assert_eq!(fit("hs")["log_likelihood"], Value::Null);
    assert_eq!(fit("caviar(sav)")["parameters"][0]["name"], "omega");
}

#[test]
fn regimes_have_a_likelihood_and_a_table() {
    let line = "fit --from 2020-01-01 --model";
    let fit = json(&format!("{line} ms(garch)"), None);
    let single = json(&format!("{line} garch"), None);
    assert_eq!(fit["parameters"][3]["name"], "omega_2");
    assert!(fit["log_likelihood"].as_f64() > single["log_likelihood"].as_f64());
    assert!(fit["next_probability"].is_f64() && single.get("next_probability").is_none());
    assert!(text(&format!("{line} ms(garch)"), None).contains("next probability"));
}

#[test]
#[ignore = "needs the market data in VAR_CORE_DATA"]
fn it_matches_the_published_benchmark() {
    let fit = json(
        "fit --input returns --model const+garch",
        Some(&market_data("dmbp.csv")),
    );
    assert_eq!(
        (&fit["observations"], &fit["last_date"]),
        (&1974.into(), &Value::Null)
    );
    assert_close(&fit["log_likelihood"], -1106.607881, 1e-9);
    for (key, value) in [
        ("value", 0.0107613),
        ("hessian_se", 0.00285271),
        ("outer_product_se", 0.00132298),
        ("robust_se", 0.00649319),
    ] {
        assert_close(&fit["parameters"][1][key], value, 1e-4);
    }
}
