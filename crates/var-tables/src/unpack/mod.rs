//! Takes a file out of its archives, and the cells out of a workbook or a Parquet file.

#[cfg(feature = "archives")]
mod archive;
#[cfg(feature = "archives")]
mod choice;
#[cfg(any(feature = "archives", feature = "parquet"))]
mod damage;
mod format;
#[cfg(any(feature = "workbooks", feature = "parquet"))]
mod grid;
#[cfg(feature = "archives")]
mod gzip;
#[cfg(feature = "archives")]
mod members;
#[cfg(feature = "parquet")]
mod parquet;
#[cfg(feature = "workbooks")]
mod workbook;

use std::borrow::Cow;

pub(crate) use format::Contents;

use crate::assumptions::Assumptions;
use crate::error::{Error, ErrorKind, Result};

/// What is left of a file once it is unpacked: cells, or bytes that may be text.
#[cfg_attr(not(feature = "archives"), expect(unused_variables, unused_mut))]
pub(crate) fn contents<'a>(
    mut bytes: Cow<'a, [u8]>,
    sheet: Option<&str>,
    encoding: Option<&str>,
    assumptions: &mut Assumptions,
) -> Result<Contents<'a>> {
    // A workbook may lie in an archive, and that in another.
    #[cfg(feature = "archives")]
    for _ in 0..3 {
        match archive::open(&bytes, sheet, encoding, assumptions)? {
            Some(Contents::File(inner)) => bytes = inner,
            Some(cells) => return Ok(cells),
            None => break,
        }
    }
    #[cfg(feature = "parquet")]
    if bytes.starts_with(b"PAR1") && bytes.ends_with(b"PAR1") || bytes.starts_with(format::PARQUET)
    {
        let cells = || parquet::cells(bytes.into_owned(), assumptions);
        return damage::contained("Parquet file", cells).map(Contents::Cells);
    }
    match format::unreadable(&bytes) {
        Some(kind) => Err(Error::new(ErrorKind::NotText { kind })),
        None => Ok(Contents::File(bytes)),
    }
}
