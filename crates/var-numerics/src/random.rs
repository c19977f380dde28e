use rand::{RngExt, SeedableRng};
use rand_distr::{Distribution, Exp1, Gamma, Open01, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus;

/// A seeded generator of random numbers (xoshiro256++), the same on every platform.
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
