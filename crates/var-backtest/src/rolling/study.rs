use var_returns::{Convention, Date, Finding, Level, Period, Series, Tail};

use super::fingerprint::Fingerprint;
use super::plan::Plan;
use super::run::Run;
use super::{ParameterPath, StudyRow};
use crate::{Backtest, BacktestError, Comparison, Forecasts, Scorecard};

/// The results of a [`Rolling`](crate::Rolling) run. It prints as a table, with its notes.
#[derive(Debug, Clone, PartialEq)]
pub struct Study {
    series: Option<String>,
    convention: Convention,
    pub(super) warning: Option<String>,
    window: usize,
    expanding: bool,
    refit: usize,
    seed: u64,
    rows: Vec<StudyRow>,
    pub(super) fingerprint: Option<Fingerprint>,
    is_stopped: bool,
    is_of_book: bool,
    last_date: Option<Date>,
    findings: Vec<Finding>,
    parameters: Vec<ParameterPath>,
}

#[cfg(feature = "serde")]
crate::grown::grown! {
    Study { series, convention, warning, window, expanding, refit, seed, rows }
    added { fingerprint, is_stopped, is_of_book, last_date, findings, parameters }
    checked by consistent
}

impl Study {
    pub(super) fn new(plan: &Plan<'_>, run: Run) -> Result<Self, BacktestError> {
        let earlier = plan.rolling.earlier.as_deref();
        let mut earlier_rows = earlier
            .map_or(&[][..], Self::rows)
            .chunks(plan.measures().count());
        let earlier_paths = earlier.map_or(&[][..], Self::parameter_paths);
        let (mut rows, mut parameters) = (Vec::new(), Vec::new());
        for (name, records) in plan.rolling.names().iter().zip(run.records) {
            let earlier = earlier_rows.next().unwrap_or_default();
            rows.extend(StudyRow::all(plan, name, &records, earlier, run.days.end)?);
            parameters.extend(ParameterPath::all(
                plan,
                name,
                &records,
                earlier_paths,
                run.days.end,
            ));
        }
        let is_stopped = run.days.end <= plan.tomorrow;
        if rows.iter().all(|row| row.forecasts().is_none()) {
            if is_stopped {
                return Err(BacktestError::Stopped);
            }
            let gap = rows[0].gaps().first();
            return Err(BacktestError::NothingForecast {
                model: rows[0].model().into(),
                cause: gap.map(|gap| gap.cause.clone()).unwrap_or_default(),
            });
        }
        let study = Self {
            series: plan.whole.name().map(str::to_owned),
            convention: plan.history.result_convention(),
            warning: warning(plan),
            window: plan.rolling.window,
            expanding: plan.rolling.expanding,
            refit: plan.rolling.refit,
            seed: plan.rolling.seed,
            rows,
            fingerprint: Some(Fingerprint::of(plan)),
            is_stopped,
            is_of_book: plan.is_of_book(),
            last_date: plan.whole.last_date(),
            findings: Vec::new(),
            parameters,
        };
        earlier.map_or(Ok(()), |earlier| study.check_follows(earlier, plan))?;
        Ok(study.with_findings(plan.history.findings()))
    }

    /// Replaces the findings of the study's own checks of its returns, as with those made on the
    /// prices, which show more.
    #[must_use]
    pub fn with_findings(mut self, findings: impl IntoIterator<Item = Finding>) -> Self {
        self.findings = findings.into_iter().collect();
        let all = self
            .rows
            .iter_mut()
            .filter_map(|row| row.forecasts.as_mut());
        all.for_each(|forecasts| forecasts.set_findings(self.findings.len()));
        self
    }

    /// What looks wrong in the data. The notes list them, and every verdict counts them.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// The time from one return to the next, in which windows, refits and horizons are counted.
    pub fn period(&self) -> Period {
        self.forecasts()
            .next()
            .map(Forecasts::period)
            .unwrap_or_default()
    }

    /// The date of the last price, after which each row's [next risk](StudyRow::next_risk) begins.
    pub fn last_date(&self) -> Option<Date> {
        self.last_date
    }

    /// Whether it is of a book, so that its figures are in the book's currency.
    pub fn is_of_book(&self) -> bool {
        self.is_of_book
    }

    /// The models' names or labels, in the order given.
    pub fn models(&self) -> Vec<&str> {
        self.each(StudyRow::model)
    }

    /// The levels, in the order given.
    pub fn levels(&self) -> Vec<Level> {
        self.each(StudyRow::level)
    }

    /// The horizons, in the order given.
    pub fn horizons(&self) -> Vec<usize> {
        self.each(StudyRow::horizon)
    }

