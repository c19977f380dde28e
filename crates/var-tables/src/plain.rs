//! From bytes to UTF-8 text whose lines end in `\n`.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8};

use crate::assumptions::Assumptions;
use crate::encoding;
use crate::error::{Error, ErrorKind, Result};
use crate::limits::{MAX_LINES, check_size, within};

pub(crate) fn decode(
    bytes: Cow<'_, [u8]>,
    label: Option<&str>,
    is_known_name: fn(&str) -> bool,
    assumptions: &mut Assumptions,
) -> Result<String> {
    let (encoding, mark) = match (Encoding::for_bom(&bytes), label) {
        (Some(marked), _) => marked,
        (None, Some(label)) => (encoding::named(label)?, 0),
        (None, None) => (encoding::detect(&bytes, is_known_name, assumptions), 0),
    };
    let (text, damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
    check_size(text.len())?;
    if damaged {
        let valid = &text[..text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0)];
        let error = Error::new(ErrorKind::Undecodable {
            encoding: encoding.name(),
            is_marked: mark > 0,
        });
        return Err(error.at(valid.matches('\n').count() + 1));
    }
    // DOS ends a file with Ctrl-Z, and some tools pad it with zeros.
    let text = text.trim_end_matches(['\0', '\x1A']);
    if let Some(kind) = other_text_format(text) {
        return Err(Error::new(ErrorKind::NotText { kind }));
    }
    let is_tidy = encoding == UTF_8
        && text.len() == bytes.len()
        && !text.contains('\r')
        && !text.contains('"');
    let text = match is_tidy {
        true => String::from_utf8(bytes.into_owned()).unwrap_or_default(),
        false => tidy(text),
    };
    within(
        "lines",
        text.bytes().filter(|&byte| byte == b'\n').count(),
        MAX_LINES,
    )?;
    Ok(text)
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
