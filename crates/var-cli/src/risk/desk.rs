//! The options with which a risk desk asks for more than one figure.

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;
use var_core::output::FileUses;
use var_core::prelude::*;
use var_core::report::Limit;

#[derive(Debug, Args)]
#[command(next_help_heading = "A desk's questions")]
pub(super) struct Desk {
    /// Split the risk by this column of the holdings, or by asset, currency or factor; may repeat
    #[arg(long, value_name = "COLUMN")]
    by: Vec<String>,
    /// Show the risk with the rows of this file added to the holdings
    #[arg(long, value_name = "FILE")]
    pub(super) trade: Option<PathBuf>,
    /// Find the amount of this asset, held or not, that leaves the least ES
    #[arg(long, value_name = "ASSET")]
    pub(super) hedge: Option<String>,
    /// The most VaR, in money or as a share of --nav or else of the value. A breach ends with status 3
    #[arg(long, value_name = "AMOUNT|N%", value_parser = limit)]
    limit: Option<Limit>,
    /// Compare the book with these holdings, scaled to its worth
    #[arg(long, value_name = "FILE")]
    pub(super) benchmark: Option<PathBuf>,
    /// Split the change in VaR since this date into trades, prices and the market
    #[arg(long, value_name = "DATE")]
    since: Option<Date>,
    /// Add the forecasts to this CSV file, once for each date, for `var validate` to test
    #[arg(long, value_name = "FILE")]
    pub(super) log: Option<PathBuf>,
}

impl Desk {
    pub(super) fn using(&self, uses: FileUses) -> FileUses {
        let uses = uses
            .reads("--trade", &self.trade)
            .reads("--benchmark", &self.benchmark);
        uses.writes("--log", &self.log)
    }

    /// `request` with the questions that need no file.
    pub(super) fn asking(&self, request: RiskRequest) -> RiskRequest {
        let request = self.by.iter().fold(request, RiskRequest::by);
        let request = self.hedge.iter().fold(request, RiskRequest::hedge);
        let request = self.limit.into_iter().fold(request, RiskRequest::limit);
        self.since.into_iter().fold(request, RiskRequest::since)
    }
}

fn limit(text: &str) -> Result<Limit> {
    let number = |text: &str| {
        let number = text
            .trim()
            .parse::<f64>()
            .ok()
            .filter(|it| *it > 0.0 && it.is_finite());
        number.context("write it as 250000 or 20%")
    };
    match text.trim().strip_suffix('%') {
        Some(share) => Ok(Limit::Share(number(share)? / 100.0)),
        None => Ok(Limit::Amount(number(text)?)),
    }
}
