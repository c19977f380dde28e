//! Moments, range and the test of normality.

use std::fmt;

use super::sample::{centre, normalised};
use super::test_result::TestResult;
use crate::table::at_least;
use crate::{ReturnsError, Series};

/// Descriptive statistics of a series.
///
/// ```
/// use var_returns::statistics::Summary;
///
/// let summary = Summary::of(&[1.0, 2.0, 4.0, 8.0])?;
/// assert_eq!((summary.mean, summary.median), (3.75, 3.0));
/// # Ok::<(), var_returns::ReturnsError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Summary {
    /// The number of values, `n`.
    pub observations: usize,
    /// Their mean.
    pub mean: f64,
    /// The standard deviation, with divisor `n - 1`.
    pub standard_deviation: f64,
    /// The skewness, from moments over `n`; `None` for a constant series.
    pub skewness: Option<f64>,
    /// The kurtosis less 3, from moments over `n`; `None` for a constant series.
    pub excess_kurtosis: Option<f64>,
    /// The least value.
    pub minimum: f64,
    /// The middle value, or the mean of the middle two.
    pub median: f64,
    /// The greatest value.
    pub maximum: f64,
}

impl Summary {
    /// Describes `series`.
    ///
    /// # Errors
    ///
    /// If it has fewer than two values, one is not finite, or the standard deviation overflows.
    pub fn of(series: &(impl Series + ?Sized)) -> Result<Self, ReturnsError> {
        let values = series.finite_values()?;
        at_least("values", values.len(), 2)?;
        let n = values.len() as f64;
        let (mut deviations, scale) = normalised(values);
        let mean = centre(&mut deviations) * scale;
        let moment = |order| deviations.iter().map(|x| x.powi(order)).sum::<f64>() / n;
        let variance = moment(2);
        let standard_deviation = (variance * n / (n - 1.0)).sqrt() * scale;
        if standard_deviation.is_infinite() {
            return Err(ReturnsError::Undefined {
                statistic: "the standard deviation",
                reason: "it overflows",
            });
        }
        let varies = variance > 0.0;
        Ok(Self {
            observations: values.len(),
            mean,
            standard_deviation,
            skewness: varies.then(|| moment(3) / variance.powf(1.5)),
            excess_kurtosis: varies.then(|| moment(4) / variance.powi(2) - 3.0),
            minimum: values.iter().copied().fold(f64::INFINITY, f64::min),
            median: median(values.to_vec()),
            maximum: values.iter().copied().fold(f64::NEG_INFINITY, f64::max),
        })
    }
}

fn median(mut values: Vec<f64>) -> f64 {
    let n = values.len();
    let mut ranked = |rank| *values.select_nth_unstable_by(rank, f64::total_cmp).1;
    ranked(n / 2).midpoint(ranked((n - 1) / 2))
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:<18} {:>12}", "observations", self.observations)?;
        for (label, value) in [
            ("mean", Some(self.mean)),
            ("standard deviation", Some(self.standard_deviation)),
            ("skewness", self.skewness),
            ("excess kurtosis", self.excess_kurtosis),
            ("minimum", Some(self.minimum)),
            ("median", Some(self.median)),
            ("maximum", Some(self.maximum)),
        ] {
            match value {
                Some(value) => write!(f, "\n{label:<18} {value:>12.6}")?,
                None => write!(f, "\n{label:<18} {:>12}", "undefined")?,
            }
        }
        Ok(())
    }
}

/// The Jarque-Bera test that a series has the skewness and kurtosis of a normal law.
///
/// # Errors
///
/// If the series is constant, or as [`Summary::of`].
pub fn jarque_bera(series: &(impl Series + ?Sized)) -> Result<TestResult, ReturnsError> {
    let summary = Summary::of(series)?;
    let shape = summary.skewness.zip(summary.excess_kurtosis);
    let (skewness, kurtosis) = shape.ok_or(ReturnsError::Undefined {
        statistic: "the Jarque-Bera test",
        reason: "the values are constant",
    })?;
    let departure = skewness.powi(2) / 6.0 + kurtosis.powi(2) / 24.0;
    let statistic = summary.observations as f64 * departure;
    Ok(TestResult::chi_squared(statistic, 2))
}
