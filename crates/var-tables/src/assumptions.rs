//! What was chosen on the way from bytes to text.

/// What a [`Decoder`](crate::Decoder) chose where the file did not say. Tell the user of each.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Assumptions {
    /// Each sheet, or file of an archive, that was taken because no other that shows holds a table.
    /// The outermost is first.
    pub sheets: Vec<String>,
    /// The name of the encoding, if the file is not Unicode and none was stated.
    pub encoding: Option<&'static str>,
    /// The file holds instants with no zone of their own, whose dates and times were written out in UTC.
    pub utc: bool,
}
