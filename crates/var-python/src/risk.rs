//! The risk of the coming period.

use std::path::PathBuf;

use pyo3::prelude::*;
use var_core::log_forecasts;
use var_core::prelude::*;
use var_core::returns::FindingKind;

use crate::desk::Desk;
use crate::error::{Failure, Result};
use crate::fit::drawn;
use crate::job::Job;
use crate::json::to_json;
use crate::table::bytes;
use crate::task::Task;
use crate::words::{self, models};

/// A notebook shows this many plots.
const MOST_PLOTS: usize = 6;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Settings {
    models: Vec<String>,
    levels: Vec<f64>,
    horizons: Vec<usize>,
    window: usize,
    seed: u64,
    stress: bool,
    backtest: bool,
    interval: Option<bool>,
    replays: Vec<(String, String)>,
    shocks: Vec<Vec<(String, f64)>>,
    desk: Desk,
    name: Option<String>,
}

#[pyclass(frozen, module = "var_core._native")]
pub(crate) struct Risk(RiskReport);

#[pymethods]
impl Risk {
    /// `advice` is called with a remedy as JSON, and gives it in the words of Python's arguments.
    #[new]
    fn new(
        py: Python<'_>,
        job: &Job,
        settings: Settings,
        advice: &Bound<'_, PyAny>,
        task: &Task,
    ) -> Result<Self> {
        let mut request = settings
            .desk
            .request()?
            .models(models(&settings.models)?)
            .levels(words::levels(&settings.levels)?)
            .horizons(settings.horizons)
            .window(settings.window)
            .seed(settings.seed)
            .stress(settings.stress)
            .track_record(settings.backtest)
            .progress(task.meter())
            .stop_when(task.stopper());
        if let Some(interval) = settings.interval {
            request = request.interval(interval);
        }
        for (from, to) in settings.replays {
            request = request.replay(from.parse()?, to.parse()?);
        }
        let request = settings
            .shocks
            .into_iter()
            .fold(request, RiskRequest::shock);
        let report = py.detach(|| job.job.risk(&request))?;
        let report = report.advised(|remedy| {
            let words = advice.call1((to_json(remedy)?,));
            words
                .and_then(|it| it.extract::<Option<String>>())
                .map_err(Failure::python)
        })?;
        Ok(Self(
            settings.name.into_iter().fold(report, RiskReport::title),
        ))
    }

    /// Adds its forecasts to a log, and gives itself with any notices on that.
    fn logged(&self, py: Python<'_>, path: PathBuf, name: &str) -> Result<Self> {
        py.detach(|| {
            Ok(Self(
                log_forecasts(path, [(name, self.0.clone())])?.remove(0),
            ))
        })
    }

    /// Each position's profit in the scenarios of one of the results, row by row.
    fn profits(&self, py: Python<'_>, result: usize) -> Result<Vec<u8>> {
        let refusal = || Failure::argument("scenarios by position need holdings");
        let result = self.0.results().get(result).ok_or_else(refusal)?;
        let fitted = result.fitted.as_ref().ok_or_else(refusal)?;
        py.detach(|| Ok(bytes(&fitted.profits(result.horizon)?)))
    }

    fn json(&self) -> String {
        self.0.json()
    }

    fn text(&self) -> String {
        self.0.to_string()
    }

    fn html(&self, py: Python<'_>) -> Result<String> {
        Ok(py.detach(|| self.0.html())?)
    }

    fn plots(&self, py: Python<'_>) -> Vec<String> {
        py.detach(|| drawn(self.0.plots().into_iter().take(MOST_PLOTS)))
    }
}

/// Whether a notice with this code is a finding on data.
#[pyfunction]
pub(crate) fn is_finding(code: &str) -> bool {
    serde_json::from_value::<FindingKind>(code.into()).is_ok()
}
