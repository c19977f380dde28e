//! A fitted risk model's state as plain data. It holds no code, so restoring it takes the model.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use var_garch::{SavedFit, SavedForecaster};
use var_multivariate::SavedCovariance;
use var_returns::{Convention, Series, Unit};

use crate::precedent::Precedent;
use crate::saved::OTHER_MODEL;
use crate::screen::{KEPT, Screen};
use crate::{Filtered, FittedRisk, History, RiskError, RiskModel, SavedState, Specification};

/// The state of a [`FittedRisk`], from [`FittedRisk::save`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct SavedRisk {
    name: String,
    weights: Vec<f64>,
    position: usize,
    seed: u64,
    state: State,
}

/// Only the last is written. Earlier releases wrote the others.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum State {
    Returns {
        window: Vec<f64>,
        later: Vec<f64>,
    },
    Volatility {
        fit: Box<SavedFit>,
        updated: Option<Box<SavedForecaster>>,
    },
    Covariance(Box<SavedCovariance>),
    Own(Own),
    Screened {
        own: Own,
        screen: Screen,
    },
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Own {
    forecaster: SavedState,
    precedent: Precedent,
    leverage: f64,
    simple: Option<Unit>,
}

impl FittedRisk {
    /// Its state as plain data.
    ///
    /// # Errors
    ///
    /// If it holds a forecaster from outside this crate that does not implement
    /// [`save`](crate::RiskForecaster::save), or is the fit of a book.
    pub fn save(&self) -> Result<SavedRisk, RiskError> {
        if self.book.is_some() {
            return Err(RiskError::FitOfBook);
        }
        Ok(SavedRisk {
            name: self.name().into(),
            weights: self.weights.clone(),
            position: self.position,
            seed: self.seed,
            state: State::Screened {
                own: Own {
                    forecaster: self.forecaster.save()?,
                    precedent: Precedent::clone(&self.precedent),
                    leverage: self.leverage,
                    simple: self.simple,
                },
                screen: Screen::clone(&self.screen),
            },
        })
    }

    /// Earlier releases saved no screen, but the latest returns of a single series are known.
    fn screen_from_what_is_left(&self) -> Screen {
        match self.weights[..] {
            [1.0] => Screen::of_series(self.precedent.latest(KEPT), Convention::default()),
            _ => Screen::blank(self.weights.len()),
        }
    }

    /// The model that was fitted.
    pub fn specification(&self) -> Specification {
        Specification::of(&*self.forecaster, self.name())
    }

    /// The model that was fitted, if it is a volatility or covariance model.
    pub fn filtered(&self) -> Option<Filtered> {
        match self.specification() {
            Specification::Filtered(model) => Some(model),
            _ => None,
        }
    }
}

impl SavedRisk {
    /// A fitted model that carries on exactly as the saved one would have.
    ///
    /// # Errors
    ///
    /// If `model` is not the one that was saved, or the state is not admissible.
    #[doc(hidden)]
    pub fn restore_with(&self, model: &dyn RiskModel) -> Result<FittedRisk, RiskError> {
        let weights = self.weights.finite_values()?;
        if model.name() != self.name {
            return Err(OTHER_MODEL);
        } else if weights.is_empty() || self.position > usize::MAX / 2 {
            return Err(RiskError::State("its weights or position are out of range"));
        }
        let of_fields = |fields| model.restore(&SavedState::new(&fields)?);
        let (forecaster, precedent) = match &self.state {
            State::Own(own) | State::Screened { own, .. } => (
                model.restore(&own.forecaster)?.into(),
                Arc::new(own.precedent.clone()),
            ),
            State::Volatility { fit, updated } => {
                let fields = serde_json::json!({"fit": fit, "updated": updated});
                (of_fields(fields)?.into(), Arc::default())
            }
            State::Covariance(saved) => {
                let fields = serde_json::json!({"forecaster": saved, "weights": weights});
                (of_fields(fields)?.into(), Arc::default())
            }
            State::Returns { .. } if model.scale_model().is_some() => return Err(OTHER_MODEL),
            State::Returns { window, later } => {
                let mut fitted = FittedRisk::new(model, &History::new(window)?.whole())?;
                later.iter().try_for_each(|&value| fitted.update(value))?;
                (fitted.forecaster, fitted.precedent)
            }
        };
        let mut fitted = FittedRisk::from_parts(model.name(), forecaster, weights, self.position);
        fitted.precedent = precedent;
        if let State::Own(own) | State::Screened { own, .. } = &self.state {
            [own.leverage].finite_values()?;
            fitted.leverage = own.leverage;
            fitted.simple = own.simple;
        }
        fitted.screen = Arc::new(match &self.state {
            State::Screened { screen, .. } if screen.suits(weights.len()) => screen.clone(),
            State::Screened { .. } => return Err(RiskError::State("its latest days are damaged")),
            _ => fitted.screen_from_what_is_left(),
        });
        Ok(fitted.seed(self.seed))
    }

    /// [`restore_with`](Self::restore_with) a volatility or covariance model.
    ///
    /// # Errors
    ///
    /// As there.
    pub fn restore(&self, model: &Filtered) -> Result<FittedRisk, RiskError> {
        self.restore_with(model)
    }

    /// [`restore_with`](Self::restore_with) historical simulation or CAViaR.
    ///
    /// # Errors
    ///
    /// As there.
    pub fn restore_direct(&self, model: &dyn RiskModel) -> Result<FittedRisk, RiskError> {
        self.restore_with(model)
    }
}
