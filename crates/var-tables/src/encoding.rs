//! Finds the encoding of text that does not mark its own.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::*;

use crate::assumptions::Assumptions;
use crate::error::{Error, ErrorKind, Result};
use crate::printable::excerpt;
use crate::vocabulary::DateName;

/// Code pages in which the names of columns are looked for.
const KNOWN: [&Encoding; 11] = [
    WINDOWS_1252,
    WINDOWS_1250,
    WINDOWS_1251,
    WINDOWS_1254,
    GBK,
    BIG5,
    SHIFT_JIS,
    EUC_JP,
    EUC_KR,
    KOI8_R,
    IBM866,
];

/// The encoding with a WHATWG label, or with the name that Windows or Python gives it.
pub(crate) fn named(label: &str) -> Result<&'static Encoding> {
    let lower = label.trim().to_lowercase();
    let page = ["cp", "ms", "windows"]
        .iter()
        .find_map(|it| lower.strip_prefix(it));
    let by_page = match page.unwrap_or(&lower).trim_start_matches(['-', '_']) {
        "932" => Some(SHIFT_JIS),
        "936" => Some(GBK),
        "949" => Some(EUC_KR),
        "950" => Some(BIG5),
        "65001" => Some(UTF_8),
        _ => None,
    };
    let plain = lower.replace('_', "-").replace("-sig", "");
    let spellings = [
        plain.replace('-', ""),
        plain,
        format!("windows-{lower}"),
        lower,
    ];
    let by_label = |label: &String| Encoding::for_label_no_replacement(label.as_bytes());
    by_page
        .or_else(|| spellings.iter().find_map(by_label))
        .ok_or_else(|| {
            let label = excerpt(label);
            Error::new(ErrorKind::UnknownEncoding { label })
        })
}

pub(crate) fn detect(
    bytes: &[u8],
    is_known_name: fn(&str) -> bool,
    assumptions: &mut Assumptions,
) -> &'static Encoding {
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
            let encoding = code_page(bytes, is_known_name);
            assumptions.encoding = Some(encoding.name());
            encoding
        }
    }
}

/// A table has few words, so the detector's guess gives way to a code page in which more of them are
/// known names.
pub(crate) fn code_page(bytes: &[u8], is_known_name: fn(&str) -> bool) -> &'static Encoding {
    let lines = bytes.split(|byte| b"\r\n".contains(byte));
    let lines = lines.filter(|line| !line.is_ascii() && line.len() < 1 << 16);
    let sample = lines.take(40).collect::<Vec<_>>().join(&b'\n');
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, true);
    // Lone accents and currency signs are too little to tell one Latin code page from another.
    let in_a_row = sample.chunk_by(|a, b| a.is_ascii() == b.is_ascii());
    let has_words = in_a_row
        .filter(|run| !run[0].is_ascii())
        .any(|run| run.len() >= 3);
    let guess = match has_words {
        true => detector.guess(None, Utf8Detection::Deny),
        false => WINDOWS_1252,
    };
    let known_names = |encoding: &&'static Encoding| {
        let text = encoding.decode_without_bom_handling_and_without_replacement(&sample)?;
        let is_known = |cell| is_known_name(cell) || DateName::of(cell) != DateName::No;
        let cells = text.split([',', ';', '\t', '|', '\n']).take(500);
        Some(
            cells
                .filter(|cell| !cell.is_ascii() && is_known(cell))
                .count(),
        )
    };
    // The last of equals wins.
    let candidates = KNOWN.into_iter().rev().chain([guess]);
    candidates.max_by_key(known_names).unwrap_or(guess)
}
