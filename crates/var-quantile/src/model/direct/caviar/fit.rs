use var_returns::{Level, Risk, Tail};

use super::faded::Faded;
use super::profile::Profile;
use super::search::{Optima, search};
use super::{Caviar, Recursion, TOO_LARGE};
use crate::distribution::{checked_risk, mean_of};
use crate::error::check_finite;
use crate::{RiskDistribution, RiskError, Sample};

const MIN_RETURNS: usize = 50;

/// A CAViaR model fitted to one level and tail, from [`Caviar::fit_quantile`].
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct CaviarFit {
    /// It runs on returns divided by `unit`.
    recursion: Recursion,
    unit: f64,
    state: f64,
    loss: f64,
    shortfall_ratio: f64,
}

impl CaviarFit {
    pub(super) fn new(
        kind: Caviar,
        returns: &[f64],
        (level, tail): (Level, Tail),
        warm: &mut Optima,
    ) -> Result<Self, RiskError> {
        RiskError::check_enough("CAViaR", MIN_RETURNS, returns.len())?;
        let unit = mean_of(returns, f64::abs);
        if returns.iter().all(|&value| value == returns[0]) {
            return Err(RiskError::Constant("returns"));
        }
        if !unit.is_normal() {
            return Err(RiskError::Overflow(
                "the ratio of a return to their mean size",
            ));
        }
        let returns: Vec<f64> = returns.iter().map(|value| value / unit).collect();
        let first_var = Sample::new(&returns[..])?.risk(level, tail)?.var();
        let (mut state, probability) = (kind.state(first_var), level.probability());
        let mut profile = Profile::new(kind, &returns, (probability, tail), state);
        let recursion = search(&mut profile, warm);
        let (mut vars, mut losses, mut excesses) = (0.0, 0.0, 0.0);
        for &value in &returns {
            let (var, loss) = (kind.var(state), tail.loss(value));
            (vars, losses) = (vars + var, losses + loss);
            excesses += (loss - var).max(0.0);
            state = recursion.step(state, value);
        }
        let size = returns.len() as f64;
        if vars <= 1e-9 * size {
            return Err(RiskError::NotALoss(unit * vars.min(0.0) / size));
        }
        Ok(Self {
            recursion,
            unit,
            state,
            loss: unit * (excesses + probability * (vars - losses)) / size,
            shortfall_ratio: 1.0 + excesses / (probability * vars),
        })
    }

    /// Whether it could be a fit of `kind`.
    #[cfg(feature = "serde")]
    pub(super) fn is_of(&self, kind: Caviar) -> bool {
        let is_stable = (0.0..1.0).contains(&self.recursion.persistence);
        self.recursion.kind == kind && is_stable && self.unit > 0.0 && self.shortfall_ratio >= 1.0
    }

    /// The names and values of the parameters, as [`Caviar`] writes them.
    pub fn parameters(&self) -> Vec<(&'static str, f64)> {
        let (kind, [omega, first, second]) = (self.recursion.kind, self.recursion.coefficients);
        let mut parameters = vec![("omega", omega * kind.state(self.unit))];
        match kind {
            Caviar::AsymmetricSlope => parameters.extend([("up", first), ("down", second)]),
            _ => parameters.push(("alpha", first)),
        }
        parameters.push(("beta", self.recursion.persistence));
        parameters
    }

    /// The mean quantile loss over the window, which the fit minimises.
    pub fn quantile_loss(&self) -> f64 {
        self.loss
    }

    /// Tomorrow's VaR and expected shortfall.
    ///
    /// # Errors
    ///
    /// If a negative coefficient has driven the VaR below 0, or it has overflowed.
    pub fn risk(&self) -> Result<Risk, RiskError> {
        let var = self.unit * self.recursion.kind.var(self.state);
        if var < 0.0 {
            return Err(RiskError::NotALoss(var));
        }
        checked_risk(var, Some(var * self.shortfall_ratio))
    }

    /// Takes in a new return, with the parameters held.
    ///
    /// # Errors
    ///
    /// If it is not finite, or too large to absorb. The fit is then as it was.
    pub fn update(&mut self, value: f64) -> Result<(), RiskError> {
        check_finite(&[value])?;
        let state = self.recursion.step(self.state, value / self.unit);
        self.state = Some(state).filter(|it| it.is_finite()).ok_or(TOO_LARGE)?;
        Ok(())
    }

    /// Takes in all those days at once.
    pub(super) fn pass(&mut self, days: &Faded) {
        self.state = days.advance(&self.recursion, self.unit, self.state);
    }
}
