//! The sentences that stand beside a book's figures.

use var_backtest::Status;

use super::author::Author;
use crate::book::{RiskResult, TrackRecord};
use crate::gather::distinct;
use crate::text::{count, list, test_name};

/// A loss of this many times its VaR is told beside a track record, whose tests only count it.
const TOLD_MULTIPLE: f64 = 8.0;

pub(super) fn failed_tests(record: &TrackRecord) -> String {
    list(record.failed_tests.iter().map(|key| test_name(key)))
}

/// A sentence to add, with its leading space, or nothing.
pub(super) fn worst_loss(record: &TrackRecord) -> String {
    match record.worst_multiple >= TOLD_MULTIPLE {
        true => format!(" One loss was {:.0} times its VaR.", record.worst_multiple),
        false => String::new(),
    }
}

impl Author<'_> {
    pub(super) fn breaches(&self) -> Vec<String> {
        let breach = |result: &RiskResult| {
            let limit = result.desk.limit?;
            let var = result.risk.var();
            let label = self.report.label(result);
            let excess = self.money(var - limit);
            (var > limit).then(|| {
                format!(
                    "LIMIT BREACHED: {label} is {excess} over the limit of {}.",
                    self.money(limit)
                )
            })
        };
        self.report.results().iter().filter_map(breach).collect()
    }

    pub(super) fn records(&self) -> impl Iterator<Item = String> {
        self.report.track_records().iter().map(|it| self.record(it))
    }

    pub(super) fn theta(&self) -> Option<String> {
        let ageing = self.report.results().iter().filter(|it| it.theta != 0.0);
        let each = distinct(ageing.map(|it| {
            format!(
                "{} in {}",
                self.amount(it.theta),
                count(it.horizon, self.noun)
            )
        }));
        (!each.is_empty()).then(|| {
            format!(
                "If nothing moves, the profit is {}. The figures include that.",
                list(each)
            )
        })
    }

    fn record(&self, record: &TrackRecord) -> String {
        let TrackRecord {
            model,
            level,
            exceptions,
            window,
            ..
        } = record;
        let verdict = match record.status {
            Status::Passed => "passes the backtests".into(),
            Status::Failed => format!("FAILS the backtests: {}", failed_tests(record)),
            Status::Untested => "too few to test".into(),
            _ => "but some forecasts were missing or explosive".into(),
        };
        let shorter = (*window < self.report.figures.observations)
            .then(|| format!(", on windows of {window}"));
        format!(
            "Track record of {model} at {level}, 1-{}: {} in the last {}{} ({:.1} expected), {verdict}.{}",
            self.noun,
            count(*exceptions, "exception"),
            count(record.forecasts, self.noun),
            shorter.unwrap_or_default(),
            record.expected(),
            worst_loss(record),
        )
    }

    /// What each combination did, said once unless it differs by horizon.
    pub(super) fn members(&self) -> Vec<String> {
        let (mut said, mut sentences) = (Vec::new(), Vec::new());
        for result in self.report.results() {
            let (model, Some(account)) = (&result.model, result.forecast.account()) else {
                continue;
            };
            if said.contains(&(model, account.clone())) {
                continue;
            }
            let lead = match said.iter().any(|(other, _)| *other == model) {
                true => format!("Over {}, ", count(result.horizon, self.noun)),
                false => String::new(),
            };
            sentences.push(format!("{lead}{model} is {account}."));
            said.push((model, account));
        }
        sentences
    }
}
