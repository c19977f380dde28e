//! From a path or bytes to UTF-8 text whose lines end in `\n`.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::error::{excerpt, within};
use super::note::Notes;
use super::{FileError, MAX_FILE_BYTES, MAX_LINES, Note, Problem, Result, Setting};

/// How files that are often mistaken for CSV begin.
const OTHER_FORMATS: [(&[u8], &str); 7] = [
    (b"PK\x03\x04", "a workbook or a zip archive"),
    (b"\xD0\xCF\x11\xE0", "an Excel workbook"),
    (b"\x1F\x8B", "a gzip archive"),
    (b"PAR1\x15", "a Parquet file"),
    (b"%PDF", "a PDF document"),
    (b"\xFF\xFE\0\0", "UTF-32 text"),
    (b"\0\0\xFE\xFF", "UTF-32 text"),
];

pub(super) fn load(path: &Path) -> Result<Vec<u8>> {
    let failed = |error: std::io::Error| Problem::Io {
        kind: error.kind(),
        message: error.to_string(),
    };
    let file = File::open(path).map_err(failed)?;
    let size = usize::try_from(file.metadata().map_err(failed)?.len()).unwrap_or(usize::MAX);
    check_size(size)?;
    // A pipe has no size, so the read itself is bounded too.
    let mut bytes = Vec::with_capacity(size);
    let mut bounded = file.take(MAX_FILE_BYTES as u64 + 1);
    bounded.read_to_end(&mut bytes).map_err(failed)?;
    Ok(bytes)
}

pub(super) fn decode(
    bytes: Cow<'_, [u8]>,
    label: Option<&str>,
    notes: &mut Notes,
) -> Result<String> {
    check_size(bytes.len())?;
    if let Some(&(_, kind)) = OTHER_FORMATS.iter().find(|(s, _)| bytes.starts_with(s)) {
        return Err(Problem::NotText { kind }.into());
    }
    let (encoding, mark) = match (Encoding::for_bom(&bytes), label) {
        (Some(marked), _) => marked,
        (None, Some(label)) => (named_encoding(label)?, 0),
        (None, None) => (unmarked_encoding(&bytes, notes), 0),
    };
    let (text, damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
    check_size(text.len())?;
    if damaged {
        let valid = &text[..text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0)];
        let encoding = encoding.name();
        return Err(Problem::Undecodable { encoding }.at(valid.matches('\n').count() + 1));
    }
    // DOS ends a file with Ctrl-Z, and some tools pad it with zeros.
    let text = text.trim_end_matches(['\0', '\x1A']);
    if let Some(kind) = other_text_format(text) {
        return Err(Problem::NotText { kind }.into());
    }
    let text = tidy(text);
    within(
        "lines",
        text.bytes().filter(|&byte| byte == b'\n').count(),
        MAX_LINES,
    )?;
    Ok(text)
}

fn check_size(bytes: usize) -> Result<(), Problem> {
    within("bytes in the file", bytes, MAX_FILE_BYTES)
}

fn named_encoding(label: &str) -> Result<&'static Encoding> {
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
        let (value, expected) = (excerpt(label), "the label of an encoding");
        FileError::from(Problem::InvalidOption { value, expected }).settled_by(Setting::Encoding)
    })
}

fn unmarked_encoding(bytes: &[u8], notes: &mut Notes) -> &'static Encoding {
    // In UTF-16, every other byte of digits and separators is zero.
    let head = &bytes[..bytes.len().min(1024)];
    let zeros = |offset| {
        head.iter()
            .skip(offset)
            .step_by(2)
            .filter(|&&b| b == 0)
            .count()
    };
    match (zeros(0) > head.len() / 4, zeros(1) > head.len() / 4) {
        (false, true) => UTF_16LE,
        (true, false) => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => {
            notes.add(Note::AssumedWindows1252);
            WINDOWS_1252
        }
    }
}

fn other_text_format(text: &str) -> Option<&'static str> {
    let start = text
        .trim_start()
        .chars()
        .take(64)
        .filter(|c| !c.is_whitespace());
    let start = start.collect::<String>().to_lowercase();
    let begins = |openings: &[&str]| openings.iter().any(|opening| start.starts_with(opening));
    if text.contains('\0') {
        Some("binary data")
    } else if begins(&["<!doctype", "<html", "<?xml", "<table"]) {
        Some("a web page or XML")
    } else if begins(&["{\"", "[{", "[["]) {
        Some("JSON")
    } else {
        None
    }
}

/// Unifies line ends, and drops the spaces that would keep a quoted cell from counting as quoted.
fn tidy(text: &str) -> String {
    let mut tidied = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(at) = rest.bytes().position(|byte| matches!(byte, b'\r' | b'"')) {
        let (before, after) = rest.split_at(at);
        if let Some(quoted) = after.strip_prefix('"') {
            let unpadded = before.trim_end_matches(' ');
            let opens_cell = unpadded.ends_with([',', ';', '|', '\t', '\n']);
            tidied.extend([if opens_cell { unpadded } else { before }, "\""]);
            rest = quoted;
        } else {
            tidied.extend([before, "\n"]);
            let longer = ["\r\r\n", "\r\n"]
                .iter()
                .find_map(|end| after.strip_prefix(end));
            rest = longer.unwrap_or(&after[1..]);
        }
    }
    tidied + rest
}
