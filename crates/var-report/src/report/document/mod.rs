//! What a report says: the verdicts, the warnings, then the evidence for each verdict.

mod gallery;
mod guide;
pub(crate) mod next;
mod notes;
mod supervision;
pub(crate) mod tables;
pub(super) mod verdict;

use var_backtest::{Comparison, Entry, Forecasts};
use var_returns::Notice;

use super::Report;
use super::section::{Row, Section};
use crate::document::{Block, Document, Figure, Fold, Ruling, Term};
use crate::text::{count, test_name};
use crate::{ReportError, render};
use gallery::{Figures, Gallery};

pub(super) fn screen(report: &Report) -> Document {
    let sections = report.sections();
    let mut notices = report.notices();
    notices.retain(|notice| !notice.is_quiet());
    body(report, &sections, &notices, Gallery::empty(sections.len()))
}

/// The same with as many plots as there is room for, and a guide to reading it.
pub(super) fn page(report: &Report) -> Result<Document, ReportError> {
    let sections = report.sections();
    let added = report.plots.iter().map(Figure::scrolling);
    let added: Vec<Figure> = added.collect::<Result<_, _>>()?;
    let with = |gallery: Gallery| {
        let mut page = body(report, &sections, &report.notices(), gallery);
        if !added.is_empty() {
            page.blocks.push(Block::heading("Further plots"));
            page.blocks.extend(added.iter().cloned().map(Block::Figure));
        }
        let group = sections.iter().find_map(|section| section.group);
        page.blocks.extend(group.into_iter().flat_map(guide::of));
        page
    };
    let bare = render::html(&with(Gallery::empty(sections.len())));
    let room = Report::HTML_BUDGET.saturating_sub(bare.len());
    let study = report.study.as_ref();
    let paths = study.map_or(&[][..], |study| study.parameter_paths());
    let gallery = Gallery::new(&sections, paths, report.unit.as_deref(), room)?;
    Ok(with(gallery))
}

