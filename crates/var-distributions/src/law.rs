use std::any::Any;
use std::fmt;
use std::sync::{Arc, OnceLock};

use var_numerics::Random;

use crate::distribution::{check_shape, describe};
use crate::{ErrorDistribution, LawError, Normal, PartialMoments, QuantileTable};

/// One standardised law: an [`ErrorDistribution`] with a value for each parameter. Cheap to clone.
///
/// ```
/// use var_distributions::Law;
///
/// let shortfall = Law::normal().upper_tail(0.05)?.mean;
/// assert!((shortfall - 2.0627).abs() < 1e-4);
/// # Ok::<(), var_distributions::LawError>(())
/// ```
#[derive(Clone)]
pub struct Law {
    distribution: Arc<dyn ErrorDistribution>,
    shape: Arc<[f64]>,
    table: OnceLock<Option<Arc<QuantileTable>>>,
}

/// Where a tail of a law begins, and the mean within it. Both have the sign of `z`.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct LawTail {
    /// The value at which the tail begins.
    pub quantile: f64,
    /// The mean of the values beyond it.
    pub mean: f64,
}

impl Law {
    /// The member of `distribution` whose parameters have the values `shape`.
    ///
    /// # Errors
    ///
    /// If there is not one value for each parameter, or the law does not exist at those values.
    pub fn new(distribution: impl ErrorDistribution, shape: &[f64]) -> Result<Self, LawError> {
        Self::shared(Arc::new(distribution), shape)
    }

    /// Like [`Law::new`], for a distribution chosen at run time.
    ///
    /// # Errors
    ///
    /// If there is not one value for each parameter, or the law does not exist at those values.
    pub fn shared(
        distribution: Arc<dyn ErrorDistribution>,
        shape: &[f64],
    ) -> Result<Self, LawError> {
        check_shape(&*distribution, shape)?;
        Ok(Self {
            distribution,
            shape: shape.into(),
            table: OnceLock::new(),
        })
    }

    /// The standard normal law.
    pub fn normal() -> Self {
        Self {
            distribution: Arc::new(Normal),
            shape: Arc::default(),
            table: OnceLock::new(),
        }
    }

    /// The family.
    pub fn distribution(&self) -> &Arc<dyn ErrorDistribution> {
        &self.distribution
    }

    /// The values of the family's parameters, in its order.
    pub fn shape(&self) -> &[f64] {
        &self.shape
    }

    /// The family's name.
    pub fn name(&self) -> String {
        self.distribution.name()
    }

    /// The value of the parameter called `name`.
    pub fn parameter(&self, name: &str) -> Option<f64> {
        let parameters = self.distribution.parameters();
        let index = parameters.iter().position(|p| p.name() == name)?;
        self.shape.get(index).copied()
    }

    /// The logarithm of the density at `z`. Like the other functions of `z`, it is NaN at NaN.
    pub fn ln_density(&self, z: f64) -> f64 {
        if z.is_infinite() {
            return f64::NEG_INFINITY;
        }
        self.distribution.ln_density(&self.shape, z)
    }

    /// The density at `z`.
    pub fn density(&self, z: f64) -> f64 {
        self.ln_density(z).exp()
    }

    /// The probability of a value at most `z`.
    pub fn cdf(&self, z: f64) -> f64 {
        if !z.is_finite() {
            return z.clamp(0.0, 1.0);
        }
        self.distribution.cdf(&self.shape, z).clamp(0.0, 1.0)
    }

    /// The probability of a value above `z`, accurate where it is small.
    pub fn survival(&self, z: f64) -> f64 {
        if !z.is_finite() {
            return (-z).clamp(0.0, 1.0);
        }
        self.distribution.survival(&self.shape, z).clamp(0.0, 1.0)
    }

    /// The value with probability `p` below it.
    ///
    /// # Errors
    ///
    /// If `p` is not strictly between 0 and 1, or the law gives no finite answer.
    pub fn quantile(&self, p: f64) -> Result<f64, LawError> {
        self.checked("quantile", p, || self.distribution.quantile(&self.shape, p))
    }

