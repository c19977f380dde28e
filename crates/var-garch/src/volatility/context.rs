use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use var_distributions::{ErrorDistribution, Law, PartialMoments, Scorer, Scores};
use var_numerics::simd::{LANES, Row};

/// What a recursion may ask of the law of its standardised shocks `z`. Answers are cached.
#[derive(Debug)]
pub struct Context {
    distribution: Arc<dyn ErrorDistribution>,
    shape: Vec<f64>,
    first_moments: OnceLock<PartialMoments>,
    second_moments: OnceLock<PartialMoments>,
    other_moments: OnceLock<(f64, PartialMoments)>,
    scorer: OnceLock<Scorer>,
    /// Points `z` with their score and the logarithm of their weight, for integrals over the law.
    nodes: OnceLock<Vec<[f64; 3]>>,
    /// Tells the engine whether the variances depend on the law's shape.
    consulted: AtomicBool,
}

impl Context {
    /// The context of shocks that have this `law`, for calling a volatility model yourself.
    pub fn of(law: &Law) -> Self {
        Self::new(law.distribution().clone(), law.shape())
    }

    pub(crate) fn new(distribution: Arc<dyn ErrorDistribution>, shape: &[f64]) -> Self {
        Self {
            distribution,
            shape: shape.to_vec(),
            first_moments: OnceLock::new(),
            second_moments: OnceLock::new(),
            other_moments: OnceLock::new(),
            scorer: OnceLock::new(),
            nodes: OnceLock::new(),
            consulted: AtomicBool::new(false),
        }
    }

    /// Prepares for another set of parameters, keeping the answers that still hold.
    pub(crate) fn reshape(&mut self, shape: &[f64]) {
        if !self.shape.iter().eq(shape) {
            self.shape.copy_from_slice(shape);
            self.first_moments.take();
            self.second_moments.take();
            self.other_moments.take();
            self.scorer.take();
            self.nodes.take();
        }
    }

    /// Whether the law was asked anything since this was last called.
    pub(crate) fn take_consulted(&mut self) -> bool {
        std::mem::take(self.consulted.get_mut())
    }

    #[inline]
    fn note_use(&self) {
        if !self.consulted.load(Relaxed) {
            self.consulted.store(true, Relaxed);
        }
    }

    /// The law's parameters.
    #[inline]
    pub fn shape(&self) -> &[f64] {
        self.note_use();
        &self.shape
    }

    /// The slope of the law's log density at `z`.
    #[inline]
    pub fn score(&self, z: f64) -> f64 {
        self.scores(&[z; LANES]).slope[0]
    }

    #[inline]
    pub(crate) fn scores(&self, z: &Row) -> Scores {
        self.note_use();
        let new = || Scorer::new(self.distribution.clone(), &self.shape);
        self.scorer.get_or_init(new).at(z)
    }

    /// `ln E[exp(exponent(z, score))]`, which is infinite where the tails are too heavy for it.
    pub fn ln_mean_exp(&self, exponent: impl Fn(f64, f64) -> f64) -> f64 {
        // The midpoint rule in asinh z, out to 1e8 standard deviations in ever longer steps.
        let node = |at: i32| {
            let t = (f64::from(at) + 0.5) / 160.0;
            let (angle, rate) = (3.0 * t + 16.0 * t.powi(7), 3.0 + 112.0 * t.powi(6));
            let z = angle.sinh();
            let density = self.distribution.ln_density(&self.shape, z);
            [z, self.score(z), density + (rate * angle.cosh()).ln()]
        };
        self.note_use();
        let nodes = self.nodes.get_or_init(|| {
            let nodes = (-160..160).map(node).filter(|node| node[2].is_finite());
            nodes.collect()
        });
        let part = |&[z, score, weight]: &[f64; 3]| (exponent(z, score) + weight).exp();
        let total: f64 = nodes.iter().map(part).sum();
        let mass: f64 = nodes.iter().map(|node| node[2].exp()).sum();
        (total / mass).ln()
    }

    /// `E|z|`.
    #[inline]
    pub fn mean_absolute(&self) -> f64 {
        self.partial_moments(1.0).total()
    }

    /// `E[|z|^power]` over the negative and over the positive shocks.
    #[inline]
    pub fn partial_moments(&self, power: f64) -> PartialMoments {
        self.note_use();
        let compute = || self.distribution.partial_moments(&self.shape, power);
        if power == 1.0 {
            return *self.first_moments.get_or_init(compute);
        }
        if power == 2.0 {
            return *self.second_moments.get_or_init(compute);
        }
        let &(cached_power, moments) = self.other_moments.get_or_init(|| (power, compute()));
        if cached_power == power {
            moments
        } else {
            compute()
        }
    }

    /// `E[exp(size·|z| + sign·z)]`, which is infinite for heavy tails.
    pub fn exponential_moment(&self, size: f64, sign: f64) -> f64 {
        self.note_use();
        self.distribution
            .exponential_moment(&self.shape, size - sign, size + sign)
    }

    /// The derivative of `quantity` with respect to the law's parameter number `index`, or 0 if
    /// there is no such parameter.
    pub fn shape_slope(&self, index: usize, quantity: impl Fn(&Self) -> f64) -> f64 {
        self.note_use();
        let Some(&centre) = self.shape.get(index) else {
            return 0.0;
        };
        let step = 1e-5 * centre.abs().max(0.01);
        let at = |value: f64| {
            let mut moved = Self::new(self.distribution.clone(), &self.shape);
            moved.shape[index] = value;
            quantity(&moved)
        };
        (at(centre + step) - at(centre - step)) / (2.0 * step)
    }
}
