//! Tests of the public API.

mod american;
mod bond;
mod european;
mod market;
mod par;
mod reference;
mod terms;
