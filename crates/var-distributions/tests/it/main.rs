//! Tests of the public API.

mod built_in;
mod custom;
mod derivatives;
mod reference;
mod support;
