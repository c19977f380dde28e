//! The series over the window that they were fitted to.

use std::sync::{Arc, OnceLock};

use ndarray::{Array2, ArrayView1, ArrayView2};
use var_garch::Fit;
use var_numerics::optimise::Stop;

use super::{Form, SeriesState, factor_name};
#[cfg(feature = "serde")]
use crate::SavedCovariance;
use crate::estimate::{Likelihood, estimates};
use crate::kernel::{Filter, Segments};
use crate::window::Window;
use crate::{
    CovarianceError, CovarianceEstimate, CovarianceState, JointEstimate, PortfolioHistory,
};

/// How the standardised series of a sample hang together.
#[derive(Debug)]
pub(crate) enum Dependence {
    /// Through a recursion.
    Recursive(Likelihood),
    /// Not at all: they are factors, of which the first `rotated` are independent components.
    Mixed {
        residuals: Segments,
        log_determinant: Option<f64>,
        rotated: usize,
    },
}

impl Dependence {
    /// What the recursion runs on, or the factors.
    pub(super) fn values(&self) -> &Segments {
        match self {
            Self::Recursive(likelihood) => &likelihood.sample.values,
            Self::Mixed { residuals, .. } => residuals,
        }
    }
}

/// What a search has found.
pub(crate) struct Parts {
    pub(crate) form: Form,
    pub(crate) margins: Vec<Fit>,
    pub(crate) dependence: Dependence,
    pub(crate) window: Option<Window>,
    pub(crate) stop: Stop,
}

#[derive(Debug)]
pub(crate) struct SeriesFit {
    pub(super) state: SeriesState,
    pub(super) margins: Vec<Fit>,
    pub(super) dependence: Dependence,
    pub(super) filter: Option<Filter>,
    /// The standardised residuals, where a copula's scores take their place in the dependence.
    residuals: Option<Segments>,
    stop: Stop,
    log_likelihood: OnceLock<Option<f64>>,
    pub(super) log_scales: OnceLock<f64>,
    innovations: OnceLock<Array2<f64>>,
}

impl SeriesFit {
    pub(crate) fn boxed(
        Parts {
            mut form,
            margins,
            dependence,
            window,
            stop,
        }: Parts,
    ) -> Box<dyn CovarianceEstimate> {
        form.order = (0..margins.len() + form.scales.len()).collect();
        let filter = match &dependence {
            Dependence::Recursive(likelihood) => Some(likelihood.filter(&form.point)),
            Dependence::Mixed { .. } => None,
        };
        if let Some(filter) = &filter {
            form.order = filter.values.order();
        }
        let moments = filter.as_ref().map(Filter::end);
        let stop = margins
            .iter()
            .filter_map(Fit::stop)
            .find(|stop| !stop.is_converged())
            .unwrap_or(stop);
        let residuals = form.links.is_some().then(|| {
            let columns = margins
                .iter()
                .map(|margin| margin.standardised_residuals().iter().copied());
            Segments::new(dependence.values().days(), columns)
        });
        let state = SeriesState {
            form: Arc::new(form),
            margins: margins
                .iter()
                .map(|margin| margin.forecaster().clone())
                .collect(),
            moments,
            window,
        };
        Box::new(Self {
            stop,
            state,
            residuals,
            margins,
            dependence,
            filter,
            log_likelihood: OnceLock::new(),
            log_scales: OnceLock::new(),
            innovations: OnceLock::new(),
        })
    }

    pub(super) fn form(&self) -> &Form {
        &self.state.form
    }

    pub(super) fn days(&self) -> usize {
        self.residuals().days()
    }

    pub(super) fn likelihood(&self) -> Option<&Likelihood> {
        match &self.dependence {
            Dependence::Recursive(likelihood) => Some(likelihood),
            Dependence::Mixed { .. } => None,
        }
    }

    pub(super) fn residuals(&self) -> &Segments {
        self.residuals.as_ref().unwrap_or(self.dependence.values())
    }

