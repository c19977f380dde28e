//! `var fit`.

use std::num::NonZeroUsize;

use anyhow::Result;
use clap::Parser;
use var_core::prelude::*;
use var_core::report::FitReport;

use crate::{Input, level, print, use_threads};

/// Fits one model, and prints its estimates and tomorrow's VaR and ES.
///
/// With several columns, a covariance model is fitted to the assets and any other model to the
/// portfolio's return.
#[derive(Debug, Parser)]
pub struct Options {
    /// The model, as [MEAN+]VOLATILITY[-LAW][/QUANTILE]
    #[arg(long, value_name = "NAME", default_value = "garch")]
    model: String,
    /// The confidence of tomorrow's VaR and ES
    #[arg(long, default_value = "0.99", value_parser = level)]
    level: Level,
    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: Input,
}

/// Runs the command.
///
/// # Errors
///
/// If the options do not fit the data, or the output cannot be written.
pub fn run(options: &Options) -> Result<()> {
    let model: NamedModel = options.model.parse()?;
    use_threads(options.threads)?;
    options.input.file_uses().check()?;
    let input = &options.input;
    let level = options.level;
    let job = input.job(std::slice::from_ref(&model))?;
    input.tell(&job.notices());
    let fitted = job.fit(&model)?;
    let risk = fitted.risk(level, Tail::Left)?;
    let mut notices = fitted.notices(level)?;
    input.admit(&notices)?;

    let history = job.history()?;
    let returns = history.whole();
    let report = || FitReport::of_fitted(&fitted, &returns, level);
    let table = fitted.summary();
    // The table of a model of one series ends with its own warnings.
    let shown = table.as_ref().filter(|_| fitted.covariance_fit().is_none());
    let is_shown = |notice: &Notice| shown.is_some_and(|it| it.contains(notice.message()));
    notices.retain(|notice| notice.code() != "wrong_kind" && (options.json || !is_shown(notice)));
    input.tell(&notices);
    if options.json {
        let report = report()?.findings(job.findings().to_vec());
        return print(report.with_notices(job.notices()).json());
    }
    let estimates = match table {
        Some(table) => table,
        None => {
            let line = |(name, value): (&str, f64)| format!("\n{name:<8}{value:>12.6}");
            let lines = String::from_iter(report()?.parameters().map(line));
            format!("{model} on {} returns\n{lines}", returns.values().len())
        }
    };
    let next = returns.period().unwrap_or_default().next();
    let date = returns.last_date().map(|date| format!(" (data to {date})"));
    print(format!(
        "{}\n\n{next} at {level}, long: {risk}{}",
        estimates.trim_end(),
        date.unwrap_or_default()
    ))
}
