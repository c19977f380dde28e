//! A report as JSON.

use serde::{Serialize, Serializer};
use serde_json::{Value, json};
use var_backtest::{Basis, Detail, Inapplicable, Outcome, Preference, Study};
use var_returns::{Date, Finding, Notice};

use super::document::verdict::ruling;
use super::section::{Row, Section};
use super::{Report, record};
use crate::export::Object;

#[derive(Serialize)]
struct Whole<'a> {
    title: &'a str,
    unit: Option<&'a str>,
    date: Option<String>,
    period: &'a str,
    study: Option<Value>,
    warnings: Vec<String>,
    notices: Vec<Notice>,
    findings: &'a [&'a Finding],
    #[serde(flatten)]
    results: Results<'a>,
    periods: Vec<Period<'a>>,
}

#[derive(Serialize)]
struct Period<'a> {
    name: &'a str,
    #[serde(flatten)]
    results: Results<'a>,
}

#[derive(Serialize)]
struct Results<'a> {
    verdicts: Vec<Object<'a>>,
    results: Vec<ResultRow<'a>>,
}

#[derive(Serialize)]
struct ResultRow<'a> {
    #[serde(flatten)]
    fields: Object<'a>,
    tests: Object<'a, Test<'a>>,
    warnings: Vec<String>,
    fit_failures: Vec<Value>,
    gaps: Vec<Value>,
}

#[derive(Serialize)]
struct Test<'a> {
    statistic: Option<f64>,
    p_value: Option<f64>,
    exact_p_value: Option<f64>,
    replications: Option<usize>,
    details: Object<'a>,
    not_applicable: Option<String>,
}

/// The content of [`Report::json`]. It is for reading, not for loading again.
impl Serialize for Report {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let rows = self.rows();
        let findings = self.all_findings();
        let periods = self.comparison.periods().map(|(name, part)| Period {
            name,
            results: Results::new(&Section::all_of(part), &Row::all_of(part), findings.len()),
        });
        let whole = Whole {
            title: &self.title,
            unit: self.unit.as_deref(),
            date: self.last_date().map(|date| date.to_string()),
            period: rows[0].period.name(),
            findings: &findings,
            study: self.study.as_ref().map(settings),
            warnings: self.warnings(),
            notices: self.notices(),
            results: Results::new(&self.sections(), &rows, findings.len()),
            periods: periods.collect(),
        };
        whole.serialize(serializer)
    }
}

fn settings(study: &Study) -> Value {
    json!({
        "series": study.series(),
        "window": study.window(),
        "expanding": study.is_expanding(),
        "refit": study.refit(),
        "seed": study.seed(),
        "complete": study.is_complete(),
    })
}

impl<'a> Results<'a> {
    fn new(sections: &[Section<'a>], rows: &[Row<'a>], findings: usize) -> Self {
        Self {
            verdicts: sections.iter().map(|one| verdict(one, findings)).collect(),
            results: rows.iter().map(ResultRow::new).collect(),
        }
    }
}

fn verdict(section: &Section<'_>, findings: usize) -> Object<'static> {
    let verdict = section.group.map(|group| group.verdict());
    let ruling = ruling(section, findings);
    let basis = match verdict.map(|verdict| verdict.basis) {
        None => "no_forecasts",
        Some(Basis::LeastCapital) => "least_capital",
        Some(Basis::OnlyModel) => "only_model",
        Some(Basis::LeastLoss) => "least_loss",
        Some(Basis::Unranked) => "unranked",
        Some(Basis::NonePassed) => "none_passed",
        Some(Basis::MostAccurate) => "most_accurate",
        Some(Basis::SetAside) => "set_aside",
        Some(_) => "untested",
    };
    let rule = section.group.map(|group| {
        let rule = group.rule();
        json!({
            "required": rule.required,
            "significance": rule.significance,
            "loss": rule.loss.to_string(),
            "confidence": rule.confidence,
            "preference": if rule.preference == Preference::LeastLoss { "least_loss" } else { "least_capital" },
            "common_forecasts": group.common_days(),
        })
    });
    let sentences: Vec<String> = [ruling.lead].into_iter().chain(ruling.facts).collect();
    let [_, measure @ ..] = record::identity(&section.rows[0]);
    let set_aside = verdict.iter().flat_map(|one| &one.set_aside);
    let set_aside =
        set_aside.map(|(model, flaw)| json!({"model": model, "reason": flaw.to_string()}));
    let found = [
        ("recommended", json!(verdict.map(|one| &one.recommended))),
        ("choice", json!(verdict.map(|one| &one.choice))),
        ("basis", json!(basis)),
        ("text", json!(sentences.join(" "))),
        ("passed", json!(verdict.map_or(&[][..], |one| &one.passed))),
        ("least_loss", json!(verdict.map(|one| &one.least_loss))),
        (
            "confidence_set",
            json!(verdict.map_or(&[][..], |one| &one.confidence_set)),
        ),
        ("doubts", json!(verdict.map_or(&[][..], |one| &one.doubts))),
        ("set_aside", set_aside.collect()),
        ("advice", json!(verdict.map_or(&[][..], |one| &one.advice))),
        (
            "findings",
            json!(verdict.map_or(0, |one| one.findings).max(findings)),
        ),
        ("rule", json!(rule)),
    ];
    Object(measure.into_iter().chain(found).collect())
}

impl<'a> ResultRow<'a> {
    fn new(row: &Row<'a>) -> Self {
        let results = row.entry.iter().flat_map(|entry| entry.scores().results());
        let day = |date: Option<Date>| date.map(|date| date.to_string());
        let failures = row.run.iter().flat_map(|run| run.failed_fits());
        let failures = failures.map(
            |fit| json!({"position": fit.position, "date": day(fit.date), "cause": fit.cause}),
        );
        let gaps = row.run.iter().flat_map(|run| run.gaps()).map(|gap| {
            json!({"position": gap.position, "date": day(gap.date), "periods": gap.periods, "cause": gap.cause})
        });
        Self {
            fields: Object(record::fields(row)),
            tests: Object(
                results
                    .map(|(key, result)| (key, Test::new(result)))
                    .collect(),
            ),
            warnings: record::warnings(row),
            fit_failures: failures.collect(),
            gaps: gaps.collect(),
        }
    }
}

impl<'a> Test<'a> {
    fn new(result: Result<&'a Outcome, &Inapplicable>) -> Self {
        let outcome = result.ok();
        let details = outcome.into_iter().flat_map(Outcome::details);
        Self {
            statistic: outcome.and_then(Outcome::statistic),
            p_value: outcome.and_then(Outcome::p_value),
            exact_p_value: outcome.and_then(Outcome::exact_p_value),
            replications: outcome.and_then(Outcome::replications),
            details: Object(details.map(|(key, one)| (key, detail(one))).collect()),
            not_applicable: result.err().map(ToString::to_string),
        }
    }
}

fn detail(detail: &Detail) -> Value {
    match detail {
        Detail::Number(number) => json!(number),
        Detail::Count(count) => json!(count),
        Detail::Interval { lower, upper } => json!({"lower": lower, "upper": upper}),
        Detail::Coefficients(all) => all
            .iter()
            .map(|one| json!({"name": one.name, "value": one.value, "standard_error": one.standard_error}))
            .collect(),
        words => json!(words.to_string()),
    }
}
