use std::borrow::Cow;
use std::sync::Arc;

use crate::distribution::sample::overlapping_sums;
use crate::horizon::USUAL_PATHS;
use crate::model::simulation::{PRECISE, PRECISE_IF_GUIDED, Simulating, add_daily_paths};
use crate::{
    Ahead, Attribution, Caveats, Day, Draws, Fhs, Filtered, Forecast, HorizonMethod, JointState,
    QuantileMethod, Resampler, ResidualFit, RiskError, RiskForecaster, ScaleForecaster, ScaleState,
};

/// A fitted [`Filtered`] model.
#[derive(Debug)]
pub(crate) struct FilteredForecaster {
    pub(crate) scale: Box<dyn ScaleForecaster>,
    pub(crate) method: Option<(Arc<dyn QuantileMethod>, ResidualFit)>,
    pub(crate) model: Filtered,
}

impl FilteredForecaster {
    fn joint(&self) -> Option<JointState<'_>> {
        self.scale.scale_state()?.joint()
    }

    /// The same fit with the residuals of the weights now held, if it reads those of others.
    fn reweighted(&self, ahead: &Ahead<'_>) -> Option<Result<Box<dyn RiskForecaster>, RiskError>> {
        let is_stale = self.model.needs_residuals() && self.joint()?.weights != ahead.weights();
        is_stale.then(|| self.for_weights(ahead.weights()))?
    }

    /// The same model on another fit of its scale.
    fn on(&self, scale: Box<dyn ScaleForecaster>) -> Result<Box<dyn RiskForecaster>, RiskError> {
        let refit = |(method, _): &(Arc<dyn QuantileMethod>, _)| {
            let fit = method.fit(&scale.residuals());
            fit.map(|fit| (Arc::clone(method), fit))
        };
        Ok(Box::new(Self {
            method: self.method.as_ref().map(refit).transpose()?,
            scale,
            model: self.model.clone(),
        }))
    }

    /// How many paths it takes to reach `horizon`, if it simulates. A covariance model always
    /// does for a book that is not plain.
    pub(crate) fn paths_for(&self, horizon: usize, ahead: &Ahead<'_>) -> Option<usize> {
        let must = ahead.always_revalues() && self.joint().is_some();
        match self.model.horizon() {
            HorizonMethod::Simulated(paths) => (must || horizon > 1).then_some(paths),
            _ => must.then_some(USUAL_PATHS),
        }
    }

    fn caveats_on_draws(&self, horizon: usize, ahead: &Ahead<'_>) -> Caveats {
        let method = self.method.as_ref().filter(|_| self.own_draws().is_some());
        let of_method = method.map(|(_, fit)| fit.distribution().caveats());
        of_method.unwrap_or_default() | self.scale.caveats(horizon, ahead)
    }

    /// Where the shocks of its paths come from.
    pub(crate) fn draws(&self) -> Result<Cow<'_, Draws>, RiskError> {
        let size = || self.scale.residuals().len();
        let equal = || Cow::Owned(Draws::Residuals(Resampler::equal(size())));
        let draws = self.own_draws().map_or_else(equal, Cow::Borrowed);
        if let Draws::Residuals(resampler) = &*draws {
            RiskError::check_length("resampled positions", size().max(1), resampler.size())?;
        }
        Ok(draws)
    }

    /// The one-day standardised distribution, on the mean and variance of the sum.
    fn summed(&self, horizon: usize, ahead: &Ahead<'_>) -> Result<Forecast, RiskError> {
        let forecast = self.scale.forecast(horizon, ahead)?;
        Ok(match &self.method {
            Some((_, fit)) => forecast.with_distribution(Arc::clone(fit.distribution())),
            None => forecast,
        })
    }

    fn by_root_time(&self, horizon: usize, ahead: &Ahead<'_>) -> Result<Forecast, RiskError> {
        let model = &self.model.model;
        let scaled = || Ok(self.summed(1, ahead)?.by_root_time(horizon));
        if !model.mean_has_memory() {
            return scaled();
        }
        let summed = self.summed(horizon, ahead)?;
        match summed.mean().filter(|_| !model.scales_with_root_time()) {
            Some(mean) => scaled().map(|scaled| scaled.with_mean(mean)),
            // The daily variance is flat, so this is the same rule with the shocks' echoes.
            None => Ok(summed),
        }
    }

    fn overlapping(&self, horizon: usize, ahead: &Ahead<'_>) -> Result<Forecast, RiskError> {
        let mut sums = overlapping_sums(&self.scale.residuals(), horizon)?;
        let root = (horizon as f64).sqrt();
        sums.iter_mut().for_each(|sum| *sum /= root);
        let fit = match &self.method {
            Some((method, _)) => method.fit(&sums)?,
            None => Fhs::default().fit(&sums)?,
        };
        let forecast = self.scale.forecast(horizon, ahead)?;
        Ok(forecast.with_distribution(Arc::clone(fit.distribution())))
    }

    /// The draws that carry the quantile method into the paths, if there are any.
    fn own_draws(&self) -> Option<&Draws> {
        let Some((_, fit)) = &self.method else {
            return Some(&Draws::Model);
        };
        let usable =
            |draws: &&Draws| !(self.model.model.is_joint() && matches!(draws, Draws::Law { .. }));
        fit.draws().filter(usable)
    }
}

impl RiskForecaster for FilteredForecaster {
    fn update(&mut self, day: &Day<'_>) -> Result<(), RiskError> {
        if self.scale.scale_state().is_some() {
            return self.scale.update(day);
        }
        // Only the built-in kinds are known to be left as they were by a day that they refuse.
        let mut trial = self.scale.duplicate();
        trial.update(day)?;
        self.scale = trial;
        Ok(())
    }

