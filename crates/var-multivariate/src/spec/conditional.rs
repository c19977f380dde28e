use var_garch::Model;

use super::Margins;
use super::correlation::Conditional;
use super::family::estimator;
#[cfg(feature = "serde")]
use crate::SavedCovariance;
use crate::estimate::Shape;
use crate::kernel::Kind;
use crate::{CovarianceError, CovarianceFit, JointLaw, Memory, PanelView, Shrinkage};

/// Bollerslev's constant conditional correlation (`ccc`): each asset has its own volatility model,
/// and their standardised residuals have the correlation of the sample.
///
/// ```
/// use var_garch::Ewma;
/// use var_multivariate::Ccc;
///
/// assert_eq!(Ccc::default().margins(Ewma::default()).name(), "ccc(ewma)");
/// ```
#[derive(Debug, Clone)]
pub struct Ccc(pub(super) Conditional);

/// Engle's dynamic conditional correlation (`dcc`), fitted in two steps: first each asset's own
/// model, then the correlation of their standardised residuals `z`. At order (1, 1) that is
///
/// ```text
/// Q' = (1 - a - b) S + a z zᵀ + b Q
/// ```
///
/// scaled to a unit diagonal. `Q` starts from `S`, the mean of `z zᵀ`. The weights are at least 0 and
/// sum to at most 0.9999.
///
/// ```
/// use var_garch::{Garch, Gjr, Model};
/// use var_multivariate::Dcc;
///
/// let mixed = [Model::from(Garch::new(1, 1)), Gjr::new(1, 1).into()];
/// assert_eq!(Dcc::asymmetric(1, 1).margins_by_asset(mixed).name(), "adcc(garch, gjr)");
/// assert_eq!(Dcc::new(2, 1).composite().name(), "dcc(p=2, likelihood=composite)");
/// ```
#[derive(Debug, Clone)]
pub struct Dcc(pub(super) Conditional);

impl Dcc {
    /// The model with `p` lags of the shocks, at least 1, and `q` of `Q`, both up to
    /// [`MAX_ORDER`](crate::MAX_ORDER).
    pub fn new(p: usize, q: usize) -> Self {
        Self(Conditional::new(Shape::new(p, q)))
    }

    /// Aielli's corrected model (`cdcc`). Each `z` is multiplied by the root of its diagonal entry
    /// of `Q`, and `S` is the correlation of those products, which makes it a consistent estimate.
    pub fn corrected(p: usize, q: usize) -> Self {
        let mut model = Self::new(p, q);
        model.0.shape.kind = Kind::Corrected;
        model
    }

    /// The asymmetric model of Cappiello, Engle and Sheppard (`adcc`). Each lag of the shocks adds
    /// `g (n nᵀ - N)`, where `n` is the negative part of `z` and `N` the mean of `n nᵀ`.
    pub fn asymmetric(p: usize, q: usize) -> Self {
        let mut model = Self::new(p, q);
        model.0.shape.is_asymmetric = true;
        model
    }

    /// Estimates the weights from the likelihoods of all pairs of assets, in place of the joint one.
    ///
    /// Its cost grows with the square of the number of assets, not the cube, and it does not share
    /// the joint likelihood's bias towards `a = 0` in large panels. Unless the model is asymmetric,
    /// there may be more assets than days.
    #[must_use]
    pub fn composite(mut self) -> Self {
        self.0.shape.is_composite = true;
        self
    }

    /// Fits every order from (1, 1) up to this model's own, and returns the fit of least AIC.
    ///
    /// # Errors
    ///
    /// As [`CovarianceModel::fit`](super::CovarianceModel::fit).
    pub fn select_order<'a>(
        &self,
        returns: impl Into<PanelView<'a>>,
    ) -> Result<CovarianceFit, CovarianceError> {
        let (
            returns,
            Shape {
                shock_lags,
                memory_lags,
                ..
            },
        ) = (returns.into(), self.0.shape);
        let mut best = self.fit(returns)?;
        for p in (1..=shock_lags).rev() {
            for q in (1..=memory_lags)
                .rev()
                .filter(|&q| (p, q) != (shock_lags, memory_lags))
            {
                let mut smaller = self.clone();
                (smaller.0.shape.shock_lags, smaller.0.shape.memory_lags) = (p, q);
                let fit = smaller.fit(returns)?;
                if fit
                    .aic()
                    .zip(best.aic())
                    .is_some_and(|(own, least)| own <= least)
                {
                    best = fit;
                }
            }
        }
        Ok(best)
    }
}

impl Default for Ccc {
    fn default() -> Self {
        let shape = Shape {
            is_constant: true,
            ..Shape::new(0, 0)
        };
        Self(Conditional::new(shape))
    }
}

impl Default for Dcc {
    fn default() -> Self {
        Self::new(1, 1)
    }
}

macro_rules! conditional_correlation {
    ($($model:ident),*) => {$(
        impl $model {
            /// Gives every asset this model, which is `garch` by default. Its law serves to estimate
            /// it; portfolios take their quantiles from the joint law. A [`Copula`](super::Copula) keeps it.
            #[must_use]
            pub fn margins(self, model: impl Into<Model>) -> Self {
                Self(Conditional { margins: Margins::Same(model.into()), ..self.0 })
            }

            /// Gives each asset its own model, in the order of the columns.
            #[must_use]
            pub fn margins_by_asset(self, models: impl IntoIterator<Item = impl Into<Model>>) -> Self {
                Self(Conditional { margins: Margins::each(models), ..self.0 })
            }

            /// Sets the joint law, which is normal by default.
            #[must_use]
            pub fn errors(mut self, law: JointLaw) -> Self {
                self.0.shape.law = law;
                self
            }

            /// Shrinks the correlations of the target `S`. There may then be more assets than days.
            #[must_use]
            pub fn shrink(mut self, how: Shrinkage) -> Self {
                self.0.shape.shrinkage = Some(how);
                self
            }
        }
    )*};
}

conditional_correlation!(Ccc, Dcc);
estimator!(Ccc, Dcc with margins);
