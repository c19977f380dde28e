//! Names and numbers as a reader sees them.

use var_returns::{Convention, ReturnKind, Unit};
use var_returns::{Level, Period, Tail};

/// `text` on one line, with each character that would steer a terminal, break XML or reorder its
/// neighbours spelt out, as in `\n` or `\u{1b}`. Names that differ only in those stay distinct.
pub(crate) fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        let steers = matches!(
            character,
            '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}'
        );
        if steers || character.is_control() || matches!(character, '\u{fffe}' | '\u{ffff}') {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}

/// A test's key as a reader knows it: `conditional coverage`, `Ljung-Box 5`.
pub(crate) fn test_name(key: &str) -> String {
    const AUTHORS: [&str; 7] = [
        "Acerbi-Szekely Z",
        "Berkowitz",
        "Du-Escanciano",
        "Kupiec",
        "Ljung-Box",
        "McNeil-Frey",
        "Nolde-Ziegel",
    ];
    let key_of = |authors: &str| authors.to_lowercase().replace(['-', ' '], "_");
    let split = |&authors: &&'static str| Some((authors, key.strip_prefix(&key_of(authors))?));
    let (authors, rest) = AUTHORS.iter().find_map(split).unwrap_or(("", key));
    format!(
        "{authors}{}",
        rest.replace('_', " ").replace("frtb", "FRTB")
    )
}

/// `99% 1-day VaR, left tail`.
pub(crate) fn measure(level: Level, horizon: usize, period: Period, tail: Tail) -> String {
    format!("{level} {horizon}-{} VaR, {tail} tail", period.noun())
}

/// `1 day`, `2 days`.
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// `a`, `a and b`, `a, b and c`.
pub(crate) fn list(items: impl IntoIterator<Item = impl Into<String>>) -> String {
    let mut items: Vec<String> = items.into_iter().map(Into::into).collect();
    match items.pop() {
        Some(last) if !items.is_empty() => format!("{} and {last}", items.join(", ")),
        last => last.unwrap_or_default(),
    }
}

/// A share as a percentage with the decimals that it needs: `5%`, `2.5%`.
pub(crate) fn percentage(share: f64) -> String {
    format!("{}%", (100.0 * share) as f32)
}

/// Three decimals, without passing a small value off as zero.
pub(crate) fn p_value(p: f64) -> String {
    let below = if p < 0.001 { "<" } else { "" };
    format!("{below}{:.3}", p.max(0.001))
}

/// One number to four significant digits.
pub(crate) fn figure(value: f64) -> String {
    Decimals::of([value]).show(value)
}

/// `5.36 ± 0.04`: the error to one or two digits, and the value no further.
pub(crate) fn within(value: f64, error: f64) -> String {
    let of_error = (-(error / 3.0).log10().floor()).max(0.0) as usize;
    let decimals = Decimals(of_error.min(Decimals::of([value]).0));
    format!("{} ± {}", decimals.show(value), decimals.show(error))
}

/// The decimals that numbers share so that they line up.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Decimals(pub(crate) usize);

impl Decimals {
    /// Sizes outside this range are written with an exponent.
    const PLAIN: std::ops::Range<f64> = 1e-5..1e12;

    /// Enough for four significant digits of the smallest of `values`.
    pub(crate) fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let sizes = values.into_iter().map(f64::abs);
        let least = sizes.filter(|size| Self::PLAIN.contains(size));
        let least = least.reduce(f64::min).unwrap_or(f64::MAX);
        Self((3.0 - least.log10().floor()).max(0.0) as usize)
    }

    pub(crate) fn show(self, value: f64) -> String {
        if value != 0.0 && !Self::PLAIN.contains(&value.abs()) {
            return format!("{value:.3e}");
        }
        let mut digits = format!("{:.*}", self.0, value.abs());
        let whole = digits.find('.').unwrap_or(digits.len());
        if whole > 4 {
            for group in 1..=(whole - 1) / 3 {
                digits.insert(whole - 3 * group, ',');
            }
        }
        format!("{}{digits}", if value < 0.0 { "-" } else { "" })
    }
}

pub(crate) fn unit_name(convention: Convention) -> Option<&'static str> {
    Some(match (convention.kind(), convention.unit()) {
        (Some(ReturnKind::Difference), _) => "price units",
        (Some(ReturnKind::Log), Some(Unit::Percent)) => "percent log returns",
        (Some(ReturnKind::Log), Some(Unit::Fraction)) => "log returns",
        (_, Some(Unit::Percent)) => "percent",
        (_, Some(Unit::Fraction)) => "fractions",
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_keep_four_digits_at_any_size() {
        let shown = [0.0, -0.012_345_6, 2.0, 9876.4, -1_234_567.8, 3e-9, 1e100].map(figure);
        let wanted = [
            "0",
            "-0.01235",
            "2.000",
            "9876",
            "-1,234,568",
            "3.000e-9",
            "1.000e100",
        ];
        assert_eq!(shown, wanted);
    }

    #[test]
    fn a_simulated_figure_shows_no_more_digits_than_its_error_allows() {
        let shown = [
            (5.3649, 0.0372),
            (5.3649, 0.0214),
            (39522.16, 270.4),
            (2.0, 0.0),
        ];
        let wanted = [
            "5.36 ± 0.04",
            "5.365 ± 0.021",
            "39,522 ± 270",
            "2.000 ± 0.000",
        ];
        assert_eq!(shown.map(|(value, error)| within(value, error)), wanted);
    }

    #[test]
    fn tests_are_named_after_their_authors() {
        let names = ["ljung_box_5", "acerbi_szekely_z2", "my_own"].map(test_name);
        assert_eq!(names, ["Ljung-Box 5", "Acerbi-Szekely Z2", "my own"]);
    }

    #[test]
    fn a_small_p_value_is_not_zero() {
        assert_eq!(
            [0.0, 0.001, 0.0504].map(p_value),
            ["<0.001", "0.001", "0.050"]
        );
    }
}
