use std::sync::Arc;

use var_garch::Inputs;
use var_returns::{Series, Tail};

use super::recipe::Edition;
use super::roster::{Seat, Weight};
use super::team::{Changed, Fitted, by_horizon, update_all};
use crate::distribution::usual_level;
use crate::forecast::{LeftOut, Member, QuantileMean, Widening};
use crate::{
    Ahead, Caveat, Caveats, Day, Forecast, Memory, RiskError, RiskForecaster, RiskModel,
    ScaleModel, Window,
};
#[cfg(feature = "serde")]
use crate::{SavedState, Specification};

/// A member that has missed days has forgotten as much after this many more.
const MOST_BEHIND: usize = 20;
const BEHIND: RiskError = RiskError::State("the range has lately been missing for over five days");

/// `auto`: the forecast to use if you have no opinion. It has nothing to tune.
///
/// It is a weighted mean of the quantiles of [`Cascade`](crate::Cascade) with [`Pooled`](crate::Pooled) tails,
///
/// `gjr-skewt` and `aparch-t` at a power of 1. A member that fails, or strays far from the cascade,
/// is left out of that forecast. The members get an AR(1) mean if the window shows a clear lag, or a
/// constant one if it accrues like a bill, and
/// `gjr(x=range)-skewt` joins them if it has highs and lows. A large book whose hedges fit the noise
/// of its own history is widened by a shrunk covariance, and a short window for the error of its estimates.
/// An update without the range counts as a day on which it is missing.
/// A book with options gets each factor filtered by its own cascade instead, and is revalued.
/// [`Forecast::account`] says what was done.
///
/// A later release may improve this recipe. A saved fit or study goes on with the one that made it.
///
/// ```
/// use var_garch::{Garch, Model};
/// use var_quantile::{Auto, RiskModel};
/// use var_returns::{Level, Tail};
///
/// let process = Model::new(Garch::new(1, 1)).forecaster(&[0.05, 0.1, 0.85], 1.0)?;
/// let forecast = Auto::default().fit(process.simulate(1000, 1)?.returns())?.forecast(1)?;
/// println!("{}", forecast.risk(Level::confidence(0.99)?, Tail::Left)?);
/// assert!(forecast.account().is_some_and(|account| account.contains("gjr-skewt")));
///
/// assert!(Auto::default().fit(&[0.0; 500]).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Auto {
    edition: Edition,
}

impl RiskModel for Auto {
    fn name(&self) -> String {
        "auto".into()
    }

    fn estimate(
        &self,
        window: &Window<'_>,
        memory: &mut Memory,
    ) -> Result<Box<dyn RiskForecaster>, RiskError> {
        let recipe = self.edition.recipe();
        if window.has_options {
            return (recipe.of_options)(window);
        }
        let ahead = Ahead::new(window.next_weights(), 0, window.positions().end);
        let mut fit = |seat: &Seat| {
            let mut fitted = seat.member.estimate(window, memory);
            if let Ok(state) = &fitted.state
                && let Err(error) = state.forecast(1, &ahead).and_then(|it| width(&it))
            {
                fitted.state = Err(error);
            }
            (seat.weight, fitted)
        };
        let roster = recipe.roster_for(window.values());
        let mut team: Vec<(Weight, Fitted)> = Vec::new();
        for seat in &roster.anchors {
            if team.iter().all(|(_, one)| one.state.is_err()) {
                team.push(fit(seat));
            }
        }
        let has_inputs = |seat: &&Seat| {
            let inputs = seat.member.model.needed_inputs();
            inputs.iter().all(|name| window.has_input(name))
        };
        team.extend(roster.others.iter().filter(has_inputs).map(fit));
        let forecaster = AutoForecaster {
            edition: self.edition,
            team,
            widening: (recipe.widening)(window),
            returns: window.values().len(),
            behind: 0,
        };
        forecaster.boxed()
    }

