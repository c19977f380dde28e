//! What a reader must not miss.

use var_backtest::Forecasts;
use var_returns::Notice;

use crate::Report;
use crate::gather::gather;
use crate::report::section::{Row, Section};
use crate::text::{list, test_name};

impl Report {
    /// Every finding, failed fit, missing forecast, caveat, likely mistake in the input and added
    /// notice.
    pub fn notices(&self) -> Vec<Notice> {
        let mut notices = Vec::from_iter(self.study.iter().flat_map(|one| one.notices()));
        let findings = self.all_findings().into_iter().map(Notice::from);
        notices.extend(Vec::from_iter(
            findings.filter(|one| !notices.contains(one)),
        ));
        let sections = self.sections();
        let of_section = |section: &Section<'_>| {
            let title = section.title();
            let found = suspicions(section).into_iter();
            found.map(move |notice| (notice, title.clone()))
        };
        for (notice, titles) in gather(sections.iter().flat_map(of_section)) {
            if titles.len() == sections.len() {
                notices.push(notice);
            } else {
                notices.extend(titles.iter().map(|title| notice.clone().about(title)));
            }
        }
        notices.extend(self.added.iter().cloned());
        notices
    }

    /// The sentences of the notices that are not quiet.
    pub fn warnings(&self) -> Vec<String> {
        Notice::warnings(&self.notices())
    }
}

/// The likely mistakes in the forecasts.
pub(super) fn suspicions(section: &Section<'_>) -> Vec<Notice> {
    let of_row =
        |row: &Row<'_>| Vec::from_iter(row.forecasts().into_iter().flat_map(Forecasts::warnings));
    let each = once_each(section, of_row).into_iter();
    each.map(|(warning, models)| Notice::from(warning).about(models))
        .collect()
}

/// Why tests did not apply, and why models were not ranked.
pub(super) fn omissions(section: &Section<'_>) -> Vec<String> {
    let each = once_each(section, |row| {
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
    });
    let sentence = |(remark, models): (String, String)| format!("{models}: {remark}");
    each.into_iter().map(sentence).collect()
}

/// Each distinct remark once, with the models that it is about.
fn once_each<'a, T: PartialEq>(
    section: &Section<'a>,
    remarks: impl Fn(&Row<'a>) -> Vec<T>,
) -> Vec<(T, String)> {
    let of_row = |row: &Row<'a>| {
        let model = row.model;
        remarks(row).into_iter().map(move |remark| (remark, model))
    };
    let named = |(remark, models): (T, Vec<&str>)| match models.len() {
        count if count > 1 && count == section.rows.len() => (remark, "all models".into()),
        _ => (remark, list(models)),
    };
    let remarks = gather(section.rows.iter().flat_map(of_row));
    remarks.into_iter().map(named).collect()
}
