//! A fitted covariance model, with the sample that it was fitted to.

mod history;
mod likelihood;
mod summary;

use std::sync::{Arc, OnceLock};

use ndarray::Array2;
use var_garch::Fit;
use var_numerics::optimise::Stop;

pub use self::history::PortfolioHistory;
pub(crate) use self::history::{into_correlations, matrix_path};
use crate::estimate::{Likelihood, estimates};
use crate::forecaster::{Form, Window, factor_name};
use crate::kernel::{Filter, Segments};
use crate::{ConstancyTest, CovarianceError, CovarianceForecaster, JointEstimate};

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
    fn residuals(&self) -> &Segments {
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

/// A covariance model fitted to a panel. It is cheap to clone, and serves any number of portfolios.
///
/// It keeps the residuals but no path of matrices: those are computed when asked for.
///
/// ```
/// use ndarray::Array2;
/// use var_multivariate::Dcc;
///
/// let mut random = var_numerics::Random::seeded(1);
/// let returns = Array2::from_shape_simple_fn((500, 3), || random.normal());
///
/// let fit = Dcc::new(1, 1).fit(&returns)?;
/// assert!(fit.converged() && fit.parameter("a") < Some(0.05));
/// assert_eq!(fit.average_correlations()?.len(), 500);
/// println!("{fit}");
/// # Ok::<(), var_multivariate::CovarianceError>(())
/// ```
#[derive(Debug, Clone)]
pub struct CovarianceFit(Arc<Inner>);

#[derive(Debug)]
struct Inner {
    forecaster: CovarianceForecaster,
    margins: Vec<Fit>,
    dependence: Dependence,
    filter: Option<Filter>,
    stop: Stop,
    log_likelihood: OnceLock<Option<f64>>,
    log_scales: OnceLock<f64>,
    innovations: OnceLock<Array2<f64>>,
}

impl CovarianceFit {
    pub(crate) fn new(
        Parts {
            mut form,
            margins,
            dependence,
            window,
            stop,
        }: Parts,
    ) -> Result<Self, CovarianceError> {
        form.order = (0..margins.len() + form.scales.len()).collect();
        let filter = match &dependence {
            Dependence::Recursive(likelihood) => Some(likelihood.filter(&form.point)),
            Dependence::Mixed { .. } => None,
        };
        if let Some(filter) = &filter {
            let sizes: Vec<_> = form
                .order
                .iter()
                .map(|&i| filter.values.absolute_sum(i))
                .collect();
            form.order.sort_by(|&i, &j| sizes[i].total_cmp(&sizes[j]));
        }
        let moments = filter.as_ref().map(Filter::end);
        CovarianceError::check_finite(
            "the next covariance",
            moments.iter().flat_map(|m| &m.stages[0]),
        )?;
        let stop = margins
            .iter()
            .filter_map(Fit::stop)
            .find(|stop| !stop.is_converged())
            .unwrap_or(stop);
        form.is_converged = stop.is_converged();
        let forecaster = CovarianceForecaster {
            days_seen: dependence.residuals().days(),
            form: Arc::new(form),
            margins: margins
                .iter()
                .map(|margin| margin.forecaster().clone())
                .collect(),
            moments,
            window,
        };
        Ok(Self(Arc::new(Inner {
            stop,
            forecaster,
            margins,
            dependence,
            filter,
            log_likelihood: OnceLock::new(),
            log_scales: OnceLock::new(),
            innovations: OnceLock::new(),
        })))
    }

    /// The model's name.
    pub fn name(&self) -> String {
        self.form().model.name()
    }

    /// The number of days in the sample.
    pub fn observations(&self) -> usize {
        self.residuals().days()
    }

    /// The state after the last day, from which come forecasts and simulations.
    pub fn forecaster(&self) -> &CovarianceForecaster {
        &self.0.forecaster
    }

    /// The fit of each asset, or of each modelled factor. Moving averages have none.
    pub fn margins(&self) -> &[Fit] {
        &self.0.margins
    }

    /// Whether every search converged: each margin's, and that for the joint parameters or factors.
    pub fn converged(&self) -> bool {
        self.stop().is_converged()
    }

    /// Why the first search that did not converge ended, or else why the last one did.
    pub fn stop(&self) -> Stop {
        self.0.stop
    }

    /// The estimated parameters that the assets share, by name: `a`, `g`, `b` (numbered if there are
    /// several lags) and `nu`.
    pub fn parameters(&self) -> Vec<(String, f64)> {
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

    /// The value of one of the [`parameters`](Self::parameters).
    pub fn parameter(&self, name: &str) -> Option<f64> {
        self.parameters()
            .into_iter()
            .find(|(own, _)| own == name)
            .map(|(_, value)| value)
    }

    /// The [`parameters`](Self::parameters) with their standard errors, computed on each call.
    pub fn estimates(&self) -> Vec<JointEstimate> {
        self.likelihood().map_or(Vec::new(), |likelihood| {
            estimates(&mut likelihood.clone(), &self.form().point)
        })
    }

    /// Each asset's or factor's returns less their mean and over their scale, as days × series. They
    /// keep their correlation. A moving average's scale is the root mean square.
    pub fn standardised_residuals(&self) -> Array2<f64> {
        self.residuals().to_array()
    }

    /// Engle and Sheppard's test of whether the [standardised
    /// residuals](Self::standardised_residuals) have constant correlation. Five lags are usual.
    ///
    /// # Errors
    ///
    /// If there are fewer than two series, they are linearly dependent, or `lags` is 0, above
    /// [`MAX_TEST_LAGS`](crate::MAX_TEST_LAGS) or above a third of the days.
    pub fn constancy_test(&self, lags: usize) -> Result<ConstancyTest, CovarianceError> {
        ConstancyTest::new(
            self.standardised_residuals().view(),
            &self.series_names(),
            lags,
        )
    }

    /// The uncorrelated shocks behind each day, with the series in the order of simulation.
    pub(crate) fn innovations(&self) -> &Array2<f64> {
        self.0.innovations.get_or_init(|| match &self.0.filter {
            Some(filter) => filter.select(&self.form().order).innovations().to_array(),
            None => self.standardised_residuals(),
        })
    }

    fn form(&self) -> &Form {
        &self.0.forecaster.form
    }

    fn series_names(&self) -> Vec<String> {
        match self.form().loadings {
            Some(_) => (0..self.residuals().width()).map(factor_name).collect(),
            None => self.form().assets.clone(),
        }
    }

    fn likelihood(&self) -> Option<&Likelihood> {
        match &self.0.dependence {
            Dependence::Recursive(likelihood) => Some(likelihood),
            Dependence::Mixed { .. } => None,
        }
    }

    fn residuals(&self) -> &Segments {
        self.0.dependence.residuals()
    }

    /// The scale of each series on each day, as series × days.
    fn scales(&self) -> Array2<f64> {
        let mut scales = Array2::zeros((self.residuals().width(), self.observations()));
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
