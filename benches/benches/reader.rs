//! The file reader at a usual size and at ten times that: its throughput should not fall.

#![allow(missing_docs, reason = "criterion's macros define public items")]

use std::fmt::Write;

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use var_core::numerics::Random;
use var_core::returns::files::CsvReader;
use var_core::returns::{Date, PricePanel};

/// Comma-separated prices with ISO dates, or a continental spreadsheet's form of the same.
fn file(days: usize, assets: usize, continental: bool) -> String {
    let mut random = Random::seeded(1);
    let mut text: String =
        (0..assets).fold("date".to_owned(), |header, i| format!("{header},A{i}"));
    let mut date = Date::constant(1900, 1, 1);
    for _ in 0..days {
        date = date.tomorrow().unwrap();
        let format = if continental { "%d/%m/%Y" } else { "%Y-%m-%d" };
        write!(text, "\n{}", date.strftime(format)).unwrap();
        for _ in 0..assets {
            write!(text, ",{:.4}", 100.0 + random.normal()).unwrap();
        }
    }
    match continental {
        true => text
            .replace(',', ";")
            .replace('.', ",")
            .replace('\n', "\r\n"),
        false => text,
    }
}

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
            let text = file(days, assets, continental);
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
