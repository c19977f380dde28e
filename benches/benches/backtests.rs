//! The tests and the ranking, on forecasts that are already made.

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use var_core::backtest::{Comparison, Forecasts, all_tests};
use var_core::distributions::Law;
use var_core::numerics::Random;
use var_core::returns::{Level, Tail};

/// Normal forecasts of one GARCH series from 20 exponential averages, nimble to sluggish.
fn models(days: usize, confidence: f64) -> anyhow::Result<Vec<Forecasts>> {
    let (mut random, mut variance) = (Random::seeded(1), 1.0_f64);
    let mut next_return = || {
        let value = variance.sqrt() * random.normal();
        variance = 0.02 + 0.1 * value * value + 0.88 * variance;
        value
    };
    let returns: Vec<f64> = (0..days).map(|_| next_return()).collect();
    let (level, law) = (Level::confidence(confidence)?, Law::normal());
    let tail = law.upper_tail(level.probability())?;
    let model = |index: i32| {
        let decay = 0.9 + 0.005 * f64::from(index);
        let scales = returns.iter().scan(1.0_f64, |variance, value| {
            let scale = variance.sqrt();
            *variance = decay * *variance + (1.0 - decay) * value * value;
            Some(scale)
        });
        let scales: Vec<f64> = scales.collect();
        let var: Vec<f64> = scales.iter().map(|scale| scale * tail.quantile).collect();
        Forecasts::new(
            format!("ewma({decay:.3})"),
            &returns,
            &var,
            level,
            Tail::Left,
        )?
        .with_es(scales.iter().map(|scale| scale * tail.mean))?
        .with_law(&law, &vec![0.0; days], &scales)
    };
    Ok((0..20).map(model).collect::<Result<_, _>>()?)
}

/// The default tests, the confidence set and the verdict for 20 models.
fn comparison(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("compare_20_models");
    group.sample_size(10);
    for confidence in [0.99, 0.95] {
        for days in [4000, 15_000, 40_000] {
            let models = models(days, confidence).unwrap();
            group.throughput(Throughput::Elements(days as u64));
            group.bench_function(BenchmarkId::new(confidence.to_string(), days), |bencher| {
                bencher.iter(|| Comparison::new(&models).unwrap());
            });
        }
    }
    group.finish();
}

fn each_test(criterion: &mut Criterion) {
    let models = models(4000, 0.95).unwrap();
    let mut group = criterion.benchmark_group("backtest_4000_days");
    group.sample_size(10);
    for test in all_tests() {
        group.bench_function(test.name(), |bencher| {
            bencher.iter(|| test.run(&models[8]).unwrap())
        });
    }
    group.finish();
}

criterion_group!(benches, comparison, each_test);
criterion_main!(benches);
