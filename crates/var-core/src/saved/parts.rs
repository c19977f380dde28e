//! Specifications as data, and the code that their names stand for.

use std::any::{Any, TypeId};
use std::fmt::Debug;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::SaveError;
use super::error::brief;
use crate::distributions::{self, ErrorDistribution};
use crate::garch::{Garch, Model, SavedModel, VolatilityModel};
use crate::multivariate::{CovarianceEstimator, CovarianceModel, Vecar};
use crate::names::NamedModel;
use crate::quantile::{Filtered, HorizonMethod, MarkovSwitching, QuantileMethod, RiskModel};

/// The user's own code, for the names that the library does not know.
#[derive(Debug, Clone, Default)]
pub(super) struct Supplied {
    pub(super) models: Vec<Model>,
    pub(super) methods: Vec<Arc<dyn QuantileMethod>>,
    pub(super) covariances: Vec<CovarianceModel>,
}

/// Code that is saved as its name: a volatility model, a law or a quantile method.
trait Part: Debug + 'static {
    const NOUN: &'static str;
    const SUPPLIED_BY: &'static str = "supply";

    fn saved_name(&self) -> String;
    fn concrete_type(&self) -> TypeId;
    fn built_in(name: &str) -> Option<Arc<Self>>;
    fn among(supplied: &Supplied) -> impl Iterator<Item = &Arc<Self>>;

    /// A part of the user's own may have a built-in name, and must not load as the built-in one.
    fn is_own(&self) -> bool {
        Self::built_in(&self.saved_name()).is_none_or(|it| {
            (*it).concrete_type() != self.concrete_type()
                || format!("{it:?}") != format!("{self:?}")
        })
    }

    fn find(name: &str, is_own: bool, supplied: &Supplied) -> Result<Arc<Self>, SaveError> {
        if !is_own {
            let unknown = || SaveError::damaged(format!("there is no {} `{name}`", Self::NOUN));
            return Self::built_in(name).ok_or_else(unknown);
        }
        let found = Self::among(supplied).find(|it| it.saved_name() == name && it.is_own());
        found.cloned().ok_or_else(|| SaveError::NotSupplied {
            part: Self::NOUN,
            name: brief(name),
            method: Self::SUPPLIED_BY,
        })
    }
}

impl Part for dyn VolatilityModel {
    const NOUN: &'static str = "volatility model";

    fn saved_name(&self) -> String {
        self.name()
    }

    fn concrete_type(&self) -> TypeId {
        (self as &dyn Any).type_id()
    }

    fn built_in(name: &str) -> Option<Arc<Self>> {
        let named = NamedModel::new(name).ok()?;
        Some(named.volatility_model()?.volatility().clone())
    }

    fn among(supplied: &Supplied) -> impl Iterator<Item = &Arc<Self>> {
        supplied.models.iter().map(Model::volatility)
    }
}

impl Part for dyn ErrorDistribution {
    const NOUN: &'static str = "law";

    fn saved_name(&self) -> String {
        self.name()
    }

    fn concrete_type(&self) -> TypeId {
        (self as &dyn Any).type_id()
    }

    fn built_in(name: &str) -> Option<Arc<Self>> {
        distributions::named(name).ok()
    }

    fn among(supplied: &Supplied) -> impl Iterator<Item = &Arc<Self>> {
        supplied.models.iter().map(Model::distribution)
    }
}

impl Part for dyn QuantileMethod {
    const NOUN: &'static str = "quantile method";
    const SUPPLIED_BY: &'static str = "supply_quantile";

    fn saved_name(&self) -> String {
        self.name()
    }

    fn concrete_type(&self) -> TypeId {
        Any::type_id(self)
    }

    fn built_in(name: &str) -> Option<Arc<Self>> {
        let named = NamedModel::new(&format!("garch/{name}")).ok()?;
        named.filtered()?.quantile_method().cloned()
    }

    fn among(supplied: &Supplied) -> impl Iterator<Item = &Arc<Self>> {
        supplied.methods.iter()
    }
}

/// Which parts of a single-series model are the user's own.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(super) struct Own {
    volatility: bool,
    law: bool,
}

impl Own {
    pub(super) fn of(model: &Model) -> Self {
        Self {
            volatility: model.volatility().is_own(),
            law: model.distribution().is_own(),
        }
    }

