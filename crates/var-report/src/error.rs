use var_backtest::BacktestError;
use var_distributions::LawError;
use var_garch::ModelError;
use var_returns::ReturnsError;

/// Why a report or plot could not be made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReportError {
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
    /// The forecasts could not be compared.
    #[error(transparent)]
    Backtest(#[from] BacktestError),
}
