//! Saved forms, which are checked as they load.

use std::any::Any;

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Law, named};

#[derive(Serialize, Deserialize)]
struct SavedLaw {
    name: String,
    shape: Vec<f64>,
    /// Keeps a user's law from loading as a built-in one of the same name.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    custom: bool,
}

/// Saves the family's name and the shape.
impl Serialize for Law {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (name, own): (_, &dyn Any) = (self.name(), &**self.distribution());
        let is_built_in =
            named(&name).is_ok_and(|law| (&*law as &dyn Any).type_id() == own.type_id());
        let saved = SavedLaw {
            name,
            shape: self.shape().into(),
            custom: !is_built_in,
        };
        saved.serialize(serializer)
    }
}

/// Loads a built-in law. Any other has to be rebuilt from its shape with [`Law::new`].
impl<'de> Deserialize<'de> for Law {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let saved = SavedLaw::deserialize(deserializer)?;
        if saved.custom {
            return Err(D::Error::custom(format_args!(
                "the law `{}` is not built in, so it cannot be loaded from its name",
                saved.name
            )));
        }
        let law = named(&saved.name).and_then(|family| Law::shared(family, &saved.shape));
        law.map_err(D::Error::custom)
    }
}

fn checked<'de, D: Deserializer<'de>>(
    deserializer: D,
    holds: fn(f64) -> bool,
    expected: &'static str,
) -> Result<f64, D::Error> {
    match f64::deserialize(deserializer)? {
        value if holds(value) => Ok(value),
        value => Err(D::Error::custom(format_args!("{value} is not {expected}"))),
    }
}

pub(crate) fn finite<'de, D: Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
    checked(deserializer, f64::is_finite, "finite")
}

pub(crate) fn deviation<'de, D: Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
    checked(
        deserializer,
        |x| x > 0.0 && x.is_finite(),
        "a standard deviation",
    )
}

pub(crate) fn size<'de, D: Deserializer<'de>>(deserializer: D) -> Result<usize, D::Error> {
    std::num::NonZeroUsize::deserialize(deserializer).map(usize::from)
}

/// The reasons for which the search behind a fit can have stopped.
pub(crate) mod stop {
    use var_numerics::optimise::Stop;

    use super::*;

    const NAMES: [(Stop, &str); 4] = [
        (Stop::Converged, "converged"),
        (Stop::ConvergedAtKink, "converged_at_kink"),
        (Stop::IterationLimit, "iteration_limit"),
        (Stop::Stalled, "stalled"),
    ];

    pub(crate) fn serialize<S: Serializer>(stop: &Stop, serializer: S) -> Result<S::Ok, S::Error> {
        let pair = NAMES.iter().find(|pair| pair.0 == *stop);
        serializer.serialize_str(pair.map_or("stalled", |pair| pair.1))
    }

    pub(crate) fn deserialize<'de, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<Stop, D::Error> {
        let name = String::deserialize(deserializer)?;
        let pair = NAMES.iter().find(|pair| pair.1 == name);
        let unknown = || D::Error::custom(format_args!("`{name}` is not a reason for stopping"));
        pair.map(|pair| pair.0).ok_or_else(unknown)
    }
}
