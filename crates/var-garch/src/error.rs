use var_distributions::LawError;
use var_returns::{Place, ReturnsError};

/// Why a model could not be fitted, run or restored.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// The returns themselves are unusable.
    #[error(transparent)]
    Returns(#[from] ReturnsError),
    /// The error law is unusable.
    #[error(transparent)]
    Law(#[from] LawError),
    /// The specification contradicts itself or passes a limit.
    #[error("{model} cannot be used: {reason}")]
    #[non_exhaustive]
    Specification {
        /// The model's name.
        model: String,
        /// What is wrong.
        reason: String,
    },
    /// The series is empty or shorter than the model needs.
    #[error("{model} needs at least {needed} returns, but {}", found_returns(*found))]
    #[non_exhaustive]
    TooFewReturns {
        /// The model's name.
        model: String,
        /// The length of the series.
        found: usize,
        /// The least length.
        needed: usize,
    },
    /// Every return is the same.
    #[error("the series is constant: all {count} returns are {value:?}, so it has no volatility")]
    #[non_exhaustive]
    ConstantSeries {
        /// The length of the series.
        count: usize,
        /// Its one value.
        value: f64,
    },
    /// The returns are so large or small that their powers overflow.
    #[error(
        "the returns reach a size of {size:e}, but their scale must lie between 1e-60 and 1e60"
    )]
    #[non_exhaustive]
    ExtremeScale {
        /// The largest size of a return.
        size: f64,
    },
    /// Given parameters break a bound or a constraint.
    #[error("the parameters of {model} are not admissible: {reason}")]
    #[non_exhaustive]
    Inadmissible {
        /// The model's name.
        model: String,
        /// The rule that is broken.
        reason: String,
    },
    /// No starting point meets the constraints and has a finite likelihood.
    #[error("{model} has no admissible start: {reason}")]
    #[non_exhaustive]
    NoStart {
        /// The model's name.
        model: String,
        /// What rules the first start out.
        reason: String,
    },
    /// The likelihood grows without limit as the variance goes to zero, so it has no maximum.
    #[error(
        "the likelihood of {model} runs off towards zero variance, because {repeats} of the \
         {count} returns are exactly zero; leave out the days without trading, or take a less frequent series"
    )]
    #[non_exhaustive]
    VanishingVariance {
        /// The model's name.
        model: String,
        /// The number of zero returns.
        repeats: usize,
        /// The length of the series.
        count: usize,
    },
    /// The recursion gave a variance that is not a positive, finite number.
    #[error("the variance under {model} is {value:?} at {place}; it must be positive and finite")]
    #[non_exhaustive]
    Variance {
        /// The model's name.
        model: String,
        /// The variance.
        value: f64,
        /// The day that has it.
        place: Place,
    },
    /// The regressors end before the day to be forecast.
    #[error(
        "the regressors have {found} rows, but {needed} are needed: one for each return and one for the day after"
    )]
    #[non_exhaustive]
    MissingRegressors {
        /// The rows there are.
        found: usize,
        /// The rows needed.
        needed: usize,
    },
    /// An input is absent, cannot be matched to the returns, or has a value that cannot be used.
    #[error("the input `{name}` {reason}")]
    #[non_exhaustive]
    Input {
        /// The input's name.
        name: String,
        /// What is wrong, and where.
        reason: String,
    },
    /// Some regressors, with or without the constant, are a combination of each other.
    #[error(
        "the columns of {} are collinear, so their effects cannot be told apart; leave one out",
        names.join(", ")
    )]
    #[non_exhaustive]
    Collinear {
        /// Their coefficients.
        names: Vec<String>,
    },
    /// The expected variance is infinite from some day on.
    #[error(
        "the expected variance under {model} is infinite from day {day} on, as its tails are too heavy"
    )]
    #[non_exhaustive]
    InfiniteForecast {
        /// The model's name.
        model: String,
        /// The first such day, counted from 1.
        day: usize,
    },
    /// A size is zero or beyond its [limit](crate::limits).
    #[error("the number of {what} must be from 1 to {limit}, not {found}")]
    #[non_exhaustive]
    Size {
        /// What is counted.
        what: &'static str,
        /// The size asked for.
        found: usize,
        /// The limit.
        limit: usize,
    },
    /// Two fits cannot be compared.
    #[error("the fits cannot be compared: {0}")]
    Incomparable(String),
    /// Saved work is damaged, or belongs to another model.
    #[error("the saved model cannot be restored: {0}")]
    Restore(String),
}

impl ModelError {
    pub(crate) fn input(name: &str, reason: String) -> Self {
        let name = name.into();
        Self::Input { name, reason }
    }
}

fn found_returns(count: usize) -> String {
    match count {
        0 => "the series is empty".into(),
        _ => format!("the series has {count}"),
    }
}

pub(crate) fn check_size(what: &'static str, found: usize, limit: usize) -> Result<(), ModelError> {
    if (1..=limit).contains(&found) {
        Ok(())
    } else {
        Err(ModelError::Size { what, found, limit })
    }
}

pub(crate) fn check_length(
    what: &'static str,
    found: usize,
    expected: usize,
) -> Result<(), ModelError> {
    if found == expected {
        Ok(())
    } else {
        Err(ReturnsError::LengthMismatch {
            what,
            found,
            expected,
        }
        .into())
    }
}
