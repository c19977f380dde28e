//! Named models, and their fits.

use std::sync::Arc;

use pyo3::prelude::*;
use var_core::prelude::{self as library, *};
use var_core::quantile::Caveats;
use var_core::report::FitReport;
use var_core::returns::Finding;

use crate::error::{Failure, Result};
use crate::job::Job;
use crate::table::{Table, bytes, stamps};
use crate::words::{self, TAIL};

#[pyclass(frozen, module = "var_core._native")]
pub(crate) struct Model(pub(crate) NamedModel);

#[pymethods]
impl Model {
    #[new]
    fn new(name: &str) -> Result<Self> {
        Ok(Self(name.parse()?))
    }

    #[getter]
    fn name(&self) -> String {
        self.0.name()
    }

    #[getter]
    fn inputs(&self) -> Vec<String> {
        [self.0.needed_inputs(), self.0.optional_inputs()].concat()
    }

    #[getter]
    fn is_volatility_model(&self) -> bool {
        self.0.volatility_model().is_some()
    }

    #[getter]
    fn is_covariance_model(&self) -> bool {
        self.0.covariance_model().is_some()
    }
}

/// It never changes, so threads share it with no lock. An update makes another.
#[pyclass(frozen, module = "var_core._native")]
pub(crate) struct Fit {
    live: Box<FittedRisk>,
    sample: Option<Arc<Sample>>,
}

/// What a saved file leaves out: the dated returns, the assets' names, and the findings.
type Sample = (Returns, Vec<String>, Vec<Finding>);

/// Each asset's return, and the inputs by name.
type NewDay = (Vec<f64>, Vec<(String, f64)>);

/// The estimates, the log-likelihood, and whether the search converged.
type Optimum = (Vec<(String, f64)>, f64, bool);

/// The returns, variances and standardised residuals, and their dates.
type Past = ([Vec<u8>; 3], Option<Vec<u8>>);

/// Horizon, level, VaR, ES, the simulation error of each, and caveats.
type Figures = (
    usize,
    f64,
    f64,
    Option<f64>,
    Option<f64>,
    Option<f64>,
    Vec<String>,
);

#[pymethods]
impl Fit {
    /// The fit, and the warnings on it and on its next VaR at `level`.
    #[staticmethod]
    fn estimate(
        py: Python<'_>,
        model: &Model,
        job: &Job,
        level: f64,
        seed: u64,
    ) -> Result<(Self, Vec<String>)> {
        let level = words::level(level)?;
        py.detach(|| {
            let Job { job, assets } = job;
            if job.book().is_some() {
                return Err(Failure::argument("a book is fitted by risk()"));
            }
            let live = job.fit(&model.0)?.seed(seed);
            live.risk(level, Tail::Left)?;
            // Prices given as returns have been announced as a finding.
            let notices = live.notices(level)?;
            let warnings = Notice::warnings(notices.iter().filter(|it| it.code() != "wrong_kind"));
            let returns = Returns::from_series(&job.history()?.whole())?;
            let sample = Some(Arc::new((returns, assets.clone(), job.findings().to_vec())));
            Ok((
                Self {
                    sample,
                    ..Self::loaded(live)
                },
                warnings,
            ))
        })
    }

    #[staticmethod]
    fn restore(py: Python<'_>, saved: &str, sample: Option<&str>) -> Result<Self> {
        let sample = sample
            .map(|json| serde_json::from_str::<Sample>(json).map(Arc::new))
            .transpose()
            .map_err(Failure::json)?;
        py.detach(|| {
            Ok(Self {
                sample,
                ..Self::loaded(Saved::from_json(saved)?.load()?)
            })
        })
    }

    fn state(&self) -> Result<(String, Option<String>)> {
        let sample = self.sample.as_deref().map(serde_json::to_string);
        Ok((self.saved()?, sample.transpose().map_err(Failure::json)?))
    }

    fn saved(&self) -> Result<String> {
        Ok(Saved::new(&*self.live)?.to_json()?)
    }

    #[getter]
    fn name(&self) -> &str {
        self.live.name()
    }

    /// Where their names were not saved, assets go by position.
    #[getter]
    fn assets(&self) -> Vec<String> {
        match (self.sample.as_deref(), self.live.covariance_forecaster()) {
            (Some((_, assets, _)), _) => assets.clone(),
            (_, Some(state)) => state.assets().to_vec(),
            _ => (0..self.live.weights().len())
                .map(|at| at.to_string())
                .collect(),
        }
    }

    #[getter]
    fn is_of_volatility(&self) -> bool {
        self.live.volatility_fit().is_some()
    }

    /// That of a volatility model, without the cost of the report's standard errors.
    fn optimum(&self) -> Option<Optimum> {
        let fit = self.live.volatility_fit()?;
        let names = fit.model().parameter_names().ok()?.into_iter();
        let estimates = names.zip(fit.parameters().iter().copied()).collect();
        Some((estimates, fit.log_likelihood(), fit.converged()))
    }

    fn report(&self, py: Python<'_>, level: f64) -> Result<String> {
        let level = words::level(level)?;
        py.detach(|| {
            let report = match self.sample.as_deref() {
                Some((returns, _, findings)) => {
                    FitReport::of_fitted(&self.live, returns, level)?.findings(findings.clone())
                }
                None => FitReport::of_fitted(&self.live, &[], level)?,
            };
            Ok(report.json())
        })
    }

    fn summary(&self, py: Python<'_>) -> Option<String> {
        py.detach(|| self.live.summary())
    }

