//! `auto`'s second recipe rests on these numbers, so they never change.

use var_returns::{Series, Tail};

use super::spliced::Spliced;
use super::{QuantileMethod, ResidualFit};
use crate::distribution::sample::worst_losses;
use crate::{Draws, ParetoTail, RiskError, Sample};

/// Each tail has one in this many of the residuals, and at least two.
const ONE_IN: usize = 10;
const FEWEST: usize = 2 * ONE_IN;

/// Daily residuals of variance 1 pass their worst tenth at about 1.2, by a mean 0.6, in nearly every
/// market. The shape is that of a t law with 4 degrees of freedom. It is heavier than most samples
/// show, since a forecast also bears the error of its volatility.
const USUAL: Excesses = Excesses {
    threshold: 1.2,
    mean: 0.6,
    shape: 0.25,
};

/// The usual figures count as much as this many of the window's own excesses. A shape is far harder
/// to learn than a size.
const WEIGHT_OF_SIZE: f64 = 15.0;
const WEIGHT_OF_SHAPE: f64 = 100.0;

/// No excess counts for more than the usual tail reaches once in this many windows, so that one
/// broken peg does not set the tail for years.
const WINDOWS: f64 = 5.0;

/// Pareto tails that pool the window's residuals with those that markets usually have (`/pooled`).
///
/// The shorter the window, the more the usual tail counts, so it serves from 20 returns up and at
/// any level. It is smooth in the returns, and is the tail of [`Auto`](crate::Auto)'s main member.
/// Paths draw from the model's own law, and so carry none of the window's drift.
///
/// ```
/// use var_garch::Ewma;
/// use var_quantile::{IntoScaleModel, Pooled, RiskModel};
/// use var_returns::{Level, Tail};
///
/// let fitted = Ewma::new(0.94).quantile(Pooled::default()).fit(&[1.0, -1.0].repeat(30))?;
/// assert!(fitted.risk(Level::confidence(0.999)?, Tail::Left)?.var() > 3.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pooled;

#[derive(Debug, Clone, Copy)]
struct Excesses {
    threshold: f64,
    mean: f64,
    shape: f64,
}

impl QuantileMethod for Pooled {
    fn name(&self) -> String {
        "pooled".into()
    }

    fn fit(&self, residuals: &[f64]) -> Result<ResidualFit, RiskError> {
        let size = residuals.finite_values()?.len();
        RiskError::check_enough("pooled tails", FEWEST, size)?;
        let count = size / ONE_IN;
        let own_left = Excesses::of(residuals, Tail::Left, count);
        let own_right = Excesses::of(residuals, Tail::Right, count);
        let left = own_left.pooled(own_right, count);
        let right = own_right.pooled(own_left, count);
        let share = count as f64 / size as f64;
        let tails = [left.pareto(share)?, right.pareto(share)?];
        // The centre must not reach into either tail.
        let inside = |value: &f64| value.max(-left.threshold).min(right.threshold);
        let centre = Sample::new(Vec::from_iter(residuals.iter().map(inside)))?;
        Ok(ResidualFit::new(Spliced::new(centre, count).with_tails(tails)).drawing(Draws::Model))
    }
}

impl Excesses {
    /// Those of the worst `count`, by probability-weighted moments.
    fn of(residuals: &[f64], tail: Tail, count: usize) -> Self {
        // The threshold is a mean of neighbours, so that no one day decides it.
        let reach = (count / 4).max(1);
        let mut losses = worst_losses(residuals, tail, count + reach + 1);
        losses.sort_unstable_by(|a, b| b.total_cmp(a));
        let near = &losses[count - reach..];
        let threshold = near.iter().sum::<f64>() / near.len() as f64;
        let most = USUAL.scale() * ((WINDOWS * count as f64).powf(USUAL.shape) - 1.0) / USUAL.shape;
        let (mut mean, mut weighted) = (0.0, 0.0);
        for (rank, loss) in losses[..count].iter().enumerate() {
            let part = (loss - threshold).min(most) / count as f64;
            mean += part;
            weighted += part * (rank as f64 + 0.35) / count as f64;
        }
        let shape = match mean > 2.0 * weighted {
            true => (2.0 - mean / (mean - 2.0 * weighted)).clamp(-0.5, 0.7),
            false => -0.5,
        };
        let mean = mean.max(0.0);
        Self {
            threshold,
            mean,
            shape,
        }
    }

    fn pooled(self, other: Self, count: usize) -> Self {
        let pool = |own: f64, usual: f64, weight: f64| {
            (count as f64 * own + weight * usual) / (count as f64 + weight)
        };
        let [mean, other] = [self, other].map(|it| pool(it.mean, USUAL.mean, WEIGHT_OF_SIZE));
        // The tail with the larger excesses tends to be the longer one too.
        let leaning = USUAL.shape + (mean - other) / (mean + other);
        Self {
            threshold: pool(self.threshold, USUAL.threshold, WEIGHT_OF_SIZE),
            mean,
            shape: pool(
                self.shape,
                leaning.clamp(0.0, 2.0 * USUAL.shape),
                WEIGHT_OF_SHAPE,
            ),
        }
    }

    fn scale(self) -> f64 {
        self.mean * (1.0 - self.shape)
    }

    fn pareto(self, share: f64) -> Result<ParetoTail, RiskError> {
        ParetoTail::new(self.shape, self.scale(), self.threshold, share)
    }
}
