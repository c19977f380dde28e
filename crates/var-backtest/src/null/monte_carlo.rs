use var_numerics::Random;

use super::as_extreme;
use crate::error::count_within;
use crate::{BacktestError, Outcome};

/// The size and seed of the simulation behind a p-value: by default 999 samples and seed 0.
///
/// ```
/// use var_backtest::{LjungBox, MonteCarlo};
///
/// let precise = LjungBox::new(15)?.monte_carlo(MonteCarlo::new(9999)?.seed(7));
///
/// // For a test of your own: how often is a normal draw 1.645 or more?
/// let p = MonteCarlo::default().p_value(1.645, |random| random.normal());
/// assert!((p - 0.05).abs() < 0.025);
/// # Ok::<(), var_backtest::BacktestError>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct MonteCarlo {
    replications: usize,
    seed: u64,
}

impl Default for MonteCarlo {
    fn default() -> Self {
        Self {
            replications: 999,
            seed: 0,
        }
    }
}

impl MonteCarlo {
    /// The most samples that can be asked for.
    pub const MAX_REPLICATIONS: usize = 1_000_000;

    /// A simulation of `replications` samples. Its least p-value is `1 / (replications + 1)`.
    ///
    /// # Errors
    ///
    /// If `replications` is below 19, too few to reject at 5%, or above
    /// [`MAX_REPLICATIONS`](Self::MAX_REPLICATIONS).
    pub fn new(replications: usize) -> Result<Self, BacktestError> {
        count_within(
            "the number of replications",
            replications,
            19,
            Self::MAX_REPLICATIONS,
        )?;
        Ok(Self {
            replications,
            seed: 0,
        })
    }

    /// Sets the seed.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The number of samples.
    pub fn replications(self) -> usize {
        self.replications
    }

    /// The share of statistics that are at least `observed`, among the observed one and those that
    /// `simulate` draws under the null. Ties count, so the test never rejects more often than stated.
    pub fn p_value(self, observed: f64, mut simulate: impl FnMut(&mut Random) -> f64) -> f64 {
        let mut random = self.random();
        self.rank(
            observed,
            (0..self.replications).map(|_| simulate(&mut random)),
        )
    }

    pub(crate) fn random(self) -> Random {
        // Not the plain stream of the seed, with which the user may have simulated the data.
        Random::stream(self.seed, u64::MAX)
    }

    pub(crate) fn rank(self, observed: f64, simulated: impl Iterator<Item = f64>) -> f64 {
        let extreme = simulated.filter(|&statistic| as_extreme(statistic, observed));
        (extreme.count() + 1) as f64 / (self.replications + 1) as f64
    }

    /// `outcome` with its simulated p-value.
    pub(crate) fn complete(
        self,
        outcome: Outcome,
        observed: f64,
        simulate: impl FnMut(&mut Random) -> f64,
    ) -> Outcome {
        outcome.with_simulated_p_value(self.p_value(observed, simulate), self.replications)
    }
}

/// Gives types with a `monte_carlo` field the builder method that sets it.
macro_rules! monte_carlo_setter {
    ($($test:ty),*) => {$(
        impl $test {
            /// Sets the size and seed of the simulation.
            #[must_use]
            pub fn monte_carlo(mut self, monte_carlo: $crate::MonteCarlo) -> Self {
                self.monte_carlo = monte_carlo;
                self
            }
        }
    )*};
}
pub(crate) use monte_carlo_setter;
