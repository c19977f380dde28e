//! Where a file's bytes come from, and the text that they hold.

use std::borrow::Cow;
use std::io::Read;
use std::path::{Path, PathBuf};

use var_tables::{Decoder, Text, printable, read_file, read_stream};

use super::fields::Field;
use super::note::Notes;
use super::{CsvReader, FileError, Note, Result};
use crate::ReturnsError;

/// A file to read: one on disk, or contents in memory with the name that errors call them by.
#[derive(Clone, Debug, PartialEq)]
pub struct Origin<'a> {
    path: Option<PathBuf>,
    contents: Option<Cow<'a, [u8]>>,
    stem: Option<String>,
}

impl<'a> Origin<'a> {
    /// The file at `path`.
    pub fn path(path: impl AsRef<Path>) -> Self {
        Self {
            path: Some(path.as_ref().to_owned()),
            contents: None,
            stem: stem(path.as_ref()),
        }
    }

    /// Contents in memory.
    pub fn memory(name: impl AsRef<Path>, contents: impl Into<Cow<'a, [u8]>>) -> Self {
        Self {
            contents: Some(contents.into()),
            ..Self::path(name)
        }
    }

    /// All that a stream holds, such as standard input.
    ///
    /// # Errors
    ///
    /// [`ReturnsError::File`] if it fails, or holds more than
    /// [`MAX_FILE_BYTES`](super::MAX_FILE_BYTES).
    pub fn stream(name: impl AsRef<Path>, stream: impl Read) -> Result<Self, ReturnsError> {
        let bytes =
            read_stream(stream).map_err(|error| FileError::from(error).in_file(name.as_ref()))?;
        Ok(Self::memory(name, bytes))
    }

    pub(super) fn unnamed(contents: &'a [u8]) -> Self {
        Self {
            path: None,
            stem: None,
            contents: Some(contents.into()),
        }
    }

    /// The name without its folder and extensions: `BRK.B` for `data/BRK.B.csv.gz`.
    pub(super) fn stem(&self) -> Option<&str> {
        self.stem.as_deref()
    }

    pub(super) fn blame(&self, error: FileError) -> FileError {
        match &self.path {
            Some(path) => error.in_file(path),
            None => error,
        }
    }

    /// The table in the file, with a note on each thing that was assumed to get at it.
    pub(super) fn text(&self, options: &CsvReader, notes: &mut Notes) -> Result<Text> {
        let bytes = match &self.contents {
            Some(contents) => Cow::Borrowed(&**contents),
            None => read_file(self.path.as_deref().unwrap_or(Path::new("")))?.into(),
        };
        let text = Decoder::new()
            .sheet(options.sheet.as_deref())
            .encoding(options.encoding.as_deref())
            .separator(options.separator)
            .last_line(options.last_line)
            .known_names(|name| Field::of(name).is_some())
            .decode(bytes)?;

        let assumed = text.assumptions();
        for sheet in &assumed.sheets {
            notes.add(Note::ChoseSheet(sheet.clone()));
        }
        match assumed.encoding {
            Some("windows-1252") => notes.add(Note::AssumedWindows1252),
            Some(name) => notes.add(Note::AssumedEncoding(name)),
            None => {}
        }
        if assumed.utc {
            notes.add(Note::UnixDates);
        }
        Ok(text)
    }
}

/// An error in what `files` hold together names the file if there is but one.
pub(super) fn blame_only(files: &[Origin<'_>], error: ReturnsError) -> ReturnsError {
    match (error, files) {
        (ReturnsError::File(error), [only]) => only.blame(error).into(),
        (other, _) => other,
    }
}

fn stem(path: &Path) -> Option<String> {
    let mut name = Path::new(path.file_name()?);
    for extensions in [
        "gz zip",
        "csv tsv txt dat prn xls xlsx xlsm xlsb ods parquet pq",
    ] {
        let own = name.extension().unwrap_or_default();
        if extensions.split(' ').any(|it| own.eq_ignore_ascii_case(it)) {
            name = Path::new(name.file_stem()?);
        }
    }
    Some(printable(&name.to_string_lossy(), 200))
}