    /// The value with probability `p` above it.
    ///
    /// # Errors
    ///
    /// As for [`Law::quantile`].
    pub fn upper_quantile(&self, p: f64) -> Result<f64, LawError> {
        self.checked("upper quantile", p, || {
            self.distribution.upper_quantile(&self.shape, p)
        })
    }

    /// The lowest values, of total probability `p`: their quantile and their mean.
    ///
    /// # Errors
    ///
    /// As for [`Law::quantile`].
    pub fn lower_tail(&self, p: f64) -> Result<LawTail, LawError> {
        self.tail(self.quantile(p)?, p, -1.0)
    }

    /// The highest values, of total probability `p`: their quantile and their mean.
    ///
    /// # Errors
    ///
    /// As for [`Law::quantile`].
    pub fn upper_tail(&self, p: f64) -> Result<LawTail, LawError> {
        self.tail(self.upper_quantile(p)?, p, 1.0)
    }

    /// The third moment, if it exists.
    pub fn skewness(&self) -> Option<f64> {
        self.distribution.skewness(&self.shape)
    }

    /// The fourth moment less 3, if it is finite.
    pub fn excess_kurtosis(&self) -> Option<f64> {
        self.distribution.excess_kurtosis(&self.shape)
    }

    /// See [`ErrorDistribution::partial_moments`].
    pub fn partial_moments(&self, power: f64) -> PartialMoments {
        self.distribution.partial_moments(&self.shape, power)
    }

    /// See [`ErrorDistribution::exponential_moment`].
    pub fn exponential_moment(&self, below: f64, above: f64) -> f64 {
        self.distribution
            .exponential_moment(&self.shape, below, above)
    }

    /// The sum of the log densities of `z`.
    pub fn log_likelihood(&self, z: &[f64]) -> f64 {
        self.distribution.log_likelihood(&self.shape, z, None)
    }

    /// Fills `out` with independent draws.
    pub fn sample(&self, random: &mut Random, out: &mut [f64]) {
        self.distribution.sample(&self.shape, random, out);
    }

    /// Its quantiles as a table, if the family allows one. It is made when first asked for.
    #[doc(hidden)]
    pub fn quantile_table(&self) -> Option<&QuantileTable> {
        if !self.distribution.is_worth_tabulating() {
            return None;
        }
        let new = || QuantileTable::new(&*self.distribution, &self.shape).map(Arc::new);
        self.table.get_or_init(new).as_deref()
    }

    /// Whether the family is a `D`, and not just named like one.
    pub(crate) fn is<D: ErrorDistribution>(&self) -> bool {
        (&*self.distribution as &dyn Any).is::<D>()
    }

    fn tail(&self, quantile: f64, p: f64, sign: f64) -> Result<LawTail, LawError> {
        let size = self.checked("tail mean", p, || {
            self.distribution.partial_mean(&self.shape, quantile) / p
        })?;
        // At the very end of a bounded support, rounding can put the mean inside the quantile.
        let mean = sign * size.max(sign * quantile);
        Ok(LawTail { quantile, mean })
    }

    pub(crate) fn checked(
        &self,
        quantity: &'static str,
        p: f64,
        compute: impl FnOnce() -> f64,
    ) -> Result<f64, LawError> {
        if !(p > 0.0 && p < 1.0) {
            return Err(LawError::Probability(p));
        }
        let value = compute();
        if value.is_finite() {
            return Ok(value);
        }
        Err(LawError::NotComputable {
            law: self.to_string(),
            quantity,
            at: p,
        })
    }
}

/// Laws are equal if they have the same name and the same values.
impl PartialEq for Law {
    fn eq(&self, other: &Self) -> bool {
        self.shape == other.shape && self.name() == other.name()
    }
}

impl fmt::Debug for Law {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Law")
            .field("distribution", &self.distribution)
            .field("shape", &self.shape)
            .finish()
    }
}

impl fmt::Display for Law {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&describe(&*self.distribution, &self.shape))
    }
}
