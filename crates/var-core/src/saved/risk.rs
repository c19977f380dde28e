//! The model of a fitted state as data.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::SaveError;
use super::error::brief;
use super::parts::{Composed, Supplied};
use crate::instruments::Instrument;
use crate::names::NamedModel;
use crate::quantile::{
    AgeWeighted, Auto, Average, Caviar, Historical, RiskModel, SavedState, Specification,
};

/// The user's own code: parts of models, whole risk models, and instruments.
#[derive(Debug, Clone, Default)]
pub(super) struct Supplies {
    pub(super) parts: Supplied,
    pub(super) wholes: Vec<Arc<dyn RiskModel>>,
    pub(super) instruments: Vec<Arc<dyn Instrument>>,
}

/// Formats without field names number the variants, so a new one goes at the end.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum AnyRisk {
    /// Only the first release wrote this.
    Direct(String),
    Filtered(Composed),
    Historical(Historical),
    AgeWeighted(AgeWeighted),
    Caviar(Caviar),
    /// A list of these, in a form whose depth is limited in every format.
    Average(SavedState),
    Auto,
    Own(String),
}

impl AnyRisk {
    pub(super) fn of(model: &Specification) -> Result<Self, SaveError> {
        Ok(match model {
            // With a scale or covariance model of the user's own, it is supplied whole.
            Specification::Filtered(model) => {
                Composed::of(model).map_or_else(|_| Self::Own(model.name()), Self::Filtered)
            }
            Specification::Historical(model) => Self::Historical(*model),
            Specification::AgeWeighted(model) => Self::AgeWeighted(*model),
            Specification::Caviar(model) => Self::Caviar(*model),
            Specification::Average(members) => {
                let members: Vec<Self> = members.iter().map(Self::of).collect::<Result<_, _>>()?;
                Self::Average(SavedState::new(&members).map_err(SaveError::unsaveable)?)
            }
            Specification::Auto => Self::Auto,
            Specification::Other(name) => Self::Own(name.clone()),
            unknown => return Err(SaveError::unsaveable(format_args!("{unknown:?}"))),
        })
    }

    pub(super) fn restore(&self, supplied: &Supplies) -> Result<Arc<dyn RiskModel>, SaveError> {
        Ok(match self {
            Self::Direct(name) => Arc::new(NamedModel::new(name).map_err(SaveError::damaged)?),
            Self::Filtered(model) => Arc::new(model.restore(&supplied.parts)?),
            Self::Historical(model) => Arc::new(*model),
            Self::AgeWeighted(model) => Arc::new(*model),
            Self::Caviar(model) => Arc::new(*model),
            Self::Average(members) => {
                let members: Vec<Self> = members.read().map_err(SaveError::damaged)?;
                let members = members.iter().map(|member| member.restore(supplied));
                let average = Average::new(members.collect::<Result<Vec<_>, _>>()?);
                Arc::new(average.map_err(SaveError::damaged)?)
            }
            Self::Auto => Arc::new(Auto::default()),
            Self::Own(name) => {
                let found = supplied.wholes.iter().find(|model| model.name() == *name);
                found.cloned().ok_or_else(|| SaveError::NotSupplied {
                    part: "risk model",
                    name: brief(name),
                    method: "supply_risk_model",
                })?
            }
        })
    }
}
