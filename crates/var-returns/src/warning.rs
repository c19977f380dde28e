//! Signs that prices were given as returns, or returns as prices.

use std::fmt;

use crate::{Notice, Severity};

/// Something about valid data that suggests a mistake.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Warning {
    /// Values given as returns are all positive and each is close to the one before.
    LooksLikePrices {
        /// The column's name, if it has one.
        column: Option<String>,
    },
    /// Values given as prices change sign from day to day.
    LooksLikeReturns {
        /// The column's name, if it has one.
        column: Option<String>,
    },
}

/// With fewer values, either pattern arises by chance.
const FEWEST_TO_JUDGE: usize = 10;

impl Warning {
    pub(crate) fn for_returns(
        values: impl Iterator<Item = f64> + Clone,
        name: Option<&str>,
    ) -> Option<Self> {
        let positive = values.clone().all(|value| value > 0.0);
        let close = |before: f64, after: f64| (after - before).abs() < 0.2 * before;
        (positive && share_of_steps(values, close)? > 0.7).then(|| Self::LooksLikePrices {
            column: name.map(str::to_owned),
        })
    }

    pub(crate) fn for_prices(
        values: impl Iterator<Item = f64> + Clone,
        name: Option<&str>,
    ) -> Option<Self> {
        // Zeros are left out, because the returns of an illiquid asset are mostly zero.
        let moves = values.filter(|&value| value != 0.0);
        let changes_sign = |before: f64, after: f64| (before < 0.0) != (after < 0.0);
        (share_of_steps(moves, changes_sign)? > 0.2).then(|| Self::LooksLikeReturns {
            column: name.map(str::to_owned),
        })
    }
}

fn share_of_steps(
    values: impl Iterator<Item = f64> + Clone,
    holds: impl Fn(f64, f64) -> bool,
) -> Option<f64> {
    let steps = values.clone().zip(values.skip(1));
    let (all, held) = steps.fold((0, 0), |(all, held), (before, after)| {
        (all + 1, held + usize::from(holds(before, after)))
    });
    (all + 1 >= FEWEST_TO_JUDGE).then(|| held as f64 / all as f64)
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (column, complaint) = match self {
            Self::LooksLikePrices { column } => (
                column,
                "are all positive and move in small steps: they look like prices, not returns",
            ),
            Self::LooksLikeReturns { column } => (
                column,
                "keep changing sign: they look like returns, not prices",
            ),
        };
        match column {
            Some(column) => write!(f, "the values of `{column}` {complaint}"),
            None => write!(f, "the values {complaint}"),
        }
    }
}

impl From<&Warning> for Notice {
    fn from(warning: &Warning) -> Self {
        let (column, remedy) = match warning {
            Warning::LooksLikePrices { column } => (column, "give them as prices"),
            Warning::LooksLikeReturns { column } => (column, "give them as returns"),
        };
        Self::new(Severity::Warning, "wrong_kind", warning)
            .at(column.as_deref(), None)
            .with_remedy(remedy)
    }
}
