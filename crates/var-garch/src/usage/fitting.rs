//! The ways from a model to a fit, a forecaster or a likelihood.

use std::sync::Arc;

use var_returns::Series;

use crate::estimate::Window;
use crate::spec::Plan;
use crate::{Fit, Forecaster, Inputs, Likelihood, Model, ModelError, Tracker};

impl Model {
    /// Estimates the parameters by maximum likelihood.
    ///
    /// A search that ends short of an optimum still gives a fit: see [`Fit::converged`].
    ///
    /// ```
    /// use var_garch::{Garch, Model, ModelError};
    ///
    /// let model = Model::new(Garch::new(1, 1));
    /// let past = model.forecaster(&[0.05, 0.1, 0.85], 1.0)?.simulate(2000, 1)?;
    /// let fit = model.fit(past.returns())?;
    /// assert!(fit.converged() && (fit.parameter("beta").unwrap() - 0.85).abs() < 0.1);
    ///
    /// let refusal = model.fit(&past.returns()[..12]);
    /// assert!(matches!(refusal, Err(ModelError::TooFewReturns { needed: 15, .. })));
    /// # Ok::<(), ModelError>(())
    /// ```
    ///
    /// # Errors
    /// - [`Specification`](ModelError::Specification) or [`Law`](ModelError::Law) if the model is not valid.
    /// - [`TooFewReturns`](ModelError::TooFewReturns), [`ConstantSeries`](ModelError::ConstantSeries),
    ///   [`ExtremeScale`](ModelError::ExtremeScale) or [`Returns`](ModelError::Returns) if the returns are unusable.
    /// - [`MissingRegressors`](ModelError::MissingRegressors) or [`Collinear`](ModelError::Collinear) if the regressors are.
    /// - [`NoStart`](ModelError::NoStart), [`VanishingVariance`](ModelError::VanishingVariance) or
    ///   [`Variance`](ModelError::Variance) if the likelihood has no usable maximum.
    pub fn fit(&self, returns: &(impl Series + ?Sized)) -> Result<Fit, ModelError> {
        self.tracker().refit(returns)
    }

    /// Like [`fit`](Self::fit), for a model that reads some of `inputs`.
    ///
    /// # Errors
    /// As for `fit`, or [`ModelError::Input`] if one is absent or does not cover the returns.
    pub fn fit_with(
        &self,
        returns: &(impl Series + ?Sized),
        inputs: &Inputs,
    ) -> Result<Fit, ModelError> {
        self.tracker()
            .refit_among(returns, &inputs.matched_to(returns)?, 0)
    }

    /// Runs the model over `returns` with given parameters, estimating nothing.
    ///
    /// ```
    /// use var_garch::{Garch, Model, ModelError};
    ///
    /// let (model, returns) = (Model::new(Garch::new(1, 1)), [1.0, -1.0]);
    /// let filtered = model.filter(&[0.2, 0.1, 0.8], &returns)?;
    /// assert!((filtered.variances()[0] - 1.1).abs() < 1e-12);
    ///
    /// let explosive = model.filter(&[0.2, 0.3, 0.8], &returns);
    /// assert!(matches!(explosive, Err(ModelError::Inadmissible { .. })));
    /// # Ok::<(), ModelError>(())
    /// ```
    ///
    /// # Errors
    /// As for [`fit`](Self::fit), or [`Inadmissible`](ModelError::Inadmissible) if the parameters
    /// break a bound or a constraint. Persistence may be 1.
    pub fn filter(
        &self,
        parameters: &[f64],
        returns: &(impl Series + ?Sized),
    ) -> Result<Fit, ModelError> {
        self.filter_with(parameters, returns, &Inputs::new())
    }

    /// Like [`filter`](Self::filter), for a model that reads some of `inputs`.
    ///
    /// # Errors
    /// As for `filter` and [`fit_with`](Self::fit_with).
    pub fn filter_with(
        &self,
        parameters: &[f64],
        returns: &(impl Series + ?Sized),
        inputs: &Inputs,
    ) -> Result<Fit, ModelError> {
        let plan = Arc::new(Plan::new(self.clone())?);
        let window = Window::new(&plan, &returns, &inputs.matched_to(returns)?, 0, false)?;
        Fit::filtered(plan, parameters, window, &returns)
    }

    /// A forecaster with given parameters and no history, whose coming day has `next_variance`.
    ///
    /// # Errors
    /// If the specification is not valid, or the parameters or the variance are not admissible.
    pub fn forecaster(
        &self,
        parameters: &[f64],
        next_variance: f64,
    ) -> Result<Forecaster, ModelError> {
        Forecaster::at_rest(
            Arc::new(Plan::new(self.clone())?),
            parameters,
            next_variance,
        )
    }

    /// An estimator for a run of overlapping windows, each of which starts from the last.
    pub fn tracker(&self) -> Tracker {
        Tracker::new(self.clone())
    }

    /// The log-likelihood of `returns` as a function of the parameters.
    ///
    /// # Errors
    /// As for [`filter`](Self::filter).
    pub fn likelihood(&self, returns: &(impl Series + ?Sized)) -> Result<Likelihood, ModelError> {
        self.likelihood_with(returns, &Inputs::new())
    }

    /// Like [`likelihood`](Self::likelihood), for a model that reads some of `inputs`.
    ///
    /// # Errors
    /// As for [`filter_with`](Self::filter_with).
    pub fn likelihood_with(
        &self,
        returns: &(impl Series + ?Sized),
        inputs: &Inputs,
    ) -> Result<Likelihood, ModelError> {
        let plan = Arc::new(Plan::new(self.clone())?);
        let window = Window::new(&plan, &returns, &inputs.matched_to(returns)?, 0, false)?;
        Ok(Likelihood::new(plan, window))
    }
}
