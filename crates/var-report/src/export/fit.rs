//! One fit as JSON.

use serde::Serialize;
use var_garch::{Estimate, Fit};
use var_returns::{Level, Risk, Tail};

/// The estimates, standard errors and next variance of one fit, for [`json`](Self::json) or any
/// other serde format. A number that does not exist is `null`.
///
/// ```
/// use var_garch::{Garch, Model};
/// use var_report::FitReport;
///
/// let model = Model::new(Garch::new(1, 1));
/// let history = model.forecaster(&[0.05, 0.1, 0.85], 1.0)?.simulate(1000, 1)?;
/// let json = FitReport::new(&model.fit(history.returns())?).json();
/// assert!(json.contains(r#""converged": true"#));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct FitReport {
    model: String,
    observations: usize,
    first_date: Option<String>,
    last_date: Option<String>,
    converged: bool,
    log_likelihood: Option<f64>,
    aic: Option<f64>,
    bic: Option<f64>,
    next_mean: f64,
    next_variance: f64,
    persistence: Option<f64>,
    parameters: Vec<Parameter>,
    active_bounds: Vec<String>,
    warnings: Vec<String>,
    risks: Vec<NextRisk>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
struct Parameter {
    name: String,
    value: f64,
    hessian_se: Option<f64>,
    outer_product_se: Option<f64>,
    robust_se: Option<f64>,
}

impl From<Estimate> for Parameter {
    fn from(estimate: Estimate) -> Self {
        Self {
            name: estimate.name,
            value: estimate.value,
            hessian_se: estimate.hessian_se,
            outer_product_se: estimate.outer_product_se,
            robust_se: estimate.robust_se,
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize)]
struct NextRisk {
    level: f64,
    horizon: usize,
    tail: String,
    var: f64,
    es: Option<f64>,
}

impl FitReport {
    /// The report on the fit of one series.
    pub fn new(fit: &Fit) -> Self {
        Self {
            model: fit.model().name(),
            observations: fit.observations(),
            first_date: fit.first_date().map(|date| date.to_string()),
            last_date: fit.last_date().map(|date| date.to_string()),
            converged: fit.converged(),
            log_likelihood: Some(fit.log_likelihood()),
            aic: Some(fit.aic()),
            bic: Some(fit.bic()),
            next_mean: fit.next_mean(),
            next_variance: fit.next_variance(),
            persistence: fit.persistence(),
            parameters: fit.estimates().into_iter().map(Parameter::from).collect(),
            active_bounds: fit
                .active_bounds()
                .iter()
                .map(ToString::to_string)
                .collect(),
            warnings: fit.warnings().iter().map(ToString::to_string).collect(),
            risks: Vec::new(),
        }
    }

    /// Gives the model another name, such as that of a risk model built on the fit.
    #[must_use]
    pub fn named(mut self, model: impl Into<String>) -> Self {
        self.model = model.into();
        self
    }

    /// Adds to `risks` a VaR and ES for the `horizon` days after the data.
    #[must_use]
    pub fn risk(mut self, risk: Risk, level: Level, tail: Tail, horizon: usize) -> Self {
        self.risks.push(NextRisk {
            level: level.confidence_level(),
            horizon,
            tail: tail.to_string(),
            var: risk.var(),
            es: risk.es(),
        });
        self
    }

    /// Adds a note to the `warnings`.
    #[must_use]
    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.warnings.push(note.into());
        self
    }

    /// The report as JSON.
    pub fn json(&self) -> String {
        super::json(self)
    }
}
