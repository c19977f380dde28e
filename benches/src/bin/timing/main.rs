//! Times the library through its public API, for `peers.py` and for a table of its own.

mod cases;
mod data;
mod figures;
mod peer;

use std::time::Instant;

use anyhow::{Context, Result, ensure};
use clap::{Parser, Subcommand};
use var_core::prelude::*;

/// Times var-core.
#[derive(Debug, Parser)]
struct Arguments {
    #[command(flatten)]
    files: data::Files,
    #[command(subcommand)]
    mode: Mode,
}

#[derive(Debug, Subcommand)]
enum Mode {
    /// Print a Markdown table of wall time and peak memory, each case in its own process
    Figures(figures::Selection),
    /// Print the series and the panel as JSON, in percent, for the peers to use
    Data,
    /// Time one task on one thread, and print the result as JSON
    Time(peer::Request),
}

fn main() -> Result<()> {
    let Arguments { files, mode } = Arguments::parse();
    match mode {
        Mode::Figures(selection) => figures::print(&files, &selection)?,
        Mode::Data => println!("{}", peer::data(&files)?),
        Mode::Time(request) => println!("{}", request.answer(&files)?),
    }
    Ok(())
}

/// The seconds of the fastest run, and a result. `timing.py` has the same rule for the peers.
fn fastest<T, E>(mut job: impl FnMut() -> Result<T, E>) -> Result<(f64, T), E> {
    const MOST_RUNS: usize = 5;
    const ENOUGH_SECONDS: f64 = 0.25;
    let mut times = Vec::new();
    loop {
        let start = Instant::now();
        let result = std::hint::black_box(job()?);
        times.push(start.elapsed().as_secs_f64());
        if times.len() == MOST_RUNS || times.iter().sum::<f64>() >= ENOUGH_SECONDS {
            return Ok((times.into_iter().fold(f64::INFINITY, f64::min), result));
        }
    }
}

fn volatility_model(name: &str) -> Result<Model> {
    let model = NamedModel::new(name)?.volatility_model().cloned();
    model.with_context(|| format!("{name} is not a volatility model"))
}

fn covariance_model(name: &str) -> Result<CovarianceModel> {
    let model = NamedModel::new(name)?.covariance_model().cloned();
    model.with_context(|| format!("{name} is not a covariance model"))
}

/// A study that refits the named models every day.
fn daily(names: &[&str], threads: usize) -> Result<Rolling> {
    let models: Result<Vec<_>, _> = names.iter().copied().map(NamedModel::new).collect();
    let rolling = Rolling::window(var_benches::WINDOW).models(models?);
    Ok(rolling.threads(threads))
}

/// A study that skipped work must not pass for a fast one.
fn ensure_complete(study: &Study) -> Result<()> {
    for row in study.rows() {
        let (model, failed, missing) = (row.model(), row.failed_fits().len(), row.missing());
        ensure!(
            failed + missing == 0,
            "{model} had {failed} failed fits and {missing} days with no forecast"
        );
    }
    Ok(())
}
