use std::fmt;
use std::sync::Arc;

use crate::{Forecast, RiskError};

/// One model's part in a forecast of [`Average`](crate::Average) or [`Auto`](crate::Auto), from
/// [`Forecast::members`].
#[derive(Debug, Clone)]
pub struct Member {
    pub(crate) name: Arc<str>,
    pub(crate) weight: f64,
    pub(crate) forecast: Result<Forecast, LeftOut>,
}

/// Why [`Auto`](crate::Auto) did without a member.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum LeftOut {
    /// It could not be fitted, or gave no forecast.
    Failed(RiskError),
    /// Its fit did not converge.
    NotConverged,
    /// Its forecast was far above those of the others.
    FarAbove,
    /// Its forecast was far below those of the others.
    FarBelow,
}

impl Member {
    /// The model's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its share in every quantile. The shares add up to 1, and a member left out has 0.
    pub fn weight(&self) -> f64 {
        self.weight
    }

    /// Its own forecast.
    ///
    /// # Errors
    ///
    /// The reason, if it was left out.
    pub fn forecast(&self) -> Result<&Forecast, &LeftOut> {
        self.forecast.as_ref()
    }
}

impl fmt::Display for LeftOut {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Failed(cause) => write!(f, "failed: {cause}"),
            Self::NotConverged => f.write_str("did not converge"),
            Self::FarAbove => f.write_str("was far above the others"),
            Self::FarBelow => f.write_str("was far below the others"),
        }
    }
}

impl Forecast {
    /// In one sentence, which models were combined and which were left out, if it is a combination.
    /// For a book with options it says how they were revalued.
    pub fn account(&self) -> Option<String> {
        if let Some(recipe) = self.recipe {
            return Some(recipe.into());
        }
        let used = || self.members().iter().filter(|one| one.forecast.is_ok());
        let first = used().next()?;
        let is_even = used().all(|one| one.weight == first.weight);
        let shown = |one: &Member| match is_even {
            true => one.name.to_string(),
            false => format!("{} ({:.0}%)", one.name, 100.0 * one.weight),
        };
        let names: Vec<String> = used().map(shown).collect();
        let mut account = match names.split_last()? {
            (only, []) => format!("{only} alone"),
            (last, others) => format!("the mean of {} and {last}", others.join(", ")),
        };
        if self.widening() > 1.0 {
            let reason = "since the book's hedges fit the noise of its own history";
            account += &format!(", times {:.2} {reason}", self.widening());
        }
        let for_window = self.combined.as_ref()?.widening.for_window;
        if for_window >= 1.005 {
            account += &format!(", times {for_window:.2} for so short a window");
        }
        for one in self.members() {
            if let Err(reason) = &one.forecast {
                account += &format!("; without {}, which {reason}", one.name);
            }
        }
        Some(account)
    }
}
