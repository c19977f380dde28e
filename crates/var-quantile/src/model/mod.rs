//! Risk models: the traits, the built-in models, and a model once it is fitted.
//!
//! They share a module because the traits name them: [`RiskModel::fit`] gives a [`FittedRisk`], a
//! bare scale model stands for a [`Filtered`] one, and a saved forecaster says which model it is of.

pub(crate) mod combination;
pub(crate) mod direct;
pub(crate) mod fitted;
mod holdings;
mod revaluing;
#[cfg(feature = "serde")]
pub(crate) mod saved;
pub(crate) mod scale;
pub(crate) mod scale_state;
mod simulation;

use std::any::Any;
use std::fmt::Debug;
use std::sync::Arc;

use var_returns::Series;

#[cfg(feature = "serde")]
use crate::{AgeWeighted, Auto, Average, Caviar, Historical, SavedState};
use crate::{
    Ahead, Attribution, Caveats, Day, Filtered, FittedRisk, Forecast, History, IntoScaleModel,
    Memory, RiskError, ScaleModel, ScaleState, Window,
};

/// A way to forecast VaR and expected shortfall: the specification, before any data.
///
/// A rule that reads a window of returns needs no trait: see [`FromWindow`](crate::FromWindow).
/// A new volatility model implements `VolatilityModel`, and a new way to a quantile implements
/// [`QuantileMethod`](crate::QuantileMethod). This trait is for whatever is none of those.
pub trait RiskModel: Debug + Send + Sync {
    /// The name shown in results, such as `garch-t/evt`.
    fn name(&self) -> String;

    /// Fits the model to `window`. `memory` is as the call for the window before left it.
    ///
    /// # Errors
    ///
    /// If the window cannot be fitted.
    fn estimate(
        &self,
        window: &Window<'_>,
        memory: &mut Memory,
    ) -> Result<Box<dyn RiskForecaster>, RiskError>;

    /// False if updating alone keeps the forecaster on the latest window, as in historical
    /// simulation. A rolling run then does not call [`estimate`](Self::estimate) on refit days.
    fn needs_refits(&self) -> bool {
        true
    }

    /// The volatility or covariance model inside. Models that have the same one share its fit.
    fn scale_model(&self) -> Option<&dyn ScaleModel> {
        None
    }

    /// Every volatility or covariance model inside: a combination has several.
    fn scale_models(&self) -> Vec<&dyn ScaleModel> {
        self.scale_model().into_iter().collect()
    }

    /// The names of the inputs that it cannot do without.
    fn needed_inputs(&self) -> Vec<String> {
        let models = self.scale_model().into_iter();
        models.flat_map(ScaleModel::needed_inputs).collect()
    }

    /// The names of the inputs that it uses if the history has them.
    fn optional_inputs(&self) -> Vec<String> {
        Vec::new()
    }

    /// The number of its recipe, which rises from 1 when a release changes what its name stands for.
    /// A study saves it.
    #[doc(hidden)]
    fn recipe(&self) -> u32 {
        1
    }

    /// What a live book saves of it.
    #[cfg(feature = "serde")]
    #[doc(hidden)]
    fn specified(&self) -> Specification {
        Specification::Other(self.name())
    }

    /// The model that its name stood for under another [`recipe`](Self::recipe), if it knows that one.
    #[doc(hidden)]
    fn with_recipe(&self, number: u32) -> Option<Arc<dyn RiskModel>> {
        let _ = number;
        None
    }

    /// The forecaster whose [`save`](RiskForecaster::save) gave `state`.
    ///
    /// # Errors
    ///
    /// If the state is not admissible. Always, unless overridden.
    #[cfg(feature = "serde")]
    fn restore(&self, state: &SavedState) -> Result<Box<dyn RiskForecaster>, RiskError> {
        let _ = state;
        Err(crate::saved::NO_RESTORE)
    }

    /// Fits the model to a whole series. [`FittedRisk::new`] takes portfolios too.
    ///
    /// The values are used as they are. [`Series::warning`] says if they look like prices.
    ///
    /// # Errors
    ///
    /// If a return is not finite or the series cannot be fitted.
    fn fit(&self, returns: &(impl Series + ?Sized)) -> Result<FittedRisk, RiskError>
    where
        Self: Sized,
    {
        FittedRisk::new(self, &History::new(returns)?.whole())
    }
}