    /// A model with the code that `saved` names, and none of its settings.
    pub(super) fn code(self, saved: &SavedModel, supplied: &Supplied) -> Result<Model, SaveError> {
        Ok(Model::from_shared(
            Part::find(saved.volatility_name(), self.volatility, supplied)?,
            Part::find(saved.law_name(), self.law, supplied)?,
        ))
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Single {
    own: Own,
    model: SavedModel,
}

impl Single {
    pub(super) fn of(model: &Model) -> Result<Self, SaveError> {
        model.parameter_names().map_err(SaveError::unsaveable)?;
        Ok(Self {
            own: Own::of(model),
            model: model.save(),
        })
    }

    pub(super) fn restore(&self, supplied: &Supplied) -> Result<Model, SaveError> {
        let code = self.own.code(&self.model, supplied)?;
        self.model.restore(&code).map_err(SaveError::damaged)
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Joint {
    /// The model's name, with `garch` standing for each margin.
    structure: String,
    margins: Vec<Single>,
}

/// Begins the structure of a covariance model that is saved as its name alone.
const OWN_COVARIANCE: &str = "own:";

/// A model of the user's own may have a built-in name, so its type decides.
fn is_built_in(model: &dyn CovarianceEstimator) -> bool {
    let any: &dyn std::any::Any = model;
    if let Some(vecar) = any.downcast_ref::<Vecar>() {
        return is_built_in(vecar.inner().estimator());
    }
    let family = model.name();
    let named = NamedModel::new(family.split(['(', '-']).next().unwrap_or_default());
    let usual = named.as_ref().ok().and_then(NamedModel::covariance_model);
    usual.is_some_and(|usual| (usual.estimator() as &dyn std::any::Any).type_id() == any.type_id())
}

impl Joint {
    pub(super) fn of(model: &CovarianceModel) -> Result<Self, SaveError> {
        let structure = model
            .clone()
            .map_margins(|_| Garch::new(1, 1).into())
            .name();
        if !is_built_in(model.estimator()) {
            let structure = format!("{OWN_COVARIANCE}{model}");
            return Ok(Self {
                structure,
                margins: Vec::new(),
            });
        }
        NamedModel::new(&structure).map_err(SaveError::unsaveable)?;
        let margins = model.margin_models().iter().map(Single::of);
        let margins = margins.collect::<Result<_, _>>()?;
        Ok(Self { structure, margins })
    }

    pub(super) fn restore(&self, supplied: &Supplied) -> Result<CovarianceModel, SaveError> {
        if let Some(name) = self.structure.strip_prefix(OWN_COVARIANCE) {
            let found = supplied.covariances.iter().find(|it| it.name() == name);
            return found.cloned().ok_or_else(|| SaveError::NotSupplied {
                part: "covariance model",
                name: brief(name),
                method: "supply_covariance",
            });
        }
        let named = NamedModel::new(&self.structure).map_err(SaveError::damaged)?;
        let model = named.covariance_model();
        let model = model.filter(|model| model.margin_models().len() == self.margins.len());
        let misfit = || SaveError::damaged(format!("its margins are not those of `{named}`"));
        let model = model.ok_or_else(misfit)?.clone();
        let margins = self.margins.iter().map(|margin| margin.restore(supplied));
        let mut margins = margins.collect::<Result<Vec<_>, _>>()?.into_iter();
        Ok(model.map_margins(|stand_in| margins.next().unwrap_or(stand_in)))
    }
}

/// Formats without field names number the variants, so a new one goes at the end.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Scale {
    Single(Box<Single>),
    Joint(Joint),
    /// Two regimes of this model.
    Switching(Box<Single>),
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Method {
    own: bool,
    name: String,
}

/// A volatility or covariance model with its quantile and horizon methods.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Composed {
    scale: Scale,
    quantile: Option<Method>,
    horizon: HorizonMethod,
}

impl Composed {
    pub(super) fn of(model: &Filtered) -> Result<Self, SaveError> {
        let inner = model.scale_model().map(|it| it as &dyn Any);
        let scale = if let Some(single) = model.volatility_model() {
            Scale::Single(Box::new(Single::of(single)?))
        } else if let Some(joint) = model.covariance_model() {
            Scale::Joint(Joint::of(joint)?)
        } else if let Some(switching) = inner.and_then(|it| it.downcast_ref::<MarkovSwitching>()) {
            Scale::Switching(Box::new(Single::of(switching.regime())?))
        } else {
            let cause = format!("`{}` is no volatility or covariance model", model.name());
            return Err(SaveError::Unsaveable(cause));
        };
        let quantile = model.quantile_method().map(|method| Method {
            own: method.is_own(),
            name: method.name(),
        });
        let horizon = model.horizon();
        Ok(Self {
            scale,
            quantile,
            horizon,
        })
    }

    pub(super) fn restore(&self, supplied: &Supplied) -> Result<Filtered, SaveError> {
        let mut model = match &self.scale {
            Scale::Single(single) => Filtered::new(single.restore(supplied)?),
            Scale::Joint(joint) => Filtered::new(joint.restore(supplied)?),
            Scale::Switching(single) => {
                let regime = single.restore(supplied)?;
                let law = regime.distribution().clone();
                Filtered::new(MarkovSwitching::from_shared(
                    regime.volatility().clone(),
                    law,
                ))
            }
        };
        if let Some(Method { own, name }) = &self.quantile {
            model = model.quantile(<dyn QuantileMethod>::find(name, *own, supplied)?);
        }
        Ok(model.horizon_method(self.horizon))
    }
}
