//! Numbers as people write them.

/// Signs and codes around an amount, the longer before those they contain.
const UNITS: [&str; 42] = [
    "%", "US$", "HK$", "NZ$", "CA$", "AU$", "R$", "C$", "A$", "S$", "$", "€", "£", "¥", "￥", "₹",
    "₩", "₽", "₺", "₪", "₿", "円", "元", "zł", "Kč", "kr.", "kr", "Fr.", "USD", "EUR", "GBP",
    "JPY", "CHF", "CAD", "AUD", "SEK", "NOK", "DKK", "PLN", "CNY", "INR", "BRL",
];

/// The mark before a number's decimals. The other one may separate its thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

/// The number in a cell.
///
/// ```
/// use var_tables::{DecimalMark, Number};
///
/// let number = Number::parse("(1 234,5 €)", DecimalMark::Comma).unwrap();
/// assert_eq!((number.value, number.unit), (-1234.5, Some("€")));
/// assert_eq!(Number::parse("1,23,4", DecimalMark::Point), None);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Number {
    /// The value as written, so 5 for `5%`. It is finite.
    pub value: f64,
    /// A currency or percent sign.
    pub unit: Option<&'static str>,
}

impl DecimalMark {
    /// The other mark.
    #[inline]
    #[must_use]
    pub fn other(self) -> Self {
        match self {
            Self::Point => Self::Comma,
            Self::Comma => Self::Point,
        }
    }

    fn character(self) -> char {
        match self {
            Self::Point => '.',
            Self::Comma => ',',
        }
    }
}

/// Whether `text` is a number under either decimal mark.
pub fn is_number(text: &str) -> bool {
    // The commonest cell that is no number is a date.
    if let [b'0'..=b'9', _, _, b'0'..=b'9', b'-', b'0'..=b'9', ..] = text.as_bytes() {
        return false;
    }
    let parse = |mark| Number::parse(text, mark);
    parse(DecimalMark::Point).is_some() || parse(DecimalMark::Comma).is_some()
}

impl Number {
    /// A finite number, or `None` if `text` is anything else.
    #[inline]
    pub fn parse(text: &str, mark: DecimalMark) -> Option<Self> {
        let number = match mark {
            DecimalMark::Point => Self::plain(text),
            DecimalMark::Comma => Self::with_comma(text),
        };
        number
            .or_else(|| Self::decorated(text, mark))
            .filter(|number| number.value.is_finite())
    }

    #[inline]
    fn plain(text: &str) -> Option<Self> {
        text.parse().ok().map(|value| Self { value, unit: None })
    }

    fn with_comma(text: &str) -> Option<Self> {
        match text.contains('.') {
            true => None,
            false => Self::plain(&text.replace(',', ".")),
        }
    }

    fn decorated(text: &str, mark: DecimalMark) -> Option<Self> {
        // To find the mark, plain decimals are tried under the other one, where few are numbers.
        if let Some((whole, rest)) = split_digits(text, mark.other()) {
            let is_group = rest.len() == 3 && whole.len() <= 3 && !whole.starts_with('0');
            let digits = whole.bytes().chain(rest.bytes());
            let value = digits.fold(0.0, |sum, digit| 10.0 * sum + f64::from(digit - b'0'));
            return is_group.then_some(Self { value, unit: None });
        }
        // Most other cells that get here are dates.
        let parts_digits =
            |three: &[u8]| matches!(three, [b'0'..=b'9', b'-' | b'/' | b':', b'0'..=b'9']);
        if text.as_bytes().windows(3).any(parts_digits) {
            return None;
        }
        let is_body = |c: char| ascii(c).is_ascii_digit();
        let first_digit = text.find(is_body)?;
        let end = text.trim_end_matches(|c| !is_body(c)).len();
        let before = &text[..first_digit];
        let bare_decimals = before.ends_with(mark.character()) && !before.ends_with("r.");
        let start = first_digit - usize::from(bare_decimals);

        let (negative, unit) = affixes(&text[..start], &text[end..])?;
        let magnitude = magnitude(&text[start..end], mark)?;
        let value = if negative { -magnitude } else { magnitude };
        Some(Self { value, unit })
    }
}

/// The digits on each side of `mark`, if `text` has nothing else.
fn split_digits(text: &str, mark: DecimalMark) -> Option<(&str, &str)> {
    let at = text
        .bytes()
        .position(|it| !it.is_ascii_digit())
        .filter(|&at| at > 0)?;
    let whole = &text[..at];
    let rest = text[at..].strip_prefix(mark.character())?;
    (!rest.is_empty() && rest.bytes().all(|it| it.is_ascii_digit())).then_some((whole, rest))
}

