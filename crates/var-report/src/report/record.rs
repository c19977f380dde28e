//! The single values of a row, which JSON and CSV give under the same names.

use serde_json::{Value, json};
use var_backtest::{Forecasts, Loss, Standing, StudyRow};

use super::section::Row;

/// What identifies the row.
pub(crate) fn identity(row: &Row<'_>) -> [(&'static str, Value); 4] {
    [
        ("model", json!(row.model)),
        ("level", json!(row.level.confidence_level())),
        ("horizon", json!(row.horizon)),
        ("tail", json!(row.tail.to_string())),
    ]
}

/// Every field, with `null` for what does not exist.
pub(super) fn fields(row: &Row<'_>) -> Vec<(&'static str, Value)> {
    let (forecasts, run, next, standing) =
        (row.forecasts(), row.run, row.next_risk(), row.standing());
    let dates = forecasts.and_then(Forecasts::dates).unwrap_or_default();
    let errors = run.and_then(StudyRow::next_errors);
    let capital = forecasts.map(Forecasts::capital);
    let against_best = standing.and_then(|standing| standing.against_best.as_ref());
    // An explosive model is not ranked, but its losses on all days show why.
    let whole = forecasts.filter(|all| all.explosive() > 0 && all.missing() == 0);
    let loss = |loss: Loss, ranked: fn(&Standing) -> Option<f64>| {
        json!(standing.map_or_else(|| loss.mean(whole?).ok(), ranked))
    };
    let results = [
        ("forecasts", json!(forecasts.map_or(0, Forecasts::days))),
        (
            "exceptions",
            json!(forecasts.map_or(0, Forecasts::exceptions)),
        ),
        (
            "expected_exceptions",
            json!(forecasts.map(Forecasts::expected_exceptions)),
        ),
        ("failed_fits", json!(run.map(|run| run.failed_fits().len()))),
        (
            "missing_forecasts",
            json!(
                run.map(|run| run.missing())
                    .or(forecasts.map(Forecasts::missing).filter(|&days| days > 0))
            ),
        ),
        (
            "overlapping",
            json!(forecasts.map(Forecasts::is_overlapping)),
        ),
        ("first_date", json!(dates.first().map(ToString::to_string))),
        ("last_date", json!(dates.last().map(ToString::to_string))),
        ("mean_var", json!(forecasts.map(Forecasts::mean_var))),
        ("least_var", json!(capital.map(|capital| capital.least))),
        (
            "greatest_var",
            json!(capital.map(|capital| capital.greatest)),
        ),
        ("mean_es", json!(forecasts.and_then(Forecasts::mean_es))),
        ("next_var", json!(next.map(|risk| risk.var()))),
        ("next_es", json!(next.and_then(|risk| risk.es()))),
        ("status", json!(row.status_key())),
        ("chosen", json!(row.is_chosen())),
        ("rank", json!(standing.map(|one| one.rank))),
        (
            "quantile_loss",
            loss(Loss::Quantile, |one| one.quantile_loss),
        ),
        ("lopez_loss", loss(Loss::Lopez, |one| one.lopez_loss)),
        (
            "fissler_ziegel_loss",
            loss(Loss::FisslerZiegel, |one| one.fissler_ziegel_loss),
        ),
        (
            "diebold_mariano_p_value",
            json!(against_best.and_then(|test| test.best_p_value())),
        ),
        (
            "confidence_set_p_value",
            json!(standing.map(|one| one.set_p_value)),
        ),
        ("in_confidence_set", json!(standing.map(|one| one.in_set))),
        (
            "sd_var",
            json!(capital.and_then(|capital| capital.standard_deviation)),
        ),
        (
            "explosive_forecasts",
            json!(forecasts.map(Forecasts::explosive)),
        ),
        ("next_var_in_money", json!(row.money.map(|risk| risk.var()))),
        (
            "next_es_in_money",
            json!(row.money.and_then(|risk| risk.es())),
        ),
        ("next_var_error", json!(errors.map(|(var, _)| var))),
        ("next_es_error", json!(errors.and_then(|(_, es)| es))),
        ("next_account", json!(run.and_then(StudyRow::next_account))),
        ("series", json!(row.subject)),
    ];
    identity(row).into_iter().chain(results).collect()
}

/// The likely mistakes in the row's forecasts, and the caveats on them.
pub(super) fn warnings(row: &Row<'_>) -> Vec<String> {
    let mut warnings = row.warnings();
    if let Some(run) = row.run {
        let caveats = run.caveats();
        warnings.extend(
            caveats.map(|(caveat, days)| format!("in {} of the forecasts {caveat}", days.len())),
        );
        let next = run.next_caveats().iter();
        warnings.extend(next.map(|caveat| format!("for the next period {caveat}")));
        let cause = run.next_risk().err();
        warnings.extend(cause.map(|cause| format!("no forecast for the next period: {cause}")));
    }
    warnings
}
