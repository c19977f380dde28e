//! Means and covariances over several days, of the assets and of a portfolio.

use ndarray::{Array1, Array2, Array3, ArrayView1, Axis};
use var_distributions::Law;

use super::{SeriesState, series_covariance};
use crate::factor::Tails;
use crate::matrix::rescale;
use crate::{CovarianceError, CovarianceForecast, PortfolioForecast};

/// The series over a horizon.
struct Outlook {
    /// Days × series.
    means: Array2<f64>,
    covariance_of_sum: Array2<f64>,
}

impl SeriesState {
    pub(super) fn forecast_assets(
        &self,
        horizon: usize,
    ) -> Result<CovarianceForecast, CovarianceError> {
        let assets = self.form.assets.len();
        let mut covariances = Array3::zeros((horizon, assets, assets));
        let outlook = self.outlook(horizon, |day, series| {
            covariances
                .index_axis_mut(Axis(0), day)
                .assign(&self.form.mix_covariance(series.clone()));
        })?;
        let means = self.form.mix_days(outlook.means);
        let of_sum = self.form.mix_covariance(outlook.covariance_of_sum);
        Ok(CovarianceForecast::new(means, covariances, of_sum))
    }

    /// The portfolio with these `exposures` to the series, without a path of the assets' matrices.
    pub(super) fn forecast_exposures(
        &self,
        exposures: &Array1<f64>,
        horizon: usize,
    ) -> Result<PortfolioForecast, CovarianceError> {
        let outlook = self.outlook(horizon, |_, _| {})?;
        let (means, covariances) = (
            outlook.means.sum_axis(Axis(0)),
            outlook.covariance_of_sum.dot(exposures),
        );
        Ok(PortfolioForecast {
            mean: exposures.dot(&means),
            // A perfect hedge can round to just below zero.
            variance: exposures.dot(&covariances).clamp(0.0, f64::INFINITY),
            asset_means: self.form.mix(means),
            asset_covariances: self.form.mix(covariances),
        })
    }

    /// The standardised law of the sum of the standardised series, each times its share.
    pub(super) fn law_of(&self, shares: Array1<f64>) -> Result<Law, CovarianceError> {
        if let (Some(links), Some(moments)) = (&self.form.links, &self.moments) {
            let correlation = moments.next();
            let scale = shares.dot(&correlation.dot(&shares)).sqrt();
            if scale > 0.0 {
                let scenarios = links.scenarios(&correlation, shares.view(), &self.form.order)?;
                return Ok(scenarios.law((shares / scale).view())?);
            }
        }
        if self.form.tails.is_empty() {
            return self.form.law.marginal();
        }
        let total = shares
            .iter()
            .fold(f64::MIN_POSITIVE, |total, share| total.hypot(*share));
        let terms = shares
            .iter()
            .map(|share| share / total)
            .zip(&self.form.tails);
        Ok(Tails::of_sum(terms).law()?)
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
