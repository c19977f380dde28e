use std::io;
use std::path::{Path, PathBuf};

/// Why a file cannot be written, or must not be.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum OutputError {
    /// The system does not let it be written.
    #[error("cannot write {}: {}", path.display(), explained(cause))]
    File {
        /// The path as it was given.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// It is also an input or another output.
    #[error(
        "{role} would overwrite {other_role}, since {} is {}; give it another path",
        path.display(),
        same_as(path, other_path)
    )]
    #[non_exhaustive]
    SameFile {
        /// What the output is for.
        role: String,
        /// Its path as it was given.
        path: PathBuf,
        /// What else the file is for.
        other_role: String,
        /// The path that was given for that.
        other_path: PathBuf,
    },
}

impl OutputError {
    pub(crate) fn at(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::File {
            path: path.to_owned(),
            cause,
        }
    }
}

/// The file itself need not be there.
fn explained(cause: &io::Error) -> String {
    match cause.kind() {
        io::ErrorKind::NotFound => "there is no such folder".into(),
        _ => cause.to_string(),
    }
}

fn same_as(path: &Path, other: &Path) -> String {
    match path.as_os_str() == other.as_os_str() {
        true => "given for both".into(),
        false => format!("the same file as {}", other.display()),
    }
}