/// The state of a fitted [`RiskModel`]. Its parameters are held while it takes each new day.
///
/// Horizons and path counts arrive checked: at least 1, and within their limits.
pub trait RiskForecaster: Any + Debug + Send + Sync {
    /// Takes in the day that has just ended.
    ///
    /// # Errors
    ///
    /// If the state cannot absorb it. It must then be as it was.
    fn update(&mut self, day: &Day<'_>) -> Result<(), RiskError>;

    /// A copy that takes days of its own, such as `Some(Box::new(self.clone()))`. With `None`, the
    /// default, a [`FittedRisk`] takes no update while a clone of it is alive.
    fn try_clone(&self) -> Option<Box<dyn RiskForecaster>> {
        None
    }

    /// The distribution of the sum of the next `horizon` returns.
    ///
    /// # Errors
    ///
    /// If there is none for that horizon.
    fn forecast(&self, horizon: usize, ahead: &Ahead<'_>) -> Result<Forecast, RiskError>;

    /// Hands `each` the [`forecast`](Self::forecast) for every one of `horizons`, which increase.
    /// A model that simulates overrides this, so that one set of paths serves them all.
    fn forecast_each(
        &self,
        horizons: &[usize],
        ahead: &Ahead<'_>,
        each: &mut dyn FnMut(usize, Result<Forecast, RiskError>),
    ) {
        for &horizon in horizons {
            each(horizon, self.forecast(horizon, ahead));
        }
    }

    /// What the [`forecast`](Self::forecast) rests on, asset by asset, from which a book's risk is
    /// shared out. With `None`, the default, the shares are slopes if it can be
    /// [`nudged`](Self::nudged), and otherwise come from the book's worst days.
    ///
    /// # Errors
    ///
    /// As [`forecast`](Self::forecast).
    fn attribution(
        &self,
        horizon: usize,
        ahead: &Ahead<'_>,
    ) -> Result<Option<Attribution>, RiskError> {
        let _ = (horizon, ahead);
        Ok(None)
    }

    /// Whether its forecasts follow [`Ahead::weights`], whatever weights it was fitted with. With
    /// `None`, the default, that is found out by trying twice the weights.
    fn takes_any_weights(&self) -> Option<bool> {
        None
    }

    /// The same fit for other `weights`, if one fit serves them all. A book without one of its
    /// positions then needs no new estimate.
    fn for_weights(&self, weights: &[f64]) -> Option<Result<Box<dyn RiskForecaster>, RiskError>> {
        let _ = weights;
        None
    }

    /// What its fit would be for `returns`, which differ a little from those of its window. It must
    /// change smoothly with them. A book's components are then the slopes of its total.
    fn nudged(&self, returns: &[f64]) -> Option<Result<Box<dyn RiskForecaster>, RiskError>> {
        let _ = returns;
        None
    }

    /// Whether its forecasts over several periods revalue a book's instruments at the horizon. If
    /// not, those of a book with options come from its filtered factors, on the scale of this
    /// model's forecast for one period.
    fn revalues(&self) -> bool {
        false
    }

    /// The fitted volatility or covariance model inside, if it has just one.
    #[doc(hidden)]
    fn scale_state(&self) -> Option<ScaleState<'_>> {
        None
    }

    /// Simulates `horizon` days, handing `each_day` that day's return on every one of `paths`.
    ///
    /// # Errors
    ///
    /// [`RiskError::NoPaths`], unless overridden.
    fn simulate(
        &self,
        horizon: usize,
        paths: usize,
        ahead: &Ahead<'_>,
        each_day: &mut dyn FnMut(&[f64]),
    ) -> Result<Caveats, RiskError> {
        let _ = (horizon, paths, ahead, each_day);
        Err(RiskError::NoPaths)
    }

    /// The estimates behind the forecasts, by name. A study records their path. Empty by default.
    fn parameters(&self) -> Vec<(String, f64)> {
        Vec::new()
    }

    /// Its state as plain data, for the model's [`restore`](RiskModel::restore).
    ///
    /// # Errors
    ///
    /// Always, unless overridden.
    #[cfg(feature = "serde")]
    fn save(&self) -> Result<SavedState, RiskError> {
        Err(crate::saved::NO_SAVE)
    }

    /// The built-in model that it belongs to. Any other has to be supplied when its state is loaded.
    #[cfg(feature = "serde")]
    fn specification(&self) -> Option<Specification> {
        None
    }
}

macro_rules! forward_risk_model {
    ($($pointer:ident),*) => {$(
        impl<M: RiskModel + ?Sized> RiskModel for $pointer<M> {
            fn name(&self) -> String {
                (**self).name()
            }

            fn estimate(
                &self,
                window: &Window<'_>,
                memory: &mut Memory,
            ) -> Result<Box<dyn RiskForecaster>, RiskError> {
                (**self).estimate(window, memory)
            }

            fn needs_refits(&self) -> bool {
                (**self).needs_refits()
            }

            fn scale_model(&self) -> Option<&dyn ScaleModel> {
                (**self).scale_model()
            }

            fn scale_models(&self) -> Vec<&dyn ScaleModel> {
                (**self).scale_models()
            }

            fn needed_inputs(&self) -> Vec<String> {
                (**self).needed_inputs()
            }

            fn optional_inputs(&self) -> Vec<String> {
                (**self).optional_inputs()
            }

            #[cfg(feature = "serde")]
            fn specified(&self) -> Specification {
                (**self).specified()
            }

            fn recipe(&self) -> u32 {
                (**self).recipe()
            }

            fn with_recipe(&self, number: u32) -> Option<Arc<dyn RiskModel>> {
                (**self).with_recipe(number)
            }

            #[cfg(feature = "serde")]
            fn restore(&self, state: &SavedState) -> Result<Box<dyn RiskForecaster>, RiskError> {
                (**self).restore(state)
            }
        }
    )*};
}

forward_risk_model!(Box, Arc);

/// Anything that stands for a risk model: a [`RiskModel`], boxed or not, or a bare volatility or
/// covariance model, which then uses its own law's quantile.
///
/// `Kind` only tells those cases apart, and is always inferred.
///
/// ```
/// use var_quantile::{AgeWeighted, Historical, IntoRiskModel, RiskModel};
///
/// let models = [
///     Historical::default().into_risk_model(),
///     AgeWeighted::new(0.98)?.into_risk_model(),
/// ];
/// assert_eq!(models[1].name(), "agehs(0.98)");
/// # Ok::<(), var_quantile::RiskError>(())
/// ```
pub trait IntoRiskModel<Kind> {
    /// The risk model, in a form that lists of different models can hold.
    fn into_risk_model(self) -> Arc<dyn RiskModel>;
}

impl<M: RiskModel + 'static> IntoRiskModel<()> for M {
    fn into_risk_model(self) -> Arc<dyn RiskModel> {
        Arc::new(self)
    }
}

