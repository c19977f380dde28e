//! The check that no output is an input or another output.

use std::path::{Path, PathBuf};

use super::OutputError;
use super::destination::Destination;

/// The files that a piece of work reads and writes, each with the role by which an error calls it.
///
/// Files are told apart by what they are and not by their paths, so links and hard links count.
/// Devices and pipes may serve any number of roles.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct FileUses {
    inputs: Vec<Use>,
    outputs: Vec<Use>,
}

#[derive(Debug, Clone)]
struct Use {
    role: String,
    path: PathBuf,
}

impl FileUses {
    /// No files yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds inputs. An `Option` of a path will do for `paths`.
    pub fn reads(mut self, role: &str, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        self.inputs.extend(Use::each(role, paths));
        self
    }

    /// Adds outputs. A file that is read in order to be extended is only an output.
    pub fn writes(mut self, role: &str, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        self.outputs.extend(Use::each(role, paths));
        self
    }

    /// Checks the outputs, and changes no file.
    ///
    /// # Errors
    ///
    /// If an output is an input or another output, or [`write_file`](super::write_file) would not be
    /// allowed to write it.
    pub fn check(&self) -> Result<(), OutputError> {
        for (nth, output) in self.outputs.iter().enumerate() {
            let destination =
                Destination::of(&output.path).map_err(OutputError::at(&output.path))?;
            // An input that cannot be found says so when it is read.
            let is_input = |input: &&Use| {
                Destination::of(&input.path).is_ok_and(|it| it.is_same_file(&destination))
            };
            let is_output = |earlier: &&Use| {
                Destination::of(&earlier.path).is_ok_and(|it| it.competes_with(&destination))
            };
            let input = self.inputs.iter().find(is_input);
            if let Some(other) = input.or_else(|| self.outputs[..nth].iter().find(is_output)) {
                return Err(OutputError::SameFile {
                    role: output.role.clone(),
                    path: output.path.clone(),
                    other_role: other.role.clone(),
                    other_path: other.path.clone(),
                });
            }
            destination.check().map_err(OutputError::at(&output.path))?;
        }
        Ok(())
    }
}

impl Use {
    fn each(
        role: &str,
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> impl Iterator<Item = Self> {
        paths.into_iter().map(move |path| Self {
            role: role.into(),
            path: path.as_ref().into(),
        })
    }
}
