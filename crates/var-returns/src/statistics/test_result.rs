//! What every test gives.

use std::fmt;

use var_numerics::special::chi_squared_survival;

/// The result of a hypothesis test.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct TestResult {
    /// The test statistic.
    pub statistic: f64,
    /// The degrees of freedom of its distribution, if that has any.
    pub degrees_of_freedom: Option<usize>,
    /// The probability of a statistic at least this extreme, were the hypothesis true.
    pub p_value: f64,
}

impl TestResult {
    /// The result for a statistic that is chi-squared under the hypothesis.
    pub fn chi_squared(statistic: f64, degrees_of_freedom: usize) -> Self {
        let p_value = match degrees_of_freedom {
            0 => 1.0,
            _ => chi_squared_survival(statistic.max(0.0), degrees_of_freedom as f64),
        };
        Self {
            statistic,
            degrees_of_freedom: Some(degrees_of_freedom),
            p_value,
        }
    }
}

impl fmt::Display for TestResult {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.4} (", self.statistic)?;
        if let Some(degrees) = self.degrees_of_freedom {
            write!(f, "df {degrees}, ")?;
        }
        write!(f, "p {:.4})", self.p_value)
    }
}
