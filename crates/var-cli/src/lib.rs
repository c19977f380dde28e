//! The command `var`: its options, and how it reads data and writes results.
//!
//! Whatever it computes, a program does in a few lines of `var-core`.

#![forbid(unsafe_code)]

mod arguments;
pub mod check;
pub mod compare;
pub mod fit;
mod input;
mod output;
pub mod risk;
pub mod validate;

pub use arguments::{level, use_threads};
pub use input::*;
pub use output::{exit, note, print};
