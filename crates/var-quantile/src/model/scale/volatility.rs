//! A volatility model of the portfolio's own return, as a scale model.

use std::any::Any;
use std::borrow::Cow;
use std::sync::Arc;

use var_garch::{Fit, Forecaster, Model, ModelError};
use var_returns::{Level, Risk, Tail};

use crate::distribution::{remembered, shifted_risk};
use crate::screen::Screen;
use crate::shocks::Shocks;
use crate::{
    Ahead, Caveat, Caveats, Day, Draws, Filtered, FittedRisk, Forecast, IntoScaleModel, Memory,
    RiskDistribution, RiskError, RiskModel, ScaleForecaster, ScaleModel, ScaleState, Window,
};

/// Tomorrow's VaR and expected shortfall from a fitted volatility model and its own law.
///
/// ```
/// use var_garch::{Ewma, IntoModel};
/// use var_quantile::NextRisk;
/// use var_returns::{Level, Tail};
///
/// let fit = Ewma::new(0.94).fit(&[1.0, -1.0].repeat(50))?;
/// let risk = fit.risk(Level::confidence(0.99)?, Tail::Left)?;
/// assert!((risk.var() - 2.3263).abs() < 1e-4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait NextRisk {
    /// The figures for the coming day. [`Filtered::with_fit`] gives other methods and horizons.
    ///
    /// # Errors
    ///
    /// If a figure is not finite.
    fn risk(&self, level: Level, tail: Tail) -> Result<Risk, RiskError>;
}

impl NextRisk for Forecaster {
    fn risk(&self, level: Level, tail: Tail) -> Result<Risk, RiskError> {
        let standardised = self.law().risk(level, tail)?;
        shifted_risk(
            standardised,
            self.next_mean(),
            self.next_variance().sqrt(),
            tail,
        )
    }
}

impl NextRisk for Fit {
    fn risk(&self, level: Level, tail: Tail) -> Result<Risk, RiskError> {
        self.forecaster().risk(level, tail)
    }
}

impl<M: Into<Model>> IntoScaleModel<Model> for M {
    fn into_scale_model(self) -> Arc<dyn ScaleModel> {
        Arc::new(Volatility(self.into()))
    }
}

impl Filtered {
    /// The volatility model inside, with its mean and law, if that is what it holds.
    pub fn volatility_model(&self) -> Option<&Model> {
        self.scale_model()?.volatility_model()
    }

    /// The fitted risk model that goes on from `fit`, such as one that was saved or one with given
    /// parameters, with nothing estimated again but the quantile method.
    ///
    /// # Errors
    ///
    /// If `fit` is of another model than this one's, or its residuals do not suit the method.
    pub fn with_fit(&self, fit: Fit) -> Result<FittedRisk, RiskError> {
        let fitted = Volatility(fit.model().clone());
        if !self.scale_model().is_some_and(|own| fitted.same_as(own)) {
            let (model, fit) = (self.name(), fitted.name());
            return Err(RiskError::OtherFit { model, fit });
        }
        let (days, returns) = (fit.observations(), fit.returns().to_vec());
        let screen = Screen::of_series(&returns, fit.forecaster().convention());
        let scale = Box::new(VolatilityForecaster::new(fit, false));
        let forecaster = self.complete(scale, &[], &mut Memory::default())?;
        let fitted = FittedRisk::from_parts(self.name(), forecaster, &[1.0], days);
        Ok(fitted.screened_by(Arc::new(screen)).after(&returns))
    }
}

#[derive(Debug)]
struct Volatility(Model);

impl ScaleModel for Volatility {
    fn name(&self) -> String {
        self.0.name()
    }

    fn same_as(&self, other: &dyn ScaleModel) -> bool {
        let other = (other as &dyn Any).downcast_ref::<Self>();
        other.is_some_and(|other| self.0.same_as(&other.0))
    }

    fn scales_with_root_time(&self) -> bool {
        self.0.scales_with_root_time()
    }

    fn mean_has_memory(&self) -> bool {
        self.0.mean_has_memory()
    }

    fn needed_inputs(&self) -> Vec<String> {
        self.0.inputs()
    }

    fn volatility_model(&self) -> Option<&Model> {
        Some(&self.0)
    }

    #[cfg(feature = "serde")]
    fn restore(&self, state: &crate::SavedState) -> Result<Box<dyn ScaleForecaster>, RiskError> {
        let saved: SavedVolatility = state.read()?;
        let mut scale = VolatilityForecaster::new(saved.fit.restore(&self.0)?, false);
        scale.updated = saved.updated.map(|it| it.restore(&self.0)).transpose()?;
        scale.growing_average = saved.growing_average;
        let is_own = |it: &Forecaster| {
            it.model().same_as(&self.0) && it.parameters() == scale.fit.parameters()
        };
        match is_own(scale.state()) && is_own(scale.fit.forecaster()) {
            true => Ok(Box::new(scale)),
            false => Err(crate::saved::OTHER_MODEL),
        }
    }

    fn estimate(
        &self,
        window: &Window<'_>,
        memory: &mut Memory,
    ) -> Result<Box<dyn ScaleForecaster>, RiskError> {
        let tracker = memory.get_or_insert_with(|| self.0.tracker());
        let fit = tracker.refit_among(window, window.input_rows(), window.positions().start)?;

        let grows = window.is_expanding() && self.0.volatility().averages_whole_window();
        Ok(Box::new(VolatilityForecaster::new(fit, grows)))
    }
}

