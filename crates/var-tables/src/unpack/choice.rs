//! The choice among the sheets of a workbook, or the files of an archive.

use crate::assumptions::Assumptions;
use crate::error::{Error, ErrorKind, Result};
use crate::printable::{excerpt, printable};

/// The sheet or file that answers to `name`, in any letter case and without its folder or
/// extension.
pub(super) fn named(all: &[String], name: &str) -> Result<String> {
    let short = |own: &str| own.rsplit('/').next().unwrap_or(own).trim().to_lowercase();
    let exact = all.iter().find(|own| *own == name);
    let found = exact.or_else(|| all.iter().find(|own| short(own) == short(name)));
    let has_stem = |own: &&String| {
        short(own)
            .rsplit_once('.')
            .is_some_and(|it| it.0 == short(name))
    };
    let only_stem = || {
        all.iter()
            .find(has_stem)
            .filter(|_| all.iter().filter(has_stem).count() == 1)
    };
    found.or_else(only_stem).cloned().ok_or_else(|| {
        let available = all.iter().map(|own| shown(own)).collect();
        Error::new(ErrorKind::UnknownSheet {
            name: excerpt(name),
            available,
        })
    })
}

/// The one candidate among `count` sheets or files.
pub(super) fn only(
    candidates: &[String],
    count: usize,
    assumptions: &mut Assumptions,
) -> Result<String> {
    match candidates {
        [] => Err(Error::new(ErrorKind::Empty)),
        [one] => {
            if count > 1 {
                assumptions.sheets.push(shown(one));
            }
            Ok(one.clone())
        }
        _ => Err(Error::new(ErrorKind::SeveralSheets {
            sheets: candidates.iter().map(|name| shown(name)).collect(),
        })),
    }
}

fn shown(name: &str) -> String {
    printable(name, 200)
}
