use var_garch::Model;

use super::correlation::{Conditional, Joining};
use super::family::estimator;
use super::{Ccc, Dcc};
#[cfg(feature = "serde")]
use crate::SavedCovariance;
use crate::{CovarianceError, JointLaw, Memory, PanelView};

/// A t copula (`copula`): each asset keeps its own volatility model and its own law, and the ranks
/// of their residuals move together as those of a joint t law with DCC or constant correlation.
///
/// Each residual becomes a *score*, the value of the same probability under the t law of unit
/// variance, and the correlations are those of the scores. The weights and `nu` are estimated
/// together, after the margins. Covariances are the margins' scales times those correlations, which
/// is close to the returns' own but not exact. Quantiles need no such approximation.
///
/// ```
/// use ndarray::Array2;
/// use var_distributions::SkewT;
/// use var_garch::{Gjr, IntoModel};
/// use var_multivariate::{Ccc, Copula};
///
/// let mut random = var_numerics::Random::seeded(1);
/// let returns = Array2::from_shape_simple_fn((300, 2), || random.normal());
///
/// let model = Copula::default().margins(Gjr::new(1, 1).errors(SkewT::estimated()));
/// assert_eq!(model.name(), "copula(gjr-skewt)");
/// let law = model.fit(&returns)?.forecaster().portfolio_law(&[0.5, 0.5])?;
/// assert!((law.quantile(0.01)? + 2.33).abs() < 0.3);
///
/// let tails = Copula::constant(Ccc::default()).pareto_tails(0.01);
/// assert!(tails.fit(&returns).is_err(), "three residuals are too few for a tail");
/// # Ok::<(), var_multivariate::CovarianceError>(())
/// ```
#[derive(Debug, Clone)]
pub struct Copula(Conditional);

impl Copula {
    /// The t copula with the margins, order, likelihood and shrinkage of `model`.
    pub fn dynamic(model: Dcc) -> Self {
        Self::of(model.0)
    }

    /// The t copula of constant correlation, with the margins and shrinkage of `model`.
    pub fn constant(model: Ccc) -> Self {
        Self::of(model.0)
    }

    fn of(model: Conditional) -> Self {
        Self(Conditional {
            joining: Joining::OwnLaws,
            ..model
        })
        .errors(JointLaw::StudentT)
    }

    /// Gives every asset this model with its law, which is `garch` by default.
    #[must_use]
    pub fn margins(self, model: impl Into<Model>) -> Self {
        Self(Dcc(self.0).margins(model).0)
    }

    /// Gives each asset its own model and law, in the order of the columns.
    #[must_use]
    pub fn margins_by_asset(self, models: impl IntoIterator<Item = impl Into<Model>>) -> Self {
        Self(Dcc(self.0).margins_by_asset(models).0)
    }

    /// Takes each margin's law from its residuals, with a generalised Pareto tail fitted to this
    /// `share` of them on each side, as `/evt` does. The usual share is 0.05.
    #[must_use]
    pub fn pareto_tails(self, share: f64) -> Self {
        Self(Conditional {
            joining: Joining::ParetoTails(share),
            ..self.0
        })
    }

    /// Sets the law whose copula it is: a t law with estimated degrees of freedom by default.
    #[must_use]
    pub fn errors(self, law: JointLaw) -> Self {
        Self(Dcc(self.0).errors(law).0)
    }
}

impl Default for Copula {
    fn default() -> Self {
        Self::dynamic(Dcc::default())
    }
}

estimator!(Copula with margins);
