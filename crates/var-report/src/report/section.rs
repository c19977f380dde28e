//! The rows of a report, which join what a study recorded to what the comparison found.

use var_backtest::{
    Comparison, Entry, Flaw, Forecasts, Group, Outcome, Standing, Status, StudyRow, Verdict,
};
use var_returns::{Date, Finding, Level, Period, Risk, Tail};

use super::Report;
use crate::gather::gather;
use crate::text::{count, measure};

/// One model at one level, horizon and tail.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Row<'a> {
    pub(crate) model: &'a str,
    /// The name of its series.
    pub(crate) subject: Option<&'a str>,
    pub(crate) level: Level,
    pub(crate) horizon: usize,
    pub(crate) tail: Tail,
    pub(crate) period: Period,
    /// That of the last price, on which the next forecast rests.
    pub(crate) date: Option<Date>,
    /// The next VaR and ES on the position's value, if a value was given.
    pub(crate) money: Option<Risk>,
    /// Absent for forecasts made elsewhere, and in sub-periods.
    pub(crate) run: Option<&'a StudyRow>,
    /// Absent if the model gave no forecast at all.
    pub(crate) entry: Option<&'a Entry>,
    /// That of its entry's group.
    pub(crate) verdict: Option<&'a Verdict>,
}

impl<'a> Row<'a> {
    pub(crate) fn all_of(comparison: &'a Comparison) -> Vec<Self> {
        let sections = Section::all_of(comparison).into_iter();
        let mut rows = Vec::from_iter(sections.flat_map(|section| section.rows));
        rows.sort_by_key(|row| row.entry.map(Entry::index));
        rows
    }

    fn of(entry: &'a Entry, group: &'a Group) -> Self {
        let forecasts = entry.forecasts();
        Self {
            model: entry.name(),
            level: forecasts.level(),
            horizon: forecasts.horizon(),
            tail: forecasts.tail(),
            period: forecasts.period(),
            subject: None,
            date: None,
            money: None,
            run: None,
            entry: Some(entry),
            verdict: Some(group.verdict()),
        }
    }

    pub(crate) fn forecasts(&self) -> Option<&'a Forecasts> {
        self.entry.map(Entry::forecasts)
    }

    pub(crate) fn standing(&self) -> Option<&'a Standing> {
        self.entry?.standing().ok()
    }

    pub(crate) fn outcome(&self, test: &str) -> Option<&'a Outcome> {
        self.entry?.scores().outcome(test)
    }

    pub(crate) fn next_risk(&self) -> Option<Risk> {
        self.run?.next_risk().ok()
    }

    pub(crate) fn flaw(&self) -> Option<Flaw> {
        self.forecasts()?.flaw()
    }

    /// `day` or `10 weeks`.
    pub(crate) fn span(&self) -> String {
        match self.horizon {
            1 => self.period.noun().into(),
            steps => count(steps, self.period.noun()),
        }
    }

    pub(crate) fn is_chosen(&self) -> bool {
        self.entry.is_some_and(Entry::is_chosen)
    }

    pub(crate) fn is_recommended(&self) -> bool {
        let recommended = self.verdict.and_then(|it| it.recommended.as_deref());
        recommended.is_some() && recommended == self.entry.map(Entry::name)
    }

    /// The status as JSON and CSV spell it.
    pub(crate) fn status_key(&self) -> &'static str {
        match self.entry.map(Entry::status) {
            None => "no_forecasts",
            Some(Status::Passed) => "passed",
            Some(Status::Failed) => "failed",
            Some(Status::SetAside) => "set_aside",
            Some(_) => "untested",
        }
    }

    /// The likely mistakes in the forecasts.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let warnings = self.forecasts().into_iter().flat_map(Forecasts::warnings);
        warnings.map(|warning| warning.to_string()).collect()
    }

    fn measure(&self) -> (Level, usize, Tail) {
        (self.level, self.horizon, self.tail)
    }
}