    fn plots(&self, py: Python<'_>) -> Vec<String> {
        let (live, dates) = (&self.live, self.dates());
        py.detach(|| {
            let volatility = live
                .volatility_fit()
                .map(|fit| Plot::volatility(fit, dates));
            let correlation = live
                .covariance_fit()
                .map(|fit| Plot::average_correlation(fit, dates));
            drawn(volatility.into_iter().chain(correlation).flatten())
        })
    }

    fn history(&self) -> Result<Past> {
        let fit = self
            .live
            .volatility_fit()
            .ok_or_else(|| self.lacks_variances())?;
        let numbers = [fit.returns(), fit.variances(), fit.standardised_residuals()];
        let times = self.sample.as_ref().and_then(|sample| sample.0.times());
        Ok((numbers.map(bytes), stamps(self.dates(), times)))
    }

    fn risk(&self, py: Python<'_>, level: f64, tail: &str, horizon: usize) -> Result<Figures> {
        let (level, tail) = (words::level(level)?, TAIL.read(tail)?);
        py.detach(|| {
            let forecast = self.live.forecast(horizon)?;
            let risk = forecast.risk(level, tail)?;
            let (var_error, es_error) = forecast.simulation_errors(level, tail).unzip();
            let caveats = self.in_words(forecast.caveats_at(level, tail));
            Ok((
                horizon,
                level.confidence_level(),
                risk.var(),
                risk.es(),
                var_error,
                es_error.flatten(),
                caveats,
            ))
        })
    }

    fn forecast(
        &self,
        py: Python<'_>,
        levels: Vec<f64>,
        tail: &str,
        horizon: usize,
    ) -> Result<Vec<Figures>> {
        let (levels, tail) = (words::levels(&levels)?, TAIL.read(tail)?);
        let terms = py.detach(|| self.live.term_structure(&levels, tail, horizon))?;
        let figures = terms.points().iter().map(|point| {
            let (level, risk) = (point.level.confidence_level(), point.risk);
            let caveats = self.in_words(point.caveats);
            (
                point.horizon,
                level,
                risk.var(),
                risk.es(),
                point.var_error,
                point.es_error,
                caveats,
            )
        });
        Ok(figures.collect())
    }

    /// Each period's mean and variance, and the variance of the sum up to it.
    fn moments(&self, py: Python<'_>, horizon: usize) -> Result<[Vec<u8>; 3]> {
        let forecaster = self
            .live
            .volatility_forecaster()
            .ok_or_else(|| self.lacks_variances())?;
        let forecast = py.detach(|| forecaster.forecast(horizon))?;
        Ok([
            forecast.means(),
            forecast.variances(),
            forecast.cumulative_variances(),
        ]
        .map(bytes))
    }

    /// The covariances of the assets' returns over `horizon` periods, row by row.
    fn covariance(&self, py: Python<'_>, horizon: usize) -> Result<Vec<u8>> {
        let refusal = || Failure::model(format!("{} is no covariance model", self.name()));
        let forecaster = self.live.covariance_forecaster().ok_or_else(refusal)?;
        py.detach(|| Ok(bytes(&forecaster.forecast(horizon)?.covariance_of_sum)))
    }

    /// The input `range` of each row, in the unit that it had in the fit.
    fn ranges(&self, highs: Table, lows: Table) -> Result<Vec<f64>> {
        let Some((returns, ..)) = self.sample.as_deref() else {
            return Err(Failure::argument(
                "a loaded fit takes `range` itself, and not a high and a low",
            ));
        };
        let (highs, lows) = (highs.column()?.prices()?, lows.column()?.prices()?);
        let days = Returns::new(vec![0.0; highs.len()])?.with_convention(returns.convention());
        let rows = Inputs::new().range(&highs, &lows)?.matched_to(&days)?;
        Ok(rows.values(Inputs::RANGE).unwrap_or_default().to_vec())
    }

    fn simulate(&self, py: Python<'_>, horizon: usize, paths: usize) -> Result<Vec<u8>> {
        py.detach(|| Ok(bytes(&self.live.paths(horizon, paths)?)))
    }

    /// The fit after all of these `days`.
    fn updated(&self, py: Python<'_>, days: Vec<NewDay>) -> Result<Self> {
        py.detach(|| {
            let mut live = self.live.clone();
            for (returns, inputs) in &days {
                let inputs = inputs.iter().map(|(name, value)| (name.as_str(), *value));
                live.update_assets_with(returns, &Vec::from_iter(inputs))?;
            }
            let sample = self.sample.clone();
            Ok(Self { live, sample })
        })
    }
}

impl Fit {
    pub(crate) fn loaded(live: FittedRisk) -> Self {
        let (live, sample) = (Box::new(live), None);
        Self { live, sample }
    }

    pub(crate) fn of_volatility(fit: library::Fit) -> Result<Self> {
        Ok(Self::loaded(
            Filtered::new(fit.model().clone()).with_fit(fit)?,
        ))
    }

    fn in_words(&self, caveats: Caveats) -> Vec<String> {
        let sentences = |caveat: Caveat| match caveat {
            Caveat::SuspectReturn => Notice::warnings(&self.live.suspect_returns()),
            _ => vec![caveat.to_string()],
        };
        caveats.iter().flat_map(sentences).collect()
    }

    fn dates(&self) -> Option<&[Date]> {
        self.sample.as_ref()?.0.dates()
    }

    fn lacks_variances(&self) -> Failure {
        Failure::model(format!(
            "{} is no volatility model of one series, and has no variances",
            self.name()
        ))
    }
}

/// As SVG. A plot that cannot be drawn does not keep the tables from showing.
pub(crate) fn drawn(plots: impl IntoIterator<Item = Plot>) -> Vec<String> {
    plots
        .into_iter()
        .filter_map(|plot| plot.svg().ok())
        .collect()
}
