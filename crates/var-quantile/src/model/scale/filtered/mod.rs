//! A scale model joined to a quantile method and a horizon method.

pub(super) mod forecaster;

use std::sync::Arc;

use var_returns::{Level, Tail};

use self::forecaster::FilteredForecaster;
use super::sharing::estimate_once;
use crate::names::with_arguments;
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
    pub(super) model: Arc<dyn ScaleModel>,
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

    /// The quantile method, unless quantiles come from the model's own law.
    pub fn quantile_method(&self) -> Option<&Arc<dyn QuantileMethod>> {
        self.method.as_ref()
    }

    /// The horizon method.
    pub fn horizon(&self) -> HorizonMethod {
        self.horizon
    }

    /// Whether it reads the residuals of the sample, which a state alone does not have.
    pub(crate) fn needs_residuals(&self) -> bool {
        self.method.is_some() || self.horizon == HorizonMethod::Overlapping
    }

    /// Adds the quantile method to a fit of the scale model.
    pub(crate) fn complete(
        &self,
        scale: Box<dyn ScaleForecaster>,
        targets: &[(Level, Tail)],
        memory: &mut Memory,
    ) -> Result<Box<dyn RiskForecaster>, RiskError> {
        let fit = |method: Arc<dyn QuantileMethod>| {
            let fit = method.refit(&scale.residuals(), memory)?;
            // A tail that is fitted on demand must fail now, while the last good fit can stand in.
            // A level that is out of reach says so when asked for, and leaves the others be.
            for &(level, tail) in targets {
                match fit.distribution().risk(level, tail) {
                    Ok(_) | Err(RiskError::SampleTooShort { .. }) => {}
                    Err(error) => return Err(error),
                }
            }
            Ok((method, fit))
        };
        self.horizon.check()?;
        Ok(Box::new(FilteredForecaster {
            method: self.method.clone().map(fit).transpose()?,
            scale,
            model: self.clone(),
        }))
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
        let (scale, memory) = estimate_once(&self.model, window, memory)?;
        self.complete(scale, window.targets(), memory)
    }

    fn scale_model(&self) -> Option<&dyn ScaleModel> {
        Some(&*self.model)
    }

    #[cfg(feature = "serde")]
    fn restore(&self, state: &crate::SavedState) -> Result<Box<dyn RiskForecaster>, RiskError> {
        let scale = self.model.restore(state)?;
        if self.needs_residuals() && scale.residuals().is_empty() {
            return Err(RiskError::NoResiduals);
        }
        self.complete(scale, &[], &mut Memory::default())
    }

    #[cfg(feature = "serde")]
    fn specified(&self) -> crate::Specification {
        crate::Specification::Filtered(self.clone())
    }
}
