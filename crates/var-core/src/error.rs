use std::fmt;

/// A result whose error is [`Error`] unless another is named.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Any error of this library, so that `?` works across its parts.
///
/// `{:?}` gives the message, which is then what a `main` that fails prints. `{:#?}` gives the
/// structure.
///
/// ```
/// use var_core::{Error, prelude::*};
///
/// fn tomorrow(returns: &[f64]) -> var_core::Result<Risk> {
///     let level = Level::confidence(0.99)?;
///     Ok(Garch::new(1, 1).fit(returns)?.risk(level, Tail::Left)?)
/// }
///
/// assert!(matches!(tomorrow(&[0.1, -0.2]), Err(Error::Model(_))));
///
/// fn first_day(text: &str) -> var_core::Result<Date> {
///     Ok(text.parse()?)
/// }
///
/// assert!(matches!(first_day("2020-02-30"), Err(Error::Date(_))));
/// ```
#[derive(thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// From prices, returns, levels, portfolios or a file of them.
    #[error(transparent)]
    Returns(#[from] crate::returns::ReturnsError),
    /// From an error law.
    #[error(transparent)]
    Law(#[from] crate::distributions::LawError),
    /// From a mean or volatility model.
    #[error(transparent)]
    Model(#[from] crate::garch::ModelError),
    /// From a covariance model.
    #[error(transparent)]
    Covariance(#[from] crate::multivariate::CovarianceError),
    /// From a risk model, a quantile method or a horizon.
    #[error(transparent)]
    Risk(#[from] crate::quantile::RiskError),
    /// From a rolling study, a backtest or a comparison.
    #[error(transparent)]
    Backtest(#[from] crate::backtest::BacktestError),
    /// A test that does not apply to the forecasts it was given.
    #[error("the test has no outcome: {0}")]
    Inapplicable(#[from] crate::backtest::Inapplicable),
    /// From a plot or a report.
    #[cfg(feature = "report")]
    #[error(transparent)]
    Report(#[from] crate::report::ReportError),
    /// A model name that cannot be read.
    #[error(transparent)]
    Name(#[from] crate::names::NameError),
    /// Work that cannot be saved or loaded.
    #[cfg(feature = "serde")]
    #[error(transparent)]
    Save(#[from] crate::saved::SaveError),
    /// A file that cannot be written, or must not be.
    #[cfg(feature = "files")]
    #[error(transparent)]
    Output(#[from] crate::output::OutputError),
    /// From a regression.
    #[error(transparent)]
    Regression(#[from] crate::numerics::regression::RegressionError),
    /// From the factorisation of a matrix.
    #[error(transparent)]
    Dense(#[from] crate::numerics::dense::DenseError),
    /// A [`Date`](crate::returns::Date) that the caller parsed or built.
    #[error(transparent)]
    Date(#[from] jiff::Error),
    /// From the caller's own input or output, such as writing a report to a file.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// A model needs the input of this name, and the data has no column for it.
    #[error("`x={0}` needs {columns}, and the data has none", columns = columns_of(.0))]
    MissingInput(String),
}

fn columns_of(input: &str) -> &'static str {
    match input {
        crate::garch::Inputs::RANGE => "a column of highs and one of lows",
        _ => "a column of that name",
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !f.alternate() {
            return fmt::Display::fmt(self, f);
        }
        let (variant, inner): (_, &dyn fmt::Debug) = match self {
            Self::Returns(inner) => ("Returns", inner),
            Self::Law(inner) => ("Law", inner),
            Self::Model(inner) => ("Model", inner),
            Self::Covariance(inner) => ("Covariance", inner),
            Self::Risk(inner) => ("Risk", inner),
            Self::Backtest(inner) => ("Backtest", inner),
            Self::Inapplicable(inner) => ("Inapplicable", inner),
            #[cfg(feature = "report")]
            Self::Report(inner) => ("Report", inner),
            Self::Name(inner) => ("Name", inner),
            #[cfg(feature = "serde")]
            Self::Save(inner) => ("Save", inner),
            #[cfg(feature = "files")]
            Self::Output(inner) => ("Output", inner),
            Self::Regression(inner) => ("Regression", inner),
            Self::Dense(inner) => ("Dense", inner),
            Self::Date(inner) => ("Date", inner),
            Self::Io(inner) => ("Io", inner),
            Self::MissingInput(name) => ("MissingInput", name),
        };
        f.debug_tuple(variant).field(inner).finish()
    }
}
