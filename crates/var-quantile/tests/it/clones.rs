//! Clones of a fit go their own ways.

use var_garch::{Ewma, Garch};
use var_quantile::{
    AgeWeighted, Ahead, Auto, Average, Caviar, Day, Fhs, FittedRisk, Forecast, Historical,
    IntoRiskModel, IntoScaleModel, Memory, RiskError, RiskForecaster, RiskModel, Window,
};
use var_returns::Tail;

use crate::support::{clustered, level, pair};

fn figures(fitted: &FittedRisk) -> (f64, f64) {
    pair(fitted.risk(level(0.99), Tail::Left))
}

#[test]
fn an_update_of_a_clone_leaves_the_original_as_it_was() {
    let models = [
        Historical::default().into_risk_model(),
        AgeWeighted::new(0.98).unwrap().into_risk_model(),
        Caviar::SymmetricAbsoluteValue.into_risk_model(),
        Garch::new(1, 1).quantile(Fhs::default()).into_risk_model(),
        Average::of(Ewma::new(0.94)).into_risk_model(),
        Auto::default().into_risk_model(),
    ];
    for model in models {
        let mut original = model.fit(&clustered(500, 1)).unwrap();
        let before = figures(&original);
        let mut clone = original.clone();
        clone.update(-9.0).unwrap();
        assert_ne!(figures(&clone), before, "{}", model.name());
        assert_eq!(figures(&original), before, "{}", model.name());
        original.update(-9.0).unwrap();
        assert_eq!(figures(&original), figures(&clone), "{}", model.name());
    }
}

/// Historical simulation that cannot be copied, and refuses a loss of over 50.
#[derive(Debug)]
struct Unique;

#[derive(Debug)]
struct UniqueState(Box<dyn RiskForecaster>);

impl RiskModel for Unique {
    fn name(&self) -> String {
        "unique".into()
    }

    fn estimate(
        &self,
        window: &Window<'_>,
        memory: &mut Memory,
    ) -> Result<Box<dyn RiskForecaster>, RiskError> {
        let inner = Historical::default().estimate(window, memory)?;
        Ok(Box::new(UniqueState(inner)))
    }
}

impl RiskForecaster for UniqueState {
    fn update(&mut self, day: &Day<'_>) -> Result<(), RiskError> {
        match day.value() < -50.0 {
            true => Err(RiskError::Other("too large".into())),
            false => self.0.update(day),
        }
    }

    fn forecast(&self, horizon: usize, ahead: &Ahead<'_>) -> Result<Forecast, RiskError> {
        self.0.forecast(horizon, ahead)
    }
}

#[test]
fn a_forecaster_that_cannot_be_copied_takes_updates_only_while_it_is_not_shared() {
    let in_average = Average::of(Ewma::new(0.94)).and(Unique);
    for model in [Unique.into_risk_model(), in_average.into_risk_model()] {
        let mut original = model.fit(&clustered(500, 1)).unwrap();
        let clone = original.clone();
        assert_eq!(original.update(-9.0), Err(RiskError::SharedState));
        assert_eq!(figures(&original), figures(&clone));
        drop(clone);
        original.update(-9.0).unwrap();
        assert_eq!(original.days_seen(), 501);
    }
}

#[test]
fn a_member_that_cannot_be_copied_takes_a_day_only_with_the_others() {
    let model = Average::of(Unique).and(Ewma::new(0.94));
    let mut fitted = model.fit(&clustered(500, 1)).unwrap();
    let before = figures(&fitted);
    for (value, refuser) in [(-60.0, "unique"), (1e200, "ewma")] {
        let error = fitted.update(value).unwrap_err();
        assert!(matches!(error, RiskError::Member { name, .. } if name == refuser));
        assert_eq!(figures(&fitted), before);
    }
}
