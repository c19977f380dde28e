use std::sync::Arc;

use var_backtest::assessment::{Assessment, Background, Limit, Questions};
use var_garch::Inputs;
use var_instruments::FactorKind;
use var_quantile::{History, IntoRiskModel};
use var_returns::{Book, Date, Finding, Level, PricedBook};

use super::RiskReport;
use crate::ReportError;
use crate::gather::distinct;
use crate::text::{list, percentage};

/// What to work out about the coming period. By default that is the one-period 99% VaR and expected
/// shortfall of [`Auto`](var_quantile::Auto) from the last 1000 returns, with its track record.
///
/// ```
/// use var_quantile::Historical;
/// use var_report::RiskRequest;
/// use var_returns::{Book, Position, Prices};
///
/// let prices = Prices::new((0..1500).map(|day| 100.0 + f64::from(day * day).sin()))?;
/// let book = Book::new([Position::value("gold", 1e6)])?.priced([prices.with_name("gold")])?;
///
/// let request = RiskRequest::default().model(Historical::default()).stress(true);
/// let report = request.run(&book)?;
/// assert!(report.results()[0].risk.var() < 20_000.0);
/// println!("{report}");
///
/// assert!(request.horizons([0]).run(&book).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct RiskRequest {
    questions: Questions,
    background: Background,
}

impl RiskRequest {
    /// Adds a risk model, or a bare volatility or covariance model.
    pub fn model<Kind>(mut self, model: impl IntoRiskModel<Kind>) -> Self {
        self.questions.models.push(model.into_risk_model());
        self
    }

    /// Adds a list of models.
    pub fn models<Kind>(self, models: impl IntoIterator<Item = impl IntoRiskModel<Kind>>) -> Self {
        models.into_iter().fold(self, Self::model)
    }

    /// Sets the levels.
    pub fn levels(mut self, levels: impl IntoIterator<Item = Level>) -> Self {
        self.questions.levels = distinct(levels);
        self
    }

    /// Sets the horizons, in periods.
    pub fn horizons(mut self, horizons: impl IntoIterator<Item = usize>) -> Self {
        self.questions.horizons = distinct(horizons);
        self
    }

    /// Fits the models to this many of the latest returns. If there are fewer, a warning says so.
    pub fn window(mut self, window: usize) -> Self {
        self.questions.window = window;
        self
    }

    /// Sets the seed of simulated paths, which is 0 by default.
    pub fn seed(mut self, seed: u64) -> Self {
        self.questions.seed = seed;
        self
    }

    /// Adds the stressed figures and, for a book, its worst periods.
    pub fn stress(mut self, stress: bool) -> Self {
        self.questions.stress = stress;
        self
    }

    /// Says whether to backtest each model on the last 1000 periods, which takes most of the time.
    pub fn track_record(mut self, track_record: bool) -> Self {
        self.questions.track_record = track_record;
        self
    }

    /// Asks for each figure's 90% [interval](var_quantile::Refits) whatever it costs, or for none.
    /// By default a model has one if that is cheap, as it is for `auto`.
    pub fn interval(mut self, interval: bool) -> Self {
        self.questions.interval = Some(interval);
        self
    }

    /// Works out the incremental VaR, which takes a forecast each, only for this many of the
    /// positions with the greatest components.
    pub fn incremental(mut self, positions: usize) -> Self {
        self.questions.incremental = positions;
        self
    }

    /// Adds a [replay](var_quantile::Stress::replay) of a past period on a book.
    pub fn replay(mut self, from: Date, to: Date) -> Self {
        self.questions.replays.push((from, to));
        self
    }

    /// Adds a [shock](var_quantile::Stress::shock) to a book: some factors change by these fractions.
    pub fn shock(mut self, changes: impl IntoIterator<Item = (impl Into<String>, f64)>) -> Self {
        let changes = changes.into_iter().map(|(name, by)| (name.into(), by));
        self.questions.shocks.push(changes.collect());
        self
    }

    /// Adds the [groups](var_quantile::BookRisk::groups) of a book's rows by this tag, or by
    /// `asset`, `currency` or `factor`.
    pub fn by(mut self, tag: impl Into<String>) -> Self {
        let by = std::mem::take(&mut self.questions.desk.by);
        self.questions.desk.by = distinct(by.into_iter().chain([tag.into()]));
        self
    }

    /// Adds the risk with these `rows` [added](PricedBook::with_rows).
    pub fn trade(mut self, rows: Book) -> Self {
        self.questions.desk.trade = Some(rows);
        self
    }

    /// Adds the best [hedge](var_quantile::BookRisk::hedge) in this asset.
    pub fn hedge(mut self, asset: impl Into<String>) -> Self {
        self.questions.desk.hedge = Some(asset.into());
        self
    }

    /// Holds each VaR against this limit.
    pub fn limit(mut self, limit: Limit) -> Self {
        self.questions.desk.limit = Some(limit);
        self
    }

