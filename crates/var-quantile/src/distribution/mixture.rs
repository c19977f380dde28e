//! A distribution that is one of several, by chance.

use var_distributions::Law;
use var_numerics::roots::bracketed_root;
use var_returns::{Level, Risk, Tail};

use super::checked_risk;
use crate::{RiskDistribution, RiskError};

/// A mixture of laws, each with its own weight, mean and scale. Its VaR and ES are exact.
///
/// A forecaster whose law depends on its state makes a new one for each
/// [`Forecast`](crate::Forecast). One law at the mixture's variance would miss its tails:
///
/// ```
/// use var_distributions::Law;
/// use var_quantile::{Mixture, RiskDistribution};
/// use var_returns::{Level, Tail};
///
/// let mixture = Mixture::new(0.98, 0.0, 1.0, Law::normal())?.and(0.02, 0.0, 3.0, Law::normal())?;
/// let risk = mixture.risk(Level::confidence(0.999)?, Tail::Left)?;
/// assert!((risk.var() - 4.935).abs() < 1e-3); // 3.33 under one normal law
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Mixture {
    parts: Vec<Part>,
}

#[derive(Debug, Clone, PartialEq)]
struct Part {
    weight: f64,
    mean: f64,
    scale: f64,
    law: Law,
}

impl Part {
    fn standardised(&self, loss: f64, tail: Tail) -> f64 {
        (tail.loss(loss) - self.mean) / self.scale
    }

    fn chance_beyond(&self, loss: f64, tail: Tail) -> f64 {
        let z = self.standardised(loss, tail);
        match tail {
            Tail::Left => self.law.cdf(z),
            Tail::Right => self.law.survival(z),
        }
    }

    /// The expected amount by which `loss` is passed, with 0 where it is not.
    fn excess(&self, loss: f64, tail: Tail) -> f64 {
        let z = self.standardised(loss, tail);
        let of_law = self.law.distribution().partial_mean(self.law.shape(), z);
        self.scale * of_law + (tail.loss(self.mean) - loss) * self.chance_beyond(loss, tail)
    }

    fn loss_at(&self, level: Level, tail: Tail) -> Option<f64> {
        Some(tail.loss(self.mean) + self.scale * self.law.loss_at(level, tail)?)
    }
}

impl Mixture {
    /// The mixture of one part, `mean + scale × z` with `z` from `law`. Weights count in proportion
    /// to their sum.
    ///
    /// # Errors
    ///
    /// If `weight` or `scale` is not positive, or a number is not finite.
    pub fn new(weight: f64, mean: f64, scale: f64, law: Law) -> Result<Self, RiskError> {
        Self { parts: Vec::new() }.and(weight, mean, scale, law)
    }

    /// Adds another part.
    ///
    /// # Errors
    ///
    /// As for [`new`](Self::new).
    pub fn and(mut self, weight: f64, mean: f64, scale: f64, law: Law) -> Result<Self, RiskError> {
        for (name, value) in [("a part's weight", weight), ("a part's scale", scale)] {
            if !(value > 0.0 && value.is_finite()) {
                return Err(RiskError::setting(name, value, "positive and finite"));
            }
        }
        if !mean.is_finite() {
            return Err(RiskError::setting("a part's mean", mean, "finite"));
        }
        self.parts.push(Part {
            weight,
            mean,
            scale,
            law,
        });
        Ok(self)
    }

    fn mean_of(&self, quantity: impl Fn(&Part) -> f64) -> f64 {
        let total: f64 = self.parts.iter().map(|part| part.weight).sum();
        let share = |part: &Part| part.weight / total * quantity(part);
        self.parts.iter().map(share).sum()
    }
}

impl RiskDistribution for Mixture {
    fn risk(&self, level: Level, tail: Tail) -> Result<Risk, RiskError> {
        let var = self.loss_at(level, tail);
        let var = var.ok_or(RiskError::Overflow("the VaR"))?;
        let excess = self.mean_of(|part| part.excess(var, tail));
        checked_risk(var, Some(var + excess / level.probability()))
    }

    fn cdf(&self, x: f64) -> Option<f64> {
        let below = self.mean_of(|part| part.chance_beyond(-x, Tail::Left));
        Some(below.clamp(0.0, 1.0))
    }

    fn loss_at(&self, level: Level, tail: Tail) -> Option<f64> {
        // It lies among those of the parts.
        let mut least = f64::INFINITY;
        let mut most = f64::NEG_INFINITY;
        for part in &self.parts {
            let loss = part.loss_at(level, tail)?;
            least = least.min(loss);
            most = most.max(loss);
        }
        let surplus =
            |loss: f64| self.mean_of(|part| part.chance_beyond(loss, tail)) - level.probability();
        // Rounding can put it just outside them.
        if surplus(least) <= 0.0 {
            Some(least)
        } else if surplus(most) >= 0.0 {
            Some(most)
        } else {
            bracketed_root(surplus, least, most)
        }
    }
}
