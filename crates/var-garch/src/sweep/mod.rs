//! Tools for the optional fast route, [`VolatilityModel::sweep`](crate::VolatilityModel::sweep).
//!
//! A recursion is serial in time, so a [`Column`] cuts the window into eight stretches and lays
//! them side by side in the lanes of a vector. A linear [`Recurrence`] runs all stretches from
//! zero and then corrects each for where the one before it ended. A nonlinear one is rerun until
//! the stretches join up ([`Column::shoot`]). Plain loops work too, through
//! [`Column::to_vec`] and [`Column::copy_from`].

mod column;
mod first_order;
mod recurrence;
#[cfg(test)]
mod tests;

pub(crate) use column::Layout;
pub use column::{Column, Term};
pub use recurrence::Recurrence;

/// The inputs and outputs of one pass over a window.
///
/// A slope is a derivative with respect to one parameter. When only the variances are wanted,
/// every list of slopes is empty.
#[derive(Debug)]
#[non_exhaustive]
pub struct Sweep<'a> {
    /// The shocks, 0 before the sample.
    pub shocks: &'a Column,
    /// Their squares. The pre-sample value is their mean.
    pub squares: &'a Column,
    /// The slopes of the shocks, one for each parameter of the mean.
    pub shock_slopes: &'a [Column],
    /// The slopes of the squares, pre-sample value included.
    pub square_slopes: &'a [Column],
    /// To be filled: each day's variance.
    pub variances: &'a mut Column,
    /// To be filled: one slope for each parameter of the mean.
    pub mean_slopes: &'a mut [Column],
    /// To be filled: one slope for each of the model's own parameters.
    pub slopes: &'a mut [Column],
    /// To be filled if the model consults its context: one slope for each parameter of the law.
    pub shape_slopes: &'a mut [Column],
    /// Working space.
    pub scratch: &'a mut [Column; 8],
    /// A solver to set up and use.
    pub recurrence: &'a mut Recurrence,
}

/// What a sweep's slopes are the derivatives of.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Slopes {
    /// The variance.
    OfVariance,
    /// The logarithm of the variance.
    OfLogVariance,
}
