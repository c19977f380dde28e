//! The files of a zip archive: their names, and which of them hold a table.

use std::io::{Cursor, Read};

use zip::ZipArchive;

use super::choice::{named, only};
use super::damage::damaged;
use crate::assumptions::Assumptions;
use crate::encoding;
use crate::error::Result;
use crate::printable::printable;
use crate::separator::is_value;

pub(super) type Zip<'a> = ZipArchive<Cursor<&'a [u8]>>;

pub(super) const KIND: &str = "workbook or zip archive";

const DELIMITED: [&str; 2] = [".csv", ".tsv"];
const PACKED: [&str; 7] = [".xls", ".xlsx", ".xlsm", ".xlsb", ".ods", ".parquet", ".gz"];

/// A file of text is judged by this many of its first bytes.
const HEAD: u64 = 1 << 15;

/// The name of each member. Those that are not Unicode are in the code page of whoever packed them.
pub(super) fn names(zip: &mut Zip<'_>, label: Option<&str>) -> Result<Vec<String>> {
    let count = zip.len();
    let mut legacy = Vec::new();
    for at in 0..count {
        let member = zip.by_index_raw(at).map_err(|error| damaged(KIND, error))?;
        if str::from_utf8(member.name_raw()).is_err() {
            legacy.extend([member.name_raw(), b"\n"].concat());
        }
    }
    // Lone accents are those of DOS, which is the format's own code page.
    let has_words = legacy.windows(3).any(|run| !run.iter().any(u8::is_ascii));
    let page = match label.filter(|_| !legacy.is_empty()) {
        Some(label) => Some(encoding::named(label)?),
        None => has_words.then(|| encoding::code_page(&legacy, |_| false)),
    };
    let name = |at| {
        let member = zip.by_index_raw(at).map_err(|error| damaged(KIND, error))?;
        let name = match (str::from_utf8(member.name_raw()), page) {
            (Ok(name), _) => name.into(),
            (_, Some(page)) => page.decode_without_bom_handling(member.name_raw()).0,
            _ => member.name().map_err(|error| damaged(KIND, error))?,
        };
        Ok(printable(&name, 200).replace('\\', "/"))
    };
    (0..count).map(name).collect()
}

/// The place of the member that is `asked` for, or else of the only one with a table.
pub(super) fn choose(
    zip: &mut Zip<'_>,
    names: &[String],
    asked: Option<&str>,
    assumptions: &mut Assumptions,
) -> Result<usize> {
    let those = |keep: &mut dyn FnMut(usize, &str) -> bool| {
        let all = names.iter().enumerate();
        let kept = all.filter(|&(at, name)| is_file(name) && keep(at, name));
        Vec::from_iter(kept.map(|(_, name)| name.clone()))
    };
    let files = those(&mut |_, _| true);
    let chosen = match (asked, files.as_slice()) {
        // The name may be that of a sheet further in.
        (_, [only]) => only.clone(),
        (Some(name), _) => named(&files, name)?,
        _ => {
            let by_contents = those(&mut |at, name| holds_table(zip, at, name));
            let by_name = those(&mut |_, name| ends_in(name, &DELIMITED));
            let candidates = [&by_contents, &by_name]
                .into_iter()
                .find(|it| !it.is_empty());
            only(candidates.unwrap_or(&files), files.len(), assumptions)?
        }
    };
    Ok(names.iter().position(|name| *name == chosen).unwrap_or(0))
}

fn is_file(name: &str) -> bool {
    let is_hidden = |part: &str| part.starts_with('.') && part.len() > 2 || part == "__MACOSX";
    !name.ends_with('/') && !name.split('/').any(is_hidden)
}

fn ends_in(name: &str, endings: &[&str]) -> bool {
    let name = name.to_lowercase();
    endings.iter().any(|ending| name.ends_with(ending))
}

/// A CSV file needs only a number. Other text may be prose, so most of its lines must be data.
fn holds_table(zip: &mut Zip<'_>, at: usize, name: &str) -> bool {
    if ends_in(name, &PACKED) {
        return true;
    }
    let is_delimited = ends_in(name, &DELIMITED);
    let mut head = Vec::new();
    let read = zip
        .by_index(at)
        .map(|it| it.take(HEAD).read_to_end(&mut head));
    if !matches!(read, Ok(Ok(_))) {
        return is_delimited;
    }
    // UTF-16 has a zero beside each digit.
    head.retain(|&byte| byte != 0);
    let text = String::from_utf8_lossy(&head);
    let lines = Vec::from_iter(text.split(['\r', '\n']).filter(|it| !it.trim().is_empty()));
    let least_share = if is_delimited { 0.0 } else { 0.4 };
    let rows = lines
        .iter()
        .filter(|line| share_of_values(line) > least_share);
    match rows.count() {
        rows if is_delimited => rows > 0 || head.len() as u64 == HEAD,
        rows => rows >= 3 && 2 * rows > lines.len(),
    }
}

fn share_of_values(line: &str) -> f64 {
    let cells = line.split([',', ';', '\t', '|', ' ', '"']);
    let cells = cells.filter(|cell| !cell.is_empty());
    let values = cells.clone().filter(|cell| is_value(cell)).count();
    values as f64 / cells.count().max(1) as f64
}
