//! Two regimes of volatility, between which a hidden Markov chain switches.
//!
//! A [`process`] is the model with values, and [`chain`] has what a return says of the regime.
//! [`likelihood`] is what [`search`] climbs, and a [`fit`] has met the returns one by one. All of it
//! rests on the public traits of volatility models and laws.

mod chain;
mod fit;
mod likelihood;
mod paths;
mod process;
mod search;

use std::fmt;
use std::sync::Arc;

use var_distributions::{ErrorDistribution, Normal};
use var_garch::{Model, ModelError, Parameter, Sweeper, VolatilityModel};
use var_returns::Series;

pub use self::fit::RegimeFit;
use self::process::Process;
pub(crate) use self::search::Trail;
use crate::RiskError;

/// No estimated chance of staying in a regime, or of leaving it, is less than this.
const LEAST_CHANCE: f64 = 1e-6;

/// Markov switching between two regimes of one volatility model, after Haas, Mittnik and Paolella
/// (2004). Its name is that model's within `ms()`.
///
/// Each regime runs the recursion on the returns with parameters of its own. They share the law, and
/// the mean is zero. Tomorrow's return has a [`Mixture`](crate::Mixture) of the two. It is a
/// [`ScaleModel`](crate::ScaleModel), so it takes any quantile and horizon method.
///
/// ```
/// use var_garch::{Garch, Model};
/// use var_quantile::{MarkovSwitching, NextRisk};
/// use var_returns::{Level, Tail};
///
/// let calm = Model::new(Garch::new(1, 1)).forecaster(&[0.1, 0.05, 0.85], 1.0)?.simulate(600, 1)?;
/// let mut returns = calm.returns().to_vec();
/// returns[500..].iter_mut().for_each(|value| *value *= 5.0);
///
/// let fit = MarkovSwitching::new(Garch::new(1, 1)).fit(&returns)?;
/// assert!(fit.probabilities()[400] > 0.5 && fit.next_probability() < 0.5);
/// assert!(fit.risk(Level::confidence(0.99)?, Tail::Left)?.var() > 6.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct MarkovSwitching {
    regime: Model,
}

impl MarkovSwitching {
    /// Two regimes of `volatility`, with normal errors.
    pub fn new(volatility: impl VolatilityModel) -> Self {
        Self::from_shared(Arc::new(volatility), Arc::new(Normal))
    }

    /// The model with parts that were chosen at run time.
    pub fn from_shared(
        volatility: Arc<dyn VolatilityModel>,
        law: Arc<dyn ErrorDistribution>,
    ) -> Self {
        let regime = Model::from_shared(volatility, law);
        Self { regime }
    }

    /// Gives both regimes this law, with the same parameters.
    #[must_use]
    pub fn errors(self, law: impl ErrorDistribution) -> Self {
        Self::from_shared(self.volatility().clone(), Arc::new(law))
    }

    /// The volatility model and law of a regime.
    pub fn regime(&self) -> &Model {
        &self.regime
    }

    /// The names of all parameters, in order: each regime's, the law's, and the chances `p11` and
    /// `p21` that regime 1 follows regime 1 and regime 2.
    ///
    /// # Errors
    ///
    /// If the volatility model is not valid, reads inputs, or has nothing to estimate.
    pub fn parameter_names(&self) -> Result<Vec<String>, RiskError> {
        self.check()?;
        Ok(self.names())
    }

    /// Estimates the parameters by maximum likelihood. Regime 1 is the calmer.
    ///
    /// # Errors
    ///
    /// If the model is not valid, one regime alone cannot be fitted to the returns, there are fewer
    /// than five for each parameter, or a regime collapses in every search.
    pub fn fit(&self, returns: &(impl Series + ?Sized)) -> Result<RegimeFit, RiskError> {
        let returns = returns.finite_values()?;
        Trail::new(self)?.fit(returns, returns.len())
    }

    /// Runs the model over `returns` with these `parameters`, in the order of
    /// [`parameter_names`](Self::parameter_names).
    ///
    /// # Errors
    ///
    /// If they are not admissible, or the returns are not finite, are under two or are all zero.
    pub fn filter(
        &self,
        parameters: &[f64],
        returns: &(impl Series + ?Sized),
    ) -> Result<RegimeFit, RiskError> {
        let returns = returns.finite_values()?;
        RiskError::check_enough("Markov switching", 2, returns.len())?;
        let process = Process::admitted(self, parameters, root_mean_square(returns))?;
        RegimeFit::new(process, returns)
    }

    fn volatility(&self) -> &Arc<dyn VolatilityModel> {
        self.regime.volatility()
    }

    fn sweeper(&self, returns: &[f64]) -> Result<Sweeper, ModelError> {
        let law = self.regime.distribution().clone();
        Sweeper::new(self.volatility().clone(), law, returns)
    }

    fn check(&self) -> Result<(), RiskError> {
        self.sweeper(&[])?;
        match self.free_in_a_regime() {
            0 => Err(RiskError::SameRegimes(self.volatility().name())),
            _ => Ok(()),
        }
    }

    fn free_in_a_regime(&self) -> usize {
        count_free(&self.volatility().parameters())
    }

    /// With the bounds that suit returns of variance 1.
    fn parameters(&self) -> Vec<Parameter> {
        let own = self.volatility().parameters();
        let chance = |name| Parameter::new(name, LEAST_CHANCE, 1.0 - LEAST_CHANCE);
        let of_law = self.regime.distribution().parameters();
        [own.clone(), own, of_law, vec![chance("p11"), chance("p21")]].concat()
    }

    fn names(&self) -> Vec<String> {
        let own = self.volatility().parameters().len();
        let name = |(at, parameter): (usize, &Parameter)| match at < 2 * own {
            true => format!("{}_{}", parameter.name(), 1 + at / own),
            false => parameter.name().into(),
        };
        self.parameters().iter().enumerate().map(name).collect()
    }
}

impl fmt::Display for MarkovSwitching {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("ms({})", self.regime))
    }
}

fn count_free(parameters: &[Parameter]) -> usize {
    parameters.iter().filter(|it| !it.is_fixed()).count()
}

fn root_mean_square(returns: &[f64]) -> f64 {
    crate::distribution::mean_of(returns, |value| value * value).sqrt()
}