    /// Adds the risk of this [benchmark](var_quantile::BookRisk::against), and that relative to it.
    pub fn benchmark(mut self, benchmark: Book) -> Self {
        self.questions.desk.benchmark = Some(benchmark);
        self
    }

    /// Adds the parts of the [change](var_quantile::BookRisk::since) in VaR since this date.
    pub fn since(mut self, date: Date) -> Self {
        self.questions.desk.since = Some(date);
        self
    }

    /// The series, among those `available`, that its trade, hedge and benchmark may need. Give them
    /// to the book's [`MarketData`](var_returns::MarketData).
    pub fn series_among(&self, available: &[String]) -> Vec<String> {
        self.questions.desk.series_among(available)
    }

    /// Gives the models of a book the series that they read beside its returns. A [`History`]
    /// carries its own.
    pub fn inputs(mut self, inputs: Inputs) -> Self {
        self.background.inputs = inputs;
        self
    }

    /// Reports these findings, made when the data were read, in place of checking the data again.
    pub fn findings(mut self, findings: impl IntoIterator<Item = Finding>) -> Self {
        self.background.findings = Some(findings.into_iter().collect());
        self
    }

    /// Calls `callback` with the share of the work that is done, from any thread.
    pub fn progress(mut self, callback: impl Fn(f64) + Send + Sync + 'static) -> Self {
        self.questions.progress = Arc::new(callback);
        self
    }

    /// Ends the run with [`ReportError::Stopped`] soon after `is_stopped` says so.
    pub fn stop_when(mut self, is_stopped: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        self.questions.is_stopped = Arc::new(is_stopped);
        self
    }

    /// The risk of a book's latest holdings, in money.
    ///
    /// # Errors
    ///
    /// [`ReportError::NoFigure`] if a model cannot be fitted or does not reach a level or horizon, or
    /// [`ReportError::Risk`] if a replay or shock does not suit the book.
    pub fn run(&self, book: &PricedBook) -> Result<RiskReport, ReportError> {
        Ok(self.run_each(std::slice::from_ref(book))?.remove(0))
    }

    /// The same for each of `books`. Those that follow each other and have the same assets and days
    /// share each covariance model's fit.
    ///
    /// # Errors
    ///
    /// As [`Self::run`].
    pub fn run_each(&self, books: &[PricedBook]) -> Result<Vec<RiskReport>, ReportError> {
        self.run_books(&Vec::from_iter(
            books.iter().map(|book| (book, &self.background)),
        ))
    }

    /// The same for books that each have inputs and findings of their own.
    ///
    /// # Errors
    ///
    /// As [`Self::run`].
    #[doc(hidden)]
    pub fn run_books(
        &self,
        books: &[(&PricedBook, &Background)],
    ) -> Result<Vec<RiskReport>, ReportError> {
        let each = self.questions.of_books(books)?.into_iter();
        Ok(each.map(|figures| self.report(figures)).collect())
    }

    /// The risk of a long position in a series or portfolio, in the unit of its returns.
    ///
    /// # Errors
    ///
    /// As [`Self::run`], or if a replay or shock is asked for, as they need a book.
    pub fn run_history(&self, history: &History<'_>) -> Result<RiskReport, ReportError> {
        self.run_series(history, &self.background)
    }

    /// The same with findings of its own.
    ///
    /// # Errors
    ///
    /// As [`Self::run_history`].
    #[doc(hidden)]
    pub fn run_series(
        &self,
        history: &History<'_>,
        background: &Background,
    ) -> Result<RiskReport, ReportError> {
        Ok(self.report(self.questions.of_history(history, background)?))
    }

    /// Shows `figures`, with a label for each replay and shock.
    fn report(&self, mut figures: Assessment) -> RiskReport {
        let Questions {
            replays, shocks, ..
        } = &self.questions;
        let replays = replays.iter().map(|(from, to)| format!("{from} to {to}"));
        let factors = figures.book().map(PricedBook::factors).unwrap_or_default();
        let is_rate = |name: &str| {
            let is_named = |own: &str| own.eq_ignore_ascii_case(name);
            let rates = factors
                .iter()
                .filter(|it| matches!(it.kind(), FactorKind::InterestRate | FactorKind::Spread));
            rates
                .map(|it| it.name())
                .any(|own| is_named(own) || own.split(':').any(is_named))
        };
        let change = |(name, by): &(String, f64)| match is_rate(name) {
            true => format!("{name} {:+}bp", (1e4 * by) as f32),
            false => format!("{name} {}", percentage(*by)),
        };
        let shocks = shocks.iter().map(|shock| list(shock.iter().map(change)));
        let labels = Vec::from_iter(replays.chain(shocks));
        let scenarios = std::mem::take(&mut figures.scenarios);
        RiskReport {
            title: None,
            scenarios: labels.into_iter().zip(scenarios).collect(),
            figures,
        }
    }
}
