use std::fmt;

use var_returns::Level;

/// Which value of a sample of `n` stands for the quantile with tail probability `p`.
///
/// Ranks count from the worst value, and a fractional rank interpolates between its neighbours.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum SampleQuantile {
    /// Rank `⌈n p⌉`: the 10th worst of 1000 at 99%. R's type 1.
    #[default]
    Ceiling,
    /// Rank `n p + 1/2`. R's type 5.
    Hazen,
    /// Rank `(n + 1) p`, which the next value passes with probability `p`. R's type 6.
    Weibull,
    /// Rank `(n - 1) p + 1`. R's type 7, and the default of R, NumPy and spreadsheets.
    Linear,
    /// Rank `(n + 1/3) p + 1/3`, about as often too high as too low. R's type 8.
    Median,
}

impl SampleQuantile {
    /// Its argument in a model's name, unless it is the default.
    pub(crate) fn argument(self) -> Option<String> {
        (self != Self::default()).then(|| format!("quantile={self}"))
    }

    pub(super) fn rank(self, size: usize, level: Level) -> f64 {
        let (count, probability) = (level.tail_count(size), level.probability());
        let rank = match self {
            Self::Ceiling => count.ceil(),
            Self::Hazen => count + 0.5,
            Self::Weibull => count + probability,
            Self::Linear => count - probability + 1.0,
            Self::Median => count + (probability + 1.0) / 3.0,
        };
        rank.min(size as f64)
    }
}

impl fmt::Display for SampleQuantile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Ceiling => "ceiling",
            Self::Hazen => "hazen",
            Self::Weibull => "weibull",
            Self::Linear => "linear",
            Self::Median => "median",
        })
    }
}
