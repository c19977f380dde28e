//! From Python's values to the library's job.

use std::collections::HashMap;

use pyo3::prelude::*;
use var_core::prelude::{self as library, *};

use crate::error::{Failure, Result};
use crate::files;
use crate::json::{from_json, to_json};
use crate::table::{Packed, Table, packed};
use crate::words::{KIND, UNIT, models};

#[pyclass(module = "var_core._native")]
pub(crate) struct Job {
    pub(crate) job: library::Job,
    /// Those of a portfolio. A series has none.
    pub(crate) assets: Vec<String>,
}

#[pymethods]
impl Job {
    #[staticmethod]
    fn of_returns(
        table: Table,
        kind: Option<&str>,
        unit: Option<&str>,
        weights: Option<Vec<f64>>,
    ) -> Result<Self> {
        let convention = match (KIND.read_any(kind)?, UNIT.read_any(unit)?) {
            (None, None) => Convention::default(),
            (Some(ReturnKind::Difference), _) => Convention::difference(),
            (Some(ReturnKind::Log), Some(unit)) => Convention::log(unit),
            (Some(_), Some(unit)) => Convention::simple(unit),
            _ => {
                return Err(Failure::argument(
                    "returns need both kind= and unit=, or neither",
                ));
            }
        };
        if table.width() == 1 && weights.is_none() {
            let returns = Returns::from_series(&table.column()?)?.with_convention(convention);
            return Ok(library::Job::of_series(returns).into());
        }
        Self::of_panel(table.returns()?.with_convention(convention), weights)
    }

    #[staticmethod]
    fn of_prices(
        table: Table,
        kind: Option<&str>,
        unit: Option<&str>,
        weights: Option<Vec<f64>>,
    ) -> Result<Self> {
        let kind = KIND.read_any(kind)?.unwrap_or(ReturnKind::Log);
        let prices = table.prices()?;
        let panel = match (kind, UNIT.read_any(unit)?) {
            (ReturnKind::Difference, _) | (_, Some(Unit::Fraction)) => prices.returns(kind)?,
            _ => prices.returns(kind)?.in_percent()?,
        };
        let mut made = Self::of_panel(panel, weights)?;
        made.job.set_findings(prices.findings());
        Ok(made)
    }

    #[staticmethod]
    fn of_book(
        book: &files::Book,
        tables: Vec<Table>,
        closes: Vec<Table>,
        further: Vec<Table>,
        curves: Vec<(String, bool, Vec<Table>)>,
        frozen: bool,
    ) -> Result<Self> {
        let closes = each_price(&closes)?;
        let prices = with_real_closes(each_price(&tables)?, &closes);
        let further = with_real_closes(each_price(&further)?, &closes);
        let curves = curves.into_iter().map(curve).collect::<Result<Vec<_>>>()?;
        let data = MarketData::new(prices.iter().cloned().chain(further)).with_curves(curves);
        let book = book.0.clone();
        let book = if frozen { book.frozen() } else { book };
        let priced = data.price(&book);
        // A price that moves by amounts may well change its sign.
        let is_sound = priced.as_ref().is_ok_and(|it| !it.is_plain());
        if let Some(doubt) = prices
            .iter()
            .find_map(Prices::warning)
            .filter(|_| !is_sound)
        {
            return Err(Failure::data(format!(
                "holdings are valued on prices, but {doubt}"
            )));
        }
        let priced = priced.map_err(|cause| Failure::in_book(cause, &book))?;
        Ok(library::Job::of_priced(priced).into())
    }

    #[getter]
    fn findings(&self) -> Result<Option<String>> {
        let any = Some(self.job.findings()).filter(|all| !all.is_empty());
        any.map(to_json).transpose()
    }

    #[getter]
    fn is_of_book(&self) -> bool {
        self.job.book().is_some()
    }

    fn replace_findings(&mut self, findings: &str) -> Result<()> {
        self.job.set_findings(from_json(findings)?);
        Ok(())
    }

    fn add_notices(&mut self, notices: &str) -> Result<()> {
        self.job.add_notices(from_json::<Vec<Notice>>(notices)?);
        Ok(())
    }

    #[getter]
    fn notices(&self) -> Result<Option<String>> {
        let any = Some(self.job.notices()).filter(|all| !all.is_empty());
        any.as_ref().map(to_json).transpose()
    }

    /// Takes the inputs of the named models. `columns` is called with an asset or none, and a name.
    fn gather(
        &mut self,
        names: Vec<String>,
        scheduled: Vec<(String, Table)>,
        columns: &Bound<'_, PyAny>,
    ) -> Result<()> {
        let mut given = Inputs::new();
        for (name, table) in scheduled {
            given = given.scheduled(&name, &table.column()?)?;
        }
        self.job
            .gather_inputs(&models(&names)?, given, |asset, name| {
                let table = columns
                    .call1((asset, name))
                    .and_then(|it| it.extract::<Option<Table>>());
                let table = table.map_err(Failure::python)?;
                table.map(|table| table.column()?.returns()).transpose()
            })
    }

    fn returns(&self) -> Result<Packed> {
        let panel = self.job.returns()?;
        Ok(packed!(panel))
    }
}

impl Job {
    fn of_panel(panel: ReturnPanel, weights: Option<Vec<f64>>) -> Result<Self> {
        let portfolio = weights.map_or_else(|| Ok(Portfolio::equal()), Portfolio::new)?;
        Ok(Self {
            assets: panel.names().to_vec(),
            job: library::Job::of_portfolio(panel, portfolio)?,
        })
    }
}

fn each_price(tables: &[Table]) -> Result<Vec<Prices>> {
    let mut all = Vec::new();
    for table in tables {
        all.extend(table.each_price()?);
    }
    Ok(all)
}

/// Gives each series the closes of its name, if there are any.
fn with_real_closes(prices: Vec<Prices>, closes: &[Prices]) -> Vec<Prices> {
    let closes: HashMap<_, _> = closes.iter().map(|one| (one.name(), one)).collect();
    let paired = |one: Prices| match closes.get(&one.name()).copied() {
        Some(closes) => one.with_real_closes(closes),
        None => one,
    };
    prices.into_iter().map(paired).collect()
}

fn curve((name, is_par, tables): (String, bool, Vec<Table>)) -> Result<RateCurve> {
    let tenors = each_price(&tables)?;
    Ok(match is_par {
        true => RateCurve::par(name, tenors)?,
        false => RateCurve::zero(name, tenors)?,
    })
}

impl From<library::Job> for Job {
    fn from(job: library::Job) -> Self {
        let assets = Vec::new();
        Self { job, assets }
    }
}
