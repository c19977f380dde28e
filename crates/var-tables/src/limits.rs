//! The sizes past which a file is refused.

use crate::error::{Error, ErrorKind, Result};

/// The largest file, 128 MiB, as stored, as unpacked and as UTF-8.
pub const MAX_FILE_BYTES: usize = 128 << 20;

/// The longest row, 1 MiB.
pub const MAX_ROW_BYTES: usize = 1 << 20;

/// The most columns in a file.
pub const MAX_COLUMNS: usize = 20_000;

/// The most lines in a file.
pub const MAX_LINES: usize = 5_000_000;

/// The most rows that are searched for the start of a table.
pub const MAX_LEADING_ROWS: usize = 1000;

/// What counts towards [`MAX_FILE_BYTES`] in a compressed file.
#[cfg(any(feature = "archives", feature = "parquet"))]
pub(crate) const UNPACKED: &str = "bytes in the file once it is unpacked";

pub(crate) fn within(what: &'static str, found: usize, limit: usize) -> Result<()> {
    if found > limit {
        return Err(Error::new(ErrorKind::TooLarge { what, limit }));
    }
    Ok(())
}

pub(crate) fn check_size(bytes: usize) -> Result<()> {
    within("bytes in the file", bytes, MAX_FILE_BYTES)
}