    fn scale_models(&self) -> Vec<&dyn ScaleModel> {
        let models = self.edition.recipe().seats().map(|seat| &seat.member.model);
        models.flat_map(|model| model.scale_models()).collect()
    }

    fn optional_inputs(&self) -> Vec<String> {
        vec![Inputs::RANGE.into()]
    }

    fn recipe(&self) -> u32 {
        self.edition.number()
    }

    fn with_recipe(&self, number: u32) -> Option<Arc<dyn RiskModel>> {
        let edition = Edition::numbered(number)?;
        Some(Arc::new(Self { edition }))
    }

    #[cfg(feature = "serde")]
    fn restore(&self, state: &SavedState) -> Result<Box<dyn RiskForecaster>, RiskError> {
        let saved: SavedAuto = state.read()?;
        let edition = saved.recipe.map_or(Some(Edition::First), Edition::numbered);
        let edition = edition.ok_or(RiskError::State("its recipe is that of a later release"))?;
        let recipe = edition.recipe();
        let restore = |(name, state): SavedMember| {
            let seat = recipe.seats().find(|seat| *seat.member.name == name);
            let Seat { member, weight } = seat.ok_or(crate::saved::OTHER_MODEL)?;
            let state = match state {
                Ok(state) => Ok(member.model.restore(&state)?),
                Err(cause) => Err(RiskError::Other(cause)),
            };
            let name = member.name.clone();
            Ok((*weight, Fitted { name, state }))
        };
        if !(1.0..=recipe.most_widening).contains(&saved.widening) {
            return Err(RiskError::State("its widening is out of range"));
        }
        let team = saved.team.into_iter().map(restore);
        let forecaster = AutoForecaster {
            edition,
            team: team.collect::<Result<_, RiskError>>()?,
            widening: saved.widening,
            returns: saved.returns,
            behind: saved.behind.min(MOST_BEHIND),
        };
        forecaster.boxed()
    }

    #[cfg(feature = "serde")]
    fn specified(&self) -> Specification {
        Specification::Auto
    }
}

/// The second release wrote a list of the first two fields, so the order stays.
#[cfg(feature = "serde")]
#[derive(serde::Serialize, serde::Deserialize)]
struct SavedAuto {
    team: Vec<SavedMember>,
    widening: f64,
    #[serde(default)]
    recipe: Option<u32>,
    #[serde(default)]
    behind: usize,
    #[serde(default)]
    returns: usize,
}

#[derive(Debug)]
struct AutoForecaster {
    edition: Edition,
    /// The members with their weights. The first that works is the anchor.
    team: Vec<(Weight, Fitted)>,
    widening: f64,
    /// The length of the window.
    returns: usize,
    /// The member that reads the range skips the days of a gap that it cannot bridge, and is left
    /// out until it has had as many again. This many are still due.
    behind: usize,
}

#[cfg(feature = "serde")]
type SavedMember = (String, Result<SavedState, String>);

impl AutoForecaster {
    fn members(&self) -> impl Iterator<Item = &Fitted> {
        self.team.iter().map(|(_, one)| one)
    }

    fn members_mut(&mut self) -> impl Iterator<Item = &mut Fitted> {
        self.team.iter_mut().map(|(_, one)| one)
    }

    fn boxed(self) -> Result<Box<dyn RiskForecaster>, RiskError> {
        self.check()?;
        Ok(Box::new(self))
    }

    /// The same with what `change` makes of each member, if it can make something of all.
    fn changed(&self, change: impl Fn(&dyn RiskForecaster) -> Changed) -> Changed {
        let of = |(weight, one): &(Weight, Fitted)| Some((*weight, one.changed(&change)?));
        let team = self.team.iter().map(of).collect::<Option<_>>()?;
        Some(Self { team, ..*self }.boxed())
    }

    /// With no member left, the first one's failure says why.
    fn check(&self) -> Result<(), RiskError> {
        if self.members().any(|one| one.state.is_ok()) {
            return Ok(());
        }
        let first = self.members().next().ok_or(NO_MEMBER)?;
        first.working().map(drop)
    }

