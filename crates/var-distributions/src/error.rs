/// Why a law could not be built, evaluated or fitted.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum LawError {
    /// The number of values is not the number of the law's parameters.
    #[error("the law {law} has {expected} parameters, but {given} values were given")]
    ParameterCount {
        /// The law's name.
        law: String,
        /// How many parameters it has.
        expected: usize,
        /// How many values were given.
        given: usize,
    },
    /// The law does not exist at these values.
    #[error("the law {law} is not defined at {shape}; {hint}")]
    Inadmissible {
        /// The law's name.
        law: String,
        /// The parameters and their values.
        shape: String,
        /// Values that would do.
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
}
