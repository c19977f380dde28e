use var_distributions::LawError;
use var_garch::ModelError;
use var_multivariate::CovarianceError;
use var_returns::{Date, Level, ReturnsError, Series};

/// Why a risk model could not be built, fitted or asked for a figure.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum RiskError {
    /// The data is unusable.
    #[error(transparent)]
    Returns(#[from] ReturnsError),
    /// A law could not be fitted or evaluated.
    #[error(transparent)]
    Law(#[from] LawError),
    /// A volatility model could not be fitted or run.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// A fit was handed to a risk model with another volatility model or other settings.
    #[error("`{model}` cannot go on from this fit of `{fit}`: their specifications differ")]
    OtherFit {
        /// The risk model's name.
        model: String,
        /// The name of the model that was fitted.
        fit: String,
    },
    /// A covariance model could not be fitted or forecast.
    #[error(transparent)]
    Covariance(#[from] CovarianceError),
    /// A setting is out of range.
    #[error("{name} must be {range}, but is {value}")]
    Setting {
        /// What was set.
        name: &'static str,
        /// The value given.
        value: f64,
        /// What is allowed.
        range: &'static str,
    },
    /// A size is 0 or past its limit.
    #[error("{name} must be from 1 to {limit}, but is {value}")]
    Size {
        /// What was sized.
        name: &'static str,
        /// The size given.
        value: usize,
        /// The greatest size allowed.
        limit: usize,
    },
    /// There are fewer values than a method can work with.
    #[error("{method} needs at least {needed} values, but has {size}")]
    TooFew {
        /// What needs them.
        method: &'static str,
        /// How many it needs.
        needed: usize,
        /// How many there are.
        size: usize,
    },
    /// The level lies beyond the worst value of a sample.
    #[error("a sample of {size} is too short for the {level} level, which needs at least {needed}")]
    SampleTooShort {
        /// The size of the sample.
        size: usize,
        /// The least size that reaches the level.
        needed: usize,
        /// The level asked for.
        level: Level,
    },
    /// The values do not vary, so they have no shape to fit.
    #[error("the {0} are all the same")]
    Constant(&'static str),
    /// The generalised Pareto likelihood has no maximum.
    #[error("no Pareto tail fits the worst {count} losses, of which {tied} equal the threshold")]
    NoParetoFit {
        /// How many excesses are 0.
        tied: usize,
        /// How many excesses there are.
        count: usize,
    },
    /// A Pareto tail was asked about a level that it does not reach.
    #[error("the {level} level is inside the threshold, which a share of {share} of losses pass")]
    InsideThreshold {
        /// The level asked for.
        level: Level,
        /// The share of losses beyond the threshold.
        share: f64,
    },
    /// A CAViaR recursion has left the range in which it describes a loss.
    #[error("the CAViaR recursion has reached a VaR of {0:?}, which is not a loss")]
    NotALoss(f64),
    /// A result is not a finite number.
    #[error("{0} is not a finite number")]
    Overflow(&'static str),
    /// Paths were asked of a model that has none.
    #[error("this model gives quantiles only, and cannot simulate paths")]
    NoPaths,
    /// A quantile method was asked of a state that has lost its sample.
    #[error(
        "a quantile method needs the residuals of a fit, which a forecaster alone does not have"
    )]
    NoResiduals,
    /// New weights were given to a model that was fitted to the return of others.
    #[error(
        "this model was fitted to the portfolio's own return, so it can follow only a multiple of \
         those weights; fit it to the new ones, or use a covariance model"
    )]
    OtherWeights,
    /// A fit of a book was asked for something that only a fit of returns can do.
    #[error(
        "a fit of a book is not updated or saved, as its values move; price the book anew and fit that"
    )]
    FitOfBook,
    /// A fit was updated while a clone shared its forecaster, which cannot be copied.
    #[error(
        "a clone of this fit shares its forecaster, which does not implement `try_clone`; \
         implement that, or drop the clone before an update"
    )]
    SharedState,
    /// A figure has no [`Interval`](crate::Interval), for the reason given.
    #[error("no interval: {0}")]
    NoInterval(String),
    /// A period to replay that the prices do not cover.
    #[error(
        "there are no returns for all of {from} to {to}: the book's prices run from {first} to {last}"
    )]
    OutsideHistory {
        /// The period's first date.
        from: Date,
        /// Its last.
        to: Date,
        /// The date of the first price.
        first: Date,
        /// The date of the last.
        last: Date,
    },
    /// A fitted model's state cannot be saved or restored, for the reason given.
    #[error("{0}")]
    State(&'static str),
    /// A state has not the form of the data that it was saved as or read as.
    #[error("the state cannot be read as data: {0}")]
    Data(String),
    /// A member of a combination failed.
    #[error("`{name}` failed: {cause}")]
    Member {
        /// The member's name.
        name: String,
        /// What went wrong.
        cause: Box<RiskError>,
    },
    /// Regimes were asked of a volatility model that has no parameter in which they could differ.
    #[error("`{0}` has nothing to estimate, so its regimes would be the same")]
    SameRegimes(String),
    /// The likelihood of regimes has no maximum, since one can narrow without end onto a few returns.
    #[error(
        "in every search a regime collapses onto returns at or next to zero ({zeros} of the {count} \
         are exactly zero); use one regime, or a less frequent series"
    )]
    #[non_exhaustive]
    CollapsedRegime {
        /// The number of zero returns.
        zeros: usize,
        /// The length of the series.
        count: usize,
    },
    /// Any other failure, such as that of a model from outside this crate, for the reason given.
    #[error("{0}")]
    Other(String),
}

impl RiskError {
    #[doc(hidden)]
    pub fn setting(name: &'static str, value: f64, range: &'static str) -> Self {
        Self::Setting { name, value, range }
    }

    pub(crate) fn of_member(name: &str, cause: &Self) -> Self {
        let (name, cause) = (name.into(), Box::new(cause.clone()));
        Self::Member { name, cause }
    }

    pub(crate) fn check_size(name: &'static str, value: usize, limit: usize) -> Result<(), Self> {
        match (1..=limit).contains(&value) {
            true => Ok(()),
            false => Err(Self::Size { name, value, limit }),
        }
    }

    pub(crate) fn check_enough(
        method: &'static str,
        needed: usize,
        size: usize,
    ) -> Result<(), Self> {
        if size >= needed {
            return Ok(());
        }
        Err(Self::TooFew {
            method,
            needed,
            size,
        })
    }

    pub(crate) fn check_length(
        what: &'static str,
        expected: usize,
        found: usize,
    ) -> Result<(), Self> {
        if found == expected {
            return Ok(());
        }
        Err(Self::Returns(ReturnsError::LengthMismatch {
            what,
            found,
            expected,
        }))
    }
}

pub(crate) fn check_finite(values: &[f64]) -> Result<(), RiskError> {
    // Without an early exit the usual case vectorises.
    if !values.iter().fold(true, |all, x| all & x.is_finite()) {
        values.finite_values()?;
    }
    Ok(())
}
