use var_numerics::roots::bracketed_root;
use var_numerics::special::{normal_cdf, normal_pdf, normal_quantile};
use var_returns::{Level, Risk, Tail};

use super::{QuantileMethod, ResidualFit};
use crate::distribution::{Shifted, checked_risk, mean_and_deviation, mean_of};
use crate::error::check_finite;
use crate::{Caveat, Caveats, RiskDistribution, RiskError};

/// A standard normal passes this with a probability too small for an `f64`.
const NORMAL_REACH: f64 = 38.5;

/// The Cornish-Fisher method (`/cf`): a normal quantile corrected for the mean, standard deviation,
/// skewness and kurtosis of the standardised residuals. See [`CornishFisherExpansion`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct CornishFisher;

impl QuantileMethod for CornishFisher {
    fn name(&self) -> String {
        "cf".into()
    }

    fn fit(&self, residuals: &[f64]) -> Result<ResidualFit, RiskError> {
        RiskError::check_enough("the Cornish-Fisher expansion", 4, residuals.len())?;
        check_finite(residuals)?;
        let (mean, deviation) = mean_and_deviation(residuals);
        if deviation == 0.0 {
            return Err(RiskError::Constant("residuals"));
        }
        let precision = deviation.recip();
        let skewness = mean_of(residuals, |x| ((x - mean) * precision).powi(3));
        let kurtosis = mean_of(residuals, |x| ((x - mean) * precision).powi(4));
        let expansion = CornishFisherExpansion::new(skewness, kurtosis - 3.0)?;
        Ok(ResidualFit::new(Shifted::new(mean, deviation, expansion)))
    }
}

/// The distribution of the Cornish-Fisher cubic of a standard normal `z`:
///
/// ```text
/// z + (z² - 1) s/6 + (z³ - 3z) k/24 - (2z³ - 5z) s²/36
/// ```
///
/// for skewness `s` and excess kurtosis `k`. Where the cubic rises throughout, its value at the
/// normal quantile is the quantile. Where it does not, that value can fall as the level rises, so
/// the true quantile of the cubic is taken, which is its monotone rearrangement, and
/// [`Caveat::Rearranged`] is reported. Expected shortfall is the exact tail mean either way.
///
/// ```
/// use var_quantile::{CornishFisherExpansion, RiskDistribution};
/// use var_returns::{Level, Tail};
///
/// let expansion = CornishFisherExpansion::new(-0.4, 2.0)?;
/// let risk = expansion.risk(Level::confidence(0.99)?, Tail::Left)?;
/// assert!((risk.var() - 3.0278).abs() < 1e-4 && expansion.caveats().is_empty());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct CornishFisherExpansion(Cubic);

impl CornishFisherExpansion {
    /// The expansion for these moments.
    ///
    /// # Errors
    ///
    /// If a moment is not finite or is beyond 1e12 in size.
    pub fn new(skewness: f64, excess_kurtosis: f64) -> Result<Self, RiskError> {
        for (name, value) in [("skewness", skewness), ("kurtosis", excess_kurtosis)] {
            if !(-1e12..=1e12).contains(&value) {
                return Err(RiskError::setting(name, value, "at most 1e12 in size"));
            }
        }
        let (skew, kurt) = (skewness / 6.0, excess_kurtosis / 24.0);
        let linear = 1.0 - 3.0 * kurt + 5.0 * skew * skew;
        Ok(Self(Cubic([-skew, linear, skew, kurt - 2.0 * skew * skew])))
    }
}

impl RiskDistribution for CornishFisherExpansion {
    fn risk(&self, level: Level, tail: Tail) -> Result<Risk, RiskError> {
        // The right tail is the left one of the mirrored cubic.
        let [c0, c1, c2, c3] = self.0.0;
        let cubic = Cubic([-tail.loss(c0), c1, -tail.loss(c2), c3]);
        let probability = level.probability();
        let z = normal_quantile(probability);
        let mut quantile = cubic.at(z);
        let mut below = cubic.mass_and_mean(-NORMAL_REACH, z);
        if !cubic.rises() {
            below = cubic.below(quantile);
            if (below.0 - probability).abs() > 1e-12 * probability {
                quantile = cubic.quantile(probability).unwrap_or(f64::NAN);
                below = cubic.below(quantile);
            }
        }
        let excess = (quantile * below.0 - below.1).max(0.0);
        checked_risk(-quantile, Some(excess / probability - quantile))
    }

    fn cdf(&self, x: f64) -> Option<f64> {
        Some(self.0.below(x).0.min(1.0))
    }

    fn caveats(&self) -> Caveats {
        Caveats::when(!self.0.rises(), Caveat::Rearranged)
    }
}

/// Coefficients, from the constant up.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Cubic([f64; 4]);

impl Cubic {
    fn at(&self, z: f64) -> f64 {
        self.0.iter().rev().fold(0.0, |sum, c| sum * z + c)
    }

    /// Ascending points between which the cubic is monotone.
    fn corners(&self) -> [f64; 4] {
        let [_, c1, c2, c3] = self.0;
        let pivot = -(c2 + (c2 * c2 - 3.0 * c3 * c1).sqrt().copysign(c2));
        let [one, other] = [pivot / (3.0 * c3), c1 / pivot].map(|turn| match turn.abs() {
            ..NORMAL_REACH => turn,
            _ => NORMAL_REACH,
        });
        [-NORMAL_REACH, one.min(other), one.max(other), NORMAL_REACH]
    }

    fn rises(&self) -> bool {
        self.corners()[1] == NORMAL_REACH && self.0[1] > 0.0
    }

    /// The probability that `z` is between `from` and `to`, and the cubic's integral over that.
    fn mass_and_mean(&self, from: f64, to: f64) -> (f64, f64) {
        let [c0, c1, c2, c3] = self.0;
        let mass = if from > 0.0 {
            normal_cdf(-from) - normal_cdf(-to)
        } else {
            normal_cdf(to) - normal_cdf(from)
        };
        let edge = |z: f64| match z.abs() {
            ..NORMAL_REACH => (c1 + c2 * z + c3 * (z * z + 2.0)) * normal_pdf(z),
            _ => 0.0,
        };
        (mass, (c0 + c2) * mass + edge(from) - edge(to))
    }

    /// [`Self::mass_and_mean`] over every `z` where the cubic is at most `x`.
    fn below(&self, x: f64) -> (f64, f64) {
        let corners = self.corners();
        let pieces = corners.windows(2).filter_map(|ends| {
            let (from, to) = (ends[0], ends[1]);
            let crossing = || bracketed_root(|z| self.at(z) - x, from, to);
            match (self.at(from) <= x, self.at(to) <= x) {
                (true, true) => Some((from, to)),
                (true, false) => Some((from, crossing()?)),
                (false, true) => Some((crossing()?, to)),
                (false, false) => None,
            }
        });
        let parts = pieces.map(|(from, to)| self.mass_and_mean(from, to));
        parts.fold((0.0, 0.0), |sum, part| (sum.0 + part.0, sum.1 + part.1))
    }

    fn quantile(&self, probability: f64) -> Option<f64> {
        // The normal is beyond `reach` too rarely for the quantile to be outside these values.
        let reach = -normal_quantile(0.25 * probability.min(1.0 - probability));
        let values = self.corners().map(|z| self.at(z.clamp(-reach, reach)));
        let least = values.into_iter().fold(f64::INFINITY, f64::min);
        let most = values.into_iter().fold(f64::NEG_INFINITY, f64::max);
        bracketed_root(|x| self.below(x).0 - probability, least, most)
    }
}
