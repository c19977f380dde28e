//! How far into the tail a risk figure looks.

use std::fmt;

use crate::ReturnsError;
use crate::rounding::tidy;

/// How far into the tail VaR and ES look: a confidence of 0.99, or a tail probability of 0.01.
///
/// Levels are ordered by confidence, so 99% is greater than 95%.
///
/// ```
/// use var_returns::Level;
///
/// let level = Level::confidence(0.99)?;
/// assert_eq!(level, Level::tail_probability(0.01)?);
/// assert_eq!(level.tail_rank(1000), 10);
/// assert_eq!(level.to_string(), "99%");
/// # Ok::<(), var_returns::ReturnsError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(try_from = "Saved")
)]
pub struct Level {
    tail_probability: f64,
}

impl Level {
    /// The level at which a loss stays within the VaR with probability `confidence`.
    ///
    /// # Errors
    ///
    /// If `confidence` is outside [0.5, 1). The message names the likely mistake.
    pub fn confidence(confidence: f64) -> Result<Self, ReturnsError> {
        Self::tail_probability(tidy(1.0 - confidence))
            .map_err(|_| ReturnsError::Confidence { value: confidence })
    }

    /// The level at which a loss exceeds the VaR with probability `probability`.
    ///
    /// # Errors
    ///
    /// If `probability` is outside (0, 0.5]. The message names the likely mistake.
    pub fn tail_probability(probability: f64) -> Result<Self, ReturnsError> {
        if probability > 0.0 && probability <= 0.5 {
            Ok(Self {
                tail_probability: probability,
            })
        } else {
            Err(ReturnsError::TailProbability { value: probability })
        }
    }

    /// The probability of an exception: 0.01 at 99%.
    pub fn probability(self) -> f64 {
        self.tail_probability
    }

    /// The probability of no exception: 0.99 at 99%.
    pub fn confidence_level(self) -> f64 {
        tidy(1.0 - self.tail_probability)
    }

    /// How many of `n` values lie in the tail, `n p`. It is whole whenever only rounding says
    /// otherwise; below 1, the sample is too short to reach this level.
    pub fn tail_count(self, n: usize) -> f64 {
        let count = n as f64 * self.tail_probability;
        let whole = count.round();
        if (count - whole).abs() <= 1e-11 * whole {
            whole
        } else {
            count
        }
    }

    /// The rank of the VaR among `n` values, worst first and counted from 1: `⌈n p⌉`.
    pub fn tail_rank(self, n: usize) -> usize {
        self.tail_count(n).ceil() as usize
    }
}

impl Eq for Level {}

impl Ord for Level {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        other.tail_probability.total_cmp(&self.tail_probability)
    }
}

impl PartialOrd for Level {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl std::hash::Hash for Level {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.tail_probability.to_bits().hash(state);
    }
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let percent = ((1.0 - self.tail_probability) * 1e14).round() / 1e12;
        f.pad(&format!("{percent}%"))
    }
}

#[cfg(feature = "serde")]
#[derive(serde::Deserialize)]
struct Saved {
    tail_probability: f64,
}

#[cfg(feature = "serde")]
impl TryFrom<Saved> for Level {
    type Error = ReturnsError;

    fn try_from(saved: Saved) -> Result<Self, ReturnsError> {
        Self::tail_probability(saved.tail_probability)
    }
}
