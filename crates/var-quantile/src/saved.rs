//! What a forecaster hands over to be saved.

use serde::de::{DeserializeOwned, Error as _};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;

use crate::RiskError;

pub(crate) const OTHER_MODEL: RiskError =
    RiskError::State("the saved state is that of another model");
pub(crate) const NO_SAVE: RiskError = RiskError::State("its forecaster does not implement `save`");
pub(crate) const NO_RESTORE: RiskError = RiskError::State("the model does not implement `restore`");

/// A forecaster's state as plain data: any value that serde can write and read back.
///
/// ```
/// use var_quantile::SavedState;
///
/// let state = SavedState::new(&(0.94, vec![1.5, -0.2]))?;
/// assert_eq!(state.read::<(f64, Vec<f64>)>()?.0, 0.94);
/// assert!(state.read::<String>().is_err() && SavedState::new(&f64::NAN).is_err());
/// # Ok::<(), var_quantile::RiskError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct SavedState(Value);

impl SavedState {
    /// Holds a copy of `state`.
    ///
    /// # Errors
    ///
    /// [`RiskError::Data`] if it could not be read back, as when a number is not finite.
    pub fn new<T: Serialize + DeserializeOwned>(state: &T) -> Result<Self, RiskError> {
        let saved = Self(serde_json::to_value(state).map_err(misfit)?);
        saved.read::<T>()?;
        Ok(saved)
    }

    /// The value held. It may come from a damaged file, so check whatever you rely on.
    ///
    /// # Errors
    ///
    /// [`RiskError::Data`] if it does not have the form of a `T`.
    pub fn read<T: DeserializeOwned>(&self) -> Result<T, RiskError> {
        T::deserialize(&self.0).map_err(misfit)
    }
}

fn misfit(cause: serde_json::Error) -> RiskError {
    RiskError::Data(cause.to_string())
}

/// A binary format may not describe itself, so there the value travels as JSON text.
impl Serialize for SavedState {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match serializer.is_human_readable() {
            true => self.0.serialize(serializer),
            false => self.0.to_string().serialize(serializer),
        }
    }
}

impl<'de> Deserialize<'de> for SavedState {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if deserializer.is_human_readable() {
            return Value::deserialize(deserializer).map(Self);
        }
        let value = serde_json::from_str(&String::deserialize(deserializer)?);
        value.map(Self).map_err(D::Error::custom)
    }
}
