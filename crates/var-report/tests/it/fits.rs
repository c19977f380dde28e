//! One fit as JSON.

use approx::assert_relative_eq;
use serde_json::{Value, json};
use var_garch::{Garch, Model};
use var_multivariate::{Dcc, SampleCovariance};
use var_report::{FitReport, Plot, ReportError};
use var_returns::files::CsvReader;
use var_returns::{PricePanel, ReturnPanel, Risk, Tail};

use crate::support::{self, dates, level, read_xml};

fn rates() -> ReturnPanel {
    let file = "Date,A,B\n".to_owned();
    let (first, second) = (support::normals(600, 1), support::normals(600, 2));
    let days = dates(600).into_iter().zip(first).zip(second);
    let line = |((date, a), b)| format!("{date},{},{}\n", 100.0 + a, 100.0 + a + b);
    let file = file + &days.map(line).collect::<String>();
    let prices: PricePanel = CsvReader::new().all_columns().parse(file).unwrap().data;
    prices.log_returns().unwrap()
}

#[test]
fn a_fit_has_its_estimates_and_null_for_what_does_not_exist() {
    let model = Model::new(Garch::new(1, 1));
    let history = model
        .forecaster(&[0.05, 0.1, 0.85], 1.0)
        .unwrap()
        .simulate(1000, 1)
        .unwrap();
    let fit = model.fix("beta", 0.85).fit(history.returns()).unwrap();
    let report = FitReport::new(&fit).named("mine").note("checked");
    let found = support::json(
        &report
            .risk(Risk::new(2.0, None), level(0.99), Tail::Left, 1)
            .json(),
    );
    let alpha = &fit.estimates()[1];
    assert!(alpha.robust_se.is_some());
    let wanted = json!({
        "model": "mine", "observations": 1000, "first_date": null, "last_date": null,
        "converged": true, "log_likelihood": fit.log_likelihood(), "next_variance": fit.next_variance(),
        "warnings": ["checked"],
        "risks": [{"level": 0.99, "horizon": 1, "tail": "left", "var": 2.0, "es": null}],
    });
    for (key, value) in wanted.as_object().unwrap() {
        assert_eq!(found.get(key), Some(value), "{key}");
    }
    let wanted = json!({
        "name": "alpha", "value": alpha.value, "hessian_se": alpha.hessian_se,
        "outer_product_se": alpha.outer_product_se, "robust_se": alpha.robust_se,
    });
    assert_eq!(found["parameters"][1], wanted);
    assert_eq!(found["parameters"][2].get("hessian_se"), Some(&Value::Null));
}

#[test]
fn a_covariance_fit_has_its_margins_and_the_variance_of_the_portfolio() {
    let panel = rates();
    let fit = Dcc::new(1, 1).fit(&panel).unwrap();
    let report = FitReport::of_portfolio(&fit, &[2.0, -1.0], panel.dates()).unwrap();
    let (found, next) = (
        support::json(&report.json()),
        fit.forecaster().next_covariance(),
    );
    let variance = 4.0 * next[[0, 0]] - 4.0 * next[[0, 1]] + next[[1, 1]];
    assert_relative_eq!(
        found["next_variance"].as_f64().unwrap(),
        variance,
        max_relative = 1e-12
    );
    assert_eq!(found["first_date"], "2001-01-02");
    assert_eq!(found["parameters"][0]["name"], "a");
    assert_eq!(found["margins"][1]["series"], "B");
    assert_eq!(
        found["margins"][1]["log_likelihood"],
        fit.margins()[1].log_likelihood()
    );

    let svg = Plot::average_correlation(&fit, panel.dates())
        .unwrap()
        .svg()
        .unwrap();
    assert!(read_xml(&svg).0.contains("Jan 2002"));
}

#[test]
fn weights_and_dates_must_match_the_fit() {
    let fit = SampleCovariance::default().fit(&rates()).unwrap();
    let error = |weights: &[f64], dates| FitReport::of_portfolio(&fit, weights, dates).unwrap_err();
    let (few, mut swapped) = (dates(3), dates(599));
    swapped.swap(7, 8);
    assert!(matches!(error(&[1.0], None), ReportError::Covariance(_)));
    assert_eq!(
        error(&[1.0; 2], Some(&few)).to_string(),
        "there are 3 dates for 599 days"
    );
    assert!(matches!(
        error(&[1.0; 2], Some(&swapped)),
        ReportError::DateOrder { position: 8, .. }
    ));
}
