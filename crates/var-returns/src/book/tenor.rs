use std::fmt;

const MOST_YEARS: f64 = 200.0;

/// The Federal Reserve's codes that a bare number of years follows.
const IN_YEARS: [&str; 4] = ["dgs", "dfii", "sveny", "svenpy"];

/// The time to which a rate applies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tenor {
    pub(crate) years: f64,
}

impl Tenor {
    /// That of a curve with one column, which has the same rate at any.
    pub(crate) const FLAT: Self = Self { years: 10.0 };

    /// The last length of time in a header: `3M`, `10 Yr`, `1.5 Month`, `SR_10Y`, `SR_1Y6M`, `O/N`,
    /// or one of FRED's, such as `DGS10` and `DGS3MO`.
    pub(crate) fn parse(header: &str) -> Option<Self> {
        let header = header.to_lowercase();
        let mut last: Option<Length> = None;
        let mut at = 0;
        while let Some(start) = header[at..].find(is_digit).map(|start| at + start) {
            let Some(mut length) = Length::at(&header, start) else {
                at = header.len() - header[start..].trim_start_matches(is_digit).len();
                continue;
            };
            if let Some(before) = last.filter(|it| header[it.end..start].trim().is_empty()) {
                // `T10Y2Y` and `T10Y3M` are FRED's differences of two rates.
                if before.per_year >= length.per_year || &header[..before.start] == "t" {
                    return None;
                }
                length.years += before.years;
            }
            at = length.end;
            last = Some(length);
        }
        let is_overnight = header == "o/n" || header.contains("overnight");
        let years = last.map(|it| it.years);
        let years = years.or(is_overnight.then_some(1.0 / 365.0))?;
        (years > 0.0 && years <= MOST_YEARS).then_some(Self { years })
    }

    /// Whether they differ by rounding at most, as `13M` and `1Y1M` do.
    pub(crate) fn is_same(self, other: Self) -> bool {
        (self.years - other.years).abs() < 1e-9
    }
}

/// A number with a unit of time, and where it stands in a header.
#[derive(Clone, Copy)]
struct Length {
    years: f64,
    per_year: f64,
    start: usize,
    end: usize,
}

impl Length {
    fn at(header: &str, start: usize) -> Option<Self> {
        let rest = &header[start..];
        let after = rest.trim_start_matches(|it| is_digit(it) || it == '.' || it == ',');
        let count: f64 = rest[..rest.len() - after.len()]
            .replace(',', ".")
            .parse()
            .ok()?;
        let after = after.trim_start_matches(|it: char| it.is_whitespace() || "-_".contains(it));
        let beyond = after.trim_start_matches(char::is_alphabetic);
        let per_year = match &after[..after.len() - beyond.len()] {
            "y" | "yr" | "yrs" | "year" | "years" => 1.0,
            "m" | "mo" | "mos" | "mth" | "month" | "months" => 12.0,
            "w" | "wk" | "week" | "weeks" => 365.0 / 7.0,
            "d" | "day" | "days" => 365.0,
            "" if IN_YEARS.iter().any(|it| header[..start].ends_with(it)) => 1.0,
            _ => return None,
        };
        Some(Self {
            years: count / per_year,
            per_year,
            start,
            end: header.len() - beyond.len(),
        })
    }
}

fn is_digit(letter: char) -> bool {
    letter.is_ascii_digit()
}

impl fmt::Display for Tenor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let counts = [(1.0, 'Y'), (12.0, 'M'), (365.0 / 7.0, 'W'), (365.0, 'D')];
        let counts = counts.map(|(per_year, unit)| (per_year * self.years, unit));
        let whole = counts
            .iter()
            .find(|(count, _)| (count - count.round()).abs() < 1e-9);
        let (count, unit) = whole.unwrap_or(&counts[1]);
        write!(f, "{}{unit}", *count as f32)
    }
}
