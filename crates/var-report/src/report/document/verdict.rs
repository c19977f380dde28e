//! The verdict in plain words.

use var_backtest::{Basis, Group, Status, Verdict, Zone};
use var_quantile::Caveat;

use super::next;
use super::tables::test_keys;
use crate::document::{Cell, Column, Ruling, Table, Tone};
use crate::report::section::{Row, Section};
use crate::text::{count, figure, list, test_name, within};

/// `findings` counts those on the data.
pub(crate) fn ruling(section: &Section<'_>, findings: usize) -> Ruling {
    let title = section.title();
    let (Some(group), Some(featured)) = (section.group, section.featured()) else {
        return Ruling {
            title,
            tone: Tone::Doubtful,
            lead: "No choice: no model gave a forecast.".into(),
            facts: Vec::new(),
            evidence: None,
        };
    };
    let mut verdict = group.verdict().clone();
    verdict.findings = verdict.findings.max(findings);
    let is_contest = section.rows.len() > 1;
    let mut rivals = if is_contest {
        field(&verdict, section.rows.len())
    } else {
        Vec::new()
    };
    // With no model to name, the rivals come first and show why the featured model is of interest.
    let mut facts = verdict.reservations();
    let is_named = featured.is_recommended() || featured.is_chosen();
    if !is_named {
        facts.append(&mut rivals);
    }
    // With nothing chosen and nothing ranked, no model deserves to be singled out.
    if is_named || featured.standing().is_some() || !is_contest {
        facts.extend(record(featured));
        facts.extend(objections(featured, group));
        facts.extend(outlook(featured));
        facts.extend(account(featured));
        facts.extend(reservations(featured));
    }
    facts.extend(verdict.beside_headline());
    facts.append(&mut rivals);
    facts.extend(verdict.advice.iter().cloned());
    Ruling {
        title,
        tone: match verdict.basis {
            Basis::NonePassed | Basis::SetAside => Tone::Bad,
            _ if verdict.findings > 0 || verdict.needs_care() => Tone::Doubtful,
            Basis::LeastCapital | Basis::MostAccurate | Basis::OnlyModel => Tone::Good,
            _ => Tone::Doubtful,
        },
        lead: verdict.headline(),
        facts,
        evidence: None,
    }
}

/// The model to use in each of `sections`, and what it forecasts next.
pub(super) fn overview(sections: &[Section<'_>]) -> Table {
    let choices = || {
        sections.iter().map(|one| {
            one.featured()
                .filter(|row| row.is_recommended() || row.is_chosen())
        })
    };
    let name = |choice: Option<&Row<'_>>| match choice {
        Some(row)
            if row
                .verdict
                .is_some_and(|it| it.needs_care() || it.basis == Basis::LeastLoss) =>
        {
            Cell::toned(format!("{}, with care", row.model), Tone::Doubtful)
        }
        Some(row) => Cell::toned(row.model, Tone::Good),
        None => Cell::toned("no choice", Tone::Bad),
    };
    let mut columns = vec![
        Column::words(
            "risk",
            sections.iter().map(|one| Some(Cell::new(one.title()))),
        ),
        Column::words("use", choices().map(name).map(Some)),
        Column::new(
            "models that pass",
            sections.iter().map(|one| Some(Cell::new(one.passing()))),
        ),
    ];
    if choices().flatten().any(|row| row.next_risk().is_some()) {
        columns.extend(next::columns(choices()));
    }
    let legend = format!(
        "The left tail is a long position's, the right a short one's.{}",
        next::legend(choices())
    );
    Table::new("At a glance", columns, legend)
}

fn record(row: &Row<'_>) -> Option<String> {
    let forecasts = row.forecasts()?;
    Some(format!(
        "{} had {} in {}, where a correct model has {:.1} on average.",
        row.model,
        count(forecasts.exceptions(), "exception"),
        count(forecasts.days(), "forecast"),
        forecasts.expected_exceptions(),
    ))
}

fn objections(row: &Row<'_>, group: &Group) -> Option<String> {
    let rule = group.rule();
    let rejects = |key: &&str| {
        row.outcome(key).is_some_and(|it| match it.best_p_value() {
            Some(_) => it.rejects(rule.significance),
            None => it.zone() == Some(Zone::Red),
        })
    };
    let (kind, tests) = match row.entry?.status() {
        Status::Failed => ("Required", rule.required.len()),
        Status::Passed => ("Further", usize::MAX),
        _ => return None,
    };
    let tests = list(test_keys(group).take(tests).filter(rejects).map(test_name));
    (!tests.is_empty()).then(|| format!("{kind} tests reject it: {tests}."))
}

fn outlook(row: &Row<'_>) -> Option<String> {
    let after = row.date.map(|date| format!(" after {date}"));
    let next = format!("the next {}{}", row.span(), after.unwrap_or_default());
    let Ok(risk) = row.run?.next_risk() else {
        return Some(format!("It has no forecast for {next}."));
    };
    let run = row.run?;
    let shown = |value: f64, error: Option<f64>| match error {
        Some(error) => within(value, error),
        None => figure(value),
    };
    let (var_error, es_error) = run.next_errors().unzip();
    let es = risk
        .es()
        .map_or("undefined".into(), |es| shown(es, es_error.flatten()));
    let mut sentence = format!(
        "For {next} its VaR is {} and its ES is {es}",
        shown(risk.var(), var_error)
    );
    if var_error.is_some() {
        sentence += ", with the standard errors of simulation";
    }
    let caveats = run
        .next_caveats()
        .iter()
        .filter(|&one| one != Caveat::UndefinedShortfall);
    let caveats = list(caveats.map(|caveat| caveat.to_string()));
    let but = if caveats.is_empty() { "" } else { ", but " };
    Some(format!("{sentence}{but}{caveats}."))
}

fn account(row: &Row<'_>) -> Option<String> {
    Some(format!("That is {}.", row.run?.next_account()?))
}

fn reservations(row: &Row<'_>) -> Option<String> {
    let is_troubled = row.run.is_some_and(|run| {
        let has_caveats = run.caveats().next().is_some() || !run.next_caveats().is_empty();
        has_caveats || run.missing() > 0 || !run.failed_fits().is_empty()
    });
    let sentence = "There are warnings about its forecasts: see below.";
    (is_troubled || !row.warnings().is_empty()).then(|| sentence.into())
}

/// How the other models fared.
fn field(verdict: &Verdict, models: usize) -> Vec<String> {
    let mut facts = Vec::new();
    match verdict.passed.len() {
        0 => {}
        passed if passed == models => facts.push(format!("All {models} models pass.")),
        1 => facts.push(format!(
            "Of {models} models, only {} passes.",
            verdict.passed[0]
        )),
        passed => facts.push(format!(
            "Of {models} models, {passed} pass: {}.",
            list(&verdict.passed)
        )),
    }
    facts.extend(verdict.least_loss.as_ref().map(|best| {
        let peers = verdict.confidence_set.iter().filter(|&name| name != best);
        match peers.clone().count() {
            0 => format!("{best} has the least loss, and no other is in the confidence set."),
            peers if peers + 1 == models => {
                format!("{best} has the least loss, but no model is clearly worse.")
            }
            _ => format!(
                "{best} has the least loss; {} cannot be told from it.",
                list(peers)
            ),
        }
    }));
    facts
}
