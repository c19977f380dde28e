use std::fmt;

use crate::text::Figure;

/// Something an [`Outcome`](crate::Outcome) holds beside its statistic and p-values.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Detail {
    /// A real number.
    Number(f64),
    /// A whole number.
    Count(usize),
    /// A range, both ends included.
    Interval {
        /// The lower end.
        lower: f64,
        /// The upper end.
        upper: f64,
    },
    /// A traffic light.
    Zone(Zone),
    /// The coefficients of a regression.
    Coefficients(Vec<Coefficient>),
    /// Words.
    Text(String),
}

/// A zone of the Basel traffic light.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Zone {
    /// The exceptions raise no doubt.
    Green,
    /// A correct model has more exceptions at most 5% of the time.
    Yellow,
    /// A correct model has more exceptions at most 0.01% of the time.
    Red,
}

/// One coefficient of a regression.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Coefficient {
    /// The regressor.
    pub name: String,
    /// The estimate.
    pub value: f64,
    /// Its standard error.
    pub standard_error: Option<f64>,
}

impl Coefficient {
    /// The coefficient of the regressor `name`.
    pub fn new(name: impl Into<String>, value: f64, standard_error: Option<f64>) -> Self {
        Self {
            name: name.into(),
            value,
            standard_error,
        }
    }
}

impl Detail {
    pub(crate) fn is_finite(&self) -> bool {
        match self {
            Self::Number(number) => number.is_finite(),
            Self::Interval { lower, upper } => lower.is_finite() && upper.is_finite(),
            Self::Coefficients(all) => all
                .iter()
                .all(|one| one.value.is_finite() && one.standard_error.is_none_or(f64::is_finite)),
            Self::Count(_) | Self::Zone(_) | Self::Text(_) => true,
        }
    }
}

macro_rules! detail_from {
    ($($source:ty => $variant:ident),*) => {$(
        impl From<$source> for Detail {
            fn from(value: $source) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}

detail_from!(
    f64 => Number, usize => Count, Zone => Zone, Vec<Coefficient> => Coefficients,
    String => Text, &str => Text
);

impl fmt::Display for Detail {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => Figure(*number).fmt(f),
            Self::Count(count) => count.fmt(f),
            Self::Interval { lower, upper } => {
                write!(f, "{} to {}", Figure(*lower), Figure(*upper))
            }
            Self::Zone(zone) => zone.fmt(f),
            Self::Coefficients(all) => {
                let each = |one: &Coefficient| format!("{} {}", one.name, Figure(one.value));
                write!(
                    f,
                    "({})",
                    all.iter().map(each).collect::<Vec<_>>().join(", ")
                )
            }
            Self::Text(text) => text.fmt(f),
        }
    }
}

impl fmt::Display for Zone {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Green => "green",
            Self::Yellow => "yellow",
            Self::Red => "red",
        })
    }
}