impl<Kind, M: IntoScaleModel<Kind>> IntoRiskModel<(Kind,)> for M {
    fn into_risk_model(self) -> Arc<dyn RiskModel> {
        Arc::new(Filtered::new(self))
    }
}

/// The model that a fitted state belongs to, from [`FittedRisk::specification`].
#[cfg(feature = "serde")]
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Specification {
    /// A volatility or covariance model with its methods.
    Filtered(Filtered),
    /// Historical simulation.
    Historical(Historical),
    /// Age-weighted historical simulation.
    AgeWeighted(AgeWeighted),
    /// CAViaR.
    Caviar(Caviar),
    /// An [`Average`] of these members.
    Average(Vec<Specification>),
    /// [`Auto`].
    Auto,
    /// A model from outside this crate, of which only the name is known.
    Other(String),
}

#[cfg(feature = "serde")]
impl Specification {
    /// A model of one's own may hand on a built-in one's forecaster, under a name of its own.
    pub(crate) fn of(forecaster: &dyn RiskForecaster, name: &str) -> Self {
        let own = forecaster.specification().filter(|own| own.name() == name);
        own.unwrap_or_else(|| Self::Other(name.into()))
    }

    fn name(&self) -> String {
        match self {
            Self::Filtered(model) => model.name(),
            Self::Historical(model) => model.name(),
            Self::AgeWeighted(model) => model.name(),
            Self::Caviar(model) => model.name(),
            Self::Average(members) => Average::name_of(members.iter().map(Self::name)),
            Self::Auto => Auto::default().name(),
            Self::Other(name) => name.clone(),
        }
    }
}
