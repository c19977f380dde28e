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
        let book = |it: Py<files::Book>| it.get().0.clone();
        let limit = if self.limit_is_share {
            Limit::Share
        } else {
            Limit::Amount
        };
        let since = self.since.map(|it| it.parse()).transpose()?;
        let request = self
            .by
            .into_iter()
            .fold(RiskRequest::default(), RiskRequest::by);
        let request = self
            .trade
            .map(book)
            .into_iter()
            .fold(request, RiskRequest::trade);
        let request = self.hedge.into_iter().fold(request, RiskRequest::hedge);
        let request = self
            .limit
            .map(limit)
            .into_iter()
            .fold(request, RiskRequest::limit);
        let request = self
            .benchmark
            .map(book)
            .into_iter()
            .fold(request, RiskRequest::benchmark);
        Ok(since.into_iter().fold(request, RiskRequest::since))
    }
}

#[pyfunction]
pub(crate) fn series_among(desk: Desk, available: Vec<String>) -> Result<Vec<String>> {
    Ok(desk.request()?.series_among(&available))
}
