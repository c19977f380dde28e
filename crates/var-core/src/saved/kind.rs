use std::fmt;

macro_rules! kinds {
    ($($home:ident::$kind:ident: $noun:literal,)*) => {
        /// The kinds of saved work, each named after the type that it loads as.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Kind {
            $(#[doc = concat!(
                "[`", stringify!($kind), "`](crate::", stringify!($home), "::", stringify!($kind), "): ", $noun, "."
            )] $kind,)*
        }

        impl fmt::Display for Kind {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                match self {
                    $(Self::$kind => write!(f, "{} (`{self:?}`)", $noun),)*
                }
            }
        }
    };
}

kinds! {
    garch::Model: "a single-series model",
    multivariate::CovarianceModel: "a covariance model",
    quantile::Filtered: "a risk model with its settings",
    names::NamedModel: "a risk model by name",
    garch::Fit: "a single-series fit with its returns",
    garch::Forecaster: "a single-series model's parameters and state",
    multivariate::CovarianceForecaster: "a covariance model's parameters and state",
    quantile::FittedRisk: "a fitted risk model",
    backtest::Forecasts: "one model's forecasts",
    backtest::Study: "a rolling study",
    backtest::Scorecard: "the outcomes of backtests",
    backtest::Comparison: "a comparison of models",
    quantile::LiveBook: "a live book",
}
