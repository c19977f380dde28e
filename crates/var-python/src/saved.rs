//! Saving and loading work.

use std::path::PathBuf;

use pyo3::IntoPyObject;
use pyo3::prelude::*;
use var_core::output::{FileUses, write_file};
use var_core::prelude::{NamedModel, Saved};
use var_core::saved::Kind;

use crate::error::{Failure, Result, SaveError};
use crate::fit::Fit;
use crate::study::{Judging, Study};

#[derive(IntoPyObject)]
pub(crate) enum Work {
    Fit(Fit),
    Study(Study),
    Name(String),
}

#[pyfunction]
pub(crate) fn load(py: Python<'_>, json: &[u8]) -> Result<Work> {
    py.detach(|| {
        let saved = Saved::from_json(json)?;
        Ok(match saved.kind() {
            Kind::FittedRisk => Work::Fit(Fit::loaded(saved.load()?)),
            Kind::Fit => Work::Fit(Fit::of_volatility(saved.load()?)?),
            Kind::Study => Work::Study(Study::rolled(
                saved.load()?,
                &Judging::usual(false),
                Vec::new(),
            )?),
            Kind::Forecasts => {
                Work::Study(Study::given(vec![saved.load()?], &Judging::usual(true))?)
            }
            Kind::NamedModel => Work::Name(saved.load::<NamedModel>()?.to_string()),
            other => {
                let kinds = "a `FittedRisk`, `Fit`, `Study`, `Forecasts` or `NamedModel`";
                let message = format!("the saved work is {other}, and Python loads {kinds}");
                return Err(Failure::python(SaveError::new_err(message)));
            }
        })
    })
}

/// Writes `json` to `path`, unless that is one of the files that the work was made from.
#[pyfunction]
pub(crate) fn save(py: Python<'_>, path: PathBuf, json: &str, sources: Vec<PathBuf>) -> Result<()> {
    py.detach(|| {
        check_output("save()", path.clone(), sources)?;
        Ok(write_file(&path, json)?)
    })
}

/// Refuses, before any work, a `path` that cannot be written or is one of the `sources`.
#[pyfunction]
pub(crate) fn check_output(role: &str, path: PathBuf, sources: Vec<PathBuf>) -> Result<()> {
    let uses = FileUses::new().reads("the data that was read", sources);
    Ok(uses.writes(role, [&path]).check()?)
}
