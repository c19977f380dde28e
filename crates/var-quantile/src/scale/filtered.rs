use std::sync::Arc;

use super::forecaster::FilteredForecaster;
use super::sharing::estimate_once;
use crate::model::with_arguments;
use crate::{
    HorizonMethod, IntoScaleModel, Memory, QuantileMethod, RiskError, RiskForecaster, RiskModel,
    ScaleForecaster, ScaleModel, Window,
};

/// A volatility or covariance model, a quantile method and a horizon method, as one risk model:
///
/// ```text
/// VaR = -(forecast mean + forecast scale × quantile of the standardised return)
/// ```
#[derive(Debug, Clone)]
pub struct Filtered {
    model: Arc<dyn ScaleModel>,
    method: Option<Arc<dyn QuantileMethod>>,
    horizon: HorizonMethod,
}

impl Filtered {
    /// `model` with its own law's quantile and its default horizon method.
    pub fn new<Kind>(model: impl IntoScaleModel<Kind>) -> Self {
        let model = model.into_scale_model();
        Self {
            horizon: default_horizon(&*model),
            model,
            method: None,
        }
    }

    /// Takes quantiles by `method` rather than from the model's law.
    #[must_use]
    pub fn quantile(self, method: impl QuantileMethod + 'static) -> Self {
        Self {
            method: Some(Arc::new(method)),
            ..self
        }
    }

    /// Reaches beyond one day by `method`.
    #[must_use]
    pub fn horizon_method(self, method: HorizonMethod) -> Self {
        Self {
            horizon: method,
            ..self
        }
    }

    pub(super) fn complete(
        &self,
        scale: Box<dyn ScaleForecaster>,
    ) -> Result<Box<dyn RiskForecaster>, RiskError> {
        let (method, horizon) = (self.method.clone(), self.horizon.check()?);
        let forecaster = FilteredForecaster::new(scale, method, horizon, self.model.is_joint())?;
        Ok(Box::new(forecaster))
    }
}

fn default_horizon(model: &dyn ScaleModel) -> HorizonMethod {
    match model.scales_with_root_time() {
        true => HorizonMethod::RootTime,
        false => HorizonMethod::SIMULATED,
    }
}

impl RiskModel for Filtered {
    fn name(&self) -> String {
        let horizon = self.horizon.argument(default_horizon(&*self.model));
        let method = match &self.method {
            Some(method) => method.name(),
            None if horizon.is_some() => "law".into(),
            None => return self.model.name(),
        };
        let method = with_arguments(&method, [horizon]);
        format!("{}/{method}", self.model.name())
    }

    fn estimate(
        &self,
        window: &Window<'_>,
        memory: &mut Memory,
    ) -> Result<Box<dyn RiskForecaster>, RiskError> {
        self.complete(estimate_once(&self.model, window, memory)?)
    }

    fn scale_model(&self) -> Option<&dyn ScaleModel> {
        Some(&*self.model)
    }
}
