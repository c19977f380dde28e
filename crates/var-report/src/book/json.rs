//! A report of the coming period as JSON.

use serde::Serialize;
use serde_json::{Value, json};
use var_backtest::assessment::Subject;
use var_quantile::{Group, Interval, Member, Scenario};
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
    currency: Option<&'a str>,
    nav: Option<f64>,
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
    var_interval: Option<[f64; 2]>,
    es_interval: Option<[f64; 2]>,
    theta: f64,
    var_error: Option<f64>,
    es_error: Option<f64>,
    members: Vec<Value>,
    track_record: Option<Value>,
    assets: Vec<Asset<'a>>,
    stressed: Option<Value>,
    groups: Vec<Value>,
    diversification: Vec<Value>,
    after_trade: Option<Value>,
    hedge: Option<Value>,
    limit: Option<Value>,
    benchmark: Option<Value>,
    change: Option<Value>,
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
    let names = report.book().map(PricedBook::names).unwrap_or_default();
    let labelled = report
        .scenarios
        .iter()
        .map(|(label, one)| scenario(Some(label), one, names));
    let whole = Whole {
        title: report.title.as_deref(),
        date: report.date(),
        period: report.figures.period.name(),
        unit: match report.figures.subject {
            Subject::Book(_) => Some("money"),
            Subject::Series { convention, .. } => unit_name(convention),
        },
        observations: report.figures.observations,
        currency: report.book().and_then(PricedBook::currency),
        nav: report.book().and_then(PricedBook::nav),
        value: report.book().map(PricedBook::value),
        gross_value: report.book().map(PricedBook::gross_value),
        gross_exposure: report.book().map(PricedBook::gross_exposure),
        warnings: report.warnings(),
        notices: report.notices(),
        findings: &report.figures.findings,
        results: report
            .results()
            .iter()
            .map(|result| row(report, result))
            .collect(),
        worst: report
            .worst()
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
    let record = report.track_record_of(result);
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
    let desk = &result.desk;
    Row {
        model: &result.model,
        level: result.level.confidence_level(),
        horizon: result.horizon,
        var: result.risk.var(),
        es: result.risk.es(),
        var_interval: result.interval.map(|it| bounds(it.var)),
        es_interval: result.interval.and_then(|it| it.es).map(bounds),
        theta: result.theta,
        var_error,
        es_error: es_error.flatten(),
        members: result.forecast.members().iter().map(member).collect(),
        track_record: record.map(|it| {
            json!({
                "from": it.from, "window": it.window, "forecasts": it.forecasts,
                "exceptions": it.exceptions, "expected": it.expected(), "status": it.status.to_string(),
                "failed_tests": it.failed_tests, "worst_multiple": it.worst_multiple,
            })
        }),
        assets: assets.collect(),
        groups: desk.groups.iter().map(group).collect(),
        diversification: Vec::from_iter(desk.groups.chunk_by(|a, b| a.by == b.by).map(|groups| {
            let saved = result.saved_by_diversifying(groups);
            json!({"by": groups[0].by, "var": saved.var(), "es": saved.es()})
        })),
        after_trade: desk.after_trade.map(|it| json!({"var": it.var(), "es": it.es()})),
        hedge: desk.hedge.as_ref().map(|it| {
            json!({
                "asset": it.name, "quantity": it.quantity, "exposure": it.exposure,
                "var": it.risk.var(), "es": it.risk.es(),
            })
        }),
        limit: desk.limit.map(|amount| json!({"amount": amount, "used": result.limit_used()})),
        benchmark: desk.benchmark.zip(desk.relative).map(|(own, relative)| {
            json!({
                "var": own.var(), "es": own.es(), "ratio": desk.ratio,
                "relative_var": relative.var(), "relative_es": relative.es(),
            })
        }),
        change: desk.change.map(|(since, it)| {
            json!({
                "since": since, "var_before": it.var_before,
                "trades": it.trades, "prices": it.prices, "market": it.market,
            })
        }),
        stressed: result.stressed.map(|it| {
            json!({"from": it.from, "to": it.to, "var": it.risk.var(), "es": it.risk.es()})
        }),
    }
}

fn bounds(interval: Interval) -> [f64; 2] {
    [interval.low, interval.high]
}

fn group(group: &Group) -> Value {
    json!({
        "by": group.by, "name": group.name, "value": group.value,
        "var": group.risk.var(), "es": group.risk.es(),
        "component_var": group.component_var, "component_es": group.component_es,
    })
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
