//! JSON, for programs to read. Numbers keep every digit.

mod data;
mod fit;

use serde::{Serialize, Serializer};
use serde_json::Value;

pub use data::DataReport;
pub use fit::FitReport;

/// An object whose keys keep their order.
pub(crate) struct Object<'a, T = Value>(pub(crate) Vec<(&'a str, T)>);

impl<T: Serialize> Serialize for Object<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

pub(crate) fn json(value: &impl Serialize) -> String {
    serde_json::to_string_pretty(value).expect("keys are strings, and no field can fail")
}
