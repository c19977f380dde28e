//! Fitting, of one panel or of one window after another.

use std::sync::Arc;

use ndarray::{Array1, Array2, ArrayView2, Axis, Slice};
use var_garch::{Fit, Tracker};
use var_numerics::optimise::Stop;

use crate::estimate::{Likelihood, Shape, Summits, fit_law};
use crate::factor::{Decomposition, Tails};
use crate::fit::{Dependence, Parts};
use crate::forecaster::{Form, Window, factor_name};
use crate::kernel::{Sample, Segments};
use crate::spec::Family;
use crate::view::{Column, check_pairs, dependence};
use crate::{CovarianceError, CovarianceFit, CovarianceModel, JointLaw, PanelView};

/// A window continues the one before if it holds this many of that one's last days.
const RECOGNISED_DAYS: usize = 8;

/// Fits a model to one window after another, starting each search from the last one's results.
///
/// It gives the fits that [`CovarianceModel::fit`] would, to within the search's tolerance. Any
/// window may come next: one that does not continue the last is fitted afresh.
///
/// ```
/// use ndarray::{Array2, Axis};
/// use var_multivariate::Dcc;
///
/// let mut random = var_numerics::Random::seeded(1);
/// let returns = Array2::from_shape_simple_fn((305, 2), || random.normal());
///
/// let mut tracker = Dcc::new(1, 1).tracker();
/// for window in returns.axis_windows(Axis(0), 300) {
///     assert!(tracker.refit(window)?.forecaster().next_correlation()[[0, 1]].abs() < 0.5);
/// }
/// # Ok::<(), var_multivariate::CovarianceError>(())
/// ```
#[derive(Debug)]
pub struct CovarianceTracker {
    model: Arc<CovarianceModel>,
    margins: Vec<Tracker>,
    /// The maxima of the last window's correlation likelihood, and that window's last days.
    last: Option<(Summits, Array2<f64>)>,
}

impl CovarianceTracker {
    pub(crate) fn new(model: CovarianceModel) -> Self {
        Self {
            model: Arc::new(model),
            margins: Vec::new(),
            last: None,
        }
    }

