use var_distributions::Law;

use crate::Resampler;

/// Where the standardised shocks of simulated paths come from.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Draws {
    /// The law that the model was fitted with.
    Model,
    /// The days of the fitted window, chosen by position among its residuals.
    Residuals(Resampler),
    /// `mean + scale × z`, with `z` from `law`.
    Law {
        /// The standardised law.
        law: Law,
        /// The mean of the draws.
        mean: f64,
        /// Their standard deviation.
        scale: f64,
    },
}
