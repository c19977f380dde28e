//! A risk desk's further questions.

use pyo3::prelude::*;
use var_core::prelude::*;
use var_core::report::Limit;

use crate::error::Result;
use crate::files;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Desk {
    by: Vec<String>,
    trade: Option<Py<files::Book>>,
    hedge: Option<String>,
    limit: Option<f64>,
    limit_is_share: bool,
    benchmark: Option<Py<files::Book>>,
    since: Option<String>,
}

impl Desk {
    pub(crate) fn request(self) -> Result<RiskRequest> {
        let mut request = RiskRequest::default();
        for tag in self.by {
            request = request.by(tag);
        }
        if let Some(trade) = self.trade {
            request = request.trade(trade.get().0.clone());
        }
        if let Some(asset) = self.hedge {
            request = request.hedge(asset);
        }
        if let Some(size) = self.limit {
            request = request.limit(match self.limit_is_share {
                true => Limit::Share(size),
                false => Limit::Amount(size),
            });
        }
        if let Some(benchmark) = self.benchmark {
            request = request.benchmark(benchmark.get().0.clone());
        }
        if let Some(date) = self.since {
            request = request.since(date.parse()?);
        }
        Ok(request)
    }
}

#[pyfunction]
pub(crate) fn series_among(desk: Desk, available: Vec<String>) -> Result<Vec<String>> {
    Ok(desk.request()?.series_among(&available))
}
