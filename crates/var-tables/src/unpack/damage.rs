//! The errors of other crates' parsers.

use crate::error::{Error, ErrorKind};
use crate::printable::printable;

pub(super) fn damaged(kind: &'static str, cause: impl ToString) -> Error {
    let message = printable(&cause.to_string(), 200);
    Error::new(ErrorKind::Damaged { kind, message })
}

/// Runs a parser that may panic on a damaged file.
#[cfg(any(feature = "workbooks", feature = "parquet"))]
pub(super) fn contained<T>(
    kind: &'static str,
    parse: impl FnOnce() -> Result<T, Error>,
) -> Result<T, Error> {
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(parse));
    outcome.unwrap_or_else(|_| Err(damaged(kind, "its structure is invalid")))
}
