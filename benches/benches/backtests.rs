//! The tests and the ranking, on forecasts that are already made.

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use var_benches::twenty_forecasts;
use var_core::backtest::{Comparison, all_tests};

/// The default tests, the confidence set and the verdict for 20 models.
fn comparison(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("compare_20_models");
    group.sample_size(10);
    for confidence in [0.99, 0.95] {
        for days in [4000, 15_000, 40_000] {
            let models = twenty_forecasts(days, confidence).unwrap();
            group.throughput(Throughput::Elements(days as u64));
            group.bench_function(BenchmarkId::new(confidence.to_string(), days), |bencher| {
                bencher.iter(|| Comparison::new(&models).unwrap());
            });
        }
    }
    group.finish();
}

fn each_test(criterion: &mut Criterion) {
    let models = twenty_forecasts(4000, 0.95).unwrap();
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
