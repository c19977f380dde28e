//! What a survey says: two tables for each risk measure, then the warnings.

use var_returns::{Notice, Severity};

use super::heat::{Heat, Tally};
use super::{Survey, no_study};
use crate::Report;
use crate::document::{Block, Cell, Column, Document, Table, Tone};
use crate::report::document::tables::result;
use crate::report::document::{next, scope};
use crate::report::section::{Row, Section};
use crate::text::list;

pub(super) fn of(survey: &Survey) -> Document {
    let mut blocks = Vec::new();
    for heat in Heat::all_of(survey) {
        blocks.extend([
            Block::heading(&heat.title),
            Block::Table(subjects(&heat, survey)),
            Block::Table(models(&heat.tallies())),
        ]);
    }
    blocks.extend(Block::of_notices(&notices(survey)));
    Document {
        title: survey.title.clone(),
        scope: common_scope(survey),
        blocks,
    }
}

fn common_scope(survey: &Survey) -> String {
    let mut scopes: Vec<String> = survey.reports().map(|(_, one)| scope(one, "")).collect();
    scopes.dedup();
    match &scopes[..] {
        [common] => common.clone(),
        _ => "VaR and ES are positive for a loss, in the unit of each series.".into(),
    }
}

/// Every failure, and all that may make a figure wrong. The cautions on single models would bury
/// those, so they are only named.
fn notices(survey: &Survey) -> Vec<Notice> {
    let mut notices = Vec::from_iter(survey.failures().map(no_study));
    let mut with_more = Vec::new();
    for (name, report) in survey.reports() {
        let all = report.notices().into_iter().filter(|it| !it.is_quiet());
        let is_shown = |it: &Notice| it.severity() == Severity::Warning || it.code() == "stopped";
        let (shown, others): (Vec<_>, Vec<_>) = all.partition(is_shown);
        notices.extend(shown.into_iter().map(|notice| notice.about(name)));
        with_more.extend((!others.is_empty()).then_some(name));
    }
    notices.extend((!with_more.is_empty()).then(|| {
        let names = list(with_more);
        let message =
            format!("the JSON, or a study of one series alone, gives further notes on {names}");
        Notice::new(Severity::Caution, "further_notes", message)
    }));
    notices
}

fn subjects(heat: &Heat<'_>, survey: &Survey) -> Table {
    let sections = || heat.sections.iter().map(|(_, section)| section);
    let featured = || sections().map(Section::featured);
    let cells = |of: fn(&Row<'_>) -> Option<Cell>| featured().map(move |row| of(row?));
    let names = heat.sections.iter().map(|(name, _)| Some(Cell::new(name)));
    let passing = sections().map(|one| Some(Cell::new(one.passing())));
    let exceptions = |row: &Row<'_>| {
        let all = row.forecasts()?;
        Some(Cell::new(format!(
            "{} ({:.1})",
            all.exceptions(),
            all.expected_exceptions()
        )))
    };
    let mut columns = vec![
        Column::words("series", names),
        Column::words("model", cells(|row| Some(Cell::new(row.model)))),
        Column::words("result", cells(|row| Some(result(row)))),
        Column::new("pass", passing),
        Column::new("exceptions (expected)", cells(exceptions)),
    ];
    columns.extend(next::columns(featured()));
    if featured().flatten().any(|row| row.date.is_some()) {
        columns.push(Column::new("after", cells(|row| row.date.map(Cell::new))));
    }
    let doubts = heat.sections.iter().map(|(name, section)| {
        let report = survey.reports().find(|(other, _)| other == name);
        doubt(report?.1, section)
    });
    if doubts.clone().any(|doubt| doubt.is_some()) {
        columns.push(Column::words("see", doubts));
    }
    let legend = format!(
        "The model is the recommended one, or else the one with the least loss. Pass counts the \
         models that pass the required tests.{}",
        next::legend(featured())
    );
    Table::new("By series", columns, legend)
}

/// The gravest reason to doubt a row's figures.
fn doubt(report: &Report, section: &Section<'_>) -> Option<Cell> {
    let reason = if report.all_findings().is_empty() {
        let run = section.featured()?.run?;
        (!run.next_caveats().is_empty()).then_some("caveat")?
    } else {
        "data"
    };
    Some(Cell::toned(reason, Tone::Doubtful))
}

fn models(tallies: &[Tally<'_>]) -> Table {
    let column = |header, of: fn(&Tally<'_>) -> usize| {
        Column::new(header, tallies.iter().map(|one| Some(Cell::new(of(one)))))
    };
    let names = tallies.iter().map(|one| Some(Cell::new(one.rows[0].model)));
    let columns = vec![
        Column::words("model", names),
        column("series", |one| one.rows.len()),
        column("passes", |one| one.passed()),
        column("recommended", |one| one.recommended()),
        column("set aside", |one| one.set_aside()),
        Column::figures("relative loss", tallies.iter().map(|one| one.relative_loss)),
    ];
    let legend = "Relative loss is the quantile loss over the least of any model on that series, \
                  as a geometric mean over the series on which the model is not set aside.";
    Table::new("By model", columns, legend)
}
