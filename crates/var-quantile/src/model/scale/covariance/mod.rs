//! A covariance model as a model of a portfolio's mean and scale.

mod by_asset;
mod paths;

use std::any::Any;
use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use var_garch::{Forecaster, ModelError};
use var_multivariate::{
    CovarianceError, CovarianceFit, CovarianceForecaster, CovarianceModel, PanelView,
    PortfolioHistory,
};
use var_returns::Series;

#[cfg(feature = "serde")]
use crate::SavedState;
use crate::distribution::remembered;
use crate::screen::Screen;
use crate::{
    Ahead, Caveat, Caveats, Day, Draws, Filtered, FittedRisk, Forecast, IntoScaleModel, JointState,
    Memory, RiskDistribution, RiskError, RiskModel, ScaleForecaster, ScaleModel, ScaleState,
    Window,
};

#[derive(Debug)]
struct JointModel(CovarianceModel);

impl<M: Into<CovarianceModel>> IntoScaleModel<CovarianceModel> for M {
    fn into_scale_model(self) -> Arc<dyn ScaleModel> {
        Arc::new(JointModel(self.into()))
    }
}

impl Filtered {
    /// The covariance model inside, if that is what it holds.
    pub fn covariance_model(&self) -> Option<&CovarianceModel> {
        self.scale_model()?.covariance_model()
    }

    /// As [`with_fit`](Self::with_fit), for a covariance model and the portfolio with `weights`.
    ///
    /// # Errors
    ///
    /// If `fit` is of another model than this one's, there is not one finite weight an asset, or the
    /// portfolio's residuals do not suit the method.
    pub fn with_covariance_fit(
        &self,
        fit: &CovarianceFit,
        weights: &[f64],
    ) -> Result<FittedRisk, RiskError> {
        let forecaster = fit.forecaster();
        if !self
            .covariance_model()
            .is_some_and(|own| own.same_as(forecaster.model()))
        {
            let (model, fit) = (self.name(), fit.name());
            return Err(RiskError::OtherFit { model, fit });
        }
        let fitted = self.with_joint_state(forecaster.clone(), Some(fit.clone()), weights)?;
        Ok(fitted.screened_by(Arc::new(Screen::of_fit(fit))))
    }

    pub(crate) fn with_joint_state(
        &self,
        forecaster: CovarianceForecaster,
        fit: Option<CovarianceFit>,
        weights: &[f64],
    ) -> Result<FittedRisk, RiskError> {
        if fit.is_none() && self.needs_residuals() {
            return Err(RiskError::NoResiduals);
        }
        let position = forecaster.days_seen();
        let scale = Box::new(JointScale::new(forecaster, fit, weights)?);
        let forecaster = self.complete(scale, &[], &mut Memory::default())?;
        Ok(FittedRisk::from_parts(
            self.name(),
            forecaster,
            weights,
            position,
        ))
    }
}

impl ScaleModel for JointModel {
    fn name(&self) -> String {
        self.0.name()
    }

    fn same_as(&self, other: &dyn ScaleModel) -> bool {
        other
            .covariance_model()
            .is_some_and(|model| self.0.same_as(model))
            && (other as &dyn Any).is::<Self>()
    }

    fn covariance_model(&self) -> Option<&CovarianceModel> {
        Some(&self.0)
    }

    fn mean_has_memory(&self) -> bool {
        self.0.estimator().mean_has_memory()
    }

    fn needed_inputs(&self) -> Vec<String> {
        self.0.estimator().needed_inputs()
    }

    #[cfg(feature = "serde")]
    fn restore(&self, state: &SavedState) -> Result<Box<dyn ScaleForecaster>, RiskError> {
        let SavedJoint {
            forecaster,
            weights,
            fit,
        } = state.read()?;
        let fit = fit.map(|fit| fit.restore_fit(&self.0)).transpose()?;
        let forecaster = forecaster.restore(&self.0)?;
        if fit
            .as_ref()
            .is_some_and(|fit| fit.forecaster().assets() != forecaster.assets())
        {
            return Err(RiskError::State("its sample is of other assets"));
        }
        Ok(Box::new(JointScale::new(forecaster, fit, &weights)?))
    }