    fn combine(&self, mut members: Vec<Member>, horizon: usize) -> Result<Forecast, RiskError> {
        let recipe = self.edition.recipe();
        let widening = Widening {
            for_hedges: self.widening,
            for_window: (recipe.allowance)(self.returns),
        };
        let mut anchor = None;
        for (member, (weight, fitted)) in members.iter_mut().zip(&self.team) {
            member.weight = weight.at(horizon);
            if self.behind > 0 && fitted.reads(Inputs::RANGE) {
                member.forecast = Err(LeftOut::Failed(BEHIND));
            }
            if let Ok(forecast) = &member.forecast
                && let Err(reason) = admit(forecast, &mut anchor, recipe.far)
            {
                member.forecast = Err(reason);
            }
        }
        if anchor.is_none() {
            let first = members.first().ok_or(NO_MEMBER)?;
            return Err(match &first.forecast {
                Err(LeftOut::Failed(cause)) => RiskError::of_member(&first.name, cause),
                _ => NO_MEMBER,
            });
        }
        let caveats = Caveats::when(self.behind > 0, Caveat::FilledInput);
        Ok(QuantileMean::widened(members, widening).with_caveats(caveats))
    }
}

const NO_MEMBER: RiskError = RiskError::State("`auto` has no member that works");

/// Holds `forecast` against the width of the `anchor`, or makes it the anchor if there is none yet.
fn admit(forecast: &Forecast, anchor: &mut Option<f64>, far: f64) -> Result<(), LeftOut> {
    let width = width(forecast).map_err(LeftOut::Failed)?;
    let Some(anchor) = *anchor else {
        *anchor = Some(width);
        return Ok(());
    };
    if forecast.caveats().contains(Caveat::NotConverged) {
        Err(LeftOut::NotConverged)
    } else if width > far * anchor {
        Err(LeftOut::FarAbove)
    } else if far * width < anchor {
        Err(LeftOut::FarBelow)
    } else {
        Ok(())
    }
}

/// The distance between the 99% VaRs of the two tails, for a forecast that has every figure there.
fn width(forecast: &Forecast) -> Result<f64, RiskError> {
    let var = |tail| {
        let risk = forecast.risk(usual_level(), tail)?;
        let var = risk.es().map(|_| risk.var());
        var.ok_or(RiskError::Overflow("the expected shortfall"))
    };
    Ok(var(Tail::Left)? + var(Tail::Right)?)
}

impl RiskForecaster for AutoForecaster {
    fn update(&mut self, day: &Day<'_>) -> Result<(), RiskError> {
        if day.input(Inputs::RANGE).is_some() {
            update_all(self.members_mut(), day)?;
            self.behind = self.behind.saturating_sub(1);
            return Ok(());
        }
        let day = day.with_inputs(&[(Inputs::RANGE, f64::NAN)])?;
        if update_all(self.members_mut(), &day).is_err() {
            // If the others take the day, it was refused for the length of the gap alone.
            let others = self.members_mut().filter(|one| !one.reads(Inputs::RANGE));
            update_all(others, &day)?;
            self.behind = (self.behind + 1).min(MOST_BEHIND);
        }
        Ok(())
    }

    fn try_clone(&self) -> Option<Box<dyn RiskForecaster>> {
        let copy = |(weight, one): &(Weight, Fitted)| Some((*weight, one.try_clone()?));
        let team = self.team.iter().map(copy).collect::<Option<_>>()?;
        Some(Box::new(Self { team, ..*self }))
    }

    fn forecast(&self, horizon: usize, ahead: &Ahead<'_>) -> Result<Forecast, RiskError> {
        let members = self.members().map(|one| one.member_at(horizon, ahead));
        self.combine(members.collect(), horizon)
    }

