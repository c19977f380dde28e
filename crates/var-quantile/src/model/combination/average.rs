use std::collections::BTreeSet;
use std::sync::Arc;

use super::team::{Changed, Fitted, Named, by_horizon, update_all};
use crate::forecast::{LeftOut, Member, QuantileMean};
use crate::{
    Ahead, Day, Forecast, IntoRiskModel, Memory, RiskError, RiskForecaster, RiskModel, ScaleModel,
    Window,
};
#[cfg(feature = "serde")]
use crate::{SavedState, Specification};

/// `avg(…)`: the mean of its members' quantiles at every level, and so of their VaR and expected
/// shortfall. In a study it shares their fits with the other models.
///
/// It needs every member, and follows one that explodes. [`Auto`](crate::Auto) does neither.
///
/// ```
/// use var_garch::Ewma;
/// use var_quantile::{Average, Historical, RiskModel};
/// use var_returns::{Level, Tail};
///
/// let model = Average::of(Historical::last(100)).and(Ewma::new(0.97));
/// assert_eq!(model.name(), "avg(hs(100), ewma(0.97))");
/// let risk = model.fit(&[1.0, -1.0].repeat(50))?.risk(Level::confidence(0.99)?, Tail::Left)?;
/// assert!((risk.var() - (1.0 + 2.3263) / 2.0).abs() < 1e-4);
///
/// let error = model.fit(&[1.0, -1.0].repeat(40)).unwrap_err();
/// assert!(error.to_string().starts_with("`hs(100)` failed"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Average(Vec<Named>);

impl Average {
    /// The average of one model, to which [`and`](Self::and) adds.
    pub fn of<Kind>(model: impl IntoRiskModel<Kind>) -> Self {
        Self(Vec::new()).and(model)
    }

    /// Adds a member. One that is added twice counts twice.
    #[must_use]
    pub fn and<Kind>(mut self, model: impl IntoRiskModel<Kind>) -> Self {
        self.0.push(Named::new(model.into_risk_model()));
        self
    }

    /// The average of a list of models.
    ///
    /// # Errors
    ///
    /// [`RiskError::TooFew`] if it is empty.
    pub fn new<Kind>(
        models: impl IntoIterator<Item = impl IntoRiskModel<Kind>>,
    ) -> Result<Self, RiskError> {
        let average = models.into_iter().fold(Self(Vec::new()), Self::and);
        RiskError::check_enough("an average", 1, average.0.len()).map(|()| average)
    }

    /// The members, in the order given.
    pub fn members(&self) -> impl ExactSizeIterator<Item = &Arc<dyn RiskModel>> {
        self.0.iter().map(|one| &one.model)
    }

    pub(crate) fn name_of(members: impl Iterator<Item = String>) -> String {
        format!("avg({})", members.collect::<Vec<_>>().join(", "))
    }
}

impl RiskModel for Average {
    fn name(&self) -> String {
        Self::name_of(self.0.iter().map(|one| one.name.to_string()))
    }

    fn estimate(
        &self,
        window: &Window<'_>,
        memory: &mut Memory,
    ) -> Result<Box<dyn RiskForecaster>, RiskError> {
        let members = self.0.iter().map(|one| one.estimate(window, memory));
        AverageForecaster(members.collect()).boxed()
    }

    fn needs_refits(&self) -> bool {
        self.members().any(|model| model.needs_refits())
    }

    fn scale_models(&self) -> Vec<&dyn ScaleModel> {
        self.members().flat_map(|one| one.scale_models()).collect()
    }

    fn needed_inputs(&self) -> Vec<String> {
        distinct(self.members().flat_map(|one| one.needed_inputs()))
    }

    fn optional_inputs(&self) -> Vec<String> {
        distinct(self.members().flat_map(|one| one.optional_inputs()))
    }

    fn recipe(&self) -> u32 {
        self.members().map(RiskModel::recipe).fold(1, u32::max)
    }

    fn with_recipe(&self, number: u32) -> Option<Arc<dyn RiskModel>> {
        let member = |one: &Arc<dyn RiskModel>| one.with_recipe(number).unwrap_or(Arc::clone(one));
        let average = Self(self.members().map(member).map(Named::new).collect());
        (average.recipe() == number).then(|| average.into_risk_model())
    }

