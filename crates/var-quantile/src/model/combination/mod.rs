//! Several risk models as one.

mod auto;
mod average;
mod recipe;
mod roster;
mod signs;
mod team;

pub use auto::Auto;
pub use average::Average;
