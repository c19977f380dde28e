//! The recursion of a matrix of second moments, and the fast passes over it.
//!
//! The recursion is serial in time but linear, so a sample is cut into eight [`Segments`] that run
//! side by side in the vector lanes. A cheap sweep over the [`cells`] finds the matrix that each
//! segment starts from. Then either each day's whole matrix is factorised ([`full`]) or each cell
//! is followed alone ([`pairs`]). Nothing keeps more than one matrix a lane. A first-order
//! correlation also has exact [`slopes`].

#![allow(
    clippy::needless_range_loop,
    reason = "fixed counts unroll, which keeps vectors in registers"
)]

mod cells;
mod filter;
mod full;
mod inverse;
mod lanes;
mod pairs;
mod recursion;
mod segments;
mod slopes;
#[cfg(test)]
mod tests;
mod tiles;

pub(crate) use filter::{Filter, Sample};
pub(crate) use full::Distances;
pub(crate) use lanes::LaneMoments;
pub(crate) use recursion::{Kind, Lag, Moments, Recursion};
pub(crate) use segments::Segments;
