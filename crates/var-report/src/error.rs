use var_backtest::BacktestError;
use var_distributions::LawError;
use var_garch::ModelError;
use var_multivariate::CovarianceError;
use var_returns::{Date, ReturnsError};

/// Why a report or plot could not be made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReportError {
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
