//! Findings and notices cross to Python and back as JSON.

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::error::{Failure, Result};

pub(crate) fn to_json(value: &(impl Serialize + ?Sized)) -> Result<String> {
    serde_json::to_string(value).map_err(Failure::json)
}

pub(crate) fn from_json<T: DeserializeOwned>(text: &str) -> Result<T> {
    serde_json::from_str(text).map_err(Failure::json)
}
