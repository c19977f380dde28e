//! What a path leads to, and so how it is written.

use std::fs::{self, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf, is_separator};

use same_file::{Handle, is_same_file};

use super::draft::{self, Draft};

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

pub(super) enum Destination {
    /// A plain file or the place for one, by a path with no links in it.
    File(PathBuf),
    /// A file that is open already, by a name such as `/dev/stdout`. Whoever opened it would not see
    /// a new file in its place.
    Open(PathBuf),
    /// A device or a pipe.
    Stream(PathBuf),
}

impl Destination {
    pub(super) fn of(path: &Path) -> io::Result<Self> {
        let is_there = match fs::metadata(path) {
            Ok(found) if found.is_dir() => return Err(ErrorKind::IsADirectory.into()),
            Ok(found) if !found.is_file() => return Ok(Self::Stream(path.into())),
            Ok(_) => true,
            Err(error) if error.kind() == ErrorKind::NotFound => false,
            Err(error) => return Err(error),
        };
        // Links are followed one by one, since the last may lead to no file.
        let mut path = std::path::absolute(path)?;
        for _ in 0..=MOST_LINKS {
            let is_of_folder = path.to_string_lossy().ends_with(is_separator);
            let (Some(folder), Some(name), false) = (path.parent(), path.file_name(), is_of_folder)
            else {
                return Err(ErrorKind::NotFound.into());
            };
            let folder = folder.canonicalize()?;
            let place = folder.join(name);
            if is_there && lists_open_files(&folder) {
                return Ok(Self::Open(place));
            }
            if !place.is_symlink() {
                return Ok(Self::File(place));
            }
            path = folder.join(place.read_link()?);
        }
        Err(io::Error::other("its links go round in a circle"))
    }

    pub(super) fn is_same_file(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::File(ours) | Self::Open(ours), Self::File(theirs) | Self::Open(theirs)) => {
                ours == theirs || is_same_file(ours, theirs).unwrap_or(false)
            }
            _ => false,
        }
    }

    /// Whether writing to both would lose what one of them was given.
    pub(super) fn competes_with(&self, other: &Self) -> bool {
        !matches!((self, other), (Self::Open(_), Self::Open(_))) && self.is_same_file(other)
    }

    /// Fails where writing would not be allowed. Only a plain file can be tried without harm.
    pub(super) fn check(&self) -> io::Result<()> {
        match self {
            Self::File(path) => Draft::beside(path).map(drop),
            Self::Open(_) | Self::Stream(_) => Ok(()),
        }
    }

    pub(super) fn write(&self, contents: &[u8]) -> io::Result<()> {
        match self {
            Self::File(path) => draft::replace(path, contents),
            Self::Open(path) => add_to_open_file(path, contents),
            Self::Stream(path) => OpenOptions::new()
                .write(true)
                .open(path)?
                .write_all(contents),
        }
    }
}

fn lists_open_files(folder: &Path) -> bool {
    folder == Path::new("/dev/fd") || (folder.starts_with("/proc") && folder.ends_with("fd"))
}

/// Opened afresh, standard output would get a second position, and what is printed next would land
/// on top of `contents`.
fn add_to_open_file(path: &Path, contents: &[u8]) -> io::Result<()> {
    let afresh = Handle::from_file(OpenOptions::new().append(true).open(path)?)?;
    let mut standard = [Handle::stdout(), Handle::stderr()].into_iter().flatten();
    let mut handle = standard.find(|it| *it == afresh).unwrap_or(afresh);
    handle.as_file_mut().write_all(contents)
}
