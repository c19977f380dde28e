//! What the example programs share: the sample data, the options for input, and output.

mod arguments;

use var_core::prelude::*;
use var_core::returns::files::Origin;

pub use arguments::{portfolio_from_arguments, returns_from_arguments};
pub use var_cli::{Data, Input, exit, level, note, print, use_threads};

/// The path of the shipped euro reference rates.
pub const RATES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/data/ecb_eur_fx.csv");

/// The path of the sample fund's holdings.
pub const FUND: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/data/fund.csv");

/// The path of a simulated index and its implied volatility.
pub const INDEX: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/data/simulated_index.csv");

/// The path of a simulated curve of zero rates.
pub const CURVE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/data/simulated_curve.csv");

/// The sample fund's prices and curve.
///
/// # Errors
///
/// If the files cannot be read.
pub fn market_data() -> var_core::Result<MarketData> {
    let reader = CsvReader::new().assets(["INDEX", "INDEX_VOL", "USD"]);
    let prices = reader.read_files::<Vec<Prices>>(&[INDEX, RATES].map(Origin::path))?;
    let tenors = CsvReader::new().read_tenors(&[Origin::path(CURVE)])?;
    Ok(MarketData::new(prices.data).with_curves([RateCurve::zero("eur", tenors.data)?]))
}

/// Compiles and runs the code in the README and the manual.
#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
#[doc = include_str!("../../docs/backtests.md")]
#[doc = include_str!("../../docs/books.md")]
#[doc = include_str!("../../docs/choosing-a-model.md")]
#[doc = include_str!("../../docs/data-checks.md")]
#[doc = include_str!("../../docs/desk.md")]
#[doc = include_str!("../../docs/extending.md")]
#[doc = include_str!("../../docs/holdings.md")]
#[doc = include_str!("../../docs/input-files.md")]
#[doc = include_str!("../../docs/instruments.md")]
#[doc = include_str!("../../docs/intervals.md")]
#[doc = include_str!("../../docs/laws.md")]
#[doc = include_str!("../../docs/live.md")]
#[doc = include_str!("../../docs/model-names.md")]
#[doc = include_str!("../../docs/models.md")]
#[doc = include_str!("../../docs/portfolios.md")]
#[doc = include_str!("../../docs/reports.md")]
#[doc = include_str!("../../docs/rolling.md")]
#[doc = include_str!("../../docs/saving.md")]
#[doc = include_str!("../../docs/tails-and-horizons.md")]
struct Manual;