fn body(
    report: &Report,
    sections: &[Section<'_>],
    notices: &[Notice],
    gallery: Gallery,
) -> Document {
    let findings = report.all_findings().len();
    let mut blocks = verdicts(sections, findings);
    blocks.extend(Block::of_notices(notices));
    for (index, (section, figures)) in sections.iter().zip(gallery.figures).enumerate() {
        blocks.push(Block::Heading {
            text: section.title(),
            anchor: Some(anchor(index)),
        });
        blocks.extend(evidence(section, figures));
    }
    for (name, part) in report.comparison.periods() {
        blocks.extend(sub_period(name, part, findings));
    }
    if !gallery.parameters.is_empty() {
        blocks.push(Block::heading("Parameters through the study"));
        blocks.push(Block::Folds {
            caption: None,
            folds: gallery.parameters,
        });
    }
    if !gallery.is_complete {
        let apology = "Some plots are left out to keep this file small.";
        blocks.push(Block::Footnote(apology.into()));
    }
    Document {
        title: report.title.clone(),
        scope: scope(report, &span(&report.comparison).unwrap_or_default()),
        blocks,
    }
}

fn anchor(section: usize) -> String {
    format!("evidence-{section}")
}

fn verdicts(sections: &[Section<'_>], findings: usize) -> Vec<Block> {
    let has_several = sections.len() > 1;
    let ruling = |(index, section)| Ruling {
        evidence: has_several.then(|| anchor(index)),
        ..verdict::ruling(section, findings)
    };
    let mut blocks = vec![Block::heading("Verdict")];
    blocks.extend(has_several.then(|| Block::Table(verdict::overview(sections))));
    blocks.extend(sections.iter().enumerate().map(ruling).map(Block::Ruling));
    blocks
}

fn evidence(section: &Section<'_>, figures: Figures) -> Vec<Block> {
    let of_featured = [figures.exceptions, figures.course, figures.latest];
    let of_all = figures.rivals.into_iter().chain(figures.timeline);
    let mut blocks = vec![Block::Table(tables::summary(section))];
    blocks.extend(of_featured.into_iter().flatten().map(Block::Figure));
    blocks.extend(details(section));
    blocks.push(Block::Notes(notes::omissions(section)));
    blocks.extend(of_all.map(Block::Figure));
    blocks.extend(section.group.map(|_| each_model(section, figures.models)));
    blocks
}

/// The tables that follow the summary.
fn details(section: &Section<'_>) -> impl Iterator<Item = Block> {
    let of_tests = |group| {
        [
            tables::required_tests(section, group),
            tables::further_tests(section, group),
            tables::ranking(section, group),
            supervision::of(section),
        ]
    };
    let mut all = vec![tables::in_money(section)];
    all.extend(section.group.into_iter().flat_map(of_tests));
    all.into_iter().flatten().map(Block::Table)
}

/// Every outcome in full, folded away.
fn each_model(section: &Section<'_>, figures: Vec<Option<Figure>>) -> Block {
    let mut figures = figures.into_iter();
    let fold = |row: &Row<'_>| {
        let figure = figures.next().flatten().map(Block::Figure);
        Some(Fold {
            summary: row.model.into(),
            is_open: section.rows.len() == 1,
            blocks: figure.into_iter().chain([outcomes(row.entry?)]).collect(),
        })
    };
    Block::Folds {
        caption: Some("Every result in full".into()),
        folds: section.rows.iter().filter_map(fold).collect(),
    }
}

fn outcomes(entry: &Entry) -> Block {
    let terms = entry.scores().results().map(|(key, result)| Term {
        name: test_name(key),
        meaning: match result {
            Ok(outcome) => outcome.to_string().replace('_', " "),
            Err(reason) => reason.to_string(),
        },
    });
    Block::Glossary(terms.collect())
}

fn sub_period(name: &str, comparison: &Comparison, findings: usize) -> Vec<Block> {
    let mut blocks = Vec::new();
    for section in &Section::all_of(comparison) {
        blocks.extend([
            Block::heading(format!("Sub-period {name}: {}", section.title())),
            Block::Ruling(Ruling {
                title: format!("Verdict{}", span(comparison).unwrap_or_default()),
                ..verdict::ruling(section, findings)
            }),
            Block::Table(tables::summary(section)),
        ]);
        blocks.extend(details(section));
        let notes = [
            notes::omissions(section),
            Notice::warnings(&notes::suspicions(section)),
        ];
        blocks.push(Block::Notes(notes.concat()));
    }
    blocks
}

/// ` from 2001-01-02 to 2004-12-31`, if the forecasts have dates.
fn span(comparison: &Comparison) -> Option<String> {
    let forecasts = comparison.entries().into_iter().map(Entry::forecasts);
    let dates = forecasts.filter_map(Forecasts::dates);
    let first = dates.clone().filter_map(<[_]>::first).min()?;
    let last = dates.filter_map(<[_]>::last).max()?;
    Some(format!(" from {first} to {last}"))
}

pub(crate) fn scope(report: &Report, span: &str) -> String {
    let origin = report.study.as_ref().map_or_else(
        || "supplied".into(),
        |study| {
            let window = match study.is_expanding() {
                true => "an expanding window of at least",
                false => "a moving window of",
            };
            let noun = study.period().noun();
            let refit = match study.refit() {
                1 => noun.into(),
                steps => count(steps, noun),
            };
            let days = count(study.window(), noun);
            format!("made on {window} {days}, refitted every {refit}")
        },
    );
    let unit = report.unit.as_deref().unwrap_or("the unit of the returns");
    let money = report
        .money
        .as_ref()
        .map(|money| format!(" Amounts in money are on {}.", money.value));
    let money = money.unwrap_or_default();
    format!(
        "The forecasts{span} were {origin}. VaR and ES are positive for a loss, in {unit}.{money}"
    )
}
