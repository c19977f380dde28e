//! One table of the studies of several series or books.

use pyo3::prelude::*;
use var_core::report;

use crate::study::Study;

/// A subject's study, or why it has none.
#[derive(FromPyObject)]
enum Outcome<'py> {
    Done(PyRef<'py, Study>),
    Failed(String),
}

/// What `var compare --each` gives: as JSON, as text and as a page.
#[pyfunction]
pub(crate) fn survey(
    py: Python<'_>,
    subjects: Vec<(String, Bound<'_, PyAny>)>,
) -> PyResult<[String; 3]> {
    let mut reports = Vec::new();
    for (name, outcome) in subjects {
        let report = match outcome.extract()? {
            Outcome::Done(study) => Ok((*study.report).clone()),
            Outcome::Failed(reason) => Err(reason),
        };
        reports.push((name, report));
    }
    Ok(py.detach(|| {
        let survey = report::Survey::new(reports);
        [survey.json(), survey.to_string(), survey.html()]
    }))
}
