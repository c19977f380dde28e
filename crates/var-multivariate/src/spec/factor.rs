use ndarray::Array1;
use var_garch::{Fit, Model};

use super::family::estimator;
use super::{Margins, keyword, with_arguments};
use crate::factor::{Decomposition, Tails};
use crate::kernel::Segments;
use crate::series::{Dependence, Form, Parts, factor_name};
use crate::view::Column;
use crate::{CovarianceError, Memory, PanelView};
#[cfg(feature = "serde")]
use crate::{SavedCovariance, series::SeriesState};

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
pub struct OGarch(Factors);

/// Van der Weide's generalised orthogonal GARCH (`gogarch`): a volatility model for each
/// independent component of the returns.
///
/// The factors are the rotation of the principal components that has the heaviest tails. The
/// skewness and kurtosis of their standardised residuals add up to a portfolio's, whose law is the
/// NIG law with those moments.
///
/// ```
/// assert_eq!(var_multivariate::GoGarch::default().components(3).name(), "gogarch(k=3)");
/// ```
#[derive(Debug, Clone)]
pub struct GoGarch(Factors);

impl Default for GoGarch {
    fn default() -> Self {
        Self(Factors::default()).seed(0)
    }
}

impl GoGarch {
    /// Sets a seed that shows in the name and has no other effect: the search has fixed starts.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self(Factors {
            seed: Some(seed),
            ..self.0
        })
    }
}

macro_rules! factor_model {
    ($($model:ident),*) => {$(
        impl $model {
            /// Gives every factor this model, which is `garch` by default. Its law serves to
            /// estimate it, and not for a portfolio's quantile.
            #[must_use]
            pub fn margins(self, model: impl Into<Model>) -> Self {
                Self(Factors { margins: Margins::Same(model.into()), ..self.0 })
            }

            /// Models only what the first `count` principal components span. The rest keep their
            /// constant variance. There may then be more assets than days.
            #[must_use]
            pub fn components(self, count: usize) -> Self {
                Self(Factors { components: Some(count), ..self.0 })
            }
        }
    )*};
}

factor_model!(OGarch, GoGarch);
estimator!(OGarch with margins);
estimator!(GoGarch with margins {
    fn has_rival_fits(&self, assets: usize) -> bool {
        self.0.count(assets) > crate::factor::MOST_SERIES_FOR_STARTS
    }
});

/// Principal components, or independent ones if there is a seed.
#[derive(Debug, Clone, Default)]
struct Factors {
    components: Option<usize>,
    margins: Margins,
    seed: Option<u64>,
}

impl Factors {
    fn name(&self) -> String {
        let base = if self.seed.is_some() {
            "gogarch"
        } else {
            "ogarch"
        };
        let seed = self.seed.filter(|&seed| seed != 0);
        let keywords = [keyword("k", self.components), keyword("seed", seed)];
        with_arguments(base, self.margins.arguments().chain(keywords))
    }

    fn same_as(&self, other: &Self) -> bool {
        (self.components, self.seed) == (other.components, other.seed)
            && self.margins.same_as(&other.margins)
    }

    fn check(&self, assets: usize) -> Result<(), CovarianceError> {
        CovarianceError::check_size("the number of components", self.count(assets), 1..=assets)
    }

    /// How many of the factors of this many `assets` have a volatility model.
    fn count(&self, assets: usize) -> usize {
        self.components.unwrap_or(assets)
    }

    fn estimate(&self, window: PanelView<'_>, warm: &mut Memory) -> Result<Parts, CovarianceError> {
        let returns = window.values();
        let count = self.count(returns.ncols());
        if count >= returns.nrows() {
            window.check_enough_days()?;
        }
        let scales = window
            .columns()
            .iter()
            .map(Column::root_mean_square)
            .collect::<Result<Array1<_>, _>>()?;
        let mut found = Decomposition::principal(returns, &scales, &window.names(), count)?;
        if self.seed.is_some() {
            let last = warm.get_or_insert_with(|| None);
            let earlier = last.take().filter(|_| window.new_days().is_some());
            found.separate(count, &scales, earlier)?;
            *last = Some(found.loadings.clone());
        }
        let factors = found.factors.outer_iter().take(count).enumerate();
        let named =
            factors.map(|(index, values)| window.series(factor_name(index), values.to_vec()));
        let margins = self.margins.fit(&named.collect::<Vec<_>>(), warm)?;
        Ok(self.parts(window, found, margins))
    }

    fn parts(&self, window: PanelView<'_>, found: Decomposition, margins: Vec<Fit>) -> Parts {
        let left_out = found.factors.outer_iter().skip(margins.len());
        let modelled = margins
            .iter()
            .map(|margin| margin.standardised_residuals().to_vec());
        let residuals: Vec<_> = modelled
            .chain(left_out.map(|factor| factor.to_vec()))
            .collect();
        let independent = residuals.iter().filter(|_| self.seed.is_some());
        Parts {
            form: Form {
                loadings: Some(found.loadings),
                scales: vec![1.0; residuals.len() - margins.len()],
                tails: independent.map(|z| Tails::of_sample(z)).collect(),
                ..Form::new(window.names())
            },
            dependence: Dependence::Mixed {
                residuals: Segments::new(window.values().nrows(), residuals.into_iter()),
                log_determinant: found.log_determinant,
                rotated: self.seed.map_or(0, |_| margins.len()),
            },
            margins,
            window: None,
            stop: found.stop,
        }
    }

    #[cfg(feature = "serde")]
    fn restore(&self, saved: &SavedCovariance) -> Result<SeriesState, CovarianceError> {
        let margins = self.margins.models(self.count(saved.assets().len()))?;
        SeriesState::restore_factors(saved, self.seed.is_some(), &margins)
    }

    #[cfg(feature = "serde")]
    fn restore_estimate(
        &self,
        saved: &SavedCovariance,
        window: PanelView<'_>,
    ) -> Result<Parts, CovarianceError> {
        let state = self.restore(saved)?;
        let margins = state.restore_fits(saved, window.values().nrows())?;
        let loadings = state
            .form
            .loadings
            .clone()
            .expect("restored factors have loadings");
        let found = Decomposition {
            factors: loadings.unmixing.dot(&window.values().t()),
            loadings,
            log_determinant: saved.numbers().first().copied(),
            stop: saved.stop(),
        };
        Ok(self.parts(window, found, margins))
    }
}
