//! A switching model that has met its returns, and takes each new one.

#[cfg(feature = "serde")]
mod saved;
mod summary;

use std::sync::Arc;

use super::chain::blend;
use super::process::{Process, Standardised};
use super::{MarkovSwitching, count_free, root_mean_square};
use crate::error::check_finite;
use crate::{Caveat, Caveats, Forecast, Mixture, RiskError};

/// A fitted [`MarkovSwitching`] model: its estimates, and its state after the latest return.
///
/// A clone is cheap, and takes updates of its own. It prints as a table.
#[derive(Debug, Clone)]
pub struct RegimeFit {
    pub(super) process: Arc<Process>,
    past: Arc<Past>,
    pub(super) state: State,
    caveats: Caveats,
}

/// What is kept of the window that was fitted.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Past {
    log_likelihood: f64,
    probabilities: Vec<f64>,
    residuals: Vec<f64>,
}

/// All that the coming day depends on.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct State {
    /// Each begins with its variance.
    pub(super) recursions: [Vec<f64>; 2],
    /// Of regime 1.
    pub(super) probability: f64,
    is_updated: bool,
}

impl State {
    fn variances(&self) -> [f64; 2] {
        let variance = |state: &Vec<f64>| state.first().copied().unwrap_or(f64::NAN);
        self.recursions.each_ref().map(variance)
    }

    fn check(&self) -> Result<(), RiskError> {
        check_variances(&self.variances())?;
        match self.probability > 0.0 && self.probability < 1.0 {
            true => Ok(()),
            false => Err(RiskError::Overflow("the return's log density")),
        }
    }
}

fn check_variances(variances: &[f64]) -> Result<(), RiskError> {
    match variances.iter().all(|it| it.is_normal() && *it > 0.0) {
        true => Ok(()),
        false => Err(RiskError::Overflow("the logarithm of a regime's variance")),
    }
}

impl RegimeFit {
    /// Filters finite `returns`. The first only moves the recursions on.
    pub(super) fn new(process: Process, returns: &[f64]) -> Result<Self, RiskError> {
        let mut recursions = [process.initial_state(0)?, process.initial_state(1)?];
        let mut run = |regime: usize| {
            let state = &mut recursions[regime];
            check_variances(&[state.first().copied().unwrap_or(f64::NAN)])?;
            let own = process.own(regime);
            let mut variances = vec![0.0; returns.len()];
            (process.volatility()).run(own, state, returns, &process.context, &mut variances);
            check_variances(&variances)?;
            Ok::<_, RiskError>(Standardised::new(&process.law, returns, &variances))
        };
        let regimes = [run(0)?, run(1)?];

        let chain = process.chain();
        let mut probability = chain.stationary();
        let mut past = Past {
            log_likelihood: 0.0,
            probabilities: Vec::with_capacity(returns.len()),
            residuals: Vec::with_capacity(returns.len()),
        };
        for (day, value) in returns.iter().enumerate() {
            let variances = regimes.each_ref().map(|it| it.volatilities[day].powi(2));
            let volatility = blend(probability, variances).sqrt();
            past.residuals.push(value / volatility);
            if day > 0 {
                let evidence = Standardised::evidence(&regimes, day);
                past.log_likelihood += evidence.ln_unit + evidence.density(probability).ln();
                probability = evidence.revise(probability);
            }
            past.probabilities.push(probability);
            probability = chain.next(probability);
        }
        let state = State {
            recursions,
            probability,
            is_updated: false,
        };
        state.check()?;
        Ok(Self {
            process: Arc::new(process),
            past: Arc::new(past),
            state,
            caveats: Caveats::default(),
        })
    }

    pub(super) fn with_caveats(self, caveats: Caveats) -> Self {
        Self { caveats, ..self }
    }

    /// The specification.
    pub fn model(&self) -> &MarkovSwitching {
        &self.process.model
    }

    /// The name and value of each parameter, in the unit of the returns.
    pub fn parameters(&self) -> Vec<(String, f64)> {
        let values = self.process.values.iter().copied();
        self.model().names().into_iter().zip(values).collect()
    }

