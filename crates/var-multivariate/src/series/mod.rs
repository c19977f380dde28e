//! The one form that the moving averages, conditional correlations and factor models share.
//!
//! Each of a model's *series* is an asset or a factor; the first few have
//! a volatility model and the rest a constant scale. Divided by those, the series have a covariance
//! that follows a recursion, or they are uncorrelated. Factors are then mixed into assets.

mod fit;
mod forecast;
mod history;
mod likelihood;
#[cfg(feature = "serde")]
mod saved;
mod simulate;

use std::sync::Arc;

use ndarray::{Array1, Array2, ArrayView1, ArrayView2};
use var_distributions::Law;
use var_garch::{Forecaster, Inputs, ModelError};

pub(crate) use self::fit::{Dependence, Parts, SeriesFit};
#[cfg(feature = "serde")]
use crate::SavedCovariance;
use crate::copula::Links;
use crate::factor::{Loadings, Tails};
use crate::kernel::Moments;
use crate::law::Elliptical;
use crate::matrix::rescale;
use crate::window::Window;
use crate::{
    CovarianceError, CovarianceForecast, CovarianceState, JointSimulation, PortfolioForecast,
    Scenarios, Shrinkage, VisitPaths,
};

/// A standardised return beyond this would overflow the recursion.
const GREATEST_SHOCK: f64 = 1e100;

#[derive(Debug, Clone)]
pub(crate) struct SeriesState {
    pub(crate) form: Arc<Form>,
    pub(crate) margins: Vec<Forecaster>,
    pub(crate) moments: Option<Moments>,
    pub(crate) window: Option<Window>,
}

/// What updates leave as it is.
#[derive(Debug, Clone, Default)]
pub(crate) struct Form {
    pub(crate) assets: Vec<String>,
    pub(crate) loadings: Option<Loadings>,
    /// The scale of each series that has no volatility model.
    pub(crate) scales: Vec<f64>,
    /// The recursion's and the joint law's parameters, as their shape lays them out.
    pub(crate) point: Vec<f64>,
    pub(crate) law: Elliptical,
    /// Under a copula, the recursion and the law are those of the scores that these give.
    pub(crate) links: Option<Arc<Links>>,
    /// What is done to the second moments of a window that moves.
    pub(crate) shrinkage: Option<Shrinkage>,
    /// If the series are independent, the tails of each; these then take the place of the law.
    pub(crate) tails: Vec<Tails>,
    /// The series in an order that the data decide. Simulation follows it, so that the same seed
    /// gives the same paths whatever the order of the columns.
    pub(crate) order: Vec<usize>,
}

impl Form {
    /// The form with no series yet.
    pub(crate) fn new(assets: Vec<String>) -> Self {
        Self {
            assets,
            ..Self::default()
        }
    }

    /// A portfolio's weight on each series.
    fn exposures(&self, weights: ArrayView1<'_, f64>) -> Array1<f64> {
        match &self.loadings {
            Some(loadings) => weights.dot(&loadings.mixing),
            None => weights.to_owned(),
        }
    }

    /// The assets' values, given those of the series.
    fn mix(&self, series: Array1<f64>) -> Array1<f64> {
        match &self.loadings {
            Some(loadings) => loadings.mixing.dot(&series),
            None => series,
        }
    }

    /// The same for a row a day.
    fn mix_days(&self, series: Array2<f64>) -> Array2<f64> {
        match &self.loadings {
            Some(loadings) => series.dot(&loadings.mixing.t()),
            None => series,
        }
    }

    /// The assets' covariance, given that of the series.
    pub(crate) fn mix_covariance(&self, series: Array2<f64>) -> Array2<f64> {
        let Some(Loadings { mixing, .. }) = &self.loadings else {
            return series;
        };
        let assets = (mixing * &series.diag()).dot(&mixing.t());
        (&assets + &assets.t()) * 0.5
    }

    fn margin_error(&self, index: usize, cause: ModelError) -> CovarianceError {
        let series = match self.loadings {
            Some(_) => factor_name(index),
            None => self.assets[index].clone(),
        };
        CovarianceError::Margin {
            series,
            cause: Box::new(cause),
        }
    }
}

pub(crate) fn factor_name(index: usize) -> String {
    format!("factor {}", index + 1)
}

impl CovarianceState for SeriesState {
    fn covariance(&self) -> Array2<f64> {
        self.form.mix_covariance(series_covariance(
            self.moments.as_ref(),
            self.next_scales().view(),
        ))
    }

    fn update(&mut self, returns: ArrayView1<'_, f64>) -> Result<(), CovarianceError> {
        self.update_inputs(returns, &[])
    }

