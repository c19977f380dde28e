//! What a user specifies before any data is seen, and its checked form.

mod admit;
mod mean;
mod model;
mod plan;
mod regressors;
mod units;
mod weights;

pub use mean::Mean;
pub(crate) use model::Control;
pub use model::Model;
#[cfg(feature = "serde")]
pub(crate) use model::Options;
pub(crate) use plan::Plan;
pub use regressors::Regressors;
pub use weights::Weights;
