//! Tools for the optional fast route, [`VolatilityModel::sweep`](crate::VolatilityModel::sweep).
//! A model that is written as a [`Step`](crate::step::Step) needs none of them.
//!
//! A recursion is serial in time, so a [`Column`] cuts the window into eight stretches and lays
//! them side by side in the lanes of a vector. A linear [`Recurrence`] runs all stretches from
//! zero and then corrects each for where the one before it ended. A nonlinear one is rerun until
//! the stretches join up ([`Column::shoot`]). Plain loops work too, through
//! [`Column::to_vec`] and [`Column::copy_from`].

mod column;
mod first_order;
mod fractional;
mod linear;
mod recurrence;
#[cfg(test)]
mod tests;
mod weighted;
mod workspace;

pub(crate) use column::Layout;
pub use column::{Column, Term};
pub(crate) use fractional::fractional_sums;
pub(crate) use linear::{Free, Linear};
pub use recurrence::Recurrence;
pub(crate) use weighted::{convolve, trailing_means};
pub(crate) use workspace::{Buffers, Sizes, Workspace};

use crate::StartRule;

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
    // The rest serves the library's own sweeps, which cover every setting.
    pub(crate) wants_slopes: bool,
    /// Whether `scratch` is yet to be filled for this window.
    pub(crate) is_first: bool,
    pub(crate) start: Start<'a>,
    /// How each day's shock moves with that day's slope. A sweep that allows for it takes it away.
    pub(crate) shock_rates: Option<&'a Column>,
    /// Volatility in the mean. A sweep that finds its own shocks from that takes it away.
    pub(crate) in_mean: Option<InMean<'a>>,
    /// A linear sweep of order (1,1) leaves its `omega`, `alpha`, `gamma` and `beta` here.
    pub(crate) first_order: Option<[f64; 4]>,
    pub(crate) shift: Option<Shift<'a>>,
    pub(crate) regression_slopes: &'a mut [Column],
    /// Each of the model's inputs, on the day whose step reads it.
    pub(crate) inputs: &'a [Column],
    /// What each day adds to the log-likelihood, and its slopes in the order of `all_slopes`.
    pub(crate) terms: &'a mut Column,
    pub(crate) term_slopes: &'a mut [Column],
    pub(crate) workspace: &'a mut Workspace,
}

/// The start rule, and the residuals that it sees with their slopes. They are the shocks, unless
/// the mean has volatility in it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Start<'a> {
    pub(crate) rule: StartRule,
    pub(crate) residuals: &'a Column,
    pub(crate) slopes: &'a [Column],
}

/// Each shock is its residual plus `weight` times the `steady` volatility less the day's own.
#[derive(Debug, Clone, Copy)]
pub(crate) struct InMean<'a> {
    pub(crate) residuals: &'a Column,
    pub(crate) weight: f64,
    pub(crate) steady: f64,
}

/// What variance regressors add to one of the model's parameters on each day.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Shift<'a> {
    pub(crate) parameter: usize,
    pub(crate) total: &'a Column,
    pub(crate) regressors: &'a [Column],
}

impl<'a> Sweep<'a> {
    pub(crate) fn regressors(&self) -> &'a [Column] {
        self.shift.map_or(&[], |shift| shift.regressors)
    }

    pub(crate) fn all_slopes(&mut self) -> impl Iterator<Item = &mut Column> {
        (self.mean_slopes.iter_mut().chain(&mut *self.slopes))
            .chain(&mut *self.regression_slopes)
            .chain(&mut *self.shape_slopes)
    }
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
