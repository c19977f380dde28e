//! The hidden chain, and Hamilton's filter for it. Every probability is that of regime 1.

/// The chances that regime 1 follows each regime.
#[derive(Debug, Clone, Copy)]
pub(super) struct Chain {
    pub(super) p11: f64,
    pub(super) p21: f64,
}

impl Chain {
    /// The probability in the long run.
    pub(super) fn stationary(self) -> f64 {
        self.p21 / (self.p21 + (1.0 - self.p11))
    }

    /// Its derivatives by `p11` and `p21`.
    pub(super) fn stationary_slopes(self) -> [f64; 2] {
        let turnover = self.p21 + (1.0 - self.p11);
        [self.p21, 1.0 - self.p11].map(|chance| chance / (turnover * turnover))
    }

    /// The probability tomorrow, given today's.
    #[inline]
    pub(super) fn next(self, probability: f64) -> f64 {
        self.p21 + self.memory() * probability
    }

    /// How much of a change in today's probability reaches tomorrow's.
    #[inline]
    pub(super) fn memory(self) -> f64 {
        self.p11 - self.p21
    }
}

/// A return's density under each regime, as a multiple of `exp(ln_unit)` so that they do not both
/// underflow.
#[derive(Debug, Clone, Copy)]
pub(super) struct Evidence {
    pub(super) ln_unit: f64,
    pub(super) densities: [f64; 2],
}

impl Evidence {
    /// From the law's log density at each regime's standardised return.
    #[inline]
    pub(super) fn new(ln_densities: [f64; 2], volatilities: [f64; 2]) -> Self {
        let [first, second] = ln_densities;
        let lesser = (-(first - second).abs()).exp();
        let heights = if first > second {
            [1.0, lesser]
        } else {
            [lesser, 1.0]
        };
        Self {
            ln_unit: first.max(second),
            densities: [heights[0] / volatilities[0], heights[1] / volatilities[1]],
        }
    }

    /// The mixture's density, in the same unit.
    #[inline]
    pub(super) fn density(self, probability: f64) -> f64 {
        blend(probability, self.densities)
    }

    /// What `probability` becomes once the return is known.
    #[inline]
    pub(super) fn revise(self, probability: f64) -> f64 {
        probability * self.densities[0] / self.density(probability)
    }
}

/// The expectation of something that has these values in the two regimes.
#[inline]
pub(super) fn blend(probability: f64, values: [f64; 2]) -> f64 {
    probability * values[0] + (1.0 - probability) * values[1]
}
