//! The augmented Dickey-Fuller test.

use var_numerics::regression::LeastSquares;
use var_numerics::special::normal_cdf;

use super::limits::{MAX_REGRESSION_LAGS, MAX_REGRESSION_SIZE, check_regression_size};
use super::sample::{normalised, regress, t_ratio};
use super::test_result::TestResult;
use crate::table::at_least;
use crate::{ReturnsError, Series};

const NAME: &str = "the Dickey-Fuller test";

/// The deterministic terms of a Dickey-Fuller regression.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Trend {
    /// No term.
    None,
    /// A constant.
    #[default]
    Constant,
    /// A constant and a linear trend.
    Linear,
}

/// The augmented Dickey-Fuller test that a series has a unit root. A small p-value speaks for
/// stationarity.
///
/// By default the regression has a constant, and the number of lagged differences with the least AIC
/// up to `⌈12 (n / 100)^¼⌉`. The p-value is MacKinnon's (1994) asymptotic approximation.
///
/// ```
/// use var_returns::statistics::DickeyFuller;
///
/// let bounded: Vec<f64> = (0..200).map(|day| f64::from(day * day % 47)).collect();
/// let outcome = DickeyFuller::new().lags(2).test(&bounded)?;
/// assert!(outcome.test.p_value < 0.01);
/// # Ok::<(), var_returns::ReturnsError>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DickeyFuller {
    trend: Trend,
    lags: Option<usize>,
}

/// The result of a [`DickeyFuller`] test.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct UnitRoot {
    /// The t ratio of the lagged level, and its p-value.
    pub test: TestResult,
    /// The number of lagged differences in the regression.
    pub lags: usize,
}

impl DickeyFuller {
    /// The test with its defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the deterministic terms.
    #[must_use]
    pub fn trend(self, trend: Trend) -> Self {
        Self { trend, ..self }
    }

    /// Fixes the number of lagged differences.
    #[must_use]
    pub fn lags(self, lags: usize) -> Self {
        let lags = Some(lags);
        Self { lags, ..self }
    }

    /// Tests `series`. For prices, pass their `values()` or logarithms.
    ///
    /// # Errors
    ///
    /// If the lags are past a limit of this module, or the series has fewer than `2 lags + 6`
    /// values, is not finite, or follows the regression exactly, as a constant series does.
    pub fn test(&self, series: &(impl Series + ?Sized)) -> Result<UnitRoot, ReturnsError> {
        let (levels, _) = normalised(series.finite_values()?);
        let least_lags = self.lags.unwrap_or(0);
        check_regression_size(levels.len(), least_lags)?;
        at_least("values", levels.len(), 2 * least_lags + 6)?;
        let lags = self.lags.map_or_else(|| self.best_lags(&levels), Ok)?;
        let fit = self.regression(&levels, lags)?;
        let statistic = t_ratio(&fit, self.trend.terms()).ok_or(ReturnsError::Undefined {
            statistic: NAME,
            reason: "the series is constant or follows its regression exactly",
        })?;
        let test = TestResult {
            statistic,
            degrees_of_freedom: None,
            p_value: self.trend.p_value(statistic),
        };
        Ok(UnitRoot { test, lags })
    }

    /// Differences on the deterministic terms, the lagged level and the lagged differences.
    fn regression(&self, levels: &[f64], lags: usize) -> Result<LeastSquares, ReturnsError> {
        let changes: Vec<f64> = levels.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let rows = changes.len() - lags;
        let (constant, time) = (vec![1.0; rows], (0..rows).map(|t| t as f64));
        let time: Vec<f64> = time.collect();
        let mut design = [constant.as_slice(), &time][..self.trend.terms()].to_vec();
        design.push(&levels[lags..][..rows]);
        design.extend((1..=lags).map(|lag| &changes[lags - lag..][..rows]));
        regress(&design, &changes[lags..], NAME)
    }

    /// Compares every order on the sample that the longest leaves.
    fn best_lags(&self, levels: &[f64]) -> Result<usize, ReturnsError> {
        let n = levels.len();
        let most = ((12.0 * (n as f64 / 100.0).powf(0.25)).ceil() as usize)
            .min(n / 2 - 3)
            .min(MAX_REGRESSION_LAGS)
            .min(MAX_REGRESSION_SIZE / n);
        let fit = self.regression(levels, most)?;
        let by_lag = &fit.added_sums_of_squares()[self.trend.terms() + 1..];
        let aic = |lags: usize| {
            let unexplained = fit.residual_sum_of_squares() + by_lag[lags..].iter().sum::<f64>();
            fit.residuals().len() as f64 * unexplained.ln() + 2.0 * lags as f64
        };
        let best = (0..=most).min_by(|&a, &b| aic(a).total_cmp(&aic(b)));
        Ok(best.unwrap_or(0))
    }
}

/// MacKinnon's fit of a statistic's normal score: one polynomial below `switch`, another above.
struct Surface {
    /// The polynomials turn back outside this range, where the p-value is all but 0 or 1.
    range: (f64, f64),
    switch: f64,
    low: [f64; 4],
    high: [f64; 4],
}

impl Trend {
    fn terms(self) -> usize {
        match self {
            Self::None => 0,
            Self::Constant => 1,
            Self::Linear => 2,
        }
    }

    fn p_value(self, statistic: f64) -> f64 {
        let surface = match self {
            Self::None => Surface {
                range: (-19.04, f64::INFINITY),
                switch: -1.04,
                low: [0.6344, 1.2378, 0.032496, 0.0],
                high: [0.4797, 0.93557, -0.06999, 0.033066],
            },
            Self::Constant => Surface {
                range: (-18.83, 2.74),
                switch: -1.61,
                low: [2.1659, 1.4412, 0.038269, 0.0],
                high: [1.7339, 0.93202, -0.12745, -0.010368],
            },
            Self::Linear => Surface {
                range: (-16.18, 0.7),
                switch: -2.89,
                low: [3.2512, 1.6047, 0.049588, 0.0],
                high: [2.5261, 0.61654, -0.37956, -0.060285],
            },
        };
        let terms = match statistic {
            t if t < surface.range.0 => return 0.0,
            t if t > surface.range.1 => return 1.0,
            t if t <= surface.switch => surface.low,
            _ => surface.high,
        };
        normal_cdf(terms.iter().rfold(0.0, |sum, term| sum * statistic + term))
    }
}
