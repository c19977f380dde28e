//! Covariance models: the DCC recursion, cold fits, daily refits and joint paths.
//!
//! `cargo bench --bench dcc -- large` instead times single fits of 1000 assets.

use std::time::Instant;

use criterion::Criterion;
use var_benches::{WINDOW, panel};
use var_core::distributions::{SkewT, StudentT};
use var_core::garch::{Ewma, Garch, Gjr, IntoModel};
use var_core::multivariate::*;
use var_core::ndarray::{Array2, ArrayView2, Axis};

/// Enough windows to include their share of full scans.
const REFITS: usize = 100;

fn window(returns: &Array2<f64>, first: usize) -> ArrayView2<'_, f64> {
    returns.slice_axis(Axis(0), (first..first + WINDOW).into())
}

fn measure(criterion: &mut Criterion, assets: usize) -> anyhow::Result<()> {
    let mut group = criterion.benchmark_group(format!("dcc/{assets} assets"));
    group.sample_size(10);
    let returns = panel(WINDOW + REFITS, assets);
    let (first, weights) = (window(&returns, 0), vec![1.0; assets]);

    let fit = Dcc::new(1, 1).margins(Ewma::default()).fit(first)?;
    group.bench_function("recursion", |b| {
        b.iter(|| fit.log_likelihood_at(&[0.01, 0.95]))
    });
    group.bench_function("portfolio history", |b| {
        b.iter(|| fit.portfolio_history(&weights))
    });

    let mut models = vec![CovarianceModel::from(Dcc::new(1, 1).composite())];
    if assets <= 30 {
        let paths = JointSimulation::new(10, 5000);
        group.bench_function("5000 paths of 10 days", |b| {
            b.iter(|| fit.forecaster().simulate_portfolio(&weights, &paths))
        });
        group.bench_function(format!("{REFITS} daily refits"), |b| {
            b.iter(|| {
                let mut tracker = Dcc::new(1, 1).tracker();
                (0..REFITS).try_for_each(|day| tracker.refit(window(&returns, day)).map(drop))
            });
        });
        let copula = Copula::default().margins(Garch::new(1, 1).errors(StudentT::estimated()));
        let mut tracker = copula.tracker();
        group.bench_function("a copula's day", |b| {
            b.iter(|| tracker.refit(first)?.forecaster().portfolio_law(&weights))
        });
        models.extend([OGarch::default().into(), GoGarch::default().into()]);
        models.push(
            Copula::default()
                .margins(Gjr::new(1, 1).errors(SkewT::estimated()))
                .into(),
        );
    }
    models.push(Dcc::new(1, 1).into());
    models.push(
        SampleCovariance::default()
            .shrink(Shrinkage::Nonlinear)
            .into(),
    );
    models.push(Vecar::new(1, SampleCovariance::default()).into());
    for model in models {
        group.bench_function(format!("fit {model}"), |b| b.iter(|| model.fit(first)));
    }
    group.finish();
    Ok(())
}

/// These take too long to sample, so each runs once.
fn measure_large() -> anyhow::Result<()> {
    let returns = panel(WINDOW, 1000);
    for model in [
        CovarianceModel::from(Dcc::new(1, 1).composite()),
        OGarch::default().components(3).into(),
    ] {
        let start = Instant::now();
        let fit = model.fit(&returns)?;
        println!(
            "dcc/1000 assets/fit {model}: {:.2?}, {}",
            start.elapsed(),
            fit.stop()
        );
    }
    Ok(())
}

fn main() -> anyhow::Result<()> {
    if std::env::args().any(|argument| argument == "large") {
        return measure_large();
    }
    let mut criterion = Criterion::default().configure_from_args();
    for assets in [5, 30, 150] {
        measure(&mut criterion, assets)?;
    }
    criterion.final_summary();
    Ok(())
}
