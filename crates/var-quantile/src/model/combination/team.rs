//! The fitted members of a combination.

use std::sync::Arc;

use crate::forecast::{LeftOut, Member};
use crate::{Ahead, Day, Memory, RiskError, RiskForecaster, RiskModel, ScaleState, Window};

/// A forecaster made from another, or none if that cannot be changed in the way asked.
pub(super) type Changed = Option<Result<Box<dyn RiskForecaster>, RiskError>>;

/// A model with its name, which is needed too often to be built each time.
#[derive(Debug, Clone)]
pub(super) struct Named {
    pub(super) name: Arc<str>,
    pub(super) model: Arc<dyn RiskModel>,
}

impl Named {
    pub(super) fn new(model: Arc<dyn RiskModel>) -> Self {
        let name = model.name().into();
        Self { name, model }
    }

    pub(super) fn estimate(&self, window: &Window<'_>, memory: &mut Memory) -> Fitted {
        Fitted {
            name: Arc::clone(&self.name),
            state: self.model.estimate(window, memory),
        }
    }
}

#[derive(Debug)]
pub(super) struct Fitted {
    pub(super) name: Arc<str>,
    pub(super) state: Result<Box<dyn RiskForecaster>, RiskError>,
}

impl Fitted {
    /// Its forecaster, or an error that names it.
    pub(super) fn working(&self) -> Result<&dyn RiskForecaster, RiskError> {
        let state = self.state.as_deref();
        state.map_err(|cause| RiskError::of_member(&self.name, cause))
    }

    /// The same member with the forecaster that `change` makes of its own, if it can make one.
    pub(super) fn changed(&self, change: impl Fn(&dyn RiskForecaster) -> Changed) -> Option<Self> {
        let state = match &self.state {
            Ok(state) => change(&**state)?,
            Err(cause) => Err(cause.clone()),
        };
        let name = Arc::clone(&self.name);
        Some(Self { name, state })
    }

    /// Whether it works, and is a volatility model that reads this input.
    pub(super) fn reads(&self, input: &str) -> bool {
        match self.state.as_ref().map(|state| state.scale_state()) {
            Ok(Some(ScaleState::Volatility { fit, .. })) => {
                fit.model().inputs().iter().any(|own| own == input)
            }
            _ => false,
        }
    }

    pub(super) fn try_clone(&self) -> Option<Self> {
        self.changed(|it| it.try_clone().map(Ok))
    }

    /// Its part in the forecast for each of `horizons`, with a weight of 1.
    pub(super) fn members(&self, horizons: &[usize], ahead: &Ahead<'_>) -> Vec<Member> {
        let mut forecasts = Vec::with_capacity(horizons.len());
        match &self.state {
            Ok(state) => state.forecast_each(horizons, ahead, &mut |_, one| forecasts.push(one)),
            Err(cause) => forecasts.resize(horizons.len(), Err(cause.clone())),
        }
        let skipped = || Err(RiskError::State("it skipped a horizon"));
        forecasts.resize_with(horizons.len(), skipped);
        forecasts.into_iter().map(|one| self.member(one)).collect()
    }

    /// The same for one horizon.
    pub(super) fn member_at(&self, horizon: usize, ahead: &Ahead<'_>) -> Member {
        let state = self.state.as_ref().map_err(Clone::clone);
        self.member(state.and_then(|state| state.forecast(horizon, ahead)))
    }

    fn member(&self, forecast: Result<crate::Forecast, RiskError>) -> Member {
        Member {
            name: Arc::clone(&self.name),
            weight: 1.0,
            forecast: forecast.map_err(LeftOut::Failed),
        }
    }
}

/// Gives `day` to each of the `members` that works or, if one refuses it, to none.
///
/// Those that cannot be copied go last, and in place. If one of them refuses the day after another
/// has taken it, it is out of step for good.
pub(super) fn update_all<'a>(
    members: impl Iterator<Item = &'a mut Fitted>,
    day: &Day<'_>,
) -> Result<(), RiskError> {
    let mut tried = Vec::new();
    let mut untried = Vec::new();
    for member in members {
        match member.state.as_ref().map(|state| state.try_clone()) {
            Ok(Some(mut copy)) => {
                let refusal = |cause| RiskError::of_member(&member.name, &cause);
                copy.update(day).map_err(refusal)?;
                tried.push((member, copy));
            }
            Ok(None) => untried.push(member),
            Err(_) => {}
        }
    }
    for (nth, member) in untried.into_iter().enumerate() {
        if let Ok(Err(cause)) = member.state.as_mut().map(|state| state.update(day)) {
            let refusal = RiskError::of_member(&member.name, &cause);
            if nth > 0 {
                member.state = Err(cause);
            }
            return Err(refusal);
        }
    }
    for (member, copy) in tried {
        member.state = Ok(copy);
    }
    Ok(())
}

/// From a list for each member to a list for each horizon.
pub(super) fn by_horizon(
    by_member: impl Iterator<Item = Vec<Member>>,
) -> impl Iterator<Item = Vec<Member>> {
    let mut rests: Vec<_> = by_member.map(Vec::into_iter).collect();
    std::iter::from_fn(move || rests.iter_mut().map(Iterator::next).collect())
}