    /// Fits the model to `window`, a row a day.
    ///
    /// # Errors
    ///
    /// As [`CovarianceModel::fit`]. The tracker stays usable.
    pub fn refit<'a>(
        &mut self,
        window: impl Into<PanelView<'a>>,
    ) -> Result<CovarianceFit, CovarianceError> {
        let window = window.into();
        self.model.check(window.values().ncols())?;
        let columns = window.columns()?;
        let form = Form::new(
            self.model.clone(),
            columns.iter().map(|column| column.name.clone()).collect(),
        );
        let parts = match self.model.family {
            Family::Moving { shape, decay } => moving(window, &columns, form, shape, decay),
            Family::Conditional(shape) => self.conditional(window, &columns, form, shape),
            Family::Factors { components, seed } => {
                self.factors(window, &columns, form, components, seed)
            }
        };
        CovarianceFit::new(parts?)
    }

    fn fit_margins(&mut self, columns: &[Column<'_>]) -> Result<Vec<Fit>, CovarianceError> {
        if self.margins.len() != columns.len() {
            let models = self.model.margins.models(columns.len())?;
            self.margins = models.iter().map(|model| model.tracker()).collect();
        }
        let fit = |(tracker, column): (&mut Tracker, &Column<'_>)| {
            tracker
                .refit_at(column, column.first_row)
                .map_err(|cause| CovarianceError::Margin {
                    series: column.name.clone(),
                    cause: Box::new(cause),
                })
        };
        self.margins.iter_mut().zip(columns).map(fit).collect()
    }

    fn conditional(
        &mut self,
        window: PanelView<'_>,
        columns: &[Column<'_>],
        form: Form,
        shape: Shape,
    ) -> Result<Parts, CovarianceError> {
        if !shape.is_composite || shape.is_asymmetric {
            window.check_enough_days()?;
        }
        let (returns, margins) = (window.values(), self.fit_margins(columns)?);
        let residuals = margins
            .iter()
            .map(|margin| margin.standardised_residuals().to_vec());
        let sample = Sample::new(Segments::new(returns.nrows(), residuals));
        let moments = sample.moments.clone();
        CovarianceError::check_finite("a standardised residual", &*moments)?;
        check_pairs(&moments, &form.assets)?;
        let mut likelihood =
            Likelihood::new(shape, sample).map_err(|_| dependence(&moments, &form.assets))?;

        let earlier = self
            .last
            .take()
            .and_then(|(summits, end)| Some((summits, days_after(end.view(), returns)?)));
        let summits = match earlier {
            Some((summits, new_days)) => summits.follow(&mut likelihood, new_days),
            None => Summits::scan(&mut likelihood),
        };
        let best = summits.best().clone();
        if !best.loss.is_finite() {
            return Err(dependence(&moments, &form.assets));
        }
        let end = Slice::from(returns.nrows().saturating_sub(RECOGNISED_DAYS)..);
        self.last = Some((summits, returns.slice_axis(Axis(0), end).to_owned()));
        Ok(Parts {
            form: Form {
                law: shape.law(&best.point),
                point: best.point,
                ..form
            },
            margins,
            dependence: Dependence::Recursive(likelihood.settled()),
            window: None,
            stop: best.stop,
        })
    }

    fn factors(
        &mut self,
        window: PanelView<'_>,
        columns: &[Column<'_>],
        form: Form,
        components: Option<usize>,
        seed: Option<u64>,
    ) -> Result<Parts, CovarianceError> {
        let (returns, count) = (window.values(), components.unwrap_or(columns.len()));
        if count >= returns.nrows() {
            window.check_enough_days()?;
        }
        let scales = Array1::from(root_mean_squares(columns)?);
        let parts = Decomposition::new(returns, &scales, &form.assets, count, seed)?;
        let mut series: Vec<_> = parts
            .factors
            .rows()
            .into_iter()
            .map(|factor| factor.to_vec())
            .collect();
        let left_out = series.split_off(count);
        let named = series
            .into_iter()
            .enumerate()
            .map(|(index, values)| window.series(factor_name(index), values));
        let margins = self.fit_margins(&named.collect::<Vec<_>>())?;

        let mut residuals: Vec<_> = margins
            .iter()
            .map(|margin| margin.standardised_residuals().to_vec())
            .collect();
        let scales = vec![1.0; left_out.len()];
        residuals.extend(left_out);
        let tails = residuals
            .iter()
            .filter(|_| seed.is_some())
            .map(|z| Tails::of_sample(z))
            .collect();
        Ok(Parts {
            form: Form {
                loadings: Some(parts.loadings),
                scales,
                tails,
                ..form
            },
            margins,
            dependence: Dependence::Mixed {
                residuals: Segments::new(returns.nrows(), residuals.into_iter()),
                log_determinant: parts.log_determinant,
                rotated: if seed.is_some() { count } else { 0 },
            },
            window: None,
            stop: parts.stop,
        })
    }
}

fn moving(
    window: PanelView<'_>,
    columns: &[Column<'_>],
    form: Form,
    shape: Shape,
    decay: Option<f64>,
) -> Result<Parts, CovarianceError> {
    window.check_enough_days()?;
    let scales = root_mean_squares(columns)?;
    let scaled = columns
        .iter()
        .zip(&scales)
        .map(|(column, &scale)| column.values.iter().map(move |r| r / scale));
    let sample = Sample::new(Segments::new(window.values().nrows(), scaled));
    let mut likelihood = Likelihood::new(shape, sample)?;
    let (mut point, mut stop) = (Family::given_weights(decay), Stop::Converged);
    if shape.law == JointLaw::StudentT {
        let peak = fit_law(&mut likelihood, point);
        if !peak.loss.is_finite() {
            check_pairs(&likelihood.sample.moments, &form.assets)?;
            return Err(CovarianceError::NotFinite(
                "the joint t likelihood of a singular covariance",
            ));
        }
        (point, stop) = (peak.point, peak.stop);
    }
    Ok(Parts {
        window: decay
            .is_none()
            .then(|| Window::new(&likelihood.sample.values.to_array())),
        form: Form {
            law: shape.law(&point),
            point,
            scales,
            ..form
        },
        margins: Vec::new(),
        dependence: Dependence::Recursive(likelihood.settled()),
        stop,
    })
}

fn root_mean_squares(columns: &[Column<'_>]) -> Result<Vec<f64>, CovarianceError> {
    columns.iter().map(Column::root_mean_square).collect()
}

/// How many days of `window` follow `end`, if it holds those days.
fn days_after(end: ArrayView2<'_, f64>, window: ArrayView2<'_, f64>) -> Option<usize> {
    let latest = window.nrows().checked_sub(end.nrows())?;
    let days_from = |first: usize| window.slice_axis(Axis(0), (first..first + end.nrows()).into());
    (0..=latest).find(|new_days| days_from(latest - new_days) == end)
}