    /// The tails, in the order given.
    pub fn tails(&self) -> Vec<Tail> {
        self.each(StudyRow::tail)
    }

    fn each<'a, T: PartialEq>(&'a self, of: fn(&'a StudyRow) -> T) -> Vec<T> {
        let mut seen = Vec::new();
        for item in self.rows.iter().map(of) {
            if !seen.contains(&item) {
                seen.push(item);
            }
        }
        seen
    }

    /// False if the run was [stopped](crate::Rolling::stop_when) before the end of the data.
    pub fn is_complete(&self) -> bool {
        !self.is_stopped
    }

    /// Whether its multi-day periods overlap.
    pub fn is_overlapping(&self) -> bool {
        self.forecasts().any(Forecasts::is_overlapping)
    }

    /// A row for each model, level, horizon and tail, nested in that order and each as given.
    pub fn rows(&self) -> &[StudyRow] {
        &self.rows
    }

    /// The row of the model with this name or label.
    pub fn row(&self, model: &str, level: Level, tail: Tail, horizon: usize) -> Option<&StudyRow> {
        let wanted = (model, level, tail, horizon);
        let mut rows = self.rows.iter();
        rows.find(|row| (row.model(), row.level(), row.tail(), row.horizon()) == wanted)
    }

    /// The path of each parameter of each volatility or covariance model, in the order given.
    pub fn parameter_paths(&self) -> &[ParameterPath] {
        &self.parameters
    }

    /// The path of the parameter called `name`, of the model with this name or label.
    pub fn parameter_path(&self, model: &str, name: &str) -> Option<&ParameterPath> {
        self.parameters
            .iter()
            .find(|path| path.model == model && path.name == name)
    }

    /// The forecasts of each row that has any.
    pub fn forecasts(&self) -> impl Iterator<Item = &Forecasts> + Clone {
        self.rows.iter().filter_map(StudyRow::forecasts)
    }

    /// Runs each of `tests` on each of [`Self::forecasts`]. A test that does not apply says why.
    pub fn test(&self, tests: &[&dyn Backtest]) -> Scorecard {
        Scorecard::new(self.forecasts(), tests)
    }

    /// Tests and ranks the models by the default criteria, with a verdict for each level, horizon
    /// and tail. For other criteria, pass [`Self::forecasts`] to [`Criteria::compare`](crate::Criteria::compare).
    ///
    /// # Errors
    ///
    /// As [`Comparison::new`].
    pub fn compare(&self) -> Result<Comparison, BacktestError> {
        Comparison::new(self.forecasts())
    }

    /// The name of the series or portfolio, if it has one.
    pub fn series(&self) -> Option<&str> {
        self.series.as_deref()
    }

    /// The kind and unit of the returns, which amounts in money need.
    pub fn convention(&self) -> Convention {
        self.convention
    }

    /// The study's window in days, or its first length if it expands.
    pub fn window(&self) -> usize {
        self.window
    }

    /// Whether the window expands.
    pub fn is_expanding(&self) -> bool {
        self.expanding
    }

    /// The number of days from one refit to the next.
    pub fn refit(&self) -> usize {
        self.refit
    }

    /// The seed of the simulated paths.
    pub fn seed(&self) -> u64 {
        self.seed
    }
}

#[cfg(feature = "serde")]
fn consistent(mut study: Study) -> Result<Study, String> {
    if let Some(at) = study.rows.iter().position(|row| !row.is_consistent()) {
        return Err(format!(
            "row {at} of the study holds the forecasts of another"
        ));
    }
    if study.forecasts().next().is_none() {
        return Err("the study has no forecasts".into());
    }
    study.rows.iter_mut().for_each(StudyRow::update_older);
    Ok(study)
}

/// What is doubtful about the data, and which models do not see the weights that they forecast for.
fn warning(plan: &Plan<'_>) -> Option<String> {
    let candidates = plan.rolling.candidates.iter();
    let blind = candidates.filter(|one| plan.history.hides_weights_from(&*one.model));
    let blind: Vec<String> = blind.map(|one| one.name()).collect();
    let of_weights = (!blind.is_empty()).then(|| {
        format!(
            "{}: fitted to the returns that earlier weights earned, so the forecasts do not see \
             today's weights; `todays_weights(true)` or a book gives them those",
            blind.join(", ")
        )
    });
    let of_data = plan.whole.warning().map(|warning| warning.to_string());
    of_data
        .into_iter()
        .chain(of_weights)
        .reduce(|first, second| format!("{first}; {second}"))
}
