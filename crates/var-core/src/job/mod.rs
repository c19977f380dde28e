//! Data, holdings, inputs and notices, gathered in one place.

mod inputs;
mod money;
#[cfg(feature = "report")]
mod reports;

use std::borrow::Borrow;
use std::fmt::Display;
use std::sync::OnceLock;

pub use inputs::gather_inputs;

use crate::backtest::{BacktestError, Rolling, Study};
use crate::garch::Inputs;
use crate::quantile::{FittedRisk, History, RiskError, RiskModel};
use crate::returns::{
    Book, Convention, Finding, Notice, Portfolio, Position, PricedBook, Prices, ReturnPanel,
    Returns, Series,
};
use crate::{Error, Result};

/// What models are asked about: a series, a portfolio or a book, with the inputs that they read and
/// all that is known to be doubtful in it. The command and the Python package only fill one in, and
/// every report made from it carries its notices.
///
/// ```
/// use var_core::prelude::*;
///
/// let mut closes = Vec::from_iter((0..400).map(|day| 100.0 + f64::from(day * day).sin()));
/// closes[390] *= 10.0;
/// let prices = Prices::new(closes)?.with_name("gold");
/// let job = Job::of_book(&Book::new([Position::value("gold", 1e6)])?, [&prices])?;
/// assert_eq!(job.notices()[0].code(), "spike");
///
/// let study = job.study(&Rolling::window(250).model(Historical::default()))?;
/// assert_eq!(study.notices()[0].code(), "spike");
/// # Ok::<(), var_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Job {
    subject: Subject,
    inputs: Inputs,
    /// The data is checked when these are first needed, unless they were given.
    findings: OnceLock<Vec<Finding>>,
    /// What came up in reading the data and its inputs.
    remarks: Vec<Notice>,
}

#[derive(Debug, Clone)]
enum Subject {
    Series(Returns),
    Portfolio(ReturnPanel, Portfolio),
    Book(PricedBook),
}

/// The asset of the rows of `book` whose own prices are `series`. A series that is only a rate or a
/// volatility has none, so its name leaves no row out.
#[doc(hidden)]
pub fn asset_of_series<'a>(book: &'a Book, series: &str) -> Option<&'a str> {
    let mut assets = book.positions().iter().map(Position::asset);
    assets.find(|asset| asset.trim_start_matches("1/").eq_ignore_ascii_case(series))
}

impl Job {
    /// A long position in one series.
    pub fn of_series(returns: Returns) -> Self {
        Self::of(Subject::Series(returns))
    }

    /// Weights on the assets of `panel`.
    ///
    /// # Errors
    ///
    /// If the weights do not suit the panel.
    pub fn of_portfolio(panel: ReturnPanel, portfolio: Portfolio) -> Result<Self> {
        portfolio.holdings(&panel)?;
        Ok(Self::of(Subject::Portfolio(panel, portfolio)))
    }

    /// A book on the days that its own series share, among `prices`.
    ///
    /// # Errors
    ///
    /// As [`Book::priced`].
    pub fn of_book(
        book: &Book,
        prices: impl IntoIterator<Item = impl Borrow<Prices>>,
    ) -> Result<Self> {
        Ok(Self::of_priced(book.priced(prices)?))
    }

    /// A book that has been priced already, as one with [curves](Book::priced_with) is.
    pub fn of_priced(book: PricedBook) -> Self {
        Self::of(Subject::Book(book))
    }

    fn of(subject: Subject) -> Self {
        Self {
            subject,
            inputs: Inputs::new(),
            findings: OnceLock::new(),
            remarks: Vec::new(),
        }
    }

    /// Takes these findings, made when the data was read, in place of checking it again.
    pub fn set_findings(&mut self, findings: Vec<Finding>) {
        self.findings = match self.book() {
            Some(book) => book.sifted(findings).into(),
            None => findings.into(),
        };
    }

    /// Adds notices, such as those on how a file was read.
    pub fn add_notices(&mut self, notices: impl IntoIterator<Item = Notice>) {
        self.remarks.extend(notices);
    }