/// Maps full-width characters, and the typographic minus, spaces and apostrophe, to ASCII.
fn ascii(c: char) -> char {
    match c {
        '！'..='～' => char::from((u32::from(c) - 0xFEE0) as u8),
        '−' | '–' | '‐' | '‑' => '-',
        '’' | 'ʼ' => '\'',
        _ if c.is_whitespace() && c != '\t' && c != '\n' => ' ',
        _ => c,
    }
}

/// Whether what stands around the digits makes them negative, and the unit it names.
fn affixes(before: &str, after: &str) -> Option<(bool, Option<&'static str>)> {
    if before.is_empty() && after.is_empty() {
        return Some((false, None));
    }
    // An underscore stands for the digits.
    let around = before.chars().chain(['_']).chain(after.chars());
    let mut pattern: String = around.map(ascii).filter(|&c| c != ' ').take(16).collect();
    let unit = UNITS.into_iter().find(|unit| pattern.contains(unit));
    if let Some(unit) = unit {
        pattern = pattern.replacen(unit, "", 1);
    }
    match pattern.as_str() {
        "_" | "+_" => Some((false, unit)),
        "-_" | "_-" | "(_)" => Some((true, unit)),
        _ => None,
    }
}

/// Digits with their marks and exponent.
fn magnitude(body: &str, mark: DecimalMark) -> Option<f64> {
    let mut body: String = body.chars().map(ascii).collect();
    let whole_len = body
        .find([mark.character(), 'e', 'E'])
        .unwrap_or(body.len());
    let (whole, rest) = body.split_at(whole_len);
    if rest.contains([mark.other().character(), ' ', '\'']) {
        return None;
    }
    if let Some(thousands) = whole.chars().find(|c| !c.is_ascii_digit()) {
        let known = [mark.other().character(), ' ', '\''].contains(&thousands);
        if !known || !is_grouped(whole, thousands) {
            return None;
        }
        body.retain(|c| c != thousands);
    }
    body.replace(',', ".").parse().ok()
}

/// Groups of three, or with commas the Indian groups of two before the last three.
fn is_grouped(whole: &str, thousands: char) -> bool {
    let sizes: Vec<usize> = whole.split(thousands).map(str::len).collect();
    let [first, middle @ .., 3] = sizes.as_slice() else {
        return false;
    };
    let groups_of = |size| (1..=size).contains(first) && middle.iter().all(|&len| len == size);
    !whole.starts_with('0') && (groups_of(3) || thousands == ',' && groups_of(2))
}

#[cfg(test)]
mod tests {
    use super::DecimalMark::{Comma, Point};
    use super::*;

    #[test]
    fn reads_decorated_numbers() {
        for (text, mark, value) in [
            ("1,234.5", Point, 1234.5),
            ("98.639", Comma, 98_639.0),
            ("1.234.567,5", Comma, 1_234_567.5),
            ("1\u{202F}234,5 €", Comma, 1234.5),
            ("CHF 1’234.50", Point, 1234.5),
            ("Fr.12.50", Point, 12.5),
            ("12,34,567.8", Point, 1_234_567.8),
            ("($1,200.00)", Point, -1200.0),
            ("-$.5", Point, -0.5),
            ("R$ -3,5", Comma, -3.5),
            ("−0,25 %", Comma, -0.25),
            ("7.5-", Point, -7.5),
            ("1,5E-03", Comma, 0.0015),
            ("１２．５", Point, 12.5),
        ] {
            assert_eq!(
                Number::parse(text, mark).map(|n| n.value),
                Some(value),
                "{text}"
            );
        }
    }

    #[test]
    fn refuses_what_only_resembles_a_number() {
        for text in [
            "1,23,4",
            "1.2.3",
            "12 5",
            "--1",
            "(-1)",
            "1-2",
            "4.87M",
            "about 5",
            "inf",
            "NaN",
            "1e999",
            "$5€",
            "(5",
            "0x10",
            "1_000",
            "1,234.5,6",
            "12:30",
            "",
        ] {
            assert!(!is_number(text), "{text}");
        }
        assert_eq!(Number::parse("0,123", Point), None);
        assert_eq!(Number::parse("12.5", Comma), None);
    }
}
