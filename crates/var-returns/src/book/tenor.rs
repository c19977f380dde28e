use std::fmt;

/// The time to which a rate applies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tenor {
    pub(crate) years: f64,
}

impl Tenor {
    /// That of a curve with one column, which has the same rate at any.
    pub(crate) const FLAT: Self = Self { years: 10.0 };

    /// The last amount of time in a header: `3M`, `10 Yr`, `1.5 Month`, `SR_10Y`, `SR_1Y6M`, or one
    /// of FRED's, such as `DGS10` and `DGS3MO`.
    pub(crate) fn parse(header: &str) -> Option<Self> {
        let header = header.to_lowercase();
        let is_digit = |letter: char| letter.is_ascii_digit();
        let mut found: Option<(f64, usize)> = None;
        let mut at = 0;
        while let Some(start) = header[at..].find(is_digit).map(|start| at + start) {
            let rest = &header[start..];
            let digits = rest
                .find(|it: char| !is_digit(it) && it != '.')
                .unwrap_or(rest.len());
            let after = rest[digits..].trim_start_matches([' ', '-', '_']);
            let letters = after
                .find(|it: char| !it.is_alphabetic())
                .unwrap_or(after.len());
            let is_bare = header[..start].ends_with("dgs") && after.is_empty();
            let per_year = match &after[..letters] {
                "y" | "yr" | "yrs" | "year" | "years" => Some(1.0),
                "m" | "mo" | "mos" | "mth" | "month" | "months" => Some(12.0),
                "w" | "wk" | "week" | "weeks" => Some(365.0 / 7.0),
                "d" | "day" | "days" => Some(365.0),
                _ => is_bare.then_some(1.0),
            };
            at = header.len() - after.len() + letters;
            if let Some((count, per_year)) = rest[..digits].parse::<f64>().ok().zip(per_year) {
                let so_far = found
                    .filter(|&(_, end)| end == start)
                    .map_or(0.0, |it| it.0);
                found = Some((so_far + count / per_year, at));
            }
        }
        let (years, _) = found.filter(|(years, _)| *years > 0.0 && *years <= 200.0)?;
        Some(Self { years })
    }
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