    fn update_inputs(
        &mut self,
        returns: ArrayView1<'_, f64>,
        inputs: &[(&str, f64)],
    ) -> Result<(), CovarianceError> {
        let series = self
            .form
            .loadings
            .as_ref()
            .map_or_else(|| returns.to_owned(), |l| l.unmixing.dot(&returns));
        let shocks = ((&series - self.next_series_means()) / self.next_scales()).to_vec();
        if !shocks.iter().all(|shock| shock.abs() < GREATEST_SHOCK) {
            return Err(CovarianceError::NotFinite(
                "the square of a standardised return",
            ));
        }
        let mut margins = self.margins.clone();
        for (index, (margin, &value)) in margins.iter_mut().zip(&series).enumerate() {
            let inputs = match self.form.loadings {
                Some(_) => inputs.to_vec(),
                None => Inputs::of_asset(&self.form.assets[index], inputs),
            };
            margin
                .update_inputs(value, &inputs)
                .map_err(|cause| self.form.margin_error(index, cause))?;
        }
        match (&mut self.moments, &mut self.window) {
            (Some(moments), Some(window)) => {
                match self.form.shrinkage {
                    None => window.update(&shocks, &mut moments.stages[0]),
                    Some(how) => {
                        moments.stages[0] = window.shrink(&shocks, how, &self.form.scales)?
                    }
                }
                moments.recursion.target = Arc::new(moments.stages[0].clone());
            }
            (Some(moments), None) => moments.update(&match &self.form.links {
                Some(links) => shocks
                    .iter()
                    .enumerate()
                    .map(|(i, &z)| links.score(i, z))
                    .collect(),
                None => shocks,
            }),
            (None, _) => {}
        }
        self.margins = margins;
        Ok(())
    }

    fn means(&self) -> Option<Array1<f64>> {
        Some(self.form.mix(self.next_series_means()))
    }

    fn degrees_of_freedom(&self) -> Option<f64> {
        self.form.law.nu
    }

    fn forecast(&self, horizon: usize) -> Result<CovarianceForecast, CovarianceError> {
        self.forecast_assets(horizon)
    }

    fn portfolio(
        &self,
        weights: ArrayView1<'_, f64>,
        horizon: usize,
    ) -> Result<PortfolioForecast, CovarianceError> {
        self.forecast_exposures(&self.form.exposures(weights), horizon)
    }

    fn portfolio_law(&self, weights: ArrayView1<'_, f64>) -> Result<Law, CovarianceError> {
        self.law_of(self.form.exposures(weights) * self.next_scales())
    }

    fn is_elliptical(&self) -> bool {
        self.form.tails.is_empty() && self.form.links.is_none()
    }

    fn scenarios(
        &self,
        weights: ArrayView1<'_, f64>,
    ) -> Option<Result<Scenarios, CovarianceError>> {
        let (links, scales) = (self.form.links.as_ref()?, self.next_scales());
        let correlation = self.moments.as_ref()?.next();
        let found = links.scenarios(&correlation, (&weights * &scales).view(), &self.form.order);
        Some(found.map(|mut found| {
            found.returns = found.returns * scales + self.next_series_means();
            found
        }))
    }

    fn has_finite_variance(&self, days: usize) -> bool {
        let is_finite = |(index, margin): (usize, &Forecaster)| {
            let law = match (self.form.tails.get(index), &self.form.links) {
                (Some(tails), _) => tails.law().ok()?,
                (_, Some(links)) => links.tails_of(index).ok()?,
                _ => self.form.law.marginal().ok()?,
            };
            Some(margin.has_finite_variance_under(&law, days))
        };
        self.margins
            .iter()
            .enumerate()
            .all(|margin| is_finite(margin) != Some(false))
    }

    fn simulate(
        &self,
        simulation: &JointSimulation<'_>,
        visit: &mut VisitPaths<'_>,
    ) -> Result<(), CovarianceError> {
        self.run(simulation, visit)
    }

    fn mixing(&self) -> Option<ArrayView2<'_, f64>> {
        Some(self.form.loadings.as_ref()?.mixing.view())
    }

    fn margins(&self) -> &[Forecaster] {
        &self.margins
    }

    fn expand(&mut self) {
        if let Some(window) = &mut self.window {
            window.is_expanding = true;
        }
    }

    #[cfg(feature = "serde")]
    fn save(&self) -> Option<SavedCovariance> {
        Some(self.saved())
    }
}

impl SeriesState {
    fn next_series_means(&self) -> Array1<f64> {
        let constant = self.form.scales.iter().map(|_| 0.0);
        self.margins
            .iter()
            .map(Forecaster::next_mean)
            .chain(constant)
            .collect()
    }

    fn next_scales(&self) -> Array1<f64> {
        let modelled = self
            .margins
            .iter()
            .map(|margin| margin.next_variance().sqrt());
        modelled.chain(self.form.scales.iter().copied()).collect()
    }
}

/// The covariance of the series on a day when they have these `scales`.
pub(crate) fn series_covariance(
    moments: Option<&Moments>,
    scales: ArrayView1<'_, f64>,
) -> Array2<f64> {
    let mut covariance = moments.map_or_else(|| Array2::eye(scales.len()), Moments::next);
    rescale(&mut covariance, scales);
    covariance
}