    fn scales_with_root_time(&self) -> bool {
        self.0.scales_with_root_time()
    }

    fn is_joint(&self) -> bool {
        true
    }

    fn estimate(
        &self,
        window: &Window<'_>,
        memory: &mut Memory,
    ) -> Result<Box<dyn ScaleForecaster>, RiskError> {
        let returns = PanelView::new(window.assets(), window.asset_names(), window.dates())
            .with_inputs(window.input_rows())
            .starting_at(window.positions().start);
        let mut refit = || {
            memory
                .get_or_insert_with(|| self.0.tracker())
                .refit(returns)
        };
        // Each book has inputs of its own.
        let fit = match window.fits.filter(|_| self.needed_inputs().is_empty()) {
            Some(fits) => fits.get_or_fit(&self.0, window.positions(), refit),
            None => refit(),
        }?;
        let mut forecaster = fit.forecaster().clone();
        if window.is_expanding() {
            forecaster = forecaster.expanding();
        }
        Ok(Box::new(JointScale::new(
            forecaster,
            Some(fit),
            window.next_weights(),
        )?))
    }
}

/// A fitted covariance model, with the portfolio whose residuals the quantile methods see.
#[derive(Debug, Clone)]
struct JointScale {
    forecaster: CovarianceForecaster,
    held: Arc<Held>,
}

#[cfg(feature = "serde")]
#[derive(serde::Serialize, serde::Deserialize)]
struct SavedJoint {
    forecaster: var_multivariate::SavedCovariance,
    weights: Vec<f64>,
    /// The first release kept no sample.
    fit: Option<var_multivariate::SavedCovariance>,
}

/// What stays the same from one refit to the next.
#[derive(Debug)]
struct Held {
    fit: Option<CovarianceFit>,
    weights: Vec<f64>,
    history: OnceLock<Option<PortfolioHistory>>,
    /// The law that all portfolios share, if there is one.
    law: Option<Arc<dyn RiskDistribution>>,
}

impl JointScale {
    fn new(
        forecaster: CovarianceForecaster,
        fit: Option<CovarianceFit>,
        weights: &[f64],
    ) -> Result<Self, RiskError> {
        // The residuals are made when they can no longer report bad weights.
        forecaster.portfolio(weights, 1)?;
        let law = forecaster
            .is_elliptical()
            .then(|| forecaster.portfolio_law(weights));
        let held = Held {
            fit,
            weights: weights.to_vec(),
            history: OnceLock::new(),
            law: law.transpose()?.map(remembered),
        };
        Ok(Self {
            forecaster,
            held: Arc::new(held),
        })
    }

    fn fit(&self) -> Option<&CovarianceFit> {
        self.held.fit.as_ref()
    }

    /// The weights whose residuals it gives.
    fn weights(&self) -> &[f64] {
        &self.held.weights
    }

    fn state(&self) -> JointState<'_> {
        JointState {
            fit: self.fit(),
            forecaster: &self.forecaster,
            weights: self.weights(),
        }
    }

    /// The history of the weights that it holds, if it has its sample.
    fn history(&self) -> Option<&PortfolioHistory> {
        let Held {
            fit,
            weights,
            history,
            ..
        } = &*self.held;
        let of_weights = || match weights.iter().all(|&weight| weight == 0.0) {
            // A flat portfolio has no scale, so any residuals serve that a method can be fitted to.
            true => fit
                .as_ref()?
                .portfolio_history(&vec![1.0; weights.len()])
                .ok(),
            false => fit.as_ref()?.portfolio_history(weights).ok(),
        };
        history.get_or_init(of_weights).as_ref()
    }

    fn ignores_lags(&self, weights: &[f64]) -> bool {
        if weights == self.weights() && weights.iter().any(|&weight| weight != 0.0) {
            return self.history().is_some_and(PortfolioHistory::has_lags);
        }
        let history = self
            .fit()
            .and_then(|fit| fit.portfolio_history(weights).ok());
        history.is_some_and(|history| history.has_lags())
    }

    fn of_fit(&self) -> Caveats {
        Caveats::when(!self.forecaster.converged(), Caveat::NotConverged)
    }
}

