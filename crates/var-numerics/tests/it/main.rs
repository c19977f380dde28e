//! Tests of the public API.

mod one_variable;
mod regression;
mod special;
