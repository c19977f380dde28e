//! How files of each format begin, and what they hold.

use std::borrow::Cow;

pub(super) const GZIP: &[u8] = b"\x1F\x8B";
pub(super) const ZIP: &[u8] = b"PK\x03\x04";
pub(super) const OLD_EXCEL: &[u8] = b"\xD0\xCF\x11\xE0";
pub(super) const PARQUET: &[u8] = b"PAR1\x15";

/// How the files that cannot be read begin.
const OTHER_FORMATS: [(&[u8], &str); 12] = [
    #[cfg(not(feature = "archives"))]
    (
        ZIP,
        "a workbook or a zip archive (the features `workbooks` and `archives` read those)",
    ),
    #[cfg(not(feature = "archives"))]
    (GZIP, "a gzip archive (the feature `archives` reads those)"),
    #[cfg(feature = "archives")]
    (ZIP, "an archive within archives"),
    #[cfg(feature = "archives")]
    (GZIP, "an archive within archives"),
    (
        OLD_EXCEL,
        "an Excel workbook (the feature `workbooks` reads those)",
    ),
    (
        PARQUET,
        "a Parquet file (a build with the feature `parquet` reads those)",
    ),
    (b"%PDF", "a PDF document"),
    (b"\xFF\xFE\0\0", "UTF-32 text"),
    (b"\0\0\xFE\xFF", "UTF-32 text"),
    (b"\xFD7zXZ", "an xz archive"),
    (b"7z\xBC\xAF", "a 7-Zip archive"),
    (b"\x28\xB5\x2F\xFD", "a Zstandard archive"),
    (b"BZh91AY", "a bzip2 archive"),
    (b"ARROW1", "an Arrow or Feather file"),
];

/// What a container holds.
pub(crate) enum Contents<'a> {
    File(Cow<'a, [u8]>),
    /// Typed cells, written out with commas between them.
    #[cfg_attr(
        not(any(feature = "workbooks", feature = "parquet")),
        expect(dead_code)
    )]
    Cells(String),
}

/// The kind of file that begins so, if it is known not to be text.
pub(super) fn unreadable(bytes: &[u8]) -> Option<&'static str> {
    let known = OTHER_FORMATS
        .iter()
        .find(|(start, _)| bytes.starts_with(start));
    known.map(|&(_, kind)| kind)
}
