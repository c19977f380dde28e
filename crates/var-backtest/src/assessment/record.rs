//! How each model would have done lately on the very thing that it is asked about.

use std::sync::Arc;

use var_quantile::History;
use var_returns::{Date, Level, Notice, PricedBook, Series, Severity};

use super::questions::TESTED;
use super::{Assessment, Questions, Refusal};
use crate::{BacktestError, Candidate, Criteria, Entry, Group, Rolling, Rule, Status, Study};

/// A shorter window than was asked for is used to have this many, down to a window of as many.
const WANTED: usize = 250;
const FEWEST: usize = 100;
const REFIT: usize = 20;

/// A backtest of one model's one-period VaR on today's holdings, refitted every 20 periods.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct TrackRecord {
    /// The model's name.
    pub model: String,
    /// The level.
    pub level: Level,
    /// The date of the first period tested.
    pub from: Option<Date>,
    /// The number of returns that each fit saw, which is less than asked if the history is short.
    pub window: usize,
    /// The number of forecasts.
    pub forecasts: usize,
    /// How many of them the loss exceeded.
    pub exceptions: usize,
    /// Whether the model passes the tests that a study's verdict requires.
    pub status: Status,
    /// The names of those that it fails.
    pub failed_tests: Vec<String>,
    /// The greatest loss as a multiple of its VaR, among those that are above 0. A count of
    /// exceptions does not see it.
    pub worst_multiple: f64,
}

impl TrackRecord {
    /// The mean number of exceptions of a correct model.
    pub fn expected(&self) -> f64 {
        self.level.tail_count(self.forecasts)
    }

    fn of(entry: &Entry, rule: &Rule, window: usize) -> Self {
        let forecasts = entry.forecasts();
        let days = forecasts.losses().zip(forecasts.var());
        let multiples = days
            .filter(|(_, var)| **var > 0.0)
            .map(|(loss, var)| loss / var);
        Self {
            model: entry.name().into(),
            level: forecasts.level(),
            from: forecasts.dates().and_then(<[_]>::first).copied(),
            window,
            forecasts: forecasts.days(),
            exceptions: forecasts.exceptions(),
            status: entry.status(),
            failed_tests: rule.failed_by(entry.scores()),
            worst_multiple: multiples.fold(0.0, f64::max),
        }
    }
}

pub(super) fn add(
    asked: &Questions,
    histories: &[History<'_>],
    all: &mut [Assessment],
) -> Result<(), Refusal> {
    let length = |history: &History<'_>| history.whole().values().len();
    let mut all = all.iter_mut();
    for alike in histories.chunk_by(|a, b| length(a) == length(b)) {
        let returns = length(&alike[0]);
        let window = asked.window.min(returns.saturating_sub(WANTED).max(WANTED));
        let tested = returns.saturating_sub(window).min(TESTED);
        let studies =
            (tested >= FEWEST).then(|| rolling(asked, window, returns - tested).run_each(alike));
        asked.go_on()?;
        let mut studies = studies.into_iter().flatten();
        for one in all.by_ref().take(alike.len()) {
            let added = match studies.next() {
                _ if one.book().is_some_and(is_riskless) => Ok(()),
                Some(study) => study
                    .and_then(|study| one.add_records(&study, window))
                    .map_err(|it| it.to_string()),
                None => Err(format!(
                    "it takes {} returns, and there are {returns}",
                    window + FEWEST
                )),
            };
            let missing = added.err().map(|cause| format!("no track record: {cause}"));
            one.notices.extend(missing.map(no_record));
        }
    }
    Ok(())
}

fn is_riskless(book: &PricedBook) -> bool {
    book.factors().is_empty() || book.snapshot().units().iter().all(|&units| units == 0.0)
}

fn no_record(message: String) -> Notice {
    Notice::new(Severity::Caution, "no_track_record", message)
}

/// Tests start after the study's own window, whatever the candidates' are.
fn rolling(asked: &Questions, window: usize, first_tested: usize) -> Rolling {
    let progress = Arc::clone(&asked.progress);
    let is_stopped = Arc::clone(&asked.is_stopped);
    let mut rolling = Rolling::window(first_tested)
        .without_distributions()
        .refit(REFIT)
        .levels(asked.levels.clone())
        .seed(asked.seed)
        .progress(move |so_far| progress(0.5 + 0.5 * so_far.done as f64 / so_far.total as f64))
        .stop_when(move || is_stopped());
    for model in &asked.models {
        let candidate = Candidate::new(Arc::clone(model)).window(window);
        rolling = rolling.candidate(candidate.label(model.name()));
    }
    rolling
}

impl Assessment {
    fn add_records(&mut self, study: &Study, window: usize) -> Result<(), BacktestError> {
        let comparison = Criteria::default().report(&[]).compare(study.forecasts())?;
        // Every group has the same rule.
        let rule = comparison.groups().first().map(Group::rule);
        let record = |entry| Some(TrackRecord::of(entry, rule?, window));
        self.records = comparison
            .entries()
            .into_iter()
            .filter_map(record)
            .collect();
        self.tested = Vec::from_iter(comparison.entries().iter().map(|it| it.forecasts().clone()));
        for row in study.rows().iter().filter(|row| row.forecasts().is_none()) {
            let cause = row.gaps().first().map_or("", |gap| &gap.cause);
            let (model, level) = (row.model(), row.level());
            let message = format!("{model}: no track record at {level}: {cause}");
            self.notices.push(no_record(message).of_model(model));
        }
        Ok(())
    }
}
