//! A saved covariance in serde's terms, readable in every form that the first release wrote.
//!
//! A binary format may have no field names, and then cannot tell whether the last field is there.
//! So there the model's name begins with a mark that no name of the first release did.

use std::fmt;

use serde::de::{Error, MapAccess, SeqAccess, Visitor, value::MapAccessDeserializer};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use var_garch::SavedForecaster;

use super::{More, SavedCovariance, SavedFactors, SavedRecursion};

const MARK: char = '\u{2}';
const FIELDS: &[&str] = &[
    "model",
    "converged",
    "days_seen",
    "assets",
    "margins",
    "scales",
    "order",
    "recursion",
    "factors",
    "more",
];

#[derive(Serialize, Deserialize)]
#[serde(remote = "SavedCovariance", rename = "SavedCovariance")]
struct Fields {
    model: String,
    converged: bool,
    days_seen: usize,
    assets: Vec<String>,
    margins: Vec<SavedForecaster>,
    scales: Vec<f64>,
    order: Vec<usize>,
    recursion: Option<SavedRecursion>,
    factors: Option<SavedFactors>,
    #[serde(default)]
    more: More,
}

impl Serialize for SavedCovariance {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if serializer.is_human_readable() {
            return Fields::serialize(self, serializer);
        }
        let model = format!("{MARK}{}", self.model);
        Fields::serialize(
            &Self {
                model,
                ..self.clone()
            },
            serializer,
        )
    }
}

impl<'de> Deserialize<'de> for SavedCovariance {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut saved = deserializer.deserialize_struct("SavedCovariance", FIELDS, EitherForm)?;
        saved.model = saved.model.trim_start_matches(MARK).into();
        Ok(saved)
    }
}

struct EitherForm;

impl<'de> Visitor<'de> for EitherForm {
    type Value = SavedCovariance;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a saved covariance model")
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Self::Value, A::Error> {
        Fields::deserialize(MapAccessDeserializer::new(map))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut fields: A) -> Result<Self::Value, A::Error> {
        let model: String = next(&mut fields)?;
        Ok(SavedCovariance {
            converged: next(&mut fields)?,
            days_seen: next(&mut fields)?,
            assets: next(&mut fields)?,
            margins: next(&mut fields)?,
            scales: next(&mut fields)?,
            order: next(&mut fields)?,
            recursion: next(&mut fields)?,
            factors: next(&mut fields)?,
            more: if model.starts_with(MARK) {
                next(&mut fields)?
            } else {
                More::default()
            },
            model,
        })
    }
}

fn next<'de, A: SeqAccess<'de>, T: Deserialize<'de>>(fields: &mut A) -> Result<T, A::Error> {
    fields
        .next_element()?
        .ok_or_else(|| A::Error::custom("a saved covariance model is cut short"))
}
