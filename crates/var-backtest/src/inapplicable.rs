//! Why a test has no outcome.

/// Why a test has no outcome.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Inapplicable {
    /// The forecasts do not carry something that the test needs.
    #[error("needs {}", .0.description())]
    Needs(Need),
    /// The test takes exceptions to be independent, and those of overlapping periods are not.
    #[error("does not apply to overlapping periods, whose exceptions are not independent")]
    Overlapping,
    /// The ES is undefined or not positive on some days.
    #[error("the ES is undefined or not positive in {days} periods")]
    UnusableEs {
        /// On how many.
        days: usize,
    },
    /// There are too few forecasts.
    #[error("needs {needed} or more forecasts, and has {found}")]
    TooFewDays {
        /// The least number that will do.
        needed: usize,
        /// The number there are.
        found: usize,
    },
    /// There are too few exceptions.
    #[error("needs {needed} or more exceptions, and has {found}")]
    TooFewExceptions {
        /// The least number that will do.
        needed: usize,
        /// The number there are.
        found: usize,
    },
    /// Another reason, in words.
    #[error("{0}")]
    Other(String),
}

/// An optional part of [`Forecasts`](crate::Forecasts).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Need {
    /// [`Forecasts::dates`](crate::Forecasts::dates).
    Dates,
    /// [`Forecasts::es`](crate::Forecasts::es).
    Es,
    /// [`Forecasts::scales`](crate::Forecasts::scales).
    Scales,
    /// [`Forecasts::transforms`](crate::Forecasts::transforms).
    Transforms,
    /// [`Forecasts::tail_draws`](crate::Forecasts::tail_draws).
    TailDraws,
}

impl Need {
    fn description(self) -> &'static str {
        match self {
            Self::Dates => "dates",
            Self::Es => "ES forecasts",
            Self::Scales => "each day's forecast standard deviation",
            Self::Transforms => "each day's forecast distribution (the transform of its return)",
            Self::TailDraws => "each day's forecast distribution (draws from its tail)",
        }
    }
}
