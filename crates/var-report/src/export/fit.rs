//! One fit as JSON.

mod fitted;

use serde::Serialize;
use var_garch::{Estimate, Fit};
use var_multivariate::{CovarianceFit, JointEstimate};
use var_quantile::Caveat;
use var_returns::{Date, Finding, Level, Notice, Risk, Severity, Tail};

use crate::ReportError;
use crate::error::check_dates;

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
    #[serde(skip_serializing_if = "Option::is_none")]
    period: Option<&'static str>,
    converged: bool,
    log_likelihood: Option<f64>,
    aic: Option<f64>,
    bic: Option<f64>,
    next_mean: Option<f64>,
    next_variance: Option<f64>,
    /// Of regime 1, in a model that has regimes.
    #[serde(skip_serializing_if = "Option::is_none")]
    next_probability: Option<f64>,
    persistence: Option<f64>,
    parameters: Vec<Parameter>,
    active_bounds: Vec<String>,
    #[serde(flatten, serialize_with = "with_warnings")]
    notices: Vec<Notice>,
    #[serde(skip_serializing_if = "Option::is_none")]
    findings: Option<Vec<Finding>>,
    risks: Vec<NextRisk>,
    #[serde(flatten)]
    portfolio: Option<Portfolio>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
struct Portfolio {
    assets: Vec<String>,
    weights: Vec<f64>,
    margins: Vec<Margin>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
struct Margin {
    series: String,
    #[serde(flatten)]
    fit: FitReport,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize)]
struct Parameter {
    name: String,
    value: f64,
    hessian_se: Option<f64>,
    outer_product_se: Option<f64>,
    robust_se: Option<f64>,
}

macro_rules! parameter_from {
    ($($estimate:ty),*) => {$(
        impl From<$estimate> for Parameter {
            fn from(estimate: $estimate) -> Self {
                Self {
                    name: estimate.name,
                    value: estimate.value,
                    hessian_se: estimate.hessian_se,
                    outer_product_se: estimate.outer_product_se,
                    robust_se: estimate.robust_se,
                }
            }
        }
    )*};
}

parameter_from!(Estimate, JointEstimate);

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
            period: None,
            converged: fit.converged(),
            log_likelihood: Some(fit.log_likelihood()),
            aic: Some(fit.aic()),
            bic: Some(fit.bic()),
            next_mean: Some(fit.next_mean()),
            next_variance: Some(fit.next_variance()),
            next_probability: None,
            persistence: fit.persistence(),
            parameters: fit.estimates().into_iter().map(Parameter::from).collect(),
            active_bounds: fit
                .active_bounds()
                .iter()
                .map(ToString::to_string)
                .collect(),
            notices: fit.warnings().iter().map(Notice::from).collect(),
            findings: None,
            risks: Vec::new(),
            portfolio: None,
        }
    }

    /// The report on a covariance model, with the `dates` of its panel if it has any.
    ///
    /// `parameters` are those that the assets share, `margins` has the fit of each asset or factor,
    /// and `next_mean` and `next_variance` are those of the portfolio with these `weights`.
    ///
    /// # Errors
    ///
    /// Unless there is one finite weight for each asset and one date for each day, oldest first.
    pub fn of_portfolio(
        fit: &CovarianceFit,
        weights: &[f64],
        dates: Option<&[Date]>,
    ) -> Result<Self, ReportError> {
        let dates = check_dates(dates, fit.observations())?.unwrap_or_default();
        let (next, estimates) = (fit.forecaster().portfolio(weights, 1)?, fit.estimates());
        let margins = margins(fit);
        let of_margins = margins.iter().flat_map(|Margin { series, fit }| {
            fit.notices.iter().map(move |it| it.clone().about(series))
        });
        let bounds_of_margins = margins.iter().flat_map(|Margin { series, fit }| {
            fit.active_bounds
                .iter()
                .map(move |it| format!("{series}: {it}"))
        });
        let bounds = estimates.iter().filter(|estimate| estimate.is_on_bound);
        let bounds = bounds.map(|estimate| format!("{} is on a bound", estimate.name));
        let stopped = (!fit.converged()).then(|| {
            let message = format!("the fit did not converge: a search {}", fit.stop());
            Notice::from(Caveat::NotConverged).worded(message)
        });
        Ok(Self {
            model: fit.name(),
            observations: fit.observations(),
            first_date: dates.first().map(Date::to_string),
            last_date: dates.last().map(Date::to_string),
            period: None,
            converged: fit.converged(),
            log_likelihood: fit.log_likelihood(),
            aic: fit.aic(),
            bic: fit.bic(),
            next_mean: Some(next.mean),
            next_variance: Some(next.variance),
            next_probability: None,
            persistence: None,
            active_bounds: bounds.chain(bounds_of_margins).collect(),
            notices: stopped.into_iter().chain(of_margins).collect(),
            parameters: estimates.into_iter().map(Parameter::from).collect(),
            findings: None,
            risks: Vec::new(),
            portfolio: Some(Portfolio {
                assets: fit.forecaster().assets().to_vec(),
                weights: weights.to_vec(),
                margins,
            }),
        })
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
    pub fn note(self, note: impl Into<String>) -> Self {
        self.with_notices([Notice::new(Severity::Caution, "note", note.into())])
    }

    /// Adds notices, unless it has one of the same code and place already.
    #[must_use]
    pub fn with_notices(mut self, notices: impl IntoIterator<Item = Notice>) -> Self {
        let known = self.notices.len();
        for new in notices {
            let is_alike = |it: &Notice| (it.code(), it.column()) == (new.code(), new.column());
            if new.code() == "note" || !self.notices[..known].iter().any(is_alike) {
                self.notices.push(new);
            }
        }
        self
    }

    /// All that a reader should know about the data, the fit and the next figures.
    pub fn notices(&self) -> &[Notice] {
        &self.notices
    }

    /// The report as JSON.
    pub fn json(&self) -> String {
        super::json(self)
    }
}

fn with_warnings<S: serde::Serializer>(
    notices: &[Notice],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let both = serde_json::json!({"warnings": Notice::warnings(notices), "notices": notices});
    both.serialize(serializer)
}

fn margins(fit: &CovarianceFit) -> Vec<Margin> {
    let forecaster = fit.forecaster();
    let margin = |(index, margin): (usize, &Fit)| Margin {
        series: match forecaster.mixing() {
            Some(_) => format!("factor {}", index + 1),
            None => forecaster.assets()[index].clone(),
        },
        fit: FitReport::new(margin),
    };
    fit.margins().iter().enumerate().map(margin).collect()
}
