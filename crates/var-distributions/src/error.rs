/// Why a law could not be built, evaluated or fitted.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum LawError {
    /// The number of values is not the number of the law's parameters.
    #[error("the law {law} takes {expected} values, but was given {given}")]
    ParameterCount {
        /// The law's name.
        law: String,
        /// How many parameters it has.
        expected: usize,
        /// How many values were given.
        given: usize,
    },
    /// The law does not exist at these values.
    #[error("the law {law} is not defined at {shape}{hint}")]
    Inadmissible {
        /// The law's name.
        law: String,
        /// The parameters and their values.
        shape: String,
        /// Values that would do, each after a semicolon.
        hint: String,
    },
    /// A probability is not strictly between 0 and 1.
    #[error("a probability must lie strictly between 0 and 1, but is {0}")]
    Probability(f64),
    /// The density is not that of a law with mean 0 and variance 1.
    #[error("the density of {law} has {quantity} {found}, where an error law has {expected}")]
    NotStandardised {
        /// The law and the values at which it was tried.
        law: String,
        /// `"total probability"`, `"mean"` or `"variance"`.
        quantity: &'static str,
        /// The quantity's value.
        found: f64,
        /// The value it should have.
        expected: f64,
    },
    /// A quantity could not be computed, usually because the density is NaN somewhere.
    #[error("the {quantity} of {law} at {at} is not a finite number")]
    NotComputable {
        /// The law and its values.
        law: String,
        /// What was asked for.
        quantity: &'static str,
        /// The point or probability at which it was asked for.
        at: f64,
    },
    /// An argument is outside its range.
    #[error("{name} must be {condition}, but is {value}")]
    OutOfRange {
        /// The argument.
        name: &'static str,
        /// Its value.
        value: f64,
        /// What it must be.
        condition: &'static str,
    },
    /// A law that is neither `nig` nor `gh` was asked for its hyperbolic parameters.
    #[error("only nig and gh have the parameters alpha, beta, delta and mu, and this law is {0}")]
    NotHyperbolic(String),
    /// No built-in law has this name.
    #[error(
        "`{0}` is not a law; the laws are normal, t, skewt, ged, skewged, jsu, nig and gh, \
         with any fixed values in brackets as in t(5)"
    )]
    UnknownName(String),
    /// The sample has too few values.
    #[error("fitting {law} needs at least {needed} values, but the sample has {given}")]
    TooFew {
        /// The law's name.
        law: String,
        /// The fewest values that would do.
        needed: usize,
        /// How many there are.
        given: usize,
    },
    /// The sample holds NaN or an infinity.
    #[error("the sample holds {value} at position {position}")]
    NotFinite {
        /// The first such position, counted from 0.
        position: usize,
        /// The value there.
        value: f64,
    },
    /// Every value of the sample is the same.
    #[error("every value of the sample is {0}, so no law can be fitted")]
    Constant(f64),
    /// So many values are equal, or nearly, that the law closes on them and misses the rest.
    #[error(
        "the fit of {law} runs off towards zero variance: {count} of {size} values are at or near {value}"
    )]
    Collapsed {
        /// The law's name.
        law: String,
        /// The repeated value.
        value: f64,
        /// How many values are at or near it.
        count: usize,
        /// The size of the sample.
        size: usize,
    },
    /// Some value of the sample has no density at any starting point.
    #[error("{law} gives the sample no finite likelihood; its most extreme value is {extreme}")]
    NoLikelihood {
        /// The law's name.
        law: String,
        /// The value of greatest size.
        extreme: f64,
    },
}
