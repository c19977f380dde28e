//! Gzip and zip archives, and the workbooks that are packed like them.

use std::io::{Cursor, Read};

use super::damage::damaged;
use super::format::{Contents, GZIP, ZIP};
use super::gzip::Gzip;
use super::members::{self, KIND, Zip};
#[cfg(feature = "workbooks")]
use super::workbook::Source;
use crate::assumptions::Assumptions;
use crate::error::{Error, ErrorKind, Result};
use crate::limits::{MAX_FILE_BYTES, UNPACKED, within};
use crate::read::read_stream;

/// What `bytes` hold, if they are an archive or a workbook.
pub(super) fn open(
    bytes: &[u8],
    sheet: Option<&str>,
    encoding: Option<&str>,
    assumptions: &mut Assumptions,
) -> Result<Option<Contents<'static>>> {
    if bytes.starts_with(GZIP) {
        let file = unpacked("gzip archive", Gzip::new(bytes))?;
        return Ok(Some(Contents::File(file.into())));
    }
    #[cfg(feature = "workbooks")]
    let workbook = |format, source: &Source, assumptions: &mut Assumptions| {
        let cells = || super::workbook::cells(bytes, format, source, sheet, assumptions);
        super::damage::contained("workbook", cells).map(|text| Some(Contents::Cells(text)))
    };
    #[cfg(feature = "workbooks")]
    if bytes.starts_with(super::format::OLD_EXCEL) {
        return workbook("xls", &Source::default(), assumptions);
    }
    if !bytes.starts_with(ZIP) {
        return Ok(None);
    }
    let mut zip = Zip::new(Cursor::new(bytes)).map_err(|error| damaged(KIND, error))?;
    let names = members::names(&mut zip, encoding)?;
    let formats = [
        ("xl/workbook.xml", "xlsx"),
        ("xl/workbook.bin", "xlsb"),
        ("content.xml", "ods"),
    ];
    let is_member = |part: &str| names.iter().any(|name| name.eq_ignore_ascii_case(part));
    if let Some(&(_, _format)) = formats.iter().find(|(part, _)| is_member(part)) {
        #[cfg(feature = "workbooks")]
        {
            let mut source = Source::default();
            each_part(&mut zip, |at, part| source.add(&names[at], part))?;
            return workbook(_format, &source, assumptions);
        }
        #[cfg(not(feature = "workbooks"))]
        {
            each_part(&mut zip, |_, _| Ok(()))?;
            return Err(Error::new(ErrorKind::NotText {
                kind: "a workbook (the feature `workbooks` reads those)",
            }));
        }
    }

    let at = members::choose(&mut zip, &names, sheet, assumptions)?;
    let member = zip.by_index(at).map_err(|error| damaged(KIND, error))?;
    Ok(Some(Contents::File(unpacked(KIND, member)?.into())))
}

fn unpacked(kind: &'static str, stream: impl Read) -> Result<Vec<u8>> {
    let explained = |error: Error| match error.kind() {
        ErrorKind::Io { message, .. } => damaged(kind, message),
        &ErrorKind::TooLarge { limit, .. } => Error::new(ErrorKind::TooLarge {
            what: UNPACKED,
            limit,
        }),
        _ => error,
    };
    read_stream(stream).map_err(explained)
}

/// Unpacks a workbook's parts in turn up to the limit, since the sizes that it states may be false.
fn each_part(zip: &mut Zip<'_>, mut each: impl FnMut(usize, &[u8]) -> Result<()>) -> Result<()> {
    let mut total = 0;
    for at in 0..zip.len() {
        let member = zip.by_index(at).map_err(|error| damaged(KIND, error))?;
        let part = unpacked(KIND, member)?;
        total += part.len();
        within(UNPACKED, total, MAX_FILE_BYTES)?;
        each(at, &part)?;
    }
    Ok(())
}
