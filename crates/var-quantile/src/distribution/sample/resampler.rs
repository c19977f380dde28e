use var_numerics::Random;

use super::check_weights;
use crate::RiskError;

/// Draws positions in a sample, with replacement, at constant cost whatever the weights.
///
/// ```
/// use var_numerics::Random;
/// use var_quantile::Resampler;
///
/// let resampler = Resampler::weighted(&[0.0, 1.0, 0.0])?;
/// assert_eq!(resampler.position(&mut Random::seeded(1)), 1);
/// # Ok::<(), var_quantile::RiskError>(())
/// ```
#[derive(Debug, Clone)]
pub struct Resampler {
    size: usize,
    /// Walker's table: each slot keeps its own position with some chance, else gives its alias.
    aliases: Option<Box<[(f64, usize)]>>,
}

impl Resampler {
    /// Gives each of `size` positions the same chance.
    pub fn equal(size: usize) -> Self {
        Self {
            size,
            aliases: None,
        }
    }

    /// Gives each position a chance in proportion to its weight.
    ///
    /// # Errors
    ///
    /// If a weight is negative or not finite, or none is positive.
    pub fn weighted(weights: &[f64]) -> Result<Self, RiskError> {
        let (size, total) = (weights.len(), check_weights(weights)?);
        let slot = |(at, weight): (usize, &f64)| (weight / total * size as f64, at);
        let mut slots: Box<[_]> = weights.iter().enumerate().map(slot).collect();
        let (mut light, mut heavy): (Vec<_>, Vec<_>) = (0..size).partition(|&at| slots[at].0 < 1.0);
        while let (Some(taker), Some(&giver)) = (light.pop(), heavy.last()) {
            slots[taker].1 = giver;
            slots[giver].0 -= 1.0 - slots[taker].0;
            if slots[giver].0 < 1.0 {
                light.extend(heavy.pop());
            }
        }
        Ok(Self {
            size,
            aliases: Some(slots),
        })
    }

    /// The number of positions.
    pub fn size(&self) -> usize {
        self.size
    }

    /// One position, below [`size`](Self::size) unless that is 0.
    #[inline]
    pub fn position(&self, random: &mut Random) -> usize {
        let at = random.index(self.size);
        let Some(slots) = &self.aliases else {
            return at;
        };
        let (chance, alias) = slots[at];
        std::hint::select_unpredictable(random.uniform() < chance, at, alias)
    }

    pub(crate) fn is_weighted(&self) -> bool {
        self.aliases.is_some()
    }

    /// Fills `draws` from `values`, which has one value a position.
    pub(crate) fn fill(&self, values: &[f64], random: &mut Random, draws: &mut [f64]) {
        // A local generator stays in registers.
        let mut local = random.clone();
        draws.fill_with(|| values[self.position(&mut local)]);
        *random = local;
    }
}
