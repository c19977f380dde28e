//! Markov switching as a scale model.

use std::any::Any;
use std::borrow::Cow;

use var_returns::{Level, Risk, Series, Tail};

use crate::regimes::Trail;
use crate::{
    Ahead, Caveats, Day, Draws, Forecast, MarkovSwitching, Memory, NextRisk, RegimeFit, RiskError,
    ScaleForecaster, ScaleModel, ScaleState, Window,
};

impl NextRisk for RegimeFit {
    fn risk(&self, level: Level, tail: Tail) -> Result<Risk, RiskError> {
        self.tomorrow()?.risk(level, tail)
    }
}

impl ScaleModel for MarkovSwitching {
    fn name(&self) -> String {
        self.to_string()
    }

    fn same_as(&self, other: &dyn ScaleModel) -> bool {
        let other = (other as &dyn Any).downcast_ref::<Self>();
        other.is_some_and(|other| self.regime().same_as(other.regime()))
    }

    fn estimate(
        &self,
        window: &Window<'_>,
        memory: &mut Memory,
    ) -> Result<Box<dyn ScaleForecaster>, RiskError> {
        let trail = memory.get_or_insert_with(|| Trail::new(self));
        let trail = trail.as_mut().map_err(|error| error.clone())?;
        let fit = trail.fit(window.finite_values()?, window.positions().end)?;
        Ok(Box::new(Switching(fit)))
    }

    #[cfg(feature = "serde")]
    fn restore(&self, state: &crate::SavedState) -> Result<Box<dyn ScaleForecaster>, RiskError> {
        Ok(Box::new(Switching(RegimeFit::restored(self, state)?)))
    }
}

#[derive(Debug, Clone)]
struct Switching(RegimeFit);

impl ScaleForecaster for Switching {
    fn residuals(&self) -> Cow<'_, [f64]> {
        self.0.standardised_residuals().into()
    }

    fn update(&mut self, day: &Day<'_>) -> Result<(), RiskError> {
        self.0.update(day.value())
    }

    fn forecast(&self, horizon: usize, _: &Ahead<'_>) -> Result<Forecast, RiskError> {
        self.0.summed(horizon)
    }

    fn simulate(
        &self,
        horizon: usize,
        paths: usize,
        draws: &Draws,
        ahead: &Ahead<'_>,
        each_day: &mut dyn FnMut(&[f64]),
    ) -> Result<Caveats, RiskError> {
        (self.0).simulate_paths(horizon, paths, draws, ahead.random(), each_day)
    }

    fn nudged(&self, returns: &[f64]) -> Option<Result<Box<dyn ScaleForecaster>, RiskError>> {
        let boxed = |fit| Box::new(Self(fit)) as Box<dyn ScaleForecaster>;
        Some(self.0.nudged(returns)?.map(boxed))
    }

    fn scale_state(&self) -> Option<ScaleState<'_>> {
        Some(ScaleState::Regimes(&self.0))
    }

    fn duplicate(&self) -> Box<dyn ScaleForecaster> {
        Box::new(self.clone())
    }

    fn parameters(&self) -> Vec<(String, f64)> {
        self.0.parameters()
    }

    #[cfg(feature = "serde")]
    fn save(&self) -> Result<crate::SavedState, RiskError> {
        self.0.to_saved()
    }
}
