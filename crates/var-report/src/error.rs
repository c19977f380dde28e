use var_backtest::BacktestError;
use var_backtest::assessment::Refusal;
use var_distributions::LawError;
use var_garch::ModelError;
use var_multivariate::CovarianceError;
use var_returns::{Date, ReturnsError};

/// Why a report or plot could not be made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReportError {
    /// A model of a [`RiskRequest`](crate::RiskRequest) gave no figure.
    #[error("{model}: {cause}")]
    NoFigure {
        /// The model's name.
        model: String,
        /// What went wrong.
        cause: Box<var_quantile::RiskError>,
    },
    /// A stress test does not suit the book, or its data are unusable.
    #[error(transparent)]
    Risk(#[from] var_quantile::RiskError),
    /// A replay or a shock was asked of returns.
    #[error(
        "a replay or a shock needs holdings, and so do groups, trades, hedges, limits, benchmarks and changes"
    )]
    NoBook,
    /// A log of forecasts cannot be read.
    #[error("line {line} of the log of forecasts: {reason}")]
    #[non_exhaustive]
    Log {
        /// The line at fault, counted from 1.
        line: u64,
        /// What is wrong.
        reason: String,
    },
    /// One series of profits cannot test the forecasts of several books.
    #[error("choose one of the log's books, `{}`", books.join("`, `"))]
    #[non_exhaustive]
    LogOfBooks {
        /// Their names.
        books: Vec<String>,
    },
    /// The caller stopped the work.
    #[error("stopped before the figures were complete")]
    Stopped,
    /// The dates are not those of the fit's days.
    #[error("there are {dates} dates for {days} days")]
    DateCount {
        /// How many dates were given.
        dates: usize,
        /// How many days there are.
        days: usize,
    },
    /// A date is not later than the one before it.
    #[error("the date {date} at position {position} is not later than the one before it")]
    DateOrder {
        /// The date.
        date: Date,
        /// Its position, counted from 0.
        position: usize,
    },
    /// A size or a number of curves is outside its limits.
    #[error("{what} must be from {least} to {most}, not {value}")]
    OutOfRange {
        /// What was counted.
        what: &'static str,
        /// The number given.
        value: usize,
        /// The least allowed.
        least: usize,
        /// The most allowed.
        most: usize,
    },
    /// A sample is empty or constant, so it has no distribution to show.
    #[error("the plot needs two values that differ, and a sample of {values} has none")]
    NoSpread {
        /// The size of the sample.
        values: usize,
    },
    /// No loss is beyond the threshold of a Pareto tail.
    #[error("no loss is beyond the threshold {threshold}: the tail may be that of other returns")]
    EmptyTail {
        /// The threshold.
        threshold: f64,
    },
    /// A plot holds a value that is not finite, or nearly so.
    #[error("the plot holds {value:e}, and can show only numbers up to 1e300 in size")]
    TooLargeToDraw {
        /// The value.
        value: f64,
    },
    /// The drawing library failed.
    #[error("the plot could not be drawn: {cause}")]
    Drawing {
        /// Its message.
        cause: String,
    },
    /// The destination refused the output.
    #[error("the output could not be written: {0}")]
    Write(#[from] std::io::Error),
    /// The returns are unusable.
    #[error(transparent)]
    Returns(#[from] ReturnsError),
    /// A law could not be evaluated.
    #[error(transparent)]
    Law(#[from] LawError),
    /// A fitted model could not be evaluated.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// A fitted covariance model could not be evaluated.
    #[error(transparent)]
    Covariance(#[from] CovarianceError),
    /// The forecasts could not be compared.
    #[error(transparent)]
    Backtest(#[from] BacktestError),
}

impl From<Refusal> for ReportError {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::Model(model, cause) => Self::NoFigure { model, cause },
            Refusal::Data(cause) => Self::Risk(cause),
            Refusal::NoBook => Self::NoBook,
            Refusal::Stopped => Self::Stopped,
        }
    }
}

impl ReportError {
    pub(crate) fn check_count(
        what: &'static str,
        value: usize,
        least: usize,
        most: usize,
    ) -> Result<(), Self> {
        let is_allowed = (least..=most).contains(&value);
        is_allowed.then_some(()).ok_or(Self::OutOfRange {
            what,
            value,
            least,
            most,
        })
    }
}

/// `dates`, if there is one for each of `days` and they rise.
pub(crate) fn check_dates(
    dates: Option<&[Date]>,
    days: usize,
) -> Result<Option<&[Date]>, ReportError> {
    let Some(all) = dates else { return Ok(None) };
    if all.len() != days {
        let dates = all.len();
        return Err(ReportError::DateCount { dates, days });
    }
    match (1..days).find(|&day| all[day] <= all[day - 1]) {
        Some(position) => Err(ReportError::DateOrder {
            date: all[position],
            position,
        }),
        None => Ok(dates),
    }
}
