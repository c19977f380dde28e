/// What holds for a whole book, whatever its rows.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Terms {
    pub(super) currency: Option<String>,
    pub(super) nav: Option<f64>,
    pub(super) fills: bool,
    pub(super) is_frozen: bool,
}
