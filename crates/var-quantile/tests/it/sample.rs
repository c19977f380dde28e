use approx::assert_relative_eq;
use var_distributions::Law;
use var_numerics::Random;
use var_quantile::{Resampler, RiskDistribution, RiskError, Sample, SampleQuantile};
use var_returns::{Level, Tail};

use crate::support::{TAILS, assert_coherent, assert_near, clustered, left, level, pair};

fn losses(count: u32) -> Sample {
    Sample::new((1..=count).map(|i| -f64::from(i)).collect::<Vec<_>>()).unwrap()
}

#[test]
fn ninety_nine_percent_of_a_thousand_is_the_tenth_worst() {
    let inexact = Level::tail_probability(1.0 - 0.99).unwrap();
    assert!(1000.0 * inexact.probability() > 10.0);
    assert_eq!(pair(losses(1000).risk(inexact, Tail::Left)), (991.0, 995.5));
    assert_eq!(pair(losses(1000).risk(inexact, Tail::Right)), (-10.0, -5.5));
}

#[test]
fn the_last_value_of_the_shortfall_counts_in_part() {
    let expected = (248.0, (250.0 + 249.0 + 0.5 * 248.0) / 2.5);
    assert_near(left(&losses(250), 0.99), expected, 1e-15);
}

#[test]
fn a_level_beyond_the_sample_is_refused() {
    let error = losses(250).risk(level(0.9999), Tail::Left).unwrap_err();
    let message = "a sample of 250 is too short for the 99.99% level, which needs at least 10000";
    assert_eq!(error.to_string(), message);
    assert_eq!(left(&losses(100), 0.99), (100.0, 100.0));
    assert!(losses(0).risk(level(0.5), Tail::Left).is_err());
}

#[test]
fn each_rule_matches_numpy() {
    let values = (1..238).map(|i| f64::from(i * i).sin() * f64::from(i) / 100.0);
    let sample = Sample::new(values.collect::<Vec<_>>()).unwrap();
    for (rule, expected) in [
        (SampleQuantile::Ceiling, 2.0282710463994325),
        (SampleQuantile::Hazen, 2.017251413022728),
        (SampleQuantile::Weibull, 2.031258398327857),
        (SampleQuantile::Linear, 2.0049353521899405),
        (SampleQuantile::Median, 2.021356766633657),
    ] {
        let sample = sample.clone().rule(rule);
        assert_relative_eq!(left(&sample, 0.975).0, expected, max_relative = 1e-13);
        assert_coherent(|level, tail| sample.risk(level, tail), 0.995);
    }
}

#[test]
fn whole_weights_are_repeats() {
    let values = clustered(600, 1);
    // The worst values weigh least, so that a first guess at how many are needed falls short.
    let weight = |value: &f64| if value.abs() > 1.0 { 1 } else { 40 };
    let repeats = values.iter().flat_map(|v| vec![*v; weight(v)]);
    let repeated = Sample::new(repeats.collect::<Vec<_>>()).unwrap();
    let weights: Vec<f64> = values.iter().map(|v| 0.1 * weight(v) as f64).collect();
    let weighted = Sample::weighted(values, weights).unwrap();
    for (tail, confidence) in TAILS.into_iter().zip([0.99, 0.9]) {
        let risk = |sample: &Sample| pair(sample.risk(level(confidence), tail));
        assert_near(risk(&weighted), risk(&repeated), 1e-12);
    }
    assert_coherent(|level, tail| weighted.risk(level, tail), 0.998);
}

#[test]
fn the_transform_is_in_the_tail_exactly_on_an_exception() {
    let sample = losses(1000);
    assert!(sample.cdf(-991.5).unwrap() < 0.01 && sample.cdf(-990.5).unwrap() > 0.01);
    assert!(sample.cdf(-1e9).unwrap() > 0.0 && sample.cdf(1e9).unwrap() < 1.0);
}

#[test]
fn bad_values_and_weights_are_refused() {
    let message = Sample::new([1.0, f64::NAN]).unwrap_err().to_string();
    assert!(message.contains("position 1"), "{message}");
    for weights in [[1.0, -1.0], [0.0, 0.0], [1.0, f64::NAN], [f64::MAX; 2]] {
        let error = Sample::weighted([1.0, 2.0], weights).unwrap_err();
        assert!(matches!(error, RiskError::Setting { .. }));
    }
    assert!(Sample::weighted([1.0, 2.0], [1.0]).is_err());
}

#[test]
fn resampling_follows_the_weights() {
    let weights = [5.0, 0.0, 1.0, 2.5, 1.5];
    let (resampler, mut random) = (Resampler::weighted(&weights).unwrap(), Random::seeded(3));
    let mut counts = [0.0; 5];
    (0..100_000).for_each(|_| counts[resampler.position(&mut random)] += 1e-4);
    for (count, weight) in counts.into_iter().zip(weights) {
        assert_relative_eq!(count, weight, max_relative = 0.03);
    }
}

#[test]
fn the_normal_shortfall_at_ninety_five_percent() {
    assert_near(left(&Law::normal(), 0.95), (1.644853627, 2.062712808), 1e-9);
}
