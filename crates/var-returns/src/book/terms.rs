use crate::Date;

/// What holds for a whole book, whatever its rows.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Terms {
    pub(super) currency: Option<String>,
    pub(super) nav: Option<f64>,
    /// It has only weights, and no worth was given.
    pub(super) is_in_percent: bool,
    pub(super) fills: bool,
    pub(super) is_frozen: bool,
    /// Its rows are lots that were added up, so it is not what was held before this date.
    pub(super) last_lot: Option<Date>,
}
