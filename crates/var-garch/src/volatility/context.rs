use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use var_distributions::{ErrorDistribution, PartialMoments};

/// What a recursion may ask of the law of its standardised shocks `z`. Answers are cached.
#[derive(Debug)]
pub struct Context {
    distribution: Arc<dyn ErrorDistribution>,
    shape: Vec<f64>,
    first_moments: OnceLock<PartialMoments>,
    second_moments: OnceLock<PartialMoments>,
    other_moments: OnceLock<(f64, PartialMoments)>,
    /// Tells the engine whether the variances depend on the law's shape.
    consulted: AtomicBool,
}

impl Context {
    pub(crate) fn new(distribution: Arc<dyn ErrorDistribution>, shape: &[f64]) -> Self {
        Self {
            distribution,
            shape: shape.to_vec(),
            first_moments: OnceLock::new(),
            second_moments: OnceLock::new(),
            other_moments: OnceLock::new(),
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
