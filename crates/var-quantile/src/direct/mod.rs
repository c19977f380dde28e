//! Models that give a quantile with no volatility forecast on the way.

mod caviar;
mod from_window;
mod historical;

pub use caviar::{Caviar, CaviarFit};
pub use from_window::FromWindow;
pub use historical::{AgeWeighted, Historical};
