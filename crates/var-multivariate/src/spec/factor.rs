use var_garch::Model;

use super::{CovarianceModel, Family, Margins};

/// Alexander's orthogonal GARCH (`ogarch`): a volatility model for each principal component of the
/// returns, once those are divided by their root mean square. The joint law is normal.
///
/// ```
/// use var_garch::Gjr;
/// use var_multivariate::OGarch;
///
/// assert_eq!(OGarch::default().margins(Gjr::new(1, 1)).components(3).name(), "ogarch(gjr, k=3)");
/// ```
#[derive(Debug, Clone, Default)]
pub struct OGarch {
    components: Option<usize>,
    margins: Margins,
}

/// Van der Weide's generalised orthogonal GARCH (`gogarch`): a volatility model for each
/// independent component of the returns.
///
/// The factors are the rotation of the principal components that has the heaviest tails. The
/// skewness and kurtosis of their standardised residuals add up to a portfolio's, whose law is the
/// NIG law with those moments.
///
/// ```
/// assert_eq!(var_multivariate::GoGarch::default().seed(7).name(), "gogarch(seed=7)");
/// ```
#[derive(Debug, Clone, Default)]
pub struct GoGarch {
    components: Option<usize>,
    margins: Margins,
    seed: u64,
}

impl GoGarch {
    /// Seeds the starts of the search for independent components. The default is 0.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }
}

macro_rules! factor_model {
    ($($model:ident),*) => {$(
        impl $model {
            /// Gives every factor this model, which is `garch` by default. Its law serves to
            /// estimate it, and not for a portfolio's quantile.
            #[must_use]
            pub fn margins(self, model: impl Into<Model>) -> Self {
                Self { margins: Margins::Same(model.into()), ..self }
            }

            /// Models only what the first `count` principal components span. The rest keep their
            /// constant variance. There may then be more assets than days.
            #[must_use]
            pub fn components(self, count: usize) -> Self {
                Self { components: Some(count), ..self }
            }
        }
    )*};
}

factor_model!(OGarch, GoGarch);

impl From<OGarch> for CovarianceModel {
    fn from(
        OGarch {
            components,
            margins,
        }: OGarch,
    ) -> Self {
        Self {
            family: Family::Factors {
                components,
                seed: None,
            },
            margins,
        }
    }
}

impl From<GoGarch> for CovarianceModel {
    fn from(
        GoGarch {
            components,
            margins,
            seed,
        }: GoGarch,
    ) -> Self {
        Self {
            family: Family::Factors {
                components,
                seed: Some(seed),
            },
            margins,
        }
    }
}
