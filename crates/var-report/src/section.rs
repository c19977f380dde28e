//! The rows of a report, which join what a study recorded to what the comparison found.

use var_backtest::{Comparison, Entry, Forecasts, Group, Outcome, Standing, Status, StudyRow};
use var_returns::{Level, Risk, Tail};

use crate::Report;
use crate::text::measure;

/// One model at one level, horizon and tail.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Row<'a> {
    pub(crate) model: &'a str,
    pub(crate) level: Level,
    pub(crate) horizon: usize,
    pub(crate) tail: Tail,
    /// Absent for forecasts made elsewhere, and in sub-periods.
    pub(crate) run: Option<&'a StudyRow>,
    /// Absent if the model gave no forecast at all.
    pub(crate) entry: Option<&'a Entry>,
}

impl<'a> Row<'a> {
    pub(crate) fn all_of(comparison: &'a Comparison) -> Vec<Self> {
        comparison.entries().into_iter().map(Self::of).collect()
    }

    fn of(entry: &'a Entry) -> Self {
        let forecasts = entry.forecasts();
        Self {
            model: entry.name(),
            level: forecasts.level(),
            horizon: forecasts.horizon(),
            tail: forecasts.tail(),
            run: None,
            entry: Some(entry),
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

    pub(crate) fn is_chosen(&self) -> bool {
        self.entry.is_some_and(Entry::is_chosen)
    }

    /// The status as JSON and CSV spell it.
    pub(crate) fn status_key(&self) -> &'static str {
        match self.entry.map(Entry::status) {
            None => "no_forecasts",
            Some(Status::Passed) => "passed",
            Some(Status::Failed) => "failed",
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
            rows: group.entries().iter().map(Row::of).collect(),
        };
        comparison.groups().iter().map(section).collect()
    }

    pub(crate) fn title(&self) -> String {
        let (level, horizon, tail) = self.rows[0].measure();
        let untested = || measure(level, horizon, tail);
        self.group.map_or_else(untested, Group::title)
    }

    /// The model that the verdict is about: its choice, or else the one with the least loss.
    pub(crate) fn featured(&self) -> Option<&Row<'a>> {
        let order = |row: &&Row<'_>| {
            let rank = row.standing().map_or(usize::MAX, |standing| standing.rank);
            (!row.is_chosen(), rank)
        };
        let tested = self.rows.iter().filter(|row| row.entry.is_some());
        tested.min_by_key(order)
    }
}

impl Report {
    /// Every row, in the order given.
    pub(crate) fn rows(&self) -> Vec<Row<'_>> {
        let Some(study) = &self.study else {
            return Row::all_of(&self.comparison);
        };
        let mut entries = self.comparison.entries().into_iter();
        let rows = study.rows().iter().map(|run| Row {
            model: run.model(),
            level: run.level(),
            horizon: run.horizon(),
            tail: run.tail(),
            run: Some(run),
            entry: run.forecasts().and_then(|_| entries.next()),
        });
        rows.collect()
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

/// The values under each distinct key, all in order of first appearance.
pub(crate) fn gather<K: PartialEq, V>(pairs: impl IntoIterator<Item = (K, V)>) -> Vec<(K, Vec<V>)> {
    let mut gathered: Vec<(K, Vec<V>)> = Vec::new();
    for (key, value) in pairs {
        let known = gathered.iter().position(|(other, _)| *other == key);
        let place = known.unwrap_or(gathered.len());
        gathered.extend(known.is_none().then(|| (key, Vec::new())));
        gathered[place].1.push(value);
    }
    gathered
}
