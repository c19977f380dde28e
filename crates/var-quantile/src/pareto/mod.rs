//! Generalised Pareto tails.

mod mean_excess;

pub use mean_excess::{MeanExcess, mean_excess};

use var_returns::{Level, Risk, Series, Tail};

use crate::RiskError;
use crate::distribution::checked_risk;
use crate::distribution::sample::{ROUNDING, worst_losses};

/// The fewest losses beyond the threshold that a Pareto tail is fitted to.
pub const MIN_EXCEEDANCES: usize = 10;

/// Losses beyond a threshold, whose excesses follow a generalised Pareto distribution.
///
/// An excess passes `y` with probability `(1 + shape y / scale)^(-1 / shape)`. The tail is
/// exponential at shape 0, ends at a finite loss below 0, and has no mean from 1 on.
///
/// ```
/// use var_numerics::Random;
/// use var_quantile::ParetoTail;
/// use var_returns::{Level, Tail};
///
/// let mut random = Random::seeded(1);
/// let returns: Vec<f64> = (0..20_000).map(|_| -random.exponential()).collect();
/// let tail = ParetoTail::fit(&returns, Tail::Left, 0.05)?;
/// assert!(tail.shape().abs() < 3.0 * tail.shape_standard_error().unwrap());
/// assert!((tail.risk(Level::confidence(0.999)?)?.var() - 1000.0_f64.ln()).abs() < 0.4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(try_from = "Saved"))]
pub struct ParetoTail {
    shape: f64,
    scale: f64,
    threshold: f64,
    share: f64,
    exceedances: Option<usize>,
}

impl ParetoTail {
    /// The tail with these parameters, where a `share` of all losses pass `threshold`.
    ///
    /// # Errors
    ///
    /// Unless all are finite, `scale` is positive and `share` is above 0 and at most 1.
    pub fn new(shape: f64, scale: f64, threshold: f64, share: f64) -> Result<Self, RiskError> {
        let checks = [
            ("the shape", shape, true, "finite"),
            ("the scale", scale, scale > 0.0, "positive and finite"),
            ("the threshold", threshold, true, "finite"),
            ("the share", share, share > 0.0 && share <= 1.0, "in (0, 1]"),
        ];
        match checks
            .iter()
            .find(|check| !(check.1.is_finite() && check.2))
        {
            Some(&(name, value, _, range)) => Err(RiskError::setting(name, value, range)),
            None => Ok(Self {
                shape,
                scale,
                threshold,
                share,
                exceedances: None,
            }),
        }
    }

    /// Fits the excesses of the worst `⌊share × n⌋` losses over the next one, by maximum
    /// likelihood with a shape of at least -1.
    ///
    /// # Errors
    ///
    /// If a return is not finite, `share` is not above 0 and at most 0.5, it leaves fewer than
    /// [`MIN_EXCEEDANCES`] losses, or too many of those equal the threshold.
    pub fn fit(
        returns: &(impl Series + ?Sized),
        tail: Tail,
        share: f64,
    ) -> Result<Self, RiskError> {
        let returns = returns.finite_values()?;
        Self::of_worst(returns, tail, exceedances(returns.len(), share)?)
    }

    pub(crate) fn of_worst(values: &[f64], tail: Tail, count: usize) -> Result<Self, RiskError> {
        let losses = worst_losses(values, tail, count + 1);
        let threshold = losses[count];
        let excesses: Vec<f64> = losses[..count].iter().map(|x| x - threshold).collect();
        let (shape, scale) = var_numerics::pareto::maximise(&excesses).ok_or_else(|| {
            let tied = excesses.iter().filter(|&&excess| excess == 0.0).count();
            RiskError::NoParetoFit { tied, count }
        })?;
        Ok(Self {
            exceedances: Some(count),
            ..Self::new(shape, scale, threshold, count as f64 / values.len() as f64)?
        })
    }

    /// The shape, `ξ`.
    pub fn shape(&self) -> f64 {
        self.shape
    }

    /// The scale, `β`.
    pub fn scale(&self) -> f64 {
        self.scale
    }

    /// The loss at which the tail starts.
    pub fn threshold(&self) -> f64 {
        self.threshold
    }

