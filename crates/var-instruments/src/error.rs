/// Why an instrument cannot be valued.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum InstrumentError {
    /// One of its terms is out of range.
    #[error("its {name} must be {range}, but is {value}")]
    Term {
        /// The term, by the name of its column.
        name: &'static str,
        /// The value given.
        value: f64,
        /// What is allowed.
        range: &'static str,
    },
    /// No volatility or spread gives its market price.
    #[error("its price of {price} is outside the bounds of no arbitrage, {least:.4} and {most:.4}")]
    Arbitrage {
        /// The price given.
        price: f64,
        /// The least that it can be worth.
        least: f64,
        /// The most.
        most: f64,
    },
    /// Any other reason, for instruments of your own.
    #[error("{0}")]
    Other(String),
}
