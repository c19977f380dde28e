//! The subjects of a survey, regrouped by risk measure and by model.

use super::Survey;
use crate::gather::gather;
use crate::report::section::{Row, Section};

/// One risk measure, and the section that each subject has on it.
pub(super) struct Heat<'a> {
    pub(super) title: String,
    pub(super) sections: Vec<(&'a str, Section<'a>)>,
}

/// How one model fared over the subjects of a [`Heat`].
pub(super) struct Tally<'a> {
    /// Its row for each of them.
    pub(super) rows: Vec<Row<'a>>,
    /// The geometric mean of its quantile loss over the least of any model, where it is ranked.
    pub(super) relative_loss: Option<f64>,
}

impl<'a> Heat<'a> {
    pub(super) fn all_of(survey: &'a Survey) -> Vec<Self> {
        let sections = survey.reports().flat_map(|(name, report)| {
            let sections = report.sections().into_iter();
            sections.map(move |section| (section.title(), (name, section)))
        });
        let heats = gather(sections).into_iter();
        heats
            .map(|(title, sections)| Self { title, sections })
            .collect()
    }

    pub(super) fn tallies(&self) -> Vec<Tally<'a>> {
        let loss = |row: &Row<'_>| row.standing()?.quantile_loss.filter(|&loss| loss > 0.0);
        let rows = self.sections.iter().flat_map(|(_, section)| {
            let least = section
                .rows
                .iter()
                .filter_map(loss)
                .fold(f64::INFINITY, f64::min);
            let rows = section.rows.iter();
            rows.map(move |row| (row.model, (*row, loss(row).map(|loss| (loss / least).ln()))))
        });
        let tally = |(_, rows): (_, Vec<(Row<'a>, Option<f64>)>)| {
            let logs: Vec<f64> = rows.iter().filter_map(|(_, log)| *log).collect();
            Tally {
                rows: rows.into_iter().map(|(row, _)| row).collect(),
                relative_loss: (!logs.is_empty())
                    .then(|| (logs.iter().sum::<f64>() / logs.len() as f64).exp()),
            }
        };
        gather(rows).into_iter().map(tally).collect()
    }
}

impl Tally<'_> {
    pub(super) fn passed(&self) -> usize {
        self.rows
            .iter()
            .filter(|row| row.status_key() == "passed")
            .count()
    }

    pub(super) fn recommended(&self) -> usize {
        self.rows.iter().filter(|row| row.is_recommended()).count()
    }

    pub(super) fn chosen(&self) -> usize {
        self.rows.iter().filter(|row| row.is_chosen()).count()
    }

    pub(super) fn set_aside(&self) -> usize {
        self.rows.iter().filter(|row| row.flaw().is_some()).count()
    }
}
