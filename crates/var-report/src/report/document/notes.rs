//! What a reader must not miss.

use crate::Report;
use crate::gather::gather;
use crate::report::section::{Row, Section};
use crate::text::{list, test_name};

impl Report {
    /// Every finding, failed fit, missing forecast, caveat, likely mistake in the input and added note, as
    /// the sentences that the report shows.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings: Vec<String> = self.study.iter().flat_map(|one| one.notes()).collect();
        let findings = self.all_findings().into_iter().map(ToString::to_string);
        let more: Vec<String> = findings.filter(|one| !warnings.contains(one)).collect();
        warnings.extend(more);
        let sections = self.sections();
        let of_section = |section: &Section<'_>| {
            let title = section.title();
            let found = suspicions(section).into_iter();
            found.map(move |warning| (warning, title.clone()))
        };
        for (warning, titles) in gather(sections.iter().flat_map(of_section)) {
            if titles.len() == sections.len() {
                warnings.push(warning);
            } else {
                warnings.extend(titles.iter().map(|title| format!("{title}: {warning}")));
            }
        }
        warnings.extend(self.notes.iter().cloned());
        warnings
    }
}

/// The likely mistakes in the forecasts.
pub(super) fn suspicions(section: &Section<'_>) -> Vec<String> {
    once_each(section, Row::warnings)
}

/// Why tests did not apply, and why models were not ranked.
pub(super) fn omissions(section: &Section<'_>) -> Vec<String> {
    once_each(section, |row| {
        let Some(entry) = row.entry else {
            return vec!["not tested: there are no forecasts".into()];
        };
        let results = entry.scores().results();
        let reasons =
            gather(results.filter_map(|(key, result)| Some((result.err()?, test_name(key)))));
        let skipped = reasons.into_iter();
        let skipped =
            skipped.map(|(reason, tests)| format!("no result from {}: {reason}", list(tests)));
        let unranked = entry.standing().err().filter(|_| section.rows.len() > 1);
        let unranked = unranked.map(|reason| format!("not ranked: {reason}"));
        skipped.chain(unranked).collect()
    })
}

/// Each distinct remark once, after the models that it is about.
fn once_each<'a>(section: &Section<'a>, remarks: impl Fn(&Row<'a>) -> Vec<String>) -> Vec<String> {
    let of_row = |row: &Row<'a>| {
        let model = row.model;
        remarks(row).into_iter().map(move |remark| (remark, model))
    };
    let sentence = |(remark, models): (String, Vec<&str>)| match models.len() {
        count if count > 1 && count == section.rows.len() => format!("all models: {remark}"),
        _ => format!("{}: {remark}", list(models)),
    };
    let remarks = gather(section.rows.iter().flat_map(of_row));
    remarks.into_iter().map(sentence).collect()
}
