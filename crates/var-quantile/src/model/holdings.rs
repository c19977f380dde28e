//! Fitting a model to the history that today's holdings would have had.

use std::sync::Arc;

use var_distributions::Law;
use var_returns::Series;

use crate::exposure::Exposure;
use crate::history::valuation::Held;
use crate::model::revaluing::Revaluing;
use crate::{
    Ahead, Caveats, Day, Forecast, History, Memory, RiskError, RiskForecaster, RiskModel, Window,
};

impl Window<'_> {
    /// Fits `model` as a study does. If the history [sees today's holdings](History::todays_weights),
    /// a model of one series is given the returns that they would have had.
    ///
    /// # Errors
    ///
    /// If the window cannot be fitted.
    pub fn estimate(
        &self,
        model: &dyn RiskModel,
        memory: &mut Memory,
    ) -> Result<Box<dyn RiskForecaster>, RiskError> {
        match self.history().sees_today() {
            true => self.estimate_for_today(model, memory),
            false => model.estimate(self, memory),
        }
    }

    pub(crate) fn estimate_for_today(
        &self,
        model: &dyn RiskModel,
        memory: &mut Memory,
    ) -> Result<Box<dyn RiskForecaster>, RiskError> {
        let history = self.history();
        let returns = history.todays_returns(self.positions());
        let window = match &returns {
            Some(returns) => self.holding(self.next_weights(), returns.finite_values()?),
            None => *self,
        };
        match history.exposure(self.positions().end) {
            Some(exposure) => window.estimate_for_book(exposure, model, memory),
            None if returns.is_some() => window.estimate_unless_riskless(model, memory),
            None => model.estimate(self, memory),
        }
    }

    /// The targets are announced as the model sees them, which for a short book is in a mirror.
    pub(crate) fn estimate_for_book(
        &self,
        exposure: &Exposure,
        model: &dyn RiskModel,
        memory: &mut Memory,
    ) -> Result<Box<dyn RiskForecaster>, RiskError> {
        let inner = |&(level, tail): &_| (level, exposure.revaluation.inner_tail(tail));
        let targets = Vec::from_iter(self.targets().iter().map(inner));
        let mut window = self.with_targets(&targets);
        window.has_options = exposure.has_options;
        let forecaster = window.estimate_unless_riskless(model, memory)?;
        match exposure.has_options && !forecaster.revalues() {
            true => Revaluing::beyond_one_period(forecaster, &window),
            false => Ok(forecaster),
        }
    }

    fn estimate_unless_riskless(
        &self,
        model: &dyn RiskModel,
        memory: &mut Memory,
    ) -> Result<Box<dyn RiskForecaster>, RiskError> {
        let weights = self.next_weights();
        let sees_assets = is_joint(model) && !weights.is_empty();
        match !sees_assets && self.values().iter().all(|&value| value == 0.0) {
            true => Ok(Box::new(Riskless(weights.to_vec()))),
            false => model.estimate(self, memory),
        }
    }
}

impl History<'_> {
    /// Whether the weights change, and `model` learns of that only from the returns that they earn.
    #[doc(hidden)]
    pub fn hides_weights_from(&self, model: &dyn RiskModel) -> bool {
        let change =
            matches!(&self.held, Held::Portfolio { holdings, .. } if !holdings.is_constant());
        change && !self.sees_today() && !is_joint(model)
    }

    /// Whether a fit of `model` for the day before `position` is one of other holdings.
    #[doc(hidden)]
    pub fn outdates(&self, model: &dyn RiskModel, position: usize) -> bool {
        let are_new = match &self.held {
            Held::Portfolio {
                holdings,
                sees_today: true,
            } => holdings.on(position) != holdings.on(position.saturating_sub(1)),
            // Values drift with prices, and a model with no parameters to hold can follow them.
            Held::Book(book) => book.are_new(position) || (book.vary() && !model.needs_refits()),
            _ => false,
        };
        are_new && !is_joint(model)
    }
}

/// Whether one fit of `model` serves any weights.
fn is_joint(model: &dyn RiskModel) -> bool {
    model.scale_model().is_some_and(|scale| scale.is_joint())
}

/// Holdings whose worth never moved, as when there are none. No model could be fitted to that.
#[derive(Debug, Clone)]
struct Riskless(Vec<f64>);

impl RiskForecaster for Riskless {
    fn update(&mut self, day: &Day<'_>) -> Result<(), RiskError> {
        match day.value() {
            0.0 => Ok(()),
            _ => Err(RiskError::Constant("returns that the model was fitted to")),
        }
    }

    fn try_clone(&self) -> Option<Box<dyn RiskForecaster>> {
        Some(Box::new(self.clone()))
    }

    fn forecast(&self, _: usize, ahead: &Ahead<'_>) -> Result<Forecast, RiskError> {
        match ahead.weights() == self.0 {
            true => Ok(Forecast::scaled(0.0, 0.0, Arc::new(Law::normal()))),
            false => Err(RiskError::OtherWeights),
        }
    }

    fn takes_any_weights(&self) -> Option<bool> {
        Some(false)
    }

    fn simulate(
        &self,
        horizon: usize,
        paths: usize,
        _: &Ahead<'_>,
        each_day: &mut dyn FnMut(&[f64]),
    ) -> Result<Caveats, RiskError> {
        let returns = vec![0.0; paths];
        (0..horizon).for_each(|_| each_day(&returns));
        Ok(Caveats::default())
    }
}