#[derive(Debug, Clone)]
pub(crate) struct VolatilityForecaster {
    pub(crate) fit: Arc<Fit>,
    /// Absent until the first update, which a model that is refitted daily never gets.
    pub(crate) updated: Option<Forecaster>,
    law: Arc<dyn RiskDistribution>,
    /// The mean and number of the squared shocks, for an average over a window that expands. The
    /// recursion's own state has a fixed length, so it cannot follow that.
    pub(crate) growing_average: Option<(f64, f64)>,
}

/// The first release wrote the first two fields, so any other has to be optional.
#[cfg(feature = "serde")]
#[derive(serde::Serialize, serde::Deserialize)]
struct SavedVolatility {
    fit: var_garch::SavedFit,
    updated: Option<var_garch::SavedForecaster>,
    growing_average: Option<(f64, f64)>,
}

impl VolatilityForecaster {
    pub(crate) fn new(fit: Fit, grows: bool) -> Self {
        Self {
            law: remembered(fit.law().clone()),
            growing_average: grows.then(|| (fit.next_variance(), fit.observations() as f64)),
            updated: None,
            fit: Arc::new(fit),
        }
    }

    pub(crate) fn state(&self) -> &Forecaster {
        self.updated.as_ref().unwrap_or(self.fit.forecaster())
    }

    /// The true volatility as a multiple of the recursion's.
    fn correction(&self) -> f64 {
        let ratio = |(average, _): (f64, f64)| (average / self.state().next_variance()).sqrt();
        self.growing_average.map_or(1.0, ratio)
    }

    fn caveats(&self, has_finite_variance: bool) -> Caveats {
        Caveats::when(!self.fit.converged(), Caveat::NotConverged)
            | Caveats::when(self.state().has_stale_input(), Caveat::FilledInput)
            | Caveats::when(self.fit.surplus_rows() > 0, Caveat::UndatedRegressors)
            | Caveats::when(!has_finite_variance, Caveat::UndefinedShortfall)
    }
}

impl ScaleForecaster for VolatilityForecaster {
    fn residuals(&self) -> Cow<'_, [f64]> {
        self.fit.standardised_residuals().into()
    }

    fn update(&mut self, day: &Day<'_>) -> Result<(), RiskError> {
        let shock = day.value() - self.state().next_mean();
        if let Some(state) = &mut self.updated {
            state.update_inputs(day.value(), &day.inputs())?;
        } else {
            let mut state = self.fit.forecaster().clone();
            state.update_inputs(day.value(), &day.inputs())?;
            self.updated = Some(state);
        }
        if let Some((average, count)) = &mut self.growing_average {
            *count += 1.0;
            *average += (shock * shock - *average) / *count;
        }
        Ok(())
    }

    fn forecast(&self, horizon: usize, _: &Ahead<'_>) -> Result<Forecast, RiskError> {
        let state = self.state();
        let of = |mean: f64, variance: f64| {
            let scale = variance.sqrt() * self.correction();
            Forecast::scaled(mean, scale, Arc::clone(&self.law)).with_caveats(self.caveats(true))
        };
        let next = || of(state.next_mean(), state.next_variance());
        if horizon == 1 {
            return Ok(next());
        }
        match state.forecast(horizon) {
            Ok(days) => Ok(of(
                days.means().iter().sum(),
                days.cumulative_variances()[horizon - 1],
            )),
            Err(ModelError::InfiniteForecast { .. }) => {
                let caveats = self.caveats(false) | Caveat::SubstituteVariance.into();
                let mean = state.expected_returns(horizon)?.iter().sum();
                Ok(of(mean, horizon as f64 * state.next_variance()).with_caveats(caveats))
            }
            Err(error) => Err(error.into()),
        }
    }

    fn simulate(
        &self,
        horizon: usize,
        paths: usize,
        draws: &Draws,
        ahead: &Ahead<'_>,
        each_day: &mut dyn FnMut(&[f64]),
    ) -> Result<Caveats, RiskError> {
        let (state, correction) = (self.state(), self.correction());
        let mut source = Shocks::new(draws, state, self.fit.standardised_residuals(), ahead);
        let seed = source.common_seed();
        let mut draw = |shocks: &mut [f64]| {
            source.fill(shocks);
            if correction != 1.0 {
                shocks.iter_mut().for_each(|z| *z *= correction);
            }
        };
        state.simulate_seeded_paths(paths, horizon, seed, &mut draw, each_day)?;
        Ok(self.caveats(match draws {
            Draws::Model => state.has_finite_variance(horizon),
            Draws::Residuals(_) => true,
            Draws::Law { law, .. } => state.has_finite_variance_under(law, horizon),
        }))
    }

    fn parameters(&self) -> Vec<(String, f64)> {
        let names = self.fit.model().parameter_names().unwrap_or_default();
        let values = self.fit.parameters().iter().copied();
        names.into_iter().zip(values).collect()
    }

    fn nudged(&self, returns: &[f64]) -> Option<Result<Box<dyn ScaleForecaster>, RiskError>> {
        let grows = self.growing_average.is_some();
        let of_fit = |fit| Box::new(Self::new(fit, grows)) as Box<dyn ScaleForecaster>;
        let nudged = || Ok(of_fit(self.fit.nudged(returns)?));
        self.updated.is_none().then(nudged)
    }

    fn scale_state(&self) -> Option<ScaleState<'_>> {
        Some(ScaleState::Volatility {
            fit: &self.fit,
            forecaster: self.state(),
        })
    }

    fn duplicate(&self) -> Box<dyn ScaleForecaster> {
        Box::new(self.clone())
    }

    #[cfg(feature = "serde")]
    fn save(&self) -> Result<crate::SavedState, RiskError> {
        crate::SavedState::new(&SavedVolatility {
            fit: self.fit.save(),
            updated: self.updated.as_ref().map(Forecaster::save),
            growing_average: self.growing_average,
        })
    }
}