/// The rows of one level, horizon and tail. There is at least one.
#[derive(Debug)]
pub(crate) struct Section<'a> {
    /// Absent if no model gave a forecast.
    pub(crate) group: Option<&'a Group>,
    pub(crate) rows: Vec<Row<'a>>,
}

impl<'a> Section<'a> {
    pub(crate) fn all_of(comparison: &'a Comparison) -> Vec<Self> {
        let section = |group: &'a Group| Self {
            group: Some(group),
            rows: group
                .entries()
                .iter()
                .map(|it| Row::of(it, group))
                .collect(),
        };
        comparison.groups().iter().map(section).collect()
    }

    pub(crate) fn title(&self) -> String {
        let (level, horizon, tail) = self.rows[0].measure();
        let untested = || measure(level, horizon, self.rows[0].period, tail);
        self.group.map_or_else(untested, Group::title)
    }

    /// `2 of 5`.
    pub(crate) fn passing(&self) -> String {
        let passed = self.group.map_or(0, |group| group.verdict().passed.len());
        format!("{passed} of {}", self.rows.len())
    }

    /// The model that the verdict is about: the recommended one, its choice, or else the one with
    /// the least loss.
    pub(crate) fn featured(&self) -> Option<&Row<'a>> {
        let order = |row: &&Row<'_>| {
            let rank = row.standing().map_or(usize::MAX, |standing| standing.rank);
            let is_named = [row.is_recommended(), row.is_chosen()];
            (is_named.map(|it| !it), row.flaw().is_some(), rank)
        };
        let tested = self.rows.iter().filter(|row| row.entry.is_some());
        tested.min_by_key(order)
    }
}

impl Report {
    /// Every row, in the order given.
    pub(crate) fn rows(&self) -> Vec<Row<'_>> {
        let Some(study) = &self.study else {
            let subject = self.subject.as_deref();
            let rows = Row::all_of(&self.comparison).into_iter();
            return rows.map(|row| Row { subject, ..row }).collect();
        };
        let mut tested = Row::all_of(&self.comparison).into_iter();
        let rows = study.rows().iter().enumerate().map(|(at, run)| {
            let own = run.forecasts().and_then(|_| tested.next());
            Row {
                model: run.model(),
                level: run.level(),
                horizon: run.horizon(),
                tail: run.tail(),
                subject: self.subject.as_deref().or(study.series()),
                period: study.period(),
                date: study.last_date(),
                money: self.money.as_ref().and_then(|money| money.risks[at]),
                run: Some(run),
                entry: own.and_then(|it| it.entry),
                verdict: own.and_then(|it| it.verdict),
            }
        });
        rows.collect()
    }

    /// The date of a study's last price, or of the last return tested.
    pub(crate) fn last_date(&self) -> Option<Date> {
        match &self.study {
            Some(study) => study.last_date(),
            None => self
                .rows()
                .iter()
                .filter_map(|row| row.forecasts()?.dates()?.last().copied())
                .max(),
        }
    }

    /// The findings on the data: the study's, then the others that the report was given.
    pub(crate) fn all_findings(&self) -> Vec<&Finding> {
        let own = self
            .study
            .as_ref()
            .map_or(&[][..], |study| study.findings());
        let more = self
            .findings
            .iter()
            .filter(|finding| !own.contains(finding));
        own.iter().chain(more).collect()
    }

    pub(crate) fn sections(&self) -> Vec<Section<'_>> {
        if self.study.is_none() {
            return Section::all_of(&self.comparison);
        }
        let groups = self.comparison.groups().iter();
        let sections = gather(self.rows().into_iter().map(|row| (row.measure(), row)));
        let section = |(measure, rows)| Section {
            group: (groups.clone()).find(|one| (one.level(), one.horizon(), one.tail()) == measure),
            rows,
        };
        sections.into_iter().map(section).collect()
    }
}
