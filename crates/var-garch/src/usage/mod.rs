//! What a program does with a [`Model`](crate::Model). These methods draw on all the other modules,
//! which need only the specification.

mod fitting;
mod settings;

pub use settings::IntoModel;