/// Whether a margin's expected variance is infinite.
fn is_infinite(error: &CovarianceError) -> bool {
    matches!(error, CovarianceError::Margin { cause, .. } if matches!(**cause, ModelError::InfiniteForecast { .. }))
}

impl ScaleForecaster for JointScale {
    fn residuals(&self) -> Cow<'_, [f64]> {
        self.history()
            .map_or(&[][..], |days| &days.standardised_residuals)
            .into()
    }

    fn update(&mut self, day: &Day<'_>) -> Result<(), RiskError> {
        Ok(self.forecaster.update_inputs(day.assets(), &day.inputs())?)
    }

    fn forecast(&self, horizon: usize, ahead: &Ahead<'_>) -> Result<Forecast, RiskError> {
        let total = match self.forecaster.portfolio(ahead.weights(), horizon) {
            Err(error) if horizon > 1 && is_infinite(&error) => {
                let caveats =
                    Caveats::from(Caveat::SubstituteVariance) | Caveat::UndefinedShortfall.into();
                return Ok(self
                    .forecast(1, ahead)?
                    .by_root_time(horizon)
                    .with_caveats(caveats));
            }
            total => total?,
        };
        let law = match &self.held.law {
            Some(law) => Arc::clone(law),
            None => Arc::new(self.forecaster.portfolio_law(ahead.weights())?),
        };

        Ok(Forecast::scaled(total.mean, total.variance.sqrt(), law).with_caveats(self.of_fit()))
    }

    fn simulate(
        &self,
        horizon: usize,
        paths: usize,
        draws: &Draws,
        ahead: &Ahead<'_>,
        each_day: &mut dyn FnMut(&[f64]),
    ) -> Result<Caveats, RiskError> {
        let paths = self.state().paths(paths, draws, ahead);
        for day in paths.daily_returns(horizon)?.columns() {
            each_day(&day.to_vec());
        }
        Ok(paths.caveats(horizon))
    }

    fn caveats(&self, horizon: usize, ahead: &Ahead<'_>) -> Caveats {
        let weights = ahead.weights();
        let next = self.forecaster.portfolio(weights, 1);
        let is_far =
            next.and_then(|next| self.forecaster.is_far_from_history(weights, next.variance));
        let has_rivals = self
            .forecaster
            .model()
            .estimator()
            .has_rival_fits(weights.len());
        let is_filled = (self.forecaster.margins().iter()).any(Forecaster::has_stale_input);
        Caveats::when(is_far == Ok(true), Caveat::FarFromHistory)
            | Caveats::when(is_filled, Caveat::FilledInput)
            | Caveats::when(has_rivals, Caveat::RivalFits)
            | Caveats::when(
                horizon > 1 && self.ignores_lags(weights),
                Caveat::IgnoredLags,
            )
    }

    fn parameters(&self) -> Vec<(String, f64)> {
        self.fit().map_or(Vec::new(), CovarianceFit::parameters)
    }

    #[cfg(feature = "serde")]
    fn save(&self) -> Result<SavedState, RiskError> {
        SavedState::new(&SavedJoint {
            forecaster: self.forecaster.try_save()?,
            weights: self.weights().to_vec(),
            fit: self
                .fit()
                .map(CovarianceFit::save_with_sample)
                .transpose()?,
        })
    }

    fn for_weights(&self, weights: &[f64]) -> Option<Result<Box<dyn ScaleForecaster>, RiskError>> {
        let scale = Self::new(self.forecaster.clone(), self.held.fit.clone(), weights);
        Some(scale.map(|it| Box::new(it) as _))
    }

    fn scale_state(&self) -> Option<ScaleState<'_>> {
        Some(ScaleState::Joint(self.state()))
    }

    fn duplicate(&self) -> Box<dyn ScaleForecaster> {
        Box::new(self.clone())
    }
}