    #[cfg(feature = "serde")]
    fn restore(&self, state: &SavedState) -> Result<Box<dyn RiskForecaster>, RiskError> {
        let states: Vec<SavedState> = state.read()?;
        RiskError::check_length("saved members", self.0.len(), states.len())?;
        let restore = |(one, state): (&Named, _)| Fitted {
            name: Arc::clone(&one.name),
            state: one.model.restore(state),
        };
        AverageForecaster(self.0.iter().zip(&states).map(restore).collect()).boxed()
    }

    #[cfg(feature = "serde")]
    fn specified(&self) -> Specification {
        Specification::Average(self.members().map(RiskModel::specified).collect())
    }
}

fn distinct(names: impl Iterator<Item = String>) -> Vec<String> {
    names.collect::<BTreeSet<_>>().into_iter().collect()
}

#[derive(Debug)]
struct AverageForecaster(Vec<Fitted>);

impl AverageForecaster {
    fn boxed(self) -> Result<Box<dyn RiskForecaster>, RiskError> {
        self.check()?;
        Ok(Box::new(self))
    }

    /// The average of what `change` makes of each member, if it can make something of all.
    fn changed(&self, change: impl Fn(&dyn RiskForecaster) -> Changed) -> Changed {
        let members = self.0.iter().map(|one| one.changed(&change));
        Some(Self(members.collect::<Option<_>>()?).boxed())
    }

    fn check(&self) -> Result<(), RiskError> {
        self.0.iter().try_for_each(|one| one.working().map(drop))
    }
}

fn mean_of_all(members: Vec<Member>) -> Result<Forecast, RiskError> {
    for member in &members {
        if let Err(LeftOut::Failed(cause)) = &member.forecast {
            return Err(RiskError::of_member(&member.name, cause));
        }
    }
    Ok(QuantileMean::forecast(members))
}

impl RiskForecaster for AverageForecaster {
    fn update(&mut self, day: &Day<'_>) -> Result<(), RiskError> {
        self.check()?;
        update_all(self.0.iter_mut(), day)
    }

    fn try_clone(&self) -> Option<Box<dyn RiskForecaster>> {
        let members = self.0.iter().map(Fitted::try_clone);
        Some(Box::new(Self(members.collect::<Option<_>>()?)))
    }

    fn forecast(&self, horizon: usize, ahead: &Ahead<'_>) -> Result<Forecast, RiskError> {
        let members = self.0.iter().map(|one| one.member_at(horizon, ahead));
        mean_of_all(members.collect())
    }

    fn forecast_each(
        &self,
        horizons: &[usize],
        ahead: &Ahead<'_>,
        each: &mut dyn FnMut(usize, Result<Forecast, RiskError>),
    ) {
        let all = by_horizon(self.0.iter().map(|one| one.members(horizons, ahead)));
        for (&horizon, members) in horizons.iter().zip(all) {
            each(horizon, mean_of_all(members));
        }
    }

    fn revalues(&self) -> bool {
        let revalues = |one: &Fitted| one.working().is_ok_and(|it| it.revalues());
        self.0.iter().all(revalues)
    }

    fn takes_any_weights(&self) -> Option<bool> {
        let answer = |one: &Fitted| one.working().ok()?.takes_any_weights();
        let each = Vec::from_iter(self.0.iter().map(answer));
        match each.contains(&Some(false)) {
            true => Some(false),
            false => each.iter().all(Option::is_some).then_some(true),
        }
    }

    fn for_weights(&self, weights: &[f64]) -> Option<Result<Box<dyn RiskForecaster>, RiskError>> {
        self.changed(|it| it.for_weights(weights))
    }

    fn nudged(&self, returns: &[f64]) -> Option<Result<Box<dyn RiskForecaster>, RiskError>> {
        self.changed(|it| it.nudged(returns))
    }

    fn redrawn(&self, days: &[usize]) -> Option<Result<Box<dyn RiskForecaster>, RiskError>> {
        self.changed(|it| it.redrawn(days))
    }

    #[cfg(feature = "serde")]
    fn save(&self) -> Result<SavedState, RiskError> {
        let save = |one: &Fitted| {
            let state = one.working()?.save();
            state.map_err(|cause| RiskError::of_member(&one.name, &cause))
        };
        SavedState::new(&self.0.iter().map(save).collect::<Result<Vec<_>, _>>()?)
    }

    #[cfg(feature = "serde")]
    fn specification(&self) -> Option<Specification> {
        let of = |one: &Fitted| Some(Specification::of(one.working().ok()?, &one.name));
        let members = self.0.iter().map(of).collect::<Option<_>>();
        members.map(Specification::Average)
    }
}
