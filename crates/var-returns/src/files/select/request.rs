//! What is asked of a file, and what is chosen from it.

/// What a caller wants of one file, beyond the reader's options.
#[derive(Clone, Copy, Default)]
pub(crate) struct Request<'a> {
    pub(crate) prices: bool,
    /// More than one series will do.
    pub(crate) many: bool,
    /// Assets to look for. Those that the file lacks may be in another.
    pub(crate) assets: Option<&'a [String]>,
    pub(crate) stem: Option<&'a str>,
    /// The file is one of several.
    pub(crate) several: bool,
    /// Only the names of its assets are wanted.
    pub(crate) list: bool,
    /// The rates of a curve are wanted, in place of assets.
    pub(crate) tenors: bool,
    /// A column to read in place of the chosen price.
    pub(crate) beside: Option<&'a str>,
}

#[derive(Clone, Default)]
pub(crate) struct Selection {
    /// Positions of the columns of values.
    pub(crate) columns: Vec<usize>,
    /// The name of each series: one for each column, or one for each of several symbols.
    pub(crate) names: Vec<String>,
    /// In a file with a row for each symbol and day, their column and the symbols to keep.
    pub(crate) symbols: Option<(usize, Vec<String>)>,
}
