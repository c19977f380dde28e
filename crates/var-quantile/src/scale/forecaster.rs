use std::sync::Arc;

use crate::horizon::Simulating;
use crate::sample::overlapping_sums;
use crate::{
    Ahead, Caveats, Day, Draws, Fhs, Forecast, HorizonMethod, QuantileMethod, Resampler,
    ResidualFit, RiskError, RiskForecaster, ScaleForecaster,
};

/// A fitted [`Filtered`](crate::Filtered) model.
#[derive(Debug)]
pub(crate) struct FilteredForecaster {
    pub(crate) scale: Box<dyn ScaleForecaster>,
    pub(crate) method: Option<(Arc<dyn QuantileMethod>, ResidualFit)>,
    pub(crate) horizon: HorizonMethod,
    pub(super) joint: bool,
}

impl FilteredForecaster {
    /// The one-day standardised distribution, on the mean and variance of the sum.
    fn summed(&self, horizon: usize, ahead: &Ahead<'_>) -> Result<Forecast, RiskError> {
        let forecast = self.scale.forecast(horizon, ahead)?;
        Ok(match &self.method {
            Some((_, fit)) => forecast.with_distribution(Arc::clone(fit.distribution())),
            None => forecast,
        })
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
        let usable = |draws: &&Draws| !(self.joint && matches!(draws, Draws::Law { .. }));
        fit.draws().filter(usable)
    }
}

impl RiskForecaster for FilteredForecaster {
    fn update(&mut self, day: &Day<'_>) -> Result<(), RiskError> {
        self.scale.update(day)
    }

    fn forecast(&self, horizon: usize, ahead: &Ahead<'_>) -> Result<Forecast, RiskError> {
        match self.horizon {
            _ if horizon == 1 => self.summed(1, ahead),
            HorizonMethod::RootTime => Ok(self.summed(1, ahead)?.by_root_time(horizon)),
            HorizonMethod::Overlapping => self.overlapping(horizon, ahead),
            HorizonMethod::SummedVariance => self.summed(horizon, ahead),
            HorizonMethod::Simulated(paths) => self.simulated(horizon, paths, ahead),
        }
    }

    fn forecast_each(
        &self,
        horizons: &[usize],
        ahead: &Ahead<'_>,
        each: &mut dyn FnMut(usize, Result<Forecast, RiskError>),
    ) {
        self.forecast_together(horizons, ahead, each);
    }

    fn simulate(
        &self,
        horizon: usize,
        paths: usize,
        ahead: &Ahead<'_>,
        each_day: &mut dyn FnMut(&[f64]),
    ) -> Result<Caveats, RiskError> {
        let size = || self.scale.residuals().len();
        let draws = match self.own_draws() {
            Some(draws) => draws,
            None => &Draws::Residuals(Resampler::equal(size())),
        };
        if let Draws::Residuals(resampler) = draws {
            RiskError::check_length("resampled positions", size().max(1), resampler.size())?;
        }
        let of_method = self
            .method
            .as_ref()
            .map(|(_, fit)| fit.distribution().caveats());
        let of_draws = of_method.filter(|_| self.own_draws().is_some());
        let of_paths = self
            .scale
            .simulate(horizon, paths, draws, ahead, each_day)?;
        Ok(of_paths | of_draws.unwrap_or_default())
    }
}

impl Simulating for FilteredForecaster {
    fn horizon_method(&self) -> HorizonMethod {
        self.horizon
    }

    fn method_for_sums(&self) -> Option<&dyn QuantileMethod> {
        let (method, _) = self.method.as_ref()?;
        self.own_draws().is_none().then_some(&**method)
    }
}
