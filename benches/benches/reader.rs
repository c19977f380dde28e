//! The file reader at a usual size and at ten times that: its throughput should not fall.

#![allow(missing_docs, reason = "criterion's macros define public items")]

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use var_benches::price_file;
use var_core::returns::PricePanel;
use var_core::returns::files::CsvReader;

fn reader(criterion: &mut Criterion) {
    let reader = CsvReader::new().all_columns();
    let mut group = criterion.benchmark_group("reader");
    group.sample_size(10);
    for (name, assets, continental) in [
        ("series", 1, false),
        ("continental", 1, true),
        ("panel", 30, false),
    ] {
        for days in [5_000, 50_000] {
            let text = price_file(days, assets, continental);
            group.throughput(Throughput::Bytes(text.len() as u64));
            group.bench_function(BenchmarkId::new(name, days), |bencher| {
                bencher.iter(|| reader.parse::<PricePanel>(&text).unwrap());
            });
        }
    }
    group.finish();
}

criterion_group!(benches, reader);
criterion_main!(benches);
