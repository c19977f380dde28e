//! The report on any fitted risk model.

use var_quantile::{Caviar, FittedRisk, RegimeFit, RiskModel};
use var_returns::{Finding, Level, Notice, Series, Tail};

use super::{FitReport, Parameter};
use crate::ReportError;

const CAVIARS: [Caviar; 3] = [
    Caviar::SymmetricAbsoluteValue,
    Caviar::AsymmetricSlope,
    Caviar::IndirectGarch,
];

impl FitReport {
    /// The report on any risk model that was fitted to `returns`, with the next VaR and ES of a long
    /// position and their caveats. This is what `var fit --json` prints.
    ///
    /// The next figures follow any updates. If the returns are no longer at hand, pass none.
    ///
    /// ```
    /// use var_quantile::{Historical, RiskModel};
    /// use var_report::FitReport;
    /// use var_returns::Level;
    ///
    /// let returns: Vec<f64> = (0..100).map(|day| f64::from(day).sin()).collect();
    /// let fitted = Historical::default().fit(&returns)?;
    /// let report = FitReport::of_fitted(&fitted, &returns, Level::confidence(0.95)?)?;
    /// assert!(report.json().contains(r#""log_likelihood": null"#));
    ///
    /// assert!(FitReport::of_fitted(&fitted, &returns, Level::confidence(0.9999)?).is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ReportError::Risk`] if the model does not reach `level`, or [`ReportError::DateCount`] if a
    /// covariance model was fitted to other returns.
    pub fn of_fitted(
        fitted: &FittedRisk,
        returns: &(impl Series + ?Sized),
        level: Level,
    ) -> Result<Self, ReportError> {
        let forecast = fitted.forecast(1)?;
        let risk = forecast.risk(level, Tail::Left)?;
        let mut report = match (fitted.volatility_fit(), fitted.covariance_fit()) {
            (Some(fit), _) => Self::new(fit),
            (_, Some(fit)) => Self::of_portfolio(fit, &fitted.weights(), returns.dates())?,
            _ => match fitted.regime_fit() {
                Some(fit) => Self::of_regimes(fit),
                None => Self::without_likelihood(fitted, returns, level)?,
            },
        };
        if let Some(state) = fitted.volatility_forecaster() {
            report.next_mean = Some(state.next_mean());
            report.next_variance = Some(state.next_variance());
        } else if let Some(state) = fitted.covariance_forecaster() {
            let next = state.portfolio(&fitted.weights(), 1)?;
            (report.next_mean, report.next_variance) = (Some(next.mean), Some(next.variance));
        }
        if let Some((first, last)) = returns.first_date().zip(returns.last_date()) {
            report.first_date = Some(first.to_string());
            report.last_date = Some(last.to_string());
        }
        report.period = returns.period().map(|period| period.name());
        let caveats = forecast.caveats_at(level, Tail::Left);
        let report = report.with_notices(caveats.iter().map(Notice::from));
        Ok(report.named(fitted.name()).risk(risk, level, Tail::Left, 1))
    }

    fn of_regimes(fit: &RegimeFit) -> Self {
        let parameter = |(name, value)| Parameter {
            name,
            value,
            ..Parameter::default()
        };
        Self {
            observations: fit.observations(),
            converged: fit.converged(),
            log_likelihood: Some(fit.log_likelihood()),
            aic: Some(fit.aic()),
            bic: Some(fit.bic()),
            next_mean: Some(0.0),
            next_variance: Some(fit.next_variance()),
            next_probability: Some(fit.next_probability()),
            parameters: fit.parameters().into_iter().map(parameter).collect(),
            ..Self::blank()
        }
    }

    /// Of the direct models and combinations, only CAViaR has parameters, and those by level.
    fn without_likelihood(
        fitted: &FittedRisk,
        returns: &(impl Series + ?Sized),
        level: Level,
    ) -> Result<Self, ReportError> {
        let days = Some(returns.values().len()).filter(|&days| days > 0);
        let caviar = CAVIARS.iter().find(|form| form.name() == fitted.name());
        let parameters = match days.and(caviar) {
            Some(form) => form.fit_quantile(returns, level, Tail::Left)?.parameters(),
            None => Vec::new(),
        };
        let parameters = parameters.into_iter().map(|(name, value)| Parameter {
            name: name.to_string(),
            value,
            ..Parameter::default()
        });
        Ok(Self {
            observations: days.unwrap_or(fitted.days_seen()),
            parameters: parameters.collect(),
            ..Self::blank()
        })
    }

    fn blank() -> Self {
        Self {
            model: String::new(),
            observations: 0,
            first_date: None,
            last_date: None,
            period: None,
            converged: true,
            log_likelihood: None,
            aic: None,
            bic: None,
            next_mean: None,
            next_variance: None,
            next_probability: None,
            persistence: None,
            parameters: Vec::new(),
            active_bounds: Vec::new(),
            notices: Vec::new(),
            findings: None,
            risks: Vec::new(),
            portfolio: None,
        }
    }

    /// Adds the `findings` on the data, which also come first among the `warnings`.
    #[must_use]
    pub fn findings(mut self, findings: impl IntoIterator<Item = Finding>) -> Self {
        let findings = Vec::from_iter(findings);
        let own = std::mem::replace(
            &mut self.notices,
            findings.iter().map(Notice::from).collect(),
        );
        self.findings.get_or_insert_default().extend(findings);
        self.with_notices(own)
    }

    /// The name and value of each parameter.
    pub fn parameters(&self) -> impl Iterator<Item = (&str, f64)> {
        self.parameters
            .iter()
            .map(|it| (it.name.as_str(), it.value))
    }
}
