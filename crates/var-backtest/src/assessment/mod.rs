//! The risk of the coming period, with what drives it and why to trust it. `var-report` asks for
//! it with a `RiskRequest`, and shows it as a `RiskReport`.

mod answers;
mod desk;
mod figures;
mod intervals;
mod parts;
mod questions;
mod record;
mod result;

use var_quantile::{RiskError, Scenario};
use var_returns::{Convention, Date, Finding, Notice, Period, PricedBook};

pub use desk::{BestHedge, Desk, DeskQuestions, Limit};
pub use questions::{Background, Questions};
pub use record::TrackRecord;
pub use result::RiskResult;

/// The answers to some [`Questions`], for one book or series.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Assessment {
    /// What it is of.
    pub subject: Subject,
    /// The date of the last price.
    pub date: Option<Date>,
    /// The time from one price to the next.
    pub period: Period,
    /// The number of returns that the models saw.
    pub observations: usize,
    /// Those on all the data, whether they bear on a figure or not.
    pub findings: Vec<Finding>,
    /// Those on the data, then those on the figures.
    pub notices: Vec<Notice>,
    /// By model, then level, then horizon.
    pub results: Vec<RiskResult>,
    /// By model, then level.
    pub records: Vec<TrackRecord>,
    /// The forecasts behind each of those, without transforms or tail draws.
    pub tested: Vec<crate::Forecasts>,
    /// The worst single periods, worst first.
    pub worst: Vec<Scenario>,
    /// The replays, then the shocks.
    pub scenarios: Vec<Scenario>,
}

/// What an [`Assessment`] is of.
#[derive(Debug, Clone)]
pub enum Subject {
    /// Today's holdings, on the days of the window.
    Book(PricedBook),
    /// A long position in a series or portfolio.
    Series {
        /// Its name.
        name: Option<String>,
        /// The kind and unit of its returns.
        convention: Convention,
    },
}

impl Assessment {
    /// The book, if it is of one.
    pub fn book(&self) -> Option<&PricedBook> {
        match &self.subject {
            Subject::Book(book) => Some(book),
            Subject::Series { .. } => None,
        }
    }
}

/// Why there is no [`Assessment`]. `ReportError` words it.
#[derive(Debug)]
pub enum Refusal {
    /// This model gave no figure.
    Model(String, Box<RiskError>),
    /// A stress test does not suit the book, or its data are unusable.
    Data(RiskError),
    /// A replay, a shock or a desk's question was asked of returns.
    NoBook,
    /// The caller stopped the work.
    Stopped,
}

impl From<RiskError> for Refusal {
    fn from(cause: RiskError) -> Self {
        Self::Data(cause)
    }
}

impl Refusal {
    fn of_model(model: &str) -> impl Fn(RiskError) -> Self {
        move |cause| Self::Model(model.to_owned(), Box::new(cause))
    }
}
