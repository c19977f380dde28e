//! The law that a portfolio's scenarios stand for.

use ndarray::ArrayView1;
use var_distributions::{ErrorDistribution, Law, LawError};
use var_numerics::Parameter;

use super::scenarios::{COUNT, Scenarios};

/// A density is the slope of the distribution function over this much either way.
const DENSITY_STEP: f64 = 0.05;

/// Outcomes in rising order. The distribution function runs straight from each one's middle to the next.
#[derive(Debug)]
struct Weighted {
    values: Vec<f64>,
    /// The probability below each value, with half of its own.
    middles: Vec<f64>,
    /// The mean's part that comes from below each value.
    partial_sums: Vec<f64>,
}

impl Scenarios {
    /// The law of the return of the portfolio with `weights`.
    pub(crate) fn law(&self, weights: ArrayView1<'_, f64>) -> Result<Law, LawError> {
        let mut values = ndarray::Array1::zeros(self.probabilities.len());
        for (returns, &weight) in self.returns.columns().into_iter().zip(weights) {
            values.scaled_add(weight, &returns);
        }
        let outcome = |at: usize| (values[at], self.probabilities[at]);
        let outcomes = Vec::from_iter(rising_order(values.iter().copied()).map(outcome));
        let mut middles = Vec::with_capacity(outcomes.len());
        let mut partial_sums = Vec::with_capacity(outcomes.len());
        let mut middle = 0.0;
        let mut sum = 0.0;
        let mut last_value = outcomes[0].0;
        let mut last_probability = 0.0;
        for &(value, probability) in &outcomes {
            let between = 0.5 * (last_probability + probability);
            middle += between;
            sum += between * 0.5 * (last_value + value);
            middles.push(middle);
            partial_sums.push(sum);
            last_value = value;
            last_probability = probability;
        }
        let values = outcomes.into_iter().map(|(value, _)| value).collect();
        Law::new(
            Weighted {
                values,
                middles,
                partial_sums,
            },
            &[],
        )
    }
}

/// The places of up to 65,536 `values` from least to greatest. Each place takes the last bits of its
/// value, as whole numbers sort far faster than pairs, so values that agree to 11 digits keep their order.
fn rising_order(values: impl Iterator<Item = f64>) -> impl Iterator<Item = usize> {
    const PLACE: u64 = 0xFFFF;
    const { assert!(COUNT as u64 <= PLACE + 1) };
    let key = |(at, value): (usize, f64)| {
        let flip = if value.is_sign_negative() {
            u64::MAX
        } else {
            1 << 63
        };
        ((value.to_bits() ^ flip) & !PLACE) | at as u64
    };
    let mut keys = Vec::from_iter(values.enumerate().map(key));
    keys.sort_unstable();
    keys.into_iter().map(|key| (key & PLACE) as usize)
}

/// The stretch of rising `places` that holds `x`, and how far along it that is.
fn locate(places: &[f64], x: f64) -> (usize, f64) {
    let start = places
        .partition_point(|&place| place < x)
        .clamp(1, places.len() - 1)
        - 1;
    let length = places[start + 1] - places[start];
    (
        start,
        if length > 0.0 {
            ((x - places[start]) / length).clamp(0.0, 1.0)
        } else {
            0.0
        },
    )
}

fn along(values: &[f64], (start, share): (usize, f64)) -> f64 {
    values[start] + share * (values[start + 1] - values[start])
}

impl ErrorDistribution for Weighted {
    fn name(&self) -> String {
        "copula".into()
    }

    fn parameters(&self) -> Vec<Parameter> {
        Vec::new()
    }

    fn ln_density(&self, shape: &[f64], z: f64) -> f64 {
        let mass = self.cdf(shape, z + DENSITY_STEP) - self.cdf(shape, z - DENSITY_STEP);
        (mass / (2.0 * DENSITY_STEP)).ln()
    }

    fn cdf(&self, _: &[f64], z: f64) -> f64 {
        along(&self.middles, locate(&self.values, z))
    }

    fn survival(&self, shape: &[f64], z: f64) -> f64 {
        1.0 - self.cdf(shape, z)
    }

    fn quantile(&self, _: &[f64], p: f64) -> f64 {
        along(&self.values, locate(&self.middles, p))
    }

    fn upper_quantile(&self, shape: &[f64], p: f64) -> f64 {
        self.quantile(shape, 1.0 - p)
    }

    /// Its mean need not be 0, so each tail is summed from its own end.
    fn partial_mean(&self, shape: &[f64], z: f64) -> f64 {
        let (start, probability) = (locate(&self.values, z).0, self.cdf(shape, z));
        let below = self.partial_sums[start]
            + (probability - self.middles[start]) * 0.5 * (self.values[start] + z);
        let last = self.values.len() - 1;
        match probability <= 0.5 {
            true => -below,
            false => {
                self.partial_sums[last] + (1.0 - self.middles[last]) * self.values[last] - below
            }
        }
    }
}

#[test]
fn the_order_is_that_of_a_plain_sort() {
    let mut random = var_numerics::Random::seeded(1);
    let mut values = Vec::from_iter((0..COUNT).map(|_| random.normal()));
    values[..7].copy_from_slice(&[0.0, -0.0, 1.5, 1.5, -1e300, f64::INFINITY, 1e-300]);
    let mut plain = Vec::from_iter(0..COUNT);
    plain.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
    assert!(rising_order(values.into_iter()).eq(plain));
}