    /// The scale of each series on each day, as series × days.
    pub(super) fn scales(&self) -> Array2<f64> {
        let mut scales = Array2::zeros((self.residuals().width(), self.days()));
        for (index, mut row) in scales.rows_mut().into_iter().enumerate() {
            match self.margins().get(index) {
                Some(margin) => row
                    .iter_mut()
                    .zip(margin.variances())
                    .for_each(|(scale, h)| *scale = h.sqrt()),
                None => row.fill(self.form().scales[index - self.margins().len()]),
            }
        }
        scales
    }
}

impl CovarianceEstimate for SeriesFit {
    fn state(&self) -> Box<dyn CovarianceState> {
        Box::new(self.state.clone())
    }

    fn each_covariance(&self, visit: &mut dyn FnMut(&Array2<f64>)) -> Result<(), CovarianceError> {
        self.walk(|series| visit(&self.form().mix_covariance(series)));
        Ok(())
    }

    fn portfolio_history(
        &self,
        weights: ArrayView1<'_, f64>,
    ) -> Result<PortfolioHistory, CovarianceError> {
        Ok(self.history(&self.form().exposures(weights)))
    }

    fn shocks(&self) -> Array2<f64> {
        self.form()
            .mix_days(self.standardised_residuals() * self.scales().t())
    }

    fn portfolio_covariances(
        &self,
        weights: ArrayView1<'_, f64>,
    ) -> Result<Array2<f64>, CovarianceError> {
        let (exposures, mut days) = (self.form().exposures(weights), Vec::new());
        self.walk(|series| days.push(series.dot(&exposures)));
        let series = Array2::from_shape_fn((days.len(), exposures.len()), |(day, i)| days[day][i]);
        Ok(self.form().mix_days(series))
    }

    fn standardised_residuals(&self) -> Array2<f64> {
        self.residuals().to_array()
    }

    /// The series are in the order of simulation.
    fn innovations(&self) -> ArrayView2<'_, f64> {
        let days = self.innovations.get_or_init(|| match &self.filter {
            Some(filter) => filter.select(&self.form().order).innovations().to_array(),
            None => self.standardised_residuals(),
        });
        days.view()
    }

    fn series_names(&self) -> Option<Vec<String>> {
        let factors = || (0..self.residuals().width()).map(factor_name).collect();
        self.form().loadings.is_some().then(factors)
    }

    fn average_correlations(&self) -> Result<Vec<f64>, CovarianceError> {
        let count = self.form().assets.len() as f64;
        let mean = |sum| (sum - count) / (count * (count - 1.0));
        Ok(self.correlation_sums().into_iter().map(mean).collect())
    }

    fn margins(&self) -> &[Fit] {
        &self.margins
    }

    fn stop(&self) -> Stop {
        self.stop
    }

    fn parameters(&self) -> Vec<(String, f64)> {
        let Some(shape) = self.likelihood().map(|likelihood| likelihood.shape) else {
            return Vec::new();
        };
        let parameter = |index| {
            (
                shape.name(index),
                shape.natural(index, self.form().point[index]),
            )
        };
        shape.estimated().map(parameter).collect()
    }

    fn estimates(&self) -> Vec<JointEstimate> {
        self.likelihood().map_or(Vec::new(), |likelihood| {
            estimates(&mut likelihood.clone(), &self.form().point)
        })
    }

    fn parameter_count(&self) -> usize {
        let of_margins: usize = self.margins.iter().map(Fit::free_parameters).sum();
        self.matrix_entries() + self.parameters().len() + of_margins
    }

    fn log_likelihood(&self) -> Option<f64> {
        *self.log_likelihood.get_or_init(|| self.value())
    }

    fn log_likelihood_at(&self, values: &[f64]) -> Result<Option<f64>, CovarianceError> {
        self.value_at(values)
    }

    fn is_composite(&self) -> bool {
        self.likelihood()
            .is_some_and(|likelihood| likelihood.shape.is_composite)
    }

    #[cfg(feature = "serde")]
    fn save(&self) -> Option<SavedCovariance> {
        let mut saved = self.state.saved();
        saved.more.margins = self.margins.iter().map(Fit::save).collect();
        if let Dependence::Mixed {
            log_determinant, ..
        } = self.dependence
        {
            saved.more.numbers.extend(log_determinant);
        }
        Some(saved)
    }
}
