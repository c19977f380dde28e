use std::fmt::Display;

use super::{Kind, MAX_JSON_BYTES, VERSION};

/// Why work cannot be saved or loaded.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SaveError {
    /// The work holds something that data cannot express.
    #[error("this cannot be saved: {0}")]
    Unsaveable(String),
    /// The input is not saved work, or what it holds is not admissible.
    #[error("the saved work is damaged: {0}")]
    Damaged(String),
    /// A later release wrote it.
    #[error(
        "the work was saved in format version {found}, and this release reads up to version {VERSION}"
    )]
    NewerVersion {
        /// The version that it gives.
        found: u64,
    },
    /// The JSON passes [`MAX_JSON_BYTES`].
    #[error("the saved work is larger than the limit of {MAX_JSON_BYTES} bytes")]
    TooLarge,
    /// It was loaded as something else than it is.
    #[error("the saved work is {found}, not {wanted}")]
    OtherKind {
        /// What it is.
        found: Kind,
        /// What it was loaded as.
        wanted: Kind,
    },
    /// It needs code that is not in the library.
    #[error("the {part} `{name}` is not built in: hand it to `Saved::{method}` before loading")]
    NotSupplied {
        /// A volatility model, law, quantile method, risk model or instrument.
        part: &'static str,
        /// Its saved name.
        name: String,
        /// The method of [`Saved`](super::Saved) that takes it.
        method: &'static str,
    },
    /// A file cannot be read or written.
    #[cfg(feature = "files")]
    #[error("{}: {cause}", path.display())]
    File {
        /// The file.
        path: std::path::PathBuf,
        /// What the system said.
        cause: std::io::Error,
    },
}

impl SaveError {
    pub(super) fn damaged(cause: impl Display) -> Self {
        Self::Damaged(brief(cause))
    }

    pub(super) fn unsaveable(cause: impl Display) -> Self {
        Self::Unsaveable(cause.to_string())
    }
}

/// A cause may quote the input, which can be long and hold terminal control codes.
pub(super) fn brief(text: impl Display) -> String {
    let text = text.to_string();
    let mut characters = text.chars().map(|c| if c.is_control() { ' ' } else { c });
    let mut shown: String = characters.by_ref().take(300).collect();
    shown.extend(characters.next().map(|_| '…'));
    shown
}