    /// The number of returns in the window that was fitted.
    pub fn observations(&self) -> usize {
        self.past.residuals.len()
    }

    /// The log-likelihood of all of them but the first, with every constant.
    pub fn log_likelihood(&self) -> f64 {
        self.past.log_likelihood
    }

    /// Akaike's criterion, `2 k - 2 ln L`. Lower is better.
    pub fn aic(&self) -> f64 {
        self.criterion(2.0)
    }

    /// Schwarz's criterion, `k ln n - 2 ln L`. Lower is better.
    pub fn bic(&self) -> f64 {
        self.criterion((self.observations() as f64).ln())
    }

    fn criterion(&self, penalty: f64) -> f64 {
        penalty * count_free(&self.model().parameters()) as f64 - 2.0 * self.log_likelihood()
    }

    /// False if the search stopped before the conditions for a maximum held.
    pub fn converged(&self) -> bool {
        !self.caveats.contains(Caveat::NotConverged)
    }

    /// The doubts about the estimates, which every forecast carries.
    pub fn caveats(&self) -> Caveats {
        self.caveats
    }

    /// For each day of the window, the probability of regime 1 given the returns up to its end.
    pub fn probabilities(&self) -> &[f64] {
        &self.past.probabilities
    }

    /// Each return of the window over the standard deviation that was forecast for it.
    pub fn standardised_residuals(&self) -> &[f64] {
        &self.past.residuals
    }

    /// The probability of regime 1 on the coming day.
    pub fn next_probability(&self) -> f64 {
        self.state.probability
    }

    /// The variance of the coming day.
    pub fn next_variance(&self) -> f64 {
        blend(self.state.probability, self.state.variances())
    }

    /// Takes the coming day's return, with the parameters held.
    ///
    /// # Errors
    ///
    /// If it is not finite, or too large to absorb. The fit is then unchanged.
    pub fn update(&mut self, value: f64) -> Result<(), RiskError> {
        check_finite(&[value])?;
        let process = &*self.process;
        let mut state = self.state.clone();
        let regimes =
            (state.variances()).map(|it| Standardised::new(&process.law, &[value], &[it]));
        let revised = Standardised::evidence(&regimes, 0).revise(state.probability);
        state.probability = process.chain().next(revised);
        for (regime, recursion) in state.recursions.iter_mut().enumerate() {
            (process.volatility()).step(process.own(regime), recursion, value, &process.context);
        }
        state.is_updated = true;
        state.check()?;
        self.state = state;
        Ok(())
    }

    pub(super) fn days_in_rarer_regime(&self) -> f64 {
        let first: f64 = self.probabilities().iter().sum();
        first.min(self.observations() as f64 - first)
    }

    /// The distribution of the coming day's return.
    pub(crate) fn tomorrow(&self) -> Result<Forecast, RiskError> {
        self.with_variance(self.next_variance())
    }

    /// That distribution, stretched to have this variance.
    pub(crate) fn with_variance(&self, variance: f64) -> Result<Forecast, RiskError> {
        let law = &self.process.law;
        let probability = self.state.probability;
        let [first, second] = (self.state.variances()).map(|it| (it / self.next_variance()).sqrt());
        let mixture = Mixture::new(probability, 0.0, first, law.clone())?;
        let mixture = mixture.and(1.0 - probability, 0.0, second, law.clone())?;
        let forecast = Forecast::scaled(0.0, variance.sqrt(), Arc::new(mixture));
        Ok(forecast.with_caveats(self.caveats))
    }

    /// The fit to `returns` that differ a little from its own. The estimates follow only their size,
    /// since a new search might end on another maximum. There is none after an update.
    pub(crate) fn nudged(&self, returns: &[f64]) -> Option<Result<Self, RiskError>> {
        let nudged = || {
            RiskError::check_length("returns", self.observations(), returns.len())?;
            check_finite(returns)?;
            let process = self.process.at_scale(root_mean_square(returns))?;
            Ok(Self::new(process, returns)?.with_caveats(self.caveats))
        };
        (!self.state.is_updated).then(nudged)
    }
}