    /// Gives the job the `given` inputs, and whatever else `models` need or can use.
    ///
    /// `columns` looks a column up by its name: that of one asset, or with no asset that of the
    /// data as a whole. `range` is made from `high` and `low`.
    ///
    /// # Errors
    ///
    /// [`Error::MissingInput`] if a model cannot do without an input that has no column, or any
    /// error in reading that column or matching it to the returns.
    pub fn gather_inputs<E: From<Error> + Display>(
        &mut self,
        models: &[impl RiskModel],
        given: Inputs,
        columns: impl Fn(Option<&str>, &str) -> Result<Option<Returns>, E>,
    ) -> Result<(), E> {
        let models = Vec::from_iter(models.iter().map(|model| model as &dyn RiskModel));
        let needs_any = models.iter().any(|it| !it.needed_inputs().is_empty());
        let mut only = None;
        if let Some(book) = self.book() {
            // Without dates, an input cannot be matched to a window of the book's days.
            let is_one_asset = book.is_plain() && book.names().len() == 1;
            let can_use_any = is_one_asset && book.dates().is_some();
            if book.factors().is_empty() || !(needs_any || can_use_any) {
                self.inputs = given;
                return Ok(());
            }
            only = book.names().first().filter(|_| is_one_asset);
        }
        let of_asset = |asset: Option<&str>, column: &str| {
            let asset = asset.or(only.map(String::as_str));
            columns(asset.map(|name| name.trim_start_matches("1/")), column)
        };
        let (inputs, notices) = inputs::gather(given, &models, &self.returns()?, &of_asset)?;
        self.inputs = inputs;
        self.remarks.extend(notices);
        Ok(())
    }

    /// The book, if it is of one.
    pub fn book(&self) -> Option<&PricedBook> {
        match &self.subject {
            Subject::Book(book) => Some(book),
            _ => None,
        }
    }

    /// The returns of its assets. Those of a book are the changes of its factors.
    ///
    /// # Errors
    ///
    /// If it is a book with no positions or only one day.
    pub fn returns(&self) -> Result<ReturnPanel> {
        Ok(match &self.subject {
            Subject::Series(returns) => returns.into(),
            Subject::Portfolio(panel, _) => panel.clone(),
            Subject::Book(book) => {
                let seen = book.converted();
                let changes = seen.runs(0..seen.days(), 1).changes();
                seen.labelled(&changes, Convention::default())?
            }
        })
    }

    /// What its models read beside the returns.
    pub fn inputs(&self) -> &Inputs {
        &self.inputs
    }

    /// What looks wrong in the data.
    pub fn findings(&self) -> &[Finding] {
        self.findings.get_or_init(|| match &self.subject {
            Subject::Book(book) => book.findings(),
            Subject::Series(returns) => {
                Finding::unless_wrong_kind(returns.warning(), returns.first_date(), || {
                    returns.findings()
                })
            }
            Subject::Portfolio(panel, _) => {
                Finding::unless_wrong_kind(panel.warnings(), panel.first_date(), || {
                    panel.findings()
                })
            }
        })
    }

    /// All that is doubtful in it, before any model is fitted.
    pub fn notices(&self) -> Vec<Notice> {
        let findings = self.findings().iter().map(Notice::from);
        findings.chain(self.other_notices()).collect()
    }

    /// Those that are no findings, and which a study therefore does not keep.
    fn other_notices(&self) -> impl Iterator<Item = Notice> {
        let of_book = self.book().into_iter().flat_map(PricedBook::warnings);
        let lost = self.book().and_then(|book| book.lost_days(usize::MAX));
        of_book
            .map(Notice::from)
            .chain(lost.as_ref().map(Notice::from))
            .chain(self.remarks.iter().cloned())
    }

    /// The returns as they were earned, with their inputs.
    ///
    /// # Errors
    ///
    /// If a book has only one day of prices, or the inputs cannot be matched to the returns.
    pub fn history(&self) -> Result<History<'_>, RiskError> {
        let history = match &self.subject {
            Subject::Series(returns) => History::new(returns)?,
            Subject::Portfolio(panel, portfolio) => History::portfolio(panel, portfolio)?,
            Subject::Book(book) => History::book(book)?,
        };
        history.with_inputs(&self.inputs)
    }

    /// Fits `model` to all the returns.
    ///
    /// # Errors
    ///
    /// As [`Self::history`] and [`FittedRisk::new`].
    pub fn fit(&self, model: &dyn RiskModel) -> Result<FittedRisk, RiskError> {
        FittedRisk::new(model, &self.history()?.whole())
    }

    /// Runs a rolling study, which keeps the findings.
    ///
    /// # Errors
    ///
    /// As [`Self::history`] and [`Rolling::run`].
    pub fn study(&self, rolling: &Rolling) -> Result<Study, BacktestError> {
        Self::study_each(&[self], rolling).remove(0)
    }

    /// The same for each of `jobs`, with one count of progress. One that fails leaves the others be.
    pub fn study_each(jobs: &[&Self], rolling: &Rolling) -> Vec<Result<Study, BacktestError>> {
        let histories = Vec::from_iter(jobs.iter().map(|job| job.history()));
        let mut studies = rolling.run_each(histories.iter().flatten()).into_iter();
        let study = |(job, history): (&&Self, &Result<History<'_>, RiskError>)| {
            history.as_ref().map_err(RiskError::clone)?;
            let study = studies.next().expect("each history has a study")?;
            Ok(study.with_findings(job.findings().to_vec()))
        };
        jobs.iter().zip(&histories).map(study).collect()
    }
}
