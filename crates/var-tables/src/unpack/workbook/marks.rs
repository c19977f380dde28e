//! What the values of a sheet's cells do not show.

use std::collections::{HashMap, HashSet};

use super::cell::Place;

#[derive(Default)]
pub(super) struct Marks {
    /// The first cell of each merged range, and the range's last row.
    pub(super) merged: HashMap<Place, usize>,
    pub(super) uncalculated: HashSet<Place>,
    /// The cells that show in percent, unless their style says so.
    pub(super) percent: HashSet<Place>,
}