    fn forecast_each(
        &self,
        horizons: &[usize],
        ahead: &Ahead<'_>,
        each: &mut dyn FnMut(usize, Result<Forecast, RiskError>),
    ) {
        let all = by_horizon(self.members().map(|one| one.members(horizons, ahead)));
        for (&horizon, members) in horizons.iter().zip(all) {
            each(horizon, self.combine(members, horizon));
        }
    }

    fn takes_any_weights(&self) -> Option<bool> {
        Some(false)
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
            let state = match &one.state {
                Ok(forecaster) => Ok(forecaster.save()?),
                Err(cause) => Err(cause.to_string()),
            };
            Ok((one.name.to_string(), state))
        };
        let team: Result<Vec<_>, RiskError> = self.members().map(save).collect();
        SavedState::new(&SavedAuto {
            team: team?,
            widening: self.widening,
            recipe: Some(self.edition.number()),
            behind: self.behind,
            returns: self.returns,
        })
    }

    #[cfg(feature = "serde")]
    fn specification(&self) -> Option<Specification> {
        Some(Specification::Auto)
    }
}

#[cfg(all(test, feature = "serde"))]
mod tests {
    use serde_json::{Value, json};
    use var_garch::{Garch, Model};

    use super::*;
    use crate::{Average, FittedRisk, Historical, SavedRisk};

    const FIRST: Auto = Auto {
        edition: Edition::First,
    };
    const LATER: Auto = Auto {
        edition: Edition::Second,
    };

    fn fitted(model: impl RiskModel) -> FittedRisk {
        let process = Model::new(Garch::new(1, 1)).forecaster(&[0.05, 0.1, 0.85], 1.0);
        let path = process.unwrap().simulate(500, 1).unwrap();
        model.fit(path.returns()).unwrap()
    }

    fn var_after_a_fall(mut live: FittedRisk) -> f64 {
        live.update(-2.5).unwrap();
        live.risk(usual_level(), Tail::Left).unwrap().var()
    }

    /// The saved fit of the first recipe, after `edit` to the forecaster's own state.
    fn edited(edit: impl Fn(&mut Value)) -> SavedRisk {
        let mut saved = serde_json::to_value(fitted(FIRST).save().unwrap()).unwrap();
        edit(&mut saved["state"]["screened"]["own"]["forecaster"]);
        serde_json::from_value(saved).unwrap()
    }

    #[test]
    fn a_fit_keeps_its_recipe_whichever_loads_it() {
        for (saver, loader) in [(FIRST, LATER), (LATER, FIRST)] {
            let loaded = fitted(saver).save().unwrap().restore_with(&loader).unwrap();
            let saved_again = loaded.save().unwrap().restore_with(&loader).unwrap();
            let var = var_after_a_fall(saved_again);
            assert_eq!(var, var_after_a_fall(fitted(saver)));
            assert!((var / var_after_a_fall(fitted(loader)) - 1.0).abs() > 0.001);
        }
    }

    #[test]
    fn a_fit_that_names_no_recipe_has_the_first() {
        let old = edited(|state| *state = json!([state["team"], state["widening"]]));
        let loaded = old.restore_with(&LATER).unwrap();
        assert_eq!(var_after_a_fall(loaded), var_after_a_fall(fitted(FIRST)));
    }

    #[test]
    fn an_unknown_recipe_is_refused() {
        let newer = edited(|state| state["recipe"] = json!(999));
        let error = newer.restore_with(&FIRST).unwrap_err();
        assert!(error.to_string().contains("a later release"), "{error}");
    }

    #[test]
    fn an_average_hands_the_recipe_on_to_its_members() {
        let with = |auto| Average::of(Historical::default()).and(Average::of(auto));
        assert_eq!(with(LATER).recipe(), LATER.recipe());
        let older = with(LATER).with_recipe(FIRST.recipe()).unwrap();
        assert_eq!(
            var_after_a_fall(fitted(older)),
            var_after_a_fall(fitted(with(FIRST)))
        );
        assert!(with(LATER).with_recipe(999).is_none());
    }
}
