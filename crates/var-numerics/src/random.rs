use rand::{RngExt, SeedableRng};
use rand_distr::{Distribution, Exp1, Gamma, Open01, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus;

/// A seeded generator of random numbers (xoshiro256++).
///
/// Uniform draws and indices are the same on every platform. Normal, exponential and gamma draws at
/// times call the platform's `ln` and `exp`, so they may differ there in the last bits.
///
/// ```
/// use var_numerics::Random;
///
/// assert_eq!(Random::seeded(7).normal(), Random::seeded(7).normal());
/// ```
#[derive(Debug, Clone)]
pub struct Random(Xoshiro256PlusPlus);

impl Random {
    /// The generator for `seed`.
    pub fn seeded(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    /// The `index`-th of many unrelated generators that share `seed`.
    ///
    /// Giving each day or replication its own stream keeps results independent of the order in
    /// which threads reach them.
    pub fn stream(seed: u64, index: u64) -> Self {
        Self::seeded(Self::seeded(seed).0.random::<u64>() ^ index)
    }

    /// A uniform draw from the open interval (0, 1).
    #[inline]
    pub fn uniform(&mut self) -> f64 {
        Open01.sample(&mut self.0)
    }

    /// A uniform draw from `0..count`, or 0 if `count` is 0.
    #[inline]
    pub fn index(&mut self, count: usize) -> usize {
        ((u128::from(self.0.random::<u64>()) * count as u128) >> 64) as usize
    }

    /// A standard normal draw.
    #[inline]
    pub fn normal(&mut self) -> f64 {
        StandardNormal.sample(&mut self.0)
    }

    /// An exponential draw with mean 1.
    #[inline]
    pub fn exponential(&mut self) -> f64 {
        Exp1.sample(&mut self.0)
    }

    /// A gamma draw with scale 1, or NaN unless `shape` is positive.
    #[inline]
    pub fn gamma(&mut self, shape: f64) -> f64 {
        Gamma::new(shape, 1.0).map_or(f64::NAN, |law| law.sample(&mut self.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// These are the first release's draws. If a new version of a dependency moves them, every
    /// seeded result moves too.
    #[test]
    fn draws_are_pinned() {
        let mut random = Random::stream(7, 3);
        assert_eq!(
            (random.uniform(), random.index(1000)),
            (0.7144430739409976, 494)
        );
        let first = [
            random.normal(),
            random.exponential(),
            random.gamma(0.4),
            random.gamma(3.5),
        ];
        let expected = [
            -0.236351515752517,
            4.676510566394812,
            0.16840739749753866,
            5.170312334617435,
        ];
        // So many draws reach the samplers' rare branches too.
        let sum: f64 = (0..100_000)
            .map(|_| random.normal() + random.gamma(2.5))
            .sum();
        for (found, expected) in first
            .into_iter()
            .zip(expected)
            .chain([(sum, 250450.16885134982)])
        {
            assert!((found / expected - 1.0).abs() < 1e-13, "{found} {expected}");
        }
    }
}