    /// The share of all losses that pass the threshold.
    pub fn share(&self) -> f64 {
        self.share
    }

    /// How many losses the tail was fitted to, if it was fitted.
    pub fn exceedances(&self) -> Option<usize> {
        self.exceedances
    }

    /// From the expected information. Absent unless the tail was fitted and its shape is above
    /// -1/2, where the usual theory holds.
    pub fn shape_standard_error(&self) -> Option<f64> {
        Some((1.0 + self.shape) / self.regular_size()?.sqrt())
    }

    /// Like [`Self::shape_standard_error`].
    pub fn scale_standard_error(&self) -> Option<f64> {
        Some(self.scale * (2.0 * (1.0 + self.shape) / self.regular_size()?).sqrt())
    }

    /// The greatest possible loss, which exists for a negative shape.
    pub fn end_point(&self) -> Option<f64> {
        let end = self.threshold - self.scale / self.shape;
        (self.shape < 0.0 && end.is_finite()).then_some(end)
    }

    /// The probability of a loss greater than `loss`, unless that is inside the threshold.
    pub fn survival(&self, loss: f64) -> Option<f64> {
        let excess = Some((loss - self.threshold) / self.scale).filter(|&excess| excess >= 0.0)?;
        let hazard = match self.shape {
            0.0 => excess,
            shape => (shape * excess).max(-1.0).ln_1p() / shape,
        };
        Some(self.share * (-hazard).exp())
    }

    /// VaR and expected shortfall, which is absent for a shape of 1 or more.
    ///
    /// # Errors
    ///
    /// If `level` is inside the threshold, about which the tail says nothing, or VaR overflows.
    pub fn risk(&self, level: Level) -> Result<Risk, RiskError> {
        let probability = level.probability();
        if probability > self.share * (1.0 + 2.0 * ROUNDING) {
            let share = self.share;
            return Err(RiskError::InsideThreshold { level, share });
        }
        let hazard = (self.share / probability).ln().max(0.0);
        let excess = match self.shape {
            0.0 => self.scale * hazard,
            shape => self.scale * ((shape * hazard).exp_m1() / shape),
        };
        let var = self.threshold + excess;
        checked_risk(var, self.mean_beyond(excess).map(|beyond| var + beyond))
    }

    /// The mean of what a loss has above `threshold + excess`, given that it passes that.
    pub(crate) fn mean_beyond(&self, excess: f64) -> Option<f64> {
        let scale = (self.scale + self.shape * excess).max(0.0);
        (self.shape < 1.0).then(|| scale / (1.0 - self.shape))
    }

    fn regular_size(&self) -> Option<f64> {
        let regular = |&count: &usize| count > 0 && self.shape > -0.5;
        self.exceedances.filter(regular).map(|count| count as f64)
    }
}

pub(crate) fn check_share(share: f64) -> Result<Level, RiskError> {
    let range = "above 0 and at most 0.5, such as 0.05";
    Level::tail_probability(share).map_err(|_| RiskError::setting("the tail's share", share, range))
}

/// How many of `size` values make up the worst `share`.
pub(crate) fn exceedances(size: usize, share: f64) -> Result<usize, RiskError> {
    let count = check_share(share)?.tail_count(size) as usize;
    if count < MIN_EXCEEDANCES {
        let needed = (MIN_EXCEEDANCES as f64 * (1.0 - ROUNDING) / share).ceil() as usize;
        RiskError::check_enough("a Pareto tail of this share", needed, size)?;
    }
    Ok(count)
}

#[cfg(feature = "serde")]
#[derive(serde::Deserialize)]
struct Saved {
    shape: f64,
    scale: f64,
    threshold: f64,
    share: f64,
    exceedances: Option<usize>,
}

#[cfg(feature = "serde")]
impl TryFrom<Saved> for ParetoTail {
    type Error = RiskError;

    fn try_from(saved: Saved) -> Result<Self, RiskError> {
        Ok(Self {
            exceedances: saved.exceedances,
            ..Self::new(saved.shape, saved.scale, saved.threshold, saved.share)?
        })
    }
}
