//! Memory that a sweep borrows, so that no pass allocates.

use var_numerics::simd::{LANES, Row};

use super::Column;

/// `ln |e|`, taken as 0 for a shock of 0, and `|e|` to the power of a [`Form::Power`].
#[derive(Debug, Default)]
pub(crate) struct Sizes(pub(crate) [Column; 2]);

/// The columns of a step's sweep, kept from pass to pass.
#[derive(Debug, Default)]
pub(crate) struct Workspace {
    /// Of the shocks, and of the residuals that the start rule sees if those are others.
    pub(crate) sizes: [Sizes; 2],
    pub(crate) buffers: Buffers,
}

#[derive(Debug, Default)]
pub(crate) struct Buffers {
    pub(crate) states: Vec<Column>,
    /// A kernel's output.
    pub(crate) partials: Vec<Column>,
    /// For each lag, the derivative of the level by its earlier value.
    pub(crate) feedback: Vec<Column>,
    /// For each parameter, the slopes of the state beyond its level.
    pub(crate) hidden: Vec<Column>,
    /// For each stretch, how its last state moves with the one before it.
    pub(crate) carry: Vec<Row>,
}

impl Workspace {
    /// How much a change before the sample has grown, for a state of several numbers.
    pub(crate) fn amplification(&self) -> Option<f64> {
        let (carry, parts) = (&self.buffers.carry, self.buffers.states.len());
        (parts > 1).then(|| amplification(carry, parts))
    }
}

/// The most by which a change before the sample has grown at the end of any stretch.
fn amplification(carry: &[Row], parts: usize) -> f64 {
    let (mut changes, mut most) = (vec![1.0; parts], 0.0_f64);
    for lane in 0..LANES {
        let carried = |part: usize| {
            let origins = carry.iter().skip(part).step_by(parts).zip(&changes);
            origins.map(|(entry, change)| entry[lane] * change).sum()
        };
        changes = (0..parts).map(carried).collect();
        most = most.max(changes[0].abs());
    }
    most
}
