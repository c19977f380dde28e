//! Specifications: what to fit, before any data.

mod conditional;
mod factor;
mod margins;
mod moving;

pub use conditional::{Ccc, Dcc};
pub use factor::{GoGarch, OGarch};
pub(crate) use margins::Margins;
pub use moving::{MultivariateEwma, SampleCovariance};

use std::fmt;

use var_garch::Model;

use crate::estimate::Shape;
use crate::kernel::Kind;
use crate::{
    CovarianceError, CovarianceFit, CovarianceTracker, MAX_ASSETS, MAX_JOINT_ASSETS, MAX_ORDER,
    PanelView,
};

/// Any covariance model. Each specification converts into it, so that a list can hold several.
///
/// ```
/// use var_multivariate::{CovarianceModel, Dcc, OGarch};
///
/// let models: [CovarianceModel; 2] = [Dcc::new(2, 1).into(), OGarch::default().components(3).into()];
/// assert_eq!(models.map(|model| model.name()), ["dcc(p=2)", "ogarch(k=3)"]);
/// ```
#[derive(Debug, Clone)]
pub struct CovarianceModel {
    pub(crate) family: Family,
    pub(crate) margins: Margins,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Family {
    /// An average of outer products: exponential if there is a decay, or else over the window.
    Moving {
        shape: Shape,
        decay: Option<f64>,
    },
    Conditional(Shape),
    /// Principal components, or independent ones if there is a seed.
    Factors {
        components: Option<usize>,
        seed: Option<u64>,
    },
}

impl Family {
    /// A moving average's weights on the latest day and on the past matrix.
    pub(crate) fn given_weights(decay: Option<f64>) -> Vec<f64> {
        decay.map_or(Vec::new(), |decay| vec![1.0 - decay, decay])
    }
}

impl CovarianceModel {
    /// The name shown in results, such as `dcc(gjr, p=2)-t`.
    pub fn name(&self) -> String {
        let mut arguments = self.margins.arguments();
        let mut keyword = |applies: bool, name: &str, value: &dyn fmt::Display| {
            arguments.extend(applies.then(|| format!("{name}={value}")));
        };
        let (base, law) = match self.family {
            Family::Moving { shape, decay } => {
                let unusual = decay.filter(|&decay| decay != moving::USUAL_DECAY);
                arguments.extend(unusual.map(|decay| decay.to_string()));
                (
                    if decay.is_some() { "mewma" } else { "cov" },
                    shape.law.suffix(),
                )
            }
            Family::Conditional(shape) if shape.is_constant => ("ccc", shape.law.suffix()),
            Family::Conditional(shape) => {
                keyword(shape.shock_lags != 1, "p", &shape.shock_lags);
                keyword(shape.memory_lags != 1, "q", &shape.memory_lags);
                keyword(shape.is_composite, "likelihood", &"composite");
                let base = match shape.kind {
                    Kind::Corrected => "cdcc",
                    _ if shape.is_asymmetric => "adcc",
                    _ => "dcc",
                };
                (base, shape.law.suffix())
            }
            Family::Factors { components, seed } => {
                keyword(components.is_some(), "k", &components.unwrap_or(0));
                keyword(
                    seed.is_some_and(|seed| seed != 0),
                    "seed",
                    &seed.unwrap_or(0),
                );
                (
                    if seed.is_some() { "gogarch" } else { "ogarch" },
                    String::new(),
                )
            }
        };
        match arguments.is_empty() {
            true => format!("{base}{law}"),
            false => format!("{base}({}){law}", arguments.join(", ")),
        }
    }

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

    /// The one model that all margins share, or one for each asset. The sample covariance and
    /// multivariate EWMA have none.
    pub fn margin_models(&self) -> &[Model] {
        match (self.family, &self.margins) {
            (Family::Moving { .. }, _) => &[],
            (_, Margins::Same(model)) => std::slice::from_ref(model),
            (_, Margins::Each(models)) => models,
        }
    }

    /// The same model, with each of its [`margin_models`](Self::margin_models) changed in turn.
    #[must_use]
    pub fn map_margins(self, mut change: impl FnMut(Model) -> Model) -> Self {
        let margins = match (self.family, self.margins) {
            (Family::Moving { .. }, unused) => unused,
            (_, Margins::Same(model)) => Margins::Same(change(model)),
            (_, Margins::Each(models)) => Margins::each(models.into_iter().map(change)),
        };
        Self { margins, ..self }
    }

    /// Whether `other` gives the same fit on every panel.
    pub fn same_as(&self, other: &Self) -> bool {
        self.family == other.family && self.margins.same_as(&other.margins)
    }

    /// Whether its usual multi-day forecast is the one-day forecast times `√h`, as for the sample
    /// covariance and multivariate EWMA.
    pub fn scales_with_root_time(&self) -> bool {
        matches!(self.family, Family::Moving { .. })
    }

    /// Checks the settings, for a panel of this many `assets`.
    pub(crate) fn check(&self, assets: usize) -> Result<(), CovarianceError> {
        CovarianceError::check_size("the number of assets", assets, 1..=MAX_ASSETS)?;
        match self.family {
            Family::Moving {
                decay: Some(value), ..
            } if !(value > 0.0 && value < 1.0) => {
                let range = "between 0 and 1".into();
                Err(CovarianceError::OutOfRange {
                    what: "the decay",
                    value,
                    range,
                })
            }
            Family::Moving { shape, .. } => shape.law.check(),
            Family::Conditional(shape) if shape.is_constant => shape.law.check(),
            Family::Conditional(shape) => {
                if !shape.is_composite {
                    let what = "without a composite likelihood, the number of assets";
                    CovarianceError::check_size(what, assets, 1..=MAX_JOINT_ASSETS)?;
                }
                let most = MAX_ORDER.min(MAX_ASSETS.pow(2) / assets.pow(2));
                CovarianceError::check_size(
                    "the number of shock lags, p,",
                    shape.shock_lags,
                    1..=most,
                )?;
                CovarianceError::check_size(
                    "the number of correlation lags, q,",
                    shape.memory_lags,
                    0..=most,
                )?;
                shape.law.check()
            }
            Family::Factors { components, .. } => CovarianceError::check_size(
                "the number of components",
                components.unwrap_or(1),
                1..=assets,
            ),
        }
    }
}

impl From<&Self> for CovarianceModel {
    fn from(model: &Self) -> Self {
        model.clone()
    }
}

impl fmt::Display for CovarianceModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name())
    }
}

/// Lets each specification be used as it is, without converting it first.
macro_rules! as_covariance_model {
    ($($model:ident),*) => {$(
        impl $model {
            /// See [`CovarianceModel::name`].
            pub fn name(&self) -> String {
                CovarianceModel::from(self).name()
            }

            /// Fits the model to `returns`, a row a day.
            ///
            /// # Errors
            ///
            /// As [`CovarianceModel::fit`].
            pub fn fit<'a>(&self, returns: impl Into<PanelView<'a>>) -> Result<CovarianceFit, CovarianceError> {
                self.tracker().refit(returns)
            }

            /// See [`CovarianceModel::tracker`].
            pub fn tracker(&self) -> CovarianceTracker {
                CovarianceTracker::new(self.into())
            }
        }

        impl From<&$model> for CovarianceModel {
            fn from(model: &$model) -> Self {
                model.clone().into()
            }
        }

        impl fmt::Display for $model {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(&self.name())
            }
        }
    )*};
}

as_covariance_model!(
    SampleCovariance,
    MultivariateEwma,
    Ccc,
    Dcc,
    OGarch,
    GoGarch
);
