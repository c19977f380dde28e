use std::sync::Arc;

use var_distributions::*;
use var_numerics::{Parameter, Random};

/// A law with nothing but its density, so that every other method takes the numerical default.
#[derive(Debug)]
pub(crate) struct Plain(pub(crate) Arc<dyn ErrorDistribution>);

impl ErrorDistribution for Plain {
    fn name(&self) -> String {
        format!("plain {}", self.0.name())
    }

    fn parameters(&self) -> Vec<Parameter> {
        self.0.parameters()
    }

    fn ln_density(&self, shape: &[f64], z: f64) -> f64 {
        self.0.ln_density(shape, z)
    }
}

pub(crate) fn plain(law: &Law) -> Law {
    Law::new(Plain(law.distribution().clone()), law.shape()).unwrap()
}

pub(crate) fn law(name: &str, shape: &[f64]) -> Law {
    Law::shared(named(name).unwrap(), shape).unwrap()
}

/// One law of each family, such as daily returns might follow.
pub(crate) fn typical_laws() -> Vec<Law> {
    vec![
        Law::normal(),
        law("t", &[6.0]),
        law("skewt", &[7.0, 0.85]),
        law("ged", &[1.4]),
        law("skewged", &[1.5, 1.2]),
        law("jsu", &[0.3, 1.7]),
        law("nig", &[-0.2, 1.2]),
        law("gh", &[0.25, 0.8, -1.5]),
    ]
}

/// Every family at its typical shape, at each corner of its ranges and at seeded points within.
pub(crate) fn many_laws() -> Vec<Law> {
    let (mut random, mut laws) = (Random::seeded(3), typical_laws());
    for family in typical_laws().iter().skip(1).map(Law::distribution) {
        let parameters = family.parameters();
        let corners = 1 << parameters.len();
        for case in 0..2 * corners + 4 {
            let value = |(j, p): (usize, &Parameter)| {
                let share = match case < corners {
                    true => f64::from((case >> j) & 1),
                    false => random.uniform(),
                };
                p.value_at(
                    (1.0 - share) * p.coordinate(p.lower()) + share * p.coordinate(p.upper()),
                )
            };
            let shape: Vec<_> = parameters.iter().enumerate().map(value).collect();
            laws.push(Law::shared(family.clone(), &shape).unwrap());
        }
    }
    laws
}

pub(crate) fn draws(law: &Law, count: usize, seed: u64) -> Vec<f64> {
    let mut out = vec![0.0; count];
    law.sample(&mut Random::seeded(seed), &mut out);
    out
}

/// Asserts a relative tolerance, measured against at least `floor`.
#[track_caller]
pub(crate) fn assert_close(found: f64, expected: f64, tolerance: f64, floor: f64, what: &str) {
    let is_close = (found - expected).abs() <= tolerance * expected.abs().max(floor);
    assert!(
        found == expected || (is_close && expected.is_finite()),
        "{what}: found {found:e}, expected {expected:e}"
    );
}

/// Asserts that draws pass the Kolmogorov-Smirnov test at about 1e-5, checked at 100 points.
#[track_caller]
pub(crate) fn assert_samples_follow_the_cdf(law: &Law) {
    let mut sample = draws(law, 40_000, 11);
    sample.sort_by(f64::total_cmp);
    for rank in (200..sample.len()).step_by(400) {
        let share = (rank as f64 + 0.5) / sample.len() as f64;
        assert_close(law.cdf(sample[rank]), share, 0.0125, 1.0, &law.to_string());
    }
}

/// The first percent log returns of the dollar in the shipped exchange rates.
pub(crate) fn usd_returns(count: usize) -> Vec<f64> {
    let path = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../../examples/data/ecb_eur_fx.csv"
    );
    let text = std::fs::read_to_string(path).unwrap();
    let prices = text
        .lines()
        .filter_map(|line| line.split(',').nth(1)?.parse().ok());
    let prices: Vec<f64> = prices.take(count + 1).collect();
    prices
        .windows(2)
        .map(|pair| 100.0 * (pair[1] / pair[0]).ln())
        .collect()
}
