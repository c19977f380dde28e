//! What a file says that a quantity is worth.

/// The value that a file gives beside a quantity.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stated {
    pub(crate) value: f64,
    pub(crate) basis: Basis,
    /// The value over what the file's own price makes of the quantity.
    pub(crate) over_own_price: Option<f64>,
}

/// Whose currency a value is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(not(feature = "files"), allow(dead_code))]
pub(crate) enum Basis {
    Own,
    Book,
    Either,
}
