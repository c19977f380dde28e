//! Writing files without losing any.
//!
//! [`FileUses`] makes sure, before any work, that each output can be written and is no input or other
//! output. [`write_file`] then leaves the old file or the whole new one, whatever goes wrong.
//!
//! ```
//! use var_core::output::{FileUses, write_file};
//!
//! # let scratch = tempfile::tempdir()?;
//! # let folder = scratch.path();
//! let prices = folder.join("prices.csv");
//! let page = folder.join("report.html");
//! let reading = FileUses::new().reads("the prices", [&prices]);
//! assert!(reading.clone().writes("the page", [&prices]).check().is_err());
//!
//! reading.writes("the page", [&page]).check()?;
//! write_file(&page, "<p>All is well.</p>")?;
//! # Ok::<(), var_core::Error>(())
//! ```

mod destination;
mod draft;
mod error;
#[cfg(feature = "report")]
mod turn;
mod uses;

use std::io;
use std::path::Path;

use destination::Destination;
pub use error::OutputError;
#[cfg(feature = "report")]
pub(crate) use turn::wait_for_turn;
pub use uses::FileUses;

/// Gives the file at `path` these `contents`, all at once.
///
/// They are written beside it and then take its place, so a full disk, a signal or a crash leaves the
/// old file or the whole new one. Symbolic links are followed, even to a file that is not there yet.
/// The file keeps its mode, and its owner and group where the system allows. Its other hard links keep
/// the old contents. A device, a pipe or a name such as `/dev/stdout` is simply written to.
///
/// # Errors
///
/// If the file or its folder may not be written to, or the writing fails.
pub fn write_file(path: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> Result<(), OutputError> {
    let path = path.as_ref();
    write(path, contents.as_ref()).map_err(OutputError::at(path))
}

pub(crate) fn write(path: &Path, contents: &[u8]) -> io::Result<()> {
    Destination::of(path)?.write(contents)
}
