//! A report of the coming period as JSON.

use serde::Serialize;
use serde_json::{Value, json};
use var_backtest::assessment::Subject;
use var_quantile::{Member, Scenario};
use var_returns::{Date, Finding, Notice, PricedBook, Tail};

use super::{RiskReport, RiskResult};
use crate::text::unit_name;

#[derive(Serialize)]
struct Whole<'a> {
    title: Option<&'a str>,
    date: Option<Date>,
    period: &'static str,
    unit: Option<&'static str>,
    observations: usize,
    value: Option<f64>,
    gross_value: Option<f64>,
    gross_exposure: Option<f64>,
    warnings: Vec<String>,
    notices: &'a [Notice],
    findings: &'a [Finding],
    results: Vec<Row<'a>>,
    worst: Vec<Value>,
    scenarios: Vec<Value>,
}

#[derive(Serialize)]
struct Row<'a> {
    model: &'a str,
    level: f64,
    horizon: usize,
    var: f64,
    es: Option<f64>,
    theta: f64,
    var_error: Option<f64>,
    es_error: Option<f64>,
    members: Vec<Value>,
    track_record: Option<Value>,
    assets: Vec<Asset<'a>>,
    stressed: Option<Value>,
}

#[derive(Serialize)]
struct Asset<'a> {
    name: &'a str,
    value: f64,
    exposure: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    delta: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    vega: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    basis_point: Option<f64>,
    component_var: f64,
    component_es: Option<f64>,
    incremental_var: Option<f64>,
}

pub(super) fn of(report: &RiskReport) -> String {
    let names = report
        .figures
        .book()
        .map(PricedBook::names)
        .unwrap_or_default();
    let labelled = report
        .scenarios
        .iter()
        .map(|(label, one)| scenario(Some(label), one, names));
    let whole = Whole {
        title: report.title.as_deref(),
        date: report.figures.date,
        period: report.figures.period.name(),
        unit: match report.figures.subject {
            Subject::Book(_) => Some("money"),
            Subject::Series { convention, .. } => unit_name(convention),
        },
        observations: report.figures.observations,
        value: report.figures.book().map(PricedBook::value),
        gross_value: report.figures.book().map(PricedBook::gross_value),
        gross_exposure: report.figures.book().map(PricedBook::gross_exposure),
        warnings: report.warnings(),
        notices: report.notices(),
        findings: &report.figures.findings,
        results: report
            .figures
            .results
            .iter()
            .map(|result| row(report, result))
            .collect(),
        worst: report
            .figures
            .worst
            .iter()
            .map(|one| scenario(None, one, names))
            .collect(),
        scenarios: labelled.collect(),
    };
    serde_json::to_string_pretty(&whole).expect("every key is text")
}

fn row<'a>(report: &RiskReport, result: &'a RiskResult) -> Row<'a> {
    let (var_error, es_error) = result
        .forecast
        .simulation_errors(result.level, Tail::Left)
        .unzip();
    let mut records = report.figures.records.iter();
    let record = records.find(|it| it.model == result.model && it.level == result.level);
    let assets = result.positions.iter().zip(&result.incremental_var);
    let assets = assets.map(|(position, &incremental_var)| Asset {
        name: &position.name,
        value: position.value,
        exposure: position.sensitivity.exposure,
        delta: position.sensitivity.delta,
        vega: position.sensitivity.vega,
        basis_point: position.sensitivity.basis_point,
        component_var: position.component_var,
        component_es: position.component_es,
        incremental_var,
    });
    Row {
        model: &result.model,
        level: result.level.confidence_level(),
        horizon: result.horizon,
        var: result.risk.var(),
        es: result.risk.es(),
        theta: result.theta,
        var_error,
        es_error: es_error.flatten(),
        members: result.forecast.members().iter().map(member).collect(),
        track_record: record.map(|it| {
            json!({
                "from": it.from, "window": it.window, "forecasts": it.forecasts,
                "exceptions": it.exceptions, "expected": it.expected(), "status": it.status.to_string(),
            })
        }),
        assets: assets.collect(),
        stressed: result.stressed.map(|it| {
            json!({"from": it.from, "to": it.to, "var": it.risk.var(), "es": it.risk.es()})
        }),
    }
}

fn member(member: &Member) -> Value {
    let left_out = member.forecast().err().map(ToString::to_string);
    json!({"model": member.name(), "weight": member.weight(), "left_out": left_out})
}

fn scenario(label: Option<&str>, scenario: &Scenario, names: &[String]) -> Value {
    let parts = names.iter().zip(&scenario.changes).zip(&scenario.profits);
    let asset =
        |((name, change), profit)| json!({"name": name, "change": change, "profit": profit});
    json!({
        "name": label, "from": scenario.from, "to": scenario.to, "profit": scenario.profit,
        "assets": Value::from_iter(parts.map(asset)),
    })
}
