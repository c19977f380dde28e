//! Fitting, of one panel or of one window after another.

use ndarray::{Array2, ArrayView2, Axis, Slice};

use crate::{CovarianceError, CovarianceFit, CovarianceModel, MAX_ASSETS, Memory, PanelView};

/// A window continues the one before if it holds this many of that one's last days.
const RECOGNISED_DAYS: usize = 8;

/// Fits a model to one window after another, starting each search from the last one's results.
///
/// It gives the fits that [`CovarianceModel::fit`] would, to within the search's tolerance, except
/// that GO-GARCH follows its rotation where a fresh fit might jump to another. Any window may come
/// next: one that does not continue the last is fitted afresh.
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
    model: CovarianceModel,
    warm: Memory,
    /// The last days of the last window that was fitted.
    end: Option<Array2<f64>>,
}

impl CovarianceTracker {
    pub(crate) fn new(model: CovarianceModel) -> Self {
        Self {
            model,
            warm: Memory::default(),
            end: None,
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
        let assets = window.values().ncols();
        CovarianceError::check_size("the number of assets", assets, 1..=MAX_ASSETS)?;
        self.model.estimator().check(assets)?;
        window.check()?;
        let returns = window.values();
        let new_days = self.end.take().and_then(|end| {
            window
                .new_days()
                .or_else(|| days_after(end.view(), returns))
        });
        let estimator = self.model.estimator();
        let estimate = estimator.estimate(window.continuing(new_days), &mut self.warm)?;
        let fit = CovarianceFit::new(self.model.clone(), window, estimate)?;
        let end = Slice::from(returns.nrows().saturating_sub(RECOGNISED_DAYS)..);
        self.end = Some(returns.slice_axis(Axis(0), end).to_owned());
        Ok(fit)
    }
}

impl CovarianceModel {
    /// Fits the model to `returns`, a row a day.
    ///
    /// # Errors
    ///
    /// If a setting is out of range, a return is not finite, a column is constant, there are too few
    /// days, columns depend on each other, or a margin cannot be fitted.
    pub fn fit<'a>(
        &self,
        returns: impl Into<PanelView<'a>>,
    ) -> Result<CovarianceFit, CovarianceError> {
        self.tracker().refit(returns)
    }

    /// A tracker, which fits one window after another and starts each from the last.
    pub fn tracker(&self) -> CovarianceTracker {
        CovarianceTracker::new(self.clone())
    }
}

/// How many days of `window` follow `end`, if it holds those days.
fn days_after(end: ArrayView2<'_, f64>, window: ArrayView2<'_, f64>) -> Option<usize> {
    let latest = window.nrows().checked_sub(end.nrows())?;
    let days_from = |first: usize| window.slice_axis(Axis(0), (first..first + end.nrows()).into());
    (0..=latest).find(|new_days| days_from(latest - new_days) == end)
}
