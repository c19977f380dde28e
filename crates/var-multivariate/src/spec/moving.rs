use std::sync::Arc;

use var_numerics::optimise::Stop;

use super::family::estimator;
use super::{keyword, with_arguments};
use crate::estimate::{Likelihood, Shape, fit_law};
use crate::kernel::{Kind, Sample, Segments};
use crate::series::{Dependence, Form, Parts};
use crate::view::{Column, check_pairs};
use crate::window::Window;
use crate::{CovarianceError, JointLaw, Memory, PanelView, Shrinkage};
#[cfg(feature = "serde")]
use crate::{SavedCovariance, saved::require, series::SeriesState};

const USUAL_DECAY: f64 = 0.94;

/// The mean of the outer products of the window's returns (`cov`), taken about zero. Each update
/// moves the window on. A portfolio's variance is that of `ma` on its own return.
///
/// ```
/// use ndarray::array;
/// use var_multivariate::SampleCovariance;
///
/// let fit = SampleCovariance::default().fit(&array![[1.0, 2.0], [-1.0, 0.0], [2.0, -1.0]])?;
/// assert!((fit.forecaster().next_covariance()[[0, 0]] - 2.0).abs() < 1e-14);
/// # Ok::<(), var_multivariate::CovarianceError>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct SampleCovariance(Moving);

impl SampleCovariance {
    /// Sets the joint law, which is normal by default.
    #[must_use]
    pub fn errors(self, law: JointLaw) -> Self {
        Self(Moving { law, ..self.0 })
    }

    /// Shrinks the covariance of each window, which may then have more assets than days.
    #[must_use]
    pub fn shrink(self, how: Shrinkage) -> Self {
        Self(Moving {
            shrinkage: Some(how),
            ..self.0
        })
    }
}

/// RiskMetrics' exponentially weighted covariance (`mewma`): `H' = decay H + (1 - decay) r rᵀ`, from
/// the sample covariance. A portfolio's variance is that of `ewma` on its own return.
///
/// ```
/// use var_multivariate::MultivariateEwma;
///
/// assert_eq!(MultivariateEwma::default().name(), "mewma");
/// assert_eq!(MultivariateEwma::new(0.97).name(), "mewma(0.97)");
/// ```
#[derive(Debug, Clone)]
pub struct MultivariateEwma(Moving);

impl MultivariateEwma {
    /// The average with this decay, between 0 and 1. The default is 0.94.
    pub fn new(decay: f64) -> Self {
        Self(Moving {
            decay: Some(decay),
            ..Moving::default()
        })
    }

    /// Sets the joint law, which is normal by default.
    #[must_use]
    pub fn errors(self, law: JointLaw) -> Self {
        Self(Moving { law, ..self.0 })
    }
}

impl Default for MultivariateEwma {
    fn default() -> Self {
        Self::new(USUAL_DECAY)
    }
}

estimator!(SampleCovariance {
    fn scales_with_root_time(&self) -> bool {
        true
    }
});

estimator!(MultivariateEwma {
    fn scales_with_root_time(&self) -> bool {
        true
    }
});

/// An average of outer products: exponential if there is a decay, or else over the window.
#[derive(Debug, Clone, Copy, Default)]
struct Moving {
    decay: Option<f64>,
    law: JointLaw,
    shrinkage: Option<Shrinkage>,
}

impl Moving {
    fn name(&self) -> String {
        let base = if self.decay.is_some() { "mewma" } else { "cov" };
        let decay = self.decay.filter(|&decay| decay != USUAL_DECAY);
        let arguments = [
            decay.map(|decay| decay.to_string()),
            keyword("shrink", self.shrinkage),
        ];
        with_arguments(base, arguments) + &self.law.suffix()
    }

    fn check(&self, _: usize) -> Result<(), CovarianceError> {
        if let Some(value) = self.decay.filter(|&decay| !(decay > 0.0 && decay < 1.0)) {
            let range = "between 0 and 1".into();
            return Err(CovarianceError::OutOfRange {
                what: "the decay",
                value,
                range,
            });
        }
        self.law.check()
    }

    fn shape(&self) -> Shape {
        let lags = usize::from(self.decay.is_some());
        Shape {
            kind: Kind::Covariance,
            law: self.law,
            shrinkage: self.shrinkage,
            ..Shape::new(lags, lags)
        }
    }

    /// The weights on the latest day and on the past matrix.
    fn weights(&self) -> Vec<f64> {
        self.decay
            .map_or(Vec::new(), |decay| vec![1.0 - decay, decay])
    }

    fn estimate(&self, window: PanelView<'_>, _: &mut Memory) -> Result<Parts, CovarianceError> {
        self.parts(window, |likelihood| {
            if self.law != JointLaw::StudentT {
                return Ok((self.weights(), Stop::Converged));
            }
            let peak = fit_law(likelihood, self.weights());
            if !peak.loss.is_finite() {
                check_pairs(&likelihood.sample.moments, &window.names())?;
                return Err(CovarianceError::NotFinite(
                    "the joint t likelihood of a singular covariance",
                ));
            }
            Ok((peak.point, peak.stop))
        })
    }

    /// The average over `window`, with the parameters that `search` gives.
    fn parts(
        &self,
        window: PanelView<'_>,
        search: impl FnOnce(&mut Likelihood) -> Result<(Vec<f64>, Stop), CovarianceError>,
    ) -> Result<Parts, CovarianceError> {
        let (shape, columns) = (self.shape(), window.columns());
        if self.shrinkage.is_none() {
            window.check_enough_days()?;
        }
        let scales = columns
            .iter()
            .map(Column::root_mean_square)
            .collect::<Result<Vec<_>, _>>()?;
        let scaled = columns
            .iter()
            .zip(&scales)
            .map(|(column, &scale)| column.values.iter().map(move |r| r / scale));
        let mut sample = Sample::new(Segments::new(window.values().nrows(), scaled));
        if let Some(how) = self.shrinkage {
            sample.moments = Arc::new(how.of_scaled(sample.values.to_array(), &scales)?);
        }
        let mut likelihood = Likelihood::new(shape, sample)?;
        let (point, stop) = search(&mut likelihood)?;
        Ok(Parts {
            window: self
                .decay
                .is_none()
                .then(|| Window::new(&likelihood.sample.values.to_array())),
            dependence: Dependence::Recursive(likelihood.settled(&point)),
            form: Form {
                law: shape.law(&point),
                point,
                scales,
                shrinkage: self.shrinkage,
                ..Form::new(window.names())
            },
            margins: Vec::new(),
            stop,
        })
    }

    #[cfg(feature = "serde")]
    fn restore(&self, saved: &SavedCovariance) -> Result<SeriesState, CovarianceError> {
        let state = SeriesState::restore_recursive(saved, self.shape(), &[], self.decay.is_none())?;
        require(
            state.form.point.starts_with(&self.weights()),
            "its decay is another",
        )?;
        Ok(state)
    }

    #[cfg(feature = "serde")]
    fn restore_estimate(
        &self,
        saved: &SavedCovariance,
        window: PanelView<'_>,
    ) -> Result<Parts, CovarianceError> {
        let point = self.restore(saved)?.form.point.clone();
        self.parts(window, |_| Ok((point, saved.stop())))
    }
}
