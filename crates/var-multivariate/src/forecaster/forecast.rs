//! Means and covariances over several days, of the assets and of a portfolio.

use ndarray::{Array1, Array2, Array3, ArrayView1, Axis};
use var_distributions::Law;
use var_garch::Forecaster;

use super::{CovarianceForecaster, rescale, series_covariance};
use crate::factor::Tails;
use crate::fit::{into_correlations, matrix_path};
use crate::{CovarianceError, MAX_HORIZON};

/// The assets' means and covariances on each of the coming days.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct CovarianceForecast {
    /// Days × assets.
    pub means: Array2<f64>,
    /// Days × assets × assets.
    pub covariances: Array3<f64>,
    /// The covariance of the returns summed over all the days.
    pub covariance_of_sum: Array2<f64>,
}

impl CovarianceForecast {
    /// The correlations, as days × assets × assets.
    pub fn correlations(&self) -> Array3<f64> {
        into_correlations(self.covariances.clone())
    }
}

/// A portfolio's return summed over the coming days.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct PortfolioForecast {
    /// Its mean.
    pub mean: f64,
    /// Its variance.
    pub variance: f64,
    /// The mean of each asset's summed return. Weighted, they add up to the portfolio's.
    pub asset_means: Array1<f64>,
    /// Each asset's covariance with the portfolio. Weighted, they add up to its variance.
    pub asset_covariances: Array1<f64>,
}

/// The series over a horizon.
struct Outlook {
    /// Days × series.
    means: Array2<f64>,
    covariance_of_sum: Array2<f64>,
}

impl CovarianceForecaster {
    /// The assets' means and covariances on each of the next `horizon` days.
    ///
    /// Beyond one day a dynamic correlation has no exact expectation. As in Engle and Sheppard, the
    /// recursion runs on with `Q` in place of the unknown `z zᵀ`, and so decays towards its target.
    ///
    /// # Errors
    ///
    /// If `horizon` is 0 or past [`MAX_HORIZON`], the matrices would hold more than
    /// [`MAX_VALUES`](crate::MAX_VALUES) numbers, or a margin cannot be forecast.
    pub fn forecast(&self, horizon: usize) -> Result<CovarianceForecast, CovarianceError> {
        CovarianceError::check_size("the horizon", horizon, 1..=MAX_HORIZON)?;
        let mut covariances = matrix_path(horizon, self.assets().len())?;
        let outlook = self.outlook(horizon, |day, series| {
            covariances
                .index_axis_mut(Axis(0), day)
                .assign(&self.form.mix_covariance(series.clone()));
        })?;
        Ok(CovarianceForecast {
            means: match self.mixing() {
                Some(mixing) => outlook.means.dot(&mixing.t()),
                None => outlook.means,
            },
            covariances,
            covariance_of_sum: self.form.mix_covariance(outlook.covariance_of_sum),
        })
    }

    /// The mean and variance of the sum of a portfolio's next `horizon` returns. The `weights` are
    /// used as given: they may be negative, and need not sum to 1.
    ///
    /// # Errors
    ///
    /// If there is not one finite weight an asset, `horizon` is 0 or past [`MAX_HORIZON`], a margin
    /// cannot be forecast, or the variance overflows.
    pub fn portfolio(
        &self,
        weights: &[f64],
        horizon: usize,
    ) -> Result<PortfolioForecast, CovarianceError> {
        CovarianceError::check_size("the horizon", horizon, 1..=MAX_HORIZON)?;
        let exposures = self.form.exposures(weights)?;
        let outlook = self.outlook(horizon, |_, _| {})?;
        let (means, covariances) = (
            outlook.means.sum_axis(Axis(0)),
            outlook.covariance_of_sum.dot(&exposures),
        );
        let (mean, variance) = (exposures.dot(&means), exposures.dot(&covariances));
        CovarianceError::check_finite("the portfolio's variance", [&mean, &variance])?;
        Ok(PortfolioForecast {
            mean,
            // A perfect hedge can round to just below zero.
            variance: variance.max(0.0),
            asset_means: self.form.mix(means),
            asset_covariances: self.form.mix(covariances),
        })
    }

    /// The law of a portfolio's next return, standardised.
    ///
    /// # Errors
    ///
    /// If there is not one finite weight an asset.
    pub fn portfolio_law(&self, weights: &[f64]) -> Result<Law, CovarianceError> {
        let exposures = self.form.exposures(weights)?;
        if self.is_elliptical() {
            return self.form.law.marginal();
        }
        let shares = exposures * self.next_scales();
        let total = shares
            .iter()
            .fold(f64::MIN_POSITIVE, |total, share| total.hypot(*share));
        let terms = shares
            .iter()
            .map(|share| share / total)
            .zip(&self.form.tails);
        Ok(Tails::of_sum(terms).law()?)
    }

    /// Whether every portfolio has the same standardised law, as in all models but GO-GARCH.
    pub fn is_elliptical(&self) -> bool {
        self.form.tails.is_empty()
    }

    /// Whether paths of `days` days drawn from the model's own law have a finite variance. Those of
    /// an EGARCH margin under heavy tails do not, and their expected shortfall is then undefined.
    pub fn has_finite_variance(&self, days: usize) -> bool {
        let is_finite = |(index, margin): (usize, &Forecaster)| {
            let law = match self.form.tails.get(index) {
                Some(tails) => tails.law().ok()?,
                None => self.form.law.marginal().ok()?,
            };
            Some(margin.has_finite_variance_under(&law, days))
        };
        days <= 1
            || self
                .margins
                .iter()
                .enumerate()
                .all(|margin| is_finite(margin) != Some(false))
    }

    /// Hands `visit` each day with the series' covariance on it.
    fn outlook(
        &self,
        horizon: usize,
        mut visit: impl FnMut(usize, &Array2<f64>),
    ) -> Result<Outlook, CovarianceError> {
        let first_scales = self.next_scales();
        let width = first_scales.len();
        let each_day = |first: Array1<f64>| {
            Array2::from_shape_fn((horizon, width), |(_, series)| first[series])
        };
        let (mut means, mut scales) = (each_day(self.next_series_means()), each_day(first_scales));
        // A mean with memory makes the variance of a sum differ from the sum of the variances.
        let mut stretches = Array1::ones(width);

        for (index, margin) in self.margins.iter().enumerate().filter(|_| horizon > 1) {
            let forecast = margin
                .forecast(horizon)
                .map_err(|cause| self.form.margin_error(index, cause))?;
            let variances = ArrayView1::from(forecast.variances());
            means
                .column_mut(index)
                .assign(&ArrayView1::from(forecast.means()));
            scales.column_mut(index).assign(&variances.sqrt());
            stretches[index] =
                (forecast.cumulative_variances()[horizon - 1] / variances.sum()).sqrt();
        }

        let mut moments = self.moments.clone();
        let mut covariance_of_sum = Array2::zeros((width, width));
        for (day, scales) in scales.rows().into_iter().enumerate() {
            if let Some(moments) = moments.as_mut().filter(|_| day > 0) {
                moments.skip();
            }
            let covariance = series_covariance(moments.as_ref(), scales);
            visit(day, &covariance);
            covariance_of_sum += &covariance;
        }
        rescale(&mut covariance_of_sum, stretches.view());
        CovarianceError::check_finite("a forecast covariance", &covariance_of_sum)?;
        Ok(Outlook {
            means,
            covariance_of_sum,
        })
    }
}
