//! Models that give a quantile with no volatility forecast on the way.

pub(crate) mod caviar;
mod from_window;
pub(crate) mod historical;

pub use caviar::{Caviar, CaviarFit};
pub use from_window::FromWindow;
pub use historical::{AgeWeighted, Historical};
