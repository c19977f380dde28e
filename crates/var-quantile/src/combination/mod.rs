//! Several risk models as one.

mod auto;
mod average;
mod mean;
mod member;
mod roster;
mod signs;
mod team;

pub use auto::Auto;
pub use average::Average;
pub(crate) use mean::QuantileMean;
pub use member::{LeftOut, Member};
