//! The league's data, as percent log returns.

use std::path::PathBuf;

use anyhow::Result;
use var_core::prelude::*;

const MARKETS: &str = "DAX FTSE HSI SSEC BRENT GOLD RSHCQ";
const CURRENCIES: &str = "USD JPY GBP CHF SEK NOK CAD AUD ZAR";
const OTHER_KINDS: &str = "EEM EMB EWY EWZ FXI GOL HYG IBN ILF INFY LQD PFF RSX SLV UNG";

#[derive(Debug)]
pub(crate) struct Files(pub(crate) PathBuf);

impl Files {
    fn path(&self, file: &str) -> PathBuf {
        self.0.join(format!("{file}.csv"))
    }

    pub(crate) fn prices(&self, file: &str, column: &str) -> Result<Prices> {
        Ok(CsvReader::new().column(column).read(self.path(file))?.data)
    }

    pub(crate) fn panel(&self, file: &str) -> Result<ReturnPanel> {
        let prices: PricePanel = CsvReader::new().all_columns().read(self.path(file))?.data;
        Ok(prices.log_returns()?.in_percent()?)
    }

    pub(crate) fn dow_stocks(&self) -> Result<ReturnPanel> {
        let reader = CsvReader::new().all_columns();
        let panel: ReturnPanel = reader.read(self.path("dji30ret"))?.data;
        Ok((panel.with_convention(Convention::log(Unit::Fraction))).in_percent()?)
    }

    /// Those at even places in this list are the ones that `auto` was designed on.
    pub(crate) fn series(&self) -> Result<Vec<Returns>> {
        let mut all = Vec::new();
        for (file, columns) in [("markets", MARKETS), ("ecb_eur_fx", CURRENCIES)] {
            for column in columns.split(' ') {
                all.push(self.prices(file, column)?);
            }
        }
        for file in ["djia", "sp500", "osebx", "btc_usd"] {
            let prices = self.prices(file, "close")?.with_name(file);
            all.push(match file {
                "sp500" => prices.between(Date::constant(1990, 1, 1), None)?,
                _ => prices,
            });
        }
        let returns = all.iter().map(|prices| prices.log_returns()?.in_percent());
        let returns: Vec<Returns> = returns.collect::<Result<_, _>>()?;
        let mut returns = Vec::from_iter(returns.into_iter().chain(self.dow_stocks()?.columns()));
        for name in OTHER_KINDS.split(' ') {
            let prices = self
                .prices(&format!("ohlc/{name}"), "close")?
                .with_name(name);
            returns.push(prices.log_returns()?.in_percent()?);
        }
        Ok(returns)
    }
}
