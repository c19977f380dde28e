use std::fmt;
use std::sync::Arc;

use var_returns::{Level, Risk, Series, Tail};

#[cfg(feature = "serde")]
use crate::SavedState;
use crate::{
    Ahead, Day, Forecast, Memory, RiskDistribution, RiskError, RiskForecaster, RiskModel, Window,
};

type Rule = dyn Fn(&[f64], Level, Tail) -> Result<Risk, RiskError> + Send + Sync;

/// A risk model from a function of the latest window, oldest return first.
///
/// The function gives the one-day figures, and longer horizons scale them by `√h`.
///
/// ```
/// use var_quantile::{FromWindow, RiskModel};
/// use var_returns::{Level, Risk, Tail};
///
/// let worst_day = FromWindow::new("worst day", |returns, _level, tail| {
///     let worst = returns.iter().map(|&r| tail.loss(r)).fold(0.0, f64::max);
///     Ok(Risk::new(worst, None))
/// });
/// let fitted = worst_day.fit(&[0.5, -2.0, 1.0])?;
/// assert_eq!(fitted.risk(Level::confidence(0.99)?, Tail::Left)?.var(), 2.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct FromWindow {
    name: Arc<str>,
    rule: Arc<Rule>,
}

impl FromWindow {
    /// The model called `name` whose figures `rule` gives.
    pub fn new(
        name: &str,
        rule: impl Fn(&[f64], Level, Tail) -> Result<Risk, RiskError> + Send + Sync + 'static,
    ) -> Self {
        Self {
            name: name.into(),
            rule: Arc::new(rule),
        }
    }
}

impl fmt::Debug for FromWindow {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("FromWindow").field(&self.name).finish()
    }
}

impl RiskModel for FromWindow {
    fn name(&self) -> String {
        self.name.to_string()
    }

    fn estimate(
        &self,
        window: &Window<'_>,
        _: &mut Memory,
    ) -> Result<Box<dyn RiskForecaster>, RiskError> {
        Ok(Box::new(Arc::new(Latest {
            model: self.clone(),
            returns: window.values().to_vec(),
            grows: window.is_expanding(),
        })))
    }

    fn needs_refits(&self) -> bool {
        false
    }

    #[cfg(feature = "serde")]
    fn restore(&self, state: &SavedState) -> Result<Box<dyn RiskForecaster>, RiskError> {
        let (returns, grows) = state.read()?;
        let model = self.clone();
        Ok(Box::new(Arc::new(Latest {
            model,
            returns,
            grows,
        })))
    }
}

#[derive(Debug, Clone)]
struct Latest {
    model: FromWindow,
    returns: Vec<f64>,
    grows: bool,
}

impl RiskForecaster for Arc<Latest> {
    fn update(&mut self, day: &Day<'_>) -> Result<(), RiskError> {
        let latest = Arc::make_mut(self);
        latest.returns.push(day.value());
        if !latest.grows {
            latest.returns.remove(0);
        }
        Ok(())
    }

    fn try_clone(&self) -> Option<Box<dyn RiskForecaster>> {
        Some(Box::new(self.clone()))
    }

    fn forecast(&self, horizon: usize, _: &Ahead<'_>) -> Result<Forecast, RiskError> {
        Ok(Forecast::direct(self.clone()).by_root_time(horizon))
    }

    fn takes_any_weights(&self) -> Option<bool> {
        Some(false)
    }

    #[cfg(feature = "serde")]
    fn save(&self) -> Result<SavedState, RiskError> {
        SavedState::new(&(self.returns.clone(), self.grows))
    }
}

impl RiskDistribution for Latest {
    fn risk(&self, level: Level, tail: Tail) -> Result<Risk, RiskError> {
        (self.model.rule)(&self.returns, level, tail)
    }
}
