//! The returns to time, in percent: from given files, else shipped or simulated.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::Args;
use var_core::prelude::*;

const RATES: &str = concat!(
    env!("CARGO_MANIFEST_DIR"),
    "/../examples/data/ecb_eur_fx.csv"
);

#[derive(Debug, Args)]
pub(crate) struct Files {
    /// Prices of one asset [default: djia.csv in VAR_CORE_DATA, else the shipped dollar rate]
    #[arg(long, global = true, value_name = "FILE")]
    series: Option<PathBuf>,
    /// A long run of prices [default: sp500.csv in VAR_CORE_DATA, else simulated]
    #[arg(long, global = true, value_name = "FILE")]
    long: Option<PathBuf>,
    /// Log returns of several assets, as fractions [default: dji30ret.csv in VAR_CORE_DATA, else
    /// simulated]
    #[arg(long, global = true, value_name = "FILE")]
    panel: Option<PathBuf>,
    /// Prices of many assets [default: panel150.csv in VAR_CORE_DATA, else simulated]
    #[arg(long, global = true, value_name = "FILE")]
    wide: Option<PathBuf>,
}

/// Returns, and where they came from.
pub(crate) struct Sourced<T> {
    pub(crate) source: String,
    pub(crate) returns: T,
}

pub(crate) type OneSeries = Sourced<Vec<f64>>;
pub(crate) type Panel = Sourced<ReturnPanel>;

impl Files {
    pub(crate) fn series(&self) -> Result<OneSeries> {
        match locate(&self.series, "djia.csv") {
            Some(path) => read_prices(&path, CsvReader::new()),
            None => read_prices(RATES.as_ref(), CsvReader::new().column("USD")),
        }
    }

    pub(crate) fn long(&self) -> Result<OneSeries> {
        match locate(&self.long, "sp500.csv") {
            Some(path) => read_prices(&path, CsvReader::new()),
            None => simulated_series(24_000),
        }
    }

    pub(crate) fn panel(&self) -> Result<Panel> {
        let Some(path) = locate(&self.panel, "dji30ret.csv") else {
            return simulated_panel(5500, 30);
        };
        let panel: ReturnPanel = CsvReader::new().all_columns().read(&path)?.data;
        let fractions = panel.with_convention(Convention::log(Unit::Fraction));
        from_file(&path, fractions.in_percent()?)
    }

    pub(crate) fn wide(&self) -> Result<Panel> {
        let Some(path) = locate(&self.wide, "panel150.csv") else {
            return simulated_panel(1500, 150);
        };
        let prices: PricePanel = CsvReader::new().all_columns().read(&path)?.data;
        from_file(&path, prices.log_returns()?.in_percent()?)
    }
}

pub(crate) fn simulated_series(days: usize) -> Result<OneSeries> {
    Ok(simulated(var_benches::series(days)?))
}

pub(crate) fn simulated_panel(days: usize, assets: usize) -> Result<Panel> {
    let panel = ReturnPanel::new(&var_benches::panel(days, assets))?;
    Ok(simulated(panel))
}

fn simulated<T>(returns: T) -> Sourced<T> {
    let source = "simulated".into();
    Sourced { source, returns }
}

fn locate(given: &Option<PathBuf>, usual_name: &str) -> Option<PathBuf> {
    let folder = std::env::var_os("VAR_CORE_DATA");
    let usual = folder.map(|folder| Path::new(&folder).join(usual_name));
    given.clone().or(usual)
}

fn read_prices(path: &Path, reader: CsvReader) -> Result<OneSeries> {
    let prices: Prices = reader.read(path)?.data;
    from_file(path, prices.log_returns()?.in_percent()?.values().to_vec())
}

fn from_file<T>(path: &Path, returns: T) -> Result<Sourced<T>> {
    let name = path.file_name().context("the path names no file")?;
    let source = name.display().to_string();
    Ok(Sourced { source, returns })
}
