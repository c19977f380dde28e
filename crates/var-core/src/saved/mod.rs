//! Specifications, fitted models and results as versioned data.
//!
//! [`Saved`] is the one envelope for all of them. It works with any serde format, and has
//! conveniences for JSON. Every number survives exactly, so a loaded model goes on with the same
//! forecasts to the bit.
//!
//! ```
//! use var_core::prelude::*;
//! use var_core::saved::Saved;
//!
//! let mut live = Model::new(Garch::new(1, 1)).forecaster(&[0.05, 0.1, 0.85], 1.0)?;
//! let text = Saved::new(&live)?.to_json()?;
//!
//! let mut loaded: Forecaster = Saved::from_json(&text)?.load()?;
//! live.update(-2.5)?;
//! loaded.update(-2.5)?;
//! assert_eq!(loaded.next_variance(), live.next_variance());
//!
//! let as_study = Saved::from_json(&text)?.load::<Study>();
//! assert!(matches!(as_study, Err(var_core::saved::SaveError::OtherKind { .. })));
//! # Ok::<(), var_core::Error>(())
//! ```

mod error;
mod json;
mod kind;
mod parts;
mod risk;
mod work;

use std::sync::Arc;

pub use error::SaveError;
pub use kind::Kind;
use risk::Supplies;
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize};
pub use work::Saveable;
use work::Work;

use crate::garch::Model;
use crate::instruments::Instrument;
use crate::quantile::{IntoRiskModel, QuantileMethod};

/// The version of the format that this release writes, and the newest that it reads.
pub const VERSION: u32 = 1;

/// The most JSON that is written or read, in bytes.
pub const MAX_JSON_BYTES: usize = 128 << 20;

/// One piece of work with its [`Kind`] and the format's [`VERSION`].
///
/// It holds data and never code. Built-in models, laws and methods come back by name; hand your own
/// to [`supply`](Self::supply), [`supply_quantile`](Self::supply_quantile) or
/// [`supply_risk_model`](Self::supply_risk_model) before loading.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Saved {
    format: Format,
    #[serde(deserialize_with = "known_version")]
    version: u32,
    work: Work,
    #[serde(skip)]
    supplied: Supplies,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
enum Format {
    #[serde(rename = "var-core")]
    VarCore,
}

impl Saved {
    /// Puts a copy of `work` in an envelope.
    ///
    /// # Errors
    ///
    /// If it is a specification that is not valid, or holds state that cannot be saved: see
    /// [`Saveable`].
    pub fn new(work: &impl Saveable) -> Result<Self, SaveError> {
        Ok(Self {
            format: Format::VarCore,
            version: VERSION,
            work: work.pack()?.0,
            supplied: Supplies::default(),
        })
    }

    /// What it holds.
    pub fn kind(&self) -> Kind {
        self.work.kind()
    }

    /// Offers the volatility model and the law of `model` to [`load`](Self::load), which takes them
    /// where their names were saved. The mean and all other settings are the saved ones.
    #[must_use]
    pub fn supply(mut self, model: impl Into<Model>) -> Self {
        self.supplied.parts.models.push(model.into());
        self
    }

    /// Offers a quantile method of your own to [`load`](Self::load).
    #[must_use]
    pub fn supply_quantile(mut self, method: impl QuantileMethod + 'static) -> Self {
        self.supplied.parts.methods.push(Arc::new(method));
        self
    }

    /// Offers a whole risk model of your own to [`load`](Self::load), which takes it where its name
    /// was saved, as a member of an average too.
    #[must_use]
    pub fn supply_risk_model<Kind>(mut self, model: impl IntoRiskModel<Kind>) -> Self {
        let model = model.into_risk_model();
        let joint = model
            .scale_model()
            .and_then(|scale| scale.covariance_model());
        self.supplied.parts.covariances.extend(joint.cloned());
        self.supplied.wholes.push(model);
        self
    }

    /// Offers a covariance model of your own to [`load`](Self::load), with any `Vecar` around it.
    #[must_use]
    pub fn supply_covariance(
        mut self,
        model: impl Into<crate::multivariate::CovarianceModel>,
    ) -> Self {
        self.supplied.parts.covariances.push(model.into());
        self
    }

    /// Offers an instrument of your own to [`load`](Self::load), which gives it to the rows of a live
    /// book whose instrument had the same `Debug` text.
    #[must_use]
    pub fn supply_instrument(mut self, instrument: impl Instrument) -> Self {
        self.supplied.instruments.push(Arc::new(instrument));
        self
    }

    /// Checks the work and rebuilds it.
    ///
    /// # Errors
    ///
    /// If it is of another kind than `T`, a part of your own has not been supplied, or its settings,
    /// parameters or state are not admissible.
    pub fn load<T: Saveable>(&self) -> Result<T, SaveError> {
        T::unpack(self)
    }
}

fn check_version(found: u64) -> Result<u32, SaveError> {
    match u32::try_from(found) {
        Ok(version @ 1..=VERSION) => Ok(version),
        Ok(0) => Err(SaveError::Damaged("there is no format version 0".into())),
        _ => Err(SaveError::NewerVersion { found }),
    }
}

fn known_version<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u32, D::Error> {
    check_version(u32::deserialize(deserializer)?.into()).map_err(D::Error::custom)
}
