//! One series: the likelihood pass, cold fits, and how fits and backtests grow with the data.

use std::hint::black_box;

use criterion::{BenchmarkId, Criterion, Throughput};
use var_benches::{WINDOW, series};
use var_core::prelude::{Egarch, Garch, IntoModel, Mean, Model, NamedModel, Rolling, StudentT};

const USUAL_TEST_DAYS: usize = 4000;

fn likelihood(criterion: &mut Criterion, model: &Model, window: &[f64]) -> anyhow::Result<()> {
    let fit = model.fit(window)?;
    let mut likelihood = model.likelihood(window)?;
    likelihood.with_gradient(fit.parameters())?;
    let mut group = criterion.benchmark_group(format!("garch/likelihood/{}", model.name()));
    group.bench_function("value", |b| {
        b.iter(|| likelihood.value(black_box(fit.parameters())))
    });
    group.bench_function("derivatives", |b| {
        b.iter(|| likelihood.with_gradient(black_box(fit.parameters())))
    });
    Ok(())
}

fn cold_fits(criterion: &mut Criterion, window: &[f64]) -> anyhow::Result<()> {
    let mut group = criterion.benchmark_group("garch/cold fit");
    for name in [
        "garch",
        "garch-t",
        "garch-nig",
        "garch-gh",
        "gjr-skewt",
        "egarch-skewt",
        "aparch-skewt",
    ] {
        if let Some(model) = NamedModel::new(name)?.volatility_model() {
            model.fit(window)?;
            group.bench_function(name, |b| b.iter(|| model.fit(window)));
        }
    }
    Ok(())
}

/// Throughput should not fall as the data grow.
fn growth(criterion: &mut Criterion, model: &Model, returns: &[f64]) -> anyhow::Result<()> {
    let mut group = criterion.benchmark_group(format!("garch/growth/{}", model.name()));
    group.sample_size(10);
    for days in [1000, 10_000, 100_000] {
        let sample = &returns[..days];
        model.fit(sample)?;
        group.throughput(Throughput::Elements(days as u64));
        group.bench_function(BenchmarkId::new("fit", days), |b| {
            b.iter(|| model.fit(sample))
        });
    }
    let rolling = Rolling::window(WINDOW).model(model.clone()).threads(1);
    rolling.run(&returns[..=WINDOW])?;
    for days in [USUAL_TEST_DAYS, 10 * USUAL_TEST_DAYS] {
        group.throughput(Throughput::Elements(days as u64));
        group.bench_function(BenchmarkId::new("backtest", days), |b| {
            b.iter(|| rolling.run(&returns[..WINDOW + days]))
        });
    }
    Ok(())
}

fn main() -> anyhow::Result<()> {
    let returns = series(100_000)?;
    let garch = Garch::new(1, 1);
    let mut criterion = Criterion::default().configure_from_args();
    for model in [Model::new(garch), garch.errors(StudentT::estimated())] {
        likelihood(&mut criterion, &model, &returns[..WINDOW])?;
        growth(&mut criterion, &model, &returns)?;
    }
    let in_mean = Egarch::new(1, 1)
        .errors(StudentT::estimated())
        .mean(Mean::in_mean());
    likelihood(&mut criterion, &in_mean, &returns[..WINDOW])?;
    cold_fits(&mut criterion, &returns[..WINDOW])?;
    criterion.final_summary();
    Ok(())
}
