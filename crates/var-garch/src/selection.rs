//! Choosing between fitted models.

use var_returns::Series;
use var_returns::statistics::TestResult;

use crate::error::check_size;
use crate::limits::MAX_ORDER;
use crate::{Fit, Model, ModelError};

/// A score that weighs fit against the number of parameters. Lower is better.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Criterion {
    /// [`Fit::aic`].
    Aic,
    /// [`Fit::bic`], which prefers smaller models.
    Bic,
}

impl Criterion {
    /// The score of a fit.
    pub fn of(self, fit: &Fit) -> f64 {
        match self {
            Self::Aic => fit.aic(),
            Self::Bic => fit.bic(),
        }
    }

    /// Fits every candidate and ranks the fits.
    ///
    /// ```
    /// use var_garch::{Criterion, Garch, Model};
    ///
    /// let history = Model::new(Garch::new(1, 1)).forecaster(&[0.05, 0.1, 0.85], 1.0)?.simulate(3000, 1)?;
    /// let selection = Criterion::Bic.select_order(history.returns(), 2, 2, Garch::new)?;
    /// assert_eq!(selection.best().model().name(), "garch");
    /// # Ok::<(), var_garch::ModelError>(())
    /// ```
    ///
    /// # Errors
    /// If there is no candidate, or with the first one's error if none can be fitted.
    pub fn select(
        self,
        returns: &(impl Series + ?Sized),
        candidates: impl IntoIterator<Item = impl Into<Model>>,
    ) -> Result<Selection, ModelError> {
        let (mut fits, mut failures) = (Vec::new(), Vec::new());
        for model in candidates.into_iter().map(Into::into) {
            match Model::fit(&model, returns) {
                Ok(fit) => fits.push(fit),
                Err(error) => failures.push((model, error)),
            }
        }
        if fits.is_empty() {
            let none = || ModelError::Incomparable("there are no candidates".into());
            return Err(failures
                .into_iter()
                .next()
                .map_or_else(none, |(_, error)| error));
        }
        fits.sort_by(|a, b| {
            b.converged()
                .cmp(&a.converged())
                .then(self.of(a).total_cmp(&self.of(b)))
        });
        Ok(Selection { fits, failures })
    }

    /// Ranks `family(p, q)` for `p` from 1 to `max_p` and `q` from 0 to `max_q`.
    ///
    /// # Errors
    /// As for [`select`](Self::select), or if an order is above [`MAX_ORDER`].
    pub fn select_order<M: Into<Model>>(
        self,
        returns: &(impl Series + ?Sized),
        max_p: usize,
        max_q: usize,
        family: impl Fn(usize, usize) -> M,
    ) -> Result<Selection, ModelError> {
        check_size("lags", max_p.max(max_q), MAX_ORDER)?;
        let orders = (1..=max_p).flat_map(|p| (0..=max_q).map(move |q| (p, q)));
        self.select(returns, orders.map(|(p, q)| family(p, q)))
    }
}

/// Fits ranked by a [`Criterion`].
#[derive(Debug, Clone)]
pub struct Selection {
    fits: Vec<Fit>,
    failures: Vec<(Model, ModelError)>,
}

impl Selection {
    /// The first of [`fits`](Self::fits).
    pub fn best(&self) -> &Fit {
        &self.fits[0]
    }

    /// The fits from best to worst, with any that did not converge last.
    pub fn fits(&self) -> &[Fit] {
        &self.fits
    }

    /// The candidates that could not be fitted, and why.
    pub fn failures(&self) -> &[(Model, ModelError)] {
        &self.failures
    }
}

/// Tests whether `larger` fits better than `smaller`, which it must nest, by more than chance.
///
/// The chi-squared p-value is conservative where the smaller model puts a parameter on a bound.
///
/// # Errors
/// If the fits are of different returns or weights, one has not converged, or `larger` has no more
/// free parameters or a lower likelihood, so that it cannot nest `smaller`.
pub fn likelihood_ratio(smaller: &Fit, larger: &Fit) -> Result<TestResult, ModelError> {
    let (inner, outer) = (smaller.model(), larger.model());
    let statistic = 2.0 * (larger.log_likelihood() - smaller.log_likelihood());
    let reason = match () {
        () if smaller.returns() != larger.returns() => "they are of different returns".into(),
        () if inner.options.weights != outer.options.weights => {
            "they have different weights".into()
        }
        () if !(smaller.converged() && larger.converged()) => {
            "one of them has not converged".into()
        }
        () if larger.free_parameters() <= smaller.free_parameters() => {
            format!("{outer} has no more free parameters than {inner}")
        }
        () if statistic < -1e-3 => {
            format!("{outer} has a lower likelihood than {inner}, so it does not nest it")
        }
        () => {
            return Ok(TestResult::chi_squared(
                statistic.max(0.0),
                larger.free_parameters() - smaller.free_parameters(),
            ));
        }
    };
    Err(ModelError::Incomparable(reason))
}
