//! Reads bytes, though never more than the limit.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::error::{Error, ErrorKind, Result};
use crate::limits::{MAX_FILE_BYTES, check_size};

/// The bytes of the file at `path`.
///
/// # Errors
///
/// If it cannot be read, or holds more than [`MAX_FILE_BYTES`].
pub fn read_file(path: impl AsRef<Path>) -> Result<Vec<u8>> {
    let file = File::open(path).map_err(failed)?;
    let size = usize::try_from(file.metadata().map_err(failed)?.len()).unwrap_or(usize::MAX);
    check_size(size)?;
    read_bounded(file, size)
}

/// All that a stream holds, such as standard input.
///
/// # Errors
///
/// If it fails, or holds more than [`MAX_FILE_BYTES`].
pub fn read_stream(stream: impl Read) -> Result<Vec<u8>> {
    read_bounded(stream, 0)
}

/// A pipe or an archive has no size that can be trusted, so the read itself is bounded.
fn read_bounded(stream: impl Read, expected: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(expected);
    let mut bounded = stream.take(MAX_FILE_BYTES as u64 + 1);
    bounded.read_to_end(&mut bytes).map_err(failed)?;
    check_size(bytes.len())?;
    Ok(bytes)
}

fn failed(error: io::Error) -> Error {
    Error::new(ErrorKind::Io {
        kind: error.kind(),
        message: error.to_string(),
    })
}
