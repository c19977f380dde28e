//! Gzip and zip archives, and the workbooks that are packed like them.

use std::io::{self, Cursor, Read};

use flate2::read::MultiGzDecoder;
use zip::ZipArchive;

use super::choice::{named, only};
use super::damage::damaged;
use super::format::{Contents, GZIP, ZIP};
use crate::assumptions::Assumptions;
use crate::error::{Error, ErrorKind, Result};
use crate::limits::{MAX_FILE_BYTES, UNPACKED, within};
use crate::printable::printable;
use crate::read::read_stream;

type Zip<'a> = ZipArchive<Cursor<&'a [u8]>>;

const KIND: &str = "workbook or zip archive";

/// What `bytes` hold, if they are an archive or a workbook.
pub(super) fn open(
    bytes: &[u8],
    sheet: Option<&str>,
    assumptions: &mut Assumptions,
) -> Result<Option<Contents<'static>>> {
    if bytes.starts_with(GZIP) {
        return unpacked("gzip archive", MultiGzDecoder::new(bytes)).map(Some);
    }
    #[cfg(feature = "workbooks")]
    let workbook = |format, assumptions: &mut Assumptions| {
        let cells = || super::workbook::cells(bytes, format, sheet, assumptions);
        super::damage::contained("workbook", cells).map(|text| Some(Contents::Cells(text)))
    };
    #[cfg(feature = "workbooks")]
    if bytes.starts_with(super::format::OLD_EXCEL) {
        return workbook("xls", assumptions);
    }
    if !bytes.starts_with(ZIP) {
        return Ok(None);
    }
    let mut zip = Zip::new(Cursor::new(bytes)).map_err(|error| damaged(KIND, error))?;
    let names: Vec<String> = (0..zip.len())
        .map(|at| name_of(&mut zip, at))
        .collect::<Result<_>>()?;
    let formats = [
        ("xl/workbook.xml", "xlsx"),
        ("xl/workbook.bin", "xlsb"),
        ("content.xml", "ods"),
    ];
    let is_member = |part: &str| names.iter().any(|name| name.eq_ignore_ascii_case(part));
    if let Some(&(_, _format)) = formats.iter().find(|(part, _)| is_member(part)) {
        check_unpacked_size(&mut zip)?;
        #[cfg(feature = "workbooks")]
        if let Ok(content) = zip.by_name("content.xml") {
            let xml = read_stream(content)?;
            let size = super::repeats::expanded_size(&String::from_utf8_lossy(&xml));
            within(UNPACKED, size, MAX_FILE_BYTES)?;
        }
        #[cfg(feature = "workbooks")]
        return workbook(_format, assumptions);
        #[cfg(not(feature = "workbooks"))]
        return Err(Error::new(ErrorKind::NotText {
            kind: "a workbook (the feature `workbooks` reads those)",
        }));
    }

    let is_file = |name: &&String| {
        let hidden = name
            .split('/')
            .any(|part| part.starts_with('.') && part.len() > 2 || part == "__MACOSX");
        !name.ends_with('/') && !hidden
    };
    let is_table = |name: &&String| {
        let endings = [".csv", ".tsv", ".xls", ".xlsx", ".ods", ".parquet", ".gz"];
        endings
            .iter()
            .any(|ending| name.to_lowercase().ends_with(ending))
    };
    let files: Vec<String> = names.iter().filter(is_file).cloned().collect();
    let tables: Vec<String> = files.iter().filter(is_table).cloned().collect();
    let chosen = match (sheet, files.as_slice()) {
        // The name may be that of a sheet further in.
        (_, [only]) => only.clone(),
        (Some(name), _) => named(&files, name)?,
        _ => only(
            if tables.is_empty() { &files } else { &tables },
            files.len(),
            assumptions,
        )?,
    };
    let at = names.iter().position(|name| *name == chosen).unwrap_or(0);
    let member = zip.by_index(at).map_err(|error| damaged(KIND, error))?;
    unpacked(KIND, member).map(Some)
}

fn name_of(zip: &mut Zip<'_>, at: usize) -> Result<String> {
    let member = zip.by_index_raw(at).map_err(|error| damaged(KIND, error))?;
    Ok(printable(&String::from_utf8_lossy(member.name_raw()), 200).replace('\\', "/"))
}

fn unpacked(kind: &'static str, stream: impl Read) -> Result<Contents<'static>> {
    let explained = |error: Error| match error.kind() {
        ErrorKind::Io { message, .. } => damaged(kind, message),
        &ErrorKind::TooLarge { limit, .. } => Error::new(ErrorKind::TooLarge {
            what: UNPACKED,
            limit,
        }),
        _ => error,
    };
    read_stream(stream)
        .map(|bytes| Contents::File(bytes.into()))
        .map_err(explained)
}

/// Unpacks a workbook's parts to nowhere, since the sizes that it states may be false.
fn check_unpacked_size(zip: &mut Zip<'_>) -> Result<()> {
    let mut total = 0;
    for at in 0..zip.len() {
        let member = zip.by_index(at).map_err(|error| damaged(KIND, error))?;
        let mut bounded = member.take((MAX_FILE_BYTES - total) as u64 + 1);
        total += io::copy(&mut bounded, &mut io::sink()).map_err(|e| damaged(KIND, e))? as usize;
        within(UNPACKED, total, MAX_FILE_BYTES)?;
    }
    Ok(())
}
