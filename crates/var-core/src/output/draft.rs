//! A new file that takes the place of the old one only once it is whole.

use std::fs::{File, Metadata, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use tempfile::{Builder, TempPath};

pub(super) fn replace(target: &Path, contents: &[u8]) -> io::Result<()> {
    let mut draft = Draft::beside(target)?;
    STEPS.iter().try_for_each(|step| step(&mut draft, contents))
}

type Step = fn(&mut Draft<'_>, &[u8]) -> io::Result<()>;

/// Only the last touches the target, and it does so all at once.
const STEPS: [Step; 5] = [
    |draft, contents| draft.file.write_all(contents),
    |draft, _| draft.take_after_the_old(),
    |draft, _| draft.file.sync_all(),
    |draft, _| draft.take_a_name(),
    |draft, _| draft.take_the_place(),
];

/// It is removed when it is dropped. Where the system allows, it has no name until it is whole, so
/// that not even a program that is killed leaves it behind.
pub(super) struct Draft<'a> {
    target: &'a Path,
    old: Option<Metadata>,
    file: File,
    name: Option<TempPath>,
}

impl<'a> Draft<'a> {
    pub(super) fn beside(target: &'a Path) -> io::Result<Self> {
        Self::opened_by(unnamed::open, target)
    }

    fn opened_by(
        open_unnamed: fn(&OpenOptions, &Path) -> Option<File>,
        target: &'a Path,
    ) -> io::Result<Self> {
        // Renaming would get round a file's protection, so the file is asked first.
        let old = match OpenOptions::new().write(true).open(target) {
            Ok(file) => Some(file.metadata()?),
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        let mut options = OpenOptions::new();
        options.write(true);
        #[cfg(unix)]
        if old.is_some() {
            std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        }
        let (file, name) = match open_unnamed(&options, folder_of(target)) {
            Some(file) => (file, None),
            None => {
                let made = under_a_new_name(target, |path| options.create_new(true).open(path));
                let (file, name) = made.map_err(|cause| match old {
                    Some(_) => no_room_beside(&cause),
                    None => cause,
                })?;
                (file, Some(name))
            }
        };
        Ok(Self {
            target,
            old,
            file,
            name,
        })
    }

    fn take_after_the_old(&self) -> io::Result<()> {
        let Some(old) = &self.old else { return Ok(()) };
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            // Few may give a file away, though many may choose its group.
            let _ = fchown(&self.file, None, Some(old.gid()));
            let _ = fchown(&self.file, Some(old.uid()), None);
        }
        // A file system that has no modes may refuse even the one that it shows.
        if self.file.metadata()?.permissions() == old.permissions() {
            return Ok(());
        }
        self.file.set_permissions(old.permissions())
    }

    fn take_a_name(&mut self) -> io::Result<()> {
        if self.name.is_none() {
            let ((), name) = under_a_new_name(self.target, |path| unnamed::link(&self.file, path))?;
            self.name = Some(name);
        }
        Ok(())
    }

    fn take_the_place(&mut self) -> io::Result<()> {
        self.name
            .take()
            .ok_or(ErrorKind::NotFound)?
            .persist(self.target)?;
        // The new file is in place, whether or not its folder can be flushed.
        let _ = File::open(folder_of(self.target)).and_then(|folder| folder.sync_all());
        Ok(())
    }
}

fn folder_of(target: &Path) -> &Path {
    target.parent().unwrap_or(target)
}

fn under_a_new_name<T>(
    target: &Path,
    make: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<(T, TempPath)> {
    let mut builder = Builder::new();
    let made = builder.prefix(".var-").make_in(folder_of(target), make)?;
    Ok(made.into_parts())
}

fn no_room_beside(cause: &io::Error) -> io::Error {
    let message = format!("its folder takes no new file to put in its place: {cause}");
    io::Error::new(cause.kind(), message)
}

#[cfg(target_os = "linux")]
mod unnamed {
    use std::fs::{File, OpenOptions};
    use std::io;
    use std::os::fd::AsRawFd;
    use std::os::unix::fs::OpenOptionsExt;
    use std::path::{Path, PathBuf};

    use rustix::fs::{AtFlags, CWD, OFlags, linkat};

    /// Not every file system has such files, and without `/proc` they cannot be given a name.
    pub(super) fn open(options: &OpenOptions, folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE.bits().cast_signed();
        let file = options.clone().custom_flags(flags).open(folder).ok()?;
        path_of(&file).exists().then_some(file)
    }

    pub(super) fn link(file: &File, name: &Path) -> io::Result<()> {
        Ok(linkat(
            CWD,
            path_of(file),
            CWD,
            name,
            AtFlags::SYMLINK_FOLLOW,
        )?)
    }

    fn path_of(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use std::fs::{File, OpenOptions};
    use std::io;
    use std::path::Path;

    pub(super) fn open(_: &OpenOptions, _: &Path) -> Option<File> {
        None
    }

    pub(super) fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    const NEW: &str = "the new contents";

    /// Runs the first `steps` over the `old` file, and then fails or dies. Checks what is left.
    fn stop_after(steps: usize, old: Option<&str>, is_named: bool, dies: bool) {
        let case = format!("{steps} steps over {old:?}, named: {is_named}, dies: {dies}");
        let folder = tempfile::tempdir().unwrap();
        let target = folder.path().join("study.json");
        if let Some(old) = old {
            fs::write(&target, old).unwrap();
        }
        let mut draft = match is_named {
            true => Draft::opened_by(|_, _| None, &target).unwrap(),
            false => Draft::beside(&target).unwrap(),
        };
        for step in &STEPS[..steps] {
            step(&mut draft, NEW.as_bytes()).unwrap();
        }
        let may_stray = dies && draft.name.is_some();
        match dies {
            true => std::mem::forget(draft),
            false => drop(draft),
        }

        let expected = if steps == STEPS.len() { Some(NEW) } else { old };
        let found = fs::read_to_string(&target).ok();
        assert_eq!(found.as_deref(), expected, "{case}");
        let files = fs::read_dir(folder.path()).unwrap().count();
        let strays = files - usize::from(found.is_some());
        assert_eq!(strays, usize::from(may_stray), "{case}");
    }

    #[test]
    fn a_stop_after_any_step_leaves_the_old_file_or_the_new() {
        for steps in 0..=STEPS.len() {
            for old in [None, Some("old")] {
                for is_named in [false, true] {
                    stop_after(steps, old, is_named, false);
                    stop_after(steps, old, is_named, true);
                }
            }
        }
    }

    #[test]
    fn a_draft_that_cannot_take_the_place_is_removed() {
        let folder = tempfile::tempdir().unwrap();
        let target = folder.path().join("study.json");
        let mut draft = Draft::beside(&target).unwrap();
        fs::create_dir(&target).unwrap();
        assert!(STEPS.iter().any(|step| step(&mut draft, b"new").is_err()));
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[cfg(unix)]
    #[test]
    fn the_draft_of_a_private_file_is_private() {
        use std::os::unix::fs::PermissionsExt;

        let old = tempfile::NamedTempFile::new().unwrap();
        let draft = Draft::opened_by(|_, _| None, old.path()).unwrap();
        let mode = draft.file.metadata().unwrap().permissions().mode();
        assert_eq!(mode & 0o077, 0);
    }
}
