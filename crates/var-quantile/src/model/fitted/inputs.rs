//! Fitted risk models that read inputs beside the return.

use std::sync::Arc;

use var_garch::Inputs;
use var_returns::Series;

use crate::screen::KEPT;
use crate::{Day, FittedRisk, History, RiskError, RiskForecaster, RiskModel};

impl FittedRisk {
    /// Fits `model` to a whole series and the `inputs` that go with it.
    ///
    /// ```
    /// use var_garch::{Gjr, Inputs, IntoModel};
    /// use var_quantile::{Filtered, FittedRisk};
    ///
    /// let model = Gjr::new(1, 1).input("rv");
    /// let past = model.forecaster(&[0.05, 0.02, 0.1, 0.6, 0.25], 1.0)?.simulate(1000, 1)?;
    /// let inputs = Inputs::new().observed("rv", past.input("rv").unwrap())?;
    ///
    /// let mut live = FittedRisk::with_inputs(&Filtered::new(model), past.returns(), &inputs)?;
    /// live.update_with(-1.2, &[("rv", 2.5)])?;
    /// assert!(live.update(0.4).unwrap_err().to_string().contains("`rv` is needed"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the inputs cannot be matched to the returns, or the series cannot be fitted.
    pub fn with_inputs(
        model: &dyn RiskModel,
        returns: &(impl Series + ?Sized),
        inputs: &Inputs,
    ) -> Result<Self, RiskError> {
        Self::new(model, &History::new(returns)?.with_inputs(inputs)?.whole())
    }

    /// Takes in a new return of a single series, with the day's observed inputs by name.
    ///
    /// A regressor or a scheduled input that is named gets that value for the day after. Names
    /// that the model does not read are ignored. NaN says that an observed input is missing today:
    /// its last value stands in, for up to five days in a row, with
    /// [`Caveat::FilledInput`](crate::Caveat::FilledInput).
    ///
    /// # Errors
    ///
    /// As for [`update`](Self::update), or if an input is not admissible or the model lacks one.
    pub fn update_with(&mut self, value: f64, inputs: &[(&str, f64)]) -> Result<(), RiskError> {
        self.update_assets_with(&[value], inputs)
    }

    /// The same with a return on each asset.
    ///
    /// # Errors
    ///
    /// As for [`update_assets`](Self::update_assets) and [`update_with`](Self::update_with).
    pub fn update_assets_with(
        &mut self,
        returns: &[f64],
        inputs: &[(&str, f64)],
    ) -> Result<(), RiskError> {
        if self.book.is_some() {
            return Err(RiskError::FitOfBook);
        }
        let day = Day::new(returns, &self.weights)?.with_inputs(inputs)?;
        self.forecaster_mut()?.update(&day)?;
        let screen = Arc::make_mut(&mut self.screen);
        screen.take(self.position, returns);
        screen.take_total(self.position, day.value(), self.precedent.latest(KEPT));
        Arc::make_mut(&mut self.precedent).push(day.value());
        self.position += 1;
        Ok(())
    }

    /// Its forecaster, which is copied first if a clone shares it.
    pub(crate) fn forecaster_mut(&mut self) -> Result<&mut dyn RiskForecaster, RiskError> {
        if Arc::strong_count(&self.forecaster) > 1
            && let Some(copy) = self.forecaster.try_clone()
        {
            self.forecaster = copy.into();
        }
        Arc::get_mut(&mut self.forecaster).ok_or(RiskError::SharedState)
    }
}
