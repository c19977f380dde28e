//! The envelope as JSON text and files.

use serde::Deserialize;

use super::{Format, MAX_JSON_BYTES, SaveError, Saved, check_version};

/// Read first, because a later version may hold anything, in any order.
#[derive(Deserialize)]
struct Header {
    #[serde(rename = "format")]
    _format: Format,
    version: u64,
}

impl Saved {
    /// The envelope as JSON.
    ///
    /// # Errors
    ///
    /// If the text would pass [`MAX_JSON_BYTES`], and so could not be read back.
    pub fn to_json(&self) -> Result<String, SaveError> {
        let text = serde_json::to_string(self).map_err(SaveError::unsaveable)?;
        check_size(text.len()).map(|()| text)
    }

    /// Reads an envelope from JSON text or bytes.
    ///
    /// # Errors
    ///
    /// If it passes [`MAX_JSON_BYTES`], is damaged, or has a newer version.
    pub fn from_json(json: impl AsRef<[u8]>) -> Result<Self, SaveError> {
        let json = json.as_ref();
        check_size(json.len())?;
        let json = json.strip_prefix("\u{feff}".as_bytes()).unwrap_or(json);
        let header: Header = serde_json::from_slice(json).map_err(SaveError::damaged)?;
        check_version(header.version)?;
        serde_json::from_slice(json).map_err(SaveError::damaged)
    }
}

fn check_size(bytes: usize) -> Result<(), SaveError> {
    match bytes > MAX_JSON_BYTES {
        true => Err(SaveError::TooLarge),
        false => Ok(()),
    }
}

#[cfg(feature = "files")]
mod files {
    use std::fs::File;
    use std::io::{self, Read};
    use std::path::Path;

    use super::{MAX_JSON_BYTES, SaveError, Saved};
    use crate::output;

    impl Saved {
        /// Writes the envelope to a JSON file, as [`write_file`](output::write_file) does: a failure
        /// leaves the file that was there.
        ///
        /// # Errors
        ///
        /// As [`to_json`](Self::to_json), or if the file cannot be written.
        pub fn write_json(&self, path: impl AsRef<Path>) -> Result<(), SaveError> {
            let path = path.as_ref();
            output::write(path, self.to_json()?.as_bytes()).map_err(at(path))
        }

        /// Reads an envelope from a JSON file.
        ///
        /// # Errors
        ///
        /// As [`from_json`](Self::from_json), or if the file cannot be read.
        pub fn read_json(path: impl AsRef<Path>) -> Result<Self, SaveError> {
            let mut json = Vec::new();
            File::open(&path)
                .and_then(|file| file.take(MAX_JSON_BYTES as u64 + 1).read_to_end(&mut json))
                .map_err(at(path.as_ref()))?;
            Self::from_json(json)
        }
    }

    fn at(path: &Path) -> impl FnOnce(io::Error) -> SaveError {
        let path = path.to_owned();
        |cause| SaveError::File { path, cause }
    }
}
