/// The name of a series of prices, perhaps after a `1/` that inverts it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Quote<'a> {
    pub(super) column: &'a str,
    pub(super) inverted: bool,
}

impl<'a> Quote<'a> {
    pub(super) fn parse(name: &'a str) -> Self {
        let after_one = name.strip_prefix('1').map(str::trim_start);
        let inverse = after_one.and_then(|rest| rest.strip_prefix('/'));
        Self {
            column: inverse.map_or(name, str::trim_start),
            inverted: inverse.is_some(),
        }
    }
}

/// A quote whose series has been found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Term {
    pub(super) series: usize,
    pub(super) inverted: bool,
}