    fn try_clone(&self) -> Option<Box<dyn RiskForecaster>> {
        Some(Box::new(Self {
            scale: self.scale.duplicate(),
            method: self.method.clone(),
            model: self.model.clone(),
        }))
    }

    fn forecast(&self, horizon: usize, ahead: &Ahead<'_>) -> Result<Forecast, RiskError> {
        if let Some(reweighted) = self.reweighted(ahead) {
            return reweighted?.forecast(horizon, ahead);
        }
        let forecast = match (self.paths_for(horizon, ahead), self.model.horizon()) {
            (Some(paths), _) => self.simulated(horizon, paths, ahead),
            (_, HorizonMethod::RootTime) if horizon > 1 => self.by_root_time(horizon, ahead),
            (_, HorizonMethod::Overlapping) if horizon > 1 => self.overlapping(horizon, ahead),
            _ => self.summed(horizon, ahead),
        };
        Ok(forecast?.with_caveats(self.scale.caveats(horizon, ahead)))
    }

    fn forecast_each(
        &self,
        horizons: &[usize],
        ahead: &Ahead<'_>,
        each: &mut dyn FnMut(usize, Result<Forecast, RiskError>),
    ) {
        match self.paths_for(1, ahead) {
            Some(_) => horizons
                .iter()
                .for_each(|&h| each(h, self.forecast(h, ahead))),
            None => self.forecast_together(horizons, ahead, each),
        }
    }

    fn attribution(
        &self,
        horizon: usize,
        ahead: &Ahead<'_>,
    ) -> Result<Option<Attribution>, RiskError> {
        Ok(Some(match self.joint() {
            Some(joint) => self.by_asset(joint, horizon, ahead)?,
            None => Attribution::Residuals(self.scale.residuals().into_owned()),
        }))
    }

    fn revalues(&self) -> bool {
        self.joint().is_some()
    }

    fn takes_any_weights(&self) -> Option<bool> {
        Some(self.scale_state()?.joint().is_some())
    }

    fn for_weights(&self, weights: &[f64]) -> Option<Result<Box<dyn RiskForecaster>, RiskError>> {
        Some(self.scale.for_weights(weights)?.and_then(|it| self.on(it)))
    }

    fn nudged(&self, returns: &[f64]) -> Option<Result<Box<dyn RiskForecaster>, RiskError>> {
        Some(self.scale.nudged(returns)?.and_then(|it| self.on(it)))
    }

    fn redrawn(&self, days: &[usize]) -> Option<Result<Box<dyn RiskForecaster>, RiskError>> {
        Some(self.scale.redrawn(days)?.and_then(|it| self.on(it)))
    }

    fn scale_state(&self) -> Option<ScaleState<'_>> {
        self.scale.scale_state()
    }

    fn simulate(
        &self,
        horizon: usize,
        paths: usize,
        ahead: &Ahead<'_>,
        each_day: &mut dyn FnMut(&[f64]),
    ) -> Result<Caveats, RiskError> {
        let draws = &*self.draws()?;
        let of_paths =
            self.scale
                .simulate(horizon, paths, draws, &self.drawing(ahead), each_day)?;
        Ok(of_paths | self.caveats_on_draws(horizon, ahead))
    }

    fn parameters(&self) -> Vec<(String, f64)> {
        self.scale.parameters()
    }

    #[cfg(feature = "serde")]
    fn save(&self) -> Result<crate::SavedState, RiskError> {
        self.scale.save()
    }

    #[cfg(feature = "serde")]
    fn specification(&self) -> Option<crate::Specification> {
        Some(crate::Specification::Filtered(self.model.clone()))
    }
}

impl Simulating for FilteredForecaster {
    fn horizon_method(&self) -> HorizonMethod {
        self.model.horizon()
    }

    fn precision(&self) -> f64 {
        match self.model.model.volatility_model() {
            Some(_) => PRECISE_IF_GUIDED,
            None => PRECISE,
        }
    }

    fn cost_of_a_day(&self, ahead: &Ahead<'_>) -> usize {
        match (self.model.model.is_joint(), ahead.weights().len()) {
            (true, assets) => 1 + assets * assets / 50 + assets + ahead.cost_of_revaluing(),
            (false, _) => 1,
        }
    }

    /// A book is revalued only at the horizons that are due.
    fn add_batch(
        &self,
        sums: &mut [(usize, &mut Vec<f64>)],
        paths: usize,
        ahead: &Ahead<'_>,
    ) -> Result<Caveats, RiskError> {
        let Some(joint) = self.joint().filter(|_| ahead.revalues()) else {
            return add_daily_paths(self, sums, paths, ahead);
        };
        let horizons = Vec::from_iter(sums.iter().map(|(horizon, _)| *horizon));
        let draws = self.draws()?;
        let longest = horizons[horizons.len() - 1];
        let paths = joint.paths(paths, &draws, ahead);
        let outcomes = paths.outcomes(&horizons)?;
        for ((_, sums), outcomes) in sums.iter_mut().zip(outcomes.rows()) {
            sums.extend(outcomes);
        }
        Ok(paths.caveats(longest) | self.caveats_on_draws(longest, ahead))
    }

    fn method_for_sums(&self) -> Option<&dyn QuantileMethod> {
        let (method, _) = self.method.as_ref()?;
        self.own_draws().is_none().then_some(&**method)
    }
}
