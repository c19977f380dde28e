//! What the format of a cell makes of its number.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum NumberFormat {
    /// It has places for digits, so any letters are a unit and no date: `0.00 USD`.
    Digits,
    Percent,
    Other,
}

impl NumberFormat {
    pub(super) fn of(code: &str) -> Self {
        let symbols = symbols(code).to_lowercase();
        // `ss.000` gives parts of a second.
        let before_seconds = symbols.split("s.0").next().unwrap_or_default();
        if symbols.contains('%') {
            Self::Percent
        } else if before_seconds.contains(['0', '#', '?']) || symbols.contains("general") {
            Self::Digits
        } else {
            Self::Other
        }
    }
}

/// The part for positive numbers, without what is quoted, escaped or in brackets.
fn symbols(code: &str) -> String {
    let mut letters = code.chars();
    let mut symbols = String::new();
    while let Some(letter) = letters.next() {
        match letter {
            ';' => break,
            '"' => _ = letters.find(|&it| it == '"'),
            '[' => _ = letters.find(|&it| it == ']'),
            '\\' | '_' | '*' => _ = letters.next(),
            _ => symbols.push(letter),
        }
    }
    symbols
}

#[test]
fn only_a_format_s_own_symbols_count() {
    use NumberFormat::{Digits, Other, Percent};
    for (code, format) in [
        ("0.00 USD", Digits),
        ("CHF #,##0.00;[Red]-0%", Digits),
        ("General SEK", Digits),
        ("0.00\"%\"", Digits),
        ("0.0\\%", Digits),
        ("[Blue]+0.00%", Percent),
        ("[$-409]d-mmm-yy;@", Other),
        ("yyyy-mm-dd hh:mm:ss.000", Other),
        ("yyyy-mm-dd\"T00:00\"", Other),
    ] {
        assert_eq!(NumberFormat::of(code), format, "{code}");
    }
}
