//! Specifications: what to fit, before any data.

mod conditional;
mod copula;
mod correlation;
mod factor;
mod family;
mod margins;
mod moving;

pub use conditional::{Ccc, Dcc};
pub use copula::Copula;
pub use factor::{GoGarch, OGarch};
use margins::Margins;
pub use moving::{MultivariateEwma, SampleCovariance};

use std::fmt;

use crate::{
    CovarianceError, CovarianceEstimator, CovarianceFit, CovarianceModel, CovarianceTracker,
    PanelView, Vecar,
};

/// `base(a, b)` in the grammar of model names, with the arguments that are there.
fn with_arguments(base: &str, arguments: impl IntoIterator<Item = Option<String>>) -> String {
    match arguments
        .into_iter()
        .flatten()
        .collect::<Vec<_>>()
        .join(", ")
    {
        none if none.is_empty() => base.into(),
        some => format!("{base}({some})"),
    }
}

fn keyword(name: &str, value: Option<impl fmt::Display>) -> Option<String> {
    value.map(|value| format!("{name}={value}"))
}

/// Lets each specification be used as it is, without converting it first.
macro_rules! as_covariance_model {
    ($($model:ident),*) => {$(
        impl $model {
            /// See [`CovarianceModel::name`].
            pub fn name(&self) -> String {
                CovarianceEstimator::name(self)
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
    Copula,
    OGarch,
    GoGarch,
    Vecar
);
