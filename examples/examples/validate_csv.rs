//! Backtests VaR numbers that were made elsewhere. No model of this library is involved.
//!
//! Each row holds a day's profit and loss, and the VaR that was forecast for it the evening before,
//! positive for a loss: `cargo run --release --example validate_csv -- desk.csv --pnl PnL --var VaR`.

use std::path::PathBuf;

use clap::Parser;
use var_core::backtest::all_tests;
use var_core::prelude::*;

const SAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/data/desk_var.csv");

/// Backtests the VaR in a CSV file against the profit and loss beside it.
#[derive(Parser)]
struct Options {
    /// A CSV file [default: a made-up desk, with its ES]
    file: Option<PathBuf>,
    /// The column of profit and loss
    #[arg(long, default_value = "pnl")]
    pnl: String,
    /// The column of VaR
    #[arg(long, default_value = "var")]
    var: String,
    /// The column of expected shortfall, if there is one
    #[arg(long)]
    es: Option<String>,
    /// The confidence of the VaR
    #[arg(long, default_value = "0.99", value_parser = var_examples::level)]
    level: Level,
}

fn main() -> anyhow::Result<()> {
    let options = Options::parse();
    let es = options.es.or(options.file.is_none().then(|| "es".into()));
    let reader = CsvReader::new()
        .columns([options.pnl, options.var])
        .columns(es);
    let table: ReturnPanel = reader.read(options.file.unwrap_or(SAMPLE.into()))?.data;
    let columns: Vec<Returns> = table.columns().collect();

    let (pnl, var) = (&columns[0], &columns[1]);
    let mut forecasts = Forecasts::new("desk", pnl, var, options.level, Tail::Left)?;
    if let Some(es) = columns.get(2) {
        forecasts = forecasts.with_es(es.values().iter().copied())?;
    }

    // The usual mistakes come first: a wrong sign, unit or level, or a VaR dated a day late.
    for warning in forecasts.warnings() {
        eprintln!("warning: {warning}");
    }
    let fair = Kupiec::acceptable(forecasts.days(), options.level, 0.05)?;
    let (found, least, most) = (forecasts.exceptions(), fair.start(), fair.end());
    println!("{found} exceptions, where {least} to {most} would be no surprise.\n");

    // A test that needs more than the file holds says so.
    println!(
        "{}",
        Criteria::default()
            .report(&all_tests())
            .compare([&forecasts])?
    );
    Ok(())
}
