use std::fmt;

use var_numerics::optimise::Stop;

use crate::{Law, LawError, LawTail};

/// A law fitted to a sample: that of `mean + standard_deviation · z`, where `z` follows
/// [`law`](Self::law). Its functions are in the sample's unit.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct LawFit {
    pub(super) law: Law,
    #[cfg_attr(feature = "serde", serde(deserialize_with = "crate::saved::finite"))]
    pub(super) mean: f64,
    #[cfg_attr(feature = "serde", serde(deserialize_with = "crate::saved::deviation"))]
    pub(super) standard_deviation: f64,
    #[cfg_attr(feature = "serde", serde(deserialize_with = "crate::saved::finite"))]
    pub(super) log_likelihood: f64,
    #[cfg_attr(feature = "serde", serde(deserialize_with = "crate::saved::size"))]
    pub(super) observations: usize,
    #[cfg_attr(feature = "serde", serde(with = "crate::saved::stop"))]
    pub(super) stop: Stop,
    pub(super) estimates: Vec<LawEstimate>,
    /// How many refits have passed since the last search from the start.
    pub(super) refits: u32,
}

/// One estimated parameter of a [`LawFit`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct LawEstimate {
    /// `mean`, `standard_deviation` or the name of one of the law's parameters.
    pub name: String,
    /// The estimate.
    pub value: f64,
    /// From the Hessian, or from the outer product of the scores where a kink in the density
    /// spoils that. Absent on a bound, without convergence, or if the sample cannot tell the
    /// parameters apart.
    pub standard_error: Option<f64>,
    /// Whether the estimate is at an end of its range.
    pub is_on_bound: bool,
}

impl LawFit {
    /// The standardised law.
    pub fn law(&self) -> &Law {
        &self.law
    }

    /// The fitted law's mean.
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// The fitted law's standard deviation.
    pub fn standard_deviation(&self) -> f64 {
        self.standard_deviation
    }

    /// The parameters that were estimated.
    pub fn estimates(&self) -> &[LawEstimate] {
        &self.estimates
    }

    /// Why the search ended.
    pub fn stop(&self) -> Stop {
        self.stop
    }

    /// The size of the sample.
    pub fn observations(&self) -> usize {
        self.observations
    }

    /// The log-likelihood, constants included.
    pub fn log_likelihood(&self) -> f64 {
        self.log_likelihood
    }

    /// Akaike's criterion, `2 k - 2 ln L` for `k` estimates. Lower is better.
    pub fn aic(&self) -> f64 {
        self.penalised(2.0)
    }

    /// Schwarz's criterion, `k ln n - 2 ln L` for `k` estimates. Lower is better.
    pub fn bic(&self) -> f64 {
        self.penalised((self.observations as f64).ln())
    }

    /// The density at `x`.
    pub fn density(&self, x: f64) -> f64 {
        self.law.density(self.standardise(x)) / self.standard_deviation
    }

    /// The probability of a value at most `x`.
    pub fn cdf(&self, x: f64) -> f64 {
        self.law.cdf(self.standardise(x))
    }

    /// The value with probability `p` below it.
    ///
    /// # Errors
    ///
    /// As for [`Law::quantile`].
    pub fn quantile(&self, p: f64) -> Result<f64, LawError> {
        self.restore(self.law.quantile(p)?, p)
    }

    /// The lowest values, of total probability `p`: their quantile and their mean.
    ///
    /// # Errors
    ///
    /// As for [`Law::quantile`].
    pub fn lower_tail(&self, p: f64) -> Result<LawTail, LawError> {
        self.restore_tail(self.law.lower_tail(p)?, p)
    }

    /// The highest values, of total probability `p`: their quantile and their mean.
    ///
    /// # Errors
    ///
    /// As for [`Law::quantile`].
    pub fn upper_tail(&self, p: f64) -> Result<LawTail, LawError> {
        self.restore_tail(self.law.upper_tail(p)?, p)
    }

    fn penalised(&self, price: f64) -> f64 {
        price * self.estimates.len() as f64 - 2.0 * self.log_likelihood
    }

    fn standardise(&self, x: f64) -> f64 {
        (x - self.mean) / self.standard_deviation
    }

    fn restore(&self, z: f64, p: f64) -> Result<f64, LawError> {
        self.law
            .checked("tail", p, || self.mean + self.standard_deviation * z)
    }

    fn restore_tail(&self, tail: LawTail, p: f64) -> Result<LawTail, LawError> {
        Ok(LawTail {
            quantile: self.restore(tail.quantile, p)?,
            mean: self.restore(tail.mean, p)?,
        })
    }
}

impl fmt::Display for LawFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, size) = (self.law.name(), self.observations);
        writeln!(f, "{name} fitted to {size} values: {}", self.stop)?;
        for estimate in &self.estimates {
            write!(f, "  {:<18} {:>12.5e}", estimate.name, estimate.value)?;
            match estimate.standard_error {
                Some(error) => writeln!(f, "  s.e. {error:.2e}")?,
                None if estimate.is_on_bound => writeln!(f, "  on a bound")?,
                None => writeln!(f)?,
            }
        }
        let (value, aic, bic) = (self.log_likelihood, self.aic(), self.bic());
        write!(f, "log-likelihood {value:.3}, AIC {aic:.3}, BIC {bic:.3}")
    }
}
