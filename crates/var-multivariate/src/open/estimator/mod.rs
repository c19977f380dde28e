mod model;

use std::any::Any;
use std::fmt::Debug;

use var_garch::Model;

pub use self::model::CovarianceModel;
use crate::{CovarianceError, CovarianceEstimate, Memory, PanelView};
#[cfg(feature = "serde")]
use crate::{CovarianceState, Replay, SavedCovariance};

/// A way to estimate the assets' covariance: a specification, before any data.
///
/// Whatever implements it converts into a [`CovarianceModel`], and so serves studies, quantile
/// methods, books and reports as the built-in models do.
///
/// ```
/// use ndarray::{Array2, ArrayView1, array};
/// use var_multivariate::*;
///
/// /// Tomorrow's covariance is half of today's plus half the outer product of today's returns.
/// #[derive(Debug)]
/// struct Halving;
///
/// #[derive(Debug, Clone)]
/// struct Next(Array2<f64>);
///
/// impl CovarianceEstimator for Halving {
///     fn name(&self) -> String {
///         "halving".into()
///     }
///
///     fn estimate(
///         &self,
///         window: PanelView<'_>,
///         _: &mut Memory,
///     ) -> Result<Box<dyn CovarianceEstimate>, CovarianceError> {
///         Ok(Box::new(Replay::new(window, Next(window.second_moments()))?))
///     }
/// }
///
/// impl CovarianceState for Next {
///     fn covariance(&self) -> Array2<f64> {
///         self.0.clone()
///     }
///
///     fn update(&mut self, returns: ArrayView1<'_, f64>) -> Result<(), CovarianceError> {
///         self.0.indexed_iter_mut().for_each(|((i, j), h)| *h = 0.5 * (*h + returns[i] * returns[j]));
///         Ok(())
///     }
/// }
///
/// let model = CovarianceModel::from(Halving);
/// let fit = model.fit(&array![[1.0, 1.0], [-1.0, 1.0], [1.0, -1.0]])?;
/// assert_eq!(fit.forecaster().portfolio(&[1.0, 0.0], 1)?.variance, 1.0);
/// assert!(model.fit(&array![[1.0, 2.0], [1.0, 0.0]]).is_err(), "a column is constant");
/// # Ok::<(), CovarianceError>(())
/// ```
pub trait CovarianceEstimator: Any + Debug + Send + Sync {
    /// The name shown in results.
    fn name(&self) -> String;

    /// Fits the model to `window`, which has two days or more of finite returns and no constant
    /// column. `warm` is as the call for the window before left it.
    ///
    /// # Errors
    ///
    /// If the window cannot be fitted.
    fn estimate(
        &self,
        window: PanelView<'_>,
        warm: &mut Memory,
    ) -> Result<Box<dyn CovarianceEstimate>, CovarianceError>;

    /// Checks the settings for a panel of this many `assets`, before any return is looked at.
    ///
    /// # Errors
    ///
    /// If one is out of range.
    fn check(&self, assets: usize) -> Result<(), CovarianceError> {
        let _ = assets;
        Ok(())
    }

    /// Whether its usual multi-day forecast is the one-day forecast times `√h`, not a simulation.
    fn scales_with_root_time(&self) -> bool {
        false
    }

    /// Whether later days have other means than the first, so that `√h` scaling must ask for them.
    fn mean_has_memory(&self) -> bool {
        self.margin_models().iter().any(Model::mean_has_memory)
    }

    /// Whether, on this many `assets`, other fits are about as good and give other figures. Its
    /// forecasts then carry a caveat.
    fn has_rival_fits(&self, assets: usize) -> bool {
        let _ = assets;
        false
    }

    /// The names of the inputs that it cannot do without.
    fn needed_inputs(&self) -> Vec<String> {
        let mut names: Vec<_> = self
            .margin_models()
            .iter()
            .flat_map(Model::inputs)
            .collect();
        names.sort();
        names.dedup();
        names
    }

    /// Whether `other` gives the same fit on every window, so that a study may fit only one. By
    /// default it must have the same type, name and `Debug` text.
    fn same_as(&self, other: &dyn CovarianceEstimator) -> bool {
        (other as &dyn Any).type_id() == self.type_id()
            && self.name() == other.name()
            && format!("{self:?}") == format!("{other:?}")
    }

    /// The volatility models inside: one that all series share, or one for each asset.
    fn margin_models(&self) -> &[Model] {
        &[]
    }

    /// The same model with each of its [`margin_models`](Self::margin_models) changed in turn, if it
    /// has any.
    fn map_margins(&self, change: &mut dyn FnMut(Model) -> Model) -> Option<CovarianceModel> {
        let _ = change;
        None
    }

    /// The state that [`CovarianceState::save`] gave as `saved`.
    ///
    /// # Errors
    ///
    /// If `saved` is not such a state; always, unless overridden.
    #[cfg(feature = "serde")]
    fn restore(
        &self,
        saved: &SavedCovariance,
    ) -> Result<Box<dyn CovarianceState>, CovarianceError> {
        Err(CovarianceError::Saved(format!(
            "`{}` does not implement `CovarianceEstimator::restore`",
            saved.model()
        )))
    }

    /// The estimate on `window` that [`CovarianceEstimate::save`] gave as `saved`. The default suits
    /// a [`Replay`].
    ///
    /// # Errors
    ///
    /// If `saved` is not such an estimate.
    #[cfg(feature = "serde")]
    fn restore_estimate(
        &self,
        saved: &SavedCovariance,
        window: PanelView<'_>,
    ) -> Result<Box<dyn CovarianceEstimate>, CovarianceError> {
        Ok(Box::new(Replay::restore(
            saved,
            self.restore(saved)?,
            window,
        )?))
    }
}

/// `other`, if it is of the type `M`.
pub(crate) fn of_type<M: Any>(other: &dyn CovarianceEstimator) -> Option<&M> {
    (other as &dyn Any).downcast_ref()
}
