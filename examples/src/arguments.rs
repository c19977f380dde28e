use std::num::NonZeroUsize;

use anyhow::{Context, Result, ensure};
use clap::Parser;
use var_core::prelude::*;

use crate::{Data, Input};

/// Runs on the shipped exchange rates, or on a file of your own.
#[derive(Parser)]
struct Tutorial {
    #[command(flatten)]
    input: Input,
}

/// The returns that the command line asks for: by default, the shipped dollar rate's, in percent.
///
/// # Errors
///
/// As [`Input::load`].
pub fn returns_from_arguments() -> Result<Returns> {
    let data = Tutorial::parse().input.load()?;
    Ok(data.portfolio.returns(&data.panel)?)
}

/// The portfolio that the command line asks for: every column, unless some are named.
///
/// # Errors
///
/// As [`Input::load`].
pub fn portfolio_from_arguments() -> Result<Data> {
    Tutorial::parse().input.or_all_columns().load()
}

/// Reads a confidence, such as 0.99.
///
/// # Errors
///
/// If it is not a number from 0.5 to below 1.
pub fn level(text: &str) -> Result<Level> {
    Ok(Level::confidence(text.trim().parse()?)?)
}

/// Sizes the pool of threads that the library works on. `None` leaves one for each core.
///
/// # Errors
///
/// If there are too many, or they cannot be started.
pub fn use_threads(count: Option<NonZeroUsize>) -> Result<()> {
    if let Some(count) = count.map(usize::from) {
        let most = Rolling::MAX_THREADS;
        ensure!(
            count <= most,
            "--threads is {count}, and the limit is {most}"
        );
        let pool = rayon::ThreadPoolBuilder::new().num_threads(count);
        pool.build_global()
            .with_context(|| format!("cannot start {count} threads"))?;
    }
    Ok(())
}
