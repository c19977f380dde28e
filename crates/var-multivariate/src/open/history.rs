//! A portfolio over the days of a sample.

/// An autocorrelation this far from 0 moves a long horizon's VaR by about a tenth,
const MATERIAL_LAG: f64 = 0.1;
/// and chance puts one this many standard errors from 0 in one window of a thousand.
const SIGNIFICANT_LAG: f64 = 3.3;

/// A portfolio with fixed weights over the days of a fit, oldest first.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct PortfolioHistory {
    /// Its conditional variance on each day.
    pub variances: Vec<f64>,
    /// Its return less its conditional mean, over the root of that variance; 0 for a perfect hedge.
    pub standardised_residuals: Vec<f64>,
}

impl PortfolioHistory {
    /// The history with these `variances`, and these `surprises`: returns less their means.
    pub fn new(variances: Vec<f64>, mut surprises: Vec<f64>) -> Self {
        for (surprise, &variance) in surprises.iter_mut().zip(&variances) {
            *surprise = if variance > 0.0 {
                *surprise / variance.sqrt()
            } else {
                0.0
            };
        }
        Self {
            variances,
            standardised_residuals: surprises,
        }
    }

    /// Whether one day's residual foretells the next, as when one market closes after another. The
    /// model then misjudges the variance over several days; a [`Vecar`](crate::Vecar) mean would not.
    ///
    /// That is so if their autocorrelation is beyond ±0.1, and beyond 3.3 of its standard errors.
    pub fn has_lags(&self) -> bool {
        let residuals = &self.standardised_residuals;
        let mean = residuals.iter().sum::<f64>() / residuals.len() as f64;
        let products = || {
            residuals
                .windows(2)
                .map(|pair| (pair[0] - mean) * (pair[1] - mean))
        };
        let spread: f64 = residuals.iter().map(|z| (z - mean).powi(2)).sum();
        let noise = products().map(|x| x * x).sum::<f64>().sqrt();
        products().sum::<f64>().abs() > (MATERIAL_LAG * spread).max(SIGNIFICANT_LAG * noise)
    }
}
